"""Writes the freeway's step: one sweep down the road that moves the traffic and keeps count."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from isc_core.engine.layout import Fields
from isc_core.engine.simd.program import Numbers, Program, Rows
from isc_core.freeway.kernel import memory as at
from isc_core.freeway.kernel.reading import DensestStretch
from isc_core.model.freeway import cells, chance
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR
from isc_core.model.maths import Record, Value, maximum, minimum, where

_STEP = 1 / STEPS_PER_HOUR
_SURELY_FREE = 0.999  # of the saturating density: below it, the short cut changes no digit
_FLOWS = ("from_general", "from_express", "into_general", "into_express")


def _moving(cell: Fields, group: str) -> Value:
    return cell.general_rho if group == "general" else cell.express_rho * cell.moving


class Step:
    """A `timed` step also finds travel times, queues and densest stretches, which cost more.

    One comes at least each minute, which is also often enough to sweep the emptying cells.
    """

    def __init__(self, program: Program, rows: Rows, numbers: Numbers, timed: bool) -> None:
        self._program, self._rows, self._numbers, self._timed = program, rows, numbers, timed
        self._day, self._road = at.DAY.read(rows), at.ROAD.read(numbers)
        self._mainline = self._day.demand * self._road.demand_factor
        self._flows = at.variables(self._program, *_FLOWS)
        self._sums = at.variables(self._program, "waiting", "arriving", "exiting")
        self._queue = at.variables(self._program, "miles", "longest", "head")

    def write(self) -> None:
        program, day, sums = self._program, self._day, self._sums
        zones = at.ROAD.whole(self._numbers, 0, "zones")
        if self._timed:
            day.general_hours = 0.0
            with program.count(0, zones) as index:
                at.ZONE.read(self._rows, index).saved_hours = 0.0
            DensestStretch(program, self._rows, self._numbers).write()
        self._enter()
        with program.count(0, at.ROAD.whole(self._numbers, 0, "sections")) as section:
            self._pass(section)
        day.waiting = sums.waiting
        at.add(
            day,
            waiting_sum=sums.waiting,
            arrived_sum=sums.arriving,
            left_sum=sums.exiting + self._flows.into_general + self._flows.into_express,
        )
        outside = at.ZONE.read(self._rows, at.OUTSIDE)
        at.add(at.ZONE.read(self._rows, 0), vehicles=outside.vehicles + sums.waiting)
        outside.vehicles = 0.0
        with program.count(0, zones) as index:
            self._sense(index)
        if self._timed:
            day.queue, longer = self._queue.longest, self._queue.longest > day.longest_queue
            day.queue_head = where(longer, self._queue.head, day.queue_head)
            day.longest_queue = maximum(day.longest_queue, day.queue)

    def _by_chance(self, mean: Value, drawn: Callable[[], Value]) -> Value:
        """Smooth traffic skips the roots that `drawn` takes."""
        outcome = at.variables(self._program, "value")
        outcome.value = mean
        with self._program.if_positive(at.ROAD.whole(self._numbers, 0, "draws")):
            outcome.value = drawn()
        return outcome.value

    def _arrivals(self, mean: Value, source: Fields) -> Value:
        return self._by_chance(mean, lambda: chance.arrivals(mean, source.luck))

    def _share(self, zone: Fields) -> Value:
        mean = zone.share
        return self._by_chance(mean, lambda: chance.share(mean, zone.passing, zone.luck))

    def _enter(self) -> None:
        day, nothing = self._day, self._program.vector(0.0)
        arriving = self._arrivals(self._mainline, day)
        offered = arriving + day.at_entrance * STEPS_PER_HOUR
        self._sums.waiting, self._sums.arriving = day.at_entrance, arriving
        sent = SimpleNamespace(general=offered, express=nothing)
        self._junction(0, sent, dict.fromkeys(GROUPS, 1.0))
        day.at_entrance = maximum(offered - self._flows.from_general, 0.0) * _STEP
        day.most_at_entrance = maximum(day.most_at_entrance, day.at_entrance)

    def _whole(self, section: Any, name: str) -> Any:
        return at.SECTION_SHAPE.whole(self._numbers, section, name)

    def _shape(self, section: Any, group: str) -> Record:
        shape = at.SECTION_SHAPE.read(self._numbers, section)
        return SimpleNamespace(
            **{name: getattr(shape, f"{group}_{name}") for name in at.GROUP_SHAPE}
        )

    def _cell(self, section: Any, index: Any = 0, end: str = "first") -> Fields:
        return at.CELL.read(self._rows.page(self._whole(section, f"{end}_cell_row"), 1), index)

    def _cut_capacity(self, section: Any, group: str, p: Record) -> Value:
        """Of the section's last cell, where an incident is."""
        return p.capacity * getattr(at.SECTION.read(self._rows, section), f"{group}_capacity_left")

    def _junction(self, section: Any, sent: Record, undropped: dict[str, Value]) -> None:
        """Sets `_flows` for the start of `section`; past the last one lies an endless road.

        `undropped` is the share of each group's capacity that a queue upstream leaves.
        """
        program, flows = self._program, self._flows
        shape, own = (
            at.SECTION_SHAPE.read(self._numbers, section),
            at.SECTION.read(self._rows, section),
        )
        room = SimpleNamespace()
        for group in GROUPS:
            p = self._shape(section, group)
            has_more_cells = getattr(shape, f"{group}_inner_cells") > 0.0
            capacity = where(has_more_cells, p.capacity, self._cut_capacity(section, group, p))
            rho = getattr(self._cell(section), f"{group}_rho")
            setattr(room, group, cells.receive(p, rho, capacity * undropped[group]))
        for case in program.cases(self._whole(section, "junction"), 4):
            mixes, has_on_ramp = divmod(case, 2)
            offered = None
            if has_on_ramp:
                arriving = self._arrivals(self._mainline * shape.on_ramp, own)
                at.add(self._sums, waiting=own.on_ramp, arriving=arriving)
                on_ramp = arriving + own.on_ramp * STEPS_PER_HOUR
                offered = minimum(on_ramp, shape.ramp_capacity)
            zone = at.ZONE.read(self._rows, self._whole(section, "entered_zone"))
            if mixes:
                passing = cells.mixing(shape, sent, room, offered, self._share(zone))
                zone.passing = passing.from_general + passing.from_express
                inflow = passing.into_express
                at.add(
                    zone,
                    revenue_sum=zone.toll * zone.paying * inflow,
                    inflow_sum=inflow,
                    saved_sum=zone.known_saving * inflow,
                )
            else:
                passing = cells.apart(shape, sent, room, offered)
            for name in _FLOWS:
                setattr(flows, name, getattr(passing, name))
            if has_on_ramp:
                own.on_ramp = maximum(on_ramp - passing.ramp, 0.0) * _STEP

    def _pass(self, section: Any) -> None:
        program, flows = self._program, self._flows
        shape = at.SECTION_SHAPE.read(self._numbers, section)
        tallies, sent, undropped = {}, SimpleNamespace(), {}
        for group in GROUPS:
            p = self._shape(section, group)
            tallies[group] = self._inner_cells(section, group, p)
            rho = _moving(self._cell(section, end="last"), group)
            setattr(sent, group, minimum(cells.send(p, rho), self._cut_capacity(section, group, p)))
            undropped[group] = minimum(cells.discharge(p, rho, 1.0), 1.0)
        going_on = cells.going_on(sent, shape.off_ramp)
        at.add(at.SECTION.read(self._rows, section), missed_exit_sum=going_on.missed_exit)
        self._junction(program.plus(section, 1), going_on, undropped)
        exiting = cells.off_ramp_flow(shape.off_ramp_odds, sent.general, flows)
        at.add(self._sums, exiting=exiting)
        outflows = {"general": flows.from_general + exiting, "express": flows.from_express}
        for group, outflow in outflows.items():
            cell = self._cell(section, end="last")
            self._move(
                program.plus(section, 1),
                group,
                self._shape(section, group),
                cell,
                tallies[group],
                outflow,
            )
        self._count(section, shape, tallies)

    def _inner_cells(self, section: Any, group: str, p: Record) -> Fields:
        """Moves traffic through all but the section's last cell."""
        program, first = self._program, self._rows.page(self._whole(section, "first_cell_row"), 1)
        tally = at.variables(self._program, "inflow", "rho", "densest", "outflow", "pace")
        tally.inflow = getattr(self._flows, f"into_{group}")

        def move(index: Any, cut_capacity: Value | None = None) -> None:
            cell, following = (
                at.CELL.read(first, index),
                at.CELL.read(first, program.plus(index, 1)),
            )
            rho, next_rho = _moving(cell, group), getattr(following, f"{group}_rho")
            if cut_capacity is None:
                discharged = cells.discharge(p, rho, p.capacity)
            else:
                discharged = minimum(cells.discharge(p, rho, cut_capacity), cut_capacity)
            room = cells.receive(p, next_rho, discharged)
            self._move(section, group, p, cell, tally, minimum(cells.send(p, rho), room))

        def flow_freely(index: Any) -> None:
            cell = at.CELL.read(first, index)
            self._move(section, group, p, cell, tally, cells.free_flow(p, _moving(cell, group)))

        inner = self._whole(section, f"{group}_inner_cells")
        densest = getattr(at.SECTION.read(self._rows, section), f"{group}_densest")
        for is_crowded in program.whether_any(densest > _SURELY_FREE * p.saturating):
            with program.count(0, program.plus(inner, -1)) as index:
                (move if is_crowded else flow_freely)(index)
        with program.if_positive(inner):
            move(program.plus(inner, -1), self._cut_capacity(section, group, p))
        return tally

    def _move(
        self, ahead: Any, group: str, p: Record, cell: Fields, tally: Fields, outflow: Value
    ) -> None:
        """`ahead` is the section of the next cell."""
        rho = getattr(cell, f"{group}_rho")
        after = cells.filled(p, rho, tally.inflow, outflow)
        setattr(cell, f"{group}_rho", cells.swept(after) if self._timed else after)
        tally.inflow = outflow
        at.add(tally, rho=rho, outflow=outflow)
        tally.densest = maximum(tally.densest, after)
        if self._timed:
            pace = cells.pace(p, rho, outflow)
            setattr(cell, f"{group}_pace", pace)
            at.add(tally, pace=pace)
        if self._timed and group == "general":
            queue, is_queued = self._queue, rho > cells.QUEUED_ABOVE * p.critical
            queue.miles = where(is_queued, queue.miles + p.cell_miles, 0.0)
            queue.head = where(queue.miles > queue.longest, self._program.vector(ahead), queue.head)
            queue.longest = maximum(queue.longest, queue.miles)

    def _count(self, section: Any, shape: Record, tallies: dict[str, Fields]) -> None:
        own = at.SECTION.read(self._rows, section)
        zone = at.ZONE.read(self._rows, self._whole(section, "zone"))
        general, express, miles = tallies["general"], tallies["express"], shape.general_cell_miles
        for group, tally in tallies.items():
            at.add(
                own,
                **{
                    f"{group}_vehicle_sum": tally.rho * miles,
                    f"{group}_mile_sum": tally.outflow * miles,
                },
            )
        zone.densest = maximum(zone.densest, express.rho * shape.per_express_cell)
        zone.densest = maximum(zone.densest, own.express_densest * shape.per_densest_cell)
        own.general_densest, own.express_densest = general.densest, express.densest
        at.add(
            zone,
            express_vehicles=express.rho * miles,
            express_miles=express.outflow * miles,
            vehicles=(general.rho + express.rho) * miles,
        )
        if self._timed:
            at.add(self._day, general_hours=general.pace * miles)
            at.add(zone, saved_hours=(general.pace - express.pace) * miles)

    def _sense(self, index: Any) -> None:
        zone, road = at.ZONE.read(self._rows, index), self._road
        vehicles = zone.express_vehicles
        driven = zone.express_miles / maximum(vehicles, cells.EMPTY)
        zone.speed = where(vehicles > cells.EMPTY, driven, self._road.v_free)
        is_slow = (zone.speed < road.standard_speed) & (vehicles > cells.EMPTY)
        slow, stretch = where(is_slow, 1.0, 0.0), at.ROAD.whole(self._numbers, 0, "stretch")
        at.add(at.SLOW.read(self._rows.page(index, at.MAX_STRETCHES), stretch), steps=slow)
        at.add(
            zone,
            rho_sum=maximum(zone.densest, zone.densest_stretch),
            speed_sum=zone.speed,
            vehicle_hours_sum=zone.vehicles,
            slow_steps=slow,
            carpools_only_steps=zone.carpools_only,
            peak_mile_sum=zone.express_miles * road.in_peak,
        )
        zone.densest = zone.express_vehicles = zone.express_miles = zone.vehicles = 0.0
