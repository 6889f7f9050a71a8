"""What a visitor has chosen on the page, apart from the scenario. The browser holds it."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field, FiniteFloat, ValidationError

from components.jobs.request import JobRequest, Kind
from isc_core.detectors.read.answers import Account, Question
from isc_core.errors import InputError
from isc_core.freeway.traces import DAY_NAMES
from isc_core.model.loop import MAX_TOLLS
from isc_core.parameters import Parameter, Settings, declared
from isc_core.scenario.events import Event
from isc_core.scenario.messages import input_error
from isc_core.tasks.calibrate.calibration import Calibration
from isc_core.tasks.job import Job
from isc_core.tasks.maps import MapJob
from isc_core.tasks.monitor.terms import FEDERAL_SPEED, Terms
from isc_core.tasks.recommend.job import RecommendationJob
from isc_core.tasks.rehearse.job import RehearsalJob
from isc_core.tasks.robustness import RobustnessJob
from isc_core.tasks.scoring import Metric
from isc_core.tasks.sumo.job import DAYS
from isc_core.tasks.tune.tuning import TuningJob
from isc_core.units import CURRENCIES, System, Units

MAX_TOKEN = 400_000
Token = Annotated[str, Field(max_length=MAX_TOKEN)]  # a scenario, as in a link
Typed = Annotated[str, Field(max_length=200)] | None  # its view reads it, and shows any refusal
SliderPath = Annotated[str, Field(max_length=120)]


class Parked(Settings):
    """A controller that is switched off, and its place in the race."""

    settings: dict[str, Any]
    place: Annotated[int, Field(ge=0)]
    events: tuple[Event, ...] = ()  # the changes to it that the run had


class Options(Settings):
    view: Annotated[str, Field(max_length=40)] = "race"
    theme: Literal["light", "dark"] = "light"
    units: System = "us"
    currency: Literal[tuple(CURRENCIES)] = "$"  # type: ignore[valid-type]
    presenter: bool = False
    presented_sliders: Annotated[tuple[SliderPath, ...], Field(max_length=200)] = ()
    segment: Annotated[int, Field(ge=0, lt=MAX_TOLLS)] = 0
    policy: Annotated[str, Field(max_length=40)] = ""  # by label; the best, unless one is chosen
    proposal: Annotated[str, Field(max_length=60)] = ""  # by key; the likeliest, unless chosen
    evidence: bool = False  # Simulate's drawer is open, or Decision shows tables in place of charts
    day: Annotated[int, Field(ge=0, lt=len(DAY_NAMES))] = 1
    by_hour: Annotated[str, Field(max_length=60)] = ""  # the path of the ramp whose table is open
    window: tuple[FiniteFloat, FiniteFloat] | None = None  # the zoomed stretch, in hours
    each_start: bool = False
    phase_toll: float | None = Parameter(
        "Toll",
        "The constant toll for which the dynamics are drawn.",
        symbol="u",
        unit="$",
        limits=(-1000, 1000),
        slider=(-20, 20),
        when_on=0,
    ).default(None)
    theory: bool = False
    live: bool = False  # a change acts from the playhead
    by_hand: bool = False  # the visitor sets a toll, and the best one is hidden until the run ends
    moment: Annotated[FiniteFloat, Field(ge=0)] = 0  # the playhead's minutes, as Viability saw them
    how_controller: Annotated[str, Field(max_length=40)] = ""  # by identity; or the first to seek
    how_minutes: Annotated[FiniteFloat, Field(ge=0)] = 0  # a time in the stretch that it plays
    pinned: Token | None = None
    max_swing: float | None = TuningJob.setting("max_swing")  # None suits the dither
    move_dither: bool = False
    # By its identity. An older link has its place.
    map_controller: Annotated[int, Field(ge=0)] | Annotated[str, Field(max_length=40)] | None = None
    map_metric: Metric = "score"
    map_size: int = MapJob.setting("size")
    map_x: str = ""
    map_y: str = ""
    map_x_low: FiniteFloat | None = None
    map_x_high: FiniteFloat | None = None
    map_y_low: FiniteFloat | None = None
    map_y_high: FiniteFloat | None = None
    study_path: str = ""
    study_spread: float = RobustnessJob.setting("spread")
    study_values: int = RobustnessJob.setting("values")
    study_starts: int = RobustnessJob.setting("starts")
    incidents: float = RecommendationJob.setting("incidents")
    keep_form: bool = False  # tune only the numbers of today's policy
    check_days: int = replace(DAYS, when_on=None).default(6)
    check_only: tuple[Annotated[str, Field(max_length=40)], ...] = ()  # identities; or else all
    learn_value_of_time: float | None = declared(RehearsalJob)["value_of_time"].default(50.0)
    learn_demand: float = RehearsalJob.setting("demand")
    learn_value_shape: float | None = RehearsalJob.setting("value_shape")
    learn_friction: float | None = RehearsalJob.setting("friction")
    learn_incidents: float = RehearsalJob.setting("incidents")
    learn_count_noise: float = RehearsalJob.setting("count_noise")
    learn_flat_start: float | None = RehearsalJob.setting("flat_start")
    learn_days: int = RehearsalJob.setting("days")
    learn_dither: float | None = RehearsalJob.setting("dither")
    learn_max_daily_change: float | None = RehearsalJob.setting("max_daily_change")
    learn_rival: Annotated[str, Field(max_length=40)] = "gisc"
    # About one station's file and a corridor's. Reading checks them, so a typo costs no other.
    answers: dict[str, Any] = Field(default_factory=dict)
    corridor: dict[str, Any] = Field(default_factory=dict)
    last_read: str = ""  # the name of the files that the next three are about
    file_refusal: str = ""
    file_question: Question | None = None  # that reading stopped at
    understood: Account | None = None
    result_of: tuple[str, dict[str, Any]] = ("", {})  # the fit's or the build's files and answers
    read_for: Literal["data", "monitor"] = "data"  # the view that the files were last read for
    lane_record: Annotated[str, Field(max_length=32)] = ""  # its token in the cache
    lane_of: tuple[str, dict[str, Any]] = ("", {})  # that record's files and answers
    peaks: Typed = None
    standard_speed: float | None = replace(
        declared(Terms)["standard_speed"], when_on=FEDERAL_SPEED
    ).default(None)
    compared: dict[str, Typed] = Field(default_factory=dict)  # the ends of two ranges of dates
    calendar_of: str = ""  # a zone and peak, by name; or else the worst
    known: dict[str, Any] = Field(default_factory=dict)  # of a built lane's users
    lane_from: Annotated[int, Field(ge=0)] = 0  # a section; 0 leaves the choice to the page
    lane_to: Annotated[int, Field(ge=0)] = 0
    calibration: Calibration | None = None
    apply_onto: Literal["present", "rush-hour"] | None = None
    profile: str = "weekday"
    applied: bool = False
    tune_alternatives: bool = False
    today: Token | None = None  # earlier releases set it aside while an alternative was edited
    alternative: Annotated[int, Field(ge=0)] | None = None  # the place of the one being edited
    lesson: Annotated[str, Field(max_length=100)] = ""
    lesson_step: Annotated[int, Field(ge=0)] = 0
    # The choice made at each step's prediction, if one has been made.
    lesson_answers: Annotated[tuple[int | None, ...], Field(max_length=200)] = ()
    jobs: dict[Kind, JobRequest] = Field(default_factory=dict)  # the newest of each kind
    finished: tuple[Kind, ...] = ()  # those jobs whose answers the page has been given
    stopped: tuple[Kind, ...] = ()  # those that this visitor has asked to stop early
    earlier: dict[Kind, JobRequest] = Field(default_factory=dict)  # shown until the newest finishes
    parked: tuple[Parked, ...] = ()
    # By the place of a section that lost its express lane: what each list by zone had there.
    shelved_tolls: dict[int, dict[str, Any]] = Field(default_factory=dict)

    @property
    def reader(self) -> Units:
        return Units(self.units, self.currency)

    def of_job(self, prefix: str, job: type[Job[Any]]) -> dict[str, Any]:
        """Those of the job's settings that are options, under this prefix."""
        names = (name for name in job.model_fields if prefix + name in Options.model_fields)
        return {name: getattr(self, prefix + name) for name in names}


PREFERENCES = {"theme", "units", "currency", "presenter"}  # the rest belong to one workspace


def checked_options(chosen: dict[str, Any]) -> tuple[Options, InputError | None]:
    """A default stands in for one that is refused."""
    try:
        return Options.model_validate(chosen), None
    except ValidationError as error:
        wrong = {detail["loc"][0] for detail in error.errors()}
        usable = {name: value for name, value in chosen.items() if name not in wrong}
        return Options.model_validate(usable), input_error(error, chosen)
