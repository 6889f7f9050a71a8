"""Searches for a time-of-day schedule that could be printed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, cast

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.days import Day
from isc_core.freeway.runs import Save, run_days
from isc_core.lazy import lazy
from isc_core.model.controllers.schedule import Schedule, Slot
from isc_core.model.controllers.searching import FINAL_DAYS
from isc_core.model.controllers.site import Prices, Site
from isc_core.model.days import CLOCK_SLACK
from isc_core.model.freeway.road import STEPS_PER_HOUR, STEPS_PER_MINUTE
from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend import posting, search
from isc_core.tasks.recommend.trials import Judge

_MOST_TOLLS = 48  # slots times zones
_BUSY = 0.8  # of the highest demand; the peak hours are busy too
_SLOT_HOURS = ((0.5, 0.5), (0.5, 2), (1, 3), (2, 4))  # when busy and when quiet; finest first
_ZIGZAG_COST = 0.02  # of the goal, for a detour of the whole unit interval in one zone
_NOTHING = 0.001  # of the goal: a change of toll that buys less is taken out
_MOVES, _JOINED = 19, 4  # in a round
_QUANTILES = (0.5, 0.7, 0.85, 1.0)
_LIFTS = (-0.015, 0.015, 0.03)
# Heats: how many schedules go on, for how many rounds, on how many days, and a move's reach.
_HEATS = ((1, 7, 8, 0.08), (4, 12, 8, 0.08), (2, 12, 16, 0.06), (1, 16, 16, 0.05))
_CLOSE_ROUNDS = 6


def slot_starts(scenario: Scenario) -> Array:
    """In hours from the run's start: the start itself, then half hours by the clock."""
    for busy_hours, quiet_hours in _SLOT_HOURS:
        starts = _starts(scenario, busy_hours, quiet_hours)
        if len(starts) * scenario.highway.tolls <= _MOST_TOLLS:
            break
    return starts


def _starts(scenario: Scenario, length: float, quiet_length: float) -> Array:
    days, hours = scenario.conditions, min(scenario.run.hours, 24)
    first = (math.floor(days.start_hour / length + 1e-9) + 1) * length - days.start_hour
    starts = np.append(0.0, np.arange(first, hours - 1e-9, length))
    demand = days.demand_factor(starts + length / 2)
    busy = demand >= _BUSY * demand.max()
    for start, peak in days.judged(scenario.run.hours):
        busy |= (starts - start + length + 1e-9) % 24 < peak + length
    kept = [0]
    for index in range(1, len(starts)):
        if (
            busy[index - 1 : index + 1].any()
            or starts[index] - starts[kept[-1]] >= quiet_length - 1e-9
        ):
            kept.append(index)
    return starts[kept]


def _detours(shares: Array) -> Array:
    """How far each zone's toll moves up and down beyond one rise and one fall."""
    travel = np.abs(np.diff(shares, axis=-2)).sum(axis=-2)
    direct = 2 * shares.max(axis=-2) - shares[..., 0, :] - shares[..., -1, :]
    return (travel - direct).mean(axis=-1)


@dataclass(frozen=True)
class ScheduleSearch:
    """A table of tolls is (slots, zones)."""

    judge: Judge
    starts: Array
    prices: Prices
    form: Schedule | None = None  # a schedule whose slots the result must keep

    @classmethod
    def in_form_of(cls, judge: Judge, present: Scenario) -> "ScheduleSearch":
        """A search over those slots of the `present` schedule that the run meets."""
        form = cast(Schedule, present.controllers[0])
        since_start = (np.array(form.slot_hours) - present.conditions.start_hour).round(6) % 24
        starts = np.unique([0.0, *since_start[since_start < present.run.hours]])
        return cls(judge, starts, present.site.prices, form)

    def _in_form(self, form: Schedule, hours: list[float], rows: list[list[float]]) -> Schedule:
        """Slots that the run never meets keep their tolls."""
        places = np.searchsorted(form.slot_hours, np.add(hours, CLOCK_SLACK), "right") - 1
        slots = list(form.slots)
        for place, row in zip(places.tolist(), rows, strict=True):
            slots[place] = slots[place].copy_with(tolls=tuple(row))
        return Schedule(slots=tuple(slots))

    @lazy
    def _site(self) -> Site:
        return self.judge.scenario.site

    @lazy
    def _free_slots(self) -> posting.Mask:
        if self.judge.goal == "revenue":
            return np.zeros(len(self.starts), bool)
        return posting.free_slots(self.judge.scenario, self.starts)

    def _cheap_when_free(self, tolls: Array) -> Array:
        """A toll on a road that flows freely saves no delay, so the search would leave it high."""
        return np.where(self._free_slots[:, None], self.prices.low, tolls)

    def policy(self, tolls: Array) -> Scenario:
        """Unless it keeps a `form`, a slot that repeats the one before it is left out."""
        scenario = self.judge.scenario
        rows = self._site.within_limits(self._cheap_when_free(tolls)).tolist()
        hours = ((scenario.conditions.start_hour + self.starts).round(6) % 24).tolist()
        if self.form:
            return scenario.under(self._in_form(self.form, hours, rows))
        changes = [0, *(n + 1 for n, (before, row) in enumerate(pairwise(rows)) if row != before)]
        slots = [Slot(hour=hours[n], tolls=rows[n]) for n in sorted(changes, key=hours.__getitem__)]
        return scenario.under(Schedule(slots=tuple(slots)))

    def energies(self, tables: Sequence[Array] | Array, days: Sequence[Day]) -> Array:
        scores = self.judge.scores([self.policy(each) for each in tables], days)
        zigzag = _ZIGZAG_COST * _detours(
            self.prices.shares(self._cheap_when_free(np.array(tables)))
        )
        return self.judge.energies(scores, 2 * search.MARGIN) + zigzag

    def like(self, policy: Scenario, days: Sequence[Day]) -> list[Array]:
        """What another policy charges in each slot, on its middling and its dearer days."""
        every = STEPS_PER_MINUTE * max(round(policy.run.minutes / 360), 1)
        tolls = run_days([policy], days, Save(["toll"], every)).saved["toll"][0]
        self.judge.spend(len(days))
        times = np.minimum(
            np.round(self.starts * STEPS_PER_HOUR / every), tolls.shape[1] - 1
        ).astype(int)
        ends = np.maximum(
            [*times[1:], min(tolls.shape[1], 24 * STEPS_PER_HOUR // every)], times + 1
        )
        means = np.stack(
            [tolls[:, a:b].mean(axis=1) for a, b in zip(times, ends, strict=True)], axis=1
        )
        return [self.prices.on_grid(each) for each in np.quantile(means, _QUANTILES, axis=0)]

    def _move(self, tolls: Array, reach: float) -> Array:
        """A change to a stretch of slots, in one zone or in all, by at least a price step."""
        random, (slots, zones), prices = self.judge.random, tolls.shape, self.prices
        while True:
            first = int(random.integers(-1, slots))
            rows = slice(max(first, 0), first + random.geometric(0.45))
            block: Any = rows, slice(None) if random.random() < 0.3 else [random.integers(zones)]
            moved, by = tolls.copy(), random.normal(0, reach) * random.choice([0.3, 1, 1, 3])
            if random.random() < 0.2:
                neighbour = min(rows.stop, slots - 1) if by > 0 else max(first - 1, 0)
                moved[block] = tolls[neighbour, block[1]]
            else:
                wanted = prices.at(np.clip(prices.shares(tolls[block]) + by, 0, 1))
                at_least = prices.on_grid(tolls[block] + math.copysign(prices.step, by))
                moved[block] = (np.maximum if by > 0 else np.minimum)(wanted, at_least)
            if (moved != tolls).any() or prices.low == prices.high:
                return moved - tolls

    def improved(self, tolls: Array, rounds: Sequence[Sequence[Day]], reach: float) -> Array:
        """Each round tries moves one by one on its days, then the good ones together.

        Slots far apart barely interact, which a general optimiser would take long to learn.
        """
        for days in rounds:
            moves = np.array([0 * tolls, *(self._move(tolls, reach) for _ in range(_MOVES))])
            tables = self.prices.on_grid(tolls + moves)
            found = self.energies(tables, days)
            taken, together = np.zeros(tolls.shape), []
            for move in moves[np.argsort(found)[: (found < found[0]).sum()]]:
                if not (taken * move).any():
                    taken = taken + move
                    together.append(self.prices.on_grid(tolls + taken))
            if joined := together[1:][-_JOINED:]:
                tables = np.concatenate([tables, joined])
                found = np.append(found, self.energies(joined, days))
            tolls = tables[found.argmin()]
        return tolls

    def tidied(self, tolls: Array, days: Sequence[Day]) -> Array:
        """Levels each toll with a neighbour's wherever the difference buys nothing."""
        energy = self.energies([tolls], days)[0]
        for zone in range(tolls.shape[1]):
            for slot in range(len(tolls)):
                own = tolls[slot, zone]
                beside = set(tolls[max(slot - 1, 0) : slot + 2, zone].tolist()) - {own}
                if slot and tolls[slot - 1, zone] == own:
                    continue
                tables = [tolls.copy() for _ in beside]
                for table, toll in zip(tables, sorted(beside), strict=True):
                    table[slot, zone] = toll
                found = self.energies(tables, days) if tables else np.array([np.inf])
                if found.min() < energy + _NOTHING:
                    tolls, energy = tables[found.argmin()], found.min()
        return tolls

    def _heat(self, tables: list[Array], heat: int, effort: float) -> list[Array]:
        """The best comes first."""
        judge, (kept, rounds, count, reach) = self.judge, _HEATS[heat]
        days = ([judge.days(count) for _ in range(_rounds(rounds, effort))] for _ in range(kept))
        return self._ranked(
            [self.improved(t, d, reach) for t, d in zip(tables, days, strict=False)]
        )

    def _ranked(self, tables: list[Array]) -> list[Array]:
        if len(tables) == 1:
            return tables
        return [
            tables[n] for n in self.energies(tables, self.judge.days(2 * search.DAYS)).argsort()
        ]

    def first_look(self, effort: float, others: Sequence[Scenario]) -> list[Array]:
        """It starts from what the `others` charge. The best comes first."""
        days = self.judge.days(search.DAYS)
        alike = [self.like(each, days) for each in others]
        tables = self._ranked([each[self.energies(each, days).argmin()] for each in alike])
        improved = self._heat(tables, 0, effort)
        return improved + tables[len(improved) :]

    def refined(self, tables: list[Array], effort: float) -> Array:
        for heat in range(1, len(_HEATS)):
            tables = self._heat(tables, heat, effort)
        close = self.judge.days(search.CLOSE_DAYS)
        return self.improved(tables[0], [close] * _rounds(_CLOSE_ROUNDS, effort), 0.03)

    def finish(self, tolls: Array, days: int, given: Sequence[Scenario]) -> Scenario:
        best = self.tidied(tolls, self.judge.days(days // 2))
        shares = self.prices.shares(best)
        lifted = [
            self.prices.at(np.where(shares > 0, np.maximum(shares + by, 0), 0)) for by in _LIFTS
        ]
        return search.final(self.judge, [*map(self.policy, [best, *lifted]), *given], days)


def _rounds(usual: int, effort: float) -> int:
    return math.ceil(usual * effort)


def planned_runs(scenario: Scenario, effort: float) -> int:
    heats = sum(kept * _rounds(rounds, effort) * days for kept, rounds, days, _ in _HEATS)
    moving = (heats + _rounds(_CLOSE_ROUNDS, effort) * search.CLOSE_DAYS) * (_MOVES + _JOINED)
    tidying = len(slot_starts(scenario)) * scenario.highway.tolls * search.CLOSE_DAYS
    return moving + tidying + 12 * FINAL_DAYS
