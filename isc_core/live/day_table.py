"""Reads an operator's table of one day: a row for each slot and zone."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from dateutil import parser as dates

from isc_core.arrays import Array
from isc_core.detectors.read.answers import QuestionError
from isc_core.detectors.read.numbers import parse_numbers
from isc_core.detectors.read.sheet import open_sheet
from isc_core.errors import InputError, quoted
from isc_core.parsing import read_span
from isc_core.wording import clock, listed

MAX_TABLE_BYTES = 5_000_000
_NAMES = {  # the first that matches a heading claims it
    "unpriced_slow": r"unpriced.*slow|slow.*unpriced",
    "share_slow": r"slow|(under|below) ?\d",
    "revenue": r"revenue|income",
    "traffic": r"traffic|vehicles|volume|count",
    "zone": r"zone",
    "date": r"date|^day$",
    "hour": r"hour|slot|time|start|from",
    "toll": r"^(posted )?(toll|price)",
}
_NEEDED = ("hour", "revenue", "share_slow", "traffic")


@dataclass(frozen=True)
class DayTable:
    date: datetime.date
    revenue: Array  # (slots, zones)
    share_slow: Array
    traffic: float
    tolls: Array | None  # that were posted, if it says
    unpriced_slow: Array | None = None


def read_day(
    content: bytes, hours: Sequence[float], zones: int, date: datetime.date | None = None
) -> DayTable:
    """`date` is for a table that has none, or one that could be read in two ways."""
    if len(content) > MAX_TABLE_BYTES:
        raise InputError(f"A day's table may be at most {MAX_TABLE_BYTES // 10**6} MB.")
    sheet = open_sheet(content, MAX_TABLE_BYTES)
    header = sheet.header or []
    columns = _columns(header, zones)
    cells = sheet.load(sorted(columns.values())).map(str.strip)
    if cells.pop("ragged").any():
        raise InputError(
            "A row has more cells than the header. Put quotation marks around any number that "
            "contains a comma."
        )
    is_total = cells.map(lambda cell: cell.lower().startswith("total")).any(axis=1)
    is_header = cells[columns["revenue"]] == header[columns["revenue"]]
    has_figures = cells[[columns["revenue"], columns["share_slow"]]].ne("").any(axis=1)
    cells = cells[has_figures & ~is_total & ~is_header]
    text = {role: cells[index] for role, index in columns.items()}
    order = _order(text, hours, zones)
    numeric = {columns[role]: text[role] for role in text.keys() - {"date", "hour", "zone"}}
    try:
        numbers = parse_numbers(numeric, sheet, None)
    except QuestionError as error:
        raise InputError(f"{error} Save the numbers with no thousands separator.") from None

    def column(role: str) -> Array:
        values, written = numbers[columns[role]][order], text[role].to_numpy()[order]
        if role == "traffic":
            values = np.where(written == "", 0.0, values)
        if role == "unpriced_slow":  # a slot that is priced throughout may leave it empty
            values = np.where(written == "", 0.0, values)
        if "slow" in role:
            in_percent = re.search("%|percent|pct", header[columns[role]].lower())
            values = values / [100 if in_percent or "%" in cell else 1 for cell in written]
        most, wanted = (1, "a share from 0 to 1, or 0% to 100%") if "slow" in role else (np.inf, "")
        for row in np.flatnonzero(~((values >= 0) & (values <= most))):
            raise InputError(
                f"The {role} of {_place(hours, *divmod(int(row), zones))} is "
                f"{quoted(written[row])}; it must be {wanted or 'a number, 0 or more'}."
            )
        return values.reshape(len(hours), zones)

    counts = column("traffic")
    counts = counts[counts > 0]
    return DayTable(
        _date(set(text.get("date", ())) - {""}, date),
        column("revenue"),
        column("share_slow"),
        float(counts[0] if len(set(counts)) == 1 else counts.sum()),
        column("toll") if "toll" in columns else None,
        column("unpriced_slow") if "unpriced_slow" in columns else None,
    )


def _columns(header: list[str], zones: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(header):
        words = re.sub(r"[\W_]+", " ", heading.lower()).strip()
        role = next((role for role, names in _NAMES.items() if re.search(names, words)), None)
        if role in columns:
            raise InputError(
                f"Both {quoted(header[columns[role]])} and {quoted(heading)} could be the {role}. "
                "Keep one."
            )
        if role and "slow" in role and re.search(r"\b(min|sec|hours)", words):
            raise InputError(
                f"{quoted(heading)} must be a share of the slot's time. Give it as a share, under "
                f"the heading {role}."
            )
        if role:
            columns[role] = index
    if missing := [role for role in (*_NEEDED, *["zone"] * (zones > 1)) if role not in columns]:
        raise InputError(
            f"The table needs a column headed {listed(missing)}. Its headings are "
            f"{quoted(', '.join(header), 200)}."
        )
    return columns


def _place(hours: Sequence[float], slot: int, zone: int) -> str:
    return f"{clock(hours[slot])} in zone {zone + 1}"


def _order(text: dict[str, pd.Series], hours: Sequence[float], zones: int) -> list[int]:
    """The row of each slot and zone."""
    slots, rows = list(map(clock, hours)), {}
    named_zones = text.get("zone", ["1"] * len(text["hour"]))
    for row, (hour, zone) in enumerate(zip(text["hour"], named_zones, strict=True)):
        if (start := next(map(clock, read_span(hour)), "")) not in slots:
            raise InputError(
                f"No time slot starts at {quoted(hour)}. They start at {listed(slots)}."
            )
        number = re.fullmatch(r"(?:zone|z)? ?0*([1-8])(?:[.,]0+)?", zone.lower())
        if not number or int(number[1]) > zones:
            raise InputError(f"The zone {quoted(zone)} must be a number from 1 to {zones}.")
        if (place := (slots.index(start), int(number[1]) - 1)) in rows:
            raise InputError(f"{_place(hours, *place)} has two rows. Give one day at a time.")
        rows[place] = row
    places = [(slot, zone) for slot in range(len(hours)) for zone in range(zones)]
    if missing := [place for place in places if place not in rows]:
        raise InputError(f"The table has no figures for {_place(hours, *missing[0])}.")
    return [rows[place] for place in places]


def _readings(cell: str) -> set[datetime.date]:
    """With the day first and the month first. A part that is left out gives two as well."""
    orders = (False,) if re.match(r"\d{4}", cell) else (False, True)
    try:
        return {
            dates.parse(cell, dayfirst=first, default=datetime.datetime(n, n % 9, n % 9)).date()
            for first in orders
            for n in (2000, 2001)
        }
    except (ValueError, OverflowError):
        return set()


def _date(cells: set[str], told: datetime.date | None) -> datetime.date:
    written = quoted(", ".join(sorted(cells)))
    possible = set.intersection(*map(_readings, cells)) if cells else set()
    if len(cells) > 1 and not possible:
        raise InputError(f"The table has several dates: {written}. Give one day at a time.")
    if told and possible and told not in possible:
        raise InputError(f"The table is dated {written}, not {told}.")
    if not told and len(possible) != 1:
        fault = f"'s date, {written}, is not clear" if cells else " has no date"
        raise InputError(f"The table{fault}. Give it with --date YYYY-MM-DD.")
    return told or possible.pop()
