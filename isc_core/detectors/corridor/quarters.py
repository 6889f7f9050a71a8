"""Gathers every reading into quarter hours, by day and station."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from isc_core.detectors.corridor.answers import CorridorAnswers, listed
from isc_core.detectors.corridor.readings import Readings
from isc_core.detectors.corridor.stations import StationOrder
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.detectors.corridor.units import in_mph, in_vehicles_an_hour
from isc_core.detectors.reading.times import MINUTES_A_DAY
from isc_core.engine.driver import Array
from isc_core.errors import InputError, TooLargeError
from isc_core.wording import counted

MAX_CELLS = 20_000_000  # days × periods × detectors
_PERIOD_MINUTES = round(60 * PERIOD_HOURS)
_PERIODS_A_DAY = MINUTES_A_DAY // _PERIOD_MINUTES
_MOST_SPEED = 125  # mph; above it are error codes such as 255
_MOST_CLASHES = 0.1  # of a detector's times; the hour that the clocks repeat stays below it

_Detector = tuple[int, str | None]  # a station's index, and a lane where they come apart


@dataclass(frozen=True)
class Quarters:
    """Arrays are (days, periods, stations)."""

    days: list[str]
    dated: bool
    start_hour: float
    flow: Array
    speed: Array
    observed: Array  # the share that was not imputed; NaN where the files do not say


def gather(
    columns: Sequence[Readings],
    layout: StationOrder,
    answers: CorridorAnswers,
    metric: bool,
    notes: list[str],
) -> Quarters:
    columns = _on_one_calendar(columns, layout, notes)
    detectors: dict[_Detector, int] = {}
    rows = _rows(columns, layout, detectors, answers.interval, metric, notes)
    flow, speed = (_once_each(rows[role], list(detectors), layout, columns) for role in rows)
    speed["weight"] = _flows_at(speed.index, flow["value"], detectors)

    periods = [
        table.index.get_level_values("second").to_numpy() // (60 * _PERIOD_MINUTES)
        for table in (flow, speed)
    ]
    taken = pd.unique(np.concatenate(periods))
    first, count = _hours_covered(taken)
    days = np.unique((taken - first) // _PERIODS_A_DAY)
    shape = (len(days), count, len(detectors))
    if np.prod(shape) > MAX_CELLS:
        raise TooLargeError(
            f"{len(days):,} days of {len(detectors):,} detectors are too many. Give fewer days, or "
            "choose the mileposts to read between."
        )
    for table, period in zip((flow, speed), periods, strict=True):
        day, slot = np.divmod(period - first, _PERIODS_A_DAY)
        place = (np.searchsorted(days, day), slot, table.index.get_level_values("detector"))
        table["cell"] = np.ravel_multi_index(place, shape)

    def mean(table: pd.DataFrame, values: pd.Series, weights: pd.Series | float = 1.0) -> Array:
        weight = np.where(values.notna(), np.nan_to_num(weights), 0)
        total, weighed = (
            np.bincount(table["cell"], part, int(np.prod(shape))).reshape(shape)
            for part in (np.nan_to_num(values) * weight, weight)
        )
        return _ratio(total.astype(float), weighed.astype(float))

    pace = mean(speed, 1 / speed["value"], speed["weight"])
    pace = np.where(np.isnan(pace), mean(speed, 1 / speed["value"]), pace)
    observed = np.fmin(mean(flow, flow["observed"]), mean(speed, speed["observed"]))
    dated = columns[0].dated
    return Quarters(
        [str(np.datetime64(int(day), "D")) for day in days]
        if dated
        else [f"day {number + 1}" for number in range(len(days))],
        dated,
        first * PERIOD_HOURS,
        *_over_lanes(mean(flow, flow["value"]), pace, observed, list(detectors), layout),
    )


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.full(above.shape, np.nan), where=below > 0)


def _on_one_calendar(
    columns: Sequence[Readings], layout: StationOrder, notes: list[str]
) -> list[Readings]:
    """With no dates, a file that measures again what an earlier one did is of the next day."""
    columns = [
        readings for readings in columns if any(map(layout.index.__contains__, readings.places))
    ]
    undated = list(dict.fromkeys(readings.file for readings in columns if not readings.dated))
    if not undated:
        return columns
    if any(readings.dated for readings in columns):
        raise InputError(
            f"{listed(undated)}: There is no date, though other files have one. Add a column of "
            "dates, or put the date in the file's name, as in 2024-03-05."
        )
    by_file: dict[str, list[Readings]] = {file: [] for file in undated}
    for readings in columns:
        by_file[readings.file].append(readings)
    next_day: dict[tuple[str, int | None, str | None], float] = {}
    moved = []
    for group in by_file.values():
        measured = {
            (readings.column.role, layout.index[place], place.lane)
            for readings in group
            for place in readings.places
            if place in layout.index
        }
        day = max(next_day.get(key, 0) for key in measured)
        span = group[0].minutes.max() // MINUTES_A_DAY + 1
        next_day |= dict.fromkeys(measured, day + span)
        moved += [replace(one, minutes=one.minutes + day * MINUTES_A_DAY) for one in group]
    notes.append("The files give no dates, so the days are numbered in the order of their names.")
    return moved


def _rows(
    columns: Sequence[Readings],
    layout: StationOrder,
    detectors: dict[_Detector, int],
    interval: float | None,
    metric: bool,
    notes: list[str],
) -> dict[str, pd.DataFrame]:
    """The usable flows and speeds, in veh/h and mph. Numbers the detectors as it meets them."""

    def lanes(readings: Readings) -> Array:
        counts = [
            (1 if place.lane else layout.stations[layout.index[place]].lanes)
            if place in layout.index
            else np.nan
            for place in readings.places
        ]
        return np.array(counts, float)[readings.place]

    flows, speeds = ([one for one in columns if one.column.role == r] for r in ("flow", "speed"))
    hourly = in_vehicles_an_hour([(one, lanes(one)) for one in flows], interval, notes)
    rows, codes = {}, 0
    for role, group, converted in (
        ("flow", flows, hourly),
        ("speed", speeds, [in_mph(one, metric) for one in speeds]),
    ):
        parts = []
        for readings, values in zip(group, converted, strict=True):
            numbers = [
                detectors.setdefault((layout.index[place], place.lane), len(detectors))
                if place in layout.index
                else -1
                for place in readings.places
            ]
            detector = np.array(numbers)[readings.place]
            coded = (values < 0) | ((values > _MOST_SPEED) & (role == "speed"))
            codes += int((coded & (detector >= 0)).sum())
            # A speed of 0 is what detectors write when nothing passed.
            usable = (detector >= 0) & ~coded & (values > 0 if role == "speed" else values >= 0)
            observed = (
                np.full(len(values), np.nan) if readings.observed is None else readings.observed
            )
            offsets = _pieces(readings, interval, notes)
            seconds = np.round(60 * (readings.minutes[usable, None] + offsets)).astype(np.int64)
            repeated = (
                np.repeat(part[usable], len(offsets)) for part in (detector, values, observed)
            )
            parts.append((seconds.ravel(), *repeated))
        if not any(len(part[0]) for part in parts):
            raise InputError(f"The files hold no {role}s for this road's stations.")
        joined = map(np.concatenate, zip(*parts, strict=True))
        rows[role] = pd.DataFrame(
            dict(zip(("second", "detector", "value", "observed"), joined, strict=True))
        )
    if codes:
        notes.append(
            f"Taken as missing: {counted(codes, 'value')} below 0 or over {_MOST_SPEED} mph."
        )
    return rows


def _pieces(readings: Readings, interval: float | None, notes: list[str]) -> Array:
    """The minutes after its time at which a row counts, so that it fills each period it spans."""
    step = readings.step or readings.column.minutes or interval or _PERIOD_MINUTES
    if step > 60:
        raise InputError(
            f"{readings.file}: The rows are {step:g} minutes apart. Queues need a row an hour at "
            "least, with its time of day."
        )
    if step > _PERIOD_MINUTES:
        notes.append(f"Rows of {step:g} minutes were repeated over their quarter hours.")
    return np.arange(0, step, _PERIOD_MINUTES if step % _PERIOD_MINUTES == 0 else 5.0)


def _once_each(
    rows: pd.DataFrame,
    detectors: list[_Detector],
    layout: StationOrder,
    columns: Sequence[Readings],
) -> pd.DataFrame:
    """By detector and time. Readings that often differ at one time are of different places."""
    times = rows.groupby(["detector", "second"], sort=False)
    once = times.mean()
    if len(once) < len(rows):
        differs = times["value"].max() - times["value"].min() > 0.01 * once["value"]
        clashes = differs.groupby("detector").mean()
        if clashes.max() > _MOST_CLASHES:
            station = detectors[clashes.idxmax()][0]
            files = dict.fromkeys(
                readings.file
                for readings in columns
                if station in map(layout.index.get, readings.places)
            )
            raise InputError(
                f"{listed(list(files))}: Station {layout.stations[station].id} has different "
                "readings for the same times. If they are of several days, directions, lanes or "
                "types, add a column Date, Direction, Lane or Type that tells them apart."
            )
    return once


def _flows_at(times: pd.MultiIndex, flow: pd.Series, detectors: dict[_Detector, int]) -> pd.Series:
    """Where only a station's lanes are counted, its speed goes with their sum."""
    own = flow.reindex(times)
    if not any(lane for _, lane in detectors):
        return own
    whole = np.array([detectors.get((station, None), -1) for station, _ in detectors])
    detector, second = (flow.index.get_level_values(level) for level in ("detector", "second"))
    return own.fillna(flow.groupby([whole[detector], second]).sum().reindex(times))


def _hours_covered(periods: Array) -> tuple[int, int]:
    """The first period of the day, and how many follow. Hours around midnight stay together."""
    slots = np.unique(periods % _PERIODS_A_DAY)
    gaps = np.diff(slots)
    if slots[0] == 0 and slots[-1] == _PERIODS_A_DAY - 1 and gaps.max() * PERIOD_HOURS > 2:
        return int(slots[gaps.argmax() + 1]), _PERIODS_A_DAY + 1 - int(gaps.max())
    return int(slots[0]), int(slots[-1] - slots[0]) + 1


def _over_lanes(
    flow: Array, pace: Array, observed: Array, detectors: list[_Detector], layout: StationOrder
) -> tuple[Array, Array, Array]:
    """Each station's flow, speed and share observed, from its own total or else from its lanes."""
    totals = np.full((3, *flow.shape[:2], len(layout.stations)), np.nan)
    lanes: dict[int, list[int]] = {}
    for number, (station, lane) in enumerate(detectors):
        if lane:
            lanes.setdefault(station, []).append(number)
        else:
            totals[..., station] = flow[..., number], 1 / pace[..., number], observed[..., number]
    for station, numbers in lanes.items():
        weight = np.where(np.isnan(pace[..., numbers]), 0, np.nan_to_num(flow[..., numbers], nan=1))
        hours = np.nansum(weight * pace[..., numbers], axis=-1)
        summed = (
            flow[..., numbers].sum(-1),
            _ratio(weight.sum(-1), hours),
            observed[..., numbers].mean(-1),
        )
        totals[..., station] = np.where(
            np.isnan(totals[..., station]), summed, totals[..., station]
        )
    return totals[0], totals[1], totals[2]
