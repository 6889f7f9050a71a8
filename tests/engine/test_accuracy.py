import json
from pathlib import Path

import numpy as np
import pytest

from isc_core import load_scenario, simulate
from isc_core.lab.kernel.ensemble import integrate
from isc_core.lab.kernel.grid import Grid
from isc_core.lab.kernel.setup import Setup
from tests import oracle

REFERENCES = sorted((Path(__file__).parent.parent / "reference").glob("*.expected.json"))
GISC = {"kind": "gisc", "k": 0.05}
HMISC = {"kind": "hmisc", "k": 0.4, "t0": 0.1, "t_reset": 0.2, "sigma": 0}
FXISC = {"kind": "fxisc", "k": 0.05, "alpha": 0.5, "eps_f": 0.05}


@pytest.mark.parametrize("path", REFERENCES, ids=lambda path: path.name)
def test_preset_meets_its_reference(path):
    expected = json.loads(path.read_text())
    summary = simulate(load_scenario(path.name.split(".")[0])).summary()
    for found, reference in zip(summary["controllers"], expected["controllers"], strict=True):
        oracle.assert_as_promised(found, reference)
    for name, value in expected.get("viability", {}).items():
        assert summary["viability"][name] == pytest.approx(value, rel=1e-3)


HARD_CASES = {
    "stiff plant": ("tour", GISC, {"highway.eps_0": 5e-4, "run.minutes": 6}),
    "stiff filter": ("tour", FXISC | {"eps_f": 2e-5, "k": 0.001}, {"run.minutes": 6}),
    "tiny T0": ("tour", HMISC | {"t0": 1e-6, "t_reset": 0.08, "k": 3, "sigma": 1}, {}),
    "resets quicker than the dither": ("tour", HMISC | {"t_reset": 0.1013, "k": 20}, {}),
    "a reset on every dither peak": ("tour", HMISC | {"t_reset": 0.105, "k": 5}, {}),
    "large ripple": ("paper-fast", GISC | {"k": 2}, {}),
    "nearly a switch": ("tour", FXISC | {"alpha": 0.95, "k": 0.005}, {}),
    "gridlock": ("tour", GISC | {"k": 0.001}, {"run.u0": -14}),
    "starts on both sides of a basin's edge": (
        "tour",
        GISC | {"k": 1e-4},
        {"run.u0": -5.7, "run.rho0_min": 60, "run.rho0_max": 85},
    ),
    "inflow at zero": ("paper-dynamic-separated", GISC | {"k": 0.003}, {"run.u0": 10.9}),
    "inflow at demand": (
        "paper-dynamic-separated",
        GISC | {"k": 0.003},
        {"run.u0": -7.6, "highway.demand": 1500},
    ),
    "fixed-time on driver dynamics": ("paper-dynamic-separated", FXISC | {"k": 0.005}, {}),
    "slow dither": ("tour", HMISC | {"k": 0.02}, {"dither.eps_p": 2, "dither.omega": 1.7}),
}


@pytest.mark.parametrize("case", HARD_CASES)
def test_hard_case_agrees_with_dop853(case):
    preset, controller, changes = HARD_CASES[case]
    scenario = load_scenario(preset).replace(
        {"controllers": [controller], "run.starts": 2, "run.minutes": 25} | changes
    )
    found, expected = simulate(scenario).summary()["controllers"][0], oracle.solve(scenario)
    oracle.assert_as_promised(found, expected)
    assert found["revenue_per_hour"] == pytest.approx(
        expected["revenue_per_hour"], rel=2e-3, abs=0.5
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_gains_agree_with_dop853(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    t0 = between(0.005, 1)
    controller = [
        GISC | {"k": between(0.003, 0.3)},
        HMISC
        | {"k": between(0.03, 5), "t0": t0, "t_reset": t0 + between(0.02, 1), "sigma": seed % 2},
        FXISC
        | {"k": between(0.003, 0.05), "alpha": random.uniform(0.1, 0.7), "eps_f": between(0.01, 1)},
    ][seed % 3]
    scenario = load_scenario("paper-dynamic" if seed % 4 == 0 else "tour").replace(
        {
            "controllers": [controller],
            "run.starts": 2,
            "run.minutes": 40,
            "highway.eps_0": between(0.03, 1),
            "dither.eps_a": between(0.05, 0.5),
            "dither.eps_p": between(0.01, 0.05),
        }
    )
    oracle.assert_as_promised(
        simulate(scenario).summary()["controllers"][0], oracle.solve(scenario)
    )


def test_the_step_converges_at_fifth_order(tour):
    scenario = tour.replace(
        {"controllers": [GISC], "highway.eps_0": 1, "run.starts": 1, "run.minutes": 6}
    )
    exact = oracle.solve(scenario)["final_nominal_toll"][0][0]
    steps, errors = [], []
    for tolerance in (1e-4, 1e-5, 1e-6, 1e-7):
        runs = integrate([(Setup(scenario, Grid.for_metrics(scenario, 0), tolerance, 1e6), 4.0)])
        steps.append(runs.clock("attempts")[0])
        errors.append(abs(runs.read("sign", "nominal")[0, 0] - exact))
    order = -np.polyfit(np.log(steps), np.log(errors), 1)[0]
    assert order > 4.5


def test_a_run_that_cannot_be_made_accurate_says_so(monkeypatch):
    scenario = load_scenario("paper-fast").alone(2)
    assert simulate(scenario).summary()["controllers"][0]["warning"] is None
    monkeypatch.setattr("isc_core.lab.kernel.accuracy._TIGHTEST_TOLERANCE", 1e-3)
    assert simulate(scenario).summary()["controllers"][0]["warning"].code == "lab.approximate"


def test_a_run_that_runs_out_of_steps_says_so(monkeypatch, tour):
    monkeypatch.setattr("isc_core.lab.kernel.accuracy._FIRST_BUDGET", 4000)
    found = simulate(tour).summary()["controllers"][0]
    assert (found["tmse"], found["status"]) == (None, "unsettled")
    assert found["warning"].code == "lab.out_of_steps"
