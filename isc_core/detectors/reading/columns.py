"""Gives each column of a table its role, from its name, its values and its rivals."""

import re
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from isc_core.detectors.reading.answers import Answers
from isc_core.detectors.reading.layouts import layout_of
from isc_core.detectors.reading.names import (
    MEASURED,
    UNITS,
    Column,
    chosen_side,
    described,
    direction_of,
    guess_role,
    lane_groups,
    of_general_lanes,
    words_of,
)
from isc_core.errors import InputError, quoted

_RAMP = re.compile(r"^(in|out|on|off) |\b((on|off)?ramps?|entry|entering|exit|exiting|slip)\b")
_OBSERVED = re.compile(
    r"(lane \d+ )?((pct|percent\w*|is) ?)?(obs|observed)( (pct|percent\w*|fraction))?"
)
_IMPUTED = re.compile(
    r"((pct|percent\w*|is) ?)?(imputed|estimated|interpolated|filled)( (pct|percent\w*|flag))?"
)
_STATUS = re.compile(r"\b(status|quality|flag|source)\b")
_LENGTH = re.compile(r"((segment|section|link|route|road) )?(length|distance|dist)\b.*|miles|km")
_NOT_THE_WHOLE_COUNT = re.compile(  # one class of vehicle, or a whole day
    r"\b(less than|above|over|under|\d+ ?c?m|class|trucks?|hgv|heavy|light|cars?|bus\w*|lkw|pkw|"
    r"daily|aadt|adt)\b"
)
_PERIOD = re.compile(r"(interval|period|epoch)( (begin|start|no|number|index))?")
_LANE_GROUP = re.compile(r"(lane|facility) (type|group|class|use)|facility")
_DATE_CELL = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}\b|\d{4}[-/.]\d{1,2}[-/.]\d|"
    r"\d{1,2}[- ][A-Za-z]{3,9}[- ,]+\d{2}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"
)
_TIME_CELL = re.compile(r"\d{1,2}:\d\d")


def recognise(header: list[str] | None, sample: list[list[str]], answers: Answers) -> list[Column]:
    """`answers.columns` has a `role` or `role:unit` for each column, and overrules the names."""
    told, width = answers.columns, len(sample[0])
    layout = layout_of(header, sample)
    names = [name[:100] or f"column {index + 1}" for index, (name, _) in enumerate(layout)]
    filled = [[row[index] for row in sample if row[index]] for index in range(width)]
    roles = [
        role or _role(name, cells)
        for name, (_, role), cells in zip(names, layout, filled, strict=True)
    ]
    if told is None:
        columns = [
            _with_unit(described(name, role), cells)
            for name, role, cells in zip(names, _in_context(names, roles), filled, strict=True)
        ]
    elif len(told) > width:
        raise InputError(f"--columns names {len(told)} columns, but the file has {width}.")
    else:  # a short list must not hide what keeps places, or imputed rows, apart
        rest = [
            role if role in ("station", "observed", "imputed", "run") and role not in told else ""
            for role in roles[len(told) :]
        ]
        columns = [
            _with_unit(_as_told(name, role), cells)
            for name, role, cells in zip(names, [*told, *rest], filled, strict=True)
        ]
    if side := chosen_side(header, answers.station):
        columns = [
            each if direction_of(each.name) in (None, side) else Column(each.name, "ignore")
            for each in columns
        ]
    return _one_of_each(columns, filled) if told is None else columns


def _in_context(names: list[str], roles: list[str]) -> list[str]:
    """General lanes are such only beside an express lane, and a length serves travel times."""
    measured = {
        name: role
        for name, role in zip(names, roles, strict=True)
        if role in MEASURED and role != "toll"
    }
    groups = lane_groups(measured)
    two_groups = any(
        groups.get(name) != "general" and not _RAMP.search(words_of(name)) for name in measured
    )
    timed = any(role.endswith("travel_time") for role in roles)
    settled = []
    for name, role in zip(names, roles, strict=True):
        if groups.get(name) == "general":
            role = of_general_lanes(role) if two_groups else role.removeprefix("general_")
        elif timed and _LENGTH.fullmatch(words_of(name)):
            role = "length"
        settled.append(role)
    return settled


def _with_unit(column: Column, cells: list[str]) -> Column:
    """A cell may carry the unit, as in "88 km/h"."""
    if column.unit or not cells or not column.role.endswith(("speed", "length")):
        return column
    return replace(column, unit=described(cells[0], column.role).unit)


def likely_roles(columns: list[Column], sample: list[list[str]]) -> str:
    """An example for `--columns` that suits the values, where the names tell nothing."""
    roles: list[str] = []
    for index, column in enumerate(columns):
        numbers = pd.to_numeric(pd.Series([row[index] for row in sample]), errors="coerce")
        guess = column.role
        if guess == "ignore" and numbers.nunique() > 1:
            speedlike = numbers.median() > 30 and numbers.max() < 100
            guess = "occupancy" if numbers.max() <= 1 else "speed:mph" if speedlike else "flow"
        roles.append("ignore" if guess in roles else guess)
    return ",".join(roles)


def _role(name: str, cells: list[str]) -> str:
    """Values outrank names. A measurement may be blank at first: its detector was down."""
    role, words = guess_role(name), words_of(name)
    if _OBSERVED.fullmatch(words):
        return "observed"
    if _IMPUTED.fullmatch(words) or (
        role == "ignore"
        and _STATUS.search(words)
        and any(
            _IMPUTED.fullmatch(cell.lower()) or cell.lower() in ("observed", "measured")
            for cell in cells
        )
    ):
        return "imputed"
    if not cells:
        return role if role in MEASURED else "ignore"
    for kind, pattern in (("date", _DATE_CELL), ("time", _TIME_CELL)):
        if sum(bool(pattern.search(cell[:30])) for cell in cells) > 0.8 * len(cells):
            return role if kind == "time" and role.endswith("travel_time") else kind
    if _PERIOD.fullmatch(words) and len(set(cells)) > 2:  # a constant one is the interval's length
        return "time"
    if _LANE_GROUP.fullmatch(words) and lane_groups(set(cells)):
        return "lane"
    return role


def _as_told(name: str, told: str) -> Column:
    role, _, unit = told.strip().lower().partition(":")
    role = {
        "": "ignore",
        "skip": "ignore",
        "_": "ignore",
        "-": "ignore",
        "datetime": "date",
        "timestamp": "date",
        "volume": "flow",
    }.get(role, role)
    if role not in UNITS:
        raise InputError(f"--columns: {quoted(role)} must be one of {', '.join(UNITS)}.")
    if unit and unit not in UNITS[role]:
        raise InputError(
            f"--columns: the unit of {role} must be one of {', '.join(UNITS[role]) or 'none'}."
        )
    column = described(name, role)
    return replace(column, unit=unit) if unit else column


class _Rank(NamedTuple):
    """What counts against a column, weightiest first. Only `idle` comes from its values."""

    not_express: bool
    partial: bool
    idle: bool
    one_lane: bool
    no_total: bool


def _rank(column: Column, cells: list[str]) -> _Rank:
    words = words_of(column.name)
    return _Rank(
        not_express=not column.express,
        partial=bool(_NOT_THE_WHOLE_COUNT.search(words) or _RAMP.search(words)),
        # A date or a time that never changes is when the file was made, or a row's length.
        idle=len(set(cells)) < (1 if column.role in MEASURED else 2),
        one_lane=column.lane is not None,
        no_total="total" not in words,
    )


def _one_of_each(columns: list[Column], filled: list[list[str]]) -> list[Column]:
    """Of several with one role: the express lane's, a total over a lane's or a vehicle class's."""

    ranks = [_rank(column, cells) for column, cells in zip(columns, filled, strict=True)]
    kept = []
    for index, column in enumerate(columns):
        same_role = (other for other, each in enumerate(columns) if each.role == column.role)
        best = min(same_role, key=ranks.__getitem__)
        equal = ranks[index]._replace(idle=False) == ranks[best]._replace(idle=False)
        lane_by_lane = equal and column.lane is not None
        wanted = index == best or lane_by_lane or column.role in ("station", "lane")
        numeric = any(re.search(r"\d", cell) for cell in filled[index])
        rival = column.role if column.role in MEASURED and equal and numeric else None
        kept.append(
            column if wanted else replace(column, role="ignore", unit=None, passed_over=rival)
        )
    return kept
