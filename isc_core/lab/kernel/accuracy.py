"""Runs a controller's ensemble to the promised accuracy, or says that it could not.

Control of each step's error does not bound the error at the end. So some starts are run again,
beside them, ten times tighter. If they disagree, everything is run again more tightly.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.engine.layout import OUT_OF_STEPS, WIDTH
from isc_core.engine.limits import MAX_WORK, blocks_for
from isc_core.lab.kernel.ensemble import Runs, integrate
from isc_core.lab.kernel.grid import Grid
from isc_core.lab.kernel.setup import LOOSEST_TOLERANCE, Setup
from isc_core.lab.kernel.traces import TraceBuffer, Traces, evenly_chosen
from isc_core.lab.kernel.work import FEWEST_CHECKED, estimate
from isc_core.scenario.schema import Scenario

# The promise.
TMSE_ERROR = 1e-3  # relative
DENSITY_ERROR = 0.02
TOLL_ERROR = 0.01
_REVENUE_ERROR = 1e-3  # relative

_MARGIN = 0.5  # the estimated error must be under this share of the promise
_CHECK_TIGHTER = 10
_ROUNDED_TOLERANCE = 1e-7  # with a price step, a tiny error can round a toll the other way
_TIGHTEST_TOLERANCE = 1e-10
_NEGLIGIBLE_TMSE = 1e-6
_NEGLIGIBLE_REVENUE = 100.0  # $/h; tolls and subsidies may cancel to nothing
# Starts that stray this many promises from their neighbours' line may sit on a basin's edge.
_ROUGH = 5
# Vector steps: for the first pass, and the least that tightening may spend.
_FIRST_BUDGET = 2 * MAX_WORK
_TIGHTENING_BUDGET = MAX_WORK // 2
_UNCHECKED_BUDGET = 20_000  # about 15 ms


class TooLongForAGlanceError(Exception):
    """The run needs more steps than a visitor can be kept waiting for, with no way to cancel."""


@dataclass(frozen=True)
class Ensemble:
    runs: Runs
    traces: Traces
    setup: Setup
    error: float  # estimated, as a multiple of the promise; NaN if it was not checked
    work: float  # vector steps taken; likewise

    @property
    def ran_out(self) -> bool:
        return bool((self.runs.clock("outcome") == OUT_OF_STEPS).any())


def run_accurately(scenario: Scenario) -> Ensemble:
    """`scenario` has one controller."""
    starts = scenario.run.starts
    spare = FEWEST_CHECKED + -(starts + FEWEST_CHECKED) % WIDTH
    checked = np.array(evenly_chosen(starts, spare))
    best = _attempt(scenario, _first_tolerance(scenario), checked, _FIRST_BUDGET)
    budget = min(max(_TIGHTENING_BUDGET, 6 * best.work), _FIRST_BUDGET)
    while not best.ran_out:
        tolerance = best.setup.tolerance
        if best.error > _MARGIN and tolerance > _TIGHTEST_TOLERANCE:
            tolerance *= float(np.clip(_MARGIN / 4 / best.error, 1e-3, 1 / _CHECK_TIGHTER))
        elif best.error <= _MARGIN and len(checked) < starts and _is_rough(best.runs):
            if _detours_are_accurate(best):
                break
            checked = np.arange(starts)
        else:
            break
        tighter = _attempt(scenario, max(tolerance, _TIGHTEST_TOLERANCE), checked, budget)
        if tighter.ran_out or not np.isfinite(tighter.error):
            break
        best, budget = tighter, budget - tighter.work
    return best


def run_unchecked(scenario: Scenario) -> Ensemble:
    """The first pass of `run_accurately` alone, for a picture that its result will replace."""
    # A run of few steps may still be sampled often, which only the estimate counts.
    if estimate(scenario).steps * scenario.highway.tolls > _UNCHECKED_BUDGET:
        raise TooLongForAGlanceError
    grid = Grid.for_traces(scenario, is_rough=True)
    ensemble = _run_once(scenario, _first_tolerance(scenario), grid, _UNCHECKED_BUDGET)
    if ensemble.ran_out:
        raise TooLongForAGlanceError
    return ensemble


def _first_tolerance(scenario: Scenario) -> float:
    is_rounded = scenario.rules_for(scenario.controllers[0]).toll_step
    return _ROUNDED_TOLERANCE if is_rounded else LOOSEST_TOLERANCE


def _attempt(
    scenario: Scenario, tolerance: float, checked: NDArray[np.int_], budget: float
) -> Ensemble:
    starts, tolls = scenario.run.starting_densities, scenario.highway.tolls
    attempts = budget / (blocks_for(len(starts) + len(checked)) * tolls)
    setup = Setup(scenario, Grid.for_traces(scenario), tolerance, attempts)
    check = _tighter(setup)
    wanted = [(setup, rho0) for rho0 in starts] + [(check, rho0) for rho0 in starts[checked]]
    buffer = TraceBuffer(setup)
    both = integrate(wanted, traces=buffer)
    runs, again = both[: len(starts)], both[len(starts) :]
    taken = np.maximum.reduceat(both.clock("attempts"), range(0, len(wanted), WIDTH))
    error = _disagreement(runs[checked], again, len(starts))
    traces = buffer.traces(runs.last_period if runs.finished.all() else None)
    return Ensemble(runs, traces, setup, error, float(taken.sum()) * tolls)


def _tighter(setup: Setup) -> Setup:
    grid = Grid.for_metrics(setup.scenario, 0)
    return Setup(setup.scenario, grid, setup.tolerance / _CHECK_TIGHTER, 2 * setup.max_attempts)


def _outcomes(runs: Runs) -> Array:
    """Each start's results: tMSE, revenue, then the final densities and tolls."""
    finals = runs.read("highway_state", "rho"), runs.read("sign", "nominal")
    return np.vstack([runs.tmse, runs.mean("revenue").sum(axis=0), *finals])


def _promised(typical: Array) -> Array:
    """The error that each row of such outcomes may have, as a column."""
    (tmse, revenue), tolls = typical[:2].mean(axis=1), (len(typical) - 2) // 2
    of_means = [
        TMSE_ERROR * max(tmse, _NEGLIGIBLE_TMSE),
        _REVENUE_ERROR * max(abs(revenue), _NEGLIGIBLE_REVENUE),
    ]
    return np.array(of_means + [DENSITY_ERROR] * tolls + [TOLL_ERROR] * tolls)[:, np.newaxis]


def _disagreement(runs: Runs, again: Runs, starts: int) -> float:
    if (runs.clock("outcome") != again.clock("outcome")).any():
        return np.inf
    if not runs.finished.any():
        return 0.0
    found, tighter = (_outcomes(each)[:, runs.finished] for each in (runs, again))
    errors = (found - tighter) / _promised(tighter)
    averaged, final = errors[:2], errors[2:]
    # In a mean over all the starts, the scatter of their errors averages out.
    of_means = np.abs(averaged.mean(axis=1)) + averaged.std(axis=1) / np.sqrt(starts)
    return float(max(of_means.max(), np.abs(final).max()))


def _is_rough(runs: Runs) -> bool:
    if not runs.finished.all():
        return bool(runs.finished.any())
    return bool(_bends(runs).max(initial=0.0) > _ROUGH)


def _bends(runs: Runs) -> Array:
    """How far each inner start's outcomes stray from its neighbours' line, in promises."""
    outcomes = _outcomes(runs)
    bends = np.abs(np.diff(outcomes, n=2)) / _promised(outcomes)
    bends[:2] /= np.sqrt(runs.finished.size)  # one start weighs little in a mean
    return bends


def _detours_are_accurate(ensemble: Ensemble) -> bool:
    """Where all the starts end alike and a few differ on the way, checking those few is enough."""
    runs, scenario = ensemble.runs, ensemble.setup.scenario
    if not runs.finished.all():
        return False
    strays = _bends(runs) > _ROUGH
    with_neighbours = np.flatnonzero(np.convolve(strays.any(axis=0), np.ones(3)))
    if strays[2:].any() or len(with_neighbours) > WIDTH:
        return False
    check = _tighter(ensemble.setup)
    again = integrate([(check, rho0) for rho0 in scenario.run.starting_densities[with_neighbours]])
    if not again.finished.all():
        return False
    outcomes = _outcomes(runs)
    errors = np.abs(outcomes[:, with_neighbours] - _outcomes(again)) / _promised(outcomes)
    of_means = ensemble.error + errors[:2].sum(axis=1).max() / scenario.run.starts
    return bool(max(of_means, errors[2:].max()) <= _MARGIN)


def zoom(scenario: Scenario, tolerance: float, window: tuple[float, float]) -> Traces:
    """The same runs again, at the tolerance they ended on, traced over `window` (hours) alone."""
    return _run_once(scenario, tolerance, Grid.for_traces(scenario, window), _FIRST_BUDGET).traces


def _run_once(scenario: Scenario, tolerance: float, grid: Grid, budget: float) -> Ensemble:
    attempts = budget / (blocks_for(scenario.run.starts) * scenario.highway.tolls)
    setup = Setup(scenario, grid, tolerance, attempts)
    buffer = TraceBuffer(setup)
    runs = integrate([(setup, rho0) for rho0 in scenario.run.starting_densities], traces=buffer)
    traces = buffer.traces(runs.last_period if runs.finished.all() else None)
    return Ensemble(runs, traces, setup, error=np.nan, work=np.nan)
