"""Each day's totals. Our model and SUMO both fill this, and every figure is worked out from it."""

from dataclasses import dataclass, replace

import numpy as np

from isc_core.engine.driver import Array


def ratio(amount: Array, per: Array) -> Array:
    """NaN where there is nothing to divide by."""
    return np.divide(amount, per, out=np.full(np.shape(amount), np.nan), where=per > 0)


@dataclass(frozen=True)
class Totals:
    """Each array starts with the axes (policies, days), or with (days) for one policy."""

    v_free: float  # mph: delay is counted against it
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
    # These are by zone.
    minutes_saved: Array  # the mean for those who took the express lane; NaN if none did
    share_at_speed: Array  # of the peak, at the standard's speed
    highest_toll: Array
    largest_jump: Array
    mean_jump: Array

    def of_policy(self, index: int) -> "Totals":
        arrays = {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, **{name: each[index] for name, each in arrays.items()})

    @property
    def hours(self) -> Array:
        return self.vehicle_hours.sum(axis=-1) + self.waiting_hours

    @property
    def delay_hours(self) -> Array:
        return self.hours - self.vehicle_miles.sum(axis=-1) / self.v_free

    @property
    def mean_shares(self) -> Array:
        """`share_at_speed` as a mean over the days."""
        return self.share_at_speed.mean(axis=-2)

    @property
    def worst_share(self) -> Array:
        """1 on a road with no zone."""
        return self.mean_shares.min(axis=-1, initial=1.0)
