"""What a user tells the reader where the file does not say, and how the reader asks."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from isc_core.errors import InputError
from isc_core.parameters import Parameter, Settings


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
            "mi",
            "The distance that travel times are over.",
            limits=(0.01, 100),
            slider=(0.1, 20),
            when_on=1,
        ),
    ] = None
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
    dates: Literal["day-first", "month-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    station: Annotated[str, Field(max_length=300)] | None = None


@dataclass(frozen=True)
class Question:
    answer: str  # the field of Answers that settles it
    text: str
    choices: tuple[str, ...] = ()

    def for_terminal(self) -> str:
        shown = "|".join(self.choices[:12]) + ("|…" if len(self.choices) > 12 else "")
        hints = {
            "length": "MILES",
            "interval": "MINUTES",
            "lanes": "N",
            "columns": "flow,density,speed",
        }
        return f"{self.text} Give --{self.answer} {shown or hints[self.answer]}."


class UnsettledError(InputError):
    """Reading cannot go on until these are answered."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(" ".join(question.for_terminal() for question in questions))
        self.questions = questions
