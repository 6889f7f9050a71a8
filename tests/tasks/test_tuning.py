import json

import numpy as np
import pytest

from isc_core import InputError, Scenario, load_scenario, simulate, tune
from isc_core.cli import main
from isc_core.tasks.tune.tuning import report
from tests import oracle
from tests.expecting import refused_field


@pytest.fixture(scope="module")
def tuned():
    return tune(load_scenario("tour").replace({"run.starts": 3}), max_swing=1)


@pytest.mark.parametrize(("index", "best_known"), [(0, 44.6), (1, 5.76), (2, 7.21)])
def test_the_result_is_near_the_best_known_and_keeps_its_limits_under_dop853(
    tuned, index, best_known
):
    errors = []
    for loop in oracle.loops(tuned.scenario, index, dense=True, step_error=1e-8):
        density, tolls = loop.sampled_at(np.linspace(0, 3.75, 375 * 64 + 1))
        periods = np.lib.stride_tricks.sliding_window_view(tolls[:, 0], 65)[::64]
        assert np.ptp(periods, axis=1).max() <= 1
        assert abs(density[-64:].mean() - 20) <= 0.5
        errors.append(loop.y[5] / 3.75)
    assert np.mean(errors) <= 1.05 * best_known
    assert tuned.outcomes[index].score_after == pytest.approx(np.mean(errors), rel=1e-3)


def test_equal_input_gives_equal_output_and_json_is_a_scenario(tuned, capsys):
    assert main(["tune", "tour", "--set", "run.starts=3", "--max-swing", "1", "--json"]) == 0
    assert Scenario.from_dict(json.loads(capsys.readouterr().out)) == tuned.scenario


@pytest.mark.parametrize(
    ("changes", "max_swing", "obstacle", "said"),
    [
        ({}, 0.15, "swing", "the dither alone swings $0.20"),
        ({}, 0.3, "swing", "$0.30 swing limit cannot be met"),
        ({"run.minutes": 0.5}, 0.5, "final density", "limit on the final density"),
        ({"objective.rho_ref": 60, "highway.demand": 1000}, 5, "no best toll", "the target"),
        ({"operations.toll_min": 0}, 1, "toll limits", "outside the toll limits"),
        ({"run.u0": -15}, 1, "starting toll", "−$15.00"),
        ({"run.u0": -10, "run.rho0_max": 150}, 1, "gridlock", "lower the initial densities"),
    ],
)
def test_when_nothing_meets_the_limits_the_binding_one_is_named(
    tour, changes, max_swing, obstacle, said
):
    scenario = tour.alone(0).replace(changes)
    tuning = tune(scenario, max_swing=max_swing)
    assert tuning.outcomes[0].obstacle == obstacle
    assert tuning.scenario == scenario
    assert said in report(tuning)[2][0]


def test_moving_the_dither_rescues_one_that_swings_too_far_by_itself(tour):
    scenario = tour.alone(0).replace({"run.starts": 5, "dither.eps_a": 0.6})
    assert tune(scenario).outcomes[0].obstacle == "swing"
    tuning = tune(scenario, move_dither=True)
    assert tuning.outcomes[0].obstacle is None
    assert tuning.scenario.dither != scenario.dither


def test_removed_events_are_counted_and_the_roads_stay(tour):
    events = [
        {"minutes": 10, "changes": {"gisc.k": 0.1, "highway.demand": 2300}},
        {"minutes": 20, "changes": {"dither.eps_a": 0.2}},
    ]
    tuning = tune(tour.alone(0).replace({"run.starts": 1, "events": events}))
    assert [event.changes for event in tuning.scenario.events] == [{"highway.demand": 2300}]
    (note,) = [each for each in report(tuning)[2] if each.code == "tuning.events_removed"]
    assert note.figures == {"changes": 2}


def test_progress_rises_and_can_stop_the_work(tour):
    shares = []

    def stop_halfway(share):
        shares.append(share)
        if share > 0.5:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        tune(tour.alone(0), progress=stop_halfway)
    assert shares == sorted(shares)


def test_bad_or_huge_jobs_are_refused(tour):
    with refused_field("max_swing"):
        tune(tour, max_swing=float("nan"))
    with pytest.raises(InputError, match="200,000,000"):
        tune(tour.replace({"run.minutes": 50_000}))


@pytest.fixture
def noisy():
    return load_scenario("rush-hour").replace({"run.minutes": 240, "run.starts": 2})


def test_with_noise_it_is_scored_on_other_seeds_and_keeps_the_scenarios_limit(noisy):
    tuning = tune(noisy.alone(0))
    others = [tuning.scenario.replace({"operations.seed": seed}) for seed in range(9, 17)]
    assert tuning.max_swing == 3
    assert tuning.outcomes[0].score_after == pytest.approx(
        np.mean([simulate(each).runs[0].tmse for each in others])
    )
    assert tuning.outcomes[0].score_after <= tuning.outcomes[0].score_before


def test_a_limit_that_costs_score_is_said_to_and_stays_with_the_scenario(noisy):
    tuning = tune(noisy.alone(3), max_swing=1.25)
    note = report(tuning)[2][0]
    assert (note.code, note.figures["label"]) == ("tuning.scores_worse", "PI")
    assert tuning.scenario.run.max_swing == 1.25
