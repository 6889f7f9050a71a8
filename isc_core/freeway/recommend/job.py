"""`recommend`: tunes every kind of policy, then examines each on other days."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

import numpy as np

from isc_core.engine.ensemble import Progress
from isc_core.engine.layout import WIDTH
from isc_core.engine.work import MAX_JOB_WORK, require_job_within_limit
from isc_core.errors import InputError
from isc_core.freeway.race import Goal, goal_of
from isc_core.freeway.recommend import obstacles, schedules, spaces
from isc_core.freeway.recommend.evidence import RUNS_A_POLICY, WRONG_VALUES, Evidence, Examiner
from isc_core.freeway.recommend.recommendation import Option, Recommendation
from isc_core.freeway.recommend.search import Effort, search
from isc_core.freeway.recommend.trials import Judge
from isc_core.freeway.work import block_steps, require_within_limits
from isc_core.model.controllers.free import Free
from isc_core.model.freeway.road import Freeway
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter, declared
from isc_core.scenario.schema import MAX_CONTROLLERS, Scenario
from isc_core.studies.job import Job, spending

STANDARD = replace(declared(Freeway)["standard_percent"], when_on=90)
INCIDENTS = Parameter(
    "Incidents",
    "",
    "a day",
    "Each blocks 15 to 40% of the general lanes for 15 to 45 minutes, at a random place and time.",
    limits=(0, 5),
    slider=(0, 1),
)
SEED = replace(declared(Operations)["seed"], label="Seed", when_on=None)
USUAL_INCIDENTS, USUAL_NOISE = 0.1, 0.05

_EFFORTS = {
    "gisc": Effort(surveyed=96, population=10, generations=8, close_generations=0),
    "hmisc": Effort(48, 8, 5, 0),
    "fxisc": Effort(48, 8, 5, 0),
    "fixed": Effort(96, 8, 7, 2),
    "density_formula": Effort(48, 8, 6, 3),
    "pi": Effort(96, 10, 16, 8),
}
_ONE_TOLL_EFFORT = Effort(48, 8, 0, 0)
_SIDE_EFFORT = Effort(24, 6, 3, 0)  # for the other goal's end of the chart
_CAUTIOUS_EFFORT = Effort(32, 8, 8, 0)
_SIDE_SPACES = (spaces.fixed, spaces.formula, spaces.pi)
_LEAST_EFFORT = 0.25  # a large road is searched less, down to this share
_WORK_AIMED_AT = MAX_JOB_WORK / 3


class RecommendationJob(Job[Recommendation]):
    goal: Goal | None = None
    standard: Annotated[float | None, STANDARD] = None
    incidents: Annotated[float, INCIDENTS] = USUAL_INCIDENTS
    seed: Annotated[int, SEED] = 0

    def _planned_runs(self, effort: float) -> int:
        searching = sum(each.scaled(effort).runs for each in _EFFORTS.values())
        searching += _ONE_TOLL_EFFORT.scaled(effort).runs * (self.scenario.highway.tolls > 1)
        aside = len(_SIDE_SPACES) * _SIDE_EFFORT.scaled(effort).runs
        aside += (1 + len(WRONG_VALUES)) * _CAUTIOUS_EFFORT.scaled(effort).runs
        examining = (MAX_CONTROLLERS + len(self.scenario.controllers) + 2) * RUNS_A_POLICY
        return searching + aside + examining + schedules.planned_runs(self.scenario, effort)

    def _steps(self, effort: float) -> float:
        return self._planned_runs(effort) / WIDTH * block_steps(self.scenario.under(Free()))

    def check(self) -> None:
        if not self.scenario.freeway.tolls:
            raise InputError(
                "This road has no express lane, so there is no toll to recommend. Give some "
                "sections one first.",
                "highway.sections",
            )
        if not self.scenario.freeway.has_payers:
            raise InputError(
                "Nobody may pay, so a toll does nothing. Let some of highway.travellers pay first.",
                "highway.travellers",
            )
        require_within_limits(self.scenario)
        require_job_within_limit("recommendation", self._steps(_LEAST_EFFORT), "the road's length")

    def compute(self, progress: Progress) -> Recommendation:
        effort = float(np.clip(_WORK_AIMED_AT / self._steps(1.0), _LEAST_EFFORT, 1.0))
        spend = spending(progress, self._planned_runs(effort))
        return _Advisor(self, effort, spend).recommendation()


class _Advisor:
    def __init__(self, job: RecommendationJob, effort: float, spend: Callable[[int], None]) -> None:
        self._job, self._effort, given = job, effort, job.scenario
        self._goal = goal = job.goal or goal_of(given)
        noise = given.rules_for(Free()).sensor_noise
        self._noise = USUAL_NOISE if noise is None else noise
        asked = {} if job.standard is None else {"highway.standard_percent": job.standard}
        self._given = given.replace({"operations.sensor_noise": self._noise, **asked})
        road = self._given.replace(
            {"objective.kind": "revenue" if goal == "revenue" else "travel_time"}
        )
        searching, examining = np.random.default_rng(job.seed).spawn(2)
        self._judge = Judge(
            road, goal, road.freeway.standard_share, job.incidents, searching, spend
        )
        self._examiner = Examiner(replace(self._judge, random=examining))

    def _own(self, kind: str) -> list[Scenario]:
        road = self._judge.scenario
        return [road.under(each) for each in road.controllers if each.kind == kind]

    def _one_toll(self) -> list[Scenario]:
        road, effort = self._judge.scenario, _ONE_TOLL_EFFORT.scaled(self._effort)
        several = road.highway.tolls > 1
        return [search(self._judge, spaces.one_toll(road), effort)] if several else []

    def _tuned(self) -> list[Scenario]:
        """GISC goes first, as it settles what the scenario's controllers share."""

        def tuned(kind: str, space: spaces.Space, *rivals: Scenario) -> Scenario:
            effort = _EFFORTS[kind].scaled(self._effort)
            return search(self._judge, space, effort, [*self._own(kind), *rivals])

        gisc = tuned("gisc", spaces.seeker(self._judge.scenario, "gisc", with_dither=True))
        road = gisc.model_copy(update={"controllers": self._given.controllers})
        self._judge = replace(self._judge, scenario=road)
        simple = [
            tuned("fixed", spaces.fixed(road), *self._one_toll()),
            tuned("density_formula", spaces.formula(road)),
            tuned("pi", spaces.pi(road)),
        ]
        planner = schedules.ScheduleSearch(
            self._judge, schedules.slot_starts(road), spaces.Prices.of(road)
        )
        schedule = planner.run(self._effort, simple, self._own("schedule"))
        seekers = [tuned(kind, spaces.seeker(road, kind)) for kind in ("hmisc", "fxisc")]
        return [*simple, schedule, gisc, *seekers]

    def _rank(self, each: Evidence) -> tuple[float, float]:
        share = each.figures.share_at_45_mph or 0.0
        return -min(share, self._judge.standard), float(each.cost(self._goal).mean())

    def _cautious(self) -> Evidence:
        judge = replace(self._judge, values_of_time=(1.0, *WRONG_VALUES.values()))
        policy = search(judge, spaces.pi(judge.scenario), _CAUTIOUS_EFFORT.scaled(self._effort))
        return self._examiner.evidence("", policy)

    def _for_the_other_goal(self) -> list[Option]:
        judge = replace(self._judge, goal="delay" if self._goal == "revenue" else "revenue")
        effort = _SIDE_EFFORT.scaled(self._effort)
        policies = (search(judge, space(judge.scenario), effort) for space in _SIDE_SPACES)
        return [
            Option(f"{each.labels[0]}, for {judge.goal}", each, self._examiner.figures(each))
            for each in policies
        ]

    def recommendation(self) -> Recommendation:
        examine, standard = self._examiner.evidence, self._judge.standard
        ranked = sorted((examine("", policy) for policy in self._tuned()), key=self._rank)
        road = self._judge.scenario
        no_toll = examine(Free.label, road.under(Free()))
        meeting = [each for each in ranked if each.meets(standard)]
        if tied := [each for each in meeting if each.ties_with(meeting[0], self._goal)]:
            sturdiest = max(tied, key=lambda each: each.share_under_stress)
            ranked.sort(key=lambda each: each is not sturdiest)
        if no_toll.meets(standard) and self._rank(no_toll) <= self._rank(ranked[0]):
            ranked.insert(0, no_toll)
        elif meeting and all(each.wrong_values_failed(standard) for each in meeting):
            cautious = self._cautious()
            if cautious.meets(standard) and not cautious.wrong_values_failed(standard):
                ranked[1:] = sorted([*ranked[1:], cautious], key=self._rank)
        controllers = tuple(each.policy.controllers[0] for each in ranked)
        scenario = road.model_copy(
            update={
                "controllers": controllers,
                "operations": self._job.scenario.operations,
                "name": self._given.name,
            }
        )
        policies = [
            replace(each, label=label) for each, label in zip(ranked, scenario.labels, strict=True)
        ]
        options = [Option(each.label, each.policy, each.figures) for each in policies]
        has_answer = policies[0].meets(standard)
        options += self._for_the_other_goal() if has_answer else []
        present = [
            examine(label, self._given.alone(index))
            for index, label in enumerate(self._given.labels)
            if self._given.controllers[index] != Free()
        ]
        return Recommendation(
            scenario,
            self._goal,
            standard,
            self._job.incidents,
            self._noise,
            self._job.seed,
            tuple(policies),
            no_toll,
            min(present, key=self._rank, default=None),
            tuple(each for each in options if (each.figures.share_at_45_mph or 0.0) >= standard),
            () if has_answer else tuple(obstacles.remedies(self._judge, policies[0].figures)),
        )


def recommend(
    scenario: Scenario,
    goal: Goal | None = None,
    *,
    standard: float | None = None,
    incidents: float = USUAL_INCIDENTS,
    seed: int = 0,
    progress: Progress | None = None,
) -> Recommendation:
    """The best policy for a freeway: for `goal` "delay" or "revenue", or else its objective's.

    Every zone must hold the `scenario`'s speed for `standard` percent of each peak (its own share,
    unless given), with so many `incidents` a day. The sign's limits and the sensors' noise are its
    `operations`. `seed` draws the days. `progress` is told the share that is done, and may raise
    to stop the work.
    """
    settings = {"goal": goal, "standard": standard, "incidents": incidents, "seed": seed}
    return RecommendationJob.of(scenario=scenario, **settings).run(progress)
