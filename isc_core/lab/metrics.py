"""From the kernel's measurements to a controller's verdict."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array, Stored, per_toll, plain
from isc_core.engine.layout import DIVERGED, OUT_OF_STEPS
from isc_core.findings import Finding
from isc_core.lab.changes import Change, last_change
from isc_core.lab.kernel.accuracy import Ensemble, run_accurately, run_unchecked
from isc_core.lab.kernel.ensemble import Runs
from isc_core.lab.kernel.grid import judging_period
from isc_core.lab.kernel.traces import Traces
from isc_core.lab.optimum import Optimum, find_optimum
from isc_core.lab.scoreboard import Scoreboard, scoreboard
from isc_core.scenario.schema import Scenario
from isc_core.wording import duration

Status = Literal["settled", "unsettled", "gridlock", "diverged"]
STATUSES: tuple[Status, ...] = ("settled", "unsettled", "gridlock", "diverged")  # worst last

ABSURD_TOLL = 1000.0  # a nominal toll that ends past this many dollars has diverged
_HOLD = 0.02  # to count as settled, a run stays in the band for at least this last share


@dataclass(frozen=True)
class ControllerRun:
    """One controller over all the starts. A figure is None where it does not exist."""

    kind: str
    status: Status
    failed_starts: int  # in gridlock, or diverged
    failed_after_hours: float | None
    tmse: float | None
    mean_cost: float | None
    settling_hours: float | None  # from the start of the run
    last_change: Change | None  # of those that act on this controller
    overshoot: float | None  # veh/mi past the target, in a period's mean density
    swing: float  # $, the toll's largest peak-to-peak within a dither period
    revenue_per_hour: float | None
    scoreboard: Scoreboard | None
    final_density: Stored  # (starts, tolls); NaN for a start that was stopped
    final_nominal_toll: Stored
    final_toll: Stored
    warning: Finding | None  # set where the promised accuracy was not reached
    tolerance: float
    traces: Traces

    def summary(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "status": self.status,
            "tmse": self.tmse,
            "mean_cost": self.mean_cost,
            "settling_minutes": None if self.settling_hours is None else 60 * self.settling_hours,
            "overshoot": self.overshoot,
            "swing": self.swing,
            "revenue_per_hour": self.revenue_per_hour,
            "scoreboard": asdict(self.scoreboard) if self.scoreboard else None,
            "warning": self.warning,
            "final_density": per_toll(self.final_density),
            "final_nominal_toll": per_toll(self.final_nominal_toll),
            "final_toll": per_toll(self.final_toll),
        }


def settling_hours(runs: Runs) -> Array:
    """When each run's mean density entered the band for good; NaN if it did not."""
    horizon = runs.read("run", "horizon")[0]
    last_error = np.abs(runs.last_period("rho") - runs.read("loop", "rho_ref"))
    inside = (last_error <= runs.read("loop", "band")).all(axis=0)
    since = runs.clock("unsettled_until")
    return np.where(runs.finished & inside & (since <= (1 - _HOLD) * horizon), since, np.nan)


def status_codes(runs: Runs, settled: NDArray[np.bool_]) -> NDArray[np.int_]:
    """Each run's place in STATUSES."""
    jammed = (runs.read("highway_state", "rho") > runs.read("loop", "rho_jam")).any(axis=0)
    absurd = (np.abs(runs.read("sign", "nominal")) > ABSURD_TOLL).any(axis=0)
    codes = np.where(settled, STATUSES.index("settled"), STATUSES.index("unsettled"))
    codes[absurd] = STATUSES.index("diverged")
    codes[jammed] = STATUSES.index("gridlock")
    codes[runs.clock("outcome") == DIVERGED] = STATUSES.index("diverged")
    return codes


def has_failed(codes: NDArray[Any]) -> NDArray[np.bool_]:
    """Which of these places in STATUSES are gridlock or worse."""
    return codes >= STATUSES.index("gridlock")


def run_controller(scenario: Scenario, optimum: Optimum) -> ControllerRun:
    """`scenario` has one controller."""
    with np.errstate(all="ignore"):  # a diverged lane may hold anything
        ensemble = run_accurately(scenario)
        run = _judge(scenario, optimum, ensemble)
        if not ensemble.runs.finished.all():
            return run
        return replace(run, scoreboard=scoreboard(ensemble.runs, scenario))


def glance_at_controller(scenario: Scenario, optimum: Optimum) -> ControllerRun:
    """Like `run_controller`, but with no check of the solver's accuracy and no scoreboard."""
    with np.errstate(all="ignore"):
        return _judge(scenario, optimum, run_unchecked(scenario))


def _judge(scenario: Scenario, optimum: Optimum, ensemble: Ensemble) -> ControllerRun:
    runs, tracks_density = ensemble.runs, scenario.objective.tracks_density
    stages = ensemble.setup.stages
    last = stages[-1].scenario
    # Once the road or its target has moved, "past the target" has no one direction.
    is_disturbed = any(not _is_same_road(each.scenario, scenario) for each in stages)
    if tracks_density:
        settling = settling_hours(runs)
    else:
        goal = find_optimum(last) if is_disturbed else optimum
        settling = np.where(runs.finished, _toll_settling(last, goal, ensemble.traces), np.nan)
    has_overshoot = tracks_density and not is_disturbed
    codes = status_codes(runs, ~np.isnan(settling))
    status = STATUSES[codes.max()]
    failed = has_failed(codes)
    stopped = runs.clock("outcome") == DIVERGED  # one that only ends far out has no such time
    since = runs.clock("t")[stopped] if status == "diverged" else runs.clock("clear_until")[failed]

    def whole_run(values: Any) -> Any:
        return plain(values) if runs.finished.all() else None

    def finals(table: str, name: str) -> Array:
        return np.where(runs.finished, runs.read(table, name), np.nan).T

    return ControllerRun(
        kind=scenario.controllers[0].kind,
        status=status,
        failed_starts=int(failed.sum()),
        failed_after_hours=float(since.min()) if since.size else None,
        tmse=whole_run(runs.tmse.mean()),
        mean_cost=whole_run(runs.mean("cost").sum(axis=0).mean()),
        settling_hours=plain(settling.max()) if status == "settled" else None,
        last_change=last_change(scenario),
        overshoot=whole_run(_overshoot(scenario, optimum, runs)) if has_overshoot else None,
        swing=float(np.nan_to_num(runs.read("watch", "swing")).max()),
        revenue_per_hour=whole_run(runs.mean("revenue").sum(axis=0).mean()),
        scoreboard=None,
        final_density=finals("highway_state", "rho"),
        final_nominal_toll=finals("sign", "nominal"),
        final_toll=finals("sign", "toll"),
        warning=_warning(ensemble),
        tolerance=ensemble.setup.tolerance,
        traces=ensemble.traces,
    )


def _is_same_road(one: Scenario, other: Scenario) -> bool:
    return one.highway == other.highway and one.objective == other.objective


def _overshoot(scenario: Scenario, optimum: Optimum, runs: Runs) -> float:
    """A toll that starts too high leaves the lane too empty, so the target is met from below."""
    from_below = scenario.run.u0 >= np.array(optimum.tolls or -np.inf).reshape(-1, 1)
    return float(np.where(from_below, runs.read("watch", "rise"), runs.read("watch", "dip")).max())


def _toll_settling(scenario: Scenario, optimum: Optimum, traces: Traces) -> float:
    """With no target density, a run has settled when the mean û stays near u*."""
    if not optimum.tolls:
        return np.nan
    step = scenario.rules_for(scenario.controllers[0]).toll_step or 0.0
    band = np.maximum(0.1 * np.abs(optimum.tolls), max(scenario.dither.eps_a, step))
    outside: Any = ~(np.abs(traces.nominal_toll - optimum.tolls) <= band).all(axis=1)
    since = traces.hours[outside].max(initial=0.0)
    held = scenario.run.hours - since >= max(_HOLD * scenario.run.hours, judging_period(scenario))
    return float(since) if held and not outside[-1] else np.nan


def _warning(ensemble: Ensemble) -> Finding | None:
    stalled = ensemble.runs.clock("outcome") == OUT_OF_STEPS
    if stalled.any():
        hours = ensemble.runs.clock("t")[stalled].min()
        return Finding(
            "lab.out_of_steps",
            f"The run was stopped after {duration(hours)}, because it changes so fast that the "
            "solver ran out of steps. Lower the gain k, or shorten the horizon.",
            after_hours=hours,
        )
    if ensemble.error > 1:
        return Finding(
            "lab.approximate",
            "This result is approximate. The run is so sensitive that a tighter solver "
            "tolerance still changes it by more than the promised accuracy. Lowering the gain k "
            "usually helps.",
            error=ensemble.error,
        )
    return None
