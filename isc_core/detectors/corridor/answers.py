"""What a user tells the corridor reader where the files do not say, and how the reader asks."""

from collections.abc import Iterable, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field, FiniteFloat

from isc_core.errors import InputError
from isc_core.parameters import Settings

_MOST_LISTED = 8


class CorridorAnswers(Settings):
    """Positions and the two mileposts are in km on a metric road, and otherwise in miles."""

    in_miles: ClassVar[bool] = False  # on any road, for a caller that converts what is typed
    direction: Literal["increasing", "decreasing"] | None = None  # of the mileposts, as one drives
    positions: dict[str, FiniteFloat] | None = None  # by station id
    lanes: Annotated[int | None, Field(ge=1, le=20)] = None  # where a general station has no count
    units: Literal["us", "metric"] | None = None
    dates: Literal["day-first", "month-first"] | None = None
    zone: Annotated[str | None, Field(max_length=100)] = None  # the road's, for times in UTC
    interval: Annotated[float | None, Field(ge=0.01, le=60)] = None  # minutes that a flow counts
    road: Annotated[str | None, Field(max_length=300)] = None  # such as "405-N"
    from_milepost: FiniteFloat | None = None
    to_milepost: FiniteFloat | None = None
    keep: tuple[str, ...] | Literal["all"] | None = None  # station ids and days
    leave_out: tuple[str, ...] | None = None


class QuestionError(InputError):
    """Reading cannot go on until the field `answer` of `CorridorAnswers` is given."""

    def __init__(self, message: str, answer: str = "", choices: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.answer = answer
        self.choices = tuple(choices)


class MissingFilesError(InputError):
    """The files can be read, but need others beside them."""


def listed(names: Sequence[str]) -> str:
    """Stations, days or files as a message names them."""
    rest = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")
