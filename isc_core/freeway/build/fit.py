"""Fits a freeway's unknowns to the stations' speeds and flows."""

import math
from operator import itemgetter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.engine.cores import spread
from isc_core.engine.driver import Array
from isc_core.freeway.build import users
from isc_core.freeway.build.observed import Means
from isc_core.freeway.build.sections import SectionPlan
from isc_core.freeway.build.unknowns import DRIVERS, Unknowns
from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Runs, run_days
from isc_core.freeway.stations import Stations
from isc_core.model.objectives import FEDERAL_SPEED
from isc_core.scenario.schema import Scenario

# What each miss weighs, in mph at one station in one quarter hour.
_MPH_PER_FLOW = 25.0  # a flow that is 10% off counts as a speed that is 2.5 mph off
_MPH_PER_WAITING = 1.0  # for a vehicle that waits at the entrance, unseen by any detector
_MPH_PER_KNOWN = 30.0  # at every station all day, for a figure of the agency's that is wholly off
_FIT_DAYS = 8  # half a block, which a processor without AVX-512 runs in half the time
_NUDGE = 0.01  # of a parameter, for its slope
_TRIED_BOTTLENECKS = (1.0, 0.94, 0.88)  # as shares of the most that the station counted
_SECTIONS_A_START = 5
STARTS, FIRST_ROUNDS, ROUNDS = 3, 4, 14


@dataclass(frozen=True)
class Modelled:
    """As the stations would give them: (groups, periods, sections), and means over the days."""

    flow: Array
    speed: Array
    daily_speed: Array
    runs: Runs

    @classmethod
    def of(cls, scenario: Scenario, plan: SectionPlan, like: Runs | None = None) -> "Modelled":
        """A run `like` an earlier one is a fit's, and has fewer days."""
        days, minutes = even_days(_FIT_DAYS if like else scenario.run.starts), 60 * PERIOD_HOURS
        runs = run_days([scenario], days, Stations.to_save(minutes), like=like)
        seen, lead = Stations.of(scenario.freeway, runs, minutes), plan.lead_periods
        flow, speed = (each[:, lead:].swapaxes(1, 2) for each in (seen.flow, seen.speed))
        return cls(plan.by_row(flow.mean(axis=0)), plan.by_row(speed.mean(axis=0)), speed, runs)

    def fast(self, plan: SectionPlan) -> Array:
        return (plan.by_row(self.daily_speed) >= FEDERAL_SPEED).mean(axis=0)

    def mean(self, output: str) -> Array:
        return self.runs.final(output).mean(axis=(0, 1))


class Fit:
    def __init__(
        self,
        plan: SectionPlan,
        means: Means,
        unknowns: Unknowns,
        known: users.Known,
        spend: Callable[[float], None],
    ) -> None:
        self._plan, self.unknowns, self._known, self._spend = plan, unknowns, known, spend
        self._flows, self._speeds = plan.of_groups(means.flow), plan.of_groups(means.speed)
        self._usual_flow = np.nan_to_num(self._flows).mean(axis=1, keepdims=True).clip(min=100)
        self._known_weight = _MPH_PER_KNOWN * np.sqrt(self._flows[0].size)
        self.size = len(unknowns.usual)
        self._first_run = run_days([unknowns.scenario(np.zeros(self.size))], even_days(1))

    def scenario(self, point: Array) -> Scenario:
        return Scenario.from_dict(self.unknowns.scenario(point, digits=4).to_dict())

    def _misses(self, point: Array) -> Array:
        found = Modelled.of(self.unknowns.scenario(point), self._plan, self._first_run)
        flows = _MPH_PER_FLOW * (found.flow - self._flows) / self._usual_flow
        known, against_known = self._known, []
        if known.shares is not None:
            against_known += list(users.mix_of(found.mean("passages")) - known.shares)
        for name in ("revenue", "transactions"):
            if given := getattr(known, name):
                against_known.append(np.log1p(found.mean(name).sum()) - np.log1p(given))
        return np.concatenate(
            [
                np.nan_to_num([found.speed - self._speeds, flows]).ravel(),
                [_MPH_PER_WAITING * found.runs.final("most_at_entrance").max()],
                self._known_weight * np.array(against_known),
                self.unknowns.pull * point,
            ]
        )

    def _all_misses(self, points: Array) -> Array:
        misses = np.array(spread(self._misses, points))
        self._spend(len(points) / self.size)  # in rounds
        return misses

    def refined(self, point: Array, rounds: int, only: Sequence[str] = ()) -> tuple[float, Array]:
        """Its cost, and the point. It moves `only` the unknowns of these names, or else all."""
        free = np.isin(self.unknowns.names, only) | (not only)
        (low, high), moves = self.unknowns.bounds[:, free], np.eye(self.size)[free]
        held = np.where(free, 0.0, point)

        def slopes(here: Array) -> Array:
            nudges = np.where(here + _NUDGE < high, _NUDGE, -_NUDGE)
            misses = self._all_misses(held + np.vstack([here, here + np.diag(nudges)]) @ moves)
            return ((misses[1:] - misses[0]) / nudges[:, np.newaxis]).T

        found = least_squares(
            lambda here: self._misses(held + here @ moves),
            np.clip(point[free], low + 1e-6, high - 1e-6),
            slopes,
            (low, high),
            max_nfev=rounds + 1,
            x_scale=np.where(np.isin(self.unknowns.names[free], DRIVERS), 1.0, 0.1),
            ftol=1e-3,
        )
        return float(found.cost), held + found.x @ moves

    def from_scratch(self) -> Array:
        """No slope leads to a queue that has not formed, so each section is tried as its cause."""
        unknowns, start = self.unknowns, np.zeros(self.size)
        if "appeal" in unknowns.names:  # where the queues form depends on who takes the lane
            start = self.refined(start, FIRST_ROUNDS, DRIVERS)[1]
        counted = unknowns.counted[0]
        points = np.tile(start, (len(counted), len(_TRIED_BOTTLENECKS), 1))
        for index, most in enumerate(counted):
            tried = np.log(np.multiply(_TRIED_BOTTLENECKS, most) / unknowns.usual[index])
            points[index, :, index] = np.clip(tried, *unknowns.bounds[:, index])
        misses = self._all_misses(points.reshape(-1, self.size))
        costs = (misses**2).sum(axis=1).reshape(len(counted), -1)
        likeliest = costs.min(axis=1).argsort()[
            : min(math.ceil(len(counted) / _SECTIONS_A_START), STARTS)
        ]
        best, *others = starts = [points[index, costs[index].argmin()] for index in likeliest]
        if others:
            _, best = min((self.refined(each, FIRST_ROUNDS) for each in starts), key=itemgetter(0))
        return self.refined(best, ROUNDS)[1]

    def like(self, other: "Fit", point: Array) -> Array:
        """The point at which this fit has the values that `other` has at its own."""
        return point + np.log(other.unknowns.usual / self.unknowns.usual)
