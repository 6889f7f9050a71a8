"""Runs any number of (setup, starting density) pairs by packing them into the kernel's blocks."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.engine import cancelling
from isc_core.engine.cores import spread
from isc_core.engine.layout import RUNNING, UNUSED, WIDTH, Layout, aligned, layout_of
from isc_core.engine.progress import Progress
from isc_core.lab.kernel.closed_loop import ClosedLoop
from isc_core.lab.kernel.compiled import address_of, compiled_driver
from isc_core.lab.kernel.driver import Plan
from isc_core.lab.kernel.setup import Setup
from isc_core.lab.kernel.traces import TraceBuffer
from isc_core.lazy import lazy
from isc_core.model.controllers import Controller
from isc_core.model.days import CLOCK_SLACK
from isc_core.model.signals import SENSED

Run = tuple[Setup, float]
# For runs with no noise: Numba is slow to take in a generator that it has not seen.
_NEVER_DRAWN = np.random.default_rng(0)


@dataclass(frozen=True)
class Runs:
    """The kernel's memory after the last step. Runs are the last axis, tolls the one before."""

    layout: Layout
    memory: Array

    def __getitem__(self, runs: Any) -> "Runs":
        return Runs(self.layout, self.memory[:, runs])

    def read(self, table: str, name: str) -> Array:
        return self.memory[self.layout.column(table, name)]

    def clock(self, name: str) -> Array:
        return self.read("clock", name)[0]

    def mean(self, signal: str) -> Array:
        """A traffic signal's time average, integrated along with the state."""
        return self.read("integrals", signal) / self._hours

    @lazy
    def _hours(self) -> Array:
        return np.maximum(self.clock("t"), np.finfo(float).tiny)

    def last_period(self, name: str) -> Array:
        return self.read("last_period", name) / np.maximum(self.clock("last_period_samples"), 1)

    @lazy
    def finished(self) -> NDArray[np.bool_]:
        return self.clock("outcome") == RUNNING

    @lazy
    def tmse(self) -> Array:
        return self.mean("squared_error").mean(axis=0)


def integrate(
    runs: Sequence[Run], progress: Progress | None = None, traces: TraceBuffer | None = None
) -> Runs:
    """All the runs must have one pairing, and those that keep traces must come first.

    Neighbours in `runs` share a block, which takes as long as its slowest run.
    """
    groups: dict[Any, list[int]] = defaultdict(list)
    group_of = {setup: groups[setup.shared] for setup in dict.fromkeys(run[0] for run in runs)}
    for index, (setup, _) in enumerate(runs):
        group_of[setup].append(index)
    layout = layout_of(runs[0][0].pairing)
    results, done = np.empty((layout.size, len(runs))), count(1)
    blocks = sum(math.ceil(len(members) / WIDTH) for members in groups.values())

    def report() -> None:
        if progress:
            progress(next(done) / blocks)

    for members in groups.values():
        results[:, members] = _run_group([runs[index] for index in members], report, traces)
    return Runs(layout, results)


def _run_group(runs: list[Run], report: Callable[[], None], traces: TraceBuffer | None) -> Array:
    first, caller = runs[0][0], threading.current_thread()
    layout, plan = layout_of(first.pairing), _plan(first, _rows_changed_in(runs))
    memory, firsts = _start(runs, plan), range(0, len(runs), WIDTH)
    finished: list[int] = []

    def run_stripe(stripe: int, firsts: Sequence[int]) -> None:
        block, bins = aligned(layout.size, WIDTH), traces.block_bins() if traces else np.empty(0)
        for start in firsts:
            part = memory[:, start : start + WIDTH]
            used = part.shape[1]
            block[:, :used], block[:, used:] = part, part[:, :1]
            block[layout.column("clock", "outcome"), used:] = UNUSED
            _drive(runs[start : start + WIDTH], plan, block, bins)
            part[:] = block[:, :used]
            if traces:
                traces.block_done(stripe, start, bins, Runs(layout, block).clock("bin"))
            finished.append(start)
            if threading.current_thread() is caller:  # a user's function stays on their thread
                catch_up()

    def catch_up() -> None:
        while finished:
            finished.pop()
            report()

    stripes = min(traces.stripes, len(firsts)) if traces else len(firsts)
    if stripes == 1:  # a quick look would notice even the bookkeeping of `spread`
        run_stripe(0, firsts)
    else:
        spread(lambda stripe: run_stripe(stripe, firsts[stripe::stripes]), range(stripes))
    catch_up()
    _read_sign(first, memory)
    return memory


def probed(setup: Setup, rho0: float, hours: Array) -> Runs:
    """One run's memory at each of these times, which are in order, as if each were a run."""
    run, layout = [(setup, rho0)], layout_of(setup.pairing)
    plan = _plan(setup, _rows_changed_in(run))._replace(
        horizon=min(float(hours[-1]) + CLOCK_SLACK, setup.scenario.run.hours),
        probe_hours=hours,
        probes=np.full((len(hours), layout.size), np.nan),
    )
    block = aligned(layout.size, WIDTH)
    block[:] = _start(run, plan)
    block[layout.column("clock", "outcome"), 1:] = UNUSED
    _drive(run, plan, block, np.empty(0))
    return Runs(layout, plan.probes.T)


def _drive(runs: list[Run], plan: Plan, block: Array, bins: Array) -> None:
    first = runs[0][0]
    changes = np.full((len(plan.event_hours), len(plan.event_rows), WIDTH), np.nan)
    for place, (setup, _) in enumerate(runs if changes.size else ()):
        changes[..., place] = setup.changes[:, plan.event_rows]
    noisy = first.sampling if plan.noise else None
    random = np.random.default_rng(noisy.seed) if noisy else _NEVER_DRAWN
    with cancelling.in_kernel(block, partial(_steps_done, first, block)):
        compiled_driver()(plan, block, changes, bins.ctypes.data, random)


def _rows_changed_in(runs: list[Run]) -> NDArray[np.int64]:
    """The rows that an event writes in any of these runs, which share their events' times."""
    if len(runs[0][0].stages) == 1:
        return np.empty(0, np.int64)
    setups = dict.fromkeys(setup for setup, _ in runs)
    is_left = np.isnan(np.concatenate([setup.changes for setup in setups])).all(axis=0)
    return np.flatnonzero(~is_left).astype(np.int64)


def _steps_done(setup: Setup, block: Array) -> float:
    runs = Runs(layout_of(setup.pairing), block)
    hours = runs.clock("t")[runs.clock("outcome") != UNUSED].mean()
    return float(hours * setup.steps_per_hour)


def _start(runs: list[Run], plan: Plan) -> Array:
    pairing = runs[0][0].pairing
    memory = np.array([setup.column for setup, _ in runs]).T
    memory[plan.road_rows] = plan.pieces[0, 1:, np.newaxis]
    view = layout_of(pairing).view(memory)
    for p, x, road in zip(view.highway, view.highway_state, view.road, strict=True):
        x.rho = [rho for _, rho in runs]
        runs[0][0].scenario.lab_road.start(p, x, SimpleNamespace(demand=road.demand_at_zero))
    # A plain loop has no toll to post and no washout, and so usually nothing to start.
    if not pairing.plain or pairing.controller.start is not Controller.start:
        ClosedLoop(pairing, view).start()
    return memory


def _read_sign(setup: Setup, memory: Array) -> None:
    view = layout_of(setup.pairing).view(memory)
    rho = [x.rho for x in view.highway_state]
    with np.errstate(all="ignore"):  # a diverged run may hold anything
        final = ClosedLoop(setup.pairing, view).sign(view.clock[0].t, rho, view.controller_state)
    for sign, posted in zip(view.sign, final, strict=True):
        sign.toll, sign.nominal = posted.toll, posted.nominal


def _scheduled(setup: Setup, hours: Array) -> Array:
    """(times, tolls): the toll by the clock alone, under the schedule in force at each time."""
    clock = hours + setup.scenario.conditions.start_hour
    tolls = np.zeros((len(hours), setup.pairing.tolls))
    for stage in setup.stages if setup.scenario.controllers[0].slot_hours else ():
        later = hours >= stage.hours
        tolls[later] = stage.scenario.controllers[0].scheduled(clock[later])
    return tolls


def _plan(setup: Setup, event_rows: NDArray[np.int64]) -> Plan:
    pairing, sampling, days = setup.pairing, setup.sampling, setup.scenario.conditions
    controllers = [stage.scenario.controllers[0] for stage in setup.stages]
    # Just early, so that an update at a slot's hour reads the new slot whichever way times round.
    slots = sorted({hour - CLOCK_SLACK for each in controllers for hour in each.slot_hours})
    event_hours = np.array([stage.hours for stage in setup.stages[1:]], float)
    if sampling:  # likewise
        event_hours = np.maximum(event_hours - CLOCK_SLACK, event_hours / 2)
    breaks = np.array(sorted({*days.breaks(setup.scenario.run.hours, slots), *event_hours}))
    factors, middles = days.demand_factor(breaks), (breaks[:-1] + breaks[1:]) / 2
    rise = np.diff(factors) / np.diff(breaks)
    pieces, road_rows = [breaks[1:]], []
    rows = layout_of(pairing).rows
    scheduled = _scheduled(setup, middles)
    for segment, (road, sign) in enumerate(zip(rows["road"], rows["sign"], strict=True)):
        conditions = {
            "demand_at_zero": factors[:-1] - rise * breaks[:-1],
            "demand_rise": rise,
            "express_capacity": days.capacity_factor(middles, "express", segment),
            "general_capacity": days.capacity_factor(middles, "general", segment),
        }
        pieces += [*conditions.values(), scheduled[:, segment]]
        road_rows += [*(road[name] for name in conditions), sign["scheduled"]]

    def sensed(table: str) -> NDArray[np.int64]:
        names = SENSED if sampling else ()
        return np.array([record[name] for record in rows[table] for name in names], np.int64)

    return Plan(
        advance=address_of("advance", pairing),
        update=address_of("update", pairing) if sampling else 0,
        horizon=setup.scenario.run.hours,
        update_hours=sampling.update if sampling else 0.0,
        average_hours=sampling.average if sampling else 0.0,
        noise=sampling.noise if sampling else 0.0,
        pieces=np.ascontiguousarray(np.column_stack(pieces)),
        road_rows=np.array(road_rows, np.int64),
        sensed_rows=sensed("integrals"),
        reading_rows=sensed("readings"),
        event_hours=event_hours,
        event_rows=event_rows,
        probe_hours=np.empty(0),
        probes=np.empty((0, 0)),
    )
