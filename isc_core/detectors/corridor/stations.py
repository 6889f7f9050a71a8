"""Lays out the stations of one road in driving order, and asks for what they lack."""

from collections import Counter
from dataclasses import dataclass, replace

from isc_core.detectors.corridor.survey import LeftOut, Station
from isc_core.detectors.read import choosing
from isc_core.detectors.read.answers import QuestionError, some_of
from isc_core.detectors.read.names import KINDS
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.sites import Site
from isc_core.errors import InputError
from isc_core.findings import Finding


@dataclass(frozen=True)
class StationOrder:
    stations: list[Station]
    sites: list[Site]  # the same, as they were read
    rising: bool  # the mileposts, as one drives
    left_out: list[LeftOut]
    ids: list[str]  # of every station in the files
    called: list[str]  # each of `stations`, as a message names it


def lay_out(reading: Reading, express_suffices: bool = False) -> StationOrder:
    """A road to model needs general stations, but one express station makes a report."""
    answers, units = reading.answers, reading.units
    in_unit = f", in {'km' if units.metric else 'miles'}," * (not answers.in_miles)
    named = _named(reading)
    sites = choosing.on_the_road(named, answers.road, reading)
    left_out = [
        LeftOut(f"Station {site.id}", "The files do not say which of the roads it is on.")
        for site in named
        if not site.road and len(sites) < len(named)
    ]
    sites = _with_distinct_ids(sites)
    ids = [site.id for site in (*sites, *reading.sites)]
    sites = choosing.between_the_posts(sites, reading, 1 if express_suffices else 2)
    unwanted = choosing.lowered(answers.leave_out)
    for site in sites:
        if site.id.lower() in unwanted:
            left_out.append(LeftOut(f"Station {site.id}", "You left it out."))
        elif site.kind not in KINDS:
            why = f"Its type, {site.kind}, is not general, express, on-ramp or off-ramp."
            left_out.append(LeftOut(f"Station {site.id}", why))
    sites = [site for site in sites if site.kind in KINDS and site.id.lower() not in unwanted]
    if express_suffices:
        _require_an_express_lane(sites)
    else:
        _require_a_road(sites, left_out)
    if unplaced := [site.id for site in sites if not site.position]:
        text = (
            f"Where along the road{in_unit} are these stations: {some_of(unplaced)}? You can also "
            "add a table of stations and their positions, such as the PeMS metadata file."
        )
        raise QuestionError("positions", text, unplaced, "STATION=MILEPOST,...")
    sites, rising = _with_lanes(sites, reading), choosing.mileposts_rise(sites, reading)
    placed = [(units.miles(site.position or (0, None)), site) for site in sites]
    placed.sort(key=lambda at: (at[0] if rising else -at[0], KINDS.index(at[1].kind), at[1].id))
    stations = [
        Station(site.id, site.name, post, site.lanes or 1, site.kind, units.length_of(site))
        for post, site in placed
    ]
    called = [f"Station {each.id} at {units.post(each.milepost)}" for each in stations]
    return StationOrder(stations, [site for _, site in placed], rising, left_out, ids, called)


def _named(reading: Reading) -> list[Site]:
    """`station` names a direction, or the stations to use with commas between them."""
    if not (told := reading.answers.station):
        return reading.sites
    found = {name: choosing.answering_to(name, reading.sites) for name in told.split(",")}
    if unknown := [name for name, sites in found.items() if not sites]:
        ids = some_of([site.id for site in reading.sites])
        raise InputError(f"There is no station {some_of(unknown)}. The stations are {ids}.")
    return [site for site in reading.sites if any(site in sites for sites in found.values())]


def _with_distinct_ids(sites: list[Site]) -> list[Site]:
    """A table may give a station's express lane and ramps the id of its general lanes."""
    counts = Counter(site.id for site in sites)
    return [
        replace(site, id=f"{site.id} {site.kind.replace('_', '-')}")
        if counts[site.id] > 1 and site.kind != "general"
        else site
        for site in sites
    ]


def _require_an_express_lane(sites: list[Site]) -> None:
    if not any(site.kind == "express" for site in sites):
        raise InputError(
            "No station of an express lane was found, so there is no lane to report on. If the "
            "files hold one, mark its rows as express, HOT or HOV in a column Type.",
            code="reader.no_express_lane",
        )


def _require_a_road(sites: list[Site], left_out: list[LeftOut]) -> None:
    if len(general := [site for site in sites if site.kind == "general"]) < 2:
        causes = "".join(f" {item.what}: {item.why}" for item in left_out[:3])
        if general and not general[0].aliases:
            causes += " If a column names the stations, give it the role station (--columns)."
        raise InputError(
            "A corridor needs at least two stations on the general lanes, and the files have "
            f"{'only ' + (general[0].id or 'one') if general else 'none'}.{causes}",
            code="reader.too_few_stations",
        )
    posts = Counter[object](site.position for site in general if site.position)
    if len(shared := [site.id for site in general if posts[site.position] > 1]) > len(general) / 2:
        raise QuestionError(
            "columns",
            f"The stations {some_of(shared)} share their positions. If they are the lanes of one "
            "station, give their column the role lane (--columns). If they are its two directions "
            "or lane groups, add a column Direction or Type.",
            code="reader.positions_shared",
        )


def _with_lanes(sites: list[Site], reading: Reading) -> list[Site]:
    told, general = reading.answers.lanes, [site for site in sites if site.kind == "general"]
    uncounted = [site.id for site in general if not site.lanes]
    if uncounted and not told:
        text = (
            f"How many lanes are there at {some_of(uncounted)}? Where the number changes along "
            "the road, add a table of stations with a column Lanes."
        )
        raise QuestionError("lanes", text, [str(lanes) for lanes in range(1, 9)])
    if told and not uncounted and any(site.lanes != told for site in general):
        raise InputError(
            f"The number of lanes that you gave ({told}) was not used, because the files give it "
            "for every station on the general lanes.",
            code="reader.lanes_not_needed",
        )
    if others := [site.id for site in sites if not site.lanes and site.kind != "general"]:
        text = f"One lane is assumed for the ramps and express lanes at {some_of(others)}."
        reading.account.note(Finding("reader.one_lane_assumed", text, stations=others))
    return [replace(s, lanes=s.lanes or (told if s.kind == "general" else 1)) for s in sites]
