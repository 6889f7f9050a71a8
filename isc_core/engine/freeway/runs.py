"""Runs policies on days by packing them into the kernel's lanes, a block to a core."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from isc_core.engine import leash
from isc_core.engine.cores import spread
from isc_core.engine.driver import Array
from isc_core.engine.freeway import kernels, signs
from isc_core.engine.freeway import memory as at
from isc_core.engine.freeway.course import Course, course_of
from isc_core.engine.freeway.days import Day, Events, incident_events, outage_events, slot_events
from isc_core.engine.freeway.driver import Indices, Plan, Recording
from isc_core.engine.freeway.work import block_steps
from isc_core.engine.layout import RUNNING, WIDTH, Layout, aligned, layout_of
from isc_core.engine.leash import HALT_ROW
from isc_core.model.freeway import drivers
from isc_core.model.freeway.road import GROUPS
from isc_core.model.signals import SENSED
from isc_core.scenario.schema import Scenario

_NORMALS = 65_537  # a prime, so that a long run does not meet the same noise at each update
_BY_LANE = ("demand", *drivers.FIELDS)


@dataclass(frozen=True)
class Watch:
    """Rows of the road's memory to record every so many steps, on these days or on all."""

    rows: Sequence[int] | Indices
    every: int  # whole minutes' steps
    days: Sequence[int] | None = None


_NOTHING = Watch((), 1, ())


@dataclass(frozen=True)
class Runs:
    """The memory after the last step. What is read from it ends in the axes (policies, days)."""

    course: Course
    layout: Layout
    updates: int
    finals: Array
    recorded: tuple[Array, ...]  # for each watch: (policies, days, times, rows)

    def rows(self, rows: Any) -> Array:
        return self.finals[self.layout.size + rows]

    def day(self, name: str) -> Array:
        return self.rows(at.DAY.at(0, name))

    def zones(self, name: str) -> Array:
        return self.finals[self.layout.size :][at.ZONE.column(self.course.zones, name)]

    def sections(self, name: str) -> Array:
        return self.finals[self.layout.size :][at.SECTION.column(self.course.road.parts, name)]

    @property
    def given_up(self) -> Any:
        """Where the controller's own equations ran away, so that it stopped learning."""
        return self.finals[self.layout.rows["clock"][0]["outcome"]] != RUNNING


def sharing_blocks(policies: Sequence[Scenario]) -> list[list[int]]:
    """The places of those policies that `run_days` can take together."""
    groups = defaultdict(list)
    for index, each in enumerate(policies):
        road = each.freeway.model_copy(update=dict.fromkeys(_BY_LANE))
        seed = each.rules_for(each.controllers[0]).seed
        shared = signs.pairing_of(each), signs.Timing.of(each), seed, each.run.minutes, each.days
        groups[road, shared].append(index)
    return list(groups.values())


def run_days(
    policies: Sequence[Scenario],
    days: Sequence[Day],
    first_watch: Watch = _NOTHING,
    second_watch: Watch = _NOTHING,
    course: Course | None = None,
) -> Runs:
    """Each scenario has one controller. They may differ in its parameters, the sign's limits, the
    demand and the drivers; all else is the first one's."""
    course, layout = course or course_of(policies[0]), layout_of(signs.pairing_of(policies[0]))
    plan, drive = _plan(policies, days, course, layout), kernels.compiled_driver()
    recordings = [
        _recording(watch, len(policies), len(days), course, layout)
        for watch in (first_watch, second_watch)
    ]
    finals = np.empty((layout.size + course.rows, len(policies) * len(days)))

    def run_block(first: int) -> None:
        memory = aligned(len(finals), WIDTH)
        memory[[HALT_ROW, plan.step_row]] = 0.0

        def steps_done() -> float:
            return float(memory[plan.step_row, 0] / plan.steps * block_steps(policies[0]))

        with leash.in_kernel(memory, steps_done):
            drive(plan, first, memory, finals, *recordings)

    spread(run_block, range(0, finals.shape[1], WIDTH))
    recorded = (
        each.values.reshape(
            len(policies), len(each.values) // len(policies), *each.values.shape[1:]
        )
        for each in recordings
    )
    updates = math.ceil(course.steps / plan.update_steps)
    return Runs(
        course, layout, updates, finals.reshape(-1, len(policies), len(days)), tuple(recorded)
    )


def _recording(watch: Watch, policies: int, days: int, course: Course, layout: Layout) -> Recording:
    chosen = list(range(days) if watch.days is None else watch.days)
    slots = np.full((policies, days), -1)
    slots[:, chosen] = np.arange(policies * len(chosen)).reshape(policies, len(chosen))
    shape = policies * len(chosen), math.ceil(course.steps / watch.every), len(watch.rows)
    rows = layout.size + np.array(watch.rows, np.int64)
    return Recording(watch.every, rows, slots.ravel(), np.empty(shape))


@cache
def _normals() -> Array:
    return np.random.default_rng(0).standard_normal(_NORMALS)


@lru_cache(maxsize=4096)
def _noise_place(seed: int, day: int) -> int:
    return int(np.random.SeedSequence([seed, day]).generate_state(1)[0] % _NORMALS)


def _plan(
    policies: Sequence[Scenario], days: Sequence[Day], course: Course, layout: Layout
) -> Plan:
    first, timing, start = policies[0], signs.Timing.of(policies[0]), layout.size
    zones, seed = range(first.highway.tolls), first.rules_for(first.controllers[0]).seed or 0
    columns = np.zeros((len(policies), start + course.rows))
    columns[:, :start] = [signs.column(each, timing) for each in policies]
    columns[:, [start + at.DAY.at(0, name) for name in _BY_LANE]] = [
        [getattr(each.highway, name) for name in _BY_LANE] for each in policies
    ]
    for group in GROUPS:
        every_section = np.arange(course.road.parts + 1)
        columns[:, start + at.SECTION.at(every_section, f"{group}_capacity_left")] = 1.0
    own = first.conditions.incidents
    daily = incident_events(own, start)
    events = [slot_events(each, layout) for each in policies] + [
        (incident_events(own + day.incidents, start) if day.incidents else daily)
        | outage_events(day.outage, first, layout)
        for day in days
    ]
    advance, update = signs.addresses(signs.pairing_of(first)) if zones else (0, 0)

    def indices(values: Any) -> Indices:
        return np.array(list(values), np.int64)

    return Plan(
        **kernels.road_addresses(),  # type: ignore[arg-type]
        **_event_table(events),
        advance=advance,
        update=update,
        steps=course.steps,
        update_steps=int(timing.update_steps),
        average_steps=int(timing.average_steps),
        noise=timing.noise,
        numbers=course.numbers,
        profile_places=course.profile_places,
        profiles=course.profiles,
        columns=columns,
        road_row=start,
        step_row=start + at.DAY.at(0, "step"),
        demand_row=start + at.DAY.at(0, "demand"),
        demand_factors=np.array(
            [day.demand_factor(first.conditions.variation or 0) for day in days]
        ),
        normals=_normals(),
        noise_places=indices(_noise_place(seed, day.noise) if timing.noise else 0 for day in days),
        sensed_rows=indices(start + at.ZONE.at(z, f"{name}_sum") for z in zones for name in SENSED),
        reading_rows=indices(layout.rows["readings"][z][name] for z in zones for name in SENSED),
        sign_toll_rows=indices(layout.rows["sign"][z]["toll"] for z in zones),
        posted_rows=indices(start + at.ZONE.at(z, "posted") for z in zones),
    )


def _event_table(owners: list[Events]) -> dict[str, Any]:
    keys = sorted(set().union(*owners))
    place = {key: index for index, key in enumerate(keys)}
    values = np.full((len(keys), len(owners)), np.nan)
    for owner, events in enumerate(owners):
        if events:
            values[[place[key] for key in events], owner] = list(events.values())
    steps, rows = np.array(keys, np.int64).reshape(-1, 2).T.copy()
    return {"event_steps": steps, "event_rows": rows, "event_values": values}
