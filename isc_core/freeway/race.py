"""A race between policies on a freeway."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from isc_core.answers import Sheet
from isc_core.engine.cores import spread
from isc_core.engine.result import Keep, Result, unkept
from isc_core.freeway.days import even_days
from isc_core.freeway.figures import Figures, figures_of
from isc_core.freeway.runs import run_days
from isc_core.freeway.traces import FreewayTraces, to_save, traces_of
from isc_core.model.controllers import Controller
from isc_core.model.controllers.free import Free
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.wording import clock, counted, table_of

Goal = Literal["delay", "people", "revenue"]
_NOTICEABLE_MISSED_EXITS = 5  # vehicles a day
# The figure, of `Figures` and of `Totals`, that each goal goes by.
GOAL_FIGURES = {"delay": "delay_hours", "people": "person_delay_hours", "revenue": "revenue"}
_RANGES = {
    "toll": "$",
    "express_speed": "mph",
    "general_minutes": "",
    "express_minutes": "",
    "queue": "mi",
}


def goal_of(scenario: Scenario) -> Goal:
    if scenario.objective.kind == "revenue":
        return "revenue"
    return "people" if scenario.objective.counts else "delay"


def with_goal(scenario: Scenario, goal: Goal) -> Scenario:
    kind, counts = "revenue" if goal == "revenue" else "travel_time", goal == "people"
    return scenario.replace(
        {"objective.kind": kind, "objective.counts": "people" if counts else None}
    )


@dataclass(frozen=True)
class PolicyRun:
    kind: str
    figures: Figures
    traces: FreewayTraces
    starved_exits: list[int]  # sections, from 0, whose off-ramp asks for more than they carry
    warning: str | None

    def summary(self) -> dict[str, Any]:
        return {"kind": self.kind, "freeway": dict(vars(self.figures)), "warning": self.warning}


@dataclass(frozen=True)
class FreewayResult(Result):
    runs: tuple[PolicyRun, ...]
    no_toll: PolicyRun

    @property
    def policies(self) -> dict[str, PolicyRun]:
        """By label. No toll is among them, whether or not the scenario lists it."""
        listed = dict(zip(self.scenario.labels, self.runs, strict=True))
        return listed if Free.label in listed else listed | {Free.label: self.no_toll}

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_dict(),
            "controllers": [run.summary() for run in self.runs],
            "no_toll": dict(vars(self.no_toll.figures)),
        }

    def _overview(self) -> Overview:
        policies = self.policies
        rows = [{"Policy": label} | run.figures.in_brief() for label, run in policies.items()]
        warnings = [f"{label}: {run.warning}" for label, run in policies.items() if run.warning]
        title = f"A race on a freeway: daily means over {counted(self.scenario.run.starts, 'day')}"
        return Overview(title, table_of(rows), notes=warnings)

    def _sheet(self) -> Sheet:
        start, zones, rows = self.scenario.conditions.start_hour, self.scenario.highway.tolls, []
        for label, run in self.policies.items():
            for zone in range(max(zones, 1)):
                ranges = (_of_zone(getattr(run.traces, name), zone) for name in _RANGES)
                values = np.vstack([each[[1, 0, 2]] for each in ranges]).T.astype(float).round(4)
                rows += [
                    [label, zone + 1 if zones else None, clock(start + hours), 60 * hours, *row]
                    for hours, row in zip(run.traces.hours.tolist(), values.tolist(), strict=True)
                ]
        units = {
            name + end: unit for name, unit in _RANGES.items() for end in ("", "_low", "_high")
        }
        return Sheet(["controller", "zone", "clock", "minutes", *units], rows, units)


def _of_zone(values: Any, zone: int) -> Any:
    if values.ndim == 2:
        return values
    return values[..., zone] if values.shape[-1] else np.full(values.shape[:2], np.nan)


def run_policy(policy: Scenario) -> PolicyRun:
    """`policy` has one controller."""
    runs = run_days([policy], even_days(policy.run.starts), *to_save(policy))
    missed = runs.final("missed_exits").mean(axis=(0, 1))
    return PolicyRun(
        kind=policy.controllers[0].kind,
        figures=figures_of(runs.totals.of_policy(0)),
        traces=traces_of(policy, runs),
        starved_exits=np.flatnonzero(missed > _NOTICEABLE_MISSED_EXITS).tolist(),
        warning=(
            f"On {runs.given_up.sum()} of {counted(policy.run.starts, 'day')} its own equations "
            "ran away, and it stopped learning. Lower its gain."
            if runs.given_up.any()
            else None
        ),
    )


def race(scenario: Scenario, keep: Keep = unkept) -> FreewayResult:
    def run(controller: Controller) -> PolicyRun:
        policy = scenario.under(controller)
        return keep(PolicyRun, policy.to_dict(), lambda: run_policy(policy))

    listed = [each.anonymous for each in scenario.controllers]
    distinct = list(dict.fromkeys([*listed, Free()]))
    runs = dict(zip(distinct, spread(run, distinct), strict=True))
    return FreewayResult(scenario, tuple(runs[each] for each in listed), runs[Free()])
