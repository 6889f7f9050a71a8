"""A policy's figures, as means of its days' totals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.totals import Totals, ratio
from isc_core.model.freeway.road import GROUPS
from isc_core.wording import whole_dollars, yes_or_no

MEETS_STANDARD = "Meets the speed standard"  # a column's heading
NOTICEABLE_WAIT = 20  # vehicles
NOTICEABLE_QUEUE = 0.25  # miles
_QUANTILES = np.array([0.5, 0.95])
_INDICES = [f"{group}_{which}_index" for group in GROUPS for which in ("median", "95th")]
_BY_CLASS = ("passages", "paid", "gained_hours", "class_delay_hours")


@dataclass(frozen=True)
class Figures:
    """Means over days of each day's figure. None with no express lane, or with no traffic."""

    vehicle_hours: float
    delay_hours: float
    revenue: float
    general_speed: float | None
    express_speed: float | None
    share_at_45_mph: float | None  # at the `standard_speed`, in the worst zone's worst peak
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
    standard_speed: float
    persons_arrived: float
    person_delay_hours: float
    express_flow: float | None  # veh/h in the peaks, over the zones' miles
    transactions: float
    # A trip's time in the peaks over its free-flow time. None where it was not recorded.
    general_median_index: float | None
    general_95th_index: float | None
    express_median_index: float | None
    express_95th_index: float | None
    carpools_only_minutes: list[float]  # by zone
    # By class.
    passages: list[float]
    paid: list[float]
    gained_hours: list[float]
    class_delay_hours: list[float]

    def in_brief(self) -> dict[str, str]:
        """The chief figures, worded, under their headings."""
        return {
            "Delay (hours)": f"{self.delay_hours:,.0f}",
            "Revenue": whole_dollars(self.revenue),
            MEETS_STANDARD: yes_or_no(self.meets_federal_standard),
        }


def _mean(values: Array) -> float:
    """On a few values, NumPy's own takes several times as long."""
    return float(values.sum()) / values.size


def _mean_if_known(daily: Array) -> float | None:
    known = daily[~np.isnan(daily)]
    return _mean(known) if known.size else None


def figures_of(days: Totals) -> Figures:
    """Of one policy."""
    has_zones, share = days.highest_toll.size > 0, float(days.worst_share)
    general_speed, express_speed = ratio(days.vehicle_miles, days.vehicle_hours).T
    unused = np.isnan(days.minutes_saved)
    saved = days.minutes_saved.sum(axis=-1, where=~unused)[~unused.all(axis=-1)]
    miles_by_head = np.bincount(days.queue_head.astype(int), days.longest_queue)
    still_queued = (days.queue_at_end > NOTICEABLE_QUEUE) | (days.waiting_at_end > NOTICEABLE_WAIT)
    (road,), trips = days.roads, days.peak_trip_hours
    zone_miles = sum(each.length for each in road.sections if each.express_lanes)
    indices: Any = dict.fromkeys(_INDICES)
    for group, names in enumerate((_INDICES[:2], _INDICES[2:])[: trips.size and 1 + has_zones]):
        hours = np.sort(trips[:, group], axis=None)
        at = np.interp(_QUANTILES * (len(hours) - 1), np.arange(len(hours)), hours)
        indices |= zip(names, (at * road.v_free / road.miles).tolist(), strict=True)
    return Figures(
        vehicle_hours=_mean(days.hours),
        delay_hours=_mean(days.delay_hours),
        revenue=_mean(days.revenue),
        general_speed=_mean_if_known(general_speed),
        express_speed=_mean_if_known(express_speed),
        share_at_45_mph=share if has_zones else None,
        meets_federal_standard=share >= road.standard_share if has_zones else None,
        vehicles_arrived=_mean(days.arrived),
        vehicles_left=_mean(days.left),
        vehicles_remaining=_mean(days.remaining),
        minutes_saved=_mean_if_known(saved),
        longest_queue=_mean(days.longest_queue),
        bottleneck=int(miles_by_head.argmax()) + 1 if miles_by_head.any() else None,
        highest_toll=float(days.highest_toll.max()) if has_zones else None,
        largest_jump=float(days.largest_jump.max()) if has_zones else None,
        mean_jump=_mean(days.mean_jump) if has_zones else None,
        days_queued_to_entrance=int((days.most_at_entrance > NOTICEABLE_WAIT).sum()),
        days_queued_at_end=int(still_queued.sum()),
        standard_speed=road.standard_speed,
        persons_arrived=_mean(days.persons_arrived),
        person_delay_hours=_mean(days.person_delay_hours),
        express_flow=_mean(days.peak_express_miles) / zone_miles if has_zones else None,
        transactions=_mean(days.transactions),
        carpools_only_minutes=(60 * days.carpools_only_hours.mean(axis=0)).tolist(),
        **indices,
        **{
            name: (getattr(days, name).sum(axis=0) / len(days.revenue)).tolist()
            for name in _BY_CLASS
        },
    )
