"""A user's controller or objective runs as a built-in one does."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from isc_core import load_scenario, plugins, simulate
from isc_core.plugins import Controller, Objective, SeekingController, register, slider, where
from tests import oracle
from tests.processes import ROOT

EXAMPLES = ROOT / "examples/plugins"
TOUR = load_scenario("tour").replace({"run.starts": 1})


def alone(kind, **settings):
    return TOUR.replace({"controllers": [{"kind": kind, **settings}]})


def summary(scenario):
    return simulate(scenario).summary()["controllers"][0]


def test_the_bounded_example_is_short_and_matches_dop853():
    assert len((EXAMPLES / "bounded.py").read_text("utf-8").splitlines()) <= 30
    assert plugins.load(EXAMPLES / "bounded.py") == ["bounded"]
    scenario = alone("bounded", k=0.1)
    road, run, dither = oracle.Road(scenario.to_dict()), scenario.run, scenario.dither
    frequency = math.tau * dither.omega / dither.eps_p

    def rates(t, y):
        traffic, sensed = road.rates(t, y, [y[2]], t)
        cost = road.cost(sensed)
        return [*traffic, dither.eps_a * frequency * math.cos(frequency * t + 0.1 * cost), cost]

    start = [*road.start(run.rho0_min), run.u0, 0.0]
    end = solve_ivp(rates, (0, run.hours), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    found = summary(scenario)
    assert found["tmse"] == pytest.approx(end[3] / run.hours, rel=1e-3)
    assert np.ravel(found["final_density"]) == pytest.approx([end[0]], rel=1e-3)
    assert np.ravel(found["final_nominal_toll"]) == pytest.approx([end[2]], rel=1e-3)


def test_the_newton_example_settles():
    plugins.load(EXAMPLES / "newton.py")
    assert summary(alone("newton"))["status"] == "settled"


def test_copies_of_gisc_and_of_the_density_objective_give_their_figures():
    @register
    class MyGradient(SeekingController):
        k: float = slider("Gain", 0.05, 0.001, 10)

        def rates(p, x, seen):
            return np.float64(-1) * p.k * seen.gradient

    @register
    class MyDensity(Objective):
        def cost(p, sensed):
            return (sensed.rho - p.rho_ref) ** 2

    own = simulate(alone("my_gradient").replace({"objective.kind": "my_density"})).runs[0]
    assert own.mean_cost == pytest.approx(simulate(alone("gisc")).runs[0].mean_cost, rel=1e-3)


def test_the_manuals_examples_run(capsys):
    manual = (ROOT / "docs/guides/plugins.md").read_text("utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {"__name__": "manual"})
    assert capsys.readouterr().out.count("Gentle") >= 2


def test_a_rule_in_steps_uses_powers_and_conditions_as_python_does():
    @register
    class Stepping(Controller):
        base: float = slider("Base", -2, -5, 5)

        def at_update(p, x, seen):
            x.u_hat += p.base**3 + p.base**-2 + 2**p.base + where(2 > 1, abs(p.base) ** 0.5, 0)

    scenario = alone("stepping").replace({"run.minutes": 12})  # two updates after the first
    step = -8 + 0.25 + 0.25 + math.sqrt(2)
    assert np.ravel(summary(scenario)["final_nominal_toll"]) == pytest.approx([1 + 2 * step])


def test_a_copy_of_gisc_gives_its_figures_on_a_freeway_under_a_users_objective():
    @register
    class MyGradient(SeekingController):
        def rates(p, x, seen):
            return -1e-5 * seen.gradient

    @register
    class Earnings(Objective):
        def cost(p, sensed):
            return -sensed.revenue

    def revenue(objective, controller):
        changes = {"objective.kind": objective, "controllers": [controller]}
        return simulate(road.replace(changes)).runs[0].figures.revenue

    road = load_scenario("freeway-one-zone").replace(
        {"run.starts": 1, "objective.speed_penalty": 5}
    )
    built_in = revenue("revenue", {"kind": "gisc", "k": 1e-5})
    assert revenue("earnings", {"kind": "my_gradient"}) == pytest.approx(built_in)
    assert revenue("revenue", {"kind": "gisc", "k": 0}) != pytest.approx(built_in)
