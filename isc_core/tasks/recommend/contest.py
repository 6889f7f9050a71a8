"""Tunes every kind of policy: a first look at each, then more effort where it could win."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend import schedules, search, spaces
from isc_core.tasks.recommend.search import Effort
from isc_core.tasks.recommend.trials import Judge

_TRAILING_DAYS = 32  # of the final, for a kind that cannot win
# The first look, and then what a contender gets. The likeliest winner comes first.
_EFFORTS = {
    "pi": (Effort(56, 10, 7, 0), Effort(0, 10, 5, 5)),
    "density_formula": (Effort(32, 8, 3, 0), Effort(0, 8, 2, 3)),
    "fixed": (Effort(40, 8, 5, 0), Effort(0, 8, 2, 2)),
    "gisc": (Effort(23, 8, 4, 0), Effort(0, 10, 4, 0)),
    "hmisc": (Effort(11, 8, 2, 0), Effort(0, 8, 4, 0)),
    "fxisc": (Effort(11, 8, 2, 0), Effort(0, 8, 4, 0)),
}
_ONE_TOLL_EFFORT = Effort(32, 8, 0, 0, search.DAYS)
_SPACES: dict[str, Callable[[Scenario], spaces.Space]] = {
    "density_formula": spaces.formula,
    "fixed": spaces.fixed,
    "gisc": partial(spaces.seeker, kind="gisc", with_dither=True),
    "hmisc": partial(spaces.seeker, kind="hmisc"),
    "fxisc": partial(spaces.seeker, kind="fxisc"),
}
_WITHIN_REACH = 0.03  # of the goal: about what a contender's further effort gains
_OUT_OF_REACH = 0.35  # a survey this far behind gets only a glance
_LOWER_TARGETS = np.linspace(0.95, 0.3, 10)
_BENCH_DAYS = 32


def planned_runs(scenario: Scenario, effort: float) -> int:
    looks = sum(first.scaled(effort).runs for first, _ in _EFFORTS.values())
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
        # PI keeps the given starting toll, which the seekers may move far for themselves.
        self._spaces = _SPACES | {"pi": partial(spaces.pi, u0=judge.scenario.run.u0)}

    @property
    def policies(self) -> list[Scenario]:
        return [self.judge.scenario.under(each.controllers[0]) for each in self._policies.values()]

    def near_the_best_pi(self) -> spaces.Space:
        """Its hints have that one's gains, and lower targets."""
        space = self._spaces["pi"](self.judge.scenario)
        best = self._leads["pi"].middle
        return replace(space, hints=tuple(best * [1, 1, share] for share in _LOWER_TARGETS))

    def _enter(self, policy: Scenario) -> None:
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
        """Revenue peaks where every sign shows one price, on a ridge that a survey can miss."""
        road = self.judge.scenario
        yield from self._own(kind)
        if kind == "fixed" and road.highway.tolls > 1:
            yield search.search(
                self.judge, spaces.one_toll(road), _ONE_TOLL_EFFORT.scaled(self._effort)
            )

    def _look_at(self, kind: str) -> None:
        judge, effort = self.judge, _EFFORTS[kind][0].scaled(self._effort)
        space = self._spaces[kind](judge.scenario)
        lead = search.survey(judge, space, effort)
        effort = replace(effort, final_days=_TRAILING_DAYS)
        if lead.energy > min(self._energies.values(), default=math.inf) + _OUT_OF_REACH:
            effort = replace(effort, generations=1, final_days=search.DAYS)
        lead = self._leads[kind] = search.follow(judge, space, lead, effort)
        policy = search.finish(judge, space, lead, effort, list(self._rivals(kind)))
        if kind == "gisc":  # it settles what all the controllers share: dither, penalty and start
            self.judge = replace(
                judge, scenario=policy.model_copy(update={"controllers": self._given})
            )
        self._enter(policy)

    def _refine(self, kind: str) -> None:
        judge, effort = self.judge, _EFFORTS[kind][1].scaled(self._effort)
        space, lead = self._spaces[kind](judge.scenario), self._leads[kind]
        if kind == "gisc":  # the others have been tuned with those shared settings since
            space = spaces.seeker(judge.scenario, kind)
            lead = search.Lead(lead.middle[: space.size], lead.cautious[: space.size], [])
        lead = search.follow(judge, space, lead, effort, spread=0.08)
        so_far = judge.scenario.under(self._policies[kind].controllers[0])
        self._enter(search.finish(judge, space, lead, effort, [so_far, *self._own(kind)]))

    def run(self) -> None:
        for kind in _EFFORTS:
            self._look_at(kind)
        road, own = self.judge.scenario, self._own("schedule")
        planner = schedules.ScheduleSearch(
            self.judge, schedules.slot_starts(road), spaces.Prices.of(road)
        )
        simple = [each for each in self.policies if not each.seeks]
        tables = planner.first_look(self._effort, [*simple, *own])
        self._enter(planner.policy(tables[0]))
        contends = self._contends("schedule")
        tolls = planner.refined(tables, self._effort) if contends else tables[0]
        self._enter(planner.finish(tolls, search.FINAL_DAYS if contends else _TRAILING_DAYS, own))
        for kind in sorted(_EFFORTS, key=self._energies.__getitem__)[:2]:
            if self._contends(kind):
                self._refine(kind)
