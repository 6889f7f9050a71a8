"""A count station's table: a row a day, and a column for each hour or less."""

import re
from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from isc_core.detectors.reading.names import MEASURED, guess_role
from isc_core.detectors.reading.times import MINUTES_A_DAY, SLOTS_A_DAY

Load = Callable[[list[int]], pd.DataFrame]

_SAMPLE_DAYS = 10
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


def a_row_a_slot(
    header: list[str],
    sample: list[list[str]],
    load_days: Load,
    slots: range,
    require_rows: Callable[[int], None],
) -> tuple[list[str], list[list[str]], Load]:
    """The long table's header, sample and loader. A figure for the whole day is left out."""
    kept = [
        index
        for index, name in enumerate(header)
        if index not in slots and guess_role(name) not in (*MEASURED, "time")
    ]
    step = MINUTES_A_DAY // len(slots)
    clocks = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, MINUTES_A_DAY, step)]

    def load(wanted: list[int]) -> pd.DataFrame:
        sources = {place: kept[place] for place in wanted if place < len(kept)}
        days = load_days(sorted([*sources.values(), *slots]))
        days = days[(days != "").any(axis=1)]
        require_rows(len(days) * len(slots))
        cells: dict[int | str, Any] = {"ragged": days["ragged"].to_numpy().repeat(len(slots))}
        for place, source in sources.items():
            cells[place] = days[source].to_numpy().repeat(len(slots))
        cells[len(kept)] = np.tile(np.array(clocks, object), len(days))
        cells[len(kept) + 1] = days[list(slots)].to_numpy().ravel()
        return pd.DataFrame(cells, dtype=object)[[*wanted, "ragged"]]

    return (
        [*(header[index] for index in kept), "Time of day", f"Count per {step} min"],
        [
            [*(row[index] for index in kept), clock, row[slot]]
            for row in sample[:_SAMPLE_DAYS]
            for clock, slot in zip(clocks, slots, strict=True)
        ],
        load,
    )
