"""When each row of a table begins, in minutes on the road's clock."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import layouts, time_zones, times
from isc_core.detectors.read.answers import Account, Answers, QuestionError, about
from isc_core.detectors.read.names import TIMES, Column, unit_in, words_of
from isc_core.detectors.read.repeats import Codes, usual_steps
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock, parse_times
from isc_core.errors import InputError, quoted
from isc_core.findings import Finding

_YEAR_FIRST = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_./]?)(0[1-9]|1[0-2])\2([0-2]\d|3[01])(?!\d)")


def date_order(tables: Sequence[Table], told: str | None, account: Account) -> str | None:
    """With a file a day, the 13th of the month settles the order for the other files too."""
    cells = {
        row[index] for t in tables for index in t.having("date", "time") for row in t.sheet.sample
    }
    outside = [text for table in tables for text in (table.name, table.sheet.title)]
    dates = list(filter(None, map(times.YEAR_LAST.search, [*cells, *outside])))
    if told and not dates and not any(re.fullmatch(r"\d{5,6}", cell) for cell in cells):
        account.unheeded.append(
            Finding(
                "reader.dates_not_needed",
                "--dates does not apply, because no date in the files is ambiguous.",
            )
        )
    proved = times.proved_orders(dates, told)
    return told or (proved[0] if len(proved) == 1 and tables[1:] else None)


def row_times(
    table: Table, cells: pd.DataFrame, places: Codes, answers: Answers, account: Account
) -> tuple[Array | None, Clock]:
    """NaN for a row whose time cannot be read."""
    columns = {table.columns[index].role: table.columns[index] for index in table.having(*TIMES)}
    by_role = {table.columns[index].role: cells[index] for index in table.having(*TIMES)}
    if not (stamp := columns.get("time") or columns.get("date") or columns.get("day")):
        return None, "none"
    is_pems = table.report or table.having("lane_points")
    order = answers.dates or layouts.date_order(table.sheet.sample)
    by_end = (stamp.unit or "").endswith("end")
    try:
        minutes, dated, reading, by_end = parse_times(by_role, order, _tick(stamp), by_end)
    except QuestionError as asked:
        if order or not is_pems or asked.choices != times.TWO_ORDERS:
            text = about(table.name, asked.question.text)
            raise QuestionError("dates", text, asked.choices) from None
        order = "month-first"
        minutes, dated, reading, by_end = parse_times(by_role, order, _tick(stamp), by_end)
    if minutes is None:
        return None, "none"
    if (unread := np.isnan(minutes)).mean() > 0.5:
        example = quoted(" ".join(values.iloc[unread.argmax()] for values in by_role.values()))
        text = (
            f"Most dates or times cannot be read, such as {example}. Write them as "
            "2024-03-31 17:05, or set that column to ignore."
        )
        raise InputError(about(table.name, text), code="reader.times_unreadable")
    if reading:
        account.note(
            Finding(
                "reader.time_format",
                f"{quoted(stamp.name)} is read as {reading}.",
                column=stamp.name,
                reading=reading,
            )
        )
    rows = pd.DataFrame({"place": places, "minutes": minutes}, copy=False)
    if by_end and stamp.unit != "start" and (step := usual_steps(rows)[0]):
        # Some name a quarter hour, or only an hour's last one, by its last minute, as 00:59.
        is_last = (step >= 5) & (minutes % step >= step - 1)
        minutes = np.where(is_last, minutes // step * step, minutes - step)
        account.note(
            Finding(
                "reader.times_are_ends",
                f"{quoted(stamp.name)} is read as the end of each row's {step:g} minutes.",
                column=stamp.name,
                minutes=step,
            )
        )
    if not dated and "day" in by_role:
        minutes = minutes + MINUTES_A_DAY * _day_numbers(by_role["day"])
    elif not dated and (midnight := _date_outside(table, order)) is not None:
        minutes, dated = minutes + midnight, True
    offsets = time_zones.stated_offsets(by_role.values())
    if offsets is None and any("utc" in (column.unit or "") for column in columns.values()):
        offsets = np.zeros(len(minutes))
    if offsets is not None:
        minutes = time_zones.on_the_roads_clock(minutes, offsets, answers.zone, account)
    return minutes, "dated" if dated else "undated"


def _tick(column: Column) -> float | None:
    """The minutes in one unit of a time that is a number, as in "Time (s)"."""
    if re.search(r"\b(h|hh|hr|hours?)\b", words_of(column.name)):
        return None
    return {"min": 1.0, "s": 1 / 60}.get(unit_in(column.name, "travel_time") or "")


def _day_numbers(cells: pd.Series) -> Array:
    """From 0, in the order of their numbers, or else as they come."""
    numbers = pd.to_numeric(cells.str.extract(r"(\d+)")[0])
    if numbers.notna().mean() > 0.5:
        return np.array(numbers.rank(method="dense") - 1, float)
    return np.array(pd.factorize(cells.str.strip().str.lower())[0], float)


def _date_outside(table: Table, order: str | None) -> float | None:
    """The midnight of the date in a report's description, a file's name or its title."""
    reported = table.report.date if table.report else ""
    for text in (reported, *table.name.split("/")[::-1], table.sheet.title):
        if found := _YEAR_FIRST.search(text):
            date = f"{found[1]}-{found[3]}-{found[4]}"
        elif found := times.YEAR_LAST.search(text):
            date = f"{found[1]}/{found[3]}/{found[4]}"
        else:
            continue
        minutes = parse_times({"date": pd.Series([date], dtype=object)}, order).minutes
        if minutes is not None and np.isfinite(minutes[0]):
            return float(minutes[0])
    return None
