"""Recognises a wide table, whose columns are named by times of day or by dates."""

import re
from itertools import groupby

import numpy as np

from isc_core.detectors.read.times import MINUTES_A_DAY, SLOTS_A_DAY
from isc_core.parsing import read_span
from isc_core.wording import clock

ROWS_BELOW = 10  # that are looked at to tell a header from data
_FEWEST_TIMES = 4
DATE_CELL = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}\b|\d{4}[-/.]\d{1,2}[-/.]\d|\d{8}T\d|"
    r"\d{1,2}[- ][A-Za-z]{3,9}[- ,]+\d{2}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"
)
TIME_CELL = re.compile(r"\d{1,2}:\d\d")
_NUMBERED = re.compile(r"(?:h|hr|hour|v|vol|volume|bin)?[ _]?(\d{1,3})(?:\.0)?", re.IGNORECASE)
_CLOCKED = re.compile(r"(\d{1,2})(?::(\d\d)|(?= ?[ap]m| ?- ?\d\d?\b(?![-/.])))", re.IGNORECASE)
_HALF_A_DAY = MINUTES_A_DAY // 2  # steps are compared within it, so am and pm do not matter


def times_across(names: list[str], below: list[list[str]]) -> dict[int, str]:
    """The columns that are named by times, each with its time. `below` are the rows after."""
    clocks = [{m[0] for m in map(TIME_CELL.search, row[:6]) if m} for row in below[:ROWS_BELOW]]
    has_times = len(set[str]().union(*clocks)) > 1
    for read in (_CLOCKED.match, DATE_CELL.search, _NUMBERED.fullmatch):
        for _, run in groupby(enumerate(map(read, names)), key=lambda each: bool(each[1])):
            labels = {index: found for index, found in run if found}
            if not labels:
                continue
            if read == DATE_CELL.search:
                times = _days(names, list(labels), below, any(clocks))
            else:  # beside a column of times, numbers are stations
                times = [] if has_times and read != _CLOCKED.match else _slots([*labels.values()])
            if times:
                return dict(zip(labels, times, strict=True))
    return {}


def _days(names: list[str], run: list[int], below: list[list[str]], timed: bool) -> list[str]:
    """Dates that end the row, over cells that are not dates."""
    dates = [names[index] for index in run]
    under = [cell for row in below[:ROWS_BELOW] for cell in row[run[0] : run[-1] + 1] if cell]
    are_numbers = under and all(re.fullmatch(r"[-\d.,$ ]+", cell) for cell in under[:3])
    is_header = are_numbers and not any(map(DATE_CELL.search, under)) and not names[run[-1] + 2 :]
    return dates if is_header and (timed or all(map(TIME_CELL.search, dates))) else []


def _slots(labels: list[re.Match[str]]) -> list[str]:
    """Names that run evenly, as "1" to "24". A whole day's first may be its start or its end."""
    if len(labels) < _FEWEST_TIMES:
        return []
    are_numbers = labels[0].re is _NUMBERED
    values = [int(m[1]) if are_numbers else 60 * int(m[1]) + int(m[2] or 0) for m in labels]
    steps = set((np.diff(values) % _HALF_A_DAY).tolist())
    if len(steps) > 1 or not (step := steps.pop()):
        return []
    minutes = MINUTES_A_DAY // len(labels)
    is_a_day = len(labels) in SLOTS_A_DAY and step == (1 if are_numbers else minutes)
    if is_a_day and values[0] % _HALF_A_DAY in (0, step):
        return [clock(slot * minutes / 60) for slot in range(len(labels))]
    if are_numbers or not (first := read_span(labels[0].string)):
        return []
    return [clock(first[0] + slot * step / 60) for slot in range(len(labels))]
