"""What a report is asked for: its peaks, its speed standard, and any dates to compare."""

import re
from itertools import pairwise
from typing import Annotated

from pydantic import FiniteFloat

from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.detectors.read.answers import IsoDate
from isc_core.errors import InputError, quoted
from isc_core.model.freeway.road import Freeway
from isc_core.parameters import Settings, declared

Peak = tuple[FiniteFloat, FiniteFloat]  # hours of the day
DateRange = tuple[IsoDate, IsoDate]  # both are included
USUAL_PEAKS = ((6.0, 10.0), (15.0, 19.0))
FEDERAL_SPEED = 45.0  # mph
_TIME = r"(\d{1,2}(?:\.\d+)?)(?::([0-5]\d))?"
_PEAK = re.compile(rf"\s*{_TIME}\s*(?:-|–|to)\s*{_TIME}\s*")


class Terms(Settings):
    peaks: tuple[Peak, ...] = USUAL_PEAKS
    standard_speed: Annotated[float, declared(Freeway)["standard_speed"]] = FEDERAL_SPEED
    before: DateRange | None = None
    after: DateRange | None = None

    def check(self) -> None:
        """Raises `InputError` for peaks or ranges of dates that make no sense."""
        self._check_peaks()
        if not (self.before or self.after):
            return
        if not (self.before and self.after):
            raise InputError(
                "A comparison needs two ranges of dates: before and after.",
                code="monitor.one_range",
            )
        if not self.before[0] <= self.before[1] < self.after[0] <= self.after[1]:
            raise InputError(
                "Each range of dates must run forwards, and the range before must end earlier "
                "than the range after begins.",
                code="monitor.ranges_out_of_order",
            )

    def _check_peaks(self) -> None:
        hours = [hour for peak in self.peaks for hour in peak]
        are_forwards = all(0 <= start < end <= 24 for start, end in self.peaks)
        are_apart = all(earlier <= later for earlier, later in pairwise(hours))
        are_on_quarters = all(hour % PERIOD_HOURS == 0 for hour in hours)
        if not (hours and are_forwards and are_apart and are_on_quarters):
            raise InputError(
                "The peaks must be in order, on the 24-hour clock, without overlapping or crossing "
                "midnight. Each begins and ends on a quarter hour, as in 6-10, 15:30-19.",
                code="monitor.bad_peaks",
            )


def peaks_in(text: str) -> tuple[Peak, ...]:
    """Reads peaks that are written as in "6-10, 15:30-19"."""
    peaks = []
    for piece in re.split("[,;]", text):
        found = _PEAK.fullmatch(piece)
        if not found:
            raise InputError(
                f"The peaks must be written as in 6-10, 15:30-19, not {quoted(text)}.",
                code="monitor.peaks_unreadable",
            )
        start_hour, start_minute, end_hour, end_minute = map(float, found.groups("0"))
        peaks.append((start_hour + start_minute / 60, end_hour + end_minute / 60))
    return tuple(peaks)
