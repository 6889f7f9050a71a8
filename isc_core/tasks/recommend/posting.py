"""What a policy puts on the signs: whether it rests on its cap, or is dear on a free road."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array, Stored
from isc_core.freeway.days import Day, even_days
from isc_core.freeway.figures import NOTICEABLE_QUEUE
from isc_core.freeway.runs import Save, run_days
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.freeway.road import STEPS_PER_HOUR, STEPS_PER_MINUTE
from isc_core.scenario.schema import Scenario

Mask = NDArray[np.bool_]
DAYS = 16
_MOST_SAMPLES = 300  # of a day
_NEARLY_ALWAYS = 0.97  # of a slot's time, over the days
_AT_THE_CAP = 0.98  # of the highest toll
_LITTLE_MORE = 0.25  # $ a zone above the lowest toll
_OFTEN = 0.1  # of the priced time


@dataclass(frozen=True)
class Posting:
    lowest_toll: float
    highest_tolls: list[float]  # by zone
    highest_trip: float  # through every zone
    share_at_cap: list[float]  # by zone, of the priced time
    free_road_trip: float | None  # the mean through every zone; None if the road is never free
    lowest_trip: float  # that the signs could show
    hours: Stored  # from the run's start
    mean_trip: Stored  # at those times

    @property
    def is_dear_on_a_free_road(self) -> bool:
        if self.free_road_trip is None:
            return False
        return self.free_road_trip - self.lowest_trip > _LITTLE_MORE * len(self.share_at_cap)

    @property
    def zones_at_cap(self) -> list[int]:
        """Counted from 1."""
        return [zone for zone, share in enumerate(self.share_at_cap, 1) if share >= _OFTEN]


@dataclass(frozen=True)
class _Samples:
    hours: Array  # from the run's start
    tolls: Array  # (days, times, zones)
    is_free: Mask  # (days, times): there is no queue, and the express lane is at speed

    @classmethod
    def of(cls, policy: Scenario, days: Sequence[Day]) -> "_Samples":
        every = STEPS_PER_MINUTE * int(np.ceil(policy.run.minutes / _MOST_SAMPLES))
        saved = run_days([policy], days, Save(["toll", "queue", "express_speed"], every)).saved
        is_at_speed = (saved["express_speed"][0] >= policy.freeway.standard_speed).all(axis=-1)
        is_free = is_at_speed & (saved["queue"][0] < NOTICEABLE_QUEUE)
        last_steps = every * np.arange(1, is_free.shape[1] + 1) - 1
        hours = np.minimum(last_steps, policy.run.hours * STEPS_PER_HOUR - 1) / STEPS_PER_HOUR
        return cls(hours, saved["toll"][0], is_free)

    def slots(self, starts: Array) -> NDArray[np.intp]:
        """The slot that each time lies in."""
        return np.searchsorted(starts, self.hours % 24, "right") - 1


def lowest_tolls(scenario: Scenario) -> Array:
    return scenario.site.within_limits(np.zeros(scenario.highway.tolls))


def free_slots(scenario: Scenario, starts: Array) -> Mask:
    """Says of each slot whether the road flows freely in it, even under the lowest toll.

    The slots begin at `starts`, in hours from the run's start.
    """
    cheapest = FixedToll(toll=tuple(lowest_tolls(scenario).tolist()))
    samples = _Samples.of(scenario.under(cheapest), even_days(DAYS))
    slots = samples.slots(starts)
    free = np.bincount(slots, samples.is_free.mean(axis=0), len(starts))
    counts = np.bincount(slots, minlength=len(starts))
    return (free >= _NEARLY_ALWAYS * counts) & (counts > 0)


def posting_of(policy: Scenario, days: Sequence[Day], starts: Array, is_free: Mask) -> Posting:
    """`is_free` is the answer of `free_slots` for these `starts`."""
    samples = _Samples.of(policy, days)
    rules = policy.rules_for(policy.controllers[0])
    is_priced = rules.is_priced((policy.conditions.start_hour + samples.hours) % 24)
    priced = samples.tolls[:, is_priced] if is_priced.any() else 0 * samples.tolls
    is_at_cap = (priced > 0) & (priced >= _AT_THE_CAP * np.array(rules.limits[1]))
    trips = samples.tolls.sum(axis=-1)
    # The hours before the first queue count on their own, so that a cheap evening hides nothing.
    opening = np.logical_and.accumulate(is_free)
    means = []
    for chosen in (is_free, opening):
        counted = samples.is_free & chosen[samples.slots(starts)] & is_priced
        if counted.any():
            means.append(float(trips[counted].mean()))
    return Posting(
        lowest_toll=float(priced.min()),
        highest_tolls=priced.max(axis=(0, 1)).tolist(),
        highest_trip=float(trips.max()),
        share_at_cap=is_at_cap.mean(axis=(0, 1)).tolist(),
        free_road_trip=max(means, default=None),
        lowest_trip=float(lowest_tolls(policy).sum()),
        hours=samples.hours + 1 / STEPS_PER_HOUR,
        mean_trip=trips.mean(axis=0),
    )
