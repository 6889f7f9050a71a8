"""`recommend`: tunes every kind of policy, then examines each on other days."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from isc_core.engine.layout import WIDTH
from isc_core.engine.limits import MAX_JOB_WORK, require_job_within_limit
from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.freeway.race import Goal, goal_of, with_goal
from isc_core.freeway.work import block_steps, require_within_limits
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.free import Free
from isc_core.model.controllers.searching import Effort
from isc_core.model.freeway.road import Freeway
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter, declared
from isc_core.scenario.schema import MAX_CONTROLLERS, Scenario
from isc_core.scenario.today import charges as charges_today
from isc_core.scenario.today import is_marked
from isc_core.tasks.job import EnoughError, Job, spending
from isc_core.tasks.recommend import contest, obstacles, spaces
from isc_core.tasks.recommend.adoption import adopted, label_beside
from isc_core.tasks.recommend.choosing import Chooser
from isc_core.tasks.recommend.evidence import (
    DRIVER_STRESSES,
    RUNS_A_POLICY,
    Evidence,
    Examiner,
    stressed_roads,
)
from isc_core.tasks.recommend.recommendation import Option, Recommendation
from isc_core.tasks.recommend.search import CLOSE_DAYS, runs_in, search
from isc_core.tasks.recommend.trials import Judge

STANDARD = replace(declared(Freeway)["standard_percent"], when_on=90)
INCIDENTS = Parameter(
    "Incidents",
    "Each incident blocks 15 to 40% of the general lanes for 15 to 45 minutes, at a random place "
    "and time.",
    unit="a day",
    limits=(0, 5),
    slider=(0, 1),
)
SEED = replace(declared(Operations)["seed"], label="Seed", when_on=None)
USUAL_INCIDENTS, USUAL_NOISE = 0.1, 0.05

# For the other goal's end of the chart.
_SIDE_EFFORT = Effort(surveyed=12, population=6, generations=1, final_days=16)
_CAUTIOUS_EFFORT = Effort(surveyed=6, population=6, generations=3, final_days=16)
_ALSO_EXAMINED = 3  # beside one of each kind: a cautious PI, today's policy and the user's best
_LEAST_EFFORT = 0.25  # a large road is searched less, down to this share
_WORK_AIMED_AT = MAX_JOB_WORK / 5


def _side_kinds(scenario: Scenario) -> list[type[Controller]]:
    """Those that are searched for the other goal too: a seeker would need its dither retuned."""
    plans = spaces.search_plans(scenario)
    searched = [model for kind, model in CONTROLLERS.items() if kind in plans]
    return [model for model in searched if not issubclass(model, SeekingController)]


class RecommendationJob(Job[Recommendation]):
    goal: Goal | None = None
    standard: float | None = STANDARD.default(None)
    incidents: float = INCIDENTS.default(USUAL_INCIDENTS)
    seed: int = SEED.default(0)
    keep_form: bool = False

    def _planned_runs(self, effort: float) -> int:
        aside = len(_side_kinds(self.scenario)) * runs_in(_SIDE_EFFORT.scaled(effort))
        aside += len(DRIVER_STRESSES) * runs_in(_CAUTIOUS_EFFORT.scaled(effort))
        examining = (len(CONTROLLERS) + _ALSO_EXAMINED) * RUNS_A_POLICY
        return contest.planned_runs(self.scenario, effort) + aside + examining

    def _steps(self, effort: float) -> float:
        return self._planned_runs(effort) / WIDTH * block_steps(self.scenario.under(Free()))

    def check(self) -> None:
        if not self.scenario.freeway.tolls:
            raise InputError(
                "This road has no express lane, so there is no toll to recommend. First add an "
                "express lane to some sections.",
                "highway.sections",
            )
        if not self.scenario.freeway.has_payers:
            raise InputError(
                "No class of traveller may pay to use the lane, so a toll has no effect. First "
                "let at least one class in highway.travellers pay.",
                "highway.travellers",
            )
        if self.keep_form and not charges_today(self.scenario):
            raise InputError(
                "Today's policy charges no toll, so there is no rule to tune. Mark the rule that "
                "you run as today's, or let every kind of policy be tried.",
                code="advice.no_form_to_keep",
            )
        require_within_limits(self.scenario)
        require_job_within_limit("recommendation", self._steps(_LEAST_EFFORT), "the road's length")

    def compute_aloud(self, progress: Progress, tell: Callable[[Any], None]) -> Recommendation:
        effort = float(np.clip(_WORK_AIMED_AT / self._steps(1.0), _LEAST_EFFORT, 1.0))
        spend = spending(progress, self._planned_runs(effort))
        return _Advisor(self, effort, spend, tell).recommendation()


class _Advisor:
    def __init__(
        self,
        job: RecommendationJob,
        effort: float,
        spend: Callable[[int], None],
        tell: Callable[[contest.Provisional], None],
    ) -> None:
        self._job, self._effort, given = job, effort, job.scenario
        self._goal = goal = job.goal or goal_of(given)
        noise = given.rules_for(Free()).sensor_noise
        self._noise = USUAL_NOISE if noise is None else noise
        asked = {} if job.standard is None else {"highway.standard_percent": job.standard}
        self._given = given.replace({"operations.sensor_noise": self._noise, **asked})
        road = with_goal(self._given, goal)
        searching, examining = np.random.default_rng(job.seed).spawn(2)
        self._standard, self._is_complete = road.freeway.standard_share, True
        judge = Judge(road, goal, self._standard, job.incidents, searching, spend)
        self._contest = contest.Contest(judge, effort, tell)

        def spend_regardless(runs: int) -> None:
            with suppress(EnoughError):  # what has been found is still examined
                spend(runs)

        self._examining = replace(judge, random=examining, spend=spend_regardless)
        self._examiner = Examiner(self._examining)

    @contextmanager
    def _until_enough(self) -> Iterator[None]:
        try:
            yield
        except EnoughError:
            if not self._contest.policies:
                raise
            self._is_complete = False

    def _cautious(self, failed: list[str]) -> Scenario:
        judge = self._contest.judge
        roads = stressed_roads(judge.scenario.freeway)
        judge = replace(judge, other_roads=tuple(roads[name] for name in failed))
        return search(
            judge, self._contest.near_the_best_pi(), _CAUTIOUS_EFFORT.scaled(self._effort)
        )

    def _label(self, policy: Scenario) -> str:
        return label_beside(policy.controllers[0], self._given)

    def _ranked(self, no_toll: Evidence) -> list[Evidence]:
        """The recommended policy comes first."""
        examine = self._examiner.evidence
        standard = self._standard
        chooser = Chooser(self._goal, standard)
        examined = [examine(self._label(policy), policy) for policy in self._contest.policies]
        if self._job.keep_form:
            return examined
        on_paper = chooser.best_on_paper(examined)
        if no_toll.meets(standard) and chooser.rank(no_toll) <= chooser.rank(on_paper):
            examined.insert(0, no_toll)
            on_paper = no_toll
        failed = on_paper.failed(standard)
        with self._until_enough():
            if failed and on_paper.meets(standard):
                cautious = examine("Cautious PI", self._cautious(failed))
                if cautious.meets(standard) and len(cautious.failed(standard)) < len(failed):
                    examined.append(cautious)
        return chooser.in_order(examined)

    def _for_the_other_goal(self) -> Iterator[Option]:
        judge = replace(self._contest.judge, goal="delay" if self._goal == "revenue" else "revenue")
        for model in _side_kinds(self._given):
            space = spaces.of_kind(model, judge.scenario)
            policy = search(judge, space, _SIDE_EFFORT.scaled(self._effort))
            label = f"{policy.labels[0]}, for {judge.goal}"
            yield Option(label, policy, self._examiner.figures(policy))

    def _own(self, no_toll: Evidence) -> tuple[Evidence, Evidence | None]:
        """Today's policy, and the best of the user's own that charges."""
        given, judge = self._given, self._examining
        charging = [n for n, each in enumerate(given.controllers) if each.charges]
        days = judge.days(CLOSE_DAYS)

        def energy(index: int) -> float:
            return judge.energies(judge.scores([given.alone(index)], days))[0]

        best = min(charging, key=energy, default=given.today_index)
        examined = {
            index: self._examiner.evidence(given.labels[index], given.alone(index))
            for index in charging
            if index in (given.today_index, best)
        }
        untolled = replace(no_toll, label=given.labels[given.today_index])
        return examined.get(given.today_index, untolled), examined.get(best)

    def recommendation(self) -> Recommendation:
        with self._until_enough():
            if self._job.keep_form:
                self._contest.run_in_todays_form()
            else:
                self._contest.run()
        road, standard = self._contest.judge.scenario, self._standard
        no_toll = self._examiner.evidence(Free.label, road.under(Free()))
        policies = self._ranked(no_toll)
        leaders = policies[:MAX_CONTROLLERS]  # there may be more kinds than one scenario holds
        scenario = road.copy_with(
            controllers=tuple(each.policy.controllers[0] for each in leaders),
            operations=self._job.scenario.operations,
            name=self._given.name,
        )
        if is_marked(self._given):
            with_today = scenario.copy_with(controllers=self._given.controllers)
            own = [each.anonymous for each in self._given.controllers]
            scenario = adopted(with_today, [each.policy for each in leaders], own).scenario
        options = [Option(each.label, each.policy, each.figures) for each in policies]
        remedies = []
        with self._until_enough():
            if not policies[0].meets(standard):
                remedies = obstacles.remedies(self._contest.judge, policies[0].figures)
            elif not self._job.keep_form:
                options += self._for_the_other_goal()
        today, present = self._own(no_toll)
        return Recommendation(
            scenario,
            self._goal,
            standard,
            self._job.incidents,
            self._noise,
            self._job.seed,
            tuple(policies),
            no_toll,
            present,
            tuple(each for each in options if (each.figures.share_at_45_mph or 0.0) >= standard),
            tuple(remedies),
            today,
            self._is_complete,
        )


def recommend(
    scenario: Scenario,
    goal: Goal | None = None,
    *,
    standard: float | None = None,
    incidents: float = USUAL_INCIDENTS,
    seed: int = 0,
    keep_form: bool = False,
    progress: Progress | None = None,
) -> Recommendation:
    """Find the best toll policy for a freeway `scenario`.

    `goal` is "delay", "people" or "revenue", and defaults to the scenario's own. Every zone must
    maintain the scenario's standard speed for `standard` percent of each peak, which also defaults
    to the scenario's. `incidents` is the average number of incidents per day, and `seed` selects
    the random days. The sign's limits and the sensor noise come from the scenario's `operations`.
    With `keep_form`, only the numbers of today's policy are tuned. `progress` is called with the
    fraction that is done, and may raise an exception to stop the work.
    """
    return RecommendationJob.call(locals())
