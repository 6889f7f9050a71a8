"""One day's individual drivers: when each arrives, and which lane each wants."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.runs import arrival_luck
from isc_core.model.freeway import drivers as choosing
from isc_core.model.freeway.chance import arrivals
from isc_core.model.freeway.road import Freeway
from isc_core.model.freeway.sections import ramp_at
from isc_core.model.freeway.travellers import BARRED
from isc_core.scenario.schema import Scenario

MAINLINE = -1


def _bunched(seconds: Array, chance: float, random: np.random.Generator) -> Array:
    """Moves some arrivals to any time in their minute. At a `chance` of 1, it moves them all."""
    if not chance:
        return seconds
    anywhere = 60 * (seconds // 60 + random.random(len(seconds)))
    return np.where(random.random(len(seconds)) < chance**2, anywhere, seconds)


@dataclass(frozen=True)
class Drivers:
    """In order of arrival."""

    seconds: list[float]
    origin: list[int]  # MAINLINE, or the section of an on-ramp
    kind: list[int]  # a place among the road's classes
    rank: list[float]  # the share of drivers whose time is worth more

    @classmethod
    def of_a_day(
        cls, scenario: Scenario, factor: float, random: np.random.Generator, day: int = 0
    ) -> "Drivers":
        """Each arrives at a random time within a turn of its own, so a day has just its demand.

        With `days.chance`, each minute brings as many as it does on the model's `day`.
        """
        road, days = scenario.freeway, scenario.conditions
        hours = np.linspace(0, scenario.run.hours, max(round(6 * scenario.run.minutes), 1) + 1)
        mainline = factor * road.demand * days.demand_factor(hours[:-1])
        flows = {MAINLINE: mainline} | {
            index: mainline * ramp_at(section.on_ramp, hours[:-1] + days.start_hour)
            for index, section in enumerate(road.sections)
        }
        if days.chance:
            for source, luck in arrival_luck(scenario, day).items():
                origin = MAINLINE if source is None else source
                flows[origin] = arrivals(flows[origin], luck)
        times: list[Array] = []
        for flow in flows.values():
            arrived = np.append(0, np.cumsum(flow * np.diff(hours)))
            turns = np.arange(int(arrived[-1]))
            evenly = 3600 * np.interp(turns + random.random(len(turns)), arrived, hours)
            times.append(_bunched(evenly, days.chance or 0.0, random))
        seconds = np.concatenate(times)
        order, (kind, rank) = seconds.argsort(), random.random((2, len(seconds)))
        # From the free to the barred: a seed then gives the same day however classes are listed.
        kinds = np.argsort([2 if each.pays == BARRED else each.pays for each in road.classes])
        shares = np.cumsum([road.classes[each].share for each in kinds])
        return cls(
            seconds[order].tolist(),
            np.repeat(list(flows), [len(each) for each in times])[order].tolist(),
            kinds[np.searchsorted(shares, kind * shares[-1], "right")].tolist(),
            (1 - rank).tolist(),
        )


class Choices:
    """Each driver draws a lane with the chances that the model gives a whole class."""

    def __init__(self, road: Freeway, drivers: Drivers, luck: np.random.Generator) -> None:
        self._road, self._drivers, self._luck = road, drivers, luck
        self._shapes, self._classes = road.zone_shapes, road.classes
        self._deterrence = np.array([each.paid_part for each in road.classes]) ** road.value_shape
        self._wanted: dict[int, bool] = {}  # by driver, at the last zone's start

    def see(
        self, tolls: list[float], saved: Array, is_priced: bool, carpools_only: list[bool]
    ) -> None:
        """The signs, and the minutes that each zone has lately saved."""
        self._tolls, self._is_priced = tolls, is_priced
        self._carpools_only = carpools_only
        self._chances: list[tuple[float, Array, bool]] = []
        ahead, staying = np.zeros(2), 0.0
        for shape, toll, minutes in list(zip(self._shapes, tolls, saved, strict=True))[::-1]:
            ahead = choosing.looking_ahead(np.array([minutes, max(toll, 0.0)]), ahead, staying)
            trip = SimpleNamespace(saved_minutes=ahead[0], toll=ahead[1], miles=shape.trip_miles)
            willing = choosing.willing(choosing.reluctance(self._road, trip), self._deterrence)
            taking, staying = choosing.taking(self._road, shape, trip), shape.staying
            self._chances.insert(0, (taking, willing, trip.toll > 0))

    def choose(self, driver: int, zone: int) -> tuple[float, bool] | None:
        """What one who wants the express lane will pay there, and whether it starts a paid trip."""
        kind, (taking, willing, is_tolled) = self._drivers.kind[driver], self._chances[zone]
        own = self._classes[kind]
        if self._is_priced and own.pays == BARRED:
            return None
        if self._carpools_only[zone] and not choosing.admitted(own.paid_part, 1.0):
            self._wanted[driver] = False
            return None
        staying = self._shapes[zone].staying if driver in self._wanted else 0.0
        keeps = staying and self._luck.random() < staying
        if not keeps:
            is_willing = self._drivers.rank[driver] < willing[kind]
            self._wanted[driver] = is_willing and self._luck.random() < taking
        is_billed = is_tolled and own.paid_part > 0 and not keeps
        return (own.paid_part * self._tolls[zone], is_billed) if self._wanted[driver] else None
