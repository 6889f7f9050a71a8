"""One day's individual drivers: when each arrives, and what each will pay."""

from dataclasses import dataclass

import numpy as np

from isc_core.engine.driver import Array
from isc_core.model.freeway.sections import ramp_at
from isc_core.scenario.schema import Scenario

MAINLINE = -1


@dataclass(frozen=True)
class Drivers:
    """In order of arrival."""

    seconds: list[float]
    origin: list[int]  # MAINLINE, or the section of an on-ramp
    value_of_time: list[float]  # $/h
    is_exempt: list[bool]
    is_barred: list[bool]

    @classmethod
    def of_a_day(cls, scenario: Scenario, factor: float, random: np.random.Generator) -> "Drivers":
        """Each arrives at a random time within a turn of its own, so a day has just its demand."""
        road, days = scenario.freeway, scenario.conditions
        hours = np.linspace(0, scenario.run.hours, max(round(6 * scenario.run.minutes), 1) + 1)
        mainline = factor * road.demand * days.demand_factor(hours[:-1])
        flows = {MAINLINE: mainline} | {
            index: mainline * ramp_at(section.on_ramp, hours[:-1] + days.start_hour)
            for index, section in enumerate(road.sections)
        }
        times: list[Array] = []
        for flow in flows.values():
            arrived = np.append(0, np.cumsum(flow * np.diff(hours)))
            turns = np.arange(int(arrived[-1]))
            times.append(3600 * np.interp(turns + random.random(len(turns)), arrived, hours))
        seconds = np.concatenate(times)
        order, (kind, rank) = seconds.argsort(), random.random((2, len(seconds)))
        return cls(
            seconds[order].tolist(),
            np.repeat(list(flows), [len(each) for each in times])[order].tolist(),
            (road.value_of_time * (rank / (1 - rank)) ** (1 / road.value_shape)).tolist(),
            (kind < road.exempt_share).tolist(),
            (1 - kind <= road.barred_share).tolist(),
        )

    def would_pay(self, driver: int, toll: float, minutes: float) -> bool:
        """`minutes` is what the lane is worth in time, as from `worth_minutes`."""
        affords = toll <= 0 or toll < self.value_of_time[driver] / 60 * minutes
        return self.is_exempt[driver] or (affords and not self.is_barred[driver])
