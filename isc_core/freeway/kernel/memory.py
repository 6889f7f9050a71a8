"""Where the freeway's values lie: rows that differ by run, and numbers that a block shares.

Records of one kind lie side by side, so the kernel's loops reach them by an index, and one
compiled step serves every road.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from isc_core.engine.layout import Fields
from isc_core.engine.simd.program import Numbers, Program
from isc_core.model.days import MAX_PEAKS
from isc_core.model.freeway import drivers
from isc_core.model.freeway.road import GROUPS
from isc_core.model.freeway.travellers import MAX_CLASSES
from isc_core.model.loop import MAX_TOLLS
from isc_core.model.maths import Record, Value
from isc_core.model.signals import SENSED

MAX_STRETCHES = 2 * MAX_PEAKS + 1
OUTSIDE = MAX_TOLLS  # a spare zone, with no toll and no takers, for sections that are in none


@dataclass(frozen=True)
class Records:
    start: int
    places: dict[str, int]

    @classmethod
    def named(cls, start: int, *names: str) -> "Records":
        return cls(start, {name: place for place, name in enumerate(names)})

    def at(self, index: Any, name: str | None = None) -> Any:
        """The place of a record, or of one of its values. `index` may be an array."""
        return self.start + index * len(self.places) + (self.places[name] if name else 0)

    def read(self, memory: Any, index: Any = 0) -> Fields:
        """In the kernel: the record at an index that may be known only at run time."""
        return Fields(memory.page(1, self.start).page(index, len(self.places)), self.places)

    def whole(self, numbers: Numbers, index: Any, name: str) -> Any:
        return numbers.page(index, len(self.places)).whole(self.at(0, name))


def variables(program: Program, *names: str) -> Fields:
    """In the kernel: values that change within a loop, from 0."""
    fields = Fields(program.scratch(len(names)), {name: row for row, name in enumerate(names)})
    for name in names:
        setattr(fields, name, 0.0)
    return fields


def add(record: Record, **values: Value) -> None:
    for name, value in values.items():
        setattr(record, name, getattr(record, name) + value)


def _of_groups(names: Iterable[str]) -> list[str]:
    return [f"{group}_{name}" for group in GROUPS for name in names]


# Rows. Sums are over steps, and so are in the quantity's unit times STEPS_PER_HOUR.
DAY = Records.named(
    0,
    *drivers.FIELDS,
    "demand",
    "luck",  # this minute's draw for the entrance, times `days.chance`
    "step",  # in the first run, for whoever watches the progress
    "at_entrance",  # vehicles waiting
    "most_at_entrance",
    "waiting",  # at the entrance and on the ramps
    "waiting_sum",
    "arrived_sum",
    "left_sum",
    "general_hours",  # to drive the whole road now
    "queue",  # miles: the longest unbroken one now
    "longest_queue",
    "queue_head",  # the section that the longest queue waited to enter
)
ZONE = Records.named(
    DAY.at(1),
    "posted",  # the driver copies the sign's toll here
    "posted_carpools_only",  # likewise
    "carpools_only",  # 0 outside the hours of operation
    "carpools_only_steps",
    "last_posted",
    "was_priced",
    "toll",  # 0 outside the hours of operation
    "share",
    "luck",  # as the day's, for the share
    "passing",  # the flow past the zone's start in the last step
    "paying",  # the mean part of the toll that those who enter pay
    "billed",  # the share of them who start a trip here that pays
    "trip_saving",
    "trip_toll",
    "settled_inflow",  # `inflow_sum` at the last choice
    "transaction_sum",
    "peak_mile_sum",
    "saved_hours",
    "known_saving",  # the hours that drivers last chose by
    *(f"{name}_sum" for name in SENSED),
    "inflow_sum",
    "saved_sum",
    "slow_steps",
    "highest_toll",
    "largest_jump",
    "jump_sum",
    "speed",
    "densest_stretch",  # 0 where a zone reads sections or cells
    # Gathered over the zone's sections within a step.
    "densest",
    "express_vehicles",
    "express_miles",
    "vehicles",
)
CLASS = Records.named(
    ZONE.at(OUTSIDE + 1),
    *("share", "allowed_share", "pays", "deterrence"),
    *("passage_sum", "paid_sum", "gained_sum"),
    "wanting",  # as in IN_LANE, of the zone that was chosen for last
)
# By zone, then by class: the share of all drivers who are of it, and want the express lane.
IN_LANE = Records.named(CLASS.at(MAX_CLASSES), "wanting")
# By zone, then by the stretch of the day. In one stretch, the same peaks are judged throughout.
SLOW = Records.named(IN_LANE.at(MAX_TOLLS * MAX_CLASSES), "steps")
SECTION = Records.named(
    SLOW.at(MAX_TOLLS * MAX_STRETCHES),
    "on_ramp",
    "luck",  # as the day's, for the on-ramp
    "missed_exit_sum",
    *_of_groups(["capacity_left", "densest", "vehicle_sum", "mile_sum"]),
)
CELL = Records.named(0, *_of_groups(["rho", "pace"]), "moving")  # they follow the last section
# After the cells comes a row for each of their edges: the vehicles up to it, in one express lane.

# Shared numbers.
ROAD = Records.named(
    0,
    "runs",  # in this block; the driver writes it first
    "draws",  # a minute, or 0 without chance; the driver writes it second
    "edge_row",
    "lane_stretch_place",  # 0 where a zone reads sections or cells
    *("sections", "zones", "classes", "v_free", "standard_speed"),
    *("demand_factor", "in_peak", "stretch", "priced"),
)
ZONE_SHAPE = Records.named(
    ROAD.at(1),
    *("miles", "lane_ratio", "appeal", "staying", "trip_miles"),
    *("first_lane_stretch", "lane_stretch_stop", "stretch_miles"),
)
GROUP_SHAPE = (
    *("capacity", "critical", "jam", "v_free", "saturating", "top_speed", "slowing", "wave_speed"),
    *("drop_start", "drop_slope", "after_drop", "free_pace", "cell_miles", "step_per_mile"),
)
SECTION_SHAPE = Records.named(
    ZONE_SHAPE.at(MAX_TOLLS),
    *_of_groups([*GROUP_SHAPE, "inner_cells"]),  # all but the last; none without lanes
    "first_cell",
    "cells",
    "first_cell_row",
    "last_cell_row",
    "zone",
    "entered_zone",  # the zone that starts here, or OUTSIDE
    "junction",  # 2 if the lane groups mix here, and 1 more with an on-ramp
    "per_express_cell",  # over its cells and express lanes; 0 where a zone reads stretches
    "per_densest_cell",  # over its express lanes; 0 unless a zone reads cells
    "cell_miles_a_lane",  # over its express lanes
    "friction",
    "hindered_cells",  # all of them, or none without friction
    "on_ramp",
    "off_ramp",
    "off_ramp_odds",
    "ramp_capacity",
    "ramp_priority",
    "express_priority",
)
# They follow the last section. Each end lies in a cell, some part of the way along it.
LANE_STRETCH = Records.named(0, "start_cell", "start_part", "end_cell", "end_part")
