"""From the kernel's sums to each day's figures, and to their means over the days."""

from dataclasses import dataclass

import numpy as np

from isc_core.engine.driver import Array
from isc_core.engine.freeway.runs import Runs
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR
from isc_core.model.objectives import FEDERAL_SHARE

NOTICEABLE_WAIT = 20  # vehicles
NOTICEABLE_QUEUE = 0.25  # miles


@dataclass(frozen=True)
class Figures:
    """Means over days of each day's figure. None with no express lane, or with no traffic."""

    vehicle_hours: float
    delay_hours: float
    revenue: float
    general_speed: float | None
    express_speed: float | None
    share_at_45_mph: float | None  # of the peak, in the worst zone
    meets_federal_standard: bool | None
    vehicles_arrived: float
    vehicles_left: float
    vehicles_remaining: float
    minutes_saved: float | None  # by taking the express lane all the way
    longest_queue: float  # miles, unbroken, in the general lanes
    bottleneck: int | None  # the section, from 1, that holds that queue up on most days
    highest_toll: float | None  # in any zone, on any day
    largest_jump: float | None  # in one update, likewise
    mean_jump: float | None
    days_queued_to_entrance: int
    days_queued_at_end: int


def _ratio(amount: Array, per: Array) -> Array:
    return np.divide(amount, per, out=np.full(np.shape(amount), np.nan), where=per > 0)


def _mean(values: Array) -> float:
    """On a few values, NumPy's own takes several times as long."""
    return float(values.sum()) / values.size


def vehicle_hours(runs: Runs) -> Array:
    on_road = sum(runs.sections(f"{group}_vehicle_sum").sum(axis=0) for group in GROUPS)
    return (on_road + runs.day("waiting_sum")) / STEPS_PER_HOUR


def delay_hours(runs: Runs) -> Array:
    miles = sum(runs.sections(f"{group}_mile_sum").sum(axis=0) for group in GROUPS)
    return vehicle_hours(runs) - miles / (STEPS_PER_HOUR * runs.course.road.v_free)


def revenue(runs: Runs) -> Array:
    return runs.zones("revenue_sum").sum(axis=0) / STEPS_PER_HOUR


def shares_at_45_mph(runs: Runs) -> Array:
    """(zones, policies, days)."""
    return 1 - runs.zones("slow_peak_steps") / runs.course.peak_steps


def worst_share(runs: Runs) -> Array:
    """(policies,); 1 on a road with no zone."""
    return shares_at_45_mph(runs).mean(axis=-1).min(axis=0, initial=1.0)


def figures_of(runs: Runs, policy: int = 0) -> Figures:
    course, has_zones = runs.course, runs.course.zones > 0

    def mean(daily: Array) -> float:
        return _mean(daily[policy])

    def mean_if_known(daily: Array) -> float | None:
        known = daily[policy][~np.isnan(daily[policy])]
        return _mean(known) if known.size else None

    def speed(group: str) -> float | None:
        sums = (runs.sections(f"{group}_{name}_sum").sum(axis=0) for name in ("mile", "vehicle"))
        return mean_if_known(_ratio(*sums))

    def most(name: str) -> float | None:
        return float(runs.zones(name)[:, policy].max()) if has_zones else None

    density = sum(runs.rows(course.cell_rows(f"{group}_rho")) for group in GROUPS)
    waiting = runs.day("at_entrance") + runs.sections("on_ramp").sum(axis=0)
    saved = _ratio(runs.zones("saved_sum"), runs.zones("inflow_sum"))
    unused = np.isnan(saved)
    saved = np.where(unused.all(axis=0), np.nan, saved.sum(axis=0, where=~unused))
    longest, share = runs.day("longest_queue")[policy], float(worst_share(runs)[policy])
    heads = np.minimum(runs.day("queue_head")[policy].astype(int), course.road.parts - 1)
    still_queued = (runs.day("queue") > NOTICEABLE_QUEUE) | (waiting > NOTICEABLE_WAIT)
    return Figures(
        vehicle_hours=mean(vehicle_hours(runs)),
        delay_hours=mean(delay_hours(runs)),
        revenue=mean(revenue(runs)),
        general_speed=speed("general"),
        express_speed=speed("express"),
        share_at_45_mph=share if has_zones else None,
        meets_federal_standard=share >= FEDERAL_SHARE if has_zones else None,
        vehicles_arrived=mean(runs.day("arrived_sum")) / STEPS_PER_HOUR,
        vehicles_left=mean(runs.day("left_sum")) / STEPS_PER_HOUR,
        vehicles_remaining=mean(np.einsum("c,cpd->pd", course.cell_miles, density) + waiting),
        minutes_saved=mean_if_known(60 * saved),
        longest_queue=_mean(longest),
        bottleneck=int(np.bincount(heads, longest).argmax()) + 1 if longest.any() else None,
        highest_toll=most("highest_toll"),
        largest_jump=most("largest_jump"),
        mean_jump=_mean(runs.zones("jump_sum")[:, policy]) / max(runs.updates - 1, 1)
        if has_zones
        else None,
        days_queued_to_entrance=int((runs.day("most_at_entrance")[policy] > NOTICEABLE_WAIT).sum()),
        days_queued_at_end=int(still_queued[policy].sum()),
    )
