"""SUMO's days as the same totals that the model gives."""

from collections.abc import Sequence

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.grid import Grid, peak_steps
from isc_core.freeway.signs import Timing
from isc_core.freeway.totals import Totals
from isc_core.model.freeway.cells import QUEUED_ABOVE
from isc_core.model.freeway.road import STEPS_PER_HOUR, STEPS_PER_MINUTE
from isc_core.scenario.schema import Scenario
from isc_core.tasks.sumo.day import Record
from isc_core.tasks.sumo.detectors import cells_of_zones, counted_speeds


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
    heads = np.minimum(unbroken.argmax(axis=1) + 1, len(sections) - 1)
    return unbroken.max(axis=1), sections[heads]


def _in_the_peaks(
    policy: Scenario, miles: Array, vehicle_steps: Array, steps: int
) -> dict[str, Array]:
    """By the minute: over ten seconds, a count of whole vehicles says too little.

    The sums are (days, minutes, groups, cells).
    """
    road, peaks = policy.freeway, peak_steps(policy.conditions, steps)
    in_zone, firsts = cells_of_zones(road), range(0, steps, STEPS_PER_MINUTE)
    by_peak, in_any = (
        np.add.reduceat(each, firsts, axis=-1) for each in (peaks, peaks.any(axis=0))
    )
    driven, present = (in_zone @ each[:, :, 1].swapaxes(1, 2) for each in (miles, vehicle_steps))
    speeds = counted_speeds(road, driven, present)
    hours = Grid.of(road).miles / counted_speeds(road, miles, vehicle_steps)
    hours[:, :, 1] = np.where(in_zone.any(axis=0), hours[:, :, 1], hours[:, :, 0])
    hourly = miles[:, :, 1].sum(axis=-1) * STEPS_PER_HOUR / np.diff([*firsts, steps])
    return {
        "share_at_speed": (speeds >= road.standard_speed) @ by_peak.T / by_peak.sum(axis=1),
        "peak_express_miles": hourly @ in_any / in_any.sum(),
        "peak_trip_hours": hours.sum(axis=-1).swapaxes(1, 2)[..., in_any > 0],
    }


def totals_of(policy: Scenario, days: Sequence[Record]) -> Totals:
    def daily(name: str) -> Array:
        return np.array([getattr(day, name) for day in days], float)

    queues, posted = [_queues(policy, day) for day in days], daily("posted")
    jumps = np.nan_to_num(np.abs(np.diff(posted, axis=1, prepend=posted[:, :1])))
    steps, (passages, paid, gained) = posted.shape[1], daily("by_class").swapaxes(0, 1)
    return Totals(
        roads=(policy.freeway,),
        vehicle_hours=daily("vehicle_steps").sum(axis=(1, 3)) / STEPS_PER_HOUR,
        vehicle_miles=daily("miles").sum(axis=(1, 3)),
        waiting_hours=daily("waiting_steps") / STEPS_PER_HOUR,
        revenue=paid.sum(axis=1),
        transactions=daily("transactions"),
        passages=passages,
        paid=paid,
        gained_hours=gained,
        arrived=daily("arrived"),
        left=daily("left"),
        remaining=daily("remaining"),
        waiting_at_end=daily("waiting_at_end"),
        most_at_entrance=daily("at_entrance").max(axis=1),
        queue_at_end=np.array([miles[-1] for miles, _ in queues]),
        longest_queue=np.array([miles.max() for miles, _ in queues]),
        queue_head=np.array([heads[miles.argmax()] for miles, heads in queues]),
        minutes_saved=daily("saved_minutes"),
        carpools_only_hours=daily("carpools_only_steps") / STEPS_PER_HOUR,
        highest_toll=np.nan_to_num(posted).max(axis=1),
        largest_jump=jumps.max(axis=1),
        mean_jump=jumps.sum(axis=1) / max((steps - 1) // Timing.of(policy).update_steps, 1),
        **_in_the_peaks(policy, daily("miles"), daily("vehicle_steps"), steps),
    )
