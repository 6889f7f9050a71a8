"""How a policy does on days that the search never saw, and when the road is not as modelled."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from isc_core.arrays import Array, Stored
from isc_core.engine.cores import spread
from isc_core.freeway.days import Day, Outage
from isc_core.freeway.figures import Figures, figures_of
from isc_core.freeway.race import GOAL_FIGURES, Goal
from isc_core.freeway.runs import run_days
from isc_core.freeway.totals import Totals
from isc_core.model.controllers.free import Free
from isc_core.model.days import Incident
from isc_core.model.freeway.road import Freeway
from isc_core.parameters import declared
from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend import posting, schedules
from isc_core.tasks.recommend.trials import Judge

SETS, DAYS_A_SET = 16, 16  # each set covers the range of demand, so margins come from between them
_STRESSED_DAYS, _GLANCED_DAYS = 32, 64  # the first so many of those days
WRONG_VALUES = {"Value of time halved": 0.5, "Value of time doubled": 2.0}
INDIFFERENT, FRICTION = "Drivers barely answer to price", "More friction"
SHARP = "Drivers answer sharply to price"
DRIVER_STRESSES = (*WRONG_VALUES, INDIFFERENT, SHARP, FRICTION)
_LEAST_SHAPE, _MOST_SHAPE = declared(Freeway)["value_shape"].limits
_STRIPE_FRICTION, _MORE_FRICTION = 0.3, 0.1
_TOO_SMALL_TO_MATTER = 0.01  # of the goal
_MORE_DEMAND = 1.08
_CRASH_MINUTES, _CRASH_CUT = 30, 0.35
_OUTAGE_HOURS = 1.0


def margin(by_set: Array) -> float:
    """Of the mean, at 95%."""
    return float(stdtrit(len(by_set) - 1, 0.975) * by_set.std(ddof=1) / np.sqrt(len(by_set)))


@dataclass(frozen=True)
class Stress:
    delay_hours: float
    person_delay_hours: float
    revenue: float
    share_at_45_mph: float


@dataclass(frozen=True)
class Option:
    """A point on the chart of revenue against delay."""

    label: str
    policy: Scenario  # with this one controller
    figures: Figures


@dataclass(frozen=True)
class Evidence(Option):
    by_set: dict[str, Stored]  # each goal's figure, and the worst zone's "share"
    stresses: dict[str, Stress]
    posting: posting.Posting

    @property
    def share(self) -> float:
        """Of the peak at the standard's speed, in the worst zone."""
        return self.figures.share_at_45_mph or 0.0

    @property
    def typical_payment(self) -> float | None:
        """The mean for a trip that pays. None if there is no such trip."""
        if self.figures.transactions < 1:
            return None
        return self.figures.revenue / self.figures.transactions

    def cost(self, goal: Goal) -> Array:
        return self.by_set[goal] * (-1 if goal == "revenue" else 1)

    @property
    def share_under_stress(self) -> float:
        """Rounded, so that a difference of no account does not break a tie."""
        return round(float(np.mean([each.share_at_45_mph for each in self.stresses.values()])), 2)

    def meets(self, standard: float) -> bool:
        return self.share >= standard

    def failed(self, standard: float, names: Iterable[str] = DRIVER_STRESSES) -> list[str]:
        return [name for name in names if self.stresses[name].share_at_45_mph < standard]

    @property
    def revenue_range(self) -> tuple[float, float]:
        """Over the stresses on what drivers do."""
        every = [self.figures.revenue, *(self.stresses[name].revenue for name in DRIVER_STRESSES)]
        return min(every), max(every)

    def ties_with(self, other: "Evidence", goal: Goal) -> bool:
        """They met the same days, so the margin is that of their difference."""
        gaps = self.cost(goal) - other.cost(goal)
        least = _TOO_SMALL_TO_MATTER * abs(other.cost(goal).mean())
        return bool(abs(gaps.mean()) <= max(margin(gaps), least))

    def keeps_speed_as_well_as(self, other: "Evidence") -> bool:
        """Says whether its time at speed is at least the other's, within the margin of error."""
        error = max(margin(self.by_set["share"]), margin(other.by_set["share"]))
        return self.share >= other.share - max(error, _TOO_SMALL_TO_MATTER)


def stressed_roads(road: Freeway) -> dict[str, Freeway]:
    """By the names in DRIVER_STRESSES."""

    def rougher(friction: float) -> float:
        return min(max(friction + _MORE_FRICTION, _STRIPE_FRICTION), 0.99)

    sections = (s.copy_with(friction=rougher(road.friction_in(s))) for s in road.sections)
    return {
        **{
            name: road.copy_with(value_of_time=times * road.value_of_time)
            for name, times in WRONG_VALUES.items()
        },
        INDIFFERENT: road.copy_with(
            value_shape=float(np.clip(road.value_shape / 2, _LEAST_SHAPE, 1))
        ),
        SHARP: road.copy_with(value_shape=min(2 * road.value_shape, _MOST_SHAPE)),
        FRICTION: road.copy_with(sections=tuple(sections)),
    }


class Examiner:
    """`judge` has a stream of random days that no search has drawn from."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._days = [day for _ in range(SETS) for day in judge.days(DAYS_A_SET)]
        few, scenario = self._days[:_STRESSED_DAYS], judge.scenario
        road, untolled = scenario.freeway, self.figures(scenario.under(Free()))
        section = untolled.bottleneck or (road.parts + 1) // 2
        zone = int(np.argmin([min(abs(each - section + 1) for each in z) for z in road.zones]))
        self._slot_starts = schedules.slot_starts(scenario)
        self._free_slots = posting.free_slots(scenario, self._slot_starts)
        busiest = _busiest_hour(scenario)
        crash = Incident(
            start_minutes=60 * busiest,
            minutes=_CRASH_MINUTES,
            capacity_cut=_CRASH_CUT,
            segment=section,
        )
        lost = max(busiest - _OUTAGE_HOURS / 2, 0.0)
        outage = Outage(zone, (lost, lost + _OUTAGE_HOURS))
        busier = road.with_traffic_times(_MORE_DEMAND)
        self._stresses: dict[str, tuple[Freeway, Sequence[Day]]] = {
            **{name: (each, few) for name, each in stressed_roads(road).items()},
            "Demand 8% up": (busier, few),
            "A crash": (road, [replace(day, incidents=(*day.incidents, crash)) for day in few]),
            "A detector lost": (road, [replace(day, outage=outage) for day in few]),
        }

    def _totals(self, policy: Scenario, days: Sequence[Day]) -> Totals:
        return run_days([policy], days).totals.of_policy(0)

    def figures(self, policy: Scenario) -> Figures:
        """At a glance, on a quarter of the days."""
        self._judge.spend(_GLANCED_DAYS)
        return figures_of(self._totals(policy, self._days[:_GLANCED_DAYS]))

    def evidence(self, label: str, policy: Scenario) -> Evidence:
        cases = [(policy.freeway, self._days), *self._stresses.values()]
        plain, *stressed = spread(
            lambda case: self._totals(policy.copy_with(highway=case[0]), case[1]), cases
        )
        self._judge.spend(RUNS_A_POLICY)
        daily = {goal: getattr(plain, name) for goal, name in GOAL_FIGURES.items()}
        daily["share"] = plain.daily_worst_share
        by_set = {name: each.reshape(SETS, -1).mean(axis=1) for name, each in daily.items()}
        stresses = {
            name: _stress(plain, each) for name, each in zip(self._stresses, stressed, strict=True)
        }
        few = self._days[: posting.DAYS]
        posted = posting.posting_of(policy, few, self._slot_starts, self._free_slots)
        return Evidence(label, policy, figures_of(plain), by_set, stresses, posted)


def _stress(plain: Totals, stressed: Totals) -> Stress:
    """What it changes on its few days, carried over to all the days."""

    def carried(name: str) -> Array:
        every, few = getattr(plain, name), getattr(stressed, name)
        return np.maximum(every.mean(axis=0) + (few - every[: len(few)]).mean(axis=0), 0.0)

    figures = {name: float(carried(name)) for name in GOAL_FIGURES.values()}
    return Stress(**figures, share_at_45_mph=min(float(carried("share_at_speed").min()), 1.0))


RUNS_A_POLICY = SETS * DAYS_A_SET + posting.DAYS + (len(DRIVER_STRESSES) + 3) * _STRESSED_DAYS


def _busiest_hour(scenario: Scenario) -> float:
    """In the run: when its demand first reaches its highest; a third of the way, if it is flat."""
    hours = np.linspace(0, min(scenario.run.hours, 24), 97)[:-1]
    demand = scenario.conditions.demand_factor(hours)
    return float(hours[demand.argmax()] if np.ptp(demand) else scenario.run.hours / 3)
