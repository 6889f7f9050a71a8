"""What each zone of an express lane measured, by calendar day and quarter hour."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array, Stored
from isc_core.detectors.corridor.survey import PERIOD_HOURS, LeftOut, Station, Survey
from isc_core.detectors.read.tolls.states import SHUT, State
from isc_core.findings import Finding

PERIODS_A_DAY = round(24 / PERIOD_HOURS)
_BESIDE_MILES = 0.5  # a general station this near an express one measures the same place
Dates = NDArray[np.datetime64]


@dataclass(frozen=True)
class Zone:
    name: str  # such as "zone 4", or "station E2" where the files name no zones
    stations: tuple[str, ...]
    milepost: float  # the mean of its stations'
    miles: float | None  # unknown for a lone station

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]


@dataclass(frozen=True)
class LaneRecord:
    """Arrays are (days, quarter hours from midnight, zones), with NaN for what is unmeasured."""

    zones: tuple[Zone, ...]  # in the direction of travel
    days: tuple[str, ...]  # ISO dates, in order
    speed: Stored  # mph, over the zone's length
    toll: Stored  # unknown while the lane is shut to drivers who pay
    shut: Stored  # 1 while it is for carpools only or closed, and otherwise 0
    express_flow: Stored  # veh/h
    general_flow: Stored
    minutes_saved: Stored  # against the general lanes
    row_minutes: float
    left_out: tuple[LeftOut, ...]
    notes: tuple[Finding, ...]

    @property
    def dates(self) -> Dates:
        return np.array(self.days, "datetime64[D]")


def mean_known(
    values: Array, axis: int | tuple[int, ...] | None, weights: Array | float = 1
) -> Array:
    """The weighted mean of the finite values, which is NaN where there are none."""
    is_known = np.isfinite(values)
    total = (np.where(is_known, values, 0) * weights).sum(axis)
    weight = (is_known * weights).sum(axis)
    return np.asarray(total / np.where(weight > 0, weight, np.nan))


def record_of(survey: Survey) -> LaneRecord:
    """Gathers the express stations into their toll zones. One with no zone stands by itself."""
    express = [at for at, station in enumerate(survey.stations) if station.kind == "express"]
    lengths = dict(zip(express, _lengths([survey.stations[at] for at in express]), strict=True))
    zones = []
    readings = []
    for name, members in groupby(express, lambda at: _zone_name(survey.stations[at])):
        places = list(members)
        miles = np.array([lengths[at] for at in places])
        stations = [survey.stations[at] for at in places]
        zone = Zone(
            name=name,
            stations=tuple(station.id for station in stations),
            milepost=float(np.mean([station.milepost for station in stations])),
            miles=float(miles.sum()) or None,
        )
        zones.append(zone)
        readings.append(_zone_readings(survey, places, miles))
    by_zone = {name: np.stack([own[name] for own in readings], -1) for name in readings[0]}
    days, by_day = _on_calendar_days(survey, by_zone)
    return LaneRecord(
        zones=tuple(zones),
        days=days,
        **by_day,
        row_minutes=survey.row_minutes,
        left_out=survey.left_out,
        notes=survey.notes,
    )


def _zone_name(station: Station) -> str:
    if not station.toll_zone:
        return f"station {station.id}".strip()
    if station.toll_zone.lower().startswith("zone"):
        return station.toll_zone
    return f"zone {station.toll_zone}"


def _lengths(stations: list[Station]) -> list[float]:
    """The miles that each station stands for: as stated, or else halfway to its neighbours."""
    stated = [station.length or 0.0 for station in stations]
    if all(stated) or len(stations) == 1:
        return stated
    return np.abs(np.gradient([station.milepost for station in stations])).tolist()


def _beside(survey: Survey, values: Array, places: list[int], miles: Array) -> Array:
    """The values of the working general station nearest to each of these, if one is near."""
    general = [
        at
        for at, station in enumerate(survey.stations)
        if station.kind == "general" and np.isfinite(values[..., at]).any()
    ]
    posts = np.array([survey.stations[at].milepost for at in general])
    found = np.full((*values.shape[:2], len(places)), np.nan)
    for column, at in enumerate(places):
        distances = np.abs(posts - survey.stations[at].milepost)
        if general and distances.min() <= max(_BESIDE_MILES, miles[column] / 2):
            found[..., column] = values[..., general[distances.argmin()]]
    return found


def _shut(survey: Survey, places: list[int]) -> Array:
    if survey.state is None:
        return np.full((*survey.speed.shape[:2], len(places)), np.nan)
    state = survey.state[..., places]
    return np.where(state == State.UNKNOWN, np.nan, np.isin(state, SHUT))


def _zone_readings(survey: Survey, places: list[int], miles: Array) -> dict[str, Array]:
    """A zone's speed is its length over its travel time, from the stations that were working."""
    weights = miles if miles.any() else np.ones(len(places))
    pace = 1 / survey.speed[..., places]
    general_pace = 1 / _beside(survey, survey.speed, places, miles)
    toll = np.full(pace.shape, np.nan) if survey.toll is None else survey.toll[..., places]
    hours_saved = mean_known(general_pace - pace, -1, weights) * (miles.sum() or np.nan)
    return {
        "speed": 1 / mean_known(pace, -1, weights),
        "toll": mean_known(toll, -1),
        "shut": mean_known(_shut(survey, places), -1),
        "express_flow": mean_known(survey.flow[..., places], -1, weights),
        "general_flow": mean_known(_beside(survey, survey.flow, places, miles), -1, weights),
        "minutes_saved": 60 * hours_saved,
    }


def _on_calendar_days(
    survey: Survey, readings: dict[str, Array]
) -> tuple[tuple[str, ...], dict[str, Array]]:
    """A survey's day may begin at any hour, and run past midnight into the next date."""
    _, periods, zones = readings["speed"].shape
    first = round(survey.start_hour / PERIOD_HOURS)
    days_later, slots = np.divmod(first + np.arange(periods), PERIODS_A_DAY)
    dates = np.array(survey.days, "datetime64[D]")[:, None] + days_later
    is_measured = np.isfinite(readings["speed"]).any(-1)
    days, rows = np.unique(dates[is_measured], return_inverse=True)
    columns = np.broadcast_to(slots, dates.shape)[is_measured]
    placed = {}
    for name, values in readings.items():
        placed[name] = np.full((len(days), PERIODS_A_DAY, zones), np.nan)
        placed[name][rows, columns] = values[is_measured]
    return tuple(map(str, days)), placed
