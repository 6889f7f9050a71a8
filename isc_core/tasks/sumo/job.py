"""`check`: runs a freeway's policies in the model and in SUMO, on the same days."""

import io
import zipfile

import numpy as np
from scipy.ndimage import uniform_filter1d

from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.freeway.days import even_days
from isc_core.freeway.figures import figures_of
from isc_core.freeway.race import run_policy
from isc_core.freeway.traces import DAY_NAMES
from isc_core.freeway.work import require_within_limits
from isc_core.model.controllers import Controller
from isc_core.model.controllers.free import Free
from isc_core.model.freeway.cells import SLOWEST_SPEED
from isc_core.model.freeway.road import STEPS_PER_HOUR, STEPS_PER_MINUTE
from isc_core.parameters import Parameter
from isc_core.scenario import today
from isc_core.scenario.schema import Scenario
from isc_core.tasks.job import Job
from isc_core.tasks.sumo import processes
from isc_core.tasks.sumo.day import Record
from isc_core.tasks.sumo.measures import totals_of
from isc_core.tasks.sumo.network import operating_speed
from isc_core.tasks.sumo.opinion import Opinion, Pair, Side
from isc_core.tasks.sumo.worker import Reply, Request
from isc_core.wording import past_limit

DAYS = Parameter(
    "Days",
    "How many days to simulate. They range from light to heavy demand, and each has its own "
    "random seed.",
    limits=(1, 64),
    slider=(1, 16),
    whole=True,
    when_on=16,
)
_MOST_USUAL_DAYS, _FEWEST_RUNS = 16, 3
MAX_VEHICLE_MILES = 150_000_000  # over all the runs
# A core's pace in vehicle-miles, on the slow side, and what else takes time, as so much traffic.
_MILES_A_SECOND, _FLOW_OF_STEPPING, _MILES_OF_ENTERING = 50_000, 1500, 4
MAX_HOURS = 48
_TYPICAL = DAY_NAMES.index("typical")
_FEW_VEHICLES = 1.5  # in a cell: too few to count a speed from
_MEAN_MINUTES = 5


class CheckJob(Job[Opinion]):
    days: int | None = DAYS.default(None)
    only: tuple[str, ...] = ()  # the identities of those to check beside today's; or else all

    @property
    def _checked(self) -> Scenario:
        return today.beside(self.scenario, self.only) if self.only else self.scenario

    @property
    def _days(self) -> int:
        return self.days or min(self.scenario.run.starts, _MOST_USUAL_DAYS)

    @property
    def _runs(self) -> int:
        """With few days, each is run with several seeds."""
        return self._days * -(-_FEWEST_RUNS // self._days)

    @property
    def _controllers(self) -> list[Controller]:
        """No toll is always checked, as it is always in the race."""
        listed = [each.anonymous for each in self._checked.controllers]
        return [*listed, *([] if Free() in listed else [Free()])]

    @property
    def _flow(self) -> float:
        """In veh/h, over the run. Ramps may fill a road whose own demand is light."""
        road, hours = self.scenario.freeway, np.linspace(0, self.scenario.run.hours, 200)
        busiest = max(
            road.capacity(s, "general") * (s.general_lanes + s.express_lanes) for s in road.sections
        )
        demand = road.demand * float(self.scenario.conditions.demand_factor(hours).mean())
        return max(demand, busiest / 2)

    def require_done_in(self, seconds: float) -> None:
        """Refuses a check that this machine's cores could not finish in that time."""
        runs, miles = self._runs * len(self._controllers), self.scenario.freeway.miles
        work = (self._flow + _FLOW_OF_STEPPING) * (miles + _MILES_OF_ENTERING)
        turns = -(-runs // processes.count_for(runs))
        if (needed := turns * work * self.scenario.run.hours / _MILES_A_SECOND) > seconds:
            raise InputError(
                f"SUMO would need about {needed // 60 + 1:.0f} minutes, and a job is stopped after "
                f"{seconds / 60:.0f}. Check fewer days or fewer policies, or run toll-tuner check.",
                code="sumo.too_slow_for_a_job",
            )

    def check(self) -> None:
        scenario, road = self.scenario, self.scenario.freeway
        if not processes.is_installed():
            raise InputError(processes.HOW_TO_INSTALL)
        require_within_limits(scenario)
        if scenario.run.hours > MAX_HOURS:
            raise InputError(
                f"A check runs at most {MAX_HOURS} hours. Shorten run.minutes.", "run.minutes"
            )
        miles = self._flow * road.miles * scenario.run.hours * self._runs * len(self._controllers)
        if miles > MAX_VEHICLE_MILES:
            excess = past_limit(miles, MAX_VEHICLE_MILES, "vehicle-miles", ",.0f")
            raise InputError(
                f"SUMO would have to simulate about {excess}. Check fewer days or fewer policies.",
                code="sumo.too_much_driving",
            )

    def compute(self, progress: Progress) -> Opinion:
        scenario = self._checked.replace({"run.starts": self._days})
        days, runs, middle = even_days(self._days), self._runs, self._days // 2
        policies = [scenario.under(each) for each in self._controllers]
        variation = scenario.conditions.variation or 0.0
        seed = scenario.rules_for(scenario.controllers[0]).seed or 0
        requests = [
            Request(
                policy,
                days[run % len(days)].demand_factor(variation),
                1000 * seed + run,
                (number, run) == (0, middle),
                days[run % len(days)].noise,
            )
            for number, policy in enumerate(policies)
            for run in range(runs)
        ]
        replies: dict[int, Reply] = {}
        processes.run_all(
            requests, replies.__setitem__, lambda: progress(len(replies) / len(requests))
        )
        pairs = []
        for number, policy in enumerate(policies):
            records = [replies[number * runs + run].record for run in range(runs)]
            ours = run_policy(policy)
            model = Side(ours.figures, ours.traces.speeds[_TYPICAL], ours.traces.day_toll[_TYPICAL])
            speeds, tolls = _by_the_clock(policy, records[middle], ours.traces.hours)
            figures = figures_of(totals_of(policy, records))
            sumo = Side(figures, np.where(model.speeds > 0, speeds, 0), tolls)
            pairs.append(Pair(ours.kind, model, sumo))
        return Opinion(
            self._checked,
            len(days),
            float(ours.traces.hours[0]),
            tuple(pairs[: len(scenario.controllers)]),
            pairs[self._controllers.index(Free())],
            _zipped(replies[middle].files),
            dict(zip(scenario.ids, scenario.labels, strict=True)).get(next(iter(self.only), "")),
        )


def _smoothed_speeds(policy: Scenario, day: Record) -> np.ndarray:
    """(minutes, groups, cells), each over a few minutes: by one, meso's platoons draw stripes."""
    miles, steps = (
        uniform_filter1d(each, _MEAN_MINUTES, axis=0, mode="constant")
        for each in (day.miles, day.vehicle_steps)
    )
    free, is_counted = operating_speed(policy.freeway), steps > _FEW_VEHICLES * STEPS_PER_MINUTE
    speeds = np.where(is_counted, STEPS_PER_HOUR * miles / np.maximum(steps, 1), free)
    return np.clip(speeds, SLOWEST_SPEED, free)


def _by_the_clock(
    policy: Scenario, day: Record, hours: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The speeds and the tolls at each of the model's times."""
    last_steps = np.round(hours * STEPS_PER_HOUR).astype(int) - 1
    speeds = _smoothed_speeds(policy, day)[last_steps // STEPS_PER_MINUTE].swapaxes(0, 1)
    tolls = np.nan_to_num(day.posted[np.minimum(last_steps, len(day.posted) - 1)])
    return speeds.round().astype(np.uint8), tolls.astype(np.float32)


def _zipped(files: dict[str, str]) -> np.ndarray:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return np.frombuffer(content.getvalue(), np.uint8)


def check(
    scenario: Scenario, *, days: int | None = None, progress: Progress | None = None
) -> Opinion:
    """Check a freeway `scenario`'s results by running its policies in both the model and SUMO.

    `days` is the number of days to run. It defaults to the scenario's, up to 16. `progress` is
    called with the fraction that is done, and may raise an exception to stop the work.
    """
    return CheckJob.call(locals() | {"only": ()})
