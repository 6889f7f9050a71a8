"""Writes the search for each zone's densest stretch, whose result holds until the next search."""

from typing import Any

from isc_core.engine.simd.program import Numbers, Program, Rows
from isc_core.freeway.kernel import memory as at
from isc_core.model.maths import Value, maximum


class DensestStretch:
    """A running total along the express lane gives any stretch's vehicles by one subtraction."""

    def __init__(self, program: Program, rows: Rows, numbers: Numbers) -> None:
        self._program = program
        self._rows = rows
        self._numbers = numbers
        self._totals = rows.page(at.ROAD.whole(numbers, 0, "edge_row"), 1)
        self._stretches = numbers.page(at.ROAD.whole(numbers, 0, "lane_stretch_place"), 1)

    def write(self) -> None:
        program = self._program
        with program.if_positive(at.ROAD.whole(self._numbers, 0, "lane_stretch_place")):
            running = at.variables(program, "vehicles")
            with program.count(0, at.ROAD.whole(self._numbers, 0, "sections")) as section:
                self._add_up(section, running)
            with program.count(0, at.ROAD.whole(self._numbers, 0, "zones")) as zone:
                self._search(zone)

    def _add_up(self, section: Any, running: Any) -> None:
        def whole(name: str) -> Any:
            return at.SECTION_SHAPE.whole(self._numbers, section, name)

        miles_a_lane = at.SECTION_SHAPE.read(self._numbers, section).cell_miles_a_lane
        cells = self._rows.page(whole("first_cell_row"), 1)
        edges = self._totals.page(whole("first_cell"), 1)
        with self._program.count(0, whole("cells")) as index:
            at.add(running, vehicles=at.CELL.read(cells, index).express_rho * miles_a_lane)
            edges.page(index, 1)[1] = running.vehicles

    def _search(self, zone: Any) -> None:
        first = at.ZONE_SHAPE.whole(self._numbers, zone, "first_lane_stretch")
        stop = at.ZONE_SHAPE.whole(self._numbers, zone, "lane_stretch_stop")
        most = at.variables(self._program, "vehicles")
        with self._program.count(first, stop) as index:
            vehicles = self._total_at(index, "end") - self._total_at(index, "start")
            most.vehicles = maximum(most.vehicles, vehicles)
        miles = at.ZONE_SHAPE.read(self._numbers, zone).stretch_miles
        at.ZONE.read(self._rows, zone).densest_stretch = most.vehicles / miles

    def _total_at(self, stretch: Any, end: str) -> Value:
        edges = self._totals.page(at.LANE_STRETCH.whole(self._stretches, stretch, f"{end}_cell"), 1)
        part = getattr(at.LANE_STRETCH.read(self._stretches, stretch), f"{end}_part")
        return edges[0] + part * (edges[1] - edges[0])
