"""Writes the drivers' choice, which they make each minute and at each update of the signs."""

from types import SimpleNamespace
from typing import Any

from isc_core.engine.layout import Fields
from isc_core.engine.simd.program import Numbers, Program, Rows
from isc_core.freeway.kernel import memory as at
from isc_core.model.freeway import cells, drivers
from isc_core.model.freeway.travellers import MAX_CLASSES
from isc_core.model.maths import TINY, Value, maximum, where


class Choice:
    """Drivers see the posted tolls and the latest savings. `has_moved` is 0 for the first tolls."""

    def __init__(self, program: Program, rows: Rows, numbers: Numbers, has_moved: Value) -> None:
        self._program, self._rows, self._numbers = program, rows, numbers
        self._has_moved, self._priced = has_moved, at.ROAD.read(numbers).priced
        self._zones, self._classes = (at.ROAD.whole(numbers, 0, n) for n in ("zones", "classes"))

    def write(self) -> None:
        program, rows = self._program, self._rows
        beyond = at.variables(program, "saving", "toll", "staying")
        with program.count(0, self._zones) as done:
            index = program.minus(program.plus(self._zones, -1), done)
            zone = at.ZONE.read(rows, index)
            self._settle(index, zone)
            self._see_the_sign(zone)
            saving, toll = 60.0 * zone.saved_hours, maximum(zone.toll, 0.0)
            beyond.saving = drivers.looking_ahead(saving, beyond.saving, beyond.staying)
            beyond.toll = drivers.looking_ahead(toll, beyond.toll, beyond.staying)
            beyond.staying = at.ZONE_SHAPE.read(self._numbers, index).staying
            zone.trip_saving, zone.trip_toll = beyond.saving, beyond.toll
        with program.count(0, self._zones) as index:
            self._choose(index, at.ZONE.read(rows, index))
        with program.count(0, at.ROAD.whole(self._numbers, 0, "sections")) as section:
            self._feel_friction(section)

    def _in_lane(self, zone: Any, kind: Any) -> Fields:
        return at.IN_LANE.read(self._rows.page(zone, MAX_CLASSES), kind)

    def _settle(self, index: Any, zone: Fields) -> None:
        """Shares out among the classes those who have entered since the last choice."""
        entered = zone.inflow_sum - zone.settled_inflow
        zone.settled_inflow = zone.inflow_sum
        at.add(zone, transaction_sum=entered * zone.billed)
        per_share, toll, saving = entered / maximum(zone.share, TINY), zone.toll, zone.known_saving
        with self._program.count(0, self._classes) as kind:
            own = self._in_lane(index, kind).wanting * per_share
            sums = at.CLASS.read(self._rows, kind)
            at.add(sums, passage_sum=own, paid_sum=own * toll * sums.pays, gained_sum=own * saving)

    def _see_the_sign(self, zone: Fields) -> None:
        toll, jump = zone.posted * self._priced, abs(zone.posted - zone.last_posted)
        jump = jump * (self._has_moved * zone.was_priced * self._priced)
        zone.largest_jump, zone.jump_sum = maximum(zone.largest_jump, jump), zone.jump_sum + jump
        zone.highest_toll = where(self._has_moved > 0.0, maximum(zone.highest_toll, toll), toll)
        zone.toll, zone.last_posted, zone.was_priced = toll, zone.posted, self._priced
        zone.known_saving = zone.saved_hours
        zone.carpools_only = zone.posted_carpools_only * self._priced

    def _choose(self, index: Any, zone: Fields) -> None:
        program, day = self._program, at.DAY.read(self._rows)
        shape = at.ZONE_SHAPE.read(self._numbers, index)
        trip = SimpleNamespace(
            saved_minutes=zone.trip_saving, toll=zone.trip_toll, miles=shape.trip_miles
        )
        reluctance, staying = drivers.reluctance(day, trip), shape.staying
        deciding = (1.0 - staying) * drivers.taking(day, shape, trip)
        sums = at.variables(program, "share", "paying", "billed")
        with program.count(0, self._classes) as kind:
            own = at.CLASS.read(self._rows, kind)
            allowed = where(self._priced > 0.0, own.allowed_share, own.share)
            admitted = drivers.admitted(own.pays, zone.carpools_only)
            fresh = admitted * allowed * deciding * drivers.willing(reluctance, own.deterrence)
            stayed = admitted * staying * own.wanting
            own.wanting = self._in_lane(index, kind).wanting = fresh + stayed
            billed = where(own.pays > 0.0, fresh, 0.0)
            at.add(sums, share=own.wanting, paying=own.wanting * own.pays, billed=billed)
        per_share = 1.0 / maximum(sums.share, TINY)
        zone.share, zone.paying = sums.share, sums.paying * per_share
        zone.billed = where(trip.toll > 0.0, sums.billed * per_share, 0.0)

    def _feel_friction(self, section: Any) -> None:
        shape = at.SECTION_SHAPE.read(self._numbers, section)
        first = self._rows.page(at.SECTION_SHAPE.whole(self._numbers, section, "first_cell_row"), 1)
        count = at.SECTION_SHAPE.whole(self._numbers, section, "hindered_cells")
        with self._program.count(0, count) as index:
            cell = at.CELL.read(first, index)
            cell.moving = cells.moving_share(
                shape.friction, shape.general_free_pace, cell.general_pace
            )
