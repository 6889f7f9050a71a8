import math

import numpy as np
import pytest

from isc_core import diagnose, load_scenario, simulate
from isc_core.lab.kernel.accuracy import zoom
from isc_core.lab.optimum import find_optimum
from isc_core.lab.theory import bound_premise, ideal_flow, slope_along
from isc_core.lab.viability import cost_slice
from isc_core.model.controllers import CONTROLLERS


@pytest.mark.parametrize("index", range(3), ids=["gisc", "hmisc", "fxisc"])
def test_the_loop_approaches_its_averaged_flow_as_the_epsilons_shrink(tour, index):
    base = tour.replace({"run.starts": 1, "run.minutes": 90, "run.u0": -2, "fxisc.k": 0.02})
    slope = slope_along([cost_slice(base, find_optimum(base), 0)])
    flow = ideal_flow(base.controllers[index], slope, np.array([-2.0]), base.run.hours)
    gaps = []
    for n in (2, 4, 8):  # the road shrinks fastest, then the dither's period, then the filter
        shrunk = {
            "highway.eps_0": 0.1 / n**4,
            "dither.eps_p": 0.02 / n**3,
            "dither.eps_a": 0.4 / n,
            "fxisc.eps_f": 0.1 / n,
        }
        traces = simulate(base.replace(shrunk).alone(index)).runs[0].traces
        gaps.append(
            abs(
                traces.nominal_toll[:, 0] - np.interp(traces.hours, flow.hours, flow.tolls[:, 0])
            ).max()
        )
    assert gaps[0] > 1.5 * gaps[1] > 1.5**2 * gaps[2]
    assert gaps[2] < 0.15


@pytest.mark.parametrize("alpha", [0.2, 0.5, 0.9])
def test_the_fixed_time_flow_arrives_before_its_bound_from_any_start(alpha):
    controller, kappa = CONTROLLERS["fxisc"](k=0.3, alpha=alpha), 4.0
    bound = controller.arrival_bound(kappa)
    assert bound == pytest.approx(math.pi / (2 * 0.3 * alpha * kappa))
    for start in (0.1, 100.0, -1e5):
        flow = ideal_flow(controller, lambda u: kappa * u, np.array([start]), 2 * bound)
        exact = math.atan(abs(kappa * start) ** alpha) / (0.3 * alpha * kappa)
        assert flow.arrival_hours < bound
        assert flow.arrival_hours == pytest.approx(exact, rel=0.03)


def test_the_bound_says_when_its_premise_fails(tour):
    optimum = find_optimum(tour)
    along = cost_slice(tour, optimum, 0)
    assert bound_premise(2.7, optimum, along, 1, 0).code == "lab.bound_void"
    assert bound_premise(2.7, optimum, along, -5, 0).code == "lab.bound_weaker"
    assert bound_premise(2.7, optimum, along, -6.5, 0).code == "lab.bound_holds"


def failures(scenario):
    return {
        (each.check, each.controller): each
        for each in diagnose(scenario).findings
        if each.level == "fails"
    }


def test_paper_fast_is_explained_by_a_lagging_road_and_giscs_ripple():
    scenario = load_scenario("paper-fast")
    assert set(failures(scenario)) == {("road", None), ("ripple", "GISC")}
    assert diagnose(scenario).controllers["GISC"]["ripple"] == pytest.approx(8.2, abs=0.1)


def test_paper_dynamic_feels_the_slope_with_the_wrong_sign():
    found = failures(load_scenario("paper-dynamic"))
    assert set(found) == {("road", None), ("ripple", "GISC")}
    assert found["road", None].text.figures["slope_felt"] < 0


@pytest.mark.parametrize("name", ["tour", "paper-fast-separated", "paper-dynamic-separated"])
def test_separated_time_scales_pass(name):
    assert failures(load_scenario(name)) == {}


@pytest.mark.parametrize("name", ["paper-fast", "paper-dynamic"])
def test_each_suggested_value_mends_its_finding(name):
    scenario = load_scenario(name)
    for key, finding in failures(scenario).items():
        assert key not in failures(scenario.replace({finding.fix_path: finding.fix_value}))


@pytest.mark.parametrize("name", ["tour", "paper-fast", "paper-dynamic"])
def test_the_gain_and_lag_are_those_of_the_simulated_road(name):
    scenario = load_scenario(name).alone(0)
    optimum, figures = find_optimum(scenario), diagnose(scenario)
    held = scenario.replace(
        {"gisc.k": 0, "run.u0": optimum.tolls[0], "run.starts": 1, "run.minutes": 120}
    )
    result = simulate(held)
    traces = zoom(held, 1e-8, (1.9, 1.95))
    wave = 2 * np.mean((traces.density[:, 0] - 20) * np.exp(-2j * np.pi * traces.hours / 0.01))
    answer = wave / (-held.dither.eps_a * math.sqrt(result.optimum.kappa / 2))
    assert abs(answer) == pytest.approx(figures.gain, rel=0.02)
    assert -math.degrees(np.angle(answer)) == pytest.approx(figures.lag_degrees, abs=1)
