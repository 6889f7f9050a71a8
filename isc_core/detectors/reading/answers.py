"""What a user tells the reader where the file does not say, and how the reader asks."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from isc_core.errors import InputError
from isc_core.parameters import Parameter, Settings

_ONE_WORD = re.compile(r"[\w./:+-]+")
_HINTS = {"length": "MILES", "interval": "MINUTES", "lanes": "N", "keep_faulty": ""}


class Answers(Settings):
    units: Literal["us", "metric"] | None = None
    lanes: Annotated[
        int | None,
        Parameter(
            "Lanes",
            "",
            "",
            "How many lanes the flow is over.",
            limits=(1, 20),
            slider=(1, 8),
            whole=True,
            when_on=1,
        ),
    ] = None
    length: Annotated[
        float | None,
        Parameter(
            "Length",
            "",
            "",
            "The distance that travel times are over.",
            limits=(0.01, 100),
            slider=(0.1, 20),
            when_on=1,
        ),
    ] = None
    length_unit: Literal["mi", "km"] | None = None
    interval: Annotated[
        float | None,
        Parameter(
            "Interval",
            "",
            "min",
            "The time that one row counts over.",
            limits=(0.01, 1440),
            slider=(1, 60),
            when_on=5,
        ),
    ] = None
    columns: tuple[str, ...] | None = None
    dates: Literal["day-first", "month-first", "year-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    station: Annotated[str, Field(max_length=300)] | None = None
    zone: Annotated[str, Field(max_length=60)] | None = None
    keep_faulty: bool = False


@dataclass(frozen=True)
class Question:
    answer: str  # the field of Answers that settles it
    text: str
    choices: tuple[str, ...] = ()
    example: str = ""  # an answer that suits this file

    def for_terminal(self) -> str:
        words = [each if _ONE_WORD.fullmatch(each) else f'"{each}"' for each in self.choices[:12]]
        shown = "|".join(words) + ("|…" if len(self.choices) > 12 else "")
        hint = shown or self.example or _HINTS.get(self.answer)
        if hint is None:  # the text has the advice
            return self.text
        option = f"--{self.answer.replace('_', '-')} {hint}".strip()
        return f"{self.text} {'For example, give' if self.example else 'Give'} {option}."


class UnsettledError(InputError):
    """Reading cannot go on until these are answered."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(" ".join(question.for_terminal() for question in questions))
        self.questions = questions
