"""Settles each column's unit, and converts to veh/h, mph, veh/mi/lane, hours and dollars."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from isc_core.detectors.reading.answers import Answers, Question, UnsettledError
from isc_core.detectors.reading.names import MEASURED, Column
from isc_core.detectors.reading.rows import Rows
from isc_core.errors import InputError

KM_A_MILE = 1.609344
_MPH = {"mph": 1.0, "km/h": 1 / KM_A_MILE, "m/s": 3.6 / KM_A_MILE}
_HOURS = {"min": 1 / 60, "s": 1 / 3600, "h": 1.0}
LANE_CEILING = 3000  # veh/h: more than any one lane carries
MOST_LANES = 7  # when the count is not known
_TELLING_VALUES = 20  # distinct counts: so many are not all multiples by chance
_PLAUSIBLE_MPH = (8, 120)  # of a file's median; under a factor of 60, so it tells s from min
_MILES = {"mi": 1.0, "km": 1 / KM_A_MILE, "m": 0.001 / KM_A_MILE, "ft": 1 / 5280}
_LANE_CAPACITY = 2400  # veh/h: no lane carries more for a fifth of the time
_WIDE_ROAD = 12_000  # veh/h: few roads carry more for a fifth of the time
_DENSEST = 400  # veh/mi/lane
_FEET_A_VEHICLE = 22  # with the detector's own length, for density from occupancy


@dataclass
class Traffic:
    """`table` may hold: minutes, flow, speed, density, hours, toll, general_flow/_speed/_hours."""

    table: pd.DataFrame
    units: dict[str, str] = field(default_factory=dict)  # by role, as settled
    interval: float | None = None
    lanes: int | None = None
    length: float | None = None  # mi
    assumptions: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # that only some of the fits need


def convert(rows: Rows, answers: Answers) -> Traffic:
    by_role = {
        column.role: column for column in reversed(rows.columns) if column.role in rows.table
    }
    named = next((column.minutes for column in by_role.values() if column.minutes), None)
    traffic = Traffic(
        rows.table[[role for role in ("minutes", "toll") if role in rows.table]].copy(),
        interval=answers.interval or named or rows.interval,
        lanes=answers.lanes or rows.lanes,
        assumptions=list(rows.notes),
        questions=list(rows.questions),
    )
    traffic.length = _length(traffic, rows.table, by_role, answers)
    questions: list[Question] = []
    for step in (_speeds, _flows, _density):
        try:
            step(traffic, rows.table, by_role, answers)
        except UnsettledError as error:
            questions += [
                each for each in error.questions if each.answer not in {q.answer for q in questions}
            ]
    if questions:
        raise UnsettledError(*questions)
    if "toll" in by_role:
        traffic.units["toll"] = by_role["toll"].unit or "$"
        traffic.table["toll"] /= 100 if traffic.units["toll"] == "cents" else 1
    traffic.assumptions += _overruled(rows, by_role, answers)
    return traffic


def gaps(rows: Rows) -> list[str]:
    names = {column.role: column.name for column in reversed(rows.columns)}
    present = [role for role in MEASURED if role != "toll" and role in rows.table]
    notes = [
        f"{names[role]!r} is blank, an error code or not a number in {missing:,} of the rows used."
        for role in present
        if (missing := int(rows.table[role].isna().sum()))
    ]
    zeros = sum(
        int((rows.table[role] == 0).sum()) for role in present if role.endswith(("speed", "time"))
    )
    return notes + ([f"Speeds or times of 0 are taken as missing: {zeros:,}."] if zeros else [])


def _lacks_a_unit(by_role: dict[str, Column]) -> bool:
    return any(
        role.endswith(("speed", "density", "length")) and not column.unit
        for role, column in by_role.items()
    )


def _overruled(rows: Rows, by_role: dict[str, Column], answers: Answers) -> list[str]:
    """Where an option and the file disagree, which one was followed."""
    notes = []
    for role, column in by_role.items():
        if not (answers.units and column.unit and role.endswith(("speed", "density"))):
            continue
        if ("km" in column.unit or column.unit == "m/s") != (answers.units == "metric"):
            notes.append(
                f"--units {answers.units} does not apply to {column.name!r}, which is in "
                f"{column.unit}. To overrule that, set the column's unit (--columns)."
            )
    if answers.zone and not rows.zone:
        notes.append(
            "--zone does not apply: the times state no offset, so they are taken as the road's. "
            "If they are UTC, set their unit (date:utc in --columns)."
        )
    if answers.dates and not rows.dated:
        notes.append("--dates does not apply: the rows have no date and time.")
    if answers.lanes and rows.lanes and answers.lanes != rows.lanes:
        notes.append(f"The lanes are {answers.lanes}, as given; the file says {rows.lanes}.")
    if answers.interval and (step := rows.interval) and abs(answers.interval / step - 1) > 0.01:
        notes.append(f"A row is {answers.interval:g} min, as given; the times step by {step:.3g}.")
    return notes


def _length(
    traffic: Traffic, raw: pd.DataFrame, by_role: dict[str, Column], answers: Answers
) -> float | None:
    if answers.length:
        # Metric units speak of the length only where no column needs them.
        metric = answers.units == "metric"
        unit: str = answers.length_unit or ("km" if metric and not _lacks_a_unit(by_role) else "mi")
        in_km = any("km" in (column.unit or "") for column in by_role.values())
        if not answers.length_unit and (metric or in_km):
            traffic.assumptions.append(
                f"The length is taken as {answers.length:g} {unit}. If it is not, give its unit, "
                f"as in --length {answers.length:g}{'mi' if unit == 'km' else 'km'}."
            )
        return answers.length * _MILES[unit]
    if (column := by_role.get("length")) and raw["length"].median() > 0:
        unit = column.unit or ("km" if _is_metric(column, by_role, answers) else "mi")
        traffic.units["length"] = unit
        return float(raw["length"].median()) * _MILES[unit]
    return None


def _is_metric(column: Column, by_role: dict[str, Column], answers: Answers) -> bool:
    """The user's word, or else another column's unit. Size settles nothing: 70 is either."""
    if answers.units:
        return answers.units == "metric"
    stated = [
        each.unit
        for each in by_role.values()
        if each.unit and each.role.endswith(("speed", "density"))
    ]
    if not stated:
        raise UnsettledError(
            Question(
                "units",
                f"Is {column.name!r} in miles (us) or kilometres (metric)? The file does not say.",
                ("us", "metric"),
            )
        )
    return "km" in stated[0] or stated[0] == "m/s"


def _speeds(
    traffic: Traffic, raw: pd.DataFrame, by_role: dict[str, Column], answers: Answers
) -> None:
    for group in ("", "general_"):
        speed, time = by_role.get(group + "speed"), by_role.get(group + "travel_time")
        if speed:
            unit = speed.unit or ("km/h" if _is_metric(speed, by_role, answers) else "mph")
            traffic.units[speed.role], mph = unit, raw[speed.role] * _MPH[unit]
        elif time:
            if not traffic.length:
                raise UnsettledError(
                    Question(
                        "length", "The file has travel times and no speeds. How long is the road?"
                    )
                )
            unit = time.unit or _travel_time_unit(raw[time.role].median(), traffic.length)
            traffic.units[time.role], mph = unit, traffic.length / (raw[time.role] * _HOURS[unit])
        else:
            continue
        usable = (mph > 0) & (mph < np.inf)  # a detector with no vehicle reports 0
        traffic.table[group + "speed"] = mph.where(usable)
        if traffic.length:
            traffic.table[group + "hours"] = traffic.length / mph.where(usable)
        elif time and time.unit:
            traffic.table[group + "hours"] = raw[time.role] * _HOURS[time.unit]


def _travel_time_unit(median: float, length: float) -> str:
    for unit, hours in _HOURS.items():
        if median > 0 and _PLAUSIBLE_MPH[0] < length / (median * hours) < _PLAUSIBLE_MPH[1]:
            return unit
    raise InputError(
        f"A travel time of {median:.3g} over {length:g} mi is no likely speed in seconds, "
        "minutes or hours. Check the length."
    )


def _flows(
    traffic: Traffic, raw: pd.DataFrame, by_role: dict[str, Column], answers: Answers
) -> None:
    for role in ("flow", "general_flow"):
        if role not in by_role:
            continue
        column = by_role[role]
        unit = column.unit or _flow_unit(traffic, raw, column)
        if "/h" not in unit and not traffic.interval:
            raise UnsettledError(
                Question(
                    "interval",
                    f"How many minutes does a row of {column.name!r} count over (60 if it is "
                    "per hour)?",
                )
            )
        flow = raw[role] * (1 if "/h" in unit else 60 / (traffic.interval or 60))
        if unit.endswith("/lane"):
            if not traffic.lanes:
                traffic.lanes = 1
                traffic.assumptions.append(
                    "The flow is per lane and the lane count is not given, so it stands for "
                    "one lane."
                )
            flow = flow * traffic.lanes
        elif role == "flow" and not traffic.lanes and column.express and flow.max() <= LANE_CEILING:
            traffic.lanes = 1
            traffic.assumptions.append(
                "The express flow fits in one lane, and is taken as one. Set the lanes if "
                "there are more."
            )
        traffic.units[role], traffic.table[role] = unit, flow


def _flow_unit(traffic: Traffic, raw: pd.DataFrame, column: Column) -> str:
    """For a flow whose name gives no unit."""
    role = column.role
    busiest = raw[role].quantile(0.8)  # of the sound rows: a few faulty ones must not decide
    if role == "flow" and {"density", "speed"} <= set(raw):  # flow = density × speed, per hour
        ratio = (raw["flow"] / (raw["density"] * raw["speed"])).replace(np.inf, np.nan).median()
        if 0.8 < ratio < 1.25:
            return "veh/h/lane" if raw[role].quantile(0.99) <= LANE_CEILING else "veh/h"
        if traffic.lanes and 0.8 < ratio / traffic.lanes < 1.25:
            return "veh/h"
    if not traffic.interval or traffic.interval >= 60:
        return "veh"
    rows_an_hour, span = 60 / traffic.interval, f"{traffic.interval:g} min"
    lanes = traffic.lanes if role == "flow" else None
    values = raw[role].dropna().unique()
    if busiest * rows_an_hour > (_LANE_CAPACITY * lanes if lanes else LANE_CEILING * MOST_LANES):
        unit, why = "veh/h", f"is too large to be a count per {span}, and is taken as veh/h"
    elif rows_an_hour >= 3 and len(values) >= _TELLING_VALUES and not (values % rows_an_hour).any():
        unit, why = "veh/h", f"is always a multiple of {rows_an_hour:g}, and is taken as veh/h"
    elif role == "flow" and not lanes and busiest * rows_an_hour > _WIDE_ROAD:
        raise UnsettledError(
            Question(
                "lanes",
                f"{column.name!r} is either veh/h, or a count per {span} on a very wide road. "
                "Set its unit (flow:veh/h or flow:veh in --columns), or say how many lanes it is.",
            )
        )
    else:
        unit, why = "veh", f"is taken as a count per {span}. If it is veh/h, set its unit"
    if unit == "veh/h" or not re.search("count|vol", column.name, re.IGNORECASE):
        traffic.assumptions.append(f"{column.name!r} {why}.")
    return unit


def _density(
    traffic: Traffic, raw: pd.DataFrame, by_role: dict[str, Column], answers: Answers
) -> None:
    table, lanes = traffic.table, traffic.lanes
    ask_lanes = Question("lanes", "How many lanes is this? The speed–density curve needs it.")
    if column := by_role.get("density"):
        unit = column.unit or f"veh/{'km' if _is_metric(column, by_role, answers) else 'mi'}/lane"
        if "flow" in table and "speed" in table and not (answers.columns and column.unit):
            per_mile = raw["density"] * (KM_A_MILE if "km" in unit else 1)
            if (per_mile * table["speed"]).quantile(0.99) > 1.2 * LANE_CEILING:  # over all lanes
                unit = unit.removesuffix("/lane")
        traffic.units["density"] = unit
        if not (unit.endswith("/lane") or lanes):
            traffic.questions.append(ask_lanes)
            return
        density = (
            raw["density"]
            * (KM_A_MILE if "km" in unit else 1)
            / (1 if unit.endswith("/lane") else lanes)
        )
    elif "flow" in table and "speed" in table and lanes:
        density = table["flow"] / lanes / table["speed"]
    elif "occupancy" in by_role and "speed" in table and "flow" not in table:
        unit = by_role["occupancy"].unit or ("fraction" if raw["occupancy"].max() <= 1 else "%")
        traffic.units["occupancy"] = unit
        traffic.assumptions.append(
            f"Density comes from occupancy, taking {_FEET_A_VEHICLE} ft for a vehicle and the "
            "detector."
        )
        density = raw["occupancy"] / (100 if unit == "%" else 1) * 5280 / _FEET_A_VEHICLE
    else:
        traffic.questions += [ask_lanes] if "flow" in table and "speed" in table else []
        return
    table["density"] = density.where(density <= _DENSEST)
