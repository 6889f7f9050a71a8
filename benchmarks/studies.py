"""What tuning and a map cost, and how good the tuner's answers are."""

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.timing import Figure, on_one_core, ratio, uncached
from isc_core import Scenario, load_scenario, parameter_map, tune
from isc_core.arrays import Array
from isc_core.parameters import declared
from isc_core.tasks.screening import screen
from isc_core.tasks.tune.search import FINAL_ERROR

OTHER_HIGHWAYS: dict[str, tuple[str, dict[str, Any]]] = {
    "a busier road": (
        "tour",
        {"highway.demand": 3000, "highway.b": 0.5, "objective.rho_ref": 25, "run.u0": 2},
    ),
    "a longer road": ("tour", {"highway.length": 1.5, "highway.a": 20, "highway.eps_0": 0.03}),
    "driver dynamics": (
        "tour",
        {
            "highway": {"kind": "dynamic", "eps_0": 0.02, "k_m": 10},
            "dither.eps_p": 0.04,
            "run.u0": 1,
            "dither.eps_a": 0.25,
        },
    ),
}


def _long_search(scenario: Scenario) -> float:
    """Plain differential evolution over the same ranges, with about five times the tuner's runs."""
    model = type(scenario.controllers[0])
    searched = {n: p for n, p in declared(model).items() if p.search and n != "washout_minutes"}
    bounds = [np.log(p.search) if p.log else p.search for p in searched.values()]  # type: ignore[arg-type]

    def energies(columns: Array) -> Array:
        candidates = []
        for point in columns.T:
            values = {
                n: float(np.exp(x) if p.log else x)
                for (n, p), x in zip(searched.items(), point, strict=True)
            }
            controller = model.model_validate(model.from_search(values))
            candidates.append(scenario.model_copy(update={"controllers": (controller,)}))
        found = screen(candidates, 64, swing_limit=3)
        miss = np.maximum(found.swing - 1, 0) + np.maximum(
            np.nan_to_num(found.final_error, nan=99) - FINAL_ERROR, 0
        )
        return np.where(miss > 0, 1e6 * (1 + miss), found.cost)

    best = differential_evolution(
        energies,
        bounds,
        popsize=25,
        maxiter=35 * len(bounds),
        tol=1e-5,
        rng=1,
        polish=False,
        integrality=[p.whole for p in searched.values()],
        vectorized=True,
        updating="deferred",
    )
    return float(best.fun)


def measure() -> list[Figure]:
    tour = load_scenario("tour")
    with on_one_core():
        figures = [
            ratio("Tuning all three / tour", lambda: tune(tour), uncached(), rounds=5, at_most=150)
        ]
        for x, y in (
            ("gisc.k", "dither.eps_a"),
            ("hmisc.k", "hmisc.t_reset"),
            ("fxisc.k", "fxisc.alpha"),
        ):
            figures.append(
                ratio(
                    f"A 40 × 40 map of {x} and {y} / tour",
                    partial(parameter_map, tour, x, y),
                    uncached(),
                    rounds=5,
                    at_most=60,
                )
            )
    for name, (preset, changes) in OTHER_HIGHWAYS.items():
        scenario = load_scenario(preset).replace({**changes, "run.starts": 3})
        for index, outcome in enumerate(tune(scenario).outcomes):
            tuned, searched = (
                np.nan if outcome.obstacle else outcome.score_after or np.nan,
                _long_search(scenario.alone(index)),
            )
            label = f"Tuned tMSE / a long search's: {outcome.label}, {name}"
            figures.append(
                Figure(label, tuned / searched, f"{tuned:.3g} / {searched:.3g}", at_most=1.05)
            )
    return figures
