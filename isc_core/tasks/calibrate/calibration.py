"""Reads a detector file and fits what it supports."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from isc_core.answers import Answer, Sheet
from isc_core.arrays import plain
from isc_core.detectors.read.answers import Account, Answers, Question, answers_among
from isc_core.detectors.read.names import Column
from isc_core.detectors.read.reading import read
from isc_core.detectors.read.traffic import tabulate
from isc_core.detectors.read.unpacking import File, Files, contents
from isc_core.findings import Finding
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.tasks.calibrate import behaviour, station
from isc_core.tasks.calibrate.applying import demand_changes, highway_changes
from isc_core.tasks.calibrate.speed_curve import (
    NAMES,
    NEAR_A_JAM,
    SpeedCurve,
    fit_speed_curve,
    free_speed,
)
from isc_core.wording import counted, listed, number, quantity

MAX_BYTES = 100_000_000


@dataclass(frozen=True)
class Calibration(Answer):
    """What was read and fitted. Read it with `summary`, and use it with `apply`."""

    columns: list[Column]
    questions: list[Question] = field(default_factory=list)
    rows_used: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    interval: float | None = None
    lanes: int | None = None
    length: float | None = None
    assumptions: list[Finding] = field(default_factory=list)
    mean_flow: float | None = None
    mean_speed: float | None = None
    speed_curve: SpeedCurve | None = None
    profiles: dict[str, behaviour.Profile] = field(default_factory=dict)
    lane_choice: behaviour.LaneChoice | None = None
    general_capacity: float | None = None
    counts_all_traffic: bool = False  # not so where the only flow is the express lane's
    free_speed: float | None = None  # from speeds alone, where there is no curve
    # Of faulty rows among those used, and the reader's doubts.
    warnings: list[Finding] = field(default_factory=list)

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
        known = [*self.determined, *["demand"] * (self.counts_all_traffic and bool(self.profiles))]
        unknown = [name for name in (*NAMES, "demand", *behaviour.CHOICE) if name not in known]
        return [name.replace("gamma", "gamma_el") for name in unknown]

    @property
    def cautions(self) -> list[Finding]:
        curve, notes = self.speed_curve, list(self.warnings)
        if curve and curve.densest < NEAR_A_JAM:
            densest = quantity(curve.densest, "veh/mi/lane", decimals=0)
            notes.append(
                Finding(
                    "calibration.jam_extrapolated",
                    f"The data never get near a jam (densities reach {densest}), "
                    "so v_jam and rho_jam are extrapolations.",
                    densest=curve.densest,
                )
            )
        notes += curve.remarks if curve else ()
        if self.free_speed:
            notes.append(
                Finding(
                    "calibration.free_speed_from_percentile",
                    "With no densities to fit, v_free is the 85th percentile of the speeds.",
                )
            )
        if self.lane_choice and self.lane_choice.remark:
            notes.append(self.lane_choice.remark)
        if self.undetermined:
            notes.append(
                Finding(
                    "calibration.undetermined",
                    f"The file cannot determine {listed(self.undetermined)}, so the scenario "
                    "keeps its current values for those.",
                    names=self.undetermined,
                )
            )
        return notes

    def _overview(self) -> Overview:
        rows = [[name, number(value, 4)] for name, value in self.determined.items()]
        title = f"A calibration from {counted(self.rows_used, 'row')}"
        questions = [question.for_terminal() for question in self.questions]
        notes = [*questions, *self.cautions, *self.assumptions]
        return Overview(title, (["Determined", "Value"], rows), notes=notes)

    def _sheet(self) -> Sheet:
        """What `apply` sets, with the 95% margin of each value that was fitted."""
        margins: dict[str, float | None] = {}
        for fit in (self.speed_curve, self.lane_choice):
            if fit:
                margins |= fit.margins
        rows = [[name, value, margins.get(name)] for name, value in self.determined.items()]
        return Sheet(["parameter", "value", "margin"], rows)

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
            "columns": [column.summary() for column in self.columns],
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
        highway = highway_changes(scenario, self.determined)
        demand = demand_changes(scenario, self.profiles, profile, self.counts_all_traffic)
        return scenario.replace(highway | demand)


def examine(files: Files, answers: Answers, most_bytes: int, account: Account) -> Calibration:
    """Raises `QuestionError` for what the files do not say. `account` is filled in any case."""
    reading = read(files, answers, most_bytes, account)
    sites = station.chosen(reading)
    traffic = tabulate(reading, sites)
    table, warnings = station.sound_rows(traffic, sites[0], reading)
    lanes, length = station.complete(table, sites, traffic, reading)
    clock, interval, is_express = traffic.clock, traffic.interval, sites[0].kind == "express"
    del reading, traffic  # the fits need the memory
    curve = None
    if {"density", "speed"} <= set(table):
        curve = fit_speed_curve(table["density"].to_numpy(), table["speed"].to_numpy())
    awaits_lanes = any(question.answer == "lanes" for question in account.questions)
    speeds_alone = "speed" in table and not (curve or awaits_lanes)
    if {"toll", "general_speed", "speed"} <= set(table) and "hours" not in table:
        account.questions.append(
            Question(
                "length",
                "How long is the road? Its length is needed to fit the drivers' choice of lane.",
            )
        )
    return Calibration(
        account.columns,
        questions=account.questions,
        rows_used=len(table),
        dropped=account.dropped,
        interval=interval,
        lanes=lanes,
        length=length,
        warnings=warnings + account.doubts,
        assumptions=account.unheeded + account.notes,
        mean_flow=plain(table["flow"].mean()) if "flow" in table else None,
        mean_speed=plain(table["speed"].mean()) if "speed" in table else None,
        speed_curve=curve,
        free_speed=free_speed(table["speed"].to_numpy()) if speeds_alone else None,
        profiles=behaviour.demand_profiles(table, clock),
        lane_choice=behaviour.fit_lane_choice(table),
        general_capacity=behaviour.fit_general_capacity(table),
        counts_all_traffic="general_flow" in table or ("flow" in table and not is_express),
    )


def calibrate(
    file: File | Sequence[File] | bytes,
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
    road: str | None = None,
    direction: str | None = None,
    positions: Mapping[str, float] | None = None,
    from_milepost: float | None = None,
    to_milepost: float | None = None,
    from_date: date | str | None = None,
    to_date: date | str | None = None,
    keep: Sequence[str] | None = None,
    leave_out: Sequence[str] | None = None,
) -> Calibration:
    """Fit the lab's model to one detector station in `file`: a path, several paths, or bytes.

    If an option is needed, an `InputError` names it.

    Give these only if the file does not state them: `units` ("us", "metric"), the `lanes` that a
    flow covers, the `length` that a travel time covers ("7.2mi", "11.5km"), a row's `interval` in
    minutes, the roles of `columns`, `dates` ("day-first", "month-first", "year-first"), `decimal`
    ("point", "comma"), which `station`, and the road's time `zone`. `keep_faulty` uses the rows
    that look broken too.

    `road`, `direction`, `positions`, `from_milepost` and `to_milepost` narrow the stations as in
    `build`, and `keep` and `leave_out` name stations and days. `from_date` and `to_date` are the
    first and last days to use, as YYYY-MM-DD.
    """
    answers = answers_among(locals())
    return examine(contents(file, MAX_BYTES), answers, MAX_BYTES, Account())
