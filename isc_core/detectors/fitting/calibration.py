"""Reads a detector file and fits what it supports."""

import os
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from isc_core.arrays import plain
from isc_core.detectors.fitting import behaviour
from isc_core.detectors.fitting.applying import demand_changes, highway_changes
from isc_core.detectors.fitting.speed_curve import (
    NAMES,
    NEAR_A_JAM,
    SpeedCurve,
    fit_speed_curve,
    free_speed,
)
from isc_core.detectors.reading.answers import Answers, Question, UnsettledError
from isc_core.detectors.reading.archives import unpacked
from isc_core.detectors.reading.columns import likely_roles, recognise
from isc_core.detectors.reading.faults import screen
from isc_core.detectors.reading.names import MEASURED, Column, chosen_side, directions
from isc_core.detectors.reading.sheet import MAX_BYTES, Sheet, open_sheet
from isc_core.detectors.reading.tidying import read_rows
from isc_core.detectors.reading.units import convert, gaps
from isc_core.errors import InputError, TooLargeError, quoted
from isc_core.scenario.messages import validated
from isc_core.scenario.schema import Scenario
from isc_core.wording import counted, listed, quantity

_PREVIEW_ROWS, _PREVIEW_CHARACTERS = 5, 40
_LENGTH = re.compile(r"\s*(\d*\.?\d+)\s*(mi|km)?\s*")
NEEDED = "A table with a flow, speed, density, occupancy or travel-time column is needed."


@dataclass(frozen=True)
class Calibration:
    """What was read and fitted. Read it with `summary`, and use it with `apply`."""

    saved_as: str
    columns: list[Column]
    preview: list[list[str]]
    questions: list[Question] = field(default_factory=list)
    rows_used: int = 0  # 0 until the questions that block reading are answered
    dropped: dict[str, int] = field(default_factory=dict)
    stations: tuple[str, ...] = ()
    interval: float | None = None
    lanes: int | None = None
    length: float | None = None
    assumptions: list[str] = field(default_factory=list)
    mean_flow: float | None = None
    mean_speed: float | None = None
    speed_curve: SpeedCurve | None = None
    profiles: dict[str, behaviour.Profile] = field(default_factory=dict)
    lane_choice: behaviour.LaneChoice | None = None
    general_capacity: float | None = None
    counts_all_traffic: bool = False  # not so where the only flow is the express lane's
    free_speed: float | None = None  # from speeds alone, where there is no curve
    warnings: list[str] = field(default_factory=list)  # of faulty rows among those used

    @property
    def determined(self) -> dict[str, float]:
        """What `apply` sets, apart from the demand."""
        values = self.speed_curve.determined if self.speed_curve else {}
        if self.lane_choice and self.lane_choice.usable:
            values |= self.lane_choice.values
        others = {
            "v_free": self.free_speed,
            "general_capacity": self.general_capacity,
            "length": self.length,
        }
        return values | {name: value for name, value in others.items() if value}

    @property
    def undetermined(self) -> list[str]:
        curve = [name for name in NAMES if name not in self.determined]
        choice = () if self.lane_choice and self.lane_choice.usable else ("a", "b", "gamma_el")
        return [
            *curve,
            *(() if self.profiles and self.counts_all_traffic else ("demand",)),
            *choice,
        ]

    @property
    def cautions(self) -> list[str]:
        curve, notes = self.speed_curve, list(self.warnings)
        if curve and curve.densest < NEAR_A_JAM:
            densest = quantity(curve.densest, "veh/mi/lane", decimals=0)
            notes.append(
                f"The data never get near a jam (densities reach {densest}), "
                "so v_jam and rho_jam are extrapolations."
            )
        notes += curve.remarks if curve else ()
        if self.free_speed:
            notes.append("With no densities to fit, v_free is the 85th percentile of the speeds.")
        if self.lane_choice and self.lane_choice.remark:
            notes.append(self.lane_choice.remark)
        if self.undetermined:
            notes.append(
                f"The file cannot determine {listed(self.undetermined)}; a scenario keeps its "
                "present values for those."
            )
        return notes

    def summary(self) -> dict[str, Any]:
        curve, fit = self.speed_curve, dict[str, Any]()
        if curve:
            fit = curve.values | {"rmse": curve.rmse, "margins": curve.margins}
        elif self.free_speed:
            blank = dict.fromkeys(NAMES)
            fit = blank | {"v_free": self.free_speed, "rmse": None, "margins": blank}
        return {
            "rows_used": self.rows_used,
            "rows_dropped": self.dropped,
            "mean_flow": self.mean_flow,
            "mean_speed": self.mean_speed,
            "interval_minutes": self.interval,
            "lanes": self.lanes,
            "length": self.length,
            "columns": [
                {"name": each.name, "role": each.role, "unit": each.unit} for each in self.columns
            ],
            "speed_curve": fit or None,
            "demand_profile": self.profiles or None,
            "lane_choice": self.lane_choice and asdict(self.lane_choice),
            "general_capacity": self.general_capacity,
            "undetermined": self.undetermined,
            "notes": [*self.assumptions, *self.cautions],
            "questions": [question.for_terminal() for question in self.questions],
        }

    def apply(self, scenario: Scenario, profile: str = "weekday") -> Scenario:
        """`scenario` with what was determined. `profile` is "weekday", "weekend" or "steady"."""
        demand = demand_changes(self.profiles, self.counts_all_traffic, scenario, profile)
        return scenario.replace(highway_changes(self.determined, scenario) | demand)


def examine(content: bytes, answers: Answers, most_bytes: int = MAX_BYTES) -> Calibration:
    """As far as the answers allow. An open question is part of the result, not an error."""
    content = unpacked(content, most_bytes)
    try:
        sheet = open_sheet(content, most_bytes)
    except TooLargeError:
        raise
    except InputError as error:
        raise InputError(f"{error} {NEEDED}") from None
    if not sheet.sample:
        raise InputError(f"The file has a header and no rows. {NEEDED}")
    columns = recognise(sheet.header, sheet.sample, answers)
    preview = [[cell[:_PREVIEW_CHARACTERS] for cell in row] for row in sheet.sample[:_PREVIEW_ROWS]]
    found = Calibration(sheet.saved_as, columns, preview)
    # Roles that were given settle the direction, unless they span several.
    sides = directions(
        [each.name for each in columns if each.role != "ignore"]
        if answers.columns
        else sheet.header
    )
    try:
        _require_a_measurement(columns, sheet)
        if sides and not chosen_side(sheet.header, answers.station):
            raise UnsettledError(
                Question(
                    "station",
                    "The file has columns for each direction or station. Which one?",
                    sides,
                )
            )
        rows = read_rows(sheet, columns, answers)
        if rows.table.empty:
            raise InputError(f"No row is usable: {rows.reasons}.")
        found = replace(
            found, stations=sides or rows.stations, interval=rows.interval, lanes=rows.lanes
        )
        traffic = convert(rows, answers)
        warnings = screen(rows, traffic, answers)
    except UnsettledError as error:
        return replace(found, questions=list(error.questions))
    table = traffic.table
    curve = None
    if {"density", "speed"} <= set(table):
        curve = fit_speed_curve(table["density"].to_numpy(), table["speed"].to_numpy())
    awaits_lanes = any(question.answer == "lanes" for question in traffic.questions)
    speeds_alone = "speed" in table and not (curve or awaits_lanes)
    if {"toll", "general_speed", "speed"} <= set(table) and "hours" not in table:
        traffic.questions.append(Question("length", "How long is the road? Lane choice needs it."))
    return replace(
        found,
        columns=[
            replace(each, unit=traffic.units.get(each.role, each.unit))
            for each in rows.columns[: len(columns)]
        ],
        questions=traffic.questions,
        rows_used=len(table),
        dropped=dict(rows.dropped),
        interval=traffic.interval,
        lanes=traffic.lanes,
        length=traffic.length,
        warnings=warnings,
        assumptions=traffic.assumptions
        + gaps(rows)
        + [
            f"{each.name!r} may also be a {each.passed_over.replace('_', ' ')} column, and is "
            "not used."
            for each in columns
            if each.passed_over
        ],
        mean_flow=plain(table["flow"].mean()) if "flow" in table else None,
        mean_speed=plain(table["speed"].mean()) if "speed" in table else None,
        speed_curve=curve,
        free_speed=free_speed(table["speed"].to_numpy()) if speeds_alone else None,
        profiles=behaviour.demand_profiles(table, rows.dated),
        lane_choice=behaviour.fit_lane_choice(table),
        general_capacity=behaviour.fit_general_capacity(table),
        counts_all_traffic="general_flow" in table
        or any(each.role == "flow" and not each.express for each in rows.columns),
    )


def _require_a_measurement(columns: list[Column], sheet: Sheet) -> None:
    if not any(column.role in MEASURED and column.role != "toll" for column in columns):
        names = ", ".join(quoted(column.name, 30) for column in columns[:12])
        seen = (
            f"No column was recognised among {names}."
            if sheet.header
            else f"The file has {counted(len(columns), 'column')} and no header."
        )
        text = f"{seen} {NEEDED} What does each column hold?"
        raise UnsettledError(Question("columns", text, example=likely_roles(columns, sheet.sample)))


def _length_and_unit(length: float | str | None) -> dict[str, Any]:
    if not isinstance(length, str):
        return {"length": length}
    if not (found := _LENGTH.fullmatch(length.lower())):
        raise InputError(f"The length ({quoted(length)}) must be written as 7.2, 7.2mi or 11.5km.")
    return {"length": float(found[1]), "length_unit": found[2]}


def calibrate(
    file: str | os.PathLike[str] | bytes,
    *,
    units: str | None = None,
    lanes: int | None = None,
    length: float | str | None = None,
    interval: float | None = None,
    columns: Sequence[str] | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    station: str | None = None,
    zone: str | None = None,
    keep_faulty: bool = False,
) -> Calibration:
    """Fit one station's `file`, a path or bytes. Raises `InputError` naming any option needed.

    Where it does not say: `units` ("us", "metric"), the `lanes` that a flow is over, the `length`
    of a travel time ("7.2mi", "11.5km"), a row's `interval` in minutes, the meanings of `columns`,
    `dates` ("day-first", "month-first", "year-first"), `decimal` ("point", "comma"), which
    `station`, and the road's time `zone`. `keep_faulty` uses the rows that look broken too.
    """
    told = {
        "units": units,
        "lanes": lanes,
        **_length_and_unit(length),
        "interval": interval,
        "columns": columns,
        "dates": dates,
        "decimal": decimal,
        "station": station,
        "zone": zone,
        "keep_faulty": keep_faulty,
    }
    answers = validated(Answers, told)
    if not isinstance(file, bytes):
        try:
            with Path(file).open("rb") as opened:
                file = opened.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"Cannot read {quoted(str(file), 200)}: {error.strerror}.") from None
    found = examine(file, answers)
    if not found.rows_used:
        raise UnsettledError(*found.questions)
    return found
