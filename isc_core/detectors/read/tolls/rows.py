"""Reads a toll log's table into rows of place, time, toll and state."""

import re
from collections.abc import Set
from dataclasses import replace

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import repeats, timeline
from isc_core.detectors.read.answers import Account, Answers, about, some_of
from isc_core.detectors.read.cells import cells_of
from isc_core.detectors.read.names import TIMES
from isc_core.detectors.read.numbers import parse_numbers
from isc_core.detectors.read.places import FACTS, is_footer, places_in, under_heading
from isc_core.detectors.read.readings import Block
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.times import (
    MINUTES_A_DAY,
    Clock,
    by_value,
    clock_minutes,
    parse_times,
)
from isc_core.detectors.read.tolls.roles import LogRoles, is_other_payer
from isc_core.detectors.read.tolls.states import states_of
from isc_core.detectors.read.tolls.weekdays import EVERY_DAY, weekdays_in
from isc_core.errors import InputError, quoted
from isc_core.findings import Finding
from isc_core.parsing import read_span

_DOTTED_TIME = re.compile(r"(?i)(?<![\d.:])(\d\d?)\.([0-5]\d)(?= ?[ap]\.?m| ?[-–])")
_DOTTED_END = re.compile(r"([-–] ?\d\d?)\.([0-5]\d)\b")


def log_blocks(table: Table, known: Set[str], answers: Answers, account: Account) -> list[Block]:
    """One block for each column of tolls. `known` names the other files' zones and stations.

    Beside `toll` and `state`, the rows have the minutes that each `lasts` where the log says so,
    and the `weekdays` on which it holds.
    """
    cells = cells_of(table, list(range(len(table.columns))), account)
    table.columns = LogRoles(table, cells, known, account).settled()
    if not table.having("toll"):
        text = f"No toll was found in {table.name or 'the toll log'}."
        account.note(Finding("reader.no_toll_found", text))
        return []
    cells = _of_solo_drivers(table, _filled_down(table, cells), account).reset_index(drop=True)
    places, codes = places_in(table, cells, answers.decimal)
    rows, clock = _times(table, cells, codes, answers, account)
    is_timed = rows["minutes"].notna().to_numpy()
    is_placed = ~np.array([is_footer(place) for place in places])[codes]
    is_placed |= not is_placed.any()
    account.drop((~is_timed).sum(), "no readable date or time")
    account.drop((is_timed & ~is_placed).sum(), "a total or no station")
    rows = rows[is_timed & is_placed]
    if rows.empty:
        raise InputError(about(table.name, "No row has both a time and a station."))
    cells = cells.loc[rows.index]
    written = {at: cells[at] for at in table.having("toll")}
    messages = {table.columns[at].name: cells[at] for at in table.having("state")}
    step = repeats.usual_steps(rows)[0]
    blocks = []
    for at, tolls in parse_numbers(written, table.sheet, answers.decimal).items():
        column = table.columns[at]
        states = states_of(column, written[at], tolls, messages, len(written) == 1, account)
        own = rows.assign(toll=tolls, state=states)
        own["weekdays"] &= weekdays_in(column.name) or EVERY_DAY
        own_places = [under_heading(place, column, False) for place in places]
        blocks.append(Block(table, {"toll": column}, own_places, own, clock, step))
    return blocks


def _filled_down(table: Table, cells: pd.DataFrame) -> pd.DataFrame:
    """A report may write a zone or a date on the first row of its block only."""
    dates = table.having("date", "day") if table.having("time") else []
    for at in (*table.having(*FACTS), *dates):
        is_blank = cells[at].str.strip() == ""
        if is_blank.mean() >= 0.4 and not is_blank.iloc[0]:
            cells[at] = cells[at].mask(is_blank).ffill()
    return cells


def _of_solo_drivers(table: Table, cells: pd.DataFrame, account: Account) -> pd.DataFrame:
    for at in table.having("class"):
        others = [cell for cell in cells[at].unique() if is_other_payer(cell)]
        is_other = cells[at].isin(others)
        if not is_other.all():
            account.drop(is_other.sum(), f"the toll of {some_of(map(quoted, others))}")
            cells = cells[~is_other]
    return cells


def _times(
    table: Table, cells: pd.DataFrame, places: repeats.Codes, answers: Answers, account: Account
) -> tuple[pd.DataFrame, Clock]:
    weekdays = np.full(len(cells), EVERY_DAY)
    for at in table.having("day"):
        if (named := by_value(cells[at], weekdays_in).astype(int)).any():
            weekdays = named
            columns = [replace(c, role="ignore") if c.role == "day" else c for c in table.columns]
            table = replace(table, columns=columns)
    lasts = _until_the_end(table, cells, answers)
    for at in table.having("time"):
        # A row such as "Weekends, $0.35" holds all day, in place of the others.
        whole_days = by_value(cells[at], weekdays_in).astype(int)
        weekdays = np.where(whole_days, whole_days, weekdays & ~np.bitwise_or.reduce(whole_days))
        spelled = {cell: _with_colons(cell) for cell in cells[at].unique()}
        cells[at] = cells[at].map(spelled).mask(whole_days > 0, "00:00-24:00")
        lasts = np.where(np.isnan(lasts), by_value(cells[at], _length_of_range), lasts)
    minutes, clock = timeline.row_times(table, cells, places, answers, account)
    if minutes is None:
        minutes = np.arange(len(cells), dtype=float)
    rows = pd.DataFrame({"place": places, "minutes": minutes})
    is_one_day = rows.dropna().duplicated().mean() < 0.3 or (weekdays != EVERY_DAY).any()
    if clock == "undated" and not is_one_day:
        clock = repeats.into_days(rows, account)
    return rows.assign(lasts=lasts, weekdays=weekdays), clock


def _with_colons(cell: str) -> str:
    """In "6.45 AM" and "6.45-7.15", the point parts hours from minutes."""
    return _DOTTED_END.sub(r"\1:\2", _DOTTED_TIME.sub(r"\1:\2", cell))


def _length_of_range(cell: str) -> float:
    hours = read_span(cell)
    if len(hours) < 2:
        return np.nan
    return round(60 * (hours[1] - hours[0]), 3) % MINUTES_A_DAY or MINUTES_A_DAY


def _until_the_end(table: Table, cells: pd.DataFrame, answers: Answers) -> Array:
    """The minutes from each row's start to its end, where a column gives the end."""
    if not table.having("until") or not table.having(*TIMES[:2]):
        return np.full(len(cells), np.nan)
    ends = cells[table.having("until")[0]]
    if table.having("time"):
        starts = cells[table.having("time")[0]]
        lasts = (by_value(ends, clock_minutes) - by_value(starts, clock_minutes)) % MINUTES_A_DAY
    else:
        both = pd.concat([cells[table.having("date")[0]], ends])
        minutes = np.asarray(parse_times({"date": both}, answers.dates).minutes)
        lasts = minutes[len(ends) :] - minutes[: len(ends)]
    return np.where(lasts > 0, lasts, np.nan)
