"""Tunes every kind of policy: a first look at each, then more effort where it could win."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.pi import ProportionalIntegral
from isc_core.model.controllers.schedule import Schedule
from isc_core.model.controllers.searching import FINAL_DAYS, SearchPlan, Space
from isc_core.scenario import today
from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend import schedules, search, spaces
from isc_core.tasks.recommend.trials import Judge

_TRAILING_DAYS = 32  # of the final, for a kind that cannot win
_WITHIN_REACH = 0.03  # of the goal: about what a contender's further effort gains
_OUT_OF_REACH = 0.35  # a survey this far behind gets only a glance
_BENCH_DAYS = 32


def planned_runs(scenario: Scenario, effort: float) -> int:
    plans = spaces.search_plans(scenario).values()
    looks = sum(search.runs_in(plan.first_look.scaled(effort)) for plan in plans)
    return looks + schedules.planned_runs(scenario, effort)


@dataclass(frozen=True)
class Provisional:
    """The best so far, on a few of the search's own days. It travels as JSON."""

    controller: dict[str, Any]
    delay: float
    revenue: float
    share: float


class Contest:
    """`policies` has the best of each kind so far, so the work may stop at any moment."""

    def __init__(self, judge: Judge, effort: float, tell: Callable[[Provisional], None]) -> None:
        self.judge, self._effort, self._tell = judge, effort, tell
        self._given, self._bench = judge.scenario.controllers, judge.days(_BENCH_DAYS)
        self._policies: dict[str, Scenario] = {}
        self._energies: dict[str, float] = {}
        self._leads: dict[str, search.Lead] = {}
        self._plans = spaces.search_plans(judge.scenario)
        self._seekers_start = judge.scenario.run.u0
        # The first seeker's search also settles the dither, penalty and start that they all share.
        # If today's policy seeks, those are its settings too, and so they stay.
        seekers = [kind for kind in self._plans if issubclass(CONTROLLERS[kind], SeekingController)]
        self._first_seeker = None
        if seekers and not today.policy(judge.scenario).seeks:
            self._first_seeker = seekers[0]

    @property
    def policies(self) -> list[Scenario]:
        return [self.judge.scenario.under(each.controllers[0]) for each in self._policies.values()]

    def near_the_best_pi(self) -> Space[Scenario]:
        """PI's space, with hints that have the best one's gains and lower targets."""
        kind = ProportionalIntegral.kind_name()
        hints = ProportionalIntegral.with_lower_targets(self._leads[kind].middle)
        return replace(self._space(kind), hints=hints)

    def _space(self, kind: str) -> Space[Scenario]:
        road = self.judge.scenario
        if issubclass(CONTROLLERS[kind], SeekingController):
            road = road.copy_with(run=road.run.copy_with(u0=self._seekers_start))
        return spaces.of_kind(CONTROLLERS[kind], road)

    def _with_own_start(self, policy: Scenario) -> Scenario:
        """A seeker keeps its starting toll to itself, since other policies use the run's."""
        if policy.run.u0 == self.judge.scenario.run.u0:
            return policy
        return policy.under(policy.controllers[0].copy_with(u0=policy.run.u0))

    def _enter(self, policy: Scenario) -> None:
        policy = self._with_own_start(policy)
        kind = policy.controllers[0].kind
        self._policies[kind] = policy
        scores = self.judge.scores([policy], self._bench)
        self._energies[kind] = float(self.judge.energies(scores)[0])
        if self._energies[kind] == min(self._energies.values()):
            figures = (float(each[0]) for each in (scores.delay, scores.revenue, scores.share))
            self._tell(Provisional(policy.to_dict()["controllers"][0], *figures))

    def _own(self, kind: str) -> list[Scenario]:
        return [self.judge.scenario.under(each) for each in self._given if each.kind == kind]

    def _contends(self, kind: str) -> bool:
        return self._energies[kind] <= min(self._energies.values()) + _WITHIN_REACH

    def _rivals(self, kind: str) -> Iterator[Scenario]:
        """Those that join a kind's final: the user's own, and the best of each narrow search."""
        road = self.judge.scenario
        yield from self._own(kind)
        for space, effort in CONTROLLERS[kind].narrow_searches(road.site):
            yield search.search(
                self.judge, spaces.on_road(road, space), effort.scaled(self._effort)
            )

    def _look_at(self, kind: str) -> None:
        judge = self.judge
        effort = self._plans[kind].first_look.scaled(self._effort)
        if kind == self._first_seeker:
            space = spaces.with_shared_settings(CONTROLLERS[kind], judge.scenario)
        else:
            space = self._space(kind)
        lead = search.survey(judge, space, effort)
        effort = replace(effort, final_days=_TRAILING_DAYS)
        if lead.energy > min(self._energies.values(), default=math.inf) + _OUT_OF_REACH:
            effort = replace(effort, generations=1, final_days=search.DAYS)
        lead = self._leads[kind] = search.follow(judge, space, lead, effort)
        policy = search.finish(judge, space, lead, effort, list(self._rivals(kind)))
        if kind == self._first_seeker:
            self._seekers_start = policy.run.u0
            shared = judge.scenario.copy_with(dither=policy.dither, objective=policy.objective)
            self.judge = replace(judge, scenario=shared)
        self._enter(policy)

    def _refine(self, kind: str) -> None:
        judge = self.judge
        effort = self._plans[kind].refinement.scaled(self._effort)
        space = self._space(kind)
        lead = self._leads[kind]
        if kind == self._first_seeker:  # the shared settings stay: others were tuned with them
            lead = search.Lead(lead.middle[: space.size], lead.cautious[: space.size], [])
        lead = search.follow(judge, space, lead, effort, spread=0.08)
        so_far = judge.scenario.under(self._policies[kind].controllers[0])
        self._enter(search.finish(judge, space, lead, effort, [so_far, *self._own(kind)]))

    def _plan_a_schedule(self) -> None:
        """It starts from what the policies found so far charge, so it comes after them."""
        road = self.judge.scenario
        kind = Schedule.kind_name()
        own = self._own(kind)
        planner = schedules.ScheduleSearch(
            self.judge, schedules.slot_starts(road), road.site.prices
        )
        simple = [each for each in self.policies if not each.seeks]
        tables = planner.first_look(self._effort, [*simple, *own])
        self._enter(planner.policy(tables[0]))
        if self._contends(kind):
            self._enter(planner.finish(planner.refined(tables, self._effort), FINAL_DAYS, own))
        else:
            self._enter(planner.finish(tables[0], _TRAILING_DAYS, own))

    def run_in_todays_form(self) -> None:
        """Tunes today's policy alone. It keeps its kind, and the rows of any table that it has."""
        present = today.policy(self.judge.scenario)
        controller = present.controllers[0]
        if isinstance(controller, Schedule):
            self._retune_schedule(present)
            return
        plan = controller.search_plan or SearchPlan()
        space = spaces.on_road(present, controller.own_search_space(present.site))
        first_look = plan.first_look.scaled(self._effort)
        lead = search.survey(self.judge, space, first_look)
        lead = search.follow(self.judge, space, lead, first_look)
        self._enter(search.finish(self.judge, space, lead, first_look, [present]))
        refinement = plan.refinement.scaled(self._effort)
        lead = search.follow(self.judge, space, lead, refinement, spread=0.08)
        rivals = [*self.policies, present]
        self._enter(search.finish(self.judge, space, lead, refinement, rivals))

    def _retune_schedule(self, present: Scenario) -> None:
        planner = schedules.ScheduleSearch.in_form_of(self.judge, present)
        tables = planner.first_look(self._effort, [present])
        self._enter(planner.policy(tables[0]))
        self._enter(planner.finish(planner.refined(tables, self._effort), FINAL_DAYS, [present]))

    def run(self) -> None:
        for kind in self._plans:
            self._look_at(kind)
        self._plan_a_schedule()
        for kind in sorted(self._plans, key=self._energies.__getitem__)[:2]:
            if self._contends(kind):
                self._refine(kind)
