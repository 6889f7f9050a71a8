"""The days that policies are run on."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from isc_core.model.days import Incident


@dataclass(frozen=True)
class Outage:
    zone: int
    hours: tuple[float, float]  # in the run


@dataclass(frozen=True)
class Day:
    z: float = 0.0  # how heavy it is, in standard deviations of the scenario's variation
    noise: int = 0  # days with the same number and seed have the same sensor noise and chance
    incidents: tuple[Incident, ...] = ()  # beside the scenario's own
    outage: Outage | None = None

    def demand_factor(self, variation: float) -> float:
        return math.exp(variation * self.z - variation**2 / 2)


def even_days(count: int) -> list[Day]:
    """From the lightest to the heaviest, at evenly spaced quantiles."""
    quantile = NormalDist().inv_cdf
    return [Day(quantile((day + 0.5) / count), day) for day in range(count)]
