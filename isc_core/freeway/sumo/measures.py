"""SUMO's days as the same totals that the model gives."""

from collections.abc import Sequence

import numpy as np

from isc_core.engine.driver import Array
from isc_core.freeway.grid import Grid
from isc_core.freeway.sumo.day import Record
from isc_core.freeway.totals import Totals
from isc_core.model.freeway.cells import QUEUED_ABOVE
from isc_core.model.freeway.road import STEPS_PER_HOUR, STEPS_PER_MINUTE
from isc_core.scenario.schema import Scenario


def _queues(policy: Scenario, day: Record) -> tuple[Array, Array]:
    """By the minute: the longest unbroken queue, and the section that holds it up."""
    road, grid = policy.freeway, Grid.of(policy.freeway)
    cell_miles, sections = grid.miles, grid.section_of
    critical = np.array(
        [road.capacity(s, "general") * s.general_lanes / road.v_capacity for s in road.sections]
    )
    density = day.vehicle_steps[:, 0] / (STEPS_PER_MINUTE * cell_miles)
    queued = density > QUEUED_ABOVE * critical[sections]
    miles = np.cumsum(queued * cell_miles, axis=1)
    unbroken = miles - np.maximum.accumulate(np.where(queued, 0, miles), axis=1)
    return unbroken.max(axis=1), sections[
        np.minimum(unbroken.argmax(axis=1) + 1, len(sections) - 1)
    ]


def totals_of(policy: Scenario, days: Sequence[Record]) -> Totals:
    def daily(name: str) -> Array:
        return np.array([getattr(day, name) for day in days], float)

    queues, posted = [_queues(policy, day) for day in days], daily("posted")
    jumps = np.abs(np.diff(posted, axis=1, prepend=posted[:, :1]))
    return Totals(
        v_free=policy.freeway.v_free,
        vehicle_hours=daily("vehicle_steps").sum(axis=(1, 3)) / STEPS_PER_HOUR,
        vehicle_miles=daily("miles").sum(axis=(1, 3)),
        waiting_hours=daily("waiting_steps") / STEPS_PER_HOUR,
        revenue=daily("revenue"),
        arrived=daily("arrived"),
        left=daily("left"),
        remaining=daily("remaining"),
        waiting_at_end=daily("waiting_at_end"),
        most_at_entrance=daily("at_entrance").max(axis=1),
        queue_at_end=np.array([miles[-1] for miles, _ in queues]),
        longest_queue=np.array([miles.max() for miles, _ in queues]),
        queue_head=np.array([heads[miles.argmax()] for miles, heads in queues]),
        minutes_saved=daily("saved_minutes"),
        share_at_speed=daily("share_at_45_mph"),
        highest_toll=posted.max(axis=1),
        largest_jump=jumps.max(axis=1),
        mean_jump=jumps.sum(axis=1) / max(posted.shape[1] - 1, 1),
    )
