"""How the delay differs from day to day, as measured and as modelled."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.days import Day, even_days
from isc_core.tasks.build.daily import Daily
from isc_core.tasks.build.sections import SectionPlan

FEWEST_DAYS = 5
_TAIL = 0.05
_LEAST_DELAY = 0.05  # of the hours driven: a smaller delay is lost in the detectors' errors


@dataclass(frozen=True)
class Spread:
    """Vehicle-hours of delay in a day, in the hours and lanes that were counted."""

    light: float
    mean: float
    heavy: float

    @classmethod
    def of(cls, delays: Array, days: Sequence[Day], tail: float) -> "Spread":
        """`days` rise, and say at which quantiles the sorted `delays` lie."""
        edge = NormalDist().inv_cdf(tail)
        light, heavy = np.interp([edge, -edge], [day.z for day in days], np.sort(delays))
        return cls(float(light), float(delays.mean()), float(heavy))

    @property
    def ends(self) -> Array:
        return np.array([self.light, self.heavy])


@dataclass(frozen=True)
class Spreads:
    tail: float  # the share of days that are lighter than the light one
    measured: Spread
    modelled: Spread
    scale: float  # the hours of delay that a difference is judged against

    @property
    def misses(self) -> Array:
        return (self.modelled.ends - self.measured.ends) / self.scale


class MeasuredDelays:
    """The delay of each of some days, over the sections that the stations speak for."""

    def __init__(self, plan: SectionPlan, daily: Daily, miles: Array) -> None:
        self._miles = miles
        self._vehicles = np.nan_to_num(plan.of_groups(daily.vehicles))  # (groups, days, sections)
        self._hours = np.nan_to_num(plan.of_groups(daily.hours))
        self._is_counted = self._vehicles.any(axis=1, keepdims=True)
        self._days = even_days(len(daily.days))

    def by_day(self, v_free: float) -> Array:
        return self.at_stations(self._vehicles, self._hours, v_free)

    def at_stations(self, vehicles: Array, hours: Array, v_free: float) -> Array:
        """Gives each day's delay from its totals, which are (groups, days, sections)."""
        return ((hours - vehicles / v_free) * self._is_counted).sum(axis=0) @ self._miles

    def beside(self, delays: Array, days: Sequence[Day], v_free: float) -> Spreads | None:
        """Takes the model's delay on each of `days`. Too few measured days show no spread."""
        if len(self._days) < FEWEST_DAYS:
            return None
        tail = max(_TAIL, 0.5 / len(self._days))
        measured = Spread.of(self.by_day(v_free), self._days, tail)
        modelled = Spread.of(delays, days, tail)
        driven = float(self._hours.sum(axis=0).mean(axis=0) @ self._miles)
        return Spreads(tail, measured, modelled, max(measured.mean, _LEAST_DELAY * driven, 1.0))
