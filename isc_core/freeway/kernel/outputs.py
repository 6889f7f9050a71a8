"""What a caller may ask of a run, by name, and where in the memory each lies."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from isc_core.freeway.grid import Indices
from isc_core.freeway.kernel import memory as at
from isc_core.freeway.kernel.road_tables import RoadTables
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR

_STEP_HOURS = 1 / STEPS_PER_HOUR


@dataclass(frozen=True, eq=False)
class Output:
    records: at.Records
    row: str  # one with "{group}" gives an axis of lane groups, ahead of the records' own
    scale: float = 1.0

    def rows(self, tables: RoadTables) -> Indices:
        """In the output's own shape."""
        sizes = tables.zones, len(tables.road.classes), len(tables.stretch_weights)
        return self._rows(*sizes, tables.road.parts, tables.grid.cells, tables.cell_row)

    @lru_cache(maxsize=512)  # noqa: B019  (the outputs are constants)
    def _rows(
        self, zones: int, classes: int, stretches: int, sections: int, cells: int, cell_row: int
    ) -> Indices:
        start, index = 0, np.array(0)
        if self.records is at.ZONE:
            index = np.arange(zones)
        elif self.records is at.CLASS:
            index = np.arange(classes)
        elif self.records is at.SLOW:
            index = at.MAX_STRETCHES * np.arange(zones)[:, None] + np.arange(stretches)
        elif self.records is at.SECTION:
            index = np.arange(sections)
        elif self.records is at.CELL:
            start, index = cell_row, np.arange(cells)
        if "{group}" in self.row:
            names = (self.row.format(group=group) for group in GROUPS)
            return start + np.array([self.records.at(index, name) for name in names])
        return start + self.records.at(index, self.row)


# Totals count from the run's start; the others are as they stand at that moment.
OUTPUTS = {
    # One for the road.
    "arrived": Output(at.DAY, "arrived_sum", _STEP_HOURS),  # vehicles, in total
    "left": Output(at.DAY, "left_sum", _STEP_HOURS),
    "waiting_hours": Output(at.DAY, "waiting_sum", _STEP_HOURS),  # in total, off the road
    "waiting": Output(at.DAY, "waiting"),  # vehicles, as the last step began
    "at_entrance": Output(at.DAY, "at_entrance"),
    "most_at_entrance": Output(at.DAY, "most_at_entrance"),
    "general_hours": Output(at.DAY, "general_hours"),  # to drive the whole road
    "queue": Output(at.DAY, "queue"),  # miles
    "longest_queue": Output(at.DAY, "longest_queue"),
    "queue_head": Output(at.DAY, "queue_head"),
    # By zone.
    "toll": Output(at.ZONE, "toll"),
    "express_speed": Output(at.ZONE, "speed"),
    "saved_hours": Output(at.ZONE, "saved_hours"),  # by one who takes the express lane
    "revenue": Output(at.ZONE, "revenue_sum", _STEP_HOURS),
    "entries": Output(at.ZONE, "inflow_sum", _STEP_HOURS),  # vehicles into the express lane
    "entries_saved_hours": Output(at.ZONE, "saved_sum", _STEP_HOURS),
    "slow_steps": Output(at.ZONE, "slow_steps"),  # under the standard's speed, at any hour
    "slow_steps_by_stretch": Output(at.SLOW, "steps"),
    "peak_express_miles": Output(at.ZONE, "peak_mile_sum", _STEP_HOURS),
    "transactions": Output(at.ZONE, "transaction_sum", _STEP_HOURS),
    "carpools_only_hours": Output(at.ZONE, "carpools_only_steps", _STEP_HOURS),
    "highest_toll": Output(at.ZONE, "highest_toll"),
    "largest_jump": Output(at.ZONE, "largest_jump"),
    "total_jump": Output(at.ZONE, "jump_sum"),
    # What the sign's detectors read, each added up over the steps.
    "sensed_density": Output(at.ZONE, "rho_sum"),
    "sensed_speed": Output(at.ZONE, "speed_sum"),
    "sensed_revenue": Output(at.ZONE, "revenue_sum"),
    "sensed_vehicle_hours": Output(at.ZONE, "vehicle_hours_sum"),
    # By class, up to the last choice.
    "passages": Output(at.CLASS, "passage_sum", _STEP_HOURS),
    "paid": Output(at.CLASS, "paid_sum", _STEP_HOURS),
    "gained_hours": Output(at.CLASS, "gained_sum", _STEP_HOURS),
    # By section.
    "on_ramp": Output(at.SECTION, "on_ramp"),  # vehicles waiting
    "missed_exits": Output(at.SECTION, "missed_exit_sum", _STEP_HOURS),
    "vehicle_hours": Output(at.SECTION, "{group}_vehicle_sum", _STEP_HOURS),
    "vehicle_miles": Output(at.SECTION, "{group}_mile_sum", _STEP_HOURS),
    # By cell.
    "density": Output(at.CELL, "{group}_rho"),  # veh/mi, over the group's lanes
    "pace": Output(at.CELL, "{group}_pace"),  # hours a mile
}
