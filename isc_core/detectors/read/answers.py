"""What a user tells the reader where the files do not say, how it asks, and what it reports."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, FiniteFloat

from isc_core.detectors.read.names import Column
from isc_core.errors import InputError, quoted
from isc_core.findings import Finding
from isc_core.parameters import Parameter, Settings
from isc_core.scenario.messages import validated

_ONE_WORD = re.compile(r"[\w./:+-]+")
_LENGTH = re.compile(r"\s*(\d*\.?\d+)\s*(mi|km)?\s*")
_HINTS = {"length": "MILES", "interval": "MINUTES", "lanes": "N", "keep_faulty": ""}
_MOST_LISTED, _MOST_CHOICES = 8, 12
_LANES = Parameter(
    "Lanes",
    "The number of lanes that each flow covers.",
    limits=(1, 20),
    slider=(1, 8),
    whole=True,
    when_on=1,
)
_DISTANCE = Parameter(
    "Length",
    "The length of road that the travel times cover.",
    limits=(0.01, 100),
    slider=(0.1, 20),
    when_on=1,
)
_INTERVAL = Parameter(
    "Interval",
    "The length of time that each row's count covers.",
    unit="min",
    limits=(0.01, 1440),
    slider=(1, 60),
    when_on=5,
)
_Name = Annotated[str, Field(max_length=300)]


def as_date(value: object) -> date:
    """Reads YYYY-MM-DD. Pydantic alone would take a number as the seconds since 1970."""
    if isinstance(value, datetime):
        return value.date()
    try:
        return datetime.strptime(str(value).strip(), "%Y-%m-%d").date()
    except ValueError:
        raise ValueError(f"must be a date such as 2024-03-31, not {quoted(value)}.") from None


IsoDate = Annotated[date, BeforeValidator(as_date)]


class Answers(Settings):
    """Positions and the two mileposts are in km on a metric road, and otherwise in miles."""

    in_miles: ClassVar[bool] = False  # on any road, for a caller that converts what is typed
    columns: tuple[str, ...] | None = None  # `role:unit` in order, or `heading=role:unit`
    units: Literal["us", "metric"] | None = None
    lanes: Annotated[int | None, _LANES] = None
    length: Annotated[float | None, _DISTANCE] = None
    length_unit: Literal["mi", "km"] | None = None
    interval: Annotated[float | None, _INTERVAL] = None
    dates: Literal["day-first", "month-first", "year-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    zone: _Name | None = None  # the road's time zone
    road: _Name | None = None  # such as "405-N"
    station: _Name | None = None
    direction: Literal["increasing", "decreasing"] | None = None  # of the mileposts, as one drives
    positions: dict[str, FiniteFloat] | None = None  # by station id
    from_milepost: FiniteFloat | None = None
    to_milepost: FiniteFloat | None = None
    from_date: IsoDate | None = None  # both dates are included
    to_date: IsoDate | None = None
    keep: tuple[str, ...] | Literal["all"] | None = None  # station ids and days
    keep_faulty: bool = False
    leave_out: tuple[str, ...] | None = None

    @property
    def kept(self) -> Sequence[str] | None:
        """The stations and days whose faults are overlooked."""
        return "all" if self.keep_faulty else self.keep


def answers_among(arguments: Mapping[str, Any]) -> Answers:
    """From a call's arguments, where the length may be text with its unit."""
    told = {name: arguments[name] for name in Answers.model_fields if name in arguments}
    if isinstance(length := told.get("length"), str):
        if not (found := _LENGTH.fullmatch(length.lower())):
            raise InputError(
                f"The length ({quoted(length)}) must be written as 7.2, 7.2mi or 11.5km."
            )
        told |= {"length": float(found[1]), "length_unit": found[2]}
    return validated(Answers, told)


@dataclass(frozen=True)
class Question:
    answer: str  # the field of Answers that settles it, or "files"
    text: str
    choices: tuple[str, ...] = ()
    example: str = ""  # an answer that suits these files

    def for_terminal(self) -> str:
        words = [each if _ONE_WORD.fullmatch(each) else f'"{each}"' for each in self.choices]
        shown = "|".join(words[:_MOST_CHOICES]) + ("|…" if words[_MOST_CHOICES:] else "")
        hint = self.example or shown or _HINTS.get(self.answer)
        if hint is None:  # the text has the advice
            return self.text
        option = f"--{self.answer.replace('_', '-')} {hint}".strip()
        return f"{self.text} {'For example, give' if self.example else 'Give'} {option}."


class QuestionError(InputError):
    """Reading cannot go on until this is answered."""

    def __init__(
        self,
        answer: str,
        text: str,
        choices: Sequence[str] = (),
        example: str = "",
        code: str | None = None,
    ) -> None:
        self.answer, self.choices = answer, tuple(choices)
        self.question = Question(answer, text, self.choices, example)
        super().__init__(self.question.for_terminal(), code=code)


@dataclass
class Account:
    """What the reader understood. It is filled as reading goes, and so outlasts a refusal."""

    saved_as: str = ""
    columns: list[Column] = field(default_factory=list)  # each heading once
    stations: tuple[str, ...] = ()  # to choose among, where one is wanted
    notes: list[Finding] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)  # what was read is unlike traffic
    unheeded: list[Finding] = field(default_factory=list)  # answers that the files have no use for
    questions: list[Question] = field(default_factory=list)  # that reading can go on without
    dropped: dict[str, int] = field(default_factory=dict)  # rows, by what they had

    def note(self, text: Finding) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def drop(self, count: Any, reason: str) -> None:
        if count:
            self.dropped[reason] = self.dropped.get(reason, 0) + int(count)

    @property
    def reasons(self) -> str:
        return "; ".join(f"{count:,} had {reason}" for reason, count in self.dropped.items())


def some_of(names: Iterable[str]) -> str:
    """Stations, days or files as a message names them."""
    names = list(dict.fromkeys(names))
    rest = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


def about(file: str, text: object) -> str:
    """Content that came with no name needs none."""
    return f"{file}: {text}" if file else str(text)
