"""The federal test of 23 U.S.C. 166(d), applied to each zone and peak.

A lane is degraded if it is under the standard's speed for over 10% of the morning or the evening
weekday peak, across 180 consecutive days.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.tasks.monitor.daily import Daily
from isc_core.tasks.monitor.record import Dates
from isc_core.tasks.monitor.terms import Peak

WINDOW_DAYS = 180
MOST_SLOW = 0.1  # of the peak's time
_MOST_WEEKDAYS = 130  # that 180 consecutive days can hold
_LEAST_MEASURED = 0.5  # of a window's weekday peak time, or it gives no verdict

Verdict = Literal["degraded", "not_degraded", "too_few_days"]


@dataclass(frozen=True)
class Window:
    first: str
    last: str
    share_slow: float


@dataclass(frozen=True)
class FederalTest:
    """One zone's result in one peak. `worst` and `latest` are periods of 180 days."""

    verdict: Verdict
    worst: Window | None = None
    latest: Window | None = None
    cannot_pass: bool = (
        False  # with too few days: the slow time already exceeds 180 days' allowance
    )


def days_spanned(dates: Dates) -> int:
    return int((dates[-1] - dates[0]).astype(int)) + 1


def federal_tests(daily: Daily, dates: Dates, peaks: tuple[Peak, ...]) -> list[list[FederalTest]]:
    """The result for each zone and peak. `dates` are all the measured days, with any weekends."""
    firsts = dates[0] + np.arange(days_spanned(dates) - WINDOW_DAYS + 1)
    lasts = firsts + (WINDOW_DAYS - 1)
    weekdays = np.busday_count(firsts, lasts + 1)
    starts = np.searchsorted(daily.dates, firsts)
    ends = np.searchsorted(daily.dates, lasts, "right")

    def in_each_window(counts: Array) -> Array:
        running = np.append(0, counts.cumsum())
        return running[ends] - running[starts]

    def test(slow_by_day: Array, measured_by_day: Array, peak: Peak) -> FederalTest:
        quarters = (peak[1] - peak[0]) / PERIOD_HOURS
        measured = in_each_window(measured_by_day)
        judged = np.flatnonzero(measured >= _LEAST_MEASURED * weekdays * quarters)
        if not judged.size:
            is_past_allowance = slow_by_day.sum() / (_MOST_WEEKDAYS * quarters) > MOST_SLOW
            cannot_pass = bool(is_past_allowance and not firsts.size)
            return FederalTest("too_few_days", cannot_pass=cannot_pass)
        shares = in_each_window(slow_by_day)[judged] / measured[judged]

        def window(at: int) -> Window:
            return Window(str(firsts[judged[at]]), str(lasts[judged[at]]), float(shares[at]))

        latest_of_the_worst = np.flatnonzero(shares == shares.max())[-1]
        verdict: Verdict = "degraded" if shares.max() > MOST_SLOW else "not_degraded"
        return FederalTest(verdict, worst=window(latest_of_the_worst), latest=window(-1))

    slow = daily.slow
    return [
        [
            test(slow[:, zone, at], daily.measured[:, zone, at], peak)
            for at, peak in enumerate(peaks)
        ]
        for zone in range(slow.shape[1])
    ]
