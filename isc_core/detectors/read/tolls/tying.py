"""Finds the log that each station is under."""

import re
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum

from isc_core.detectors.read.answers import QuestionError, about, some_of
from isc_core.detectors.read.names import may_be_one_road
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.sites import Site
from isc_core.detectors.read.tolls import screening, trips
from isc_core.detectors.read.tolls.gathering import logs_in
from isc_core.detectors.read.tolls.log import Log
from isc_core.detectors.read.tolls.roles import zone_key
from isc_core.errors import InputError
from isc_core.findings import Finding

_SLACK_MILES = 1e-6


class _Tie(IntEnum):
    """How a log bears on a station. The closest tie wins."""

    NONE = 0
    EVERYWHERE = 1
    AT_ITS_END = 2  # so a station on the border of two zones is in the one ahead
    WITHIN = 3
    BY_NAME = 4


def logs_at(reading: Reading, sites: Sequence[Site], rising: bool) -> list[Log | None]:
    """Each site's log, or None where it is under no toll."""
    every = logs_in(reading)
    logs = _on_the_road(every, sites)
    logs = _by_zone(logs, sites, reading, rising)
    tied = []
    for site in sites:
        closest = _closest(logs, site, reading, rising)
        if len({log.place.road for log in closest}) > 1:
            roads = some_of([log.place.road or "no road" for log in closest])
            text = (
                f"The toll log has tolls of {roads} at {site.called}. Keep the rows of one road "
                "and direction, or give the stations a column Direction."
            )
            raise InputError(about(closest[0].file, text), code="reader.tolls_of_several_roads")
        tied.append(closest[0] if closest else None)
    used = list(filter(None, tied))
    if every and not used:
        raise _untied(logs or every)
    if any(log.only_changes for log in used):
        text = "In the toll log, each toll is taken to hold until the next."
        reading.account.note(Finding("reader.tolls_hold", text))
    if loose := [log for log in (*logs, *_off_the_road(every, sites)) if log not in tied]:
        text = (
            f"The tolls of {_labels(loose)} are not used, because none of the stations that were "
            "read lies in their zones."
        )
        reading.account.note(Finding("reader.tolls_unused", text))
    if used:
        dearest = max(used, key=lambda log: log.tolls.max())
        screening.doubt_high_tolls(dearest.file, dearest.tolls.max(), reading.account)
    return tied


def _on_the_road(logs: list[Log], sites: Sequence[Site]) -> list[Log]:
    """The logs of the stations' road. A toll system may have its own number for that road."""
    roads = {site.road for site in sites}
    own = [log for log in logs if any(may_be_one_road(log.place.road, road) for road in roads)]
    if own:
        return own
    directions = {_direction(road) for road in roads}
    names_no_route = all(road == _direction(road) for road in roads)
    zones = {zone_key(site.zone) for site in sites if site.zone}
    return [
        log
        for log in logs
        if any(may_be_one_road(_direction(log.place.road), each) for each in directions)
        and (names_no_route or not zones.isdisjoint(map(zone_key, _names(log))))
    ]


def _off_the_road(logs: list[Log], sites: Sequence[Site]) -> list[Log]:
    own = set(_on_the_road(logs, sites))
    return [log for log in logs if log not in own]


def _direction(road: str | None) -> str | None:
    found = re.search(r"\b[NSEW]$", road or "")
    return found[0] if found else None


def _names(log: Log) -> tuple[str, ...]:
    return log.place.trip or (log.place.zone or log.place.id,)


def _by_zone(logs: list[Log], sites: Sequence[Site], reading: Reading, rising: bool) -> list[Log]:
    """The logs, with those of trips replaced by those of the zones that the trips pass."""
    by_zone = []
    for road in dict.fromkeys(log.place.road for log in logs):
        own = [_with_posts(log, reading) for log in logs if log.place.road == road]
        spanned = [log for log in own if log.place.span]
        named = [log for log in own if log.place.trip and not log.place.span]
        by_zone += [log for log in own if not (log.place.span or log.place.trip)]
        if any(len(_closest(spanned, site, reading, rising, _Tie.WITHIN)) > 1 for site in sites):
            spanned = trips.between_posts(spanned, rising, reading.account)
        if named:
            sign = 1 if rising else -1
            along = {
                zone_key(site.zone): sign * reading.units.miles(site.position)
                for site in sites
                if site.zone and site.position
            }
            named = trips.between_names(named, along, along.keys(), reading.account)
        by_zone += spanned + named
    return by_zone


def _with_posts(log: Log, reading: Reading) -> Log:
    """A trip's ends have mileposts if a table of zones or stations gives them."""
    if log.place.span or not log.place.trip:
        return log
    zones = {zone_key(site.zone) for site in reading.sites if site.zone}
    entry, exit = map(zone_key, log.place.trip)
    if {entry, exit} & zones:
        return log
    spans = {
        zone_key(name): place.span or (place.position, place.position)
        for place in (*reading.sites, *reading.described)
        for name in (place.id, place.name, place.zone)
        if name and (place.span or place.position)
    }
    if entry not in spans or exit not in spans:
        return log
    posts = sorted(filter(None, (*spans[entry], *spans[exit])), key=lambda post: post[0])
    if spans[entry][0] != spans[exit][0] and posts[0] in spans[exit]:
        posts.reverse()
    elif entry == exit:
        posts = list(filter(None, spans[entry]))
    return replace(log, place=replace(log.place, span=(posts[0], posts[-1])))


def _closest(
    logs: list[Log], site: Site, reading: Reading, rising: bool, least: _Tie = _Tie.EVERYWHERE
) -> list[Log]:
    if site.kind not in ("general", "express"):
        return []
    ties = [_tie(log, site, reading, rising) for log in logs]
    closest = max([*ties, least])
    return [log for log, tie in zip(logs, ties, strict=True) if tie == closest]


def _tie(log: Log, site: Site, reading: Reading, rising: bool) -> _Tie:
    place = log.place
    if not may_be_one_road(_direction(place.road), _direction(site.road)):
        return _Tie.NONE
    if place.id and place.id.lower() in map(str.lower, (site.id, *site.aliases)):
        return _Tie.BY_NAME
    if site.zone and zone_key(site.zone) == zone_key(place.zone or place.id):
        return _Tie.BY_NAME
    ends = place.span or (place.position and (place.position, place.position))
    if not (site.position and ends):
        return _Tie.EVERYWHERE if log.is_everywhere else _Tie.NONE
    low, high = sorted(map(reading.units.miles, ends))
    at = reading.units.miles(site.position)
    if not low - _SLACK_MILES <= at <= high + _SLACK_MILES:
        return _Tie.NONE
    is_leaving = abs(at - (high if rising else low)) < _SLACK_MILES
    return _Tie.AT_ITS_END if is_leaving else _Tie.WITHIN


def _labels(logs: list[Log]) -> str:
    return some_of([" to ".join(_names(log)) or "a stretch" for log in logs])


def _untied(logs: list[Log]) -> QuestionError:
    cause = (
        "no station has that id or zone. Add a table of the zones with From milepost and To "
        "milepost, or a column Zone to the stations. If the columns are different versions of "
        "one toll, set all but one to ignore (--columns)"
    )
    if any(log.place.span or log.place.road for log in logs):
        cause = "its zones, its mileposts or its road are not those of the stations"
    text = f"The tolls of {_labels(logs)} cannot be matched to the stations: {cause}."
    return QuestionError("files", about(logs[0].file, text), code="reader.tolls_untied")
