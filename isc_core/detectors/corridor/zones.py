"""Puts a survey's stations under their tolls."""

from dataclasses import replace

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.corridor.quarters import PERIOD_MINUTES
from isc_core.detectors.corridor.stations import StationOrder
from isc_core.detectors.corridor.survey import Survey
from isc_core.detectors.read.answers import QuestionError, about, some_of
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.tolls import Log, logs_at, zone_key
from isc_core.findings import Finding
from isc_core.wording import counted

_BESIDE = 0.25  # miles: a station this near one of the other lane group is at the same place
_CENT = 0.0099


def with_tolls(survey: Survey, starts: Array, layout: StationOrder, reading: Reading) -> Survey:
    """`starts` has the minute at which each day's each period begins."""
    tied = logs_at(reading, layout.sites, layout.rising)
    if not any(tied):
        if reading.tolls:
            reading.account.note(
                Finding(
                    "reader.tolls_all_zero",
                    "No toll in the files is over zero, so the lane is read as free.",
                )
            )
        return survey
    by_id = dict(zip((each.id for each in layout.stations), _spread(tied, layout), strict=True))
    logs = [by_id[station.id] for station in survey.stations]
    means = {log: log.means(starts, PERIOD_MINUTES) for log in logs if log}
    toll = np.stack([means[log] if log else starts * np.nan for log in logs], axis=-1)
    covered, first = np.isfinite(toll).any((1, 2)), next(filter(None, tied))
    if not (toll > 0).any():
        text = "The toll log has no toll at the hours and stations that were read."
        if not covered.any() and first.clock == "dated" and means:
            start, end = first.minutes[[0, -1]].astype("datetime64[m]").astype("datetime64[D]")
            days = some_of(survey.days)
            text = f"The toll log runs from {start} to {end}, but the traffic is of {days}."
        advice = "Add the log of the same days, or set its toll to ignore (--columns)."
        raise QuestionError(
            "files", about(first.file, f"{text} {advice}"), code="reader.tolls_of_other_times"
        )
    if not covered.all():
        untolled = np.array(survey.days)[~covered].tolist()
        reading.account.note(
            Finding(
                "reader.days_without_tolls",
                f"The toll log has nothing for {some_of(untolled)}.",
                days=untolled,
            )
        )
    labels = _labels(logs, toll, [station.id for station in survey.stations])
    zones = counted(len(set(labels) - {None}), "zone")
    reading.account.note(
        Finding(
            "reader.tolls_read",
            f"The tolls are of {zones}, on {counted(int(covered.sum()), 'day')}.",
            days=covered.sum(),
        )
    )
    stations = (replace(s, toll_zone=zone) for s, zone in zip(survey.stations, labels, strict=True))
    return replace(survey, stations=tuple(stations), toll=toll)


def _spread(tied: list[Log | None], layout: StationOrder) -> list[Log | None]:
    """A station with no log has that of the one beside it, or of the two that it lies between.

    One toll for the whole road holds only along the express lane, where that was counted.
    """
    stations = layout.stations
    has_express = any(station.kind == "express" for station in stations)
    tolled = [
        (station.milepost, log)
        for station, log in zip(stations, tied, strict=True)
        if log and not (has_express and station.kind == "general" and log.is_everywhere)
    ]
    spread: list[Log | None] = []
    for station, own in zip(stations, tied, strict=True):
        at = station.milepost
        nearest = min(tolled, key=lambda each: abs(each[0] - at))
        below = max((each for each in tolled if each[0] <= at), key=lambda e: e[0], default=None)
        above = min((each for each in tolled if each[0] >= at), key=lambda e: e[0], default=None)
        is_between = below and above and np.array_equal(below[1].tolls, above[1].tolls)
        is_under = abs(nearest[0] - at) <= _BESIDE or is_between
        if (own and not own.is_everywhere) or station.kind.endswith("ramp"):
            spread.append(own)
        else:
            spread.append(nearest[1] if is_under else None)
    return spread


def _labels(logs: list[Log | None], toll: Array, ids: list[str]) -> list[str | None]:
    """A zone keeps its name. Neighbours that are logged by station are one zone if tolls agree."""
    known: dict[Log | None, str] = {}
    last = None
    for at, log in enumerate(logs):
        if log and log not in known:
            zone = log.place.zone if log.place.zone not in ids else None
            agrees = last is not None and not (abs(toll[..., at] - toll[..., last]) >= _CENT).any()
            own = zone_key(zone) if zone else str(len(set(known.values())) + 1)
            known[log] = known[logs[last or 0]] if agrees and not (zone or log.place.span) else own
        last = at if log else last
    return [known.get(log) for log in logs]
