"""How a policy does on days that the search never saw, and when the road is not as modelled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from isc_core.arrays import Stored
from isc_core.engine.driver import Array
from isc_core.freeway.days import Day, Outage
from isc_core.freeway.figures import Figures, figures_of
from isc_core.freeway.race import Goal
from isc_core.freeway.recommend.trials import Judge, with_road
from isc_core.freeway.runs import run_days
from isc_core.model.controllers.free import Free
from isc_core.model.days import Incident
from isc_core.scenario.schema import Scenario

SETS, DAYS_A_SET = 16, 16  # each set covers the range of demand, so margins come from between them
STRESS_DAYS = 32
WRONG_VALUES = {"Value of time halved": 0.5, "Value of time doubled": 2.0}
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
    revenue: float
    share_at_45_mph: float


@dataclass(frozen=True)
class Evidence:
    label: str
    policy: Scenario  # with this one controller
    figures: Figures
    by_set: dict[str, Stored]  # "delay", "revenue", and the worst zone's "share"
    stresses: dict[str, Stress]

    def cost(self, goal: Goal) -> Array:
        return self.by_set[goal] * (1 if goal == "delay" else -1)

    @property
    def share_under_stress(self) -> float:
        """Rounded, so that a difference of no account does not break a tie."""
        return round(float(np.mean([each.share_at_45_mph for each in self.stresses.values()])), 2)

    def meets(self, standard: float) -> bool:
        return (self.figures.share_at_45_mph or 0.0) >= standard

    def wrong_values_failed(self, standard: float) -> list[str]:
        return [name for name in WRONG_VALUES if self.stresses[name].share_at_45_mph < standard]

    def ties_with(self, other: "Evidence", goal: Goal) -> bool:
        """They met the same days, so the margin is that of their difference."""
        gaps = self.cost(goal) - other.cost(goal)
        least = _TOO_SMALL_TO_MATTER * abs(other.cost(goal).mean())
        return bool(abs(gaps.mean()) <= max(margin(gaps), least))


class Examiner:
    """`judge` has a stream of random days that no search has drawn from."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._days = [day for _ in range(SETS) for day in judge.days(DAYS_A_SET)]
        calm, scenario = replace(judge, incidents=0.0).days(STRESS_DAYS), judge.scenario
        road, untolled = scenario.freeway, self.figures(scenario.under(Free()))
        section = untolled.bottleneck or (road.parts + 1) // 2
        zone = int(np.argmin([min(abs(each - section + 1) for each in z) for z in road.zones]))
        busiest = _busiest_hour(scenario)
        crash = Incident(
            start_minutes=60 * busiest,
            minutes=_CRASH_MINUTES,
            capacity_cut=_CRASH_CUT,
            segment=section,
        )
        lost = max(busiest - _OUTAGE_HOURS / 2, 0.0)
        outage = Outage(zone, (lost, lost + _OUTAGE_HOURS))
        self._stresses: dict[str, tuple[dict[str, float], Sequence[Day]]] = {
            **{
                name: ({"value_of_time": each}, self._days[: 2 * STRESS_DAYS])
                for name, each in WRONG_VALUES.items()
            },
            "Demand 8% up": ({"demand": _MORE_DEMAND}, calm),
            "A crash": ({}, [replace(day, incidents=(crash,)) for day in calm]),
            "A detector lost": ({}, [replace(day, outage=outage) for day in calm]),
        }

    def figures(self, policy: Scenario) -> Figures:
        return self._held_out(policy)[0]

    def _held_out(self, policy: Scenario) -> tuple[Figures, dict[str, Array]]:
        days = run_days([policy], self._days).totals.of_policy(0)
        self._judge.spend(len(self._days))
        daily = {
            "delay": days.delay_hours,
            "revenue": days.revenue,
            "share": days.daily_worst_share,
        }
        by_set = {name: each.reshape(SETS, -1).mean(axis=1) for name, each in daily.items()}
        return figures_of(days), by_set

    def evidence(self, label: str, policy: Scenario) -> Evidence:
        stresses = {}
        for name, (factors, days) in self._stresses.items():
            scores = self._judge.scores([with_road(policy, **factors)], days)
            stresses[name] = Stress(
                *(float(each[0]) for each in (scores.delay, scores.revenue, scores.share))
            )
        return Evidence(label, policy, *self._held_out(policy), stresses)


RUNS_A_POLICY = SETS * DAYS_A_SET + 7 * STRESS_DAYS


def _busiest_hour(scenario: Scenario) -> float:
    """In the run: when its demand first reaches its highest; a third of the way, if it is flat."""
    hours = np.linspace(0, min(scenario.run.hours, 24), 97)[:-1]
    demand = scenario.conditions.demand_factor(hours)
    return float(hours[demand.argmax()] if np.ptp(demand) else scenario.run.hours / 3)
