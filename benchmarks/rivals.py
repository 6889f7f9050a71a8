"""`tour` solved the usual ways: SciPy's RK45 over a vectorised ensemble, and Diffrax's Tsit5."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from isc_core import Scenario

SAVED_POINTS = 375  # as many as Toll Tuner's traces of tour have
Answer = dict[str, Any]


def _right_hand_side(xp: Any, scenario: dict[str, Any], c: dict[str, Any]) -> Callable[..., Any]:
    """State rows: density, integrated squared error, û, and p or ξ where there is one."""
    h, d, rho_ref = scenario["highway"], scenario["dither"], scenario["objective"]["rho_ref"]
    steepness = 4 / (h["rho_jam"] - h["rho_critical"])
    midpoint = (h["rho_jam"] + h["rho_critical"]) / 2

    def rates(t: Any, y: Any, last_reset: Any) -> Any:
        rho, u_hat = y[0], y[2]
        wave = xp.cos(2 * np.pi * d["omega"] * t / d["eps_p"])
        v = h["v_jam"] + (h["v_free"] - h["v_jam"]) / (1 + xp.exp(steepness * (rho - midpoint)))
        gap = h["a"] * (1 - h["delta"]) * h["length"] / v + h["gamma_el"] - h["gamma_gp"]
        q = h["demand"] / (1 + xp.exp(gap + h["b"] * (u_hat + d["eps_a"] * wave)))
        cost = (rho - rho_ref) ** 2
        g = cost * (2 / d["eps_a"] * wave)
        if c["kind"] == "gisc":
            own = [-c["k"] * g]
        elif c["kind"] == "hmisc":
            tau = c["t0"] + (t - last_reset) / 2
            own = [2 / tau * (y[3] - u_hat), -2 * c["k"] * tau * g]
        else:
            scaled = xp.maximum(xp.abs(y[3]), 1e-300) ** c["alpha"]
            own = [-c["k"] * y[3] * (1 / scaled + scaled), (g - y[3]) / c["eps_f"]]
        return xp.stack([h["k_rho"] / (h["length"] * h["eps_0"]) * (q - rho * v), cost, *own])

    return rates


def _race(scenario: Scenario, solvers: list[Callable[..., Any]]) -> list[Answer]:
    answers, hours, u0 = [], scenario.run.hours, scenario.run.u0
    rho0 = scenario.run.starting_densities
    for controller, solve in zip(scenario.controllers, solvers, strict=True):
        own = {"gisc": [u0], "hmisc": [u0, u0], "fxisc": [u0, 0.0]}[controller.kind]
        y = np.stack([rho0, 0 * rho0, *(np.full_like(rho0, value) for value in own)])
        period = min(controller.jump_hours, hours)
        for start, end in pairwise([*np.arange(0, hours, period), hours]):
            y = np.array(solve(start, end, y, round(SAVED_POINTS * period / hours)))
            if controller.kind == "hmisc":  # tour has σ = 0
                y[3] = y[2]
        answers.append(
            {"tmse": y[1].mean() / hours, "final_density": y[0], "final_nominal_toll": y[2]}
        )
    return answers


def with_scipy(scenario: Scenario, tolerance: float) -> Callable[[], list[Answer]]:
    data = scenario.to_dict()

    def solver(controller: dict[str, Any]) -> Callable[..., Any]:
        rates = _right_hand_side(np, data, controller)

        def solve(start: float, end: float, y: Any, points: int) -> Any:
            return (
                solve_ivp(
                    lambda t, flat: rates(t, flat.reshape(y.shape), start).ravel(),
                    (start, end),
                    y.ravel(),
                    method="RK45",
                    rtol=tolerance,
                    atol=tolerance,
                    t_eval=np.linspace(start, end, points),
                )
                .y[:, -1]
                .reshape(y.shape)
            )

        return solve

    solvers = [solver(controller) for controller in data["controllers"]]
    return lambda: _race(scenario, solvers)


def with_diffrax(scenario: Scenario, tolerance: float) -> Callable[[], list[Answer]]:
    import diffrax
    import jax

    jax.config.update("jax_enable_x64", True)
    data = scenario.to_dict()

    def solver(controller: dict[str, Any]) -> Callable[..., Any]:
        term = diffrax.ODETerm(_right_hand_side(jax.numpy, data, controller))

        def solve(start: Any, end: Any, y: Any, points: int) -> Any:
            return diffrax.diffeqsolve(
                term,
                diffrax.Tsit5(),
                start,
                end,
                None,
                y,
                args=start,
                max_steps=1_000_000,
                stepsize_controller=diffrax.PIDController(rtol=tolerance, atol=tolerance),
                saveat=diffrax.SaveAt(ts=jax.numpy.linspace(start, end, points)),
            ).ys[-1]

        return jax.jit(solve, static_argnums=3)

    solvers = [solver(controller) for controller in data["controllers"]]
    return lambda: _race(scenario, solvers)
