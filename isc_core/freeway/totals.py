"""Each day's totals. Our model and SUMO both fill this, and every figure is worked out from it."""

from dataclasses import dataclass, fields

import numpy as np

from isc_core.arrays import Array
from isc_core.lazy import lazy
from isc_core.model.freeway.road import Freeway


def ratio(amount: Array, per: Array) -> Array:
    """NaN where there is nothing to divide by."""
    return np.divide(amount, per, out=np.full(np.shape(amount), np.nan), where=per > 0)


@dataclass(frozen=True)
class Totals:
    """Each array starts with the axes (policies, days), or with (days) for one policy."""

    roads: tuple[Freeway, ...]  # one a policy
    vehicle_hours: Array  # by lane group
    vehicle_miles: Array  # by lane group
    waiting_hours: Array  # at the entrance and on the ramps
    revenue: Array
    arrived: Array  # vehicles
    left: Array
    remaining: Array
    waiting_at_end: Array
    most_at_entrance: Array
    queue_at_end: Array  # miles, unbroken, in the general lanes
    longest_queue: Array
    queue_head: Array  # the section, from 0, that the longest queue waited to enter
    peak_express_miles: Array  # driven in an hour of the peaks
    peak_trip_hours: Array  # by lane group and time in the peaks, to drive the whole road
    transactions: Array  # trips in the express lane that pay
    # These are by class.
    passages: Array  # vehicles into the express lane, once a zone
    paid: Array
    gained_hours: Array
    # These are by zone.
    minutes_saved: Array  # the mean for those who took the express lane; NaN if none did
    share_at_speed: Array  # and then by peak: of its time, at the standard's speed
    carpools_only_hours: Array
    highest_toll: Array
    largest_jump: Array
    mean_jump: Array

    def of_policy(self, index: int) -> "Totals":
        arrays = (getattr(self, field.name)[index] for field in fields(self)[1:])
        return Totals(self.roads[index:][:1], *arrays)

    @lazy
    def hours(self) -> Array:
        return self.vehicle_hours.sum(axis=-1) + self.waiting_hours

    @lazy
    def delay_hours(self) -> Array:
        return self.hours - self.vehicle_miles.sum(axis=-1) / self.roads[0].v_free

    @property
    def mean_shares(self) -> Array:
        """By zone: `share_at_speed` as a mean over the days, in the worst peak."""
        return self.share_at_speed.mean(axis=-3).min(axis=-1)

    @property
    def daily_worst_share(self) -> Array:
        """Of one policy: each day's share, in the zone and peak that are worst over all days."""
        shares = self.share_at_speed.reshape(len(self.share_at_speed), -1)
        return shares[:, shares.mean(axis=0).argmin()]

    def _of_classes(self, name: str) -> Array:
        values = np.array([[getattr(each, name) for each in road.classes] for road in self.roads])
        return values[:, None] if self.passages.ndim == 3 else values

    @lazy
    def class_delay_hours(self) -> Array:
        """Cells do not track classes: each has its share of the delay, less what it gained."""
        if_none_gained = self.delay_hours + self.gained_hours.sum(axis=-1)
        return self._of_classes("share") * if_none_gained[..., None] - self.gained_hours

    @property
    def person_delay_hours(self) -> Array:
        return (self.class_delay_hours * self._of_classes("occupancy")).sum(axis=-1)

    @property
    def persons_arrived(self) -> Array:
        return self.arrived * (self._of_classes("share") * self._of_classes("occupancy")).sum(-1)

    @property
    def worst_share(self) -> Array:
        """1 on a road with no zone."""
        return self.mean_shares.min(axis=-1, initial=1.0)
