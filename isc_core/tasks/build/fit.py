"""Fits a freeway's unknowns to the stations' speeds and flows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from operator import itemgetter

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import expit

from isc_core.arrays import Array
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.engine.cores import spread
from isc_core.engine.layout import WIDTH
from isc_core.freeway.days import Day, even_days
from isc_core.freeway.runs import Runs, run_days
from isc_core.freeway.stations import Stations
from isc_core.model.objectives import FEDERAL_SPEED
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build import users
from isc_core.tasks.build.observed import Means
from isc_core.tasks.build.sections import SectionPlan
from isc_core.tasks.build.spread import MeasuredDelays, Spreads
from isc_core.tasks.build.unknowns import DRIVERS, LOOSE, USUAL_DROP, Unknowns

# What each miss weighs, in mph at one station in one quarter hour.
_MPH_PER_FLOW = 25.0  # a flow that is 10% off counts as a speed that is 2.5 mph off
_MPH_PER_FAST = 40.0  # for an express lane that is on the wrong side of 45 mph on every day
_MPH_PER_WAITING = 1.5  # times the root of those who wait at the entrance, where none was seen
_MPH_PER_KNOWN = 30.0  # at every station all day, for a figure of the agency's that is wholly off
_MPH_PER_SPREAD = 15.0  # likewise, for a light or a heavy day that is off by the mean delay
# Half a block, which a processor without AVX-512 runs in half the time. It has the extremes.
_FIT_DAYS = [even_days(WIDTH)[index] for index in (0, 3, 5, 7, 8, 10, 12, 15)]
_NUDGES = (0.005, -0.01, 0.002)  # of a parameter, for its slope
_LOOSE_SCALE = 10.0  # some parameters must move this much further to matter
_DAMPINGS = np.geomspace(30, 10_000, 7)  # mph, for a step that multiplies a parameter by e
_WORTHWHILE = 0.002  # of the cost, in a round
_TRIED_BOTTLENECKS = (1.0, 0.94, 0.88)  # as shares of the most that the station counted
_TRIED_DROPS = (0.015, 0.07, 0.03)
_BLUR = 2.0  # mph around the standard's speed, so that the share of days above it has a slope
_STANDSTILL = 1e-6  # mph, to divide by
_SECTIONS_A_START = 5
STARTS, FIRST_ROUNDS, ROUNDS = 3, 7, 20


@dataclass(frozen=True)
class Modelled:
    """As the stations would give them: (groups, periods, sections), and means over the days."""

    flow: Array
    speed: Array
    daily_flow: Array
    daily_speed: Array
    days: Sequence[Day]
    runs: Runs

    @classmethod
    def of(cls, scenario: Scenario, plan: SectionPlan, like: Runs | None = None) -> "Modelled":
        """A run `like` an earlier one is a fit's, and has fewer days."""
        days, minutes = _FIT_DAYS if like else even_days(scenario.run.starts), 60 * PERIOD_HOURS
        runs = run_days([scenario], days, Stations.to_save(minutes), like=like)
        seen, lead = Stations.of(scenario.freeway, runs, minutes), plan.lead_periods
        flow, speed = (each[:, lead:].swapaxes(1, 2) for each in (seen.flow, seen.speed))
        mean_flow = plan.by_row(flow.mean(axis=0))
        mean_speed = plan.by_row(speed.mean(axis=0))
        return cls(mean_flow, mean_speed, flow, speed, days, runs)

    def spreads(self, measured: MeasuredDelays, v_free: float) -> Spreads | None:
        density = self.daily_flow / np.maximum(self.daily_speed, _STANDSTILL)
        vehicles = PERIOD_HOURS * self.daily_flow.sum(axis=2).swapaxes(0, 1)
        hours = PERIOD_HOURS * density.sum(axis=2).swapaxes(0, 1)
        # No station sees those who wait to enter, but every figure of the model's counts them.
        waiting = self.runs.final("waiting_hours")[0]
        delays = measured.at_stations(vehicles, hours, v_free) + waiting
        return measured.beside(delays, self.days, v_free)

    def fast(self, plan: SectionPlan) -> Array:
        return (plan.by_row(self.daily_speed) >= FEDERAL_SPEED).mean(axis=0)

    def blurred_fast(self, plan: SectionPlan) -> Array:
        """Gives the express lane's `fast`, in a form that has a slope."""
        return expit((plan.by_row(self.daily_speed[:, 1]) - FEDERAL_SPEED) / _BLUR).mean(axis=0)

    def mean(self, output: str) -> Array:
        return self.runs.final(output).mean(axis=(0, 1))


def _steps(slopes: Array, misses: Array, room: Array) -> Array:
    """Levenberg and Marquardt's within the bounds, from the longest to the shortest."""
    size, (orthogonal, triangular) = slopes.shape[1], np.linalg.qr(slopes)
    wanted = np.append(-orthogonal.T @ misses, np.zeros(size))
    damped = (np.vstack([triangular, damping * np.eye(size)]) for damping in _DAMPINGS)
    return np.array([lsq_linear(each, wanted, tuple(room), "bvls").x for each in damped])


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
        self._fast = plan.of_groups(means.fast)[1]
        self._usual_flow = np.nan_to_num(self._flows).mean(axis=1, keepdims=True).clip(min=100)
        self._known_weight = _MPH_PER_KNOWN * np.sqrt(self._flows[0].size)
        self._spread_weight = _MPH_PER_SPREAD * np.sqrt(self._flows[0].size)
        miles = np.diff(unknowns.base.freeway.edges)
        self._delays = MeasuredDelays(plan, plan.observed.daily.on(means.days), miles)
        self._waiting_weight = 0.0 if plan.queues_off_the_road else _MPH_PER_WAITING
        self.size = len(unknowns.usual)
        self._first_run = run_days([unknowns.scenario(np.zeros(self.size))], even_days(1))

    def scenario(self, point: Array) -> Scenario:
        return Scenario.from_dict(self.unknowns.scenario(point, digits=4).to_dict())

    def spreads(self, point: Array) -> Spreads | None:
        """Gives the spread of delay over all the model's days, beside the measured one."""
        scenario = self.scenario(point)
        return Modelled.of(scenario, self._plan).spreads(self._delays, scenario.freeway.v_free)

    def _misses(self, point: Array) -> Array:
        scenario = self.unknowns.scenario(point)
        found = Modelled.of(scenario, self._plan, self._first_run)
        spreads = found.spreads(self._delays, scenario.freeway.v_free)
        flows = _MPH_PER_FLOW * (found.flow - self._flows) / self._usual_flow
        fast = _MPH_PER_FAST * (found.blurred_fast(self._plan) - self._fast)
        known, against_known = self._known, []
        if known.shares is not None:
            against_known += list(
                np.nan_to_num(users.mix_of(found.mean("passages")) - known.shares)
            )
        for name in ("revenue", "transactions"):
            if given := getattr(known, name):
                against_known.append(np.log1p(found.mean(name).sum()) - np.log1p(given))
        return np.concatenate(
            [
                np.nan_to_num([found.speed - self._speeds, flows]).ravel(),
                np.nan_to_num(fast).ravel(),
                [self._waiting_weight * np.sqrt(found.runs.final("most_at_entrance").max() + 1)],
                self._known_weight * np.array(against_known),
                self._spread_weight * spreads.misses if spreads else [],
                self.unknowns.pull * point,
            ]
        )

    def _all_misses(self, points: Array) -> Array:
        misses = np.array(spread(self._misses, points))
        self._spend(len(points) / self.size)  # in rounds
        return misses

    def refined(self, point: Array, rounds: int, only: Sequence[str] = ()) -> tuple[float, Array]:
        """Its cost, and the point. It moves `only` the unknowns of these names, or else all.

        A queue that forms on one more day makes a step in the cost, where SciPy's trust region
        shrinks for good. So each round tries steps of every length, and takes the best of
        them and of the nudges.
        """
        names, bounds = self.unknowns.names, self.unknowns.bounds
        free, point = np.isin(names, only) | (not only), np.clip(point, *bounds)
        moves = np.diag(np.where(np.isin(names, LOOSE), _LOOSE_SCALE, 1.0))[free]
        misses, idle = self._misses(point), 0
        for nudge in islice(cycle(_NUDGES), rounds):
            room = (bounds - point)[:, free] / moves.sum(axis=1)
            nudges = np.where((room[0] < nudge) & (nudge < room[1]), nudge, -nudge)
            nudged = point + nudges[:, None] * moves
            beside, before = self._all_misses(nudged), misses @ misses
            slopes, helps = (
                ((beside - misses) / nudges[:, None]).T,
                (beside**2).sum(axis=1) < before,
            )
            steps = np.vstack([_steps(slopes, misses, room), nudges * helps])
            tried = np.vstack([point + steps @ moves, nudged])
            outcomes = np.vstack([self._all_misses(tried[: len(steps)]), beside])
            if (costs := (outcomes**2).sum(axis=1)).min() < before:
                point, misses = tried[costs.argmin()], outcomes[costs.argmin()]
            idle = idle + 1 if costs.min() > (1 - _WORTHWHILE) * before else 0
            if idle == len(_NUDGES):
                break
        return float(misses @ misses), point

    def from_scratch(self) -> Array:
        """No slope leads to a queue that has not formed, so each section is tried as its cause."""
        unknowns, start = self.unknowns, np.zeros(self.size)
        waiting_weight = self._waiting_weight
        self._waiting_weight = 0.0  # until a queue has formed, or none would dare to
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
            for start, drop in zip(starts, _TRIED_DROPS, strict=False):
                start[unknowns.names == "capacity_drop"] = np.log(drop / USUAL_DROP)
            _, best = min((self.refined(each, FIRST_ROUNDS) for each in starts), key=itemgetter(0))
        self._waiting_weight = waiting_weight
        return self.refined(best, ROUNDS)[1]

    def like(self, other: "Fit", point: Array) -> Array:
        """The point at which this fit has the values that `other` has at its own."""
        return point + np.log(other.unknowns.usual / self.unknowns.usual)
