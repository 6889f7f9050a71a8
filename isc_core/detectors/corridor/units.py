"""Brings flows to veh/h and speeds to mph, and settles whether the road is in miles or in km."""

from collections.abc import Sequence

import numpy as np

from isc_core.detectors.corridor.answers import QuestionError, listed
from isc_core.detectors.corridor.readings import Place, Readings
from isc_core.detectors.corridor.vocabulary import MPH_IN
from isc_core.engine.driver import Array
from isc_core.errors import InputError
from isc_core.wording import counted

MOST_FLOW = 3000  # veh/h/lane over a quarter hour; the highest on record are near 2,700
_MOST_FREE_SPEED = 88  # mph
_METRIC = ("km", "m", "km/h", "m/s")


def is_metric(
    places: Sequence[Place], columns: Sequence[Readings], told: str | None, notes: list[str]
) -> bool:
    """It decides the unit of whatever states none: speeds, positions and the user's answers."""
    speeds = [readings for readings in columns if readings.column.role == "speed"]
    speed_units = {readings.column.unit for readings in speeds}
    position_units = {place.position_unit for place in places if place.position is not None}
    stated = {unit in _METRIC for unit in speed_units | position_units if unit}
    unstated = None in speed_units | position_units
    if told:
        if position_units and not unstated and (told == "metric") not in stated:
            units = " and ".join(sorted(filter(None, speed_units | position_units)))
            raise InputError(f"The units were given as {told}, but the files are in {units}.")
        return told == "metric"
    if not unstated:
        return bool(position_units or speed_units) and all(
            unit in _METRIC for unit in position_units or speed_units
        )
    bare = [readings.values for readings in speeds if not readings.column.unit]
    free_speed = _high(np.concatenate(bare), 0.85) if bare else None
    metric = stated == {True}
    if len(stated) != 1 or (free_speed and (free_speed > _MOST_FREE_SPEED) != metric):
        raise QuestionError(
            "Are the speeds and positions in mph and miles (us), or in km/h and km (metric)?",
            "units",
            ("us", "metric"),
        )
    notes.append(
        f"Where no unit is stated, {'km/h and km' if metric else 'mph and miles'} were taken, "
        "as in the other columns."
    )
    return metric


def in_mph(readings: Readings, metric: bool) -> Array:
    return readings.values * MPH_IN[readings.column.unit or ("km/h" if metric else "mph")]


def in_vehicles_an_hour(
    flows: Sequence[tuple[Readings, Array]], interval: float | None, notes: list[str]
) -> list[Array]:
    """Each column comes with the lanes of each of its rows, NaN where the row is not wanted."""
    stated = [_stated_minutes(readings) for readings, _ in flows]
    if interval and all(minutes and abs(minutes - interval) > 0.01 for minutes in stated):
        raise InputError(
            f"The interval was given as {counted(interval, 'minute')}, but {flows[0][0].file} "
            f"says what its flows count: {flows[0][0].column.name}."
        )
    totals = [
        readings.values * (lanes if (readings.column.unit or "").endswith("/lane") else 1)
        for readings, lanes in flows
    ]
    # Ramps and quiet days cannot tell on their own, so the columns of one step are judged together.
    per_lane: dict[float | None, list[Array]] = {}
    files: dict[float | None, list[str]] = {}
    for (readings, lanes), total, minutes in zip(flows, totals, stated, strict=True):
        if not minutes and not interval:
            per_lane.setdefault(readings.step, []).append(total / lanes)
            files.setdefault(readings.step, []).append(readings.file)
    inferred = {
        step: _counted_minutes(step, np.concatenate(values), files[step], notes)
        for step, values in per_lane.items()
    }
    return [
        total * 60 / (minutes or interval or inferred[readings.step])
        for (readings, _), total, minutes in zip(flows, totals, stated, strict=True)
    ]


def _stated_minutes(readings: Readings) -> float | None:
    return 60 if (readings.column.unit or "").startswith("veh/h") else readings.column.minutes


def _counted_minutes(
    step: float | None, per_lane: Array, files: list[str], notes: list[str]
) -> float:
    busy = _high(per_lane, 0.75)
    if step and busy * 60 / step <= MOST_FLOW:
        notes.append(
            f"The flows were read as vehicles in {counted(step, 'minute')}, over all lanes."
        )
        return step
    if step and 400 < busy <= MOST_FLOW:
        notes.append(f"The flows were read as veh/h: they are too high for {step:g}-minute counts.")
        return 60
    raise QuestionError(
        f"Over how many minutes are the flows in {listed(list(dict.fromkeys(files)))} counted? "
        "It is 60 if they are in veh/h.",
        "interval",
        ("0.5", "1", "5", "15", "60"),
    )


def _high(values: Array, quantile: float) -> float:
    positive = values[values > 0]
    return float(np.quantile(positive, quantile)) if len(positive) else 0.0
