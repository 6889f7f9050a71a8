"""A row that is given for an interval, such as 7:00 to 9:00, covers that interval and no more."""

import re
from copy import deepcopy
from itertools import pairwise
from typing import Any

from components.entry.clipboard import Rows
from components.entry.fields import Habits, UnclearError
from components.entry.written_units import COUNT, unit_in
from isc_core.errors import InputError
from isc_core.model.days import span_length
from isc_core.parsing import read_span
from isc_core.scenario.dotted import assign
from isc_core.wording import clock

Span = tuple[float, float]
_STARTS = re.compile(r"(time |hour |period )?(start|from|begin|von|ab\b)", re.IGNORECASE)
_ENDS = re.compile(r"(time |hour |period )?(end|to\b|until|till|stop|through|bis\b)", re.IGNORECASE)
_ONLY_A_TIME = re.compile(r":|[ap]\.? ?m|noon|midnight|^0\d{3}$", re.IGNORECASE)
_SLACK = 1e-6  # hours


def joined(headings: list[str], rows: Rows, label: str) -> tuple[list[str], Rows]:
    """With any columns of starts and ends as one of intervals, which comes first under `label`."""
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    names = (headings + [""] * width)[:width]
    start = next((place for place, name in enumerate(names) if _STARTS.match(name)), 0)
    ends = [place for place, name in enumerate(names) if _ENDS.match(name) and place != start]
    if not ends and start + 1 < width and all(_is_a_time(row[start + 1]) for row in rows):
        ends = [start + 1]
    if not ends:
        return headings, rows
    others = [place for place in range(width) if place not in (start, ends[0])]
    spans = [" to ".join(filter(None, (row[start], row[ends[0]]))) for row in rows]
    return (
        [label, *(names[place] for place in others)] if headings else [],
        [[span, *(row[place] for place in others)] for span, row in zip(spans, rows, strict=True)],
    )


def _is_a_time(cell: str) -> bool:
    return bool(_ONLY_A_TIME.search(cell)) and len(read_span(cell)) == 1


def span_in(cell: str) -> Span | None:
    """An end such as 8:59 means that minute's end. Midnight is 0 as a start, and 24 as an end."""
    hours = read_span(cell)
    if len(hours) != 2:
        return None
    minutes = hours[1] * 60
    if int(minutes + _SLACK) % 5 == 4:
        minutes = int(minutes + _SLACK) + 1
    return hours[0] % 24, minutes / 60 or 24.0


def spans_of_counts(times: list[str], heading: str, habits: Habits) -> list[Span | None]:
    """Evenly spaced times begin intervals if the figures are counts, which may have to be asked."""
    starts = [hour for cell in times for hour in read_span(cell)]
    steps = {round((later - hour) % 24 * 60) for hour, later in pairwise(starts)}
    if len(starts) != len(times) or len(steps) != 1 or 0 in steps:
        return [None] * len(times)
    minutes = steps.pop()
    are_counts = habits.told.get("counts", unit_in(heading) == COUNT)
    if minutes < 60 and not are_counts and "counts" not in habits.told:
        raise UnclearError(
            f"The rows are {minutes} minutes apart. Is each figure a count of the vehicles in "
            "those minutes, or a rate in veh/h?",
            {"Counts": {"counts": True}, "Rates": {"counts": False}},
        )
    if not are_counts:
        return [None] * len(times)
    return [(hour % 24, _within_the_day(hour % 24 + minutes / 60)) for hour in starts]


def _within_the_day(hour: float) -> float:
    return hour - 24 if hour > 24 + _SLACK else min(hour, 24.0)


def stop_tolls(rows: list[Any], top: int, spans: list[Span | None], keys: list[str]) -> list[float]:
    """In place: where no row starts as an interval ends, a row with `keys` at 0 does.

    `spans` belong to the rows from `top` on. It gives the hours of the new rows.
    """
    starts = [row["hour"] for row in rows if isinstance(row["hour"], int | float)]
    stops: list[float] = []
    for index, span in reversed(list(enumerate(spans, top))):
        if span is None:
            continue
        start, end = span
        room = min((other - start) % 24 or 24 for other in starts)
        if span_length(start, end) > room + _SLACK:
            raise InputError(
                f"The toll for {clock(start)} to {clock(end)} overlaps the one from "
                f"{clock((start + room) % 24)}. Nothing was changed.",
                code="entry.intervals_overlap",
            )
        if span_length(start, end) < room - _SLACK:
            free = deepcopy(rows[index]) | {"hour": end}
            for key in keys:
                assign(free, key, 0.0)
            rows.insert(index + 1, free)
            stops.insert(0, end)
    return stops
