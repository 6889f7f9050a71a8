"""The road and its clock, as the numbers that all the runs of a block share."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.freeway.grid import Grid, Indices, peak_steps
from isc_core.freeway.kernel import memory as at
from isc_core.freeway.stretches import stretches_in
from isc_core.model.days import Days, Spans
from isc_core.model.freeway import cells, drivers
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, Freeway, steps_in
from isc_core.model.freeway.sections import ramp_at
from isc_core.model.freeway.travellers import Traveller
from isc_core.model.operations import Operations
from isc_core.scenario.schema import Scenario

OWN_TO_A_RUN = ("demand", *drivers.FIELDS)  # these may differ within a block
_ANYONE = Traveller(share=1)
_ENDLESS = {"capacity": cells.UNBOUNDED, "jam": cells.UNBOUNDED, "wave_speed": 1.0}


def shared_part(road: Freeway) -> Freeway:
    """The travellers may differ too, but not in number. A ramp is shared as its share."""
    own = dict.fromkeys((*OWN_TO_A_RUN, "exempt_share", "barred_share"), 1.0)
    sections = tuple(
        each.copy_with(on_ramp_flow=None, off_ramp_flow=None) if each.has_flows else each
        for each in road.sections
    )
    return road.copy_with(**own, sections=sections, travellers=(_ANYONE,) * len(road.classes))


@dataclass(frozen=True, eq=False)
class RoadTables:
    road: Freeway  # its `shared_part`
    grid: Grid
    zones: int
    steps: int
    in_peak: NDArray[np.bool_]  # by step: is any peak judged?
    stretch_weights: Array  # (stretches, peaks): a slow step's part of each peak
    numbers: Array
    profile_places: Indices  # the numbers that change with the clock; the demand comes first
    profiles: Array  # a row of them for each step of a day
    cell_row: int

    @classmethod
    def of(cls, scenario: Scenario) -> "RoadTables":
        own_to_a_day = {"incidents": (), "variation": None, "chance": None}
        days = scenario.conditions.model_copy(update=own_to_a_day)
        hours = scenario.operations.hours if scenario.operations else None
        return _tables(shared_part(scenario.freeway), days, hours, steps_in(scenario.run.minutes))

    @property
    def rows(self) -> int:
        edges = self.grid.cells + 1 if self.road.zone_reading == "stretch" else 0
        return _edge_row(self.grid, self.cell_row) + edges

    def with_demand_times(self, by_hour: Array) -> "RoadTables":
        profiles = self.profiles.copy()
        profiles[:, 0] *= np.repeat(by_hour, STEPS_PER_HOUR)[: len(profiles)]
        return replace(self, profiles=profiles)

    def refitted(self, scenario: Scenario) -> "RoadTables":
        """With its capacities and its demand, but the same cells, ramps and hours."""
        road, profiles = scenario.freeway, self.profiles.copy()
        hours = np.arange(len(profiles)) / STEPS_PER_HOUR
        profiles[:, 0] = scenario.conditions.demand_factor(hours)
        numbers = _numbers(road, self.grid, self.cell_row)
        return replace(self, road=road, numbers=numbers, profiles=profiles)


@lru_cache(maxsize=8)
def _tables(road: Freeway, days: Days, priced: Spans | None, steps: int) -> RoadTables:
    hours = np.arange(min(steps, 24 * STEPS_PER_HOUR)) / STEPS_PER_HOUR
    grid, peaks = Grid.of(road), peak_steps(days, steps)
    codes = 2 ** np.arange(len(peaks)) @ peaks[:, : len(hours)]
    _, firsts, stretches = np.unique(codes, return_index=True, return_inverse=True)
    profiles = {
        at.ROAD.at(0, "demand_factor"): days.demand_factor(hours),
        at.ROAD.at(0, "in_peak"): codes > 0,
        at.ROAD.at(0, "stretch"): stretches,
        at.ROAD.at(0, "priced"): Operations(hours=priced).is_priced(hours + days.start_hour),
    }
    for index, section in enumerate(road.sections):
        for name in ("on_ramp", "off_ramp"):
            if isinstance(ramp := getattr(section, name), tuple):
                profiles[at.SECTION_SHAPE.at(index, name)] = ramp_at(ramp, hours + days.start_hour)
        if (leaving := profiles.get(at.SECTION_SHAPE.at(index, "off_ramp"))) is not None:
            profiles[at.SECTION_SHAPE.at(index, "off_ramp_odds")] = leaving / (1 - leaving)
    cell_row = at.SECTION.at(road.parts + 1)
    return RoadTables(
        road,
        grid,
        road.tolls,
        steps,
        np.logical_or.reduce(peaks),
        peaks[:, firsts].T / peaks.sum(axis=1),
        _numbers(road, grid, cell_row),
        np.array(list(profiles), np.int64),
        np.column_stack(list(profiles.values())),
        cell_row,
    )


def _edge_row(grid: Grid, cell_row: int) -> int:
    return cell_row + int(at.CELL.at(grid.cells + 1))


def _with_lane_stretches(numbers: Array, road: Freeway, grid: Grid) -> Array:
    """Adds the stretches that the signs read, and tells each zone which are its own."""
    numbers[at.ROAD.at(0, "lane_stretch_place")] = len(numbers)
    records: list[Array] = []
    for index, zone in enumerate(road.zones):
        stretches = stretches_in(grid, zone)
        places = np.interp(stretches, grid.edges, np.arange(grid.cells + 1))
        in_cells = np.minimum(np.floor(places), grid.cells - 1)
        numbers[at.ZONE_SHAPE.at(index, "first_lane_stretch")] = len(records)
        records.extend(np.stack([in_cells, places - in_cells], axis=-1))
        numbers[at.ZONE_SHAPE.at(index, "lane_stretch_stop")] = len(records)
        numbers[at.ZONE_SHAPE.at(index, "stretch_miles")] = stretches[0, 1] - stretches[0, 0]
    return np.append(numbers, records)


def _numbers(road: Freeway, grid: Grid, cell_row: int) -> Array:
    numbers, zones = np.zeros(at.SECTION_SHAPE.at(road.parts + 1)), road.zones

    def put(records: at.Records, index: int, values: dict[str, float], prefix: str = "") -> None:
        for name, value in values.items():
            numbers[records.at(index, prefix + name)] = value

    put(at.ROAD, 0, {"sections": road.parts, "zones": len(zones), "classes": len(road.classes)})
    put(at.ROAD, 0, {"v_free": road.v_free, "standard_speed": road.standard_speed})
    put(at.ROAD, 0, {"edge_row": _edge_row(grid, cell_row)})
    reads_stretches = road.zone_reading == "stretch"
    for index, zone_shape in enumerate(road.zone_shapes):
        put(at.ZONE_SHAPE, index, vars(zone_shape))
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
        mixes = starts or (express_share > 0 and not section.express_lanes)
        ramps = {name: getattr(section, name) for name in ("on_ramp", "off_ramp")}
        shape = {name: ramp for name, ramp in ramps.items() if not isinstance(ramp, tuple)} | {
            "first_cell": cell,
            "cells": count,
            "first_cell_row": cell_row + at.CELL.at(cell),
            "last_cell_row": cell_row + at.CELL.at(cell + count - 1),
            "zone": own,
            "entered_zone": own if starts else at.OUTSIDE,
            "junction": 2 * mixes + bool(section.on_ramp),
            "per_express_cell": (not reads_stretches) / (count * max(section.express_lanes, 1)),
            "per_densest_cell": (road.zone_reading == "cell") / max(section.express_lanes, 1),
            "cell_miles_a_lane": miles[cell] / max(section.express_lanes, 1),
            "friction": road.friction_in(section),
            "hindered_cells": count * bool(section.express_lanes and road.friction_in(section)),
            "ramp_capacity": section.ramp_lanes * road.general_capacity,
            "ramp_priority": section.ramp_lanes / (section.general_lanes + section.ramp_lanes),
            "express_priority": express_share,
        }
        odds = shape.get("off_ramp", 0) / (1 - shape.get("off_ramp", 0))
        put(at.SECTION_SHAPE, index, shape | {"off_ramp_odds": odds})
        express_share = section.express_lanes / (section.general_lanes + section.express_lanes)
    for group in GROUPS:
        put(at.SECTION_SHAPE, road.parts, _ENDLESS | {"inner_cells": 1}, f"{group}_")
    beyond = {"first_cell_row": cell_row + at.CELL.at(grid.cells), "entered_zone": at.OUTSIDE}
    put(at.SECTION_SHAPE, road.parts, beyond)
    return _with_lane_stretches(numbers, road, grid) if reads_stretches else numbers
