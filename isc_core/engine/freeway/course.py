"""The road and its clock, as the numbers that all the lanes of a block share."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from isc_core.engine.driver import Array
from isc_core.engine.freeway import memory as at
from isc_core.engine.freeway.driver import Indices
from isc_core.model.days import CLOCK_SLACK, Days
from isc_core.model.freeway import cells, drivers
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, STEPS_PER_MINUTE, Freeway
from isc_core.model.freeway.sections import ramp_at
from isc_core.scenario.schema import Scenario

_BY_LANE = dict.fromkeys(("demand", *drivers.FIELDS), 1.0)
_ENDLESS = {"capacity": cells.UNBOUNDED, "jam": cells.UNBOUNDED, "wave_speed": 1.0}


def steps_in(minutes: float) -> int:
    return max(round(minutes * STEPS_PER_MINUTE), 1)


@dataclass(frozen=True, eq=False)
class Course:
    road: Freeway  # without its demand and drivers, which may differ by lane
    zones: int
    steps: int
    peak_steps: int
    numbers: Array
    profile_places: Indices
    profiles: Array
    cell_miles: Array
    cell_row: int

    @property
    def rows(self) -> int:
        return self.cell_row + int(at.CELL.at(len(self.cell_miles) + 1))

    def cell_rows(self, name: str) -> Indices:
        return self.cell_row + at.CELL.at(np.arange(len(self.cell_miles)), name)

    def retuned(self, road: Freeway, days: Days) -> "Course":
        """With other capacities and another demand, but the same cells and ramps: for a fit."""
        profiles = self.profiles.copy()
        profiles[:, 0] = days.demand_factor(np.arange(len(profiles)) / STEPS_PER_HOUR)
        return replace(self, road=road, numbers=_numbers(road, self.cell_row), profiles=profiles)


def course_of(scenario: Scenario) -> Course:
    days = scenario.conditions.model_copy(update={"incidents": (), "variation": None})
    return _course(
        scenario.freeway.model_copy(update=_BY_LANE), days, steps_in(scenario.run.minutes)
    )


@lru_cache(maxsize=8)
def _course(road: Freeway, days: Days, steps: int) -> Course:
    hours = np.arange(min(steps, 24 * STEPS_PER_HOUR)) / STEPS_PER_HOUR
    in_peak = np.zeros_like(hours)
    for start, length in days.judged((steps - 1) / STEPS_PER_HOUR + 2 * CLOCK_SLACK):
        in_peak[(hours + CLOCK_SLACK - start) % 24 < length] = 1.0
    if not in_peak.any():  # a peak may be shorter than a step
        in_peak[:] = 1.0
    profiles = {
        at.ROAD.at(0, "demand_factor"): days.demand_factor(hours),
        at.ROAD.at(0, "in_peak"): in_peak,
    }
    for index, section in enumerate(road.sections):
        for name in ("on_ramp", "off_ramp"):
            if isinstance(ramp := getattr(section, name), tuple):
                profiles[at.SECTION_SHAPE.at(index, name)] = ramp_at(ramp, hours + days.start_hour)
    counts = [road.cells_in(section) for section in road.sections]
    cell_row = at.SECTION.at(road.parts + 1)
    return Course(
        road,
        road.tolls,
        steps,
        int(np.resize(in_peak, steps).sum()),
        _numbers(road, cell_row),
        np.array(list(profiles), np.int64),
        np.column_stack(list(profiles.values())),
        np.repeat([s.length / n for s, n in zip(road.sections, counts, strict=True)], counts),
        cell_row,
    )


def _numbers(road: Freeway, cell_row: int) -> Array:
    numbers, zones = np.zeros(at.SECTION_SHAPE.at(road.parts + 1)), road.zones

    def put(records: at.Records, index: int, values: dict[str, float], prefix: str = "") -> None:
        for name, value in values.items():
            numbers[records.at(index, prefix + name)] = value

    put(at.ROAD, 0, {"sections": road.parts, "zones": len(zones), "v_free": road.v_free})
    for index, zone in enumerate(zones):
        first, miles = road.sections[zone.start], sum(road.sections[i].length for i in zone)
        shape = {"miles": miles, "lane_ratio": first.general_lanes / first.express_lanes}
        put(at.ZONE_SHAPE, index, shape)
    cell, express_share = 0, 0.0
    for index, section in enumerate(road.sections):
        count = road.cells_in(section)
        for group in GROUPS:
            lanes = getattr(section, f"{group}_lanes")
            shape = cells.lane_group(
                road, road.capacity(section, group), lanes, section.length / count
            )
            put(
                at.SECTION_SHAPE,
                index,
                shape | {"inner_cells": count - 1 if lanes else 0},
                f"{group}_",
            )
        own = next((number for number, zone in enumerate(zones) if index in zone), at.OUTSIDE)
        starts = own != at.OUTSIDE and zones[own].start == index
        ramps = {name: getattr(section, name) for name in ("on_ramp", "off_ramp")}
        shape = {name: ramp for name, ramp in ramps.items() if not isinstance(ramp, tuple)} | {
            "first_cell_row": cell_row + at.CELL.at(cell),
            "last_cell_row": cell_row + at.CELL.at(cell + count - 1),
            "zone": own,
            "entered_zone": own if starts else at.OUTSIDE,
            "mixes": starts or (express_share > 0 and not section.express_lanes),
            "per_express_cell": 1 / (count * max(section.express_lanes, 1)),
            "ramp_capacity": section.ramp_lanes * road.general_capacity,
            "ramp_priority": section.ramp_lanes / (section.general_lanes + section.ramp_lanes),
            "express_priority": express_share,
        }
        put(at.SECTION_SHAPE, index, shape)
        cell += count
        express_share = section.express_lanes / (section.general_lanes + section.express_lanes)
    for group in GROUPS:
        put(at.SECTION_SHAPE, road.parts, _ENDLESS | {"inner_cells": 1}, f"{group}_")
    beyond = {"first_cell_row": cell_row + at.CELL.at(cell), "entered_zone": at.OUTSIDE}
    put(at.SECTION_SHAPE, road.parts, beyond)
    return numbers
