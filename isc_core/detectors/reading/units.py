"""Settles each column's unit, and converts to veh/h, mph, veh/mi/lane, hours and dollars."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from isc_core.detectors.reading.answers import Answers, Question, UnsettledError
from isc_core.detectors.reading.names import Column
from isc_core.detectors.reading.rows import Rows
from isc_core.errors import InputError

KM_A_MILE = 1.609344
_MPH = {"mph": 1.0, "km/h": 1 / KM_A_MILE, "m/s": 3.6 / KM_A_MILE}
_HOURS = {"min": 1 / 60, "s": 1 / 3600, "h": 1.0}
_LANE_CEILING = 3000  # veh/h: more than any one lane carries
_MOST_LANES = 7  # when the count is not known
_TELLING_VALUES = 20  # distinct counts: so many are not all multiples by chance
_PLAUSIBLE_MPH = (8, 120)  # of a file's median; under a factor of 60, so it tells s from min
_FASTEST_MPH = 150
_DENSEST = 400  # veh/mi/lane
_FEET_A_VEHICLE = 22  # with the detector's own length, for density from occupancy


@dataclass
class Traffic:
    """`table` may hold: minutes, flow, speed, density, hours, toll, general_flow/_speed/_hours."""

    table: pd.DataFrame
    units: dict[str, str] = field(default_factory=dict)  # by role, as settled
    interval: float | None = None
    lanes: int | None = None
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
    )
    for role, column in by_role.items():
        if role != "toll" and (missing := int(rows.table[role].isna().sum())):
            traffic.assumptions.append(
                f"{column.name!r} is blank, an error code or not a number in {missing:,} of the "
                "rows used."
            )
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
    return traffic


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
            if not answers.length:
                raise UnsettledError(
                    Question(
                        "length", "The file has travel times and no speeds. How long is the road?"
                    )
                )
            unit = time.unit or _travel_time_unit(raw[time.role].median(), answers.length)
            traffic.units[time.role], mph = unit, answers.length / (raw[time.role] * _HOURS[unit])
        else:
            continue
        usable = (mph > 0) & (mph <= _FASTEST_MPH)  # a detector with no vehicle reports 0
        if left_out := int((~usable & mph.notna()).sum()):
            traffic.assumptions.append(
                f"{left_out:,} speeds of 0 or over {_FASTEST_MPH} mph are taken as missing."
            )
        traffic.table[group + "speed"] = mph.where(usable)
        if answers.length:
            traffic.table[group + "hours"] = answers.length / mph.where(usable)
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
        elif (
            role == "flow" and not traffic.lanes and column.express and flow.max() <= _LANE_CEILING
        ):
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
            return "veh/h/lane" if raw[role].quantile(0.99) <= _LANE_CEILING else "veh/h"
        if traffic.lanes and 0.8 < ratio / traffic.lanes < 1.25:
            return "veh/h"
    if not traffic.interval or traffic.interval >= 60:
        return "veh"
    rows_an_hour, span = 60 / traffic.interval, f"{traffic.interval:g} min"
    lanes = (traffic.lanes if role == "flow" else None) or _MOST_LANES
    values = raw[role].dropna().unique()
    if busiest * rows_an_hour > _LANE_CEILING * lanes:
        unit, why = "veh/h", f"is too large to be a count per {span}, and is taken as veh/h"
    elif rows_an_hour >= 3 and len(values) >= _TELLING_VALUES and not (values % rows_an_hour).any():
        unit, why = "veh/h", f"is always a multiple of {rows_an_hour:g}, and is taken as veh/h"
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
            if (per_mile * table["speed"]).quantile(0.99) > 1.2 * _LANE_CEILING:  # over all lanes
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
