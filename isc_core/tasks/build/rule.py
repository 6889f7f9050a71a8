"""Learns today's table of tolls from the log, and tests it beside the mean schedule."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from isc_core.arrays import Array
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.findings import Finding
from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Save, run_days
from isc_core.model.controllers.density_table import DensityTable
from isc_core.model.freeway.road import steps_in
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build.daily import Daily, known_mean
from isc_core.tasks.build.sections import SectionPlan
from isc_core.tasks.build.spread import MeasuredDelays
from isc_core.wording import MISSING, Table, dollars

SCHEDULE_NAME = "Mean logged tolls"
TABLE_NAME = "Table from the log"
_MOST_ROWS = 16
_USUAL_DENSITIES = (1, 99)  # percentiles: the rows are not spent on the rare readings beyond
_PERIOD_MINUTES = round(60 * PERIOD_HOURS)


def _by_zone(values: Array, daily: Daily, plan: SectionPlan, scenario: Scenario) -> Array:
    """Puts the log's zones in the road's order. One that the log lacks is NaN."""
    ordered = np.full((*values.shape[:2], scenario.highway.tolls), np.nan)
    for index, zone in enumerate(scenario.freeway.zones):
        name = plan.toll_zones[zone.start]
        if name in daily.zones:
            ordered[..., index] = values[..., daily.zones.index(name)]
    return ordered


def _rows_of(densities: Array, readings: Array) -> Any:
    return np.maximum(np.searchsorted(densities, readings, "right") - 1, 0)


def _rising_tolls(densities: Array, readings: Array, tolls: Array) -> Array:
    """Gives one zone's mean toll in each row, with rows pooled wherever the toll would fall."""
    paired = np.isfinite(readings + tolls)
    if not paired.any():
        return np.full(len(densities), np.nan_to_num(known_mean(tolls.ravel(), 0)))
    rows = _rows_of(densities, readings[paired])
    counts = np.bincount(rows)
    seen = np.flatnonzero(counts)
    means = np.bincount(rows, tolls[paired])[seen] / counts[seen]
    rising = isotonic_regression(means, weights=counts[seen]).x
    return np.interp(np.arange(len(densities)), seen, rising)


def learned_table(daily: Daily, plan: SectionPlan, scenario: Scenario) -> DensityTable | None:
    """There is none unless the express lane's density was measured while it was priced."""
    readings = _by_zone(daily.density, daily, plan, scenario)
    tolls = _by_zone(daily.toll, daily, plan, scenario)
    paired = np.isfinite(readings + tolls)
    if not paired.any():
        return None
    low, high = np.percentile(readings[paired], _USUAL_DENSITIES)
    step = max(math.ceil((high - low) / _MOST_ROWS), 1)
    densities = np.append(0, np.arange(math.floor(low) + step, high, step))
    columns = [
        _rising_tolls(densities, readings[..., zone], tolls[..., zone])
        for zone in range(tolls.shape[-1])
    ]
    limits = scenario.site.rules.toll_range
    by_row = np.clip(np.transpose(columns).round(2), *limits).tolist()
    rows = [
        {"density": float(densities[index]), "tolls": row}
        for index, row in enumerate(by_row)
        if not index or row != by_row[index - 1]
    ]
    return DensityTable.model_validate({"name": TABLE_NAME, "rows": rows})


@dataclass(frozen=True)
class TollErrors:
    """Root mean squares in dollars, over the priced quarter hours of the days held out."""

    overall: float
    by_zone: tuple[float | None, ...]

    @classmethod
    def of(cls, forecast: Array, logged: Array) -> "TollErrors":
        squares = ((forecast - logged) ** 2).reshape(-1, logged.shape[-1])
        by_zone = np.sqrt(known_mean(squares, 0)).tolist()
        return cls(
            math.sqrt(known_mean(squares.ravel(), 0)),
            tuple(None if math.isnan(each) else each for each in by_zone),
        )


@dataclass(frozen=True)
class RuleTest:
    """Both rules are learned without the days that they are scored on."""

    schedule: TollErrors  # in the loop: on the modelled road, under the sign's rules
    table: TollErrors  # likewise
    table_on_measured: TollErrors  # given the densities that the detectors measured

    @property
    def table_wins(self) -> bool:
        return self.table.overall < self.schedule.overall

    def finding(self) -> Finding:
        today = "table" if self.table_wins else "schedule"
        return Finding(
            "build.todays_rule",
            "Two versions of today's rule were tested against the tolls on held-out days. On the "
            f"modelled road, the log's mean schedule is within {dollars(self.schedule.overall)} "
            "(RMSE), and a density lookup table learned from the log is within "
            f"{dollars(self.table.overall)}. The {today} is therefore marked as today's rule.",
            today=today,
            schedule_rmse=self.schedule.overall,
            table_rmse=self.table.overall,
        )

    def errors_table(self) -> Table:
        columns = {
            "Schedule": self.schedule,
            "Table": self.table,
            "Table, on measured densities": self.table_on_measured,
        }
        by_zone = zip(*(each.by_zone for each in columns.values()), strict=True)
        rows = [
            [f"Zone {zone}", *(MISSING if each is None else dollars(each) for each in errors)]
            for zone, errors in enumerate(by_zone, 1)
        ]
        rows.append(["All zones", *(dollars(each.overall) for each in columns.values())])
        return ["Error on held-out days (RMSE)", *columns], rows


def _posted(policy: Scenario, plan: SectionPlan, ranks: Any) -> Array:
    """Gives (days, periods, zones). A real day meets the modelled one of its rank by delay."""
    days = even_days(len(ranks))
    by_minute = run_days([policy], days, Save(["toll"], steps_in(1))).saved["toll"][0]
    by_period = by_minute.reshape(len(days), -1, _PERIOD_MINUTES, by_minute.shape[-1]).mean(axis=2)
    return plan.by_row(by_period[ranks, plan.lead_periods :])


def tested(scheduled: Scenario, plan: SectionPlan) -> RuleTest | None:
    """`scheduled` is the first fit, under the mean tolls of the days that it saw."""
    seen = plan.observed
    if seen.held_out is None:
        return None
    table = learned_table(seen.daily.on(seen.fitted.days), plan, scheduled)
    unseen = seen.daily.on(seen.held_out.days)
    logged = _by_zone(unseen.toll, unseen, plan, scheduled)
    readings = _by_zone(unseen.density, unseen, plan, scheduled)
    if table is None or not np.isfinite(logged + readings).any():
        return None
    road = scheduled.freeway
    ranks = (
        MeasuredDelays(plan, unseen, np.diff(road.edges)).by_day(road.v_free).argsort().argsort()
    )
    rows = _rows_of(np.array([row.density for row in table.rows]), readings)
    looked_up = np.array(table.stated_tolls(road.tolls))[rows, np.arange(road.tolls)]
    return RuleTest(
        schedule=TollErrors.of(_posted(scheduled, plan, ranks), logged),
        table=TollErrors.of(_posted(scheduled.under(table), plan, ranks), logged),
        table_on_measured=TollErrors.of(np.where(np.isnan(readings), np.nan, looked_up), logged),
    )


def with_todays_rules(scheduled: Scenario, plan: SectionPlan, test: RuleTest | None) -> Scenario:
    """Names the schedule, adds the table of all the days, and marks the better as today's."""
    policies = [scheduled.to_dict()["controllers"][0] | {"name": SCHEDULE_NAME}]
    table = learned_table(plan.observed.daily, plan, scheduled)
    if table:
        policies.append(table.model_dump(mode="json"))
    today = -1 if test and test.table_wins else 0
    policies[today]["today"] = True
    return scheduled.replace({"controllers": policies})
