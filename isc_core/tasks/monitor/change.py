"""Two ranges of dates side by side, as before and after a change of toll."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isc_core.errors import InputError
from isc_core.tasks.monitor.daily import Daily
from isc_core.tasks.monitor.margins import FEWEST_DAYS, Difference, differences
from isc_core.tasks.monitor.terms import DateRange
from isc_core.wording import counted


@dataclass(frozen=True)
class Change:
    before: NDArray[np.bool_]  # which of the weekdays are in each range
    after: NDArray[np.bool_]
    by_place: dict[tuple[int, int], Difference]  # in the share at speed, by zone and peak

    @property
    def clear(self) -> dict[tuple[int, int], Difference]:
        """The differences that are larger than their margins."""
        return {place: each for place, each in self.by_place.items() if each.is_clear}


def change_between(daily: Daily, before: DateRange, after: DateRange) -> Change:
    is_before = _days_of(daily, before)
    is_after = _days_of(daily, after)
    is_used = is_before | is_after
    shares = daily.means["share_at_speed"][is_used]
    found = differences(shares.reshape(len(shares), -1), daily.dates[is_used], is_after[is_used])
    places = [(zone, peak) for zone, peak in np.ndindex(shares.shape[1:])]
    by_place = {place: each for place, each in zip(places, found, strict=True) if each}
    if not by_place:
        raise InputError(
            "No zone was measured on enough of the same weekdays in both ranges to compare them.",
            code="monitor.ranges_unlike",
        )
    return Change(is_before, is_after, by_place)


def _days_of(daily: Daily, dates: DateRange) -> NDArray[np.bool_]:
    first, last = np.array(dates, "datetime64[D]")
    is_inside = (daily.dates >= first) & (daily.dates <= last) & daily.measured.any((1, 2))
    if is_inside.sum() < FEWEST_DAYS:
        raise InputError(
            f"The report has {counted(int(is_inside.sum()), 'weekday')} from {first} to {last}, "
            f"and a comparison needs {FEWEST_DAYS} in each range. Its weekdays run from "
            f"{daily.dates[0]} to {daily.dates[-1]}.",
            code="monitor.range_too_short",
        )
    return np.asarray(is_inside)
