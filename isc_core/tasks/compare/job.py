"""`compare`: each alternative now and at the horizon, with demand that answers to travel time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isc_core.engine.cores import spread
from isc_core.engine.layout import WIDTH
from isc_core.engine.limits import blocks_for, require_job_within_limit
from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.freeway.descriptions import class_names
from isc_core.freeway.figures import Figures
from isc_core.freeway.work import block_steps, require_within_limits
from isc_core.model.controllers.searching import Effort
from isc_core.model.freeway.road import STEPS_PER_HOUR, Freeway, steps_in
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.schema import Scenario
from isc_core.scenario.today import charges
from isc_core.tasks.compare import alternatives, demand, proposals
from isc_core.tasks.compare.comparison import (
    FIXED_DEMAND,
    Comparison,
    Outcome,
    Tuning,
    Year,
    hours_saved,
)
from isc_core.tasks.compare.demand import Loaded
from isc_core.tasks.job import Job, spending
from isc_core.tasks.recommend import spaces
from isc_core.tasks.recommend.evidence import WRONG_VALUES
from isc_core.tasks.recommend.search import runs_in, search
from isc_core.tasks.recommend.trials import Judge, with_road

_TUNING = Effort(surveyed=24, population=8, generations=4, close_generations=0, final_days=48)
_USUAL_RUNS = 12  # of a year's solve and its other cases, for the progress bar


def _is_priced(policy: Scenario) -> bool:
    road = policy.freeway
    return bool(road.tolls) and road.has_payers and policy.controllers[0].charges


class CompareJob(Job[Comparison]):
    tune: bool = False

    @property
    def _listed(self) -> Scenario:
        given = self.scenario
        return given if given.alternatives else proposals.with_proposals(given)

    @staticmethod
    def _scenarios(today: Scenario) -> list[Scenario]:
        others = (alternatives.applied(today, n) for n in range(len(today.alternatives or ())))
        return [today, *others]

    @classmethod
    def _policies(cls, today: Scenario) -> list[Scenario]:
        return [each.alone(each.today_index) for each in cls._scenarios(today)]

    def _blocks(self, policy: Scenario, runs_a_year: int) -> float:
        years = 2 * runs_a_year * blocks_for(policy.run.starts)
        if self.tune and _is_priced(policy):
            return 3 * years + 2 * runs_in(_TUNING) / WIDTH
        return years

    def check(self) -> None:
        _ = self.scenario.freeway
        if self.scenario.run.hours > 24:
            raise InputError("A comparison is of one day: shorten run.minutes.", "run.minutes")
        policies, most = self._policies(self._listed), demand.MOST_RUNS + 1 + len(WRONG_VALUES)
        for policy in policies:
            require_within_limits(policy)
        steps = sum(self._blocks(each, most) * block_steps(each) for each in policies)
        require_job_within_limit("comparison", steps, "the alternatives, run.starts")

    def compute(self, progress: Progress) -> Comparison:
        today = self._listed
        policies = self._policies(today)
        spend = spending(progress, sum(self._blocks(each, _USUAL_RUNS) for each in policies))
        rules = today.appraisal or Appraisal()
        solver = _Solver(policies[0], rules, spend)
        solved = solver.both_years(policies)
        tunings: list[Tuning] = ["not tried"] * len(policies)
        for place, policy in enumerate(policies):
            if not (place and self.tune and _is_priced(policy)):
                continue
            tunings[place] = "no better"
            # A toll that suits the opening year may be far too low for the horizon's traffic.
            traffic = (year.figures.vehicles_arrived for year in solved[place])
            as_given = max(solved[place][0].at_fixed_demand.vehicles_arrived, 1e-9)
            rivals = [_tuned(policy, arrived / as_given, spend) for arrived in traffic]
            for rival, years in zip(rivals, solver.both_years(rivals), strict=True):
                if _is_better(years, solved[place]):
                    today = alternatives.with_policy(today, place - 1, rival.controllers[0])
                    solved[place] = years
                    tunings[place] = "improved"
        costs = [None, *(each.capital_cost for each in today.alternatives or ())]
        outcomes = []
        for place, scenario in enumerate(self._scenarios(today)):
            road = scenario.freeway
            slowness = (road.miles / road.v_free) / (today.freeway.miles / today.freeway.v_free)
            opening, horizon = (
                own.against(todays, rules, slowness)
                for own, todays in zip(solved[place], solved[0], strict=True)
            )
            outcome = Outcome(
                name=alternatives.names(today)[place],
                policy=scenario.labels[scenario.today_index],
                is_priced=_is_priced(policies[place]),
                adds_lanes=_adds_lanes(today.freeway, road),
                capital_cost=costs[place],
                classes=_classes(road),
                opening=opening,
                horizon=horizon,
                slowness=slowness,
                waives_toll=bool(road.tolls) and road.has_payers and not charges(scenario),
                tuning=tunings[place],
            )
            outcomes.append(outcome)
        return Comparison(today, tuple(outcomes))


def _classes(road: Freeway) -> tuple[tuple[str, float], ...]:
    return tuple(zip(class_names(road), (each.share for each in road.classes), strict=True))


def _adds_lanes(today: Freeway, road: Freeway) -> bool:
    """Says whether some section is wider, or else, if they do not pair up, the whole road."""
    before = np.array([each.general_lanes + each.express_lanes for each in today.sections])
    after = np.array([each.general_lanes + each.express_lanes for each in road.sections])
    if len(before) == len(after):
        return bool((after > before).any())
    added_lane_miles = after @ np.diff(road.edges) - before @ np.diff(today.edges)
    return bool(added_lane_miles > 1e-6)


@dataclass(frozen=True)
class _Solved:
    figures: Figures
    at_fixed_demand: Figures
    with_other_drivers: dict[str, Figures]  # at the same demand
    gap: float

    def against(self, today: "_Solved", rules: Appraisal, slowness: float) -> Year:
        every = self.figures, *self.with_other_drivers.values()
        gross = rules.days_a_year * np.array([each.revenue for each in every])
        costs = (
            rules.days_a_year * rules.transaction_cost * np.array([f.transactions for f in every])
        )
        saved_if = {
            FIXED_DEMAND: hours_saved(today.at_fixed_demand, self.at_fixed_demand, slowness)
        }
        for name, figures in self.with_other_drivers.items():
            saved_if[name.lower()] = hours_saved(today.with_other_drivers[name], figures, slowness)
        net = gross - costs
        return Year(
            figures=self.figures,
            person_hours_saved=hours_saved(today.figures, self.figures, slowness),
            saved_if=saved_if,
            gross_revenue=(float(gross.min()), float(gross.max())),
            net_revenue=(float(net.min()), float(net.max())),
            gap=self.gap,
            at_fixed_demand=self.at_fixed_demand,
        )


class _Solver:
    """Runs policies with the demand that their travel times call for, measured from today's."""

    def __init__(self, today: Scenario, rules: Appraisal, spend: Callable[[float], None]) -> None:
        self.rules = rules
        self.spend = spend
        self.opening = np.ones(math.ceil(steps_in(today.run.minutes) / STEPS_PER_HOUR))
        self.today = Loaded.run(today, self.opening)

    def both_years(self, policies: list[Scenario]) -> list[list[_Solved]]:
        """For each policy, the opening year and the horizon year."""
        growths = 1.0, (1 + self.rules.growth) ** self.rules.years
        found = spread(self._year, [(policy, growth) for policy in policies for growth in growths])
        return [found[2 * place : 2 * place + 2] for place in range(len(policies))]

    def _year(self, task: tuple[Scenario, float]) -> _Solved:
        policy, growth = task
        fixed = Loaded.run(policy, growth * self.opening)
        blocks = blocks_for(policy.run.starts)
        run, gap = demand.settle(
            policy, fixed, self.today, self.rules, lambda _: self.spend(blocks)
        )
        others = dict.fromkeys(WRONG_VALUES, run.figures)
        if _is_priced(policy):
            for name, factor in WRONG_VALUES.items():
                other_drivers = with_road(policy, value_of_time=factor)
                others[name] = Loaded.run(other_drivers, run.factors).figures
        return _Solved(run.figures, fixed.figures, others, gap)


def _tuned(policy: Scenario, traffic: float, spend: Callable[[float], None]) -> Scenario:
    """The same kind of policy, set for the least delay within the standard on random days.

    Those days have `traffic` times the road's own demand. A kind that has no quick search, such
    as a schedule, gives way to PI.
    """
    loaded = policy.copy_with(highway=policy.freeway.with_traffic_times(traffic))
    random = np.random.default_rng(0)
    standard = policy.freeway.standard_share
    judge = Judge(loaded, "delay", standard, 0.0, random, lambda runs: spend(runs / WIDTH))
    kind = type(policy.controllers[0])
    space = spaces.of_kind(kind, loaded) if kind.search_plan else spaces.pi(loaded)
    best = search(judge, space, _TUNING)
    return policy.under(best.controllers[0])


def _is_better(tuned: list[_Solved], given: list[_Solved]) -> bool:
    """Says whether tuning helps in one year and harms in neither. The standard comes first."""

    def shortfall(year: _Solved) -> tuple[bool, float]:
        figures = year.figures
        delay = figures.person_delay_hours / max(figures.persons_arrived, 1e-9)
        return not figures.meets_federal_standard, delay

    pairs = [(shortfall(new), shortfall(old)) for new, old in zip(tuned, given, strict=True)]
    return all(new <= old for new, old in pairs) and any(new < old for new, old in pairs)


def compare(
    scenario: Scenario, *, tune: bool = False, progress: Progress | None = None
) -> Comparison:
    """Compare a freeway `scenario` with its alternatives, or with the usual ones if it has none.

    Each alternative runs today's policy, unless it has its own. With `tune`, the toll of each
    priced alternative is tuned first. `progress` is called with the fraction that is done, and may
    raise an exception to stop the work.
    """
    return CompareJob.call(locals())
