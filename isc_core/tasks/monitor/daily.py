"""Each weekday's figures for each zone and peak, from which every part of the report is drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array, plain
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.tasks.monitor.record import Dates, LaneRecord, mean_known
from isc_core.tasks.monitor.terms import Terms

NEAR_HIGHEST = 0.98  # of a zone's highest toll
_ROUNDING = 1e-4  # a reading of exactly the standard's speed meets it, however it was averaged
UNITS = {
    "share_at_speed": "",
    "mean_speed": "mph",
    "mean_toll": "$",
    "share_near_highest_toll": "",
    "share_shut_to_payers": "",
    "express_flow": "veh/h",
    "general_flow": "veh/h",
    "minutes_saved": "min",
}


@dataclass(frozen=True)
class Daily:
    """Arrays are (weekdays, zones, peaks). Only time with an express-lane speed counts."""

    dates: Dates
    means: dict[str, Array]  # by the names in `UNITS`
    counts: dict[str, Array]  # of the quarter hours behind each mean
    lowest_speed: Array
    highest_tolls: Array  # by zone, at any time of day

    @property
    def measured(self) -> Array:
        """The number of quarter hours with a speed."""
        return self.counts["share_at_speed"]

    @property
    def slow(self) -> Array:
        """The number of quarter hours under the standard's speed."""
        return np.nan_to_num((1 - self.means["share_at_speed"]) * self.measured).round()

    def over(self, days: Any = slice(None), name: str = "share_at_speed") -> Array:
        """One figure's mean over the time of the chosen days, by zone and peak."""
        return mean_known(self.means[name][days], 0, self.counts[name][days])

    def figures(self, days: Any, zone: int, peak: int) -> dict[str, float | None]:
        """Every figure's mean over the time of the chosen days, as JSON values."""
        cells = (days, zone, peak)
        hours = float(self.measured[cells].sum() * PERIOD_HOURS)
        found: dict[str, float | None] = {"hours_measured": hours}
        for name, means in self.means.items():
            found[name] = plain(mean_known(means[cells], None, self.counts[name][cells]))
        return found

    def whole_lane(self) -> Array:
        """Each day's share of time at speed, over all zones and peaks."""
        return mean_known(self.means["share_at_speed"], (1, 2), self.measured)


def daily_figures(record: LaneRecord, terms: Terms) -> Daily:
    is_weekday = np.is_busday(record.dates)
    highest_tolls = np.fmax.reduce(record.toll, (0, 1))
    is_near_highest = (record.toll >= NEAR_HIGHEST * highest_tolls - _ROUNDING) & (record.toll > 0)
    readings = {
        "share_at_speed": record.speed >= terms.standard_speed - _ROUNDING,
        "mean_speed": record.speed,
        "mean_toll": record.toll,
        "share_near_highest_toll": np.where(np.isnan(record.toll), np.nan, is_near_highest),
        "share_shut_to_payers": record.shut,
        "express_flow": record.express_flow,
        "general_flow": record.general_flow,
        "minutes_saved": record.minutes_saved,
    }
    peaks = [slice(round(a / PERIOD_HOURS), round(b / PERIOD_HOURS)) for a, b in terms.peaks]
    speed = record.speed[is_weekday]
    means = {}
    counts = {}
    for name, values in readings.items():
        measured = np.where(np.isnan(speed), np.nan, values[is_weekday])
        means[name] = np.stack([mean_known(measured[:, peak], 1) for peak in peaks], -1)
        counts[name] = np.stack([np.isfinite(measured[:, peak]).sum(1) for peak in peaks], -1)
    lowest_speed = np.stack([np.fmin.reduce(speed[:, peak], 1) for peak in peaks], -1)
    return Daily(record.dates[is_weekday], means, counts, lowest_speed, highest_tolls)
