"""The road and its clock, as the numbers that all the runs of a block share."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from isc_core.engine.driver import Array
from isc_core.freeway.grid import Grid, Indices, peak_steps
from isc_core.freeway.kernel import memory as at
from isc_core.model.days import Days
from isc_core.model.freeway import cells, drivers
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, Freeway, steps_in
from isc_core.model.freeway.sections import ramp_at
from isc_core.scenario.schema import Scenario

OWN_TO_A_RUN = ("demand", *drivers.FIELDS)  # these may differ within a block
_ENDLESS = {"capacity": cells.UNBOUNDED, "jam": cells.UNBOUNDED, "wave_speed": 1.0}


def shared_part(road: Freeway) -> Freeway:
    return road.model_copy(update=dict.fromkeys(OWN_TO_A_RUN, 1.0))


@dataclass(frozen=True, eq=False)
class RoadTables:
    road: Freeway  # its `shared_part`
    grid: Grid
    zones: int
    steps: int
    peak_steps: int
    numbers: Array
    profile_places: Indices  # the numbers that change with the clock; the demand comes first
    profiles: Array  # a row of them for each step of a day
    cell_row: int

    @classmethod
    def of(cls, scenario: Scenario) -> "RoadTables":
        days = scenario.conditions.model_copy(update={"incidents": (), "variation": None})
        return _tables(shared_part(scenario.freeway), days, steps_in(scenario.run.minutes))

    @property
    def rows(self) -> int:
        return self.cell_row + int(at.CELL.at(self.grid.cells + 1))

    def refitted(self, scenario: Scenario) -> "RoadTables":
        """With its capacities and its demand, but the same cells, ramps and hours."""
        road, profiles = scenario.freeway, self.profiles.copy()
        hours = np.arange(len(profiles)) / STEPS_PER_HOUR
        profiles[:, 0] = scenario.conditions.demand_factor(hours)
        numbers = _numbers(road, self.grid, self.cell_row)
        return replace(self, road=road, numbers=numbers, profiles=profiles)


@lru_cache(maxsize=8)
def _tables(road: Freeway, days: Days, steps: int) -> RoadTables:
    hours = np.arange(min(steps, 24 * STEPS_PER_HOUR)) / STEPS_PER_HOUR
    grid, in_peak = Grid.of(road), peak_steps(days, steps)
    profiles = {
        at.ROAD.at(0, "demand_factor"): days.demand_factor(hours),
        at.ROAD.at(0, "in_peak"): in_peak[: len(hours)],
    }
    for index, section in enumerate(road.sections):
        for name in ("on_ramp", "off_ramp"):
            if isinstance(ramp := getattr(section, name), tuple):
                profiles[at.SECTION_SHAPE.at(index, name)] = ramp_at(ramp, hours + days.start_hour)
    cell_row = at.SECTION.at(road.parts + 1)
    return RoadTables(
        road,
        grid,
        road.tolls,
        steps,
        int(in_peak.sum()),
        _numbers(road, grid, cell_row),
        np.array(list(profiles), np.int64),
        np.column_stack(list(profiles.values())),
        cell_row,
    )


def _numbers(road: Freeway, grid: Grid, cell_row: int) -> Array:
    numbers, zones = np.zeros(at.SECTION_SHAPE.at(road.parts + 1)), road.zones

    def put(records: at.Records, index: int, values: dict[str, float], prefix: str = "") -> None:
        for name, value in values.items():
            numbers[records.at(index, prefix + name)] = value

    put(at.ROAD, 0, {"sections": road.parts, "zones": len(zones), "v_free": road.v_free})
    for index, zone in enumerate(zones):
        put(at.ZONE_SHAPE, index, vars(road.zone_shape(zone)))
    firsts, miles, express_share = grid.firsts.tolist(), grid.miles.tolist(), 0.0
    for index, section in enumerate(road.sections):
        cell, count = firsts[index], firsts[index + 1] - firsts[index]
        for group in GROUPS:
            lanes = section.lanes(group)
            shape = cells.lane_group(road, road.capacity(section, group), lanes, miles[cell])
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
        express_share = section.express_lanes / (section.general_lanes + section.express_lanes)
    for group in GROUPS:
        put(at.SECTION_SHAPE, road.parts, _ENDLESS | {"inner_cells": 1}, f"{group}_")
    beyond = {"first_cell_row": cell_row + at.CELL.at(grid.cells), "entered_zone": at.OUTSIDE}
    put(at.SECTION_SHAPE, road.parts, beyond)
    return numbers
