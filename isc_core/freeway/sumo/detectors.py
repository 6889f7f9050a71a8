"""Counts vehicles in SUMO, cell by cell. Its own mean speeds are far too high in a queue."""

from typing import Any

import numpy as np

from isc_core.engine.driver import Array
from isc_core.freeway.sumo.network import METRES_A_MILE, Network, operating_speed
from isc_core.model.freeway.cells import SLOWEST_SPEED
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, STEPS_PER_MINUTE

_FEW_VEHICLES = 3


class Detectors:
    """Arrays are (groups, cells). Read it each step: no vehicle crosses a cell in less."""

    def __init__(self, sumo: Any, network: Network) -> None:
        self._sumo, road = sumo, network.road
        grid = network.grid
        self.firsts, self.section_of = grid.firsts, grid.section_of
        self.cell_miles, self.lanes = grid.miles, grid.lanes
        self._fastest = operating_speed(road)
        self._shape = len(GROUPS), self.firsts[-1]
        places = [
            (np.ravel_multi_index((number, self.firsts[section] + cell), self._shape), edge)
            for number, group in enumerate(GROUPS)
            for section, cells in enumerate(network.cells[group])
            for cell, edges in enumerate(cells)
            for edge in edges
        ]
        self._places, self._edges = (
            np.array([place for place, _ in places]),
            [edge for _, edge in places],
        )
        self._entries = {
            (number, section): cells[0]
            for number, group in enumerate(GROUPS)
            for section, cells in enumerate(network.cells[group])
            if cells
        }
        self._seen: dict[tuple[int, int], set[str]] = {key: set() for key in self._entries}
        # Counts times this give each section's express density.
        self._per_mile = np.zeros((road.parts, len(self._edges)))
        for section in range(road.parts):
            own = [network.edges[each] for each in network.along("express", section)[1:]]
            for edge in own:
                lane_miles = edge.lanes * sum(each.metres for each in own) / METRES_A_MILE
                self._per_mile[section, self._edges.index(edge.id)] = 1 / lane_miles
        self.vehicles = np.zeros(self._shape)
        self.express_density = np.zeros(road.parts)  # past the mouth, where a queue ends
        self.miles = np.zeros(
            self._shape
        )  # driven in the last step, as vehicles that left × length
        self.entered: dict[tuple[int, int], set[str]] = {}  # by group and section, likewise

    def read(self) -> None:
        edge = self._sumo.edge
        counts = list(map(edge.getLastStepVehicleNumber, self._edges))
        vehicles = np.bincount(self._places, counts, self.vehicles.size).reshape(self._shape)
        inflow = np.zeros((len(GROUPS), len(self.firsts) - 1))
        for key, edges in self._entries.items():
            present = {name for each in edges for name in edge.getLastStepVehicleIDs(each)}
            self.entered[key], self._seen[key] = present - self._seen[key], present
            inflow[key] = len(self.entered[key])
        stored = np.cumsum(vehicles - self.vehicles, axis=1)
        before = np.pad(stored, ((0, 0), (1, 0)))[:, self.firsts[self.section_of]]
        self.miles = (inflow[:, self.section_of] - (stored - before)) * self.cell_miles
        self.vehicles, self.express_density = vehicles, self._per_mile @ counts

    def speeds(self, miles: Array, vehicle_steps: Array, steps: int = STEPS_PER_MINUTE) -> Array:
        """From sums of `miles` and of `vehicles` over so many steps.

        Miles are counted as vehicles leave a cell. That says little of a few, which drive freely.
        """
        driven = np.maximum(STEPS_PER_HOUR * miles / np.maximum(vehicle_steps, 1), SLOWEST_SPEED)
        return np.where(vehicle_steps > _FEW_VEHICLES * steps, driven, self._fastest)
