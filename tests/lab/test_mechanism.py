import math

import numpy as np
import pytest

import isc_core
from isc_core.lab.arrival import ARRIVED, DISTANCES, ideal_arrival_hours
from isc_core.lab.commentary import commentary
from isc_core.lab.mechanism import MOST_PERIODS, POINTS_PER_PERIOD, Periods, record
from isc_core.lab.optimum import find_optimum
from isc_core.lab.plant import linearise
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.fxisc import Fxisc
from isc_core.model.controllers.gisc import Gisc
from isc_core.parameters import declared
from isc_core.scenario.files import preset

SLOW = preset("slow-dither")


def recorded(scenario, controller="gisc", minutes=0, segment=0):
    alone = scenario.alone(scenario.controller_index(controller))
    first = Periods.of(alone, segment).first_recorded(minutes / 60)
    recording = record(alone, segment, first)
    return recording, [each.code for each in commentary(alone, recording)]


@pytest.mark.parametrize("controller", ["gisc", "hmisc", "fxisc"])
def test_with_the_time_scales_apart_the_estimate_is_within_a_tenth_of_the_true_slope(controller):
    recording, codes = recorded(SLOW.replace({"hmisc.k": 0.1, "fxisc.k": 0.01}), controller)
    on_the_slope = ~recording.is_at_bottom
    assert on_the_slope.sum() >= 10
    true_slopes = recording.true_slope[on_the_slope]
    assert recording.estimate[on_the_slope] == pytest.approx(true_slopes, rel=0.1)
    assert (codes[1], codes[-1]) == ("how.on_slope", "how.at_bottom")


def test_the_true_slope_is_that_of_the_cost_under_fixed_tolls():
    recording, _ = recorded(SLOW)
    toll = float(recording.mean_toll[4])
    costs = []
    for nudge in (-0.05, 0.05):
        held = SLOW.replace({"controllers": [{"kind": "fixed", "toll": toll + nudge}]})
        costs.append(isc_core.signals(held, 0, 5).cost[0])
    assert recording.true_slope[4] == pytest.approx((costs[1] - costs[0]) / 0.1, rel=1e-3)


def test_on_the_papers_dynamic_road_the_momentum_controllers_estimate_has_the_wrong_sign():
    scenario = preset("paper-dynamic")
    for minutes in (60, 120, 180):
        recording, codes = recorded(scenario, "hmisc", minutes)
        assert 60 * recording.hours[0] == pytest.approx(minutes)
        assert (recording.true_slope > 0).all()
        assert (recording.estimate < 0).all()
        assert (recording.lag > 90).all()
        assert set(codes) == {"how.reversed"}


def test_a_slow_road_lags_as_its_linear_model_says_and_the_estimate_fades():
    scenario = SLOW.replace({"highway.eps_0": 3, "run.u0": 4.5, "dither.eps_a": 0.1})
    answer = linearise(scenario, find_optimum(scenario)).response(math.tau / 0.1)
    assert recorded(scenario)[0].lag[10] == pytest.approx(-np.angle(answer, deg=True), abs=1)
    recording, codes = recorded(SLOW.replace({"highway.eps_0": 3}))
    assert recording.lag[10] > 60
    assert 0 < recording.estimate[10] < 0.3 * recording.true_slope[10]
    assert codes[10] == "how.faded"


def test_the_estimate_follows_the_true_slope_through_events_and_a_crash():
    events = [
        {"minutes": 30, "changes": {"highway.demand": 2500}},
        {"minutes": 63, "changes": {"dither.eps_p": 0.05}},
    ]
    crash = {"lanes": "express", "start_minutes": 80, "minutes": 30, "capacity_cut": 0.1}
    recording, _ = recorded(SLOW.replace({"events": events, "days.incidents": [crash]}))
    crests = recording.signals["dither"][::POINTS_PER_PERIOD]
    assert crests == pytest.approx(0.6, abs=1e-5)
    for minutes in (20, 50, 72, 95):
        period = np.searchsorted(recording.hours, minutes / 60) // POINTS_PER_PERIOD
        assert recording.estimate[period] == pytest.approx(recording.true_slope[period], rel=0.05)
    assert len(recording.curves) == 3


def test_on_a_corridor_each_toll_estimates_its_own_slope():
    changes = {"controllers": [{"kind": "gisc", "k": 1e-5}], "highway.eps_0": 0.01}
    scenario = preset("corridor").replace(changes | {"dither.eps_p": 0.2, "run.minutes": 240})
    for segment in range(3):
        recording, _ = recorded(scenario, segment=segment)
        assert recording.estimate[10] == pytest.approx(recording.true_slope[10], rel=0.1)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"controllers": [{"kind": "pi"}]}, "how.no_seeking"),
        ({"run.minutes": 3}, "how.too_short"),
        ({"run.u0": -12, "gisc.k": 1e-9}, "how.jammed"),
        ({"operations": {"toll_min": 7}}, "how.at_limit"),
        (
            {"gisc.k": 0.1, "dither.eps_a": 0.1, "dither.eps_p": 0.01, "run.minutes": 3},
            "how.rippling",
        ),
        ({"controllers": [{"kind": "fxisc", "k": 1000, "alpha": 0.95}]}, "how.diverged"),
    ],
)
def test_the_caption_names_what_stands_in_the_way(changes, code):
    assert recorded(SLOW.replace(changes), 0)[1][-1] == code


def test_a_time_past_the_end_gets_the_last_stretch():
    periods = Periods.of(preset("four-controllers").alone(0), 0)
    assert periods.first_recorded(1e6) == 3 * MOST_PERIODS


def test_the_times_of_arrival_match_their_closed_forms():
    kappa, k, alpha = 23.0, 0.05, 0.5
    gradient = np.log(DISTANCES / ARRIVED) / (k * kappa)
    assert ideal_arrival_hours(Gisc(k=k), kappa) == pytest.approx(gradient)
    angles = np.arctan((kappa * DISTANCES) ** alpha)
    fixed_time = ideal_arrival_hours(Fxisc(k=k, alpha=alpha), kappa)
    assert fixed_time == pytest.approx((angles - angles[0]) / (k * alpha * kappa), rel=1e-3)
    assert fixed_time[-1] < Fxisc(k=k, alpha=alpha).arrival_bound(kappa) < gradient[-1]


def test_all_four_controllers_of_the_slow_preset_find_the_best_toll():
    assert [run.status for run in isc_core.simulate(SLOW).runs] == ["settled"] * 4


@pytest.mark.parametrize("kind", [name for name, each in CONTROLLERS.items() if each.diagram])
def test_a_diagram_names_only_its_own_signals_and_parameters(kind):
    controller = CONTROLLERS[kind]
    diagram = controller.diagram
    assert diagram.blocks[-1].signal == "nominal_toll"
    for block in filter(None, (*diagram.blocks, diagram.timer, diagram.dither_gain)):
        assert block.signal in {"gradient", "nominal_toll", *controller.states}
        assert set(block.parameters) <= set(declared(controller))
