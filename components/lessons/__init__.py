"""The TOML files here and in TOLL_TUNER_LESSONS are the lessons. See docs/guides/lessons.md."""

import os
import re
import tomllib
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from components.lessons.goals import Condition, parse_goal
from isc_core.errors import InputError, quoted
from isc_core.model.loop import MAX_TOLLS
from isc_core.parameters import Settings
from isc_core.scenario.files import preset
from isc_core.scenario.messages import validated
from isc_core.scenario.paths import describe
from isc_core.scenario.schema import Scenario
from isc_core.text import decode
from isc_core.wording import listed

ChartName = Literal[
    "density",
    "toll",
    "mse",
    "score",
    "field",
    "response",
    "cost",
    "scales",
    "traffic",
    "loop",
    "ball",
    "strips",
    "momentum",
    "arrival",
    "general",
    "express",
    "speed",
    "general_time",
    "express_time",
    "people",
]
Sliders = Annotated[tuple[str, ...], Field(min_length=1, max_length=4)]


class Prediction(Settings):
    question: str
    choices: Annotated[tuple[str, ...], Field(min_length=2, max_length=5)]
    answer: str  # one of the choices


class Step(Settings):
    notice: str  # after a prediction, the reason for its answer
    set: dict[str, Any] = Field(default_factory=dict)  # changes from the lesson's scenario
    preset: str | None = None  # another road, to which only the step's own changes apply
    claims: tuple[str, ...] = ()  # what `notice` says, in a form that the tests check
    sliders: Sliders | None = None  # in place of the lesson's
    charts: tuple[ChartName, ...] | None = None  # likewise
    prediction: Prediction | None = None
    goal: Annotated[str, Field(max_length=200)] | None = None
    goal_for: str | None = None  # a controller's identity, where there are several


class Lesson(Settings):
    title: str
    question: str
    preset: str
    set: dict[str, Any] = Field(default_factory=dict)
    sliders: Sliders
    charts: tuple[ChartName, ...] = ("density", "toll")
    zone: Annotated[int, Field(ge=1, le=MAX_TOLLS)] = 1  # or segment, that the charts are of
    theory: bool = False
    rehearsal: bool = False  # offers to learn the step's road, from the first step's value of time
    steps: Annotated[tuple[Step, ...], Field(min_length=1)]

    def scenario(self, step: int = 0) -> Scenario:
        own = self.steps[step]
        start = self._common() if own.preset is None else preset(own.preset)
        return start.replace(_flat(own.set))

    def scenario_before(self, step: int) -> Scenario:
        """What is on the page while the step's prediction is still to be made."""
        return self.scenario(step - 1) if step else self._common()

    def _common(self) -> Scenario:
        return preset(self.preset).replace(_flat(self.set))

    def sliders_at(self, step: int) -> tuple[str, ...]:
        return self.steps[step].sliders or self.sliders

    def charts_at(self, step: int) -> tuple[ChartName, ...]:
        return self.steps[step].charts or self.charts

    def conditions(self, step: int) -> list[Condition]:
        goal = self.steps[step].goal
        return [] if goal is None else parse_goal(goal, self.scenario(step).highway.family)

    def judged(self, step: int) -> str:
        """The identity of the controller that the step's goal is for."""
        identities = list(self.scenario(step).ids)
        named = self.steps[step].goal_for
        if named is None and len(identities) == 1:
            return identities[0]
        if named is None or named not in identities:
            given = "missing" if named is None else quoted(named)
            raise InputError(
                f"The goal needs goal_for to name one of {listed(identities)}, but it is {given}.",
                code="lesson.goal_for_whom",
            )
        return named


def _flat(changes: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads `run.u0 = 1` as a table within a table."""
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


@lru_cache(maxsize=256)
def parse_lesson(content: bytes) -> Lesson:
    try:
        fields = tomllib.loads(decode(content)[0])
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"It is not valid TOML: {error}.") from None
    lesson = validated(Lesson, fields)
    if lesson.rehearsal and lesson.scenario().highway.family != "freeway":
        raise InputError("A lesson with a rehearsal needs a freeway as its preset.")
    for step in range(len(lesson.steps)):
        for path in lesson.sliders_at(step):
            describe(lesson.scenario(step), path)
        try:
            _check_step(lesson, step)
        except InputError as error:
            raise InputError(f"Step {step + 1}: {error}", code=error.code) from None
    return lesson


def _check_step(lesson: Lesson, index: int) -> None:
    step = lesson.steps[index]
    if lesson.scenario(index).highway.family != preset(lesson.preset).highway.family:
        raise InputError(
            "Its preset must be of the same workspace as the lesson's.", code="lesson.two_families"
        )
    if step.prediction and step.goal is not None:
        raise InputError("A step has a prediction or a goal, not both.", code="lesson.two_tasks")
    if step.prediction and step.prediction.choices.count(step.prediction.answer) != 1:
        raise InputError(
            f"The answer {quoted(step.prediction.answer)} must be exactly one of the choices.",
            code="lesson.answer_not_a_choice",
        )
    if lesson.conditions(index):
        lesson.judged(index)


def _place(path: Path) -> str:
    """By name, with 10 after 9."""
    return re.sub(r"^\d+", lambda number: number[0].zfill(6), path.name)


def catalogue() -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by name, and what is wrong with any file that is left out.

    Files are read on each call, so that a lecturer's edit shows at the next reload.
    """
    lessons, faults = {}, []
    for folder in filter(None, (str(Path(__file__).parent), os.environ.get("TOLL_TUNER_LESSONS"))):
        if not Path(folder).is_dir():
            faults.append("TOLL_TUNER_LESSONS is not a folder.")
        for path in sorted(Path(folder).glob("*.toml"), key=_place):
            try:
                lessons[re.sub(r"^\d+-", "", path.stem)] = parse_lesson(path.read_bytes())
            except (InputError, OSError) as error:
                faults.append(f"{path.name} is left out. {getattr(error, 'strerror', error)}")
    return lessons, faults
