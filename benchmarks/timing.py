"""How every benchmark times and reports."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core import load_scenario, simulate


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    detail: str = ""
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def row(self) -> list[str]:
        bounds = (("≥", self.at_least), ("≤", self.at_most))
        target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if math.isfinite(bound))
        number = f"{self.value:,.0f}" if abs(self.value) >= 100 else f"{self.value:.3g}"
        measured = number + (f" ({self.detail})" if self.detail else "")
        return [self.name, measured, target, "" if self.met else "MISSED"]


def uncached(name: str = "tour", changes: dict[str, Any] | None = None) -> Callable[[], Any]:
    scenario = load_scenario(name).replace(changes or {})
    return lambda: simulate(scenario).summary()


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ratio(
    name: str, work: Callable[[], Any], unit: Callable[[], Any], rounds: int = 9, **target: float
) -> Figure:
    """The median of `work`'s time over `unit`'s. They take turns, so both meet the same noise."""
    work(), unit()
    pairs = np.array(
        [(seconds(work), np.median([seconds(unit) for _ in range(3)])) for _ in range(rounds)]
    )
    first, second = 1000 * np.median(pairs, axis=0)
    return Figure(
        name,
        float(np.median(pairs[:, 0] / pairs[:, 1])),
        f"{first:,.0f} ms / {second:,.0f} ms",
        **target,
    )


@contextmanager
def on_one_core() -> Iterator[None]:
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
