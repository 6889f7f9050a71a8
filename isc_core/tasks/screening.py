"""Many candidate scenarios at once, each from a few starts, sharing the kernel's blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.engine.layout import OUT_OF_STEPS, WIDTH
from isc_core.engine.progress import Progress
from isc_core.lab.kernel.ensemble import integrate
from isc_core.lab.kernel.grid import Grid
from isc_core.lab.kernel.setup import LOOSEST_TOLERANCE, Setup
from isc_core.lab.kernel.work import estimate
from isc_core.lab.metrics import settling_hours, status_codes
from isc_core.scenario.schema import Scenario

SCREENING_STARTS = 3
# A candidate that takes this many times its estimated steps is violent, and is given up.
_PATIENCE = 12
_LEAST_ATTEMPTS = 5000


@dataclass(frozen=True)
class Screened:
    """One value per candidate: the mean cost over its starts, and the worst of the rest."""

    cost: Array  # NaN if a start was stopped
    status: NDArray[np.int_]  # a place in STATUSES
    settling_hours: Array
    swing: Array
    final_error: Array  # the last period's mean density, from the target
    given_up: NDArray[np.bool_]


def few_starts(scenario: Scenario) -> Array:
    """The lowest, the middle and the highest."""
    run = scenario.run
    return np.linspace(run.rho0_min, run.rho0_max, min(run.starts, SCREENING_STARTS))


def screening_work(scenario: Scenario) -> float:
    """Vector steps for one candidate, if its block is full."""
    return estimate(scenario).steps * scenario.highway.tolls * len(few_starts(scenario)) / WIDTH


def screen(
    candidates: Sequence[Scenario],
    samples_per_cycle: int,
    starts: Array | None = None,
    tolerance: float = LOOSEST_TOLERANCE,
    swing_limit: float = math.inf,
    progress: Progress | None = None,
) -> Screened:
    """Each candidate has one controller. With no samples there is no swing or settling time."""
    tighter = (LOOSEST_TOLERANCE / tolerance) ** 0.2
    wanted = []
    for candidate in candidates:
        attempts = tighter * max(_PATIENCE * estimate(candidate).steps, _LEAST_ATTEMPTS)
        grid = Grid.for_metrics(candidate, samples_per_cycle)
        setup = Setup(candidate, grid, tolerance, attempts, swing_limit)
        wanted += [(setup, rho0) for rho0 in (few_starts(candidate) if starts is None else starts)]

    def by_candidate(values: NDArray[Any]) -> Any:
        return values.reshape(len(candidates), -1)

    with np.errstate(all="ignore"):  # a diverged run may hold anything
        runs = integrate(wanted, progress)
        settling = settling_hours(runs)
        cost = np.where(runs.finished, runs.mean("cost").sum(axis=0), np.nan)
        error = np.abs(runs.last_period("rho") - runs.read("loop", "rho_ref")).max(axis=0)
        return Screened(
            cost=by_candidate(cost).mean(axis=1),
            status=by_candidate(status_codes(runs, ~np.isnan(settling))).max(axis=1),
            settling_hours=by_candidate(settling).max(axis=1),
            swing=by_candidate(runs.read("watch", "swing").max(axis=0)).max(axis=1),
            final_error=by_candidate(np.where(runs.finished, error, np.nan)).max(axis=1),
            given_up=by_candidate(runs.clock("outcome") == OUT_OF_STEPS).any(axis=1),
        )
