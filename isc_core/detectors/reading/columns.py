"""Gives each column of a table its role, from its name, its values and its rivals."""

import re
from dataclasses import replace
from typing import NamedTuple

from isc_core.detectors.reading.answers import Answers
from isc_core.detectors.reading.names import (
    MEASURED,
    UNITS,
    Column,
    described,
    direction_of,
    directions,
    guess_role,
    lane_groups,
    of_general_lanes,
    words_of,
)
from isc_core.errors import InputError, quoted

_PEMS_STATION = (
    "Timestamp",
    "Station",
    "District",
    "Freeway",
    "Direction",
    "Lane type",
    "Length",
    "Samples",
    "% Observed",
    "Total flow",
    "Occupancy",
    "Speed (mph)",
)
_PEMS_LANE = ("samples", "flow", "occupancy", "speed (mph)", "observed")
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
    header = header or _known_layout(sample[0])
    names = [
        name[:100] or f"column {index + 1}" for index, name in enumerate(header or [""] * width)
    ]
    if told is not None:
        if len(told) > width:
            raise InputError(f"--columns names {len(told)} columns, but the file has {width}.")
        roles = [*told, *["ignore"] * (width - len(told))]
        return [_as_told(name, role) for name, role in zip(names, roles, strict=True)]
    filled = [[row[index] for row in sample if row[index]] for index in range(width)]
    roles = [_role(name, cells) for name, cells in zip(names, filled, strict=True)]
    groups = lane_groups(
        name for name, role in zip(names, roles, strict=True) if role in MEASURED and role != "toll"
    )
    columns = [
        described(name, of_general_lanes(role) if groups.get(name) == "general" else role)
        for name, role in zip(names, roles, strict=True)
    ]
    if answers.station in directions(header):
        columns = [
            each
            if direction_of(each.name) in (None, answers.station)
            else Column(each.name, "ignore")
            for each in columns
        ]
    return _one_of_each(columns, filled)


def _role(name: str, cells: list[str]) -> str:
    """Values outrank names. A measurement may be blank at first: its detector was down."""
    role, words = guess_role(name), words_of(name)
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


def _known_layout(row: list[str]) -> list[str] | None:
    """The names for PeMS's station files, which have no header."""
    if (
        len(row) < len(_PEMS_STATION)
        or row[4] not in ("N", "S", "E", "W")
        or not _DATE_CELL.match(row[0])
    ):
        return None
    lanes = [f"Lane {lane} {name}" for lane in range(1, len(row)) for name in _PEMS_LANE]
    return [*_PEMS_STATION, *lanes][: len(row)]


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
        partial=bool(_NOT_THE_WHOLE_COUNT.search(words)),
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
        rival = column.role if column.role in MEASURED and equal and filled[index] else None
        kept.append(
            column if wanted else replace(column, role="ignore", unit=None, passed_over=rival)
        )
    return kept
