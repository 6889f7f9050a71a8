"""What a detector in each section would report of a run."""

from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Runs, Save, run_days
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, Freeway, steps_in
from isc_core.scenario.schema import Scenario
from isc_core.spreadsheet import to_csv
from isc_core.wording import clock

_CSV_MINUTES = 15
_NO_TRAFFIC = 1e-9 / STEPS_PER_HOUR  # vehicle-hours


@dataclass(frozen=True)
class Stations:
    """Of one policy, as (days, periods, groups, sections)."""

    flow: Array  # veh/h, over the group's lanes
    speed: Array  # mph; the free-flow speed where nobody drove

    @staticmethod
    def to_save(period_minutes: float) -> Save:
        return Save(["vehicle_miles", "vehicle_hours"], steps_in(period_minutes))

    @classmethod
    def of(cls, road: Freeway, runs: Runs, period_minutes: float) -> "Stations":
        miles, hours = (
            np.diff(runs.saved[name][0], axis=1, prepend=0.0)
            for name in ("vehicle_miles", "vehicle_hours")
        )
        ends = np.minimum(steps_in(period_minutes) * np.arange(miles.shape[1] + 1), runs.steps)
        period_hours = np.diff(ends)[:, None, None] / STEPS_PER_HOUR  # the last may be short
        return cls(
            miles / (period_hours * np.diff(road.edges)),
            np.where(hours > _NO_TRAFFIC, miles / np.maximum(hours, _NO_TRAFFIC), road.v_free),
        )


def station_rows(scenario: Scenario) -> list[list[object]]:
    """Means over the days, by policy, quarter hour, section and lane group."""
    road, days = scenario.freeway, even_days(scenario.run.starts)
    rows: list[list[object]] = []
    for policy in range(len(scenario.controllers)):
        runs = run_days([scenario.alone(policy)], days, Stations.to_save(_CSV_MINUTES))
        seen = Stations.of(road, runs, _CSV_MINUTES)
        flows, speeds = seen.flow.mean(axis=0), seen.speed.mean(axis=0)
        rows += [
            [
                policy + 1,
                clock(scenario.conditions.start_hour + period * _CSV_MINUTES / 60),
                place + 1,
                name,
                *(round(float(each[period, group, place]), 3) for each in (flows, speeds)),
            ]
            for period in range(len(flows))
            for place, section in enumerate(road.sections)
            for group, name in enumerate(GROUPS)
            if section.lanes(name)
        ]
    return rows


def stations_csv(rows: list[list[object]]) -> str:
    return to_csv(["policy", "time", "section", "group", "flow", "speed"], rows, {"speed": "mph"})
