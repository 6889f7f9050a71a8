"""What a table's cells and name say about the places in its rows."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from isc_core.detectors.read import names
from isc_core.detectors.read.answers import about
from isc_core.detectors.read.columns import TOTAL
from isc_core.detectors.read.layouts import WSDOT_LOOP
from isc_core.detectors.read.names import DISTANCES, LABELS, Column, kind_in
from isc_core.detectors.read.numbers import parse_numbers
from isc_core.detectors.read.repeats import Codes
from isc_core.detectors.read.tables import Table
from isc_core.errors import TooLargeError

Distance = tuple[float, str | None]  # with its unit, where that is stated
_Kinds = dict[str, set[str | None]]  # that the cells of a role name

FACTS = (*LABELS, *DISTANCES, "lane_count", "lane_points")
_MOST_PLACES = 50_000
_MOST_LANES = 20
_NAMED_POSITION = re.compile(r"(mp|pm|mile ?post|km)[ _]?(\d+(?:[.,]\d+)?)|(\d+[.,]\d+)", re.I)
# Neither "Hot Springs Rd" nor "Before Elm on-ramp" gives a station's own type.
_LANDMARK = re.compile(r"(?i)\b(rd|road|st|dr|blvd|ave?|way)\W*$|\b(of|before|after|past|near)\b")
_WHOLE = re.compile(r"\b(all|any|total|sum|combined)\b|^$")


@dataclass(frozen=True)
class Place:
    """A station, or one lane or class of it, as far as one table describes it."""

    id: str
    aliases: tuple[str, ...] = ()  # the cells that name it; none if only its file does
    detector: str | None = None
    name: str | None = None
    kind: str | None = None  # one of KINDS, "ml", or the file's own word for another type
    road: str | None = None  # with the direction
    direction: str | None = None  # as it was written
    bounds: str = ""  # the directions that only its names suggest
    lane: str | None = None
    vehicles: str | None = None
    position: Distance | None = None
    span: tuple[Distance, Distance] | None = None
    length: Distance | None = None
    zone: str | None = None
    lanes: int | None = None
    express_lanes: int | None = None  # beside it
    lane_points: float | None = None
    measures: frozenset[str] = frozenset()
    is_empty: bool = False  # no flow of its is over zero
    trip: tuple[str, str] | None = None  # the entry and the exit that a toll is for
    since: float | None = None  # the minute from which a table of stations describes it so

    @property
    def identity(self) -> tuple[object, ...]:
        """A position or a count of lanes that wavers from row to row makes no other place."""
        names = self.id.lower(), self.detector, self.zone, self.span
        return *names, self.kind, self.road, self.lane, self.vehicles


def places_in(table: Table, cells: pd.DataFrame, decimal: str | None) -> tuple[list[Place], Codes]:
    """The distinct places, and each row's."""
    at = {index: table.columns[index] for index in table.having(*FACTS)}
    facts = cells[list(at)].copy()
    witnesses = [index for index, column in at.items() if column.lane is not None]
    facts[witnesses] = facts[witnesses] != ""  # a lane that is there has a flow
    codes = np.zeros(len(cells), np.intp)
    if at:
        codes = facts.groupby(list(at), sort=False).ngroup().to_numpy()
    if codes.max() > _MOST_PLACES:
        text = (
            f"The rows name more than {_MOST_PLACES:,} places. Check the columns' roles "
            "(--columns)."
        )
        raise TooLargeError(about(table.name, text))
    facts = facts.iloc[np.unique(codes, return_index=True)[1] if at else [0]]
    numeric = {i: facts[i] for i in at if at[i].role not in LABELS and i not in witnesses}
    numbers = parse_numbers(numeric, table.sheet, decimal)
    rows: list[dict[str, list[str]]] = [{} for _ in range(len(facts))]
    figures: list[dict[str, Distance]] = [{} for _ in rows]
    for index, column in at.items():
        for place, cell in enumerate(facts[index].tolist()):
            if index in numbers and np.isfinite(value := numbers[index][place]):
                figures[place].setdefault(column.full_role, (float(value), column.unit))
            elif column.role in LABELS or cell is True:
                text = re.sub(r"^(\d+)\.0$", r"\1", " ".join(str(cell).split()))
                rows[place].setdefault(column.role, []).append(text)
    # A column of types such as "loop" and "radar" is about something else.
    grouped = {
        role: {kind_in(cell) for row in rows for cell in row.get(role, ())} - {None}
        for role in ("type", "lane")
    }
    return [_place(table, *each, grouped) for each in zip(rows, figures, strict=True)], codes


def _place(
    table: Table, row: dict[str, list[str]], figures: dict[str, Distance], grouped: _Kinds
) -> Place:
    text = {role: " ".join(row.get(role, ())).strip() for role in LABELS}
    aliases = row.get("station", []) + row.get("detector", [])
    id = text["station"] or text["detector"]
    position, start, end = (figures.get(role) for role in DISTANCES[:3])
    if not aliases and position:
        aliases = [id := f"{position[0]:g}"]
    elif not aliases and table.has_traffic:
        id = names.label_in(table.label, with_group=not table.kind) or table.label
    if loop := WSDOT_LOOP.search(id if aliases else table.file):
        route, group = f"{int(loop[2])}-{loop[4]}", "express" if loop[5] else "general"
        position = int(loop[3]) / 100, "mi"
        return Place(loop[1], (loop[1],), kind=group, road=route, lane=loop[6], position=position)
    is_telling_id = aliases and not _LANDMARK.search(id)
    road = f"{text['road']} {text['direction']}".strip() or (table.report and table.report.road)
    return Place(
        id=id,
        aliases=tuple(aliases),
        detector=text["detector"] or None,
        name=text["name"] if text["name"] not in ("", id) else None,
        kind=_kind(text, grouped) or table.kind or kind_in(id if is_telling_id else ""),
        road=names.road_name(road) if road else None,
        direction=text["direction"] or None,
        bounds=names.bounds_in(f"{id} {text['name']}") or names.bounds_in(table.name),
        lane=_lane(text["lane"], "" if aliases else table.label),
        vehicles=None if _WHOLE.search(names.words_of(text["class"])) else text["class"],
        position=position,
        span=(start, end) if start and end else None,
        length=figures.get("length"),
        zone=text["zone"] or None,
        lanes=_lane_count(figures.get("lane_count")) or len(row.get("lane_count", ())) or None,
        express_lanes=_lane_count(figures.get("express_lane_count")),
        lane_points=figures.get("lane_points", (None,))[0],
        trip=(text["entry"], text["exit"]) if text["entry"] and text["exit"] else None,
    )


def _kind(text: dict[str, str], grouped: _Kinds) -> str | None:
    """The lane group or ramp that a row's lane or type names, beside those of the other rows."""
    kind = kind_in(text["lane"]) or kind_in(text["type"])
    if kind == "ml" and grouped["lane"] == {"ml"} and not text["lane"][-1:].isdigit():
        return "express"  # among numbered lanes
    if kind or not any(grouped.values()):
        return kind
    if grouped["type"] and text["type"]:
        return text["type"].upper()
    return "general"


def _lane(cell: str, file_label: str) -> str | None:
    """The lane that a cell names. If it names all or a group, the file's name may give one."""
    lane = re.sub(r"(?i)^(lane|ln|l) ?(?=\d)", "", cell)
    is_a_group = kind_in(lane) and not re.search(r"\d", lane)
    if _WHOLE.search(names.words_of(lane)) or is_a_group:
        lane = str(names.lane_in(file_label) or "")
    return lane or None


def _lane_count(figure: Distance | None) -> int | None:
    if figure and 1 <= figure[0] <= _MOST_LANES:
        return round(figure[0])
    return None


def is_footer(place: Place) -> bool:
    return bool(place.aliases) and (not place.id or bool(TOTAL.fullmatch(place.id)))


def under_heading(place: Place, column: Column, has_groups: bool) -> Place:
    """The place, with what a column's heading adds. `has_groups` if others name other groups."""
    if column.station:
        place = replace(place, id=column.station, aliases=(column.station,))
        place = replace(place, bounds=names.bounds_in(column.name) or place.bounds)
    if column.side:
        road = names.road_name(f"{place.road or ''} {column.side}")
        place = replace(place, road=road, direction=column.side)
    if has_groups and column.kind not in (None, "general"):  # the row's lanes are the general ones
        place = replace(place, lanes=place.express_lanes if column.kind == "express" else None)
        place = replace(place, lane_points=None)
    if found := _NAMED_POSITION.fullmatch("" if place.position else place.id):
        value = float((found[2] or found[3]).replace(",", "."))
        place = replace(place, position=(value, names.unit_in(found[1] or "", "position")))
    return replace(
        place,
        kind=column.kind or place.kind,
        bounds=place.bounds or names.bounds_in(column.name),
        lane=place.lane if column.lane is None else str(column.lane),
        vehicles=column.vehicles or place.vehicles,
    )
