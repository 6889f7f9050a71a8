"""`rehearse`: races ways of keeping a schedule, day by day, on a road that the model gets wrong."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from isc_core.arrays import Array
from isc_core.engine.layout import WIDTH
from isc_core.engine.limits import require_job_within_limit
from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.freeway.days import Day
from isc_core.freeway.work import block_steps, require_within_limits
from isc_core.live.learner import LEARNING_CONTROLLERS, ScheduleLearner
from isc_core.live.learner_state import LearnerSettings, standard_of
from isc_core.model.controllers.free import Free
from isc_core.model.freeway.road import Freeway
from isc_core.parameters import Parameter, declared
from isc_core.scenario import today
from isc_core.scenario.schema import Scenario
from isc_core.scenario.traffic import what_if
from isc_core.tasks.job import Job, spending
from isc_core.tasks.recommend.job import INCIDENTS, SEED
from isc_core.tasks.recommend.trials import random_days
from isc_core.tasks.rehearse import hindsight, rivals
from isc_core.tasks.rehearse.rehearsal import Outcome, Rehearsal
from isc_core.tasks.rehearse.road import HourlyRoad, Measured


def _true(name: str, when_on: float) -> Parameter:
    own = declared(Freeway)[name]
    label, help = (
        f"True {own.label.lower()}",
        f"{own.help} When this is off, the true road has the model's value.",
    )
    return replace(own, label=label, help=help, when_on=when_on)


_UNDITHERED_EVERY = 4  # days: the schedule itself runs too, to price the dither
_RIVALS = len(LEARNING_CONTROLLERS) + 2


class RehearsalJob(Job[Rehearsal]):
    value_of_time: float | None = _true("value_of_time", 50).default(None)
    demand: float = Parameter(
        "True demand",
        "The true road's demand, as a share of the demand in the model.",
        unit="%",
        limits=(10, 300),
        slider=(80, 120),
    ).default(100.0)
    value_shape: float | None = _true("value_shape", 1).default(None)
    friction: float | None = _true("friction", 0.3).default(None)
    incidents: float = INCIDENTS.default(0.0)
    count_noise: float = Parameter(
        "Count error",
        "The typical measurement error in a day's traffic count.",
        unit="%",
        limits=(0, 20),
        slider=(0, 5),
    ).default(0.0)
    flat_start: float | None = Parameter(
        "Flat start",
        "Starts every method from this flat toll. When this is off, they start from today's "
        "tolls, or from the model's best schedule if there are no tolls today.",
        unit="$",
        limits=(0, 1000),
        slider=(0.25, 15),
        when_on=2,
    ).default(None)
    days: int = Parameter(
        "Weekdays", "How long the rehearsal lasts.", limits=(1, 500), slider=(20, 250), whole=True
    ).default(120)
    seeds: int = Parameter(
        "Seeds",
        "How many runs to average. Each run has different random days.",
        limits=(1, 64),
        slider=(1, 32),
        whole=True,
    ).default(16)
    seed: int = SEED.default(0)
    dither: float | None = declared(LearnerSettings)["dither"].default(None)
    max_daily_change: float | None = declared(LearnerSettings)["max_daily_change"].default(None)

    def _true_road(self) -> HourlyRoad:
        names = {"value_of_time", "value_shape", "friction"}
        truth = self.model_dump(include=names, exclude_none=True)
        truth["demand"] = self.scenario.freeway.demand * self.demand / 100
        return HourlyRoad(what_if(self.scenario, {f"highway.{k}": v for k, v in truth.items()}))

    def _learning(self, road: HourlyRoad, start: Array, kind: str) -> rivals.Learning:
        given = self.model_dump(include={"dither", "max_daily_change"}) | standard_of(road.scenario)
        learner = ScheduleLearner(road.schedule(start), road.rules, kind, **given)
        return rivals.Learning(start, learner)

    def _race(self, road: HourlyRoad, spend: Callable[[int], None]) -> "_Race":
        random = np.random.default_rng(self.seed)
        heaviness, errors = random.standard_normal((2, self.days, self.seeds))
        drawn = [random_days(road.scenario, self.days, self.incidents, random) for _ in errors[0]]
        luck = [day.noise for day in drawn[0]]  # a weekday's seeds share it, and so share a block
        days = [
            [Day(z, luck[number], own[number].incidents) for z, own in zip(row, drawn, strict=True)]
            for number, row in enumerate(heaviness.tolist())
        ]
        return _Race(road, days, np.exp(self.count_noise / 100 * errors), spend)

    def _planned_runs(self, road: HourlyRoad) -> int:
        searches_for_start = self.flat_start is None and not today.charges(self.scenario)
        searching = hindsight.planned_runs(road) * (2 if searches_for_start else 1)
        daily = _RIVALS + 1 + len(LEARNING_CONTROLLERS) / _UNDITHERED_EVERY
        daily *= 1 + self.seeds * min(self.incidents, 1)  # a crash is run under every seed's tolls
        return searching + int(self.seeds * (self.days * daily + _RIVALS * hindsight.SCORING_DAYS))

    def check(self) -> None:
        if not self.scenario.freeway.tolls:
            raise InputError(
                "This road has no express lane, so there is no toll to learn.", "highway.sections"
            )
        if self.scenario.run.hours > 24:
            raise InputError(
                "A rehearsal repeats one day, so run.minutes must be 1,440 or less.", "run.minutes"
            )
        require_within_limits(self.scenario)
        road = self._true_road()
        if not road.scenario.freeway.value_of_time:
            raise InputError(
                "At a value of time of 0 nobody pays a toll, so there is no revenue to maximise.",
                code="rehearsal.time_is_worthless",
            )
        self._learning(road, np.zeros(road.shape), "gisc")
        steps = self._planned_runs(road) / WIDTH * block_steps(self.scenario.under(Free()))
        require_job_within_limit(
            "rehearsal", steps, "the days, the seeds, the incidents or the road's length"
        )

    def _start(self, road: HourlyRoad, spend: Callable[[int], None]) -> tuple[Array, str]:
        """The schedule that every rival starts from, and what to call it."""
        if self.flat_start is not None:
            return road.prices.shown(np.full(road.shape, self.flat_start)), "the flat toll"
        model = HourlyRoad(self.scenario)
        if today.charges(self.scenario):
            tolls = model.mean_tolls(today.policy(self.scenario))
            name = f"the hourly schedule of today's rule ({today.label(self.scenario)})"
            return road.prices.shown(tolls), name
        return hindsight.Hindsight(model, spend).best(), "the model's best schedule"

    def compute(self, progress: Progress) -> Rehearsal:
        road = self._true_road()
        spend = spending(progress, self._planned_runs(road))
        start, started_from = self._start(road, spend)
        race = self._race(road, spend)
        outcomes = [
            race.run(kind, model.label, partial(self._learning, road, start, kind))
            for kind, model in LEARNING_CONTROLLERS.items()
        ]
        outcomes += [
            race.run("review", "Periodic review", lambda: rivals.Reviewed(start, road)),
            race.run("alone", "Left alone", lambda: rivals.LeftAlone(start)),
        ]
        best = race.judge.best([road.prices.shown(each.schedules[-1]) for each in outcomes])
        ideal = race.run("best", "Best in hindsight", lambda: rivals.LeftAlone(best))
        if not ideal.daily_revenue.all():
            raise InputError("Nobody pays a toll on this road, so there is no revenue to maximise.")
        asked = self.scenario, road.scenario, self.seeds, self.incidents, self.count_noise
        return Rehearsal(*asked, tuple(road.hours), tuple(outcomes), ideal, started_from)


@dataclass
class _Race:
    """Every rival meets the same days, and the same miscounts, given by weekday and seed."""

    road: HourlyRoad
    days: list[list[Day]]
    miscounts: Array
    spend: Callable[[int], None]

    def __post_init__(self) -> None:
        self.judge = hindsight.Hindsight(self.road, self.spend)

    def _measure(self, tables: Sequence[Array], number: int) -> Measured:
        self.spend(len(tables) * len({day.incidents for day in self.days[number]}))
        day = self.road.measure(tables, self.days[number])
        return replace(day, traffic=day.traffic * self.miscounts[number])

    def run(self, kind: str, label: str, keeper: Callable[[], rivals.LeftAlone]) -> Outcome:
        keepers = [keeper() for _ in self.days[0]]
        schedules, daily, costs = [keepers[0].schedule], [], []
        for number in range(len(self.days)):
            day = self._measure([each.posted for each in keepers], number)
            revenue = day.revenue.sum() / len(keepers)
            if kind in LEARNING_CONTROLLERS and not number % _UNDITHERED_EVERY:
                plain = self._measure([each.schedule for each in keepers], number)
                costs.append(plain.revenue.sum() / len(keepers) - revenue)
            for run, each in enumerate(keepers):
                each.observe(day, run)
            daily.append((revenue, day.share_at_45_mph.mean(axis=0).min(), day.delay.mean()))
            schedules.append(np.mean([each.schedule for each in keepers], axis=0))
        last = self.judge.scores([each.schedule for each in keepers])
        revenues, shares, delays = np.transpose(daily)
        return Outcome(
            kind,
            label,
            float(last.revenue.mean()),
            float(last.share.mean()),
            float(last.delay.mean()),
            float(np.mean(costs)) if costs else None,
            revenues,
            shares,
            delays,
            np.array(schedules),
            self.judge.standard_share,
        )


def rehearse(
    scenario: Scenario,
    *,
    value_of_time: float | None = None,
    demand: float = 100.0,
    value_shape: float | None = None,
    friction: float | None = None,
    incidents: float = 0.0,
    count_noise: float = 0.0,
    flat_start: float | None = None,
    days: int = 120,
    seeds: int = 16,
    seed: int = 0,
    dither: float | None = None,
    max_daily_change: float | None = None,
    progress: Progress | None = None,
) -> Rehearsal:
    """Simulate learning a toll schedule day by day, on a road that differs from the model.

    GISC, HMISC and FxISC are compared with a periodic review and with changing nothing. The true
    road has its own `value_of_time`, `value_shape` and `friction`. Its `demand` is a percentage of
    the `scenario`'s, and `incidents` is its average number of incidents per day. Its traffic is
    counted with an error of `count_noise` percent.

    Every strategy begins from the toll `flat_start`, if you give one. Otherwise it begins from the
    mean toll of today's policy in each hour or, if that policy charges nothing, from the model's
    best schedule. Each is run `seeds` times for `days` weekdays, and `seed` selects the random
    days. `dither` and `max_daily_change` are as in `ScheduleLearner`. `progress` is called with the
    fraction that is done, and may raise an exception to stop the work.
    """
    return RehearsalJob.call(locals())
