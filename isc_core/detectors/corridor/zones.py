"""Puts a survey's stations under their tolls."""

from dataclasses import replace

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.corridor.quarters import PERIOD_MINUTES
from isc_core.detectors.corridor.stations import StationOrder
from isc_core.detectors.corridor.survey import Survey
from isc_core.detectors.read.answers import Account, QuestionError, about, some_of
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.tolls.log import Log, Posted
from isc_core.detectors.read.tolls.roles import zone_key
from isc_core.detectors.read.tolls.states import SHUT, State
from isc_core.detectors.read.tolls.tying import logs_at
from isc_core.findings import Finding
from isc_core.wording import counted

_BESIDE = 0.25  # miles: a station this near one of the other lane group is at the same place
_CENT = 0.0099
_BRIEF_PERIODS = 8  # a lane is seldom free by design for so short a time
_STRAY_PERIODS = 0.02  # the share in which the logs of one zone may differ


def with_tolls(survey: Survey, starts: Array, layout: StationOrder, reading: Reading) -> Survey:
    """`starts` has the minute at which each day's each period begins."""
    tied = logs_at(reading, layout.sites, layout.rising)
    if not any(tied):
        if reading.tolls:
            reading.account.note(
                Finding(
                    "reader.tolls_all_zero",
                    "No toll in the files is above zero, so the lane is read as free.",
                )
            )
        return survey
    posted = {log: log.posted(starts, PERIOD_MINUTES) for log in dict.fromkeys(tied) if log}
    spread = _spread(tied, layout, posted)
    by_id = dict(zip((each.id for each in layout.stations), spread, strict=True))
    logs = [by_id[station.id] for station in survey.stations]
    labels = _labels(logs, posted, [station.id for station in survey.stations])
    toll, state = _by_station(logs, labels, posted, starts.shape)
    covered = (state != State.UNKNOWN).any((1, 2))
    first = next(filter(None, tied))
    if not (toll > 0).any() and not np.isin(state, SHUT).any():
        text = "The toll log has no toll at the hours and stations that were read."
        if not covered.any() and first.clock == "dated" and any(logs):
            start, end = first.minutes[[0, -1]].astype("datetime64[m]").astype("datetime64[D]")
            days = some_of(survey.days)
            text = f"The toll log runs from {start} to {end}, but the traffic data cover {days}."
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
    _note_gaps(state[covered][..., [log is not None for log in logs]], reading.account)
    _doubt_short_free_spells(state, reading.account)
    zones = counted(len(set(labels) - {None}), "zone")
    reading.account.note(
        Finding(
            "reader.tolls_read",
            f"The toll log covers {zones}, on {counted(int(covered.sum()), 'day')}.",
            days=covered.sum(),
        )
    )
    stations = (replace(s, toll_zone=zone) for s, zone in zip(survey.stations, labels, strict=True))
    return replace(survey, stations=tuple(stations), toll=toll, state=state)


def _by_station(
    logs: list[Log | None],
    labels: list[str | None],
    posted: dict[Log, Posted],
    shape: tuple[int, ...],
) -> tuple[Array, Array]:
    """The tolls and the states. A gap in a station's log is filled from another in its zone."""
    toll = np.full((*shape, len(logs)), np.nan)
    state = np.zeros(toll.shape, np.int8)
    for at, log in enumerate(logs):
        if not log:
            continue
        toll[..., at] = posted[log].toll
        state[..., at] = posted[log].state
        in_zone = (other for other, zone in zip(logs, labels, strict=True) if zone == labels[at])
        for other in filter(None, dict.fromkeys(in_zone)):
            is_better = posted[other].is_whole & ~posted[log].is_whole
            toll[is_better, at] = posted[other].toll[is_better]
            state[is_better, at] = posted[other].state[is_better]
    return toll, np.asarray(state)


def _note_gaps(state: Array, account: Account) -> None:
    if gaps := int((state == State.UNKNOWN).any(axis=-1).sum()):
        text = (
            f"In {counted(gaps, 'quarter hour')}, a zone's log has a gap or an error code. The "
            "toll at those times is treated as unknown, not as free."
        )
        account.note(Finding("reader.toll_gaps", text, quarter_hours=gaps))


def _doubt_short_free_spells(state: Array, account: Account) -> None:
    """Many systems log a toll of 0, or nothing, while the lane is shut to those who pay."""
    if any(note.figures.get("state") == "free" for note in account.notes):
        return  # the log says so in words
    periods = np.arange(state.shape[1])[:, None]
    is_priced = state == State.PRICED
    last = np.maximum.accumulate(np.where(is_priced, periods, -np.inf), axis=1)
    coming = np.minimum.accumulate(np.where(is_priced, periods, np.inf)[:, ::-1], axis=1)[:, ::-1]
    is_brief = (state == State.FREE) & (coming - last - 1 <= _BRIEF_PERIODS)
    if count := int(is_brief.any(axis=-1).sum()):
        text = (
            f"In {counted(count, 'quarter hour')} between priced ones, the log has no toll, and "
            "the lane is read as free. If it was closed to paying drivers then, write HOV ONLY "
            "or CLOSED as the toll."
        )
        account.doubts.append(Finding("doubt.briefly_free", text, quarter_hours=count))


def _agree(one: Posted, other: Posted) -> bool:
    """Whether two logs are of one zone. A gap in either is no difference."""
    compared = one.is_whole & other.is_whole
    differs = (abs(one.toll - other.toll) >= _CENT) | (one.state != other.state)
    if not compared.any():
        return not differs.any()
    return bool(differs[compared].mean() <= _STRAY_PERIODS)


def _spread(
    tied: list[Log | None], layout: StationOrder, posted: dict[Log, Posted]
) -> list[Log | None]:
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
        is_between = below and above and _agree(posted[below[1]], posted[above[1]])
        is_under = abs(nearest[0] - at) <= _BESIDE or is_between
        if (own and not own.is_everywhere) or station.kind.endswith("ramp"):
            spread.append(own)
        else:
            spread.append(nearest[1] if is_under else None)
    return spread


def _labels(logs: list[Log | None], posted: dict[Log, Posted], ids: list[str]) -> list[str | None]:
    """A zone keeps its name. Neighbours that are logged by station are one zone if tolls agree."""
    known: dict[Log | None, str] = {}
    last = None
    for log in filter(None, logs):
        if log not in known:
            zone = log.place.zone if log.place.zone not in ids else None
            if zone:
                known[log] = zone_key(zone)
            elif last and not log.place.span and _agree(posted[log], posted[last]):
                known[log] = known[last]
            else:
                known[log] = str(len(set(known.values())) + 1)
        last = log
    return [known.get(log) for log in logs]
