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
from isc_core.model.controllers.searching import FINAL_DAYS, Effort
from isc_core.model.freeway.road import STEPS_PER_HOUR, Freeway, steps_in
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import alternatives, demand
from isc_core.tasks.compare.comparison import FIXED_DEMAND, Comparison, Outcome, Year, hours_saved
from isc_core.tasks.compare.demand import Loaded
from isc_core.tasks.job import Job, spending
from isc_core.tasks.recommend import spaces
from isc_core.tasks.recommend.evidence import WRONG_VALUES
from isc_core.tasks.recommend.search import runs_in, search
from isc_core.tasks.recommend.trials import Judge, with_road

_TUNING = Effort(surveyed=24, population=8, generations=4, close_generations=0, final_days=48)
_TUNED_KINDS = (spaces.pi, spaces.one_toll)
_USUAL_RUNS = 12  # of a year's solve and its other cases, for the progress bar


def _is_priced(policy: Scenario) -> bool:
    road = policy.freeway
    return bool(road.tolls) and road.has_payers and policy.controllers[0].charges


class CompareJob(Job[Comparison]):
    tune: bool = False

    @property
    def _listed(self) -> Scenario:
        given = self.scenario
        return given if given.alternatives else alternatives.with_proposals(given)

    @staticmethod
    def _scenarios(today: Scenario) -> list[Scenario]:
        others = (alternatives.applied(today, n) for n in range(len(today.alternatives or ())))
        return [today, *others]

    @classmethod
    def _policies(cls, today: Scenario) -> list[Scenario]:
        return [each.alone(each.today_index) for each in cls._scenarios(today)]

    def _blocks(self, policy: Scenario, runs_a_year: int) -> float:
        tuning = len(_TUNED_KINDS) * runs_in(_TUNING) / WIDTH * (self.tune and _is_priced(policy))
        return 2 * runs_a_year * blocks_for(policy.run.starts) + tuning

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
        spend = spending(progress, sum(self._blocks(p, _USUAL_RUNS) for p in self._policies(today)))
        if self.tune:
            today = _tuned(today, self._policies(today)[1:], lambda runs: spend(runs / WIDTH))
        policies, rules = self._policies(today), today.appraisal or Appraisal()
        labels = [each.labels[each.today_index] for each in self._scenarios(today)]
        opening = np.ones(math.ceil(steps_in(today.run.minutes) / STEPS_PER_HOUR))
        reference = Loaded.run(policies[0], opening)

        def solved(task: tuple[Scenario, float]) -> _Solved:
            policy, growth = task
            fixed, blocks = Loaded.run(policy, growth * opening), blocks_for(policy.run.starts)
            run, gap = demand.settle(policy, fixed, reference, rules, lambda _: spend(blocks))
            others = {
                name: Loaded.run(with_road(policy, value_of_time=factor), run.factors).figures
                if _is_priced(policy)
                else run.figures
                for name, factor in WRONG_VALUES.items()
            }
            return _Solved(run.figures, fixed.figures, others, gap)

        growths = 1.0, (1 + rules.growth) ** rules.years
        found = spread(solved, [(policy, growth) for policy in policies for growth in growths])
        costs = [None, *(each.capital_cost for each in today.alternatives or ())]
        outcomes = [
            Outcome(
                name,
                labels[index],
                _is_priced(policy),
                _lanes(policy) > _lanes(today),
                costs[index],
                _classes(policy.freeway),
                *(found[2 * index + year].against(found[year], rules) for year in (0, 1)),
            )
            for index, (name, policy) in enumerate(
                zip(alternatives.names(today), policies, strict=True)
            )
        ]
        return Comparison(today, tuple(outcomes))


def _classes(road: Freeway) -> tuple[tuple[str, float], ...]:
    return tuple(zip(class_names(road), (each.share for each in road.classes), strict=True))


def _lanes(scenario: Scenario) -> int:
    return sum(each.general_lanes + each.express_lanes for each in scenario.freeway.sections)


@dataclass(frozen=True)
class _Solved:
    figures: Figures
    at_fixed_demand: Figures
    with_other_drivers: dict[str, Figures]  # at the same demand
    gap: float

    def against(self, today: "_Solved", rules: Appraisal) -> Year:
        every = self.figures, *self.with_other_drivers.values()
        gross = rules.days_a_year * np.array([each.revenue for each in every])
        costs = (
            rules.days_a_year * rules.transaction_cost * np.array([f.transactions for f in every])
        )
        saved_if = {FIXED_DEMAND: hours_saved(today.at_fixed_demand, self.at_fixed_demand)} | {
            name.lower(): hours_saved(today.with_other_drivers[name], figures)
            for name, figures in self.with_other_drivers.items()
        }
        spans = ((float(each.min()), float(each.max())) for each in (gross, gross - costs))
        saved = hours_saved(today.figures, self.figures)
        return Year(self.figures, saved, saved_if, next(spans), next(spans), self.gap)


def _tuned(today: Scenario, policies: list[Scenario], spend: Callable[[int], None]) -> Scenario:
    """For the least delay within the standard, on random days of the opening year."""
    tuned = list(today.alternatives or ())
    for index, policy in enumerate(policies):
        if not _is_priced(policy):
            continue
        random = np.random.default_rng(0)
        judge = Judge(policy, "delay", policy.freeway.standard_share, 0.0, random, spend)
        rivals = [policy, *(search(judge, space(policy), _TUNING) for space in _TUNED_KINDS)]
        days = judge.days(FINAL_DAYS)
        best = min(rivals, key=lambda each: judge.energies(judge.scores([each], days))[0])
        if best is not policy:
            kinds = (
                "controllers",
                *(each.kind for each in (*today.controllers, *policy.controllers)),
            )
            kept = {p: to for p, to in tuned[index].changes.items() if p.split(".")[0] not in kinds}
            changes = kept | {"controllers": best.to_dict()["controllers"]}
            tuned[index] = tuned[index].copy_with(changes=changes)
    return today.copy_with(alternatives=tuple(tuned) or None)


def compare(
    scenario: Scenario, *, tune: bool = False, progress: Progress | None = None
) -> Comparison:
    """A freeway `scenario` beside its alternatives, or beside the usual ones if it lists none.

    Each runs today's policy, unless it has another. `tune` first tunes the toll of each that is
    priced. `progress` is told the share that is done, and may raise to stop the work.
    """
    return CompareJob.call(locals())
