"""The figures of a report, worked out from a lane's record on the terms that were asked for."""

import calendar
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isc_core.errors import InputError
from isc_core.tasks.monitor.change import Change, change_between
from isc_core.tasks.monitor.daily import Daily, daily_figures
from isc_core.tasks.monitor.federal import FederalTest, Verdict, federal_tests
from isc_core.tasks.monitor.record import LaneRecord
from isc_core.tasks.monitor.terms import Terms
from isc_core.wording import clock_span, listed

Place = tuple[int, int]  # a zone and a peak
Groups = dict[str, NDArray[np.bool_]]  # which weekdays belong under each name
_WORST_DAYS = 5


@dataclass(frozen=True)
class Performance:
    record: LaneRecord
    terms: Terms
    daily: Daily
    tests: dict[Place, FederalTest]  # of each zone and peak that was measured
    change: Change | None

    @classmethod
    def of(cls, record: LaneRecord, terms: Terms) -> "Performance":
        terms.check()
        daily = daily_figures(record, terms)
        if not daily.measured.any():
            peaks = listed([clock_span(*peak) for peak in terms.peaks])
            raise InputError(
                f"The express lane has no speeds in the weekday peaks ({peaks}) from "
                f"{record.days[0]} to {record.days[-1]}. Choose other dates or peaks.",
                code="monitor.no_peak_speeds",
            )
        by_zone = federal_tests(daily, record.dates, terms.peaks)
        measured = np.argwhere(daily.measured.any(0)).tolist()
        tests = {(zone, peak): by_zone[zone][peak] for zone, peak in measured}
        change = None
        if terms.before and terms.after:
            change = change_between(daily, terms.before, terms.after)
        return cls(record, terms, daily, tests, change)

    @property
    def weekdays(self) -> int:
        """The number of weekdays with a speed in a peak."""
        return int(self.daily.measured.any((1, 2)).sum())

    @property
    def verdict(self) -> Verdict:
        """One degraded zone degrades the lane, and it passes only if every zone could be judged."""
        verdicts = {test.verdict for test in self.tests.values()}
        if "degraded" in verdicts:
            return "degraded"
        return "too_few_days" if "too_few_days" in verdicts else "not_degraded"

    @property
    def worst_place(self) -> Place:
        """The zone and peak that was slow most often, in its worst 180 days if those decide."""
        if self.verdict == "too_few_days":
            shares = self.daily.over()
            return min(self.tests, key=lambda place: shares[place])
        slow = {place: test.worst.share_slow for place, test in self.tests.items() if test.worst}
        return max(slow, key=slow.__getitem__)

    def months(self) -> Groups:
        months = self.daily.dates.astype("datetime64[M]")
        return {str(month): months == month for month in np.unique(months)}

    def days_of_the_week(self) -> Groups:
        numbers = np.array([day.weekday() for day in self.daily.dates.tolist()])
        return {calendar.day_name[number]: numbers == number for number in np.unique(numbers)}

    def worst_days(self) -> list[int]:
        """The weekdays with the most slow time over the whole lane, and then the lowest speed."""
        slow = self.daily.slow.sum((1, 2))
        lowest = np.fmin.reduce(self.daily.lowest_speed, (1, 2))
        order = np.lexsort((lowest, -slow))[:_WORST_DAYS]
        return [int(day) for day in order if slow[day]]

    def slowest_on(self, day: int) -> tuple[int, float]:
        """The zone with the lowest speed in that weekday's peaks, and that speed."""
        lowest = np.fmin.reduce(self.daily.lowest_speed[day], 1)
        zone = int(np.nanargmin(lowest))
        return zone, float(lowest[zone])

    def name(self, place: Place) -> str:
        """A zone and a peak in words, such as "zone 4 from 15:00 to 19:00"."""
        zone, peak = place
        return f"{self.record.zones[zone].name} from {clock_span(*self.terms.peaks[peak])}"

    def where(self, place: Place) -> str:
        """The name with its preposition: in a zone, or at a station."""
        name = self.name(place)
        return f"at {name}" if name.startswith("station") else f"in {name}"
