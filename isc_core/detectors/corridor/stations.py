"""Joins what the tables say about each place into the stations of one road, in driving order."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from isc_core.detectors.corridor.answers import CorridorAnswers, QuestionError, listed
from isc_core.detectors.corridor.readings import Place
from isc_core.detectors.corridor.survey import LeftOut, Station, StationKind
from isc_core.detectors.corridor.vocabulary import MILES_IN, road_name
from isc_core.errors import InputError
from isc_core.wording import counted, in_units, quantity

_KINDS = get_args(StationKind)
_RISING = {"N": True, "E": True, "S": False, "W": False}  # mileposts in the United States


@dataclass(frozen=True)
class _Site:
    """A station while its position and lanes may still be unknown."""

    id: str
    kind: Any
    road: str | None
    name: str | None
    milepost: float | None
    lanes: int | None
    places: tuple[Place, ...]
    surveyed: bool  # the files give its position as a milepost


@dataclass(frozen=True)
class StationOrder:
    stations: list[Station]
    index: dict[Place, int]  # of the station, for the places that are on the road
    left_out: list[LeftOut]
    ids: set[str]  # of every station in the files, in lower case


def called(station: Station) -> str:
    return f"Station {station.id} at milepost {round(station.milepost, 3):g}"


def lay_out(
    measured: Iterable[Place],
    described: Iterable[Place],
    answers: CorridorAnswers,
    metric: bool,
    notes: list[str],
) -> StationOrder:
    """`described` has every place of every table, and `measured` those with readings."""
    unit = "km" if metric and not answers.in_miles else "mi"  # of the answers
    everywhere = _sites(measured, described, "km" if metric else "mi")
    sites, left_out = _on_one_road(everywhere, answers.road, notes)
    sites = _with_distinct_ids(sites)
    ids = {site.id.lower() for site in (*everywhere, *sites)}
    sites = _with_positions(sites, answers.positions or {}, unit)
    sites = _between(sites, answers, unit, notes)
    unwanted = {id.strip().lower() for id in answers.leave_out or ()}
    for site in sites:
        if site.id.lower() in unwanted:
            left_out.append(LeftOut(f"Station {site.id}", "You left it out."))
        elif site.kind not in _KINDS:
            why = f"Its type, {site.kind}, is not general, express, on-ramp or off-ramp."
            left_out.append(LeftOut(f"Station {site.id}", why))
    sites = [site for site in sites if site.kind in _KINDS and site.id.lower() not in unwanted]
    if len(general := [site.id for site in sites if site.kind == "general"]) < 2:
        causes = "".join(f" {item.what}: {item.why}" for item in left_out[:3])
        raise InputError(
            "A corridor needs at least two stations on the general lanes, and the files have "
            f"{'only ' + general[0] if general else 'none'}.{causes}"
        )
    if unplaced := [site.id for site in sites if site.milepost is None]:
        in_unit = "" if answers.in_miles else f", in {'km' if metric else 'miles'},"
        raise QuestionError(
            f"Where along the road{in_unit} are these stations: "
            f"{listed(unplaced)}? A table of stations and their positions, such as PeMS's "
            "metadata file, can be added to the files instead.",
            "positions",
            unplaced,
        )
    sites = _with_lanes(sites, answers.lanes, notes)
    sign = 1 if _mileposts_rise(sites, answers.direction, metric, notes) else -1
    sites.sort(key=lambda site: (sign * (site.milepost or 0), _KINDS.index(site.kind), site.id))
    return StationOrder(
        [Station(s.id, s.name, s.milepost or 0.0, s.lanes or 1, s.kind) for s in sites],
        {place: index for index, site in enumerate(sites) for place in site.places},
        left_out,
        ids,
    )


def _usual(values: Iterable[Any]) -> Any:
    counts = Counter(value for value in values if value is not None)
    return counts.most_common(1)[0][0] if counts else None


def _sites(measured: Iterable[Place], described: Iterable[Place], unit: str) -> list[_Site]:
    namesakes = defaultdict(list)
    for place in dict.fromkeys(described):
        namesakes[place.id.lower()].append(place)

    def agreeing(id: str, kind: str | None, road: str | None) -> list[Place]:
        return [
            other
            for other in namesakes[id]
            if (not kind or other.kind in (None, kind)) and (not road or other.road in (None, road))
        ]

    groups = defaultdict(list)
    for place in dict.fromkeys(measured):
        others = agreeing(place.id.lower(), place.kind, place.road)
        kinds = {other.kind for other in others} - {None}
        kind = place.kind or (kinds.pop() if len(kinds) == 1 else None) or "general"
        roads = {other.road for other in others} - {None}
        road = place.road or (roads.pop() if len(roads) == 1 else None)
        # A ramp is often named for the direction of the street that it serves.
        bound = place.bound if kind in ("general", "express") else None
        if bound and not re.search(r"\b[NSEW]$", road or ""):
            road = f"{road}-{bound}" if road else bound
        groups[place.id.lower(), kind, road].append(place)

    sites = []
    for (id, kind, road), places in groups.items():
        others = [
            other
            for other in agreeing(id, kind, None)
            if (road or "").startswith(other.road or "") or not road
        ]
        placed = [other for other in others if other.position is not None] or namesakes[id]
        milepost = _usual(
            other.position * MILES_IN[other.position_unit or unit]
            for other in placed
            if other.position is not None
        )
        lanes = len({place.lane for place in places} - {None}) or _usual(
            other.lanes for other in others if other.kind or kind == "general" or other in places
        )
        name = _usual(other.name for other in others)
        surveyed = any(other.position_unit == "mi" for other in placed)
        sites.append(
            _Site(places[0].id, kind, road, name, milepost, lanes, tuple(places), surveyed)
        )
    return sites


def _on_one_road(
    sites: list[_Site], told: str | None, notes: list[str]
) -> tuple[list[_Site], list[LeftOut]]:
    roads = sorted({site.road for site in sites if site.road})
    if not told and len(roads) < 2:
        return sites, []
    if not roads:
        raise InputError(f"The road was given as {told}, but the files name no road or direction.")
    wanted = road_name(told or "")
    matches = [road for road in roads if road == wanted] or [
        road for road in roads if wanted in road.split("-")
    ]
    if len(matches) != 1:
        cause = (
            f"{told} is not one road of those in the files" if told else "The files hold several"
        )
        raise QuestionError(
            f"Which road and direction do you want? {cause}: {listed(roads)}.", "road", roads
        )
    if len(roads) == 1:
        return sites, []
    notes.append(f"Only {matches[0]} was read, of the {len(roads)} roads in the files.")
    return [site for site in sites if site.road == matches[0]], [
        LeftOut(f"Station {site.id}", "The files do not say which of the roads it is on.")
        for site in sites
        if not site.road
    ]


def _with_distinct_ids(sites: list[_Site]) -> list[_Site]:
    """A table may give a station's express lane and ramps the id of its general lanes."""
    counts = Counter(site.id for site in sites)
    return [
        replace(site, id=f"{site.id} {site.kind.replace('_', '-')}")
        if counts[site.id] > 1 and site.kind != "general"
        else site
        for site in sites
    ]


def _with_positions(sites: list[_Site], told: dict[str, float], unit: str) -> list[_Site]:
    miles = {id.strip().lower(): position * MILES_IN[unit] for id, position in told.items()}
    ids = {site.id.lower() for site in sites}
    if unknown := [id for id in told if id.strip().lower() not in ids]:
        raise InputError(
            f"A position was given for {listed(unknown)}, but the stations are "
            f"{listed([site.id for site in sites])}."
        )
    return [replace(site, milepost=miles.get(site.id.lower(), site.milepost)) for site in sites]


def _between(
    sites: list[_Site], answers: CorridorAnswers, unit: str, notes: list[str]
) -> list[_Site]:
    start, end = answers.from_milepost, answers.to_milepost
    known = [site.milepost / MILES_IN[unit] for site in sites if site.milepost is not None]
    if (start is None and end is None) or not known:
        return sites
    if start is None or end is None:
        # With one end given, "from" and "to" go by the direction of travel.
        rising = _mileposts_rise(sites, answers.direction, unit == "km", [])
        ahead = float("inf") if rising else -float("inf")
        start, end = -ahead if start is None else start, ahead if end is None else end
    low, high = sorted((start, end))
    inside = [
        site
        for site in sites
        if site.milepost is None or low - 1e-6 <= site.milepost / MILES_IN[unit] <= high + 1e-6
    ]
    if sum(site.kind == "general" for site in inside) < 2:
        raise InputError(
            "Fewer than two general stations lie within the mileposts that were given. The "
            f"stations run from {in_units(min(known), unit):g} to {quantity(max(known), unit, 6)}."
        )
    if len(inside) < len(sites):
        outside = counted(len(sites) - len(inside), "station")
        notes.append(f"Left out {outside} outside the mileposts given.")
    return inside


def _with_lanes(sites: list[_Site], told: int | None, notes: list[str]) -> list[_Site]:
    uncounted = [site.id for site in sites if not site.lanes and site.kind == "general"]
    others = [site.id for site in sites if not site.lanes and site.kind != "general"]
    if uncounted and not told:
        raise QuestionError(
            f"How many lanes are there at {listed(uncounted)}? Where the number changes along "
            "the road, add a table of stations with a column Lanes.",
            "lanes",
            map(str, range(1, 9)),
        )
    if told and not uncounted and any(s.lanes != told for s in sites if s.kind == "general"):
        raise InputError(
            f"The lanes were given as {told}, but the files have a count for every general station."
        )
    if others:
        notes.append(f"One lane was taken for the ramps and express lanes at {listed(others)}.")
    return [replace(s, lanes=s.lanes or (told if s.kind == "general" else 1)) for s in sites]


def _mileposts_rise(
    sites: Sequence[_Site], told: str | None, metric: bool, notes: list[str]
) -> bool:
    road = _usual(site.road for site in sites) or ""
    heading = road.rsplit("-", 1)[-1]
    if told or heading.lower() in ("increasing", "decreasing"):
        return (told or heading.lower()) == "increasing"
    # Positions that the user typed may count from either end.
    in_files = any(site.surveyed for site in sites) and not metric
    if heading not in _RISING or not in_files:
        raise QuestionError(
            "Does traffic drive towards increasing or decreasing mileposts?",
            "direction",
            ("increasing", "decreasing"),
        )
    notes.append(
        f"Traffic on {road} was taken to drive towards {'higher' if _RISING[heading] else 'lower'} "
        "mileposts, as they rise to the north and east."
    )
    return _RISING[heading]
