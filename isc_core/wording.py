"""Numbers as people read them, the same on the page, in the terminal and in reports.

Values come in miles and dollars, and are written in the units of the `reader`.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from isc_core.units import CURRENCIES, SQUARED_ERROR, is_convertible, reader

MISSING = "–"
_MARK = re.compile(
    r"\{(?:\$(?P<money>[\d.,]+)"
    r"|(?:(?P<amount>[\d.,]+) )?(?P<unit>[^{}|]+)(?:\|(?P<spelt>[^{}]+))?)\}"
)
_LIMIT_DIGITS = 4
# Control codes but the line feed, and the marks that reorder or break the rest of a line.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
Table = tuple[list[str], list[list[str]]]  # a header and its rows


def table_of(rows: Sequence[Mapping[str, str]]) -> Table:
    """Each of the `rows` has its cells by their headings."""
    return list(rows[0]), [list(row.values()) for row in rows]


def number(value: float | None, digits: int = 3) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    rounded = float(f"{value:.{digits}g}")
    text = f"{value:,.0f}" if 10**digits <= abs(rounded) < 1e9 else f"{rounded:.{digits}g}"
    return text.replace("-", "−", 1) if value < 0 else text


def in_units(value: Any, unit: str) -> Any:
    """A number or an array that is in `unit`, in the reader's counterpart of it. None stays."""
    scale = reader().scale(unit)
    return value if value is None or scale == 1 else value * scale


def unit_name(unit: str) -> str:
    return reader().name(unit)


def titled(label: str, unit: str) -> str:
    """For an axis or a column, whose numbers then go through `in_units`."""
    return f"{label} ({unit_name(unit)})" if unit else label


def quantity(value: float | None, unit: str, digits: int = 3, decimals: int | None = None) -> str:
    """With its unit, to so many significant `digits`, or else to so many `decimals`."""
    if value is None or not math.isfinite(value):
        return MISSING
    shown = in_units(value, unit)
    text = number(shown, digits) if decimals is None else f"{shown:z,.{decimals}f}"
    written = f"{text} {unit_name(unit)}".rstrip()
    return "1 mile" if written == "1 miles" else written


def as_entered(value: float, unit: str) -> str:
    """A scenario's value, as a refusal quotes it. Once converted it needs its unit."""
    return (
        f"{value:g}"
        if reader().scale(unit) == 1
        else f"{in_units(value, unit):g} {unit_name(unit)}"
    )


def bound(value: float, unit: str, inward: Callable[[Decimal], int], spec: str = ",.10g") -> str:
    """A limit's number, which passes if typed: `inward` is `math.ceil` or `math.floor`.

    One that needs no converting is not rounded, but written to `spec`.
    """
    if (scale := reader().scale(unit)) == 1:
        return format(value, spec)
    shown = Decimal(str(value)) * Decimal(str(scale))
    step = Decimal(10) ** (shown.adjusted() + 1 - _LIMIT_DIGITS)
    return f"{float(inward(shown / step) * step):,.10g}"


def past_limit(value: float, most: float, unit: str, spec: str) -> str:
    """The two are rounded apart, so that they never read as equal once converted."""
    excess, limit = bound(value, unit, math.ceil, spec), bound(most, unit, math.floor, spec)
    return f"{excess} {unit_name(unit)}; the limit is {limit}"


def squared_error(text: str) -> str:
    """The name or value of an MSE. It is never converted, so a metric reader is told its unit."""
    return f"{text} {SQUARED_ERROR}" if reader().is_metric else text


def authored(text: str) -> str:
    """Our own fixed text, in which each quantity is marked: `{45 mph}`, `{$2.50}` or `{mph}`.

    `{dollar}` and `{dollars}` name the currency, and `{12 miles|Twelve miles}` is spelt out
    unless it is converted. Never give it a user's names.
    """

    def written(mark: re.Match[str]) -> str:
        if mark["money"]:
            return reader().currency + mark["money"]
        if not is_convertible(mark["unit"]) and mark["unit"] not in CURRENCIES["$"]:
            return mark[0]  # a lecturer's own braces
        if not mark["amount"]:
            return unit_name(mark["unit"])
        if reader().scale(mark["unit"]) == 1:
            return mark["spelt"] or f"{mark['amount']} {unit_name(mark['unit'])}"
        digits = len(re.sub(r"\D", "", mark["amount"]).lstrip("0"))
        return quantity(float(mark["amount"].replace(",", "")), mark["unit"], max(digits, 2))

    return _MARK.sub(written, text)


def dollars(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    text = f"{size:,.2f}" if 0.01 <= size < 1000 or size < 1e-9 else number(size, 2)
    return ("−" if value <= -1e-9 else "") + reader().currency + text


def percent(share: float | None, digits: int = 3) -> str:
    return MISSING if share is None else number(100 * share, digits) + "%"


def time_unit(hours: float) -> tuple[str, float]:
    """The unit that reads best for this length of time, and how many of it make an hour."""
    if hours < 1 / 60:
        return "s", 3600.0
    if hours <= 5:
        return "min", 60.0
    return ("h", 1.0) if hours <= 96 else ("days", 1 / 24)


def duration(hours: float | None) -> str:
    if hours is None or not math.isfinite(hours):
        return MISSING
    unit, per_hour = time_unit(hours)
    return f"{number(hours * per_hour)} {unit}"


def printable(text: str) -> str:
    """The text with each control code spelt out as JSON would, so that no terminal obeys it."""
    return _CONTROL.sub(lambda code: f"\\u{ord(code[0]):04x}", text)


def yes_or_no(holds: bool | None) -> str:
    if holds is None:
        return MISSING
    return "yes" if holds else "no"


def listed(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def clock(hours: float) -> str:
    """The time of day, so many hours after a midnight."""
    minutes = round(60 * hours) % (24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}"


def clock_span(start: float, end: float) -> str:
    return f"{clock(start)} to {clock(end)}"


def whole_dollars(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{'−' if value <= -0.5 else ''}{reader().currency}{abs(value):,.0f}"


def counted(count: float, thing: str) -> str:
    return f"{count:,.10g} {thing}{'' if count == 1 else 's'}"
