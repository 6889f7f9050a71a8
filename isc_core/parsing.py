"""Numbers and clock times as people write them: in a box, on the clipboard or in a file."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

Mark = Literal["point", "comma"]  # the decimal mark

_DECORATION = re.compile(r"[\s'’$€£¥₹₩₪₺%]|(?<=\d)\s*(mph|km/h|kph|m/s|veh|min|km|mi)$")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234
_PLAIN = r"[-+]?(([1-9]\d{{0,2}}(\{0}\d{{3}})+|\d+)(\{1}\d*)?|\{1}\d+)([eE][-+]?\d+)?"
_WRITTEN: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(_PLAIN.format(",", "."), re.ASCII),
    "comma": re.compile(_PLAIN.format(".", ","), re.ASCII),
}
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:[:h]?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?|(?P<part>[.,]\d+))?"
    r" ?(?:(?P<half>[ap])\.?(?: ?m\.?)?|h|uhr)?",
    re.ASCII,
)
_NAMED_TIMES = {"noon": "12 pm", "midday": "12 pm", "midnight": "12 am"}


def bare(cell: str) -> str:
    """Without spaces, a unit, or a sign for money or percent."""
    plain = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return _DECORATION.sub("", plain)


def is_doubtful(digits: str) -> bool:
    """It is about one, or about a thousand."""
    return bool(_EITHER_WAY.fullmatch(digits))


def _marks_that_fit(digits: str) -> list[Mark]:
    return [mark for mark, written in _WRITTEN.items() if written.fullmatch(digits)]


def marks_in(column: Iterable[str]) -> set[Mark]:
    """The decimal mark that most of the telling cells prove, if there is one. They are `bare`."""
    votes = [fitting[0] for fitting in map(_marks_that_fit, column) if len(fitting) == 1]
    return {mark for mark in _WRITTEN if votes.count(mark) > len(votes) / 2}


def read_number(digits: str, mark: Mark) -> float | None:
    """`digits` are `bare`. `mark` settles only what could be read in two ways."""
    if not (fitting := _marks_that_fit(digits)):
        return None
    thousands = "," if (mark if mark in fitting else fitting[0]) == "point" else "."
    value = float(digits.replace(thousands, "").replace(",", "."))
    return value if math.isfinite(value) else None


def read_span(text: str) -> list[float]:
    """The hours of `6:30`, `0630`, `6.5` or `Noon`, or both of `3:00-4:00 PM`. Else none."""
    words = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    words = re.sub(r"(?:12(?::00)? )?(noon|midday|midnight)", lambda m: _NAMED_TIMES[m[1]], words)
    ends = [_TIME.fullmatch(end) for end in re.split(r" ?(?:[-–—]|\bto\b|\bbis\b) ?", words)]
    times = [end for end in ends if end and int(end["hour"]) <= (12 if end["half"] else 24)]
    if len(times) != len(ends) or len(ends) > 2:
        return []
    hours = list(map(_hours, times))
    if times[-1]["half"] and not times[0]["half"] and hours[0] < 13:  # the shorter span
        hours[0] = min(hours[0] % 12, hours[0] % 12 + 12, key=lambda at: (hours[1] - at) % 24 or 24)
    return hours


def _hours(time: re.Match[str]) -> float:
    hour = int(time["hour"]) % 12 + 12 * (time["half"] == "p") if time["half"] else time["hour"]
    minutes = int(time["minute"] or 0) + int(time["second"] or 0) / 60
    return int(hour) + minutes / 60 + float((time["part"] or "0").replace(",", "."))
