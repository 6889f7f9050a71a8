"""When each row of each table was measured, in minutes since 1970 on the local clock."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from isc_core.detectors.corridor.answers import QuestionError
from isc_core.detectors.corridor.tables import Table
from isc_core.detectors.corridor.vocabulary import TIME_ROLES
from isc_core.detectors.reading import zones
from isc_core.detectors.reading.answers import UnsettledError
from isc_core.detectors.reading.names import described
from isc_core.detectors.reading.times import MINUTES_A_DAY, parse_times
from isc_core.engine.driver import Array
from isc_core.errors import InputError, quoted

_ORDERS = ("day-first", "month-first")
_YEAR_FIRST = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_./]?)(0[1-9]|1[0-2])\2([0-2]\d|3[01])(?!\d)")
_YEAR_LAST = re.compile(r"(?<![\d/.-])(\d\d?)([-_./])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_UTC_HEADING = re.compile(r"(?<![a-z])(UTC|GMT)(?![a-z]| ?[-+−] ?\d)", re.IGNORECASE)
IN_UTC = (
    "The times are in UTC. Give the road's time zone: until then the hours here are UTC's, and a "
    "change to or from summer time blurs the peak."
)


def date_order(tables: Sequence[Table], told: str | None) -> str | None:
    """With a file a day, the 13th of the month settles the order for the other files too."""
    dates = []
    for table in tables:
        columns = [index for index, role in enumerate(table.roles) if role in ("date", "time")]
        cells = {row[index] for row in table.sheet.sample for index in columns}
        dates += [(found, table) for found in map(_YEAR_LAST.search, [*cells, table.name]) if found]
    proofs = {
        order: f"{table.name} has {found[0]}"
        for found, table in dates
        for order, day in zip(_ORDERS, (found[1], found[3]), strict=True)
        if int(day) > 12
    }
    if told and not dates:
        raise InputError(f"The dates were given as {told}, but none in the files could be either.")
    if told and proofs and told not in proofs:
        raise InputError(f"The dates were given as {told}, but {next(iter(proofs.values()))}.")
    return told or (next(iter(proofs)) if len(proofs) == 1 else None)


def row_times(
    table: Table, cells: pd.DataFrame, order: str | None, zone: str | None, notes: list[str]
) -> tuple[Array, bool]:
    """The minutes, and whether they are dated. Undated ones count from their first midnight."""
    columns = {role: table.roles.index(role) for role in TIME_ROLES if role in table.roles}
    by_role = {role: cells[index] for role, index in columns.items()}
    if "day" in by_role and "month" not in by_role and "date" not in by_role:
        if by_role["day"].iloc[:50].str.contains(r"\d[-/.]\d+[-/.]\d|^\d{5}").any():
            by_role["date"] = by_role.pop("day")
    elif "time" in by_role and "date" not in by_role:
        sample = by_role["time"].iloc[:50]
        if sample.str.contains(r"\d[-/.]\d+[-/.]\d|[A-Za-z]{3}.*\d:|\d{8}T").any():
            by_role["date"] = by_role.pop("time")
    tick = described(table.header[columns["time"]], "time").tick if "time" in columns else None
    order = order or ("month-first" if table.report else None)
    try:
        minutes, dated, reading = parse_times(by_role, order, tick)
        midnight = None if dated else _date_outside(table, order)
    except UnsettledError as error:
        raise QuestionError(f"{table.name}: {error.questions[0].text}", "dates", _ORDERS) from None
    if minutes is None or np.isnan(minutes).all():
        raise InputError(f"{table.name}: No column holds times that can be read, such as 07:15.")
    if reading:
        notes.append(f"The times were read as {reading}.")
    if not dated and "day" in by_role:
        minutes = minutes + MINUTES_A_DAY * _day_numbers(by_role["day"])
    elif midnight is not None:
        minutes, dated = minutes + midnight, True
    offsets = zones.stated_in(by_role.values())
    if offsets is None and any(_UTC_HEADING.search(table.header[at]) for at in columns.values()):
        offsets = np.zeros(len(minutes))
    if offsets is not None and zone and dated:
        notes.append(_moved_to(zone))
        return _on_the_clock_of(zone, minutes - offsets), True
    if offsets is not None and not offsets.any():
        notes.append(IN_UTC if dated else "The times are in UTC. With no dates, they stay so.")
    return minutes, dated


def _moved_to(zone: str) -> str:
    return f"The times are moved to the clock of {quoted(zone)}."


def _on_the_clock_of(zone: str, utc_minutes: Array) -> Array:
    try:
        return utc_minutes + zones.offsets_in(zone, utc_minutes)
    except UnsettledError as error:
        raise InputError(error.questions[0].text) from None


def require_zone_used(zone: str | None, notes: list[str]) -> None:
    if zone and _moved_to(zone) not in notes:
        raise InputError(
            "The time zone does not apply: no file has dates and times that state an offset from "
            'UTC. If they are in UTC, say so in their heading, as in "Time (UTC)".'
        )


def _day_numbers(cells: pd.Series) -> Array:
    """From 0, in the order of their numbers, or else as they come."""
    numbers = pd.to_numeric(cells.str.extract(r"(\d+)")[0])
    if numbers.notna().mean() > 0.5:
        return np.array(numbers.rank(method="dense") - 1, float)
    return np.array(pd.factorize(cells.str.strip().str.lower())[0], float)


def _date_outside(table: Table, order: str | None) -> float | None:
    """The midnight of the date in a report's description, a file's name or its title."""
    for text in (table.report and table.report.date, table.label, table.name, table.title):
        if found := _YEAR_FIRST.search(text or ""):
            date = f"{found[1]}-{found[3]}-{found[4]}"
        elif found := _YEAR_LAST.search(text or ""):
            date = f"{found[1]}/{found[3]}/{found[4]}"
        else:
            continue
        minutes = parse_times({"date": pd.Series([date], dtype=object)}, order, None)[0]
        if minutes is not None and np.isfinite(minutes[0]):
            return float(minutes[0])
    return None
