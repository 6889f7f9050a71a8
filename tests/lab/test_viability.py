import numpy as np
import pytest

from isc_core import load_scenario, simulate
from isc_core.lab.optimum import find_optimum
from isc_core.lab.steady import Road
from isc_core.lab.viability import at_rest, phase_plane, sketched_slice, viability


def test_the_optimum_has_three_equilibria(tour):
    optimum = find_optimum(tour)
    found = phase_plane(tour, optimum, 0, optimum.tolls[0]).equilibria
    assert [each.state["rho"] for each in found] == pytest.approx([20.0, 71.8, 248.5], abs=0.05)
    assert [each.stable for each in found] == [True, False, True]


@pytest.mark.parametrize("name", ["tour", "paper-dynamic"])
def test_free_flow_is_lost_at_the_fold(name):
    scenario = load_scenario(name)
    optimum = find_optimum(scenario)
    above, below = (
        phase_plane(scenario, optimum, 0, optimum.folds[0] + step).equilibria
        for step in (0.02, -0.02)
    )
    assert (len(above), len(below)) == (3, 1)
    assert below[0].state["rho"] > scenario.highway.rho_jam


@pytest.mark.parametrize("name", ["tour", "paper-dynamic"])
def test_the_holding_toll_balances_the_flow(name):
    scenario = load_scenario(name)
    segment = Road(scenario.highway, scenario.objective).segment(0, [])
    rho = np.linspace(1, 200, 50)
    np.testing.assert_allclose(segment.surplus(rho, segment.holding_toll(rho)), 0, atol=1e-8)


def test_the_cost_is_convex_on_part_of_the_range_only(tour):
    optimum = find_optimum(tour)
    view = viability(tour, optimum)
    assert view.along.tolls[np.nanargmin(view.along.cost)] == pytest.approx(
        optimum.tolls[0], abs=0.03
    )
    assert np.interp(optimum.tolls[0], view.along.tolls, view.along.curvature) == pytest.approx(
        optimum.kappa, rel=1e-3
    )
    assert (
        view.convex[0]
        <= view.strongly_convex[0]
        < optimum.tolls[0]
        < view.strongly_convex[1]
        < view.convex[1]
        < tour.run.u0
    )


def test_a_target_past_the_fold_has_no_best_toll(short):
    figures = simulate(short.replace({"objective.rho_ref": 60})).summary()["viability"]
    assert (figures["u_star"], figures["kappa"]) == (None, None)
    assert figures["u_fold"] == pytest.approx(-11.3965, rel=1e-4)


@pytest.mark.parametrize("name", ["tour", "paper-dynamic"])
def test_demand_below_capacity_has_no_fold(name):
    optimum = find_optimum(load_scenario(name).replace({"highway.demand": 1500}))
    assert optimum.folds == [None]
    assert optimum.tolls is not None


def test_a_flow_curve_with_no_peak_has_no_capacity(tour):
    assert find_optimum(tour.replace({"highway.v_jam": 60})).capacity is None


def test_a_road_with_no_fold_is_drawn_up_to_its_jam_density():
    scenario = load_scenario("rush-hour")
    along = viability(scenario, find_optimum(scenario)).along
    assert 70 < np.nanmax(along.density) <= scenario.highway.rho_jam


def test_the_phase_planes_paths_end_at_both_stable_equilibria():
    scenario = load_scenario("paper-dynamic")
    optimum = find_optimum(scenario)
    plane = phase_plane(scenario, optimum, 0, optimum.tolls[0])
    stable = np.array([list(each.state.values()) for each in plane.equilibria if each.stable])
    reached = np.isclose(plane.paths[..., -1].T[:, np.newaxis], stable, rtol=0.01).all(axis=-1)
    assert reached.any(axis=1).all()
    assert reached.any(axis=0).tolist() == [True, True]


@pytest.mark.parametrize("demand", [0.4, 0.8, 1, 1.5])
@pytest.mark.parametrize("name", ["tour", "paper-dynamic", "revenue"])
def test_the_small_charts_curves_are_within_a_pixel_of_the_exact_ones(name, demand):
    scenario = load_scenario(name)
    scenario = scenario.replace({"highway.demand": demand * scenario.highway.demand})
    optimum = find_optimum(scenario)
    sketch = sketched_slice(scenario, optimum, 0)
    exact = at_rest(scenario, optimum, 0, sketch.tolls)
    for drawn, values in zip((sketch.density, sketch.cost), exact, strict=True):
        assert np.isfinite(values).mean() > 0.5  # the rest lie past the fold
        pixel = np.ptp(values[np.isfinite(values)]) / 130
        np.testing.assert_allclose(drawn, values, atol=pixel)
