"""Gives each column of a table its role, from its name, its values and its rivals."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from isc_core.detectors.read import names
from isc_core.detectors.read.layouts import layout_of
from isc_core.detectors.read.names import MEASURED, TIMES, UNITS, Column, described, label_in
from isc_core.detectors.read.sheet import Sheet
from isc_core.detectors.read.wide_tables import DATE_CELL, TIME_CELL
from isc_core.errors import InputError, quoted

TOTAL = re.compile(
    r"\W*((grand )?totals?|sum|all|average|mean|end( of \w*(report|file|data|table))?)\W*",
    re.IGNORECASE,
)
UNDECIDED = "undecided"  # the `vehicles` of flows that may be parts of a whole, or rivals
_NOT_THE_ROADS = re.compile(
    r"^(in|out|on|off) |\b(ramps?|entry|entering|exit|exiting|slip|daily|aadt|adt|24 hour)\b"
)
_PERIOD = re.compile(r"(interval|period|epoch)( (begin|start|end|ending|no|number|index))?")
_MONEY = re.compile(r"\b(pricing|rates?|amount|cost|usd|dollars|cents|preis|precio|prix)\b")
_UNIX_TIME = re.compile(r"1[0-8]\d{8}(\d{3})?(\.\d+)?")
_ALIASES = {"datetime": "date", "timestamp": "date", "volume": "flow", "milepost": "position"}
_CELL_ROLES = (
    ("time", re.compile(r"^\d\d?\.[0-5]\d ?[-–] ?\d\d?\.[0-5]\d$")),  # as in 06.00-06.30
    ("date", DATE_CELL),
    ("time", TIME_CELL),
    ("lane", re.compile(r"^(lane|ln) ?\d\d?$", re.IGNORECASE)),
    ("toll", re.compile(r"^[$€£] ?\d|\d ?[$€£]$")),
)
_SHOWN_VALUES, _SHOWN_CHARACTERS, _TELLING_CELLS = 4, 40, 40


def as_named(sheet: Sheet, outside: Sequence[str]) -> list[Column]:
    """Each by itself. `outside` are the file's names and its title, which may give the quantity."""
    columns, uses = [], Counter[str]()
    for index, (heading, role) in enumerate(layout_of(sheet.header, sheet.sample)):
        name = heading[:100] or f"column {index + 1}"
        cells = [row[index] for row in sheet.sample if row[index]]
        column = described(name, role or _role(name, cells))
        if (
            cells and not column.unit and column.role in ("speed", "length", "occupancy")
        ):  # as in "88 km/h"
            column = replace(column, unit=names.unit_in(cells[0], column.role))
        uses[name] += 1
        values = tuple(cell[:_SHOWN_CHARACTERS] for cell in dict.fromkeys(cells))[:_SHOWN_VALUES]
        name += f" #{uses[name]}" * (uses[name] > 1)
        columns.append(replace(column, name=name, values=values))
    roles = [column.role for column in columns]
    if {*MEASURED, "quantity"} & set(roles) or not {"date", "time"} & set(roles):
        return columns
    text = next(filter(names.quantity_in, outside), "count" if sheet.across else None)
    is_long = {"station", "detector", "position", "zone"} & set(roles) or roles.count("name") == 1
    priced = list(map(_toll_if_money, columns))
    if not text or not sheet.header or (is_long and "value" not in roles):
        return priced
    if priced != columns and names.quantity_in(text) == "toll" and "value" not in roles:
        return priced
    return [_named_outside(each, text, text == sheet.title, "value" in roles) for each in columns]


def _toll_if_money(column: Column) -> Column:
    """In a table of times that measures nothing else, a rate or a sum of money is a toll."""
    is_money = _MONEY.search(names.words_of(column.name)) or "$" in "".join(column.values)
    if column.role != "ignore" or not is_money or "revenue" in column.name.lower():
        return column
    return replace(described(column.name, "toll"), values=column.values)


def _role(name: str, cells: list[str]) -> str:
    """Values outrank names. A measurement may be blank at first: its detector was down."""
    role, words, distinct = names.guess_role(name), names.words_of(name), set(cells)
    if role in ("station", "detector", "name", "position", "zone") or not cells:
        return "ignore" if role in TIMES else role
    some = cells[:: len(cells) // _TELLING_CELLS + 1]
    for shown, pattern in _CELL_ROLES:
        if sum(bool(pattern.search(cell[:30])) for cell in some) > 0.8 * len(some):
            keeps = role == "travel_time" or (shown == "toll" and "revenue" in words)
            return role if keeps else shown
    if re.search(r"\b(status|quality|flag|source)\b", words) and any(
        names.guess_role(cell) in ("observed", "imputed") or cell.lower() == "measured"
        for cell in distinct
    ):
        return "imputed"
    if _PERIOD.fullmatch(words) and len(distinct) > 2:  # a constant one is the interval's length
        return "time"
    is_unix = role == "ignore" and all(map(_UNIX_TIME.fullmatch, cells)) and "id" not in words
    if is_unix or (role == "day" and re.match(r"\d{5}", cells[0])):
        return "date"
    if role in ("ignore", "class") and len(distinct) <= len(names.KINDS):
        kinds = set(map(names.kind_in, distinct))
        if len(kinds) > 1 and None not in kinds and kinds & {"general", "ml"}:
            return "type"
    return role


def _named_outside(column: Column, text: str, is_title: bool, only_value: bool) -> Column:
    is_other = column.role in (*TIMES, "observed") or TOTAL.fullmatch(column.name)
    if column.role != "value" if only_value else is_other:
        return column
    stated = described(text, role := names.quantity_in(text) or "")
    if stated.minutes and not is_title:  # "flow_15min.csv" tells the step, and not the unit
        stated = replace(stated, minutes=None, unit=None)
    own = described(column.name, role)
    is_a_part = only_value or not label_in(column.name, with_group=False)
    return replace(
        own if is_a_part else Column("", role, kind=own.kind, station=column.name),
        name=f"{column.name} ({role.replace('_', ' ')})",
        unit=stated.unit,
        minutes=stated.minutes,
        values=column.values,
    )


def as_told(column: Column, told: str) -> Column:
    role, _, unit = told.strip().lower().partition(":")
    role = "ignore" if role in ("", "skip", "_", "-") else _ALIASES.get(role, role)
    if role not in UNITS:
        raise InputError(f"--columns: {quoted(role)} must be one of {', '.join(UNITS)}.")
    if unit and unit not in UNITS[role]:
        raise InputError(
            f"--columns: the unit of {role} must be one of {', '.join(UNITS[role]) or 'none'}."
        )
    kind = next((kind for kind in names.KINDS if role.startswith(f"{kind}_")), None)
    role = role.removeprefix(f"{kind}_")
    fresh = column if role == column.role else described(column.name, role)
    fresh = replace(fresh, station=column.station, values=column.values)
    return replace(fresh, unit=unit or fresh.unit, kind=kind or fresh.kind)


def settled(named: Sequence[Column], told: Mapping[str, str]) -> list[Column]:
    """With the roles that were `told`, by heading, and each of the others beside its rivals."""
    columns = [as_told(each, told[each.name]) if each.name in told else each for each in named]
    columns = _with_places(one_of_each_fact(columns, told), told)
    columns = _in_lane_groups(columns, told)
    if any(each.role == "flow" and not _is_aside(each) for each in columns):
        aside = [c for c in columns if c.role in MEASURED and _is_aside(c) and c.name not in told]
        columns = [_unused(each) if each in aside else each for each in columns]
    rivals = defaultdict(list)
    for each in columns:
        if each.role in MEASURED:
            rivals[each.role, each.station, each.side, each.kind, each.lane].append(each)
    used = {each.name: each for group in rivals.values() for each in _chosen(group, told)}
    for each in list(used.values()):
        # Lanes' flows are read beside their total, so that a dead lane shows.
        totals = rivals.get((each.role, each.station, each.side, each.kind, None), [])
        is_a_part = each.lane is not None and each.role != "flow" and any(map(_has_numbers, totals))
        is_a_sum = each.role == "flow" and not each.side and any(c.side for c in used.values())
        if (is_a_part or is_a_sum) and each.name not in told:
            del used[each.name]
    return [used.get(c.name, _unused(c)) if c.role in MEASURED else c for c in columns]


def _unused(column: Column) -> Column:
    return Column(column.name, "ignore", values=column.values)


def _has_numbers(column: Column) -> bool:
    return any(re.search(r"\d", cell) for cell in column.values)


def one_of_each_fact(columns: list[Column], told: Mapping[str, str]) -> list[Column]:
    has_time = any(each.role == "time" for each in columns)

    def demerits(column: Column) -> tuple[bool, ...]:
        words, is_time = names.words_of(column.name), column.role in TIMES
        wants_clock = column.role == "time" or (column.role == "date" and not has_time)
        return (
            column.name not in told,
            is_time and len(column.values) < 2,  # when the file was made, or a row's length
            wants_clock and not any(map(TIME_CELL.search, column.values)),
            (column.unit or "").endswith("end"),
            bool(re.search(r"\b(ca|state|link|segment|section|tmc)\b|^id$", words)),
        )

    best = {each.role: each for each in sorted(columns, key=demerits)[::-1]}
    several = (*MEASURED, "observed", "imputed", "lane_count", "state", "ignore")
    used = [c for c in columns if c.role in several or (c.role in names.LABELS and c.name in told)]
    return [each if each in used or each is best[each.role] else _unused(each) for each in columns]


def _with_places(columns: list[Column], told: Mapping[str, str]) -> list[Column]:
    """Which column names the stations, or else which station each measurement's heading names."""
    by_role = {each.role: each for each in columns}
    traffic = [each for each in columns if each.role in MEASURED and each.role != "toll"]
    tolls = [each for each in columns if each.role == "toll"]
    if not {"station", "detector"} & by_role.keys():
        name, position = by_role.get("name"), by_role.get("position")
        is_distinct = name and (not position or len(name.values) >= len(position.values))
        zone = by_role.get("zone") if traffic and not position else None
        stand_in = name if is_distinct else zone
        if stand_in and stand_in.name not in told:
            columns = [replace(c, role="station") if c is stand_in else c for c in columns]
    is_long = any(each.role in ("station", "detector", "position") for each in columns)
    labels = {each.name: label_in(each.name, with_group=False) for each in traffic + tolls}
    stations: dict[str, str] = {}
    for group in (tolls, [] if is_long else [c for c in traffic if not _is_aside(c)]):
        own = {(each.role, labels[each.name]) for each in group}
        if all(label for _, label in own) and len(own) > len({role for role, _ in own}):
            stations |= {each.name: labels[each.name] for each in group}
    has_sides = len({each.side for each in traffic} - {None}) > 1
    return [
        replace(c, station=c.station or stations.get(c.name), side=c.side if has_sides else None)
        for c in columns
    ]


def _is_aside(column: Column) -> bool:
    return not column.kind and bool(_NOT_THE_ROADS.search(names.words_of(column.name)))


def _in_lane_groups(columns: list[Column], told: Mapping[str, str]) -> list[Column]:
    """A heading that names no lane group is of the one that its rivals leave, and so is ML."""
    traffic = [c for c in columns if c.role in MEASURED and c.role != "toll" and not _is_aside(c)]
    plain = {(each.role, each.station) for each in traffic if not each.kind}
    kinds = {each.kind for each in traffic}
    is_rivalled = any(c.kind == "ml" and (c.role, c.station) in plain for c in traffic)
    ml = "express" if "general" in kinds or (is_rivalled and "express" not in kinds) else "general"
    columns = [replace(each, kind=ml) if each.kind == "ml" else each for each in columns]
    traffic = [replace(each, kind=ml) if each.kind == "ml" else each for each in traffic]
    groups: dict[tuple[str, str | None], set[str | None]] = defaultdict(set)
    for each in traffic:
        groups[each.role, each.station] |= {each.kind} & {"general", "express"}
    beside = set().union(*(groups[key] for key in plain))
    everywhere = set().union(*groups.values())
    if not everywhere or any(each.station for each in traffic if not beside):
        return columns
    is_express = beside == {"general"} or (not beside and everywhere == {"express"})

    def grouped(column: Column) -> Column:
        if column.kind or column not in traffic:
            return column
        named = groups[column.role, column.station]
        is_a_sum = len(named) > 1 or (is_express and named and "total" in column.name.lower())
        if is_a_sum and column.name not in told:
            return _unused(column)
        return replace(column, kind="express" if is_express else "general")

    return list(map(grouped, columns))


def _chosen(rivals: list[Column], told: Mapping[str, str]) -> list[Column]:
    """Of those with one role and place: the whole, or else its classes of vehicles."""
    rivals = [each for each in rivals if _has_numbers(each) or each.name in told] or rivals
    wholes = [each for each in rivals if not each.vehicles]
    classes = [each for each in rivals if each.vehicles]
    given = [each for each in rivals if each.name in told]
    parts = classes if classes and not wholes and set(given) <= set(classes) else given
    if parts[1:]:
        are_distinct = len({each.vehicles for each in parts} - {None}) == len(parts)
        return parts if are_distinct else [replace(each, vehicles=each.name) for each in parts]

    def demerits(column: Column) -> tuple[bool, bool]:
        is_total = "total" in names.words_of(column.name)
        return bool(label_in(column.name, with_group=False)) and not is_total, not is_total

    best = min(parts or wholes or rivals, key=demerits)
    if best.role == "flow" and not parts and rivals[1:] and demerits(best)[0]:
        return [replace(each, role="ignore", unit=None, vehicles=UNDECIDED) for each in rivals]
    return [replace(best, vehicles=None)]


def likely_roles(columns: list[Column], sample: list[list[str]]) -> str:
    """An example for `--columns` that suits the values, where the names tell nothing."""
    roles: list[str] = []
    for index, column in enumerate(columns):
        numbers = pd.to_numeric(pd.Series([row[index] for row in sample]), errors="coerce")
        guess = column.role
        if guess in ("ignore", "value") and numbers.nunique() > 1:
            speedlike = numbers.median() > 30 and numbers.max() < 100
            guess = "occupancy" if numbers.max() <= 1 else "speed:mph" if speedlike else "flow"
        roles.append("ignore" if guess in roles else guess)
    return ",".join(roles)
