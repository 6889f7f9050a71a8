"""One table's flows and speeds, and what it says about the places where they were measured."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isc_core.detectors.corridor.clocks import row_times
from isc_core.detectors.corridor.pems import SAMPLE_MINUTES
from isc_core.detectors.corridor.tables import Table
from isc_core.detectors.corridor.vocabulary import (
    QUANTITIES,
    TIME_ROLES,
    bound_in,
    kind_in,
    position_unit,
    quantity_in,
    road_name,
    without_quantity,
)
from isc_core.detectors.reading.answers import UnsettledError
from isc_core.detectors.reading.names import Column, described
from isc_core.detectors.reading.numbers import parse_numbers
from isc_core.detectors.reading.times import MINUTES_A_DAY
from isc_core.engine.driver import Array
from isc_core.errors import InputError
from isc_core.wording import counted

_FACTS = ("station", "name", "kind", "road", "heading", "lane", "position", "lane_count")
_NUMBERS = ("position", "lane_count", "lane_points", "observed")
_NAMED_POSITION = re.compile(r"(mp|pm|mile ?post|km)[ _]?(\d+(?:[.,]\d+)?)|(\d+[.,]\d+)", re.I)
_DATE_IN_NAME = re.compile(r"(19|20)\d\d[-_.]\d\d[-_.]\d\d|[-_ ]20\d{6}|\d\d[-_.]\d\d[-_.]\d{4}")
_TOTALS = ("", "total", "totals", "sum", "all", "average", "mean")


@dataclass(frozen=True)
class Place:
    """A station, or one lane of it, as far as one table describes it."""

    id: str
    name: str | None = None
    kind: str | None = None  # a StationKind, or the file's own word for another type
    road: str | None = None
    bound: str | None = None  # a direction that only a name suggests
    lane: str | None = None
    position: float | None = None
    position_unit: str | None = None
    lanes: int | None = None


@dataclass(frozen=True)
class Readings:
    """One column of flows or of speeds."""

    file: str
    column: Column
    places: list[Place]
    place: NDArray[np.intp]  # of each row
    minutes: Array
    dated: bool
    step: float | None  # minutes from row to row; None where there is only one time
    values: Array
    observed: Array | None  # the share of each value that was measured and not imputed


@dataclass(frozen=True)
class _Measure:
    index: int
    column: Column
    station: str | None = None  # in a table with a column a station
    kind: str | None = None


def read_table(
    table: Table, date_order: str | None, zone: str | None, notes: list[str]
) -> tuple[list[Place], list[Readings]]:
    """A table of stations has places and no readings. One of something else has neither."""
    at = {role: table.roles.index(role) for role in table.roles}
    for stand_in in ("name", "label"):
        if table.roles.count(stand_in) == 1:
            at.setdefault("station", at[stand_in])
    if "position" not in at and "county_position" in at:
        at["position"] = at["county_position"]
    timed = "date" in at or "time" in at
    measures = _measures(table, at) if timed else []
    if not measures and not ("station" in at and {"position", "lane_count", "kind"} & at.keys()):
        return [], []
    if not timed and "position" not in at and set(QUANTITIES) & at.keys():
        return [], []
    facts = {role: at[role] for role in _FACTS if role in at}
    numeric = {at[role] for role in _NUMBERS if role in at} | {item.index for item in measures}
    others = {at[role] for role in (*TIME_ROLES, "imputed", "quantity") if role in at}
    cells = _cells(table, sorted({*facts.values(), *numeric, *others}), notes)
    numbers = _numbers(table, cells, numeric)
    if not measures:
        return _places(table, at, cells, numbers, None)[0], []

    minutes, dated = row_times(table, cells, date_order, zone, notes)
    usable = np.isfinite(minutes)
    if lost := int((~usable & np.isfinite(numbers[measures[0].index])).sum()):
        notes.append(f"{table.name}: skipped {counted(lost, 'row')} with no readable time.")
    if "station" in at:
        codes, ids = pd.factorize(cells[at["station"]])
        usable &= ~np.array([id.strip().lower() in _TOTALS for id in ids])[codes]
    if not usable.any():
        raise InputError(f"{table.name}: No row has both a time and a station.")
    cells, minutes = cells[usable], minutes[usable]
    numbers = {index: values[usable] for index, values in numbers.items()}
    identity = at.get("station", at.get("position"))
    stations = np.zeros(len(cells), int) if identity is None else pd.factorize(cells[identity])[0]
    if not dated and "day" not in at:
        minutes = _past_midnight(minutes, stations)
    step = _step(minutes, stations)
    places, place = _places(table, at, cells, numbers, step)
    observed = _observed(at, cells, numbers)
    readings = [
        Readings(
            table.name,
            item.column,
            [_of_measure(known, item) for known in places],
            place,
            minutes,
            dated,
            step,
            values,
            observed,
        )
        for measure in measures
        for item, values in _by_quantity(measure, at, cells, numbers[measure.index])
    ]
    return [place for column in readings for place in column.places], readings


def _cells(table: Table, wanted: list[int], notes: list[str]) -> pd.DataFrame:
    try:
        cells = table.sheet.load(wanted)
    except InputError as error:
        raise type(error)(f"{table.name}: {error}") from None
    ragged = cells["ragged"] != ""
    if ragged.mean() > 0.5 or cells.empty:
        raise InputError(f"{table.name}: The rows do not fit the header's columns.")
    if ragged.any():
        notes.append(f"{table.name}: skipped {counted(ragged.sum(), 'row')} with too many cells.")
    return cells[~ragged]


def _numbers(table: Table, cells: pd.DataFrame, wanted: set[int]) -> dict[int, Array]:
    try:
        return parse_numbers({index: cells[index] for index in wanted}, table.sheet.separator, None)
    except UnsettledError as error:
        raise InputError(
            f"{table.name}: {error.questions[0].text} Save it with commas between the cells."
        ) from None


def _measures(table: Table, at: dict[str, int]) -> list[_Measure]:
    named = [
        _Measure(index, described(heading, role), kind=kind_in(heading))
        for index, (heading, role) in enumerate(zip(table.header, table.roles, strict=True))
        if role in QUANTITIES
    ]
    if table.report:  # PeMS's AggSpeed does not say so
        named = [
            replace(item, column=replace(item.column, unit="mph"))
            if item.column.role == "speed"
            else item
            for item in named
        ]
    long = "station" in at or "position" in at
    if not named:
        return _named_outside(table, at, long)
    stations = {
        quantity: {
            without_quantity(item.column.name)
            for item in named
            if item.column.role == quantity and not item.column.lane and not item.kind
        }
        for quantity in QUANTITIES
    }
    if not long and any(len(ids - {""}) > 1 and "" not in ids for ids in stations.values()):
        return [replace(item, station=without_quantity(item.column.name)) for item in named]
    if len({bound_in(item.column.name) for item in named} - {None}) > 1:
        return named
    # A total stands for its lanes, and the plainest name for those such as "Truck flow".
    chosen: dict[tuple[str, str | None, int | None], _Measure] = {}
    for item in sorted(named, key=lambda item: len(without_quantity(item.column.name))):
        chosen.setdefault((item.column.role, item.kind, item.column.lane), item)
    has_totals = all((role, kind, None) in chosen for role, kind, _ in chosen)
    by_lane = {(role, kind) for role, kind, lane in chosen if lane}
    return [
        item
        for (role, kind, lane), item in chosen.items()
        if (not lane if has_totals else lane or (role, kind) not in by_lane)
    ]


def _named_outside(table: Table, at: dict[str, int], long: bool) -> list[_Measure]:
    """No heading says flow or speed: a column does, or the title, or the file's name."""
    if "value" in at and "quantity" in at:
        return [_Measure(at["value"], Column("", "value"))]
    if long and "value" not in at:
        return []
    text = next(filter(quantity_in, (table.label, table.title, table.name)), None)
    if text is None:
        return []
    column = described(text, quantity_in(text) or "")
    if text != table.title:  # "flow_15min.csv" tells the step, and not the unit
        column = replace(column, minutes=None, unit=None if column.minutes else column.unit)
    if "value" in at:
        return [_Measure(at["value"], column)]
    return [
        _Measure(index, column, heading, kind_in(heading))
        for index, (heading, role) in enumerate(zip(table.header, table.roles, strict=True))
        if role not in (*TIME_ROLES, "observed") and heading.lower() not in _TOTALS
    ]


def _by_quantity(
    measure: _Measure, at: dict[str, int], cells: pd.DataFrame, values: Array
) -> list[tuple[_Measure, Array]]:
    if measure.column.role != "value":
        return [(measure, values)]
    codes, names = pd.factorize(cells[at["quantity"]])
    return [
        (replace(measure, column=described(name, role)), np.where(codes == code, values, np.nan))
        for code, name in enumerate(names[:20])
        if (role := quantity_in(name))
    ]


def _past_midnight(minutes: Array, stations: NDArray[np.intp]) -> Array:
    """With no dates, a station's clock that falls back by half a day has begun the next day."""
    jumps = pd.Series(minutes).groupby(stations).diff()
    turns = (jumps < -MINUTES_A_DAY / 2).astype(int) - (jumps > MINUTES_A_DAY / 2).astype(int)
    if (jumps.abs() > MINUTES_A_DAY / 2).mean() > 0.1:  # the rows are in no order
        return minutes
    days = turns.groupby(stations).cumsum()
    return minutes + MINUTES_A_DAY * np.array(days - days.groupby(stations).transform("min"))


def _step(minutes: Array, stations: NDArray[np.intp]) -> float | None:
    order = np.lexsort((minutes, stations))
    seconds = np.round(np.diff(minutes[order]) * 60)[np.diff(stations[order]) == 0]
    steps, counts = np.unique(seconds[seconds > 0], return_counts=True)
    return float(steps[counts.argmax()]) / 60 if len(steps) else None


def _observed(at: dict[str, int], cells: pd.DataFrame, numbers: dict[int, Array]) -> Array | None:
    if "observed" in at:
        share = numbers[at["observed"]]
        return share / 100 if (share > 1).any() else share
    if "imputed" in at:
        codes, flags = pd.factorize(cells[at["imputed"]])
        imputed = [flag.strip().lower() in ("1", "100", "true", "yes", "y") for flag in flags]
        return 1 - np.array(imputed, float)[codes]
    return None


def _places(
    table: Table,
    at: dict[str, int],
    cells: pd.DataFrame,
    numbers: dict[int, Array],
    step: float | None,
) -> tuple[list[Place], NDArray[np.intp]]:
    """The distinct places, and each row's."""
    facts = pd.DataFrame(
        {
            role: numbers[at[role]] if role in _NUMBERS else cells[at[role]].to_numpy()
            for role in _FACTS
            if role in at
        },
        index=range(len(cells)),
    ).assign(file=0)
    if "lane_points" in at and "lane_count" not in at:
        facts["lane_count"] = numbers[at["lane_points"]] / max((step or 0) / SAMPLE_MINUTES, 1)
    place = facts.groupby(list(facts), sort=False, dropna=False).ngroup().to_numpy()
    rows = facts.iloc[np.unique(place, return_index=True)[1]].to_dict("records")
    # A column of types such as "loop" and "radar" is about something else.
    typed = any(kind_in(row.get("kind", "")) for row in rows)
    unit = position_unit(table.header[at["position"]]) if "position" in at else None
    return [_place(table, row, typed, unit) for row in rows], place


def _place(table: Table, row: dict[str, str | float], typed: bool, unit: str | None) -> Place:
    text = {role: " ".join(str(row.get(role, "")).split()) for role in _FACTS}
    text = {role: re.sub(r"^(\d+)\.0$", r"\1", cell) for role, cell in text.items()}
    position, lanes = (float(row.get(role, np.nan)) for role in ("position", "lane_count"))
    id = text["station"]
    if "station" not in row:
        in_name = without_quantity(_DATE_IN_NAME.sub("", table.label))
        id = f"{position:g}" if "position" in row else in_name or table.label
    kind = kind_in(text["kind"]) or (text["kind"].upper() if typed else None)
    outside = table.report and table.report.kind
    if "kind" not in row:
        kind = kind_in(text["lane"]) or kind_in(
            outside or (id if "station" in row else table.label)
        )
    road = f"{text['road']} {text['heading']}".strip() or (table.report and table.report.road)
    return Place(
        id,
        text["name"] if text["name"] not in ("", id) else None,
        kind or None,
        road_name(road) if road else None,
        bound_in(id) or bound_in(table.name),
        None
        if kind_in(text["lane"]) and not re.search(r"\d", text["lane"])
        else text["lane"] or None,
        position if np.isfinite(position) else None,
        unit,
        round(lanes) if 1 <= lanes <= 20 else None,
    )


def _of_measure(place: Place, measure: _Measure) -> Place:
    """The place, with what the column's heading adds."""
    heading = measure.station or measure.column.name
    place = replace(
        place,
        id=measure.station or place.id,
        kind=measure.kind or place.kind,
        bound=bound_in(heading) or place.bound,
        lane=str(measure.column.lane) if measure.column.lane else place.lane,
    )
    if found := _NAMED_POSITION.fullmatch(place.id if place.position is None else ""):
        position = float((found[2] or found[3]).replace(",", "."))
        return replace(place, position=position, position_unit=position_unit(found[1] or ""))
    return place
