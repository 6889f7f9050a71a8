"""One day in SUMO under one policy, whose tolls come from a `Sign`."""

import warnings
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array, Stored
from isc_core.freeway.signs import Timing
from isc_core.live.sign import Sign
from isc_core.model.freeway.cells import moving_share
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, STEPS_PER_MINUTE, steps_in
from isc_core.model.freeway.sections import ramp_at
from isc_core.scenario.schema import Scenario
from isc_core.tasks.sumo.detectors import Detectors, cells_of_zones, counted_speeds, zone_densities
from isc_core.tasks.sumo.drivers import MAINLINE, Choices, Drivers
from isc_core.tasks.sumo.network import Network, operating_speed, queue_density

_STEP_SECONDS = 3600 // STEPS_PER_HOUR
_PENDING_A_LANE = 12  # more than a lane takes in a step
_GENERAL, _EXPRESS = range(2)
_FEW_STUCK, _GIVING_WAY = 2, 0.4  # vehicles, and a share of the speed


@dataclass(frozen=True)
class Record:
    """Of one day, by the minute. Sums are over that minute's steps."""

    vehicle_steps: Stored  # (minutes, groups, cells)
    miles: Stored
    waiting_steps: float
    at_entrance: Stored  # (minutes,): vehicles
    posted: Stored  # (steps, zones); NaN while the lane is not priced
    carpools_only_steps: Stored  # (zones,)
    by_class: Stored  # (3, classes): vehicles into a zone's express lane, dollars, hours gained
    transactions: int
    saved_minutes: Stored  # (zones,): the mean for those who took the lane; NaN if none did
    arrived: int
    left: int
    remaining: int
    waiting_at_end: int


class Day:
    def __init__(
        self, sumo: Any, policy: Scenario, network: Network, factor: float, seed: int, day: int
    ) -> None:
        self._sumo, self._policy, self._network, self._road = sumo, policy, network, policy.freeway
        arrivals, luck, self._noise = np.random.default_rng(seed).spawn(3)
        self._drivers, self._next = Drivers.of_a_day(policy, factor, arrivals, day), 0
        self._detectors, self._zones = Detectors(sumo, network), self._road.zones
        self._zone_at = {zone.start: number for number, zone in enumerate(self._zones)}
        self._in_zone = cells_of_zones(self._road)
        self._choices = Choices(self._road, self._drivers, luck)
        with warnings.catch_warnings(action="ignore"):  # the model's run reports the same
            self._sign = Sign(policy) if self._zones else None
        self._saved = np.zeros(len(self._zones))
        self._carpools_only = [False] * len(self._zones)
        self._room = [0.0] * len(self._zones)  # vehicles that may still enter in this step
        self._decided: dict[tuple[str, int], set[str]] = {}
        self._owed = dict.fromkeys(network.off_ramps, 0.0)  # vehicles that each off-ramp is due
        self._charged: dict[str, tuple[float, bool]] = {}  # what a driver chose, until entering
        self._by_class, self._transactions = np.zeros((3, len(self._road.classes))), 0
        self._hindered: dict[str, float] = {}  # by express edge: the share of its speed left
        self._slowed: dict[str, float] = {}  # by vehicle, likewise
        self._routes = network.routes()
        self._outside: dict[str, deque[int]] = defaultdict(deque)  # by route: yet to enter
        self.trips: list[tuple[float, list[str]]] = []

    def _show_signs(self, step: int, since_update: int) -> Array:
        clock = self._policy.conditions.start_hour + step / STEPS_PER_HOUR
        is_priced = self._policy.rules_for(self._policy.controllers[0]).is_priced(clock)
        minutes = since_update / STEPS_PER_MINUTE
        tolls = self._sign.tolls_after(minutes) if self._sign else []
        self._carpools_only = self._sign.carpools_only_after(minutes) if self._sign else []
        self._choices.see(tolls, self._saved, bool(is_priced), self._carpools_only)
        return np.where(is_priced, tolls, np.nan)

    def _see_speeds(self, speeds: Array) -> None:
        """Of the last minute. Drivers go by them, in their choice and beside a queue."""
        seen, road = self._detectors, self._road
        hours = seen.cell_miles / speeds
        self._saved = 60 * self._in_zone @ (hours[_GENERAL] - hours[_EXPRESS])
        frictions = np.array([road.friction_in(each) for each in road.sections])[seen.section_of]
        moving = moving_share(frictions, 1 / operating_speed(road), 1 / speeds[_GENERAL])
        self._hindered = {
            edge: moving[cell]
            for first, cells in zip(seen.firsts, self._network.cells["express"], strict=False)
            for cell, edges in enumerate(cells, first)
            for edge in edges
            if moving[cell] < 1
        }

    def _giving_way(self) -> dict[str, float]:
        """SUMO lets a mainline that has not queued take every gap, so it slows for a stuck ramp."""
        halting = self._sumo.edge.getLastStepHaltingNumber
        stuck = (at for at, ramp in self._network.on_ramps.items() if halting(ramp) > _FEW_STUCK)
        edges = (edge for at in stuck for edge in self._network.cells["general"][at - 1][-1])
        return dict.fromkeys(edges, _GIVING_WAY)

    def _slow_down(self) -> None:
        """Vehicle by vehicle: a lower speed limit would cut the lane's capacity too."""
        vehicle, on_edge = self._sumo.vehicle, self._sumo.edge.getLastStepVehicleIDs
        shares = self._hindered | self._giving_way()
        slowed = {name: share for edge, share in shares.items() for name in on_edge(edge)}
        freed = self._slowed.keys() - slowed.keys()
        for name in freed and freed.intersection(vehicle.getIDList()):
            vehicle.setSpeedFactor(name, 1.0)
        for name, share in slowed.items() - self._slowed.items():
            vehicle.setSpeedFactor(name, share)
        self._slowed = slowed

    def _make_room(self) -> None:
        """A driver who finds the express lane full stays out of it.

        Drivers come in bunches, so unused room is kept: as much as the first cell could take
        short of a queue, and what it passes in the step that they need to reach it.
        """
        seen, road = self._detectors, self._road
        for start, zone in self._zone_at.items():
            section, cell = road.sections[start], seen.firsts[start]
            per_step = road.capacity(section, "express") * section.express_lanes / STEPS_PER_HOUR
            jam = queue_density(road, road.capacity(section, "express")) * section.express_lanes
            spare = jam * seen.cell_miles[cell] - seen.present[_EXPRESS, cell]
            self._room[zone] = min(self._room[zone], spare + per_step) + per_step

    def _takes_express(self, driver: int, zone: int) -> bool:
        charge = self._choices.choose(driver, zone)
        if charge is None or self._room[zone] < 1:
            return False
        self._room[zone] -= 1
        self._charged[str(driver)] = charge
        return True

    def _collect(self, start: int, zone: int) -> tuple[int, float]:
        """How many entered a zone's express lane in the last step, and what they paid."""
        entered, revenue = self._detectors.entered[_EXPRESS, start], 0.0
        for name in sorted(entered):
            paid, is_billed = self._charged.pop(name, (0.0, False))
            self._by_class[:, self._drivers.kind[int(name)]] += 1, paid, self._saved[zone] / 60
            self._transactions += bool(is_billed)
            revenue += paid
        return len(entered), revenue

    def _arrive(self, until: float) -> None:
        """Where the road starts with a zone, each lane group has an entrance of its own."""
        drivers, routes = self._drivers, self._routes
        while self._next < len(drivers.seconds) and drivers.seconds[self._next] < until:
            driver, origin = self._next, drivers.origin[self._next]
            if origin != MAINLINE:
                route = f"from_{self._network.on_ramps[origin]}"
            elif 0 in self._zone_at and self._takes_express(driver, 0):
                route = "from_express"
            else:
                route = "from_general"
            self._outside[route].append(driver)
            self.trips.append((drivers.seconds[driver], routes[route]))
            self._next += 1

    def _let_in(self, now: float) -> None:
        """SUMO tries each waiting vehicle at every step, so it gets only the first in a line."""
        for route, line in self._outside.items():
            first = self._network.edges[self._routes[route][0]]
            room = _PENDING_A_LANE * first.lanes - len(self._sumo.edge.getPendingVehicles(first.id))
            for _ in range(min(len(line), room)):
                driver = line.popleft()
                depart = f"{max(self._drivers.seconds[driver], now) + 0.005:.2f}"
                self._sumo.vehicle.add(str(driver), route, "car", depart, "free", "base", "max")

    def _decide(self, hours: float) -> None:
        """Each driver who has just come near an off-ramp or a zone."""
        clock = np.array(hours + self._policy.conditions.start_hour)
        before_zones = (start - 1 for start in self._zone_at if start)
        for section in sorted({*self._network.off_ramps, *before_zones}):
            leaving = float(ramp_at(self._road.sections[section].off_ramp, clock))
            for group in reversed(GROUPS):
                for name in self._newcomers(group, section):
                    if section in self._owed:  # it takes its share of all, from the general lanes
                        self._owed[section] = min(self._owed[section] + leaving, 5.0)
                        if group == "general" and self._owed[section] >= 1:
                            self._owed[section] -= 1
                            self._turn(name, f"general_{section + 1}_to_off")
                            continue
                    zone = self._zone_at.get(section + 1)
                    if zone is not None and self._takes_express(int(name), zone):
                        self._turn(name, f"{group}_{section + 1}_to_express")

    def _newcomers(self, group: str, section: int) -> list[str]:
        """Those who could reach the section's end in a step. Further back, nobody decides yet."""
        if not (cells := self._network.cells[group][section]):
            return []
        last, on_edge = self._network.edges[cells[-1][-1]], self._sumo.edge.getLastStepVehicleIDs
        most = int(last.capacity * last.lanes / STEPS_PER_HOUR) + 2
        present = [name for edge in cells[-1] for name in on_edge(edge)][-most:]  # head last
        before = self._decided.get((group, section), set())
        self._decided[group, section] = set(present)
        return [name for name in present if name not in before]

    def _turn(self, name: str, route: str) -> None:
        """SUMO takes a new route to start at the vehicle's edge, and a cell may have several."""
        (seconds, driven), onward = self.trips[int(name)], self._routes[route]
        vehicle = self._sumo.vehicle
        vehicle.setRoute(name, onward[onward.index(vehicle.getRoadID(name)) :])
        self.trips[int(name)] = seconds, driven[: driven.index(onward[0])] + onward

    def _readings(self, paid: Array, waiting: int) -> Array:
        """One step's express vehicles and miles, revenue and vehicles, by zone."""
        seen = self._detectors
        vehicles = self._in_zone @ seen.vehicles.sum(axis=0)
        vehicles[:1] += seen.vehicles.sum() + waiting - vehicles.sum()
        express = (self._in_zone @ each[_EXPRESS] for each in (seen.vehicles, seen.miles))
        return np.array([*express, paid * STEPS_PER_HOUR, vehicles])

    def _update(self, window: Array, densities: Array, noise: float) -> None:
        assert self._sign
        present, miles, revenue, vehicles = window.mean(axis=0)
        speed = counted_speeds(self._road, miles * len(window), present * len(window), len(window))
        density = zone_densities(self._road, densities)
        readings = np.array([density, speed, revenue, vehicles])
        readings *= np.maximum(1 + noise * self._noise.standard_normal(readings.shape), 0)
        readings[:2] = np.minimum(
            readings[:2], [[self._road.jam_density], [self._road.v_free * 1.5]]
        )
        with warnings.catch_warnings(action="ignore"):
            self._sign.step(*readings)

    def run(self) -> Record:
        sumo, seen, timing = self._sumo, self._detectors, Timing.of(self._policy)
        steps = steps_in(self._policy.run.minutes)
        every = int(timing.update_steps)
        window = int(min(every, timing.average_steps))
        minutes, zones = -(-steps // STEPS_PER_MINUTE), len(self._zones)
        vehicle_steps, miles = np.zeros((2, minutes, *seen.vehicles.shape), np.float32)
        readings, at_entrance = np.zeros((steps, 4, zones)), np.zeros(minutes)
        densities: deque[Array] = deque(maxlen=window)
        posted, (takers, savings), waiting_steps = np.zeros((steps, zones)), np.zeros((2, zones)), 0
        carpools_only_steps = np.zeros(zones)
        for step in range(steps):
            minute, within = divmod(step, STEPS_PER_MINUTE)
            if step and not within:
                last = miles[minute - 1], vehicle_steps[minute - 1]
                self._see_speeds(counted_speeds(self._road, *last))
            if self._sign and step and step % every == 0:
                self._update(readings[step - window : step], np.array(densities), timing.noise)
            if not (within and step % every):
                posted[step : step + STEPS_PER_MINUTE] = self._show_signs(step, step % every)
            carpools_only_steps += self._carpools_only
            self._make_room()
            self._arrive((step + 1) * _STEP_SECONDS)
            self._let_in(step * _STEP_SECONDS)
            self._decide(step / STEPS_PER_HOUR)
            self._slow_down()
            sumo.simulationStep((step + 1) * _STEP_SECONDS)
            seen.read()
            entered, paid = np.reshape(
                [self._collect(*at) for at in self._zone_at.items()], (-1, 2)
            ).T
            takers += entered
            savings += entered * self._saved
            densities.append(seen.express_density)
            at_entrance[minute], on_ramps = self._waiting()
            outside = int(at_entrance[minute]) + on_ramps
            waiting = outside + int((seen.present - seen.vehicles).sum())
            waiting_steps += waiting
            vehicle_steps[minute] += seen.vehicles
            miles[minute] += seen.miles
            readings[step] = self._readings(paid, waiting)
        remaining = int(seen.vehicles.sum()) + waiting
        return Record(
            vehicle_steps,
            miles,
            waiting_steps,
            at_entrance,
            posted,
            carpools_only_steps,
            self._by_class,
            self._transactions,
            savings / np.where(takers > 0, takers, np.nan),
            self._next,
            self._next - remaining,
            remaining,
            outside,
        )

    def _waiting(self) -> tuple[int, int]:
        """At the entrance, and for an on-ramp. Driving along a ramp is no waiting."""
        edge, ramps, waiting = self._sumo.edge, self._network.on_ramps.values(), [0, 0]
        for route, line in self._outside.items():
            first = self._routes[route][0]
            waiting[first in ramps] += len(line) + len(edge.getPendingVehicles(first))
        return waiting[0], waiting[1] + sum(map(edge.getLastStepHaltingNumber, ramps))
