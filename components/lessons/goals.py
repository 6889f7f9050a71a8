"""A step's goal: a sentence that is parsed into conditions, which a finished run is held to."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.findings import Finding
from isc_core.freeway import verdicts as freeway_verdicts
from isc_core.lab import verdicts as lab_verdicts
from isc_core.model.road import Family
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars, listed, quantity, whole_dollars

_MOST_CONDITIONS = 4
_DIGITS = 4  # so that a near miss does not read the same as its limit
_AMOUNT = r"\d{1,9}(?:,\d{3}){0,2}(?:\.\d{1,9})?"
_SEPARATOR = re.compile(r",? (?:with|and) |, ")
_SETTLE = re.compile(rf"settle(?: within (?P<amount>{_AMOUNT}) (?P<unit>minute|hour)s?)?")
_LIMIT = re.compile(
    r"(?:keep |earn )?(?:an? |the )?(?P<name>[a-z ]+) (?P<side>under|over) "
    rf"(?P<money>\$?)(?P<amount>{_AMOUNT}) ?(?P<unit>[a-z/]*)"
)
_STANDARD = "meet the speed standard"


@dataclass(frozen=True)
class Measure:
    """A figure of a run, in the unit in which a goal must give its limit."""

    label: str
    unit: str
    read: Callable[[Any], float | None]

    def written(self, value: float | None) -> str:
        if self.unit != "$":
            return quantity(value, self.unit, _DIGITS)
        if value is not None and abs(value) >= 1000:
            return whole_dollars(value)
        return dollars(value)


_MEASURES: dict[Family, tuple[Measure, ...]] = {
    "lab": (
        Measure("Swing", "$", lambda run: run.swing),
        Measure("Overshoot", "veh/mi", lambda run: run.overshoot),
        Measure("tMSE", "", lambda run: run.tmse),
        Measure("Final density", "veh/mi", lambda run: float(run.final_density.max())),
        Measure("Hourly revenue", "$", lambda run: run.revenue_per_hour),
    ),
    "freeway": (
        Measure("Delay", "hours", lambda run: run.figures.delay_hours),
        Measure("Revenue", "$", lambda run: run.figures.revenue),
        Measure("Highest toll", "$", lambda run: run.figures.highest_toll),
        Measure("Largest jump", "$", lambda run: run.figures.largest_jump),
        Measure("Longest queue", "miles", lambda run: run.figures.longest_queue),
    ),
}


@dataclass(frozen=True)
class Check:
    """One condition, with the figure that the run gives."""

    wanted: str
    present: str
    value: float | None
    is_met: bool


@dataclass(frozen=True)
class Settling:
    minutes: float | None

    def check(self, scenario: Scenario, run: Any) -> Check:
        present = str(lab_verdicts.headline(scenario, run))
        took = None if run.settling_hours is None else 60 * run.settling_hours
        if self.minutes is None:
            return Check("Settle", present, took, took is not None)
        is_met = took is not None and took <= self.minutes
        if took is not None:
            present = quantity(took, "min", _DIGITS)
        return Check(f"Settle within {self.minutes:g} min", present, took, is_met)


@dataclass(frozen=True)
class SpeedStandard:
    def check(self, scenario: Scenario, run: Any) -> Check:
        road = scenario.freeway
        share = run.figures.share_at_45_mph
        wanted = f"{road.standard_text} for {road.standard_percent:g}% of the peak"
        is_met = bool(run.figures.meets_federal_standard)
        return Check(wanted, freeway_verdicts.peak_share(share), share, is_met)


@dataclass(frozen=True)
class Limit:
    measure: Measure
    side: str
    amount: float

    def check(self, scenario: Scenario, run: Any) -> Check:
        wanted = f"{self.measure.label} {self.side} {self.measure.written(self.amount)}"
        if scenario.highway.family == "lab" and run.failed_starts:
            return Check(wanted, str(lab_verdicts.headline(scenario, run)), None, False)
        value = self.measure.read(run)
        if value is None:
            is_met = False
        elif self.side == "under":
            is_met = value < self.amount
        else:
            is_met = value > self.amount
        return Check(wanted, self.measure.written(value), value, is_met)


Condition = Settling | SpeedStandard | Limit


def parse_goal(text: str, family: Family) -> list[Condition]:
    """Nothing in the text is executed: each clause must match one of three patterns."""
    clauses = _SEPARATOR.split(" ".join(text.lower().split()).removesuffix("."))
    if len(clauses) > _MOST_CONDITIONS:
        raise InputError(
            f"A goal has at most {_MOST_CONDITIONS} conditions.", code="lesson.goal_too_long"
        )
    return [_condition(clause, family) for clause in clauses]


def _condition(clause: str, family: Family) -> Condition:
    settle = _SETTLE.fullmatch(clause)
    if settle and family == "lab":
        if settle["amount"] is None:
            return Settling(None)
        return Settling(_amount(settle) * (60 if settle["unit"] == "hour" else 1))
    if clause == _STANDARD and family == "freeway":
        return SpeedStandard()
    limit = _LIMIT.fullmatch(clause)
    if limit:
        return _limit(limit, family)
    examples = {
        "lab": "'settle within 60 minutes' or 'a swing under $1'",
        "freeway": f"'{_STANDARD}' or 'a delay under 900 hours'",
    }
    raise InputError(
        f"The goal's {quoted(clause)} is not a condition for the {family}. "
        f"Write one such as {examples[family]}.",
        code="lesson.goal_not_understood",
    )


def _limit(match: re.Match[str], family: Family) -> Limit:
    measures = {each.label.lower(): each for each in _MEASURES[family]}
    if match["name"] not in measures:
        raise InputError(
            f"The goal's {quoted(match['name'])} is not a figure of the {family}, "
            f"which has {listed(list(measures))}.",
            code="lesson.goal_unknown_figure",
        )
    measure = measures[match["name"]]
    if (match["money"] + match["unit"]).removesuffix("s") != measure.unit.removesuffix("s"):
        unit = f"in {measure.unit}" if measure.unit else "with no unit"
        raise InputError(
            f"The goal's {quoted(match[0])} must be given {unit}.", code="lesson.goal_wrong_unit"
        )
    return Limit(measure, match["side"], _amount(match))


def _amount(match: re.Match[str]) -> float:
    return float(match["amount"].replace(",", ""))


def verdict(checks: list[Check], is_accurate: bool) -> Finding:
    """Whether a full run of the step's own road has reached the goal."""
    values = [check.value for check in checks]
    if not all(check.is_met for check in checks):
        return Finding("lesson.goal_missed", "Not yet", values=values)
    if not is_accurate:
        text = "This run is too sensitive to compute accurately, so it does not count."
        return Finding("lesson.goal_approximate", text, values=values)
    return Finding("lesson.goal_reached", "Goal reached", values=values)
