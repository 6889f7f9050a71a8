"""Runs policies on days. This is the one door to the kernel: callers ask for outputs by name."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.engine import cancelling
from isc_core.engine.cancelling import HALT_ROW
from isc_core.engine.cores import spread
from isc_core.engine.layout import RUNNING, WIDTH, aligned, layout_of
from isc_core.freeway import signs
from isc_core.freeway.days import Day
from isc_core.freeway.grid import Grid
from isc_core.freeway.kernel import compiled, draws
from isc_core.freeway.kernel.driver import Recording
from isc_core.freeway.kernel.outputs import OUTPUTS
from isc_core.freeway.kernel.plan import plan_for
from isc_core.freeway.kernel.road_tables import RoadTables, shared_part
from isc_core.freeway.totals import Totals, ratio
from isc_core.freeway.work import block_steps
from isc_core.lazy import lazy
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, STEPS_PER_MINUTE, Freeway, steps_in
from isc_core.scenario.schema import Scenario

compile_for = compiled.compile_for


@dataclass(frozen=True)
class Save:
    """Outputs to record every so many steps and after the last, on these days or on all."""

    names: Sequence[str]
    every: int  # whole minutes' steps
    days: Sequence[int] | None = None


_NOTHING = Save((), 1, ())


@dataclass(frozen=True)
class Runs:
    """`kernel/outputs.py` lists the outputs' names, each with its own axes."""

    _tables: RoadTables
    _finals: Array  # (policies, days, rows)
    _updates: int
    _roads: tuple[Freeway, ...]
    _saved_every: int
    saved: dict[str, Array]  # (policies, days, times, …)
    given_up: Any  # (policies, days): the controller's equations ran away, and it stopped learning

    @property
    def grid(self) -> Grid:
        return self._tables.grid

    @property
    def steps(self) -> int:
        return self._tables.steps

    def final(self, name: str) -> Array:
        """After the last step, as (policies, days, …)."""
        return self._finals[..., OUTPUTS[name].rows(self._tables)] * OUTPUTS[name].scale

    def _peak_trip_hours(self) -> Array:
        if not {"general_hours", "saved_hours"} <= self.saved.keys():
            return np.empty((*self.given_up.shape, len(GROUPS), 0))
        general, in_peak = self.saved["general_hours"], self._tables.in_peak
        times = np.logical_or.reduceat(in_peak, np.arange(0, len(in_peak), self._saved_every))
        express = general - self.saved["saved_hours"] @ np.ones(self._tables.zones)
        return np.stack([general, express], axis=-2)[..., times]

    @lazy
    def totals(self) -> Totals:
        final, tables, road = self.final, self._tables, self._tables.road
        peak_hours = tables.in_peak.sum() / STEPS_PER_HOUR
        waiting = final("at_entrance") + final("on_ramp").sum(axis=-1)
        return Totals(
            roads=self._roads,
            vehicle_hours=final("vehicle_hours").sum(axis=-1),
            vehicle_miles=final("vehicle_miles").sum(axis=-1),
            waiting_hours=final("waiting_hours"),
            revenue=final("revenue").sum(axis=-1),
            arrived=final("arrived"),
            left=final("left"),
            remaining=final("density").sum(axis=-2) @ self.grid.miles + waiting,
            waiting_at_end=waiting,
            most_at_entrance=final("most_at_entrance"),
            queue_at_end=final("queue"),
            longest_queue=final("longest_queue"),
            queue_head=np.minimum(final("queue_head"), road.parts - 1),
            minutes_saved=60 * ratio(final("entries_saved_hours"), final("entries")),
            share_at_speed=1 - final("slow_steps_by_stretch") @ tables.stretch_weights,
            peak_express_miles=final("peak_express_miles").sum(axis=-1) / peak_hours,
            transactions=final("transactions").sum(axis=-1),
            passages=final("passages"),
            paid=final("paid"),
            gained_hours=final("gained_hours"),
            peak_trip_hours=self._peak_trip_hours(),
            carpools_only_hours=final("carpools_only_hours"),
            highest_toll=final("highest_toll"),
            largest_jump=final("largest_jump"),
            mean_jump=final("total_jump") / max(self._updates - 1, 1),
        )


def sharing_blocks(policies: Sequence[Scenario]) -> list[list[int]]:
    """The places of those policies that `run_days` can take together."""
    groups = defaultdict(list)
    for index, each in enumerate(policies):
        rules = each.rules_for(each.controllers[0])
        shared = signs.pairing_of(each), signs.Timing.of(each), rules.seed, rules.hours
        groups[shared_part(each.freeway), each.run.minutes, each.days, shared].append(index)
    return list(groups.values())


def run_days(
    policies: Sequence[Scenario],
    days: Sequence[Day],
    save: Save = _NOTHING,
    also_save: Save = _NOTHING,
    like: Runs | None = None,
    by_hour: Array | None = None,
) -> Runs:
    """Every policy on every day, a block of runs to a core.

    Each policy has one controller. They may differ in its parameters, the sign's limits, the
    demand and the drivers; all else is the first one's. `like` is an earlier run with the same
    cells, ramps and hours, which saves a fit from working those out again. `by_hour` multiplies
    the demand in each hour of a run of up to a day.
    """
    first, shape = policies[0], (len(policies), len(days))
    tables = like._tables.refitted(first) if like else RoadTables.of(first)
    tables = tables if by_hour is None else tables.with_demand_times(by_hour)
    layout, drive = layout_of(signs.pairing_of(first)), compiled.driver()
    plan = plan_for(policies, days, tables, layout)
    recordings, saved = zip(
        *(_recording(each, shape, tables, layout.size) for each in (save, also_save)), strict=True
    )
    finals = np.empty((layout.size + tables.rows, math.prod(shape)))

    def run_block(first_run: int) -> None:
        memory = aligned(len(finals), WIDTH)
        memory[[HALT_ROW, plan.step_row]] = 0.0

        def steps_done() -> float:
            return float(memory[plan.step_row, 0] / plan.steps * block_steps(first))

        with cancelling.in_kernel(memory, steps_done):
            drive(plan, first_run, memory, finals, *recordings)

    spread(run_block, range(0, finals.shape[1], WIDTH))
    series = saved[0] | saved[1]
    for name, values in series.items():
        if OUTPUTS[name].scale != 1:
            values *= OUTPUTS[name].scale
    return Runs(
        tables,
        finals[layout.size :].T.reshape(*shape, -1),
        math.ceil(plan.steps / plan.update_steps),
        tuple(each.freeway for each in policies),
        save.every,
        series,
        finals[layout.rows["clock"][0]["outcome"]].reshape(shape) != RUNNING,
    )


def arrival_luck(policy: Scenario, day: int) -> dict[int | None, Array]:
    """Gives each step's luck on the day with this `noise`, for a simulator that shares the days.

    The key is an on-ramp's section, or None for the entrance.
    """
    road = policy.freeway
    entrance, *others = draws.luck_rows(road)
    ramps = (index for index, section in enumerate(road.sections) if section.on_ramp)
    streams: dict[int | None, int] = {None: entrance}
    streams.update(zip(ramps, others[road.tolls :], strict=True))
    places = draws.luck_places(policy.rules_for(policy.controllers[0]).seed or 0, day)
    minutes = np.arange(steps_in(policy.run.minutes)) // STEPS_PER_MINUTE
    chance = policy.conditions.chance or 0.0
    return {
        source: chance * draws.normals().take(places[stream] + minutes, mode="wrap")
        for source, stream in streams.items()
    }


def _recording(
    save: Save, shape: tuple[int, int], tables: RoadTables, road_row: int
) -> tuple[Recording, dict[str, Array]]:
    """What the kernel fills, and a view of it for each name."""
    policies, days = shape
    chosen = list(range(days) if save.days is None else save.days)
    places = np.full(shape, -1)
    places[:, chosen] = np.arange(policies * len(chosen)).reshape(policies, len(chosen))
    rows = {name: OUTPUTS[name].rows(tables) for name in save.names}
    all_rows = road_row + np.concatenate([np.zeros(0, np.int64), *rows.values()], axis=None)
    times = math.ceil(tables.steps / save.every)
    values = np.empty((policies * len(chosen), times, len(all_rows)))
    views, start = {}, 0
    for name, own in rows.items():
        columns = values[..., start : start + own.size]
        views[name] = columns.reshape(policies, len(chosen), times, *own.shape)
        start += own.size
    return Recording(save.every, all_rows, places.ravel(), values), views
