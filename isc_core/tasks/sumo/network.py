"""A freeway as SUMO's edges: one for each cell and lane group, and one for each ramp."""

import math
from dataclasses import dataclass

from isc_core.freeway.grid import Grid
from isc_core.model.freeway.cells import QUEUED_ABOVE
from isc_core.model.freeway.road import GROUPS, Freeway
from isc_core.model.freeway.sections import busiest
from isc_core.scenario.schema import Scenario

METRES_A_MILE = 1609.344
METRES_A_SECOND_AT_ONE_MPH = METRES_A_MILE / 3600
_RAMP_METRES = 300.0
_INCIDENT_METRES = 40.0  # SUMO cuts a capacity only by a speed limit, so that stretch is short
_MOUTH_METRES, _THROAT_METRES = 30.0, 100.0
_LANE_METRES = 3.2


@dataclass(frozen=True)
class Edge:
    id: str
    start: str  # junctions
    end: str
    metres: float
    lanes: int
    capacity: float  # veh/h/lane
    shape: tuple[tuple[float, float], tuple[float, float]]
    name: str = ""
    is_junction: bool = False  # a mouth or a throat
    can_jam: bool = True


def operating_speed(road: Freeway) -> float:
    """In mph. SUMO's traffic keeps one speed until it queues: the model's mean up to capacity."""
    return road.v_free - (road.v_free - road.v_capacity) * (1 - road.breakpoint) / 2


def queue_density(road: Freeway, capacity: float) -> float:
    """In veh/mi/lane: of the sparsest queue that the scenario has, which is where SUMO's begin."""
    critical = capacity / road.v_capacity
    discharging = critical + road.capacity_drop * (road.jam_density - critical)
    return max(discharging, QUEUED_ABOVE * critical)


class Network:
    """`cells[group][section]` lists each cell's edges: its own, and any junction's or incident's.

    A junction is two short edges that take vehicles as fast as they come, so that one who crosses
    holds nobody up. The throat jams when more come than the section passes, and then discharges
    at the lower rate. SUMO holds a queue back from a jammed edge, which would soon clear the
    throat, so a mouth that never jams keeps it full.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.road = road = scenario.freeway
        self.grid = Grid.of(road)
        self.edges: dict[str, Edge] = {}
        self.cells: dict[str, list[list[list[str]]]] = {group: [] for group in GROUPS}
        self.on_ramps: dict[int, str] = {}
        self.off_ramps: dict[int, str] = {}
        blocked = {(each.segment - 1, each.lanes) for each in scenario.conditions.incidents}
        for index, section in enumerate(road.sections):
            for group in GROUPS:
                has_lanes = section.lanes(group) > 0
                self.cells[group].append(
                    self._lay(index, group, (index, group) in blocked) if has_lanes else []
                )
            self._lay_ramps(index)

    def _lay(self, index: int, group: str, has_incident: bool) -> list[list[str]]:
        road, section = self.road, self.road.sections[index]
        first, stop = self.grid.firsts[index : index + 2].tolist()
        count, lanes = stop - first, section.lanes(group)
        whole = float(self.grid.miles[first]) * METRES_A_MILE
        lengths = [{"": whole} for _ in range(count)]
        if index:
            mouth, throat = min(_MOUTH_METRES, whole / 5), min(_THROAT_METRES, whole / 3)
            lengths[0] = {"_mouth": mouth, "_throat": throat, "": whole}
        # A full express lane turns drivers away, and so does not break down at its entrance.
        is_entrance = group == "express" and any(zone.start == index for zone in road.zones)
        if has_incident:
            lengths[-1]["_incident"] = min(_INCIDENT_METRES, whole / 3)
        for pieces in lengths:
            pieces[""] -= sum(pieces.values()) - whole
        x, start, cells = road.edges[index] * METRES_A_MILE, f"j{index}", []
        y = 0.0 if group == "general" else _LANE_METRES * (lanes + 0.5)
        for cell, pieces in enumerate(lengths):
            cells.append([f"{group}_{index + 1}_{cell + 1}{piece}" for piece in pieces])
            for name, (piece, metres) in zip(cells[-1], pieces.items(), strict=True):
                is_last = cell == count - 1 and name == cells[-1][-1]
                end = f"j{index + 1}" if is_last else f"after_{name}"
                capacity, shape = road.capacity(section, group), ((x, y), (x + metres, y))
                self.edges[name] = Edge(
                    name,
                    start,
                    end,
                    metres,
                    lanes,
                    capacity,
                    shape,
                    section.name or "",
                    is_junction=piece in ("_mouth", "_throat"),
                    can_jam=piece != "_mouth" and not (piece == "_throat" and is_entrance),
                )
                x, start = x + metres, end
        return cells

    def _lay_ramps(self, index: int) -> None:
        road, section = self.road, self.road.sections[index]
        start, end = (road.edges[index + more] * METRES_A_MILE for more in (0, 1))
        y = -_LANE_METRES * section.general_lanes
        if busiest(section.on_ramp):
            name = self.on_ramps[index] = f"on_{index + 1}"
            ends, shape = (
                (f"before_{name}", f"j{index}"),
                ((start - _RAMP_METRES, y - 40), (start, y)),
            )
            lanes, capacity = section.ramp_lanes, road.general_capacity
            self.edges[name] = Edge(name, *ends, _RAMP_METRES, lanes, capacity, shape)
        if busiest(section.off_ramp):  # as wide as the road: the model's never fills
            name = self.off_ramps[index] = f"off_{index + 1}"
            ends, shape = (
                (f"j{index + 1}", f"after_{name}"),
                ((end, y), (end + _RAMP_METRES, y - 40)),
            )
            lanes, capacity = section.general_lanes, road.capacity(section, "general")
            self.edges[name] = Edge(name, *ends, _RAMP_METRES, lanes, capacity, shape)

    def most_moving(self, name: str) -> float:
        """More than this on an edge are waiting to enter an express lane, and do not slow it."""
        edge = self.edges[name]
        if edge.can_jam or not name.startswith("express"):
            return math.inf
        hours = edge.metres / METRES_A_MILE / operating_speed(self.road)
        return math.ceil(edge.capacity * edge.lanes * hours)

    def along(self, group: str, section: int) -> list[str]:
        return [edge for cell in self.cells[group][section] for edge in cell]

    def onward(self, group: str, section: int) -> list[str]:
        """From a section's start to the road's end, leaving the express lane when its zone ends."""
        stop = next((zone.stop for zone in self.road.zones if section in zone), section)
        return [
            edge
            for index in range(section, self.road.parts)
            for edge in self.along(group if index < stop else "general", index)
        ]

    def routes(self) -> dict[str, list[str]]:
        """Those that vehicles start on, and those that they change to in a section's last cell."""
        road, starts = self.road, {zone.start for zone in self.road.zones}
        routes = {
            f"from_{group}": self.onward(group, 0) for group in GROUPS if self.cells[group][0]
        }
        routes |= {
            f"from_{ramp}": [ramp, *self.onward("general", n)] for n, ramp in self.on_ramps.items()
        }
        for index in range(road.parts - 1):
            for group in (each for each in GROUPS if self.cells[each][index]):
                if index + 1 in starts:
                    edges = self.cells[group][index][-1] + self.onward("express", index + 1)
                    routes[f"{group}_{index + 1}_to_express"] = edges
            if index in self.off_ramps:
                routes[f"general_{index + 1}_to_off"] = [
                    *self.cells["general"][index][-1],
                    self.off_ramps[index],
                ]
        return routes
