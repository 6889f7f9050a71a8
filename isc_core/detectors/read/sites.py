"""Joins what the tables say about each place into stations, with their lanes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from isc_core.detectors.read.answers import Account, Answers, some_of
from isc_core.detectors.read.names import may_be_one_road
from isc_core.detectors.read.places import Place
from isc_core.errors import InputError
from isc_core.findings import Finding

TYPED = "typed"  # the unit of a position that the user gave
_OF_A_DETECTOR = ("lane", "kind", "road")
_OF_A_STATION = ("name", "position", "span", "length", "zone")
Part = tuple[str | None, str | None]  # a lane and a class of vehicles; None for them all


@dataclass(frozen=True)
class Site(Place):
    """A station's general lanes, its express lanes or a ramp. Much may still be unknown."""

    kind: Any = "general"
    parts: dict[Place, Part] = field(default_factory=dict)  # as they were read, but for empty lanes
    dead_lanes: tuple[str, ...] = ()
    may_lack_a_lane: bool = False

    @property
    def called(self) -> str:
        return f"station {self.id}" if self.aliases else "the station"


def usual(values: Iterable[Any]) -> Any:
    counts = Counter(value for value in values if value is not None)
    return counts.most_common(1)[0][0] if counts else None


def sites_of(
    measured: list[Place], described: list[Place], answers: Answers, account: Account
) -> list[Site]:
    read = list(dict.fromkeys(measured))
    places, described = _with_ml_settled(read, account), _with_ml_settled(described, account)
    places = _at_stations(places, described, answers.station)
    namesakes = defaultdict(list)
    for place in dict.fromkeys([*described, *places]):
        namesakes[place.id.lower()].append(place)
    places = [_completed(place, namesakes[place.id.lower()]) for place in places]
    places = _with_bounds(list(_with_positions(places, answers.positions or {})))
    places = _lanes_together(places, answers.station, account)
    groups: dict[tuple[object, ...], dict[Place, Place]] = defaultdict(dict)
    for original, place in zip(read, places, strict=True):
        groups[place.id.lower(), place.kind, place.road][original] = place
    return [_site(group, account) for group in groups.values()]


def _with_ml_settled(places: list[Place], account: Account) -> list[Place]:
    """ML is the mainline, unless another name claims that: then it is the managed lanes."""
    kinds = {place.kind for place in places}
    if is_managed := {"ml", "general"} <= kinds:
        account.note(
            Finding(
                "reader.ml_is_managed",
                "ML is read as managed lanes, not as mainline, because other stations are marked "
                "as general lanes.",
            )
        )
    kind = "express" if is_managed else "general"
    return [replace(place, kind=kind) if place.kind == "ml" else place for place in places]


def _at_stations(places: list[Place], described: list[Place], told: str | None) -> list[Place]:
    """A detector is a lane of its station, unless it was asked for by itself."""
    detectors = {place.detector.lower(): place for place in described if place.detector}
    stations = {p.id.lower() for p in described} | {p.id.lower() for p in places if _is_within(p)}

    def moved(place: Place) -> Place:
        known = detectors.get((place.detector or place.id).lower())
        if known and (place.detector or place.id.lower() not in stations):
            lane, kind, road = (getattr(place, at) or getattr(known, at) for at in _OF_A_DETECTOR)
            place = replace(place, id=known.id, detector=known.detector, aliases=known.aliases)
            place = replace(place, lane=lane, kind=kind, road=road)
        if told and place.detector == told and told.lower() not in stations:
            return replace(place, id=told)
        return replace(place, lane=place.lane or place.detector) if _is_within(place) else place

    return list(map(moved, places))


def _is_within(place: Place) -> bool:
    """It is a detector, of a station that has an id of its own."""
    return place.detector not in (None, place.id)


def _usual_fact(name: str, *sources: list[Place]) -> Any:
    """From the first of the `sources` that has it."""
    found = (usual(getattr(place, name) or None for place in source) for source in sources)
    return next(filter(None, found), None)


def _only_fact(name: str, places: list[Place]) -> Any:
    values = {getattr(place, name) for place in places} - {None}
    return values.pop() if len(values) == 1 else None


def _completed(place: Place, namesakes: list[Place]) -> Place:
    """With what other rows and tables say of the same station. A table of stations comes first."""
    on_road = [other for other in namesakes if may_be_one_road(place.road, other.road)]
    has_a_twin = any(other.kind and other.measures & place.measures for other in on_road)
    kind = place.kind or (None if has_a_twin else _only_fact("kind", on_road)) or "general"
    others = [other for other in on_road if other.kind in (None, kind)]
    alike = [other for other in others if other.kind or kind == "general"]
    lanes = _usual_fact("lanes", [other for other in alike if not other.measures], alike)
    return replace(
        place,
        kind=kind,
        road=max(place.road or "", _only_fact("road", others) or "", key=len) or None,
        bounds=place.bounds or _usual_fact("bounds", others) or "",
        lanes=lanes or (_usual_fact("express_lanes", on_road) if kind == "express" else None),
        **{name: _usual_fact(name, others, on_road) for name in _OF_A_STATION},
    )


def _with_positions(places: list[Place], told: dict[str, float]) -> Iterator[Place]:
    ids = {place.id.lower() for place in places}
    if unknown := [id for id in told if id.strip().lower() not in ids]:
        raise InputError(
            f"A position was given for {some_of(unknown)}, but the stations are "
            f"{some_of([place.id for place in places])}.",
            code="reader.position_of_unknown_station",
        )
    typed = {id.strip().lower(): (position, TYPED) for id, position in told.items()}
    for place in places:
        if place.span:
            (start, unit), (end, _) = place.span
            middle, length = ((start + end) / 2, unit), (abs(end - start), unit)
            place = replace(place, position=place.position or middle, length=place.length or length)
        yield replace(place, position=typed.get(place.id.lower(), place.position))


def _with_bounds(places: list[Place]) -> list[Place]:
    """Names give the direction if most have one on the same axis. Others are of cross streets."""
    open_to_it = {
        place
        for place in places
        if place.kind in ("general", "express") and not re.search(r"\b[NSEW]$", place.road or "")
    }
    ids = {axis: {p.id for p in open_to_it if {*axis} & {*p.bounds}} for axis in ("NS", "EW")}
    axis = max(ids, key=lambda axis: len(ids[axis]))
    if len(ids[axis]) <= len({place.id for place in open_to_it}) / 2:
        return places
    ways = {place: way for place in open_to_it for way in place.bounds if way in axis}  # the last
    roads = {place: f"{place.road or ''}-{way}".lstrip("-") for place, way in ways.items()}
    return [replace(place, road=roads[place]) if place in roads else place for place in places]


def _lanes_together(places: list[Place], told: str | None, account: Account) -> list[Place]:
    """Detectors of one lane each, at one position, are one station, unless one was asked for."""
    beside, moved = defaultdict(list), {}
    for place in places:
        if place.position and place.kind in ("general", "express"):
            beside[f"{place.position[0]:g}", place.road, place.kind].append(place)
    for (post, _, _), own in beside.items():
        pairs = {(p.id, p.lane or (p.id if p.lanes == 1 else None)) for p in own}
        ids, lanes = {id for id, _ in pairs}, {lane for _, lane in pairs if lane}
        if len(ids) == len(lanes) == len(pairs) > 1 and told not in ids:
            account.note(
                Finding(
                    "reader.lanes_joined",
                    "Single-lane detectors at the same position are combined into one station.",
                )
            )
            for place in own:
                moved[place] = replace(place, id=post, lane=place.lane or place.id)
    return [moved.get(place, place) for place in places]


def _site(group: dict[Place, Place], account: Account) -> Site:
    """`group` has each place as it was read, and as it is known now."""
    places = list(group.values())
    facts = {at: _usual_fact(at, places) for at in ("kind", "road", "direction", *_OF_A_STATION)}
    aliases = tuple(dict.fromkeys(alias for place in places for alias in place.aliases))
    site = Site(places[0].id, aliases, lanes=_usual_fact("lanes", places), **facts)
    lanes = {place.lane for place in places if place.lane}
    if not lanes or (len(lanes) == 1 and lanes <= {"0", places[0].detector}):  # of any number
        return replace(site, parts={read: (None, place.vehicles) for read, place in group.items()})
    counting = [place for place in places if "flow" in place.measures]
    live = {place.lane for place in counting if place.lane and not place.is_empty} or lanes
    empty = sorted({place.lane for place in counting if place.lane} - live)
    numbers = {int(lane) for lane in live if lane.isdecimal() and len(lane) < 3}
    gaps = set(map(str, set(range(min(numbers), max(numbers))) - numbers)) if numbers else set()
    is_short, has_total = (site.lanes or 0) > len(live), any(not each.lane for each in counting)
    dead = tuple(empty) if is_short or gaps & set(empty) else ()
    if empty:
        outcome = "a dead detector" if dead else "not being a lane"
        account.note(
            Finding(
                "reader.lane_counts_nothing",
                f"At {site.called}, lane {some_of(empty)} counts no vehicles, so it is treated as "
                f"{outcome}.",
                station=site.id,
                lanes=empty,
            )
        )
    return replace(
        site,
        lanes=site.lanes if has_total and is_short else len(live) + len(dead),
        parts={read: (p.lane, p.vehicles) for read, p in group.items() if p.lane not in empty},
        dead_lanes=dead,
        may_lack_a_lane=bool(empty or gaps or (is_short and not has_total)),
    )
