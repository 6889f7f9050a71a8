"""SUMO's days in the model's own figures."""

from collections.abc import Sequence

import numpy as np

from isc_core.analysis.freeway.figures import NOTICEABLE_QUEUE, NOTICEABLE_WAIT, Figures
from isc_core.engine.driver import Array
from isc_core.engine.freeway.course import course_of
from isc_core.model.freeway.cells import QUEUED_ABOVE
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, STEPS_PER_MINUTE
from isc_core.model.objectives import FEDERAL_SHARE
from isc_core.scenario.schema import Scenario
from isc_core.sumo.day import Record


def _queues(policy: Scenario, day: Record) -> tuple[Array, Array]:
    """By the minute: the longest unbroken queue, and the section that holds it up."""
    road, cell_miles = policy.freeway, course_of(policy).cell_miles
    sections = np.repeat(np.arange(road.parts), [road.cells_in(each) for each in road.sections])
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


def figures_of(policy: Scenario, days: Sequence[Record]) -> Figures:
    steps, miles = (
        np.array([getattr(d, name).sum(axis=(0, 2), dtype=float) for d in days])
        for name in ("vehicle_steps", "miles")
    )
    hours = (steps.sum(axis=1) + [day.waiting_steps for day in days]) / STEPS_PER_HOUR
    queues, has_zones = [_queues(policy, day) for day in days], policy.highway.tolls > 0
    longest = np.array([lengths.max() for lengths, _ in queues])
    heads = [int(places[lengths.argmax()]) for lengths, places in queues]
    posted = np.array([day.posted for day in days])
    jumps = np.abs(np.diff(posted, axis=1, prepend=posted[:, :1]))
    share = float(np.mean([day.share_at_45_mph for day in days], axis=0).min(initial=1.0))
    saved = [np.nansum(day.saved_minutes) for day in days if np.isfinite(day.saved_minutes).any()]

    def speed(group: str) -> float | None:
        driven, spent = miles[:, GROUPS.index(group)], steps[:, GROUPS.index(group)]
        return (
            float(STEPS_PER_HOUR * np.mean(driven[spent > 0] / spent[spent > 0]))
            if spent.any()
            else None
        )

    def mean(name: str) -> float:
        return float(np.mean([getattr(day, name) for day in days]))

    return Figures(
        vehicle_hours=float(hours.mean()),
        delay_hours=float(np.mean(hours - miles.sum(axis=1) / policy.freeway.v_free)),
        revenue=mean("revenue"),
        general_speed=speed("general"),
        express_speed=speed("express"),
        share_at_45_mph=share if has_zones else None,
        meets_federal_standard=share >= FEDERAL_SHARE if has_zones else None,
        vehicles_arrived=mean("arrived"),
        vehicles_left=mean("left"),
        vehicles_remaining=mean("remaining"),
        minutes_saved=float(np.mean(saved)) if saved else None,
        longest_queue=float(longest.mean()),
        bottleneck=int(np.bincount(heads, longest).argmax()) + 1 if longest.any() else None,
        highest_toll=float(posted.max()) if has_zones else None,
        largest_jump=float(jumps.max()) if has_zones else None,
        mean_jump=float(jumps.sum(axis=1).mean()) / max(posted.shape[1] - 1, 1)
        if has_zones
        else None,
        days_queued_to_entrance=sum(bool(day.at_entrance.max() > NOTICEABLE_WAIT) for day in days),
        days_queued_at_end=sum(bool(lengths[-1] > NOTICEABLE_QUEUE) for lengths, _ in queues),
    )
