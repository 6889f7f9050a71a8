"""DISC, which is not in the paper, in the lab's analyses."""

import numpy as np
import pytest

from isc_core import diagnose, load_scenario, parameter_map, robustness, signals, simulate, tune
from isc_core.lab.theory import ideal_flow
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.disc import Disc
from isc_core.tasks.tune.matched_gains import match_gains
from isc_core.tasks.tune.remedies import find_remedies
from tests import oracle
from tests.expecting import refused


@pytest.fixture
def opening():
    return load_scenario("four-controllers")


@pytest.fixture
def alone(opening):
    return opening.alone(3).replace({"run.starts": 3})


def test_only_the_papers_three_are_marked_as_in_the_paper():
    in_paper = [kind for kind, model in CONTROLLERS.items() if model.in_paper]
    assert in_paper == ["gisc", "hmisc", "fxisc"]


def test_in_the_opening_all_four_find_a_positive_toll_and_nothing_is_strained(opening):
    result = simulate(opening)
    assert result.optimum.tolls == pytest.approx([4.53], abs=0.01)
    assert [(run.status, run.warning) for run in result.runs] == [("settled", None)] * 4
    assert {each.level for each in diagnose(opening, result).findings} == {"holds"}


def test_a_whole_ensemble_is_as_accurate_as_promised(opening):
    """Its tMSE is not smooth in the starting density, which the accuracy check must notice."""
    scenario = opening.alone(3).replace({"run.minutes": 15})
    oracle.assert_as_promised(simulate(scenario).runs[0].summary(), oracle.solve(scenario))


def test_it_follows_events_on_its_settings(alone):
    changes = {"disc.memory_minutes": 1, "disc.least_dither": 0.5, "dither.eps_p": 0.02}
    events = [{"minutes": 3.1, "changes": changes}]
    scenario = alone.replace({"run.minutes": 15, "events": events})
    oracle.assert_as_promised(simulate(scenario).runs[0].summary(), oracle.solve(scenario))


def test_its_dither_fades_to_a_cent(alone):
    hour = alone.replace({"run.minutes": 60, "run.starts": 1})
    last_period = np.linspace(59.4, 60, 33)
    swing = np.ptp(signals(hour, "disc", last_period).toll)
    (loop,) = oracle.loops(hour, dense=True)
    _, exact_tolls = loop.sampled_at(last_period / 60)
    assert swing == pytest.approx(np.ptp(exact_tolls), rel=0.01)
    assert round(swing, 2) == 0.01


def test_tuned_to_a_dollars_swing_on_tour_it_scores_under_three_and_a_half(tour):
    (outcome,) = tune(tour.replace({"controllers": [{"kind": "disc"}]}), max_swing=1).outcomes
    assert outcome.swing_after <= 1
    assert outcome.score_after < 3.5


def test_a_long_memory_is_diagnosed_and_mended(alone):
    result = simulate(alone.replace({"disc.memory_minutes": 20}))
    assert result.runs[0].status == "unsettled"
    worst = diagnose(result.scenario, result).findings[0]
    assert (worst.level, worst.fix_path) == ("fails", "controllers.0.memory_minutes")
    mended = result.scenario.replace(find_remedies(result).changes[worst.fix_path])
    assert simulate(mended).runs[0].status == "settled"


def test_gains_are_matched_to_three_tolls():
    scenario = load_scenario("corridor").replace({"controllers": [{"kind": "disc"}]})
    assert simulate(scenario).runs[0].status == "unsettled"
    assert simulate(match_gains(scenario).scenario).runs[0].status == "settled"


def test_a_map_and_a_study_give_the_races_score(alone):
    tmse = simulate(alone).runs[0].tmse
    found = parameter_map(
        alone, "disc.k", "disc.max_rate", size=2, x_range=(2, 4), y_range=(60, 120)
    )
    assert found.values[0, 0] == pytest.approx(tmse, rel=0.01)
    study = robustness(alone, values=3, starts=3)
    assert study.scores[0][1] == pytest.approx(tmse, rel=1e-3)


def test_its_ideal_flow_is_a_gradient_flow_with_a_limit_on_its_rate():
    flow = ideal_flow(Disc(k=2, max_rate=3), lambda tolls: 5 * tolls, np.array([2.0]), 1.0)
    # With z = k g / r, sinh z decays exponentially.
    expected = np.arcsinh(np.sinh(20 / 3) * np.exp(-10 * flow.hours)) * 3 / 10
    np.testing.assert_allclose(flow.tolls[:, 0], expected, atol=1e-6)


def test_too_short_a_memory_is_refused_by_name(opening):
    with refused("limit.lab_steps", "memory_minutes"):
        simulate(opening.replace({"disc.memory_minutes": 0.001, "run.minutes": 6000}))
