"""Runs any number of (setup, starting density) pairs by packing them into the kernel's lanes."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isc_core.engine import compiler
from isc_core.engine.closed_loop import ClosedLoop
from isc_core.engine.driver import Array, Plan
from isc_core.engine.layout import BIN, RUNNING, WIDTH, Layout, layout_of
from isc_core.engine.setup import Setup
from isc_core.model.signals import SENSED

Lane = tuple[Setup, float]
# Told the share of the work that is done. It may raise to stop the work.
Progress = Callable[[float], None]
_CACHE_LINE = 64  # bytes; a vector load across two lines costs double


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
        return self.read("integrals", signal) / np.maximum(self.clock("t"), np.finfo(float).tiny)

    def last_period(self, name: str) -> Array:
        return self.read("last_period", name) / np.maximum(self.clock("last_period_samples"), 1)

    @property
    def finished(self) -> NDArray[np.bool_]:
        return self.clock("outcome") == RUNNING

    @property
    def tmse(self) -> Array:
        return self.mean("squared_error").mean(axis=0)


def integrate(
    lanes: Sequence[Lane],
    progress: Progress | None = None,
    take_traces: Callable[[list[int], Array], None] | None = None,
) -> Runs:
    """All the lanes must have one highway, objective and controller kind.

    Neighbours share a block, which takes as long as its slowest run. `take_traces` gets each
    block's places in `lanes` and its bins, as (bins, tolls, BIN, runs); NaN after a stop.
    """
    groups: dict[Any, list[int]] = defaultdict(list)
    keys = {setup: groups[setup.shared] for setup in dict.fromkeys(setup for setup, _ in lanes)}
    for index, (setup, _) in enumerate(lanes):
        keys[setup].append(index)
    layout = layout_of(lanes[0][0].pairing)
    results, done = np.empty((layout.size, len(lanes))), 0
    for members in groups.values():
        first = lanes[members[0]][0]
        plan, bins = _plan(first), max(lanes[index][0].grid.bins for index in members)
        memory = _aligned(layout.size, WIDTH)
        traces = _aligned(bins, first.pairing.tolls, len(BIN), WIDTH)
        for start in range(0, len(members), WIDTH):
            block = members[start : start + WIDTH]
            traces[:] = np.nan
            _run_block([lanes[index] for index in block], plan, memory, traces)
            results[:, block] = memory[:, : len(block)]
            if take_traces:
                take_traces(block, traces[..., : len(block)])
            done += len(block)
            if progress:
                progress(done / len(lanes))
    return Runs(layout, results)


def _run_block(lanes: list[Lane], plan: Plan, memory: Array, traces: Array) -> None:
    lanes = lanes + lanes[-1:] * (WIDTH - len(lanes))
    first = lanes[0][0]
    view = layout_of(first.pairing).view(memory)
    memory[:] = np.array([setup.column for setup, _ in lanes]).T
    memory[plan.road_rows] = plan.pieces[0, 1:, np.newaxis]
    rho0 = np.array([rho for _, rho in lanes])
    for p, x, road in zip(view.highway, view.highway_state, view.road, strict=True):
        x.rho = rho0
        first.pairing.highway.start(p, x, SimpleNamespace(demand=road.demand_at_zero))
    ClosedLoop(first.pairing, view).start()

    random = np.random.default_rng(first.sampling.seed if first.sampling else 0)
    compiler.compiled_driver()(plan, memory, traces.ctypes.data, random)

    with np.errstate(all="ignore"):  # a diverged lane may hold anything
        rho = [x.rho for x in view.highway_state]
        final = ClosedLoop(first.pairing, view).sign(view.clock[0].t, rho, view.controller_state)
    for sign, posted in zip(view.sign, final, strict=True):
        sign.toll, sign.nominal = posted.toll, posted.nominal


def _plan(setup: Setup) -> Plan:
    pairing, sampling, days = setup.pairing, setup.sampling, setup.scenario.conditions
    breaks = days.breaks(setup.scenario.run.hours)
    factors, middles = days.demand_factor(breaks), (breaks[:-1] + breaks[1:]) / 2
    rise = np.diff(factors) / np.diff(breaks)
    pieces, road_rows = [breaks[1:]], []
    rows = layout_of(pairing).rows
    for segment, road in enumerate(rows["road"]):
        conditions = {
            "demand_at_zero": factors[:-1] - rise * breaks[:-1],
            "demand_rise": rise,
            "express_capacity": days.capacity_factor(middles, "express", segment),
            "general_capacity": days.capacity_factor(middles, "general", segment),
        }
        pieces += conditions.values()
        road_rows += [road[name] for name in conditions]

    def sensed(table: str) -> NDArray[np.int64]:
        return np.array([record[name] for record in rows[table] for name in SENSED], np.int64)

    return Plan(
        advance=compiler.address_of("advance", pairing),
        update=compiler.address_of("update", pairing) if sampling else 0,
        horizon=setup.scenario.run.hours,
        update_hours=sampling.update if sampling else 0.0,
        average_hours=sampling.average if sampling else 0.0,
        noise=sampling.noise if sampling else 0.0,
        pieces=np.ascontiguousarray(np.column_stack(pieces)),
        road_rows=np.array(road_rows, np.int64),
        sensed_rows=sensed("integrals"),
        reading_rows=sensed("readings"),
    )


def _aligned(*shape: int) -> Array:
    size, line = int(np.prod(shape)), _CACHE_LINE // 8
    memory = np.empty(size + line)
    start = -memory.ctypes.data // 8 % line
    return memory[start : start + size].reshape(shape)
