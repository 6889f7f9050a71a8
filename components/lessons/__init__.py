"""Lessons are the TOML files in this folder and in TOLL_TUNER_LESSONS. See docs/using.md."""

import os
import re
import tomllib
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from isc_core.errors import InputError
from isc_core.model.loop import MAX_TOLLS
from isc_core.parameters import Settings
from isc_core.scenario.files import preset
from isc_core.scenario.messages import validated
from isc_core.scenario.paths import describe
from isc_core.scenario.schema import Scenario
from isc_core.text import decode

ChartName = Literal[
    "density",
    "toll",
    "mse",
    "score",
    "field",
    "response",
    "cost",
    "scales",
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


class Step(Settings):
    notice: str
    set: dict[str, Any] = Field(default_factory=dict)  # changes from the lesson's scenario
    claims: tuple[str, ...] = ()  # what `notice` says, in a form that the tests check


class Lesson(Settings):
    title: str
    question: str
    preset: str
    set: dict[str, Any] = Field(default_factory=dict)
    sliders: Annotated[tuple[str, ...], Field(min_length=1, max_length=4)]
    charts: tuple[ChartName, ...] = ("density", "toll")
    zone: Annotated[int, Field(ge=1, le=MAX_TOLLS)] = 1  # or segment, that the charts are of
    theory: bool = False
    rehearsal: bool = False  # offers to learn the step's road, from the first step's value of time
    steps: Annotated[tuple[Step, ...], Field(min_length=1)]

    def scenario(self, step: int = 0) -> Scenario:
        return preset(self.preset).replace(_flat(self.set)).replace(_flat(self.steps[step].set))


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
        for path in lesson.sliders:
            describe(lesson.scenario(step), path)
    return lesson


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
