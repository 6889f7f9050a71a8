"""One zone's tolls and states through time, and their means over any periods."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.read.places import Place
from isc_core.detectors.read.repeats import Mask
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock
from isc_core.detectors.read.tolls.states import OPEN, State

MINUTES_A_WEEK = 7 * MINUTES_A_DAY
_FIRST_WEEKDAY = 3  # 1970 began on a Thursday
_SATURDAY = 5
_SLOT_MINUTES = 5


class Posted(NamedTuple):
    """What a sign showed in each period."""

    toll: Array  # the mean while the lane was open to all; NaN if it never was, or none is known
    state: Array  # the `State` that lasted longest
    is_whole: Mask  # rows of the log account for all of the period, with no gap bridged


@dataclass(frozen=True, eq=False)
class Log:
    """The log of one zone, trip or station, or of the whole road. Arrays are by row, in order."""

    file: str
    place: Place
    clock: Clock
    minutes: Array
    held: Array  # the minutes for which each row is taken to hold
    stated: Array  # the part of those that bridges no gap
    tolls: Array  # in dollars; 0 where the lane is not priced
    states: Array
    cycle: int = 0  # the minutes after which a schedule begins again; a week's begins on Monday
    only_changes: bool = False  # it has a row only when the toll changes

    @property
    def is_everywhere(self) -> bool:
        return not (self.place.id or self.place.zone or self.place.span or self.place.trip)

    def posted(self, starts: Array, minutes: float) -> Posted:
        """The means over so many `minutes` from each of `starts`, weighted by time.

        A time with no row is free if most days have none then. Otherwise it is unknown.
        """
        if self.cycle:
            starts = (starts + _FIRST_WEEKDAY * MINUTES_A_DAY) % self.cycle
        spent = np.array([self._sum(self.states == state, starts, minutes) for state in State])
        unlogged = (minutes - spent.sum(axis=0)).round(6)
        is_logged_day = np.isin(starts // MINUTES_A_DAY, self.minutes // MINUTES_A_DAY)
        is_logged_day |= bool(self.cycle)
        spent[State.FREE] += unlogged * ~self._is_usually_logged(starts)
        spent[State.UNKNOWN] = 0
        spent *= is_logged_day
        open_minutes = spent[list(OPEN)].sum(axis=0)
        paid = self._sum(self.tolls, starts, minutes)
        toll = paid / np.where(open_minutes > 0, open_minutes, np.nan)
        stated = self._sum(self.states != State.UNKNOWN, starts, minutes, self.stated)
        return Posted(toll.round(6), spent.argmax(axis=0).astype(np.int8), stated > 0.99 * minutes)

    def _sum(
        self, values: Array | Mask, starts: Array, minutes: float, held: Array | None = None
    ) -> Array:
        """The integral of the rows' `values` over each period."""
        lasts = self.held if held is None else held
        before = np.append(0, np.cumsum(values * lasts))

        def until(moments: Array) -> Array:
            row = np.maximum(np.searchsorted(self.minutes, moments, "right") - 1, 0)
            return before[row] + values[row] * np.clip(moments - self.minutes[row], 0, lasts[row])

        return (until(starts + minutes) - until(starts)).round(6)

    def _is_usually_logged(self, starts: Array) -> Mask:
        """Whether half the log's days have a row at that time. Weekends are judged apart."""
        usual = np.zeros(starts.shape, bool)
        if self.cycle:
            return usual
        days = np.unique(self.minutes // MINUTES_A_DAY)
        slots = days[:, None] * MINUTES_A_DAY + np.arange(0, MINUTES_A_DAY, _SLOT_MINUTES)
        is_logged = self._sum(np.ones(len(self.minutes)), slots, _SLOT_MINUTES) > _SLOT_MINUTES / 2
        slot = (starts % MINUTES_A_DAY // _SLOT_MINUTES).astype(int)
        for is_weekend in np.unique(_is_weekend(days)):
            alike = is_logged[_is_weekend(days) == is_weekend]
            is_such_a_day = _is_weekend(starts // MINUTES_A_DAY) == is_weekend
            if len(alike) > 1:
                usual |= is_such_a_day & (alike.mean(axis=0) >= 0.5)[slot]
        return usual


def _is_weekend(days: Array) -> Mask:
    return np.asarray((days + _FIRST_WEEKDAY) % 7 >= _SATURDAY)
