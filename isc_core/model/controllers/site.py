"""What a policy is told about the road when it proposes, searches or lists its settings."""

from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Array
from isc_core.model.days import Days
from isc_core.model.operations import Operations
from isc_core.model.road import Family

CENT = 0.01


@dataclass(frozen=True)
class Prices:
    """The tolls that a sign can show. Low ones get more of the unit interval: they matter more."""

    low: float
    high: float
    step: float

    def on_grid(self, tolls: Array) -> Array:
        return np.clip((np.round(tolls / self.step) * self.step).round(6), self.low, self.high)

    def at(self, shares: Array) -> Array:
        return self.on_grid(self.low + (self.high - self.low) * shares**2)

    def shares(self, tolls: Array) -> Array:
        return np.sqrt(np.clip((tolls - self.low) / max(self.high - self.low, CENT), 0, 1))


@dataclass(frozen=True, kw_only=True)
class Site:
    """A road, its signs and its days. Get one from `Scenario.site`."""

    family: Family
    tolls: int  # one for each zone or segment
    rules: Operations  # the scenario's, without any that a policy brings
    days: Days
    hours: float  # the length of the run
    critical_density: float  # veh/mi/lane, at which the express lane is as full as it should be
    jam_density: float  # veh/mi/lane

    @property
    def prices(self) -> Prices:
        low, high = self.rules.toll_range
        return Prices(min(max(low, 0.0), high), high, self.rules.toll_step or CENT)

    def within_limits(self, tolls: Array) -> Array:
        """Each of `tolls`, whose last axis is the zones, inside its own zone's limits."""
        return np.clip(tolls, *self.rules.limits)

    @property
    def update_minutes(self) -> float:
        return self.rules.update_minutes or 1.0

    @property
    def toll_headings(self) -> list[str]:
        return [f"Zone {zone + 1} toll" for zone in range(self.tolls)]
