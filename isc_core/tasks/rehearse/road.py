"""A freeway under hourly schedules: what an operator would measure on it, slot by slot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.days import Day, even_days
from isc_core.freeway.runs import Save, run_days
from isc_core.live.price_list import PriceList
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.schedule import Schedule, Slot
from isc_core.model.freeway.road import STEPS_PER_HOUR, STEPS_PER_MINUTE, steps_in
from isc_core.scenario.schema import Scenario
from isc_core.scenario.traffic import with_traffic_times

_SUMS = ("revenue", "slow_steps", "entries")


@lru_cache(maxsize=4096)
def _slot(hour: float, tolls: tuple[float, ...]) -> Slot:
    return Slot.model_construct(hour=hour, tolls=tolls)


@dataclass(frozen=True)
class Measured:
    """The first axis is the run; the first four go on by slot and zone."""

    revenue: Array
    share_slow: Array  # of the slot's priced time
    unpriced_slow: Array  # of the rest of it
    express_flow: Array  # veh/h
    traffic: Array
    delay: Array
    share_at_45_mph: Array  # by zone and peak, as one axis


class HourlyRoad:
    """A table of tolls is (slots, zones), with the slots at `hours`, or hourly from the start."""

    def __init__(self, scenario: Scenario, hours: Sequence[float] = ()) -> None:
        self.scenario, self.rules = scenario, scenario.rules_for(FixedToll())
        self.prices = PriceList(self.rules)
        starts = (scenario.conditions.start_hour + np.arange(math.ceil(scenario.run.hours))) % 24
        self.hours: list[float] = list(hours) or np.sort(starts).round(6).tolist()
        self.shape = len(self.hours), scenario.highway.tolls
        run_steps = steps_in(scenario.run.minutes)
        firsts = np.arange(0, run_steps, STEPS_PER_MINUTE)
        steps = np.minimum(run_steps - firsts, STEPS_PER_MINUTE)
        clock = (scenario.conditions.start_hour + (firsts + steps / 2) / STEPS_PER_HOUR) % 24
        self._minutes = np.eye(len(self.hours))[:, np.searchsorted(self.hours, clock, "right") - 1]
        self._slot_steps = (self._minutes @ steps)[:, None]
        priced = self._minutes * self.rules.is_priced(clock)
        self._per_priced_step = priced / np.maximum(priced @ steps, 1)[:, None]
        unpriced = self._minutes - priced
        self._per_unpriced_step = unpriced / np.maximum(unpriced @ steps, 1)[:, None]

    def schedule(self, tolls: Array) -> Schedule:
        slots = tuple(map(_slot, self.hours, map(tuple, tolls.tolist())))
        return Schedule.model_construct(slots=slots)

    def policy(self, tolls: Array) -> Scenario:
        return self.scenario.under(self.schedule(tolls))

    def mean_tolls(self, policy: Scenario) -> Array:
        """What this policy charges in each slot and zone, on average over the scenario's days."""
        runs = run_days([policy], even_days(policy.run.starts), Save(["toll"], STEPS_PER_MINUTE))
        by_minute = runs.saved["toll"][0].mean(axis=0)
        return STEPS_PER_MINUTE * self._per_priced_step @ by_minute

    def measure(self, tables: Sequence[Array], days: list[Day]) -> Measured:
        """Each table runs on its own day.

        The kernel runs every policy on every day, so tables that differ carry their day's demand,
        and only crashes and luck make further days.
        """
        count, variation = len(days), self.scenario.conditions.variation or 0
        if all(np.array_equal(tolls, tables[0]) for tolls in tables):
            policies, own = [self.policy(tables[0])], ([0] * count, list(range(count)))
        else:
            policies = [
                with_traffic_times(self.policy(tolls), day.demand_factor(variation))
                for tolls, day in zip(tables, days, strict=True)
            ]
            unscaled = [replace(day, z=variation / 2) for day in days]  # their factor is 1
            days = list(dict.fromkeys(unscaled))
            own = list(range(count)), [days.index(day) for day in unscaled]
        runs = run_days(policies, days, Save(_SUMS, STEPS_PER_MINUTE))
        revenue, slow_steps, entries = (
            np.diff(runs.saved[name][own], axis=1, prepend=0.0) for name in _SUMS
        )
        return Measured(
            np.maximum(self._minutes @ revenue, 0.0),
            np.minimum(self._per_priced_step @ slow_steps, 1.0),
            np.minimum(self._per_unpriced_step @ slow_steps, 1.0),
            self._minutes @ entries / self._slot_steps * STEPS_PER_HOUR,
            runs.totals.arrived[own],
            runs.totals.delay_hours[own],
            runs.totals.share_at_speed[own].reshape(count, -1),
        )
