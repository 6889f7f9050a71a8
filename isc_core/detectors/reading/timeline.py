"""Gives each row its time on the road's clock, and settles the times that repeat."""

import re

import numpy as np
import pandas as pd

from isc_core.detectors.reading import repeats, zones
from isc_core.detectors.reading.answers import Answers, Question
from isc_core.detectors.reading.names import (
    Column,
    words_of,
)
from isc_core.detectors.reading.rows import Rows
from isc_core.detectors.reading.times import MINUTES_A_DAY, parse_times
from isc_core.errors import InputError, quoted

_HOUR_ENDING = re.compile(r"\b(stunde|ending)\b")


def read_times(
    rows: Rows, cells: dict[Column, pd.Series], dates: str | None, zone: str | None
) -> None:
    clock = next((column for column in cells if column.role == "time"), None)
    by_role = {column.role: values for column, values in cells.items()}
    minutes, rows.dated, reading = parse_times(
        by_role,
        dates,
        clock.tick if clock else None,
        bool(clock and _HOUR_ENDING.search(words_of(clock.name))),
    )
    if minutes is None:
        return
    unread = np.isnan(minutes)
    if unread.mean() > 0.5:
        example = quoted(" ".join(values.iloc[unread.argmax()] for values in cells.values()))
        raise InputError(
            f"Most dates or times cannot be read, such as {example}. Write them as "
            "2024-03-31 17:05, or set that column to ignore."
        )
    if clock and reading:
        rows.notes.append(f"{quoted(clock.name)} is read as {reading}.")
    rows.table["minutes"] = _on_the_roads_clock(rows, minutes, cells, zone)
    rows.drop(unread, "no readable date or time")


def _on_the_roads_clock(
    rows: Rows, minutes: np.ndarray, cells: dict[Column, pd.Series], zone: str | None
) -> np.ndarray:
    offsets = zones.stated_in(cells.values())
    if offsets is None and any(column.unit == "utc" for column in cells):
        offsets = np.zeros(len(minutes))
    if offsets is None:
        return minutes
    if zone:
        utc = minutes - offsets
        offsets, rows.zone = zones.offsets_in(zone, utc), zone
        minutes = utc + offsets
        rows.notes.append(f"The times are moved to the clock of {quoted(zone)}.")
    elif not offsets.any():
        rows.notes.append("The times are in UTC, and so are the hours of the demand profile.")
        text = "In which time zone is the road? Until it is given, the peak's hour is in UTC."
        rows.questions.append(Question("zone", text, example=zones.ZONE_EXAMPLE))
    return np.asarray(minutes + repeats.SECOND_PASS * (offsets < offsets.max()))


def restore_times(rows: Rows, answers: Answers) -> None:
    table = rows.table
    if answers.interval and (times := repeats.spread(table, answers.interval)) is not None:
        rows.table = table.assign(minutes=times)
        rows.notes.append("Rows that share a time are taken as following each other within it.")
    elif rows.dated and (again := repeats.second_pass(table)).any():
        rows.table = table.assign(minutes=table["minutes"] + repeats.SECOND_PASS * again)
        rows.notes.append("An hour comes twice where the clock goes back, and both are used.")


def one_row_a_time(rows: Rows) -> None:
    table = rows.table
    repeated = table.duplicated(repeats.keys_of(table))
    if rows.dated and not (table["minutes"] % MINUTES_A_DAY).any() and repeated.mean() > 0.5:
        rows.table, rows.dated = table.drop(columns="minutes"), False  # dates with no time
    elif rows.dated:
        if repeats.are_many(repeats.conflicts(table)):
            raise repeats.refusal(table)
        rows.drop(table.duplicated(), "a repeat of an earlier row")
        rows.drop(repeats.conflicts(rows.table), "a repeated time with other values")
    elif repeats.are_many(repeats.conflicts(table)):
        rows.notes.append(
            "Times repeat and there are no dates, so the rows are taken as several days at one "
            "place. If they are several places, give their column the role station."
        )
