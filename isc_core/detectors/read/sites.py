"""Joins what the tables say about each place into stations, with their lanes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from isc_core.detectors.read.answers import Account, Answers, some_of
from isc_core.detectors.read.places import Distance, Place
from isc_core.errors import InputError

TYPED = "typed"  # the unit of a position that the user gave
Part = tuple[str | None, str | None]  # a lane and a class of vehicles; None for them all


@dataclass(frozen=True)
class Site:
    """A station's general lanes, its express lanes or a ramp. Much may still be unknown."""

    id: str
    kind: Any
    road: str | None
    direction: str | None
    name: str | None
    aliases: tuple[str, ...]
    position: Distance | None
    length: Distance | None
    zone: str | None
    lanes: int | None
    parts: dict[Place, Part]  # the places that were read, but for lanes that count nothing
    dead_lanes: tuple[str, ...]
    may_lack_a_lane: bool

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
    places = _at_their_stations(places, described, answers.station)
    namesakes = defaultdict(list)
    for place in dict.fromkeys([*described, *places]):
        namesakes[place.id.lower()].append(place)
    places = [_completed(place, namesakes[place.id.lower()]) for place in places]
    places = _lanes_together(_with_bounds(_with_positions(places, answers.positions or {})))
    groups: dict[tuple[object, ...], dict[Place, Place]] = defaultdict(dict)
    for original, place in zip(read, places, strict=True):
        groups[place.id.lower(), place.kind, place.road][original] = place
    return [_site(group, account) for group in groups.values()]


def _with_ml_settled(places: list[Place], account: Account) -> list[Place]:
    """ML is the mainline, unless another name claims that: then it is the managed lanes."""
    kinds = {place.kind for place in places}
    if is_managed := {"ml", "general"} <= kinds:
        account.note("ML is taken as the managed lanes, since others are marked general.")
    kind = "express" if is_managed else "general"
    return [replace(place, kind=kind) if place.kind == "ml" else place for place in places]


def _at_their_stations(
    places: list[Place], described: list[Place], told: str | None
) -> list[Place]:
    """A detector is a lane of its station, unless it was asked for by itself."""
    detectors = {place.detector.lower(): place for place in described if place.detector}
    stations = {place.id.lower() for place in described}

    def moved(place: Place) -> Place:
        known = detectors.get((place.detector or place.id).lower())
        if known and (place.detector or place.id.lower() not in stations):
            own = {"lane": place.lane or known.lane, "kind": place.kind or known.kind}
            place = replace(place, id=known.id, detector=known.detector, **own)
            place = replace(place, aliases=known.aliases, road=place.road or known.road)
        if told and place.detector == told and told.lower() not in stations:
            return replace(place, id=told)
        is_one_of_several = place.detector and place.detector != place.id
        return replace(place, lane=place.lane or place.detector) if is_one_of_several else place

    stations |= {
        place.id.lower() for place in places if place.detector != place.id and place.detector
    }
    return list(map(moved, places))


def _completed(place: Place, namesakes: list[Place]) -> Place:
    """With what other rows and tables say of the same station. A table of stations comes first."""

    def agreeing(fact: str, own: str | None, others: list[Place]) -> list[Place]:
        return [each for each in others if not own or getattr(each, fact) in (None, own)]

    def only(fact: str, others: list[Place]) -> Any:
        values = {getattr(other, fact) for other in others} - {None}
        return values.pop() if len(values) == 1 else None

    on_road = [
        other
        for other in namesakes
        if not (place.road and other.road) or {*place.road.split("-")} >= {*other.road.split("-")}
        or {*place.road.split("-")} <= {*other.road.split("-")}
    ]  # fmt: skip
    has_a_twin = any(other.kind and other.measures & place.measures for other in on_road)
    kind = place.kind or (None if has_a_twin else only("kind", on_road)) or "general"
    others = agreeing("kind", kind, on_road)
    listed = [other for other in others if not other.measures]

    def fact(name: str, *sources: list[Place]) -> Any:
        found = (usual(getattr(other, name) for other in source) for source in sources)
        return next(filter(None, found), None)

    alike = [each for each in others if each.kind or kind == "general"]
    lanes = fact("lanes", [each for each in listed if each in alike], alike)
    return replace(
        place,
        kind=kind,
        road=max(place.road or "", only("road", others) or "", key=len) or None,
        bounds=place.bounds or fact("bounds", others) or "",
        lanes=lanes or (fact("express_lanes", on_road) if kind == "express" else None),
        **{
            name: fact(name, others, on_road)
            for name in ("name", "position", "span", "length", "zone")
        },
    )


def _with_positions(places: list[Place], told: dict[str, float]) -> list[Place]:
    ids = {place.id.lower() for place in places}
    if unknown := [id for id in told if id.strip().lower() not in ids]:
        raise InputError(
            f"A position was given for {some_of(unknown)}, but the stations are "
            f"{some_of([place.id for place in places])}."
        )
    typed = {id.strip().lower(): (position, TYPED) for id, position in told.items()}

    def placed(place: Place) -> Place:
        if place.span:
            (start, unit), (end, _) = place.span
            middle, length = ((start + end) / 2, unit), (abs(end - start), unit)
            place = replace(place, position=place.position or middle, length=place.length or length)
        return replace(place, position=typed.get(place.id.lower(), place.position))

    return list(map(placed, places))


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

    def bound(place: Place) -> Place:
        own = [each for each in place.bounds if each in axis and place in open_to_it]
        return replace(place, road=f"{place.road or ''}-{own[-1]}".lstrip("-")) if own else place

    return list(map(bound, places))


def _lanes_together(places: list[Place]) -> list[Place]:
    """Detectors of one lane each, at one position, are one station."""
    beside: dict[tuple[object, ...], dict[str, list[Place]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for place in places:
        if place.position and place.kind in ("general", "express"):
            beside[place.position, place.road, place.kind][place.id].append(place)
    moved = {}
    for ids in beside.values():
        lanes = [{p.lane or (p.id if p.lanes == 1 else None) for p in own} for own in ids.values()]
        distinct = set().union(*lanes) - {None}
        if len(distinct) == len(ids) == sum(map(len, lanes)) > 1:
            moved |= {
                place: replace(place, id=min(ids), aliases=tuple(ids), lane=place.lane or id)
                for id, own in ids.items()
                for place in own
            }
    return [moved.get(place, place) for place in places]


def _site(group: dict[Place, Place], account: Account) -> Site:
    """`group` has each place as it was read, and as it is known now."""
    places = list(group.values())
    lanes = {place.lane for place in places if place.lane}
    is_lone = len(lanes) == 1 and lanes <= {"0", places[0].detector}  # of any number of lanes
    counting = [place for place in places if "flow" in place.measures]
    live = {place.lane for place in counting if place.lane and not place.is_empty} or lanes
    empty = sorted({place.lane for place in counting if place.lane} - live)
    stated, numbers = usual(p.lanes for p in places), {int(n) for n in live if n.isdecimal()}
    is_inner = [n.isdecimal() and min(numbers or [0]) < int(n) < max(numbers or [0]) for n in empty]
    is_short = bool(live and not is_lone and stated and stated > len(live))
    dead = tuple(empty) if is_short or any(is_inner) else ()
    has_total = any(not place.lane for place in counting)
    count = stated if not live or is_lone or (has_total and is_short) else len(live) + len(dead)
    site = Site(
        places[0].id,
        places[0].kind,
        *(
            usual(getattr(place, name) for place in places)
            for name in ("road", "direction", "name")
        ),
        tuple(dict.fromkeys(alias for place in places for alias in place.aliases)),
        *(usual(getattr(p, name) for p in places) for name in ("position", "length", "zone")),
        count,
        {
            original: (None if is_lone else place.lane, place.vehicles)
            for original, place in group.items()
            if place.lane not in empty
        },
        dead,
        bool(empty) or (is_short and not has_total) or len(numbers) < len(_between(numbers)),
    )
    if empty:
        outcome = "dead" if dead else "no lane"
        account.note(f"At {site.called}, lane {some_of(empty)} counts nothing: taken as {outcome}.")
    return site


def _between(numbers: set[int]) -> range:
    return range(min(numbers), max(numbers) + 1) if 0 < max(numbers, default=0) < 20 else range(0)
