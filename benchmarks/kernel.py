"""An uncached `tour` against SciPy and Diffrax, and how its time and memory scale."""

import json
import tracemalloc
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.rivals import Answer, with_diffrax, with_scipy
from benchmarks.timing import Figure, ratio, uncached
from isc_core import load_scenario
from isc_core.engine import cores
from isc_core.lab.kernel.accuracy import DENSITY_ERROR, TMSE_ERROR, TOLL_ERROR
from tasks import ROOT

DIFFRAX_TOLERANCES = (3e-3, 1e-3, 5e-4, 3e-4, 1e-4, 1e-5)  # it gets the loosest that is accurate
REAL_ROADS = ("corridor", "rush-hour", "incident", "revenue")


def _error(answers: list[Answer]) -> float:
    """The worst error on `tour`, as a share of the promised accuracy."""
    reference = json.loads((ROOT / "tests/reference/tour.expected.json").read_text())["controllers"]
    return max(
        float(np.abs(np.subtract(found[name], expected[name])).max() / allowed)
        for found, expected in zip(answers, reference, strict=True)
        for name, allowed in (
            ("tmse", TMSE_ERROR * expected["tmse"]),
            ("final_density", DENSITY_ERROR),
            ("final_nominal_toll", TOLL_ERROR),
        )
    )


def _peak_bytes(work: Callable[[], Any]) -> int:
    """In one thread: with more, the peak depends on which runs happen to overlap."""
    tracemalloc.start()
    with patch.object(cores, "CORES", 1):
        work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure() -> list[Figure]:
    scenario, tour = load_scenario("tour"), uncached()
    longer, wider = uncached("tour", {"run.minutes": 2250}), uncached("tour", {"run.starts": 600})
    scipy = with_scipy(scenario, 1e-4)
    candidates = (with_diffrax(scenario, tolerance) for tolerance in DIFFRAX_TOLERANCES)
    diffrax = next(each for each in candidates if _error(each()) <= 1)
    return [
        Figure("Toll Tuner's error / the promise", _error(tour()["controllers"]), at_most=1),
        Figure("RK45's error / the promise", _error(scipy()), at_most=1),
        ratio("SciPy RK45 / tour", scipy, tour, at_least=80),
        ratio("Diffrax Tsit5 / tour", diffrax, tour, rounds=31, at_least=3.5),
        *(ratio(f"{name} / tour", uncached(name), tour, at_most=3) for name in REAL_ROADS),
        ratio("four-controllers / tour", uncached("four-controllers"), tour, at_most=1.6),
        ratio("10 × the starts / tour", wider, tour, at_most=11),
        ratio("10 × the horizon / tour", longer, tour, rounds=31, at_most=11),
        Figure(
            "Memory, 10 × the horizon / tour",
            _peak_bytes(longer) / _peak_bytes(tour),
            at_most=1.5,
        ),
    ]
