import numpy as np
import pytest

from isc_core import load_scenario, simulate
from isc_core.lab.kernel.accuracy import run_accurately
from tests import oracle
from tests.real_road.settings import CONTROLLERS, DAYS, RULES


def assert_agrees_with_the_oracle(scenario):
    found, expected = simulate(scenario).summary()["controllers"][0], oracle.solve(scenario)
    oracle.assert_as_promised(found, expected)
    assert found["revenue_per_hour"] == pytest.approx(expected["revenue_per_hour"], rel=1e-3)


@pytest.mark.parametrize("name", CONTROLLERS)
def test_a_sampled_day_agrees_with_a_plain_python_loop(corridor, name):
    assert_agrees_with_the_oracle(
        corridor.replace({"controllers": [CONTROLLERS[name]], "operations": RULES, "days": DAYS})
    )


@pytest.mark.parametrize("average", [1, 3, 7.5])
def test_any_averaging_window_agrees_too(corridor, average):
    rules = {"update_minutes": 3, "average_minutes": average}
    assert_agrees_with_the_oracle(
        corridor.replace({"controllers": [CONTROLLERS["gisc"]], "operations": rules})
    )


@pytest.mark.parametrize("name", ["gisc with washout", "hmisc", "disc", "pi"])
def test_a_continuous_loop_with_toll_limits_agrees_with_dop853(corridor, name):
    rules = {"toll_min": 3.6, "toll_max": 4.4}
    assert_agrees_with_the_oracle(
        corridor.replace({"controllers": [CONTROLLERS[name]], "operations": rules, "days": DAYS})
    )


@pytest.mark.parametrize("rules", [None, RULES])
@pytest.mark.parametrize(("kind", "k"), [("revenue", 3e-4), ("travel_time", 0.01)])
def test_each_objective_agrees_with_its_penalty_biting(corridor, kind, k, rules):
    assert_agrees_with_the_oracle(
        corridor.replace(
            {
                "objective": {"kind": kind, "speed_penalty": 0.5},
                "operations": rules,
                "days": DAYS,
                "controllers": [{"kind": "gisc", "k": k, "washout_minutes": 15}],
            }
        )
    )


def test_vehicles_are_conserved(corridor):
    scenario = corridor.replace(
        {"controllers": [CONTROLLERS["pi"]], "operations": RULES, "days": DAYS}
    )
    runs = run_accurately(scenario).runs
    entered, left, general = (
        runs.read("integrals", name) for name in ("inflow", "outflow", "gp_flow")
    )
    gained = (runs.read("highway_state", "rho") - [12, 24]) * [[3], [2]]
    np.testing.assert_allclose(entered - left, gained, atol=1e-6)
    times = np.linspace(0, 3, 30_001)
    arrived = np.trapezoid([oracle.Road(scenario.to_dict()).demand(t) for t in times], times)
    np.testing.assert_allclose(
        entered + general, arrived * np.array([[1, 1], [0.95, 0.95]]), rtol=1e-6
    )


LOOPS = {"plain": None, "limited": {"toll_min": -3, "toll_max": 4}, "sampled": RULES}


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("road", ["tour", "paper-dynamic", "corridor"])
def test_every_controller_runs_on_every_highway_in_every_loop(road, loop):
    base = load_scenario(road).replace(
        {"run.minutes": 12, "run.starts": 1, "operations": LOOPS[loop]}
    )
    for controller in CONTROLLERS.values():
        scenario = base.replace({"controllers": [controller], "dither.eps_a": 0.25})
        if controller["kind"] == "density_formula":  # it brings its own sign rules
            scenario = scenario.replace({"operations": RULES})
        oracle.assert_as_promised(
            simulate(scenario).summary()["controllers"][0], oracle.solve(scenario)
        )
