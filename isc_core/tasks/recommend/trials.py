"""Random days, and how policies do on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from isc_core.arrays import Array
from isc_core.freeway.days import Day
from isc_core.freeway.race import GOAL_FIGURES, Goal
from isc_core.freeway.runs import run_days
from isc_core.model.days import Incident
from isc_core.model.freeway.road import Freeway
from isc_core.scenario.schema import Scenario

INCIDENT_MINUTES = (15, 45)
INCIDENT_CUT = (0.15, 0.4)  # of the general lanes' capacity: from a shoulder to a lane and more
_RUNS_AT_ONCE = 512  # bounds the memory
# A point of the peak that is missed weighs as much as this many percent of the goal.
_SHORTFALL_WEIGHT = 8.0


def random_days(
    scenario: Scenario, count: int, incidents: float, random: np.random.Generator
) -> list[Day]:
    """One from each of `count` equally likely bands of demand, so that few days cover them all.

    The incidents' times are spread over the run in the same way.
    """
    road = scenario.freeway
    weights = np.diff(road.edges) / road.miles
    crashes: list[list[Incident]] = [[] for _ in range(count)]
    unlucky = random.integers(count, size=int(incidents * count + random.random()))
    for band, day in enumerate(unlucky):
        crashes[day].append(
            Incident(
                start_minutes=(band + random.random()) / len(unlucky) * scenario.run.minutes,
                minutes=random.uniform(*INCIDENT_MINUTES),
                capacity_cut=random.uniform(*INCIDENT_CUT),
                segment=int(random.choice(road.parts, p=weights)) + 1,
            )
        )
    heaviness = ndtri((np.arange(count) + random.uniform(1e-9, 1, count)) / count).tolist()
    noises = random.integers(2**31, size=count).tolist()
    return [
        Day(z, noise, tuple(own)) for z, noise, own in zip(heaviness, noises, crashes, strict=True)
    ]


@dataclass(frozen=True)
class Scores:
    """Means over days, for each policy."""

    delay: Array  # in person-hours if that is the goal
    revenue: Array
    shares: Array  # (policies, zones): of the peak at 45 mph

    @property
    def share(self) -> Array:
        return self.shares.min(axis=1)


@dataclass(frozen=True)
class Judge:
    """Scores policies for a goal. Each has one controller, and all of one call are of one kind."""

    scenario: Scenario
    goal: Goal | None  # None asks for nothing but the standard
    standard: float
    incidents: float  # a day
    random: np.random.Generator
    spend: Callable[[int], None]  # is told of each batch of runs; it may raise to stop the work
    other_roads: tuple[Freeway, ...] = ()  # on which the standard must hold too

    def days(self, count: int) -> list[Day]:
        return random_days(self.scenario, count, self.incidents, self.random)

    def scores(self, policies: Sequence[Scenario], days: Sequence[Day]) -> Scores:
        first = self._scores(policies, days)
        others = [
            self._scores([each.copy_with(highway=road) for each in policies], days)
            for road in self.other_roads
        ]
        shares = np.min([each.shares for each in (first, *others)], axis=0)
        return Scores(first.delay, first.revenue, shares)

    def _scores(self, policies: Sequence[Scenario], days: Sequence[Day]) -> Scores:
        parts, at_once = [], max(_RUNS_AT_ONCE // len(days), 1)
        delay = "people" if self.goal == "people" else "delay"
        for start in range(0, len(policies), at_once):
            runs = run_days(policies[start : start + at_once], days)
            totals, failed = runs.totals, runs.given_up.any(axis=1, keepdims=True)
            lost, shares = (
                getattr(totals, GOAL_FIGURES[delay]),
                np.where(failed, 0.0, totals.mean_shares),
            )
            parts.append((lost.mean(axis=1), totals.revenue.mean(axis=1), shares))
            self.spend(runs.given_up.size)
        return Scores(*map(np.concatenate, zip(*parts, strict=True)))

    def costs(self, scores: Scores) -> Array:
        """Like a logarithm, so that a difference is a share of the goal on a road of any size."""
        if self.goal is None:
            return -scores.shares.mean(axis=1)
        return np.arcsinh(-scores.revenue if self.goal == "revenue" else scores.delay)

    def energies(self, scores: Scores, margin: float = 0.0) -> Array:
        """Lower is better."""
        shortfall = np.maximum(min(self.standard + margin, 1.0) - scores.shares, 0.0).sum(axis=1)
        return self.costs(scores) + _SHORTFALL_WEIGHT * shortfall * (self.standard > 0)

    def best(self, scores: Scores, margin: float) -> int:
        """The best that keeps the margin, or else the standard; or else the nearest."""
        for wanted in (min(self.standard + margin, 1.0), self.standard):
            if (meets := scores.share >= wanted * (self.standard > 0)).any():
                return int(np.where(meets, self.costs(scores), np.inf).argmin())
        return int(self.energies(scores).argmin())


def with_road(policy: Scenario, **factors: float) -> Scenario:
    """With some of the highway's numbers multiplied."""
    road = policy.highway
    changes = {name: getattr(road, name) * each for name, each in factors.items() if each != 1}
    return policy.copy_with(highway=road.copy_with(**changes)) if changes else policy
