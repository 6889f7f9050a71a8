"""Finds the header of a count station's table: a row a day, and a column for each hour or less."""

import re
from itertools import groupby

import numpy as np

from isc_core.detectors.times import MINUTES_A_DAY, SLOTS_A_DAY

_NUMBERED = re.compile(r"(?:h|hr|hour|v|vol|volume|bin)?[ _]?(\d{1,3})(?:\.0)?", re.IGNORECASE)
_CLOCKED = re.compile(r"(\d{1,2})(?::(\d\d)|(?= ?[ap]m| ?- ?\d))", re.IGNORECASE)
_HALF_A_DAY = MINUTES_A_DAY // 2  # steps are compared within it, so am and pm do not matter


def slots_of_a_day(row: list[str]) -> range | None:
    """The columns whose names run evenly through one day, as "1" to "24" or "0:00" to "23:45"."""
    for pattern in (_NUMBERED, _CLOCKED):
        read = pattern.fullmatch if pattern is _NUMBERED else pattern.match
        found, start = [read(cell.strip()) for cell in row], 0
        for _, run in groupby(found, key=bool):
            matches = list(run)
            labels = [match for match in matches if match]
            if len(labels) in SLOTS_A_DAY and _spans_a_day(labels):
                return range(start, start + len(labels))
            start += len(matches)
    return None


def _spans_a_day(labels: list[re.Match[str]]) -> bool:
    """The first may name its slot by its start or by its end."""
    if labels[0].re is _NUMBERED:
        step, values = 1, np.array([int(label[1]) for label in labels])
    else:
        step = MINUTES_A_DAY // len(labels)
        values = np.array([60 * int(label[1]) + int(label[2] or 0) for label in labels])
    return values[0] % _HALF_A_DAY in (0, step) and bool(
        (np.diff(values) % _HALF_A_DAY == step).all()
    )
