"""Counts vehicles in SUMO, cell by cell. Its own mean speeds are far too high in a queue."""

from functools import lru_cache
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.grid import Grid
from isc_core.freeway.stretches import cell_weights
from isc_core.model.freeway.cells import SLOWEST_SPEED
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, STEPS_PER_MINUTE, Freeway
from isc_core.tasks.sumo.network import METRES_A_MILE, Network, operating_speed

_FEW_VEHICLES = 3


def cells_of_zones(road: Freeway) -> Array:
    """(zones, cells): 1 where the cell is the zone's."""
    sections = Grid.of(road).section_of
    return np.array([np.isin(sections, zone) for zone in road.zones], float).reshape(-1, road.cells)


def zone_densities(road: Freeway, densities: Array) -> Array:
    """Gives each sign's reading, from the detectors' `express_density` as (steps, cells)."""
    if road.zone_reading == "stretch":
        # The model knows bunches only by the minute, so SUMO's are read no more finely.
        minutes = np.array_split(densities, max(len(densities) // STEPS_PER_MINUTE, 1))
        means = np.array([each.mean(axis=0) for each in minutes])
        return np.array([(means @ each.T).max(axis=1).mean() for each in _stretches(road)])
    if road.zone_reading == "cell":
        # The densest cell is found after the mean: in any one step, some cell has a platoon.
        densities = densities.mean(axis=0, keepdims=True)
    return (cells_of_zones(road) * densities[:, None]).max(axis=-1).mean(axis=0)


@lru_cache(maxsize=1)
def _stretches(road: Freeway) -> list[Array]:
    return [cell_weights(Grid.of(road), zone) for zone in road.zones]


def counted_speeds(
    road: Freeway, miles: Array, vehicle_steps: Array, steps: int = STEPS_PER_MINUTE
) -> Array:
    """From sums of the detectors' `miles` and `vehicles` over so many steps.

    Miles are counted at a cell's ends. That says little of a few vehicles, which drive freely.
    """
    driven = np.maximum(STEPS_PER_HOUR * miles / np.maximum(vehicle_steps, 1), SLOWEST_SPEED)
    return np.where(vehicle_steps > _FEW_VEHICLES * steps, driven, operating_speed(road))


class Detectors:
    """Arrays are (groups, cells). Read it each step: no vehicle crosses a cell in less."""

    def __init__(self, sumo: Any, network: Network) -> None:
        self._sumo, road = sumo, network.road
        grid = network.grid
        self.firsts, self.section_of = grid.firsts, grid.section_of
        self.cell_miles = grid.miles
        self._shape = len(GROUPS), self.firsts[-1]
        places = [
            (np.ravel_multi_index((number, self.firsts[section] + cell), self._shape), edge)
            for number, group in enumerate(GROUPS)
            for section, cells in enumerate(network.cells[group])
            for cell, edges in enumerate(cells)
            for edge in edges
        ]
        self._places = np.array([place for place, _ in places])
        self._edges = [edge for _, edge in places]
        self._most_moving = np.array([network.most_moving(edge) for edge in self._edges])
        self._entries = {
            (number, section): cells[0]
            for number, group in enumerate(GROUPS)
            for section, cells in enumerate(network.cells[group])
            if cells
        }
        self._seen: dict[tuple[int, int], set[str]] = {key: set() for key in self._entries}
        # Counts times this give each express cell's density, or its section's, as a sign reads it.
        self._per_mile = np.zeros((road.cells, len(self._edges)))
        for section, cells in enumerate(network.cells["express"]):
            for cell, edges in enumerate(cells, self.firsts[section]):
                by_section = road.zone_reading == "section"
                read = network.along("express", section) if by_section else edges
                own = [edge for each in read if not (edge := network.edges[each]).is_junction]
                lane_miles = sum(each.lanes * each.metres for each in own) / METRES_A_MILE
                self._per_mile[cell, [self._edges.index(each.id) for each in own]] = 1 / lane_miles
        self.present, self.vehicles = np.zeros((2, *self._shape))  # with and without those who wait
        self.express_density = np.zeros(road.cells)  # past the junction, where a queue ends
        self.miles = np.zeros(self._shape)  # in the last step: half a cell on entering or leaving
        self.entered: dict[tuple[int, int], set[str]] = {}  # by group and section, likewise

    def read(self) -> None:
        edge = self._sumo.edge
        counts = list(map(edge.getLastStepVehicleNumber, self._edges))
        before = self.present
        self.present, self.vehicles = (
            np.bincount(self._places, each, before.size).reshape(self._shape)
            for each in (counts, np.minimum(counts, self._most_moving))
        )
        inflow = np.zeros((len(GROUPS), len(self.firsts) - 1))
        for key, edges in self._entries.items():
            present = {name for each in edges for name in edge.getLastStepVehicleIDs(each)}
            self.entered[key], self._seen[key] = present - self._seen[key], present
            inflow[key] = len(self.entered[key])
        gained = self.present - before
        upstream = np.cumsum(gained, axis=1) - gained
        entering = (inflow + upstream[:, self.firsts[:-1]])[:, self.section_of] - upstream
        self.miles = (entering - gained / 2) * self.cell_miles
        self.express_density = self._per_mile @ counts
