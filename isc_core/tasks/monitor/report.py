"""The answer that `monitor` gives."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from isc_core.answers import Sheet, TabularAnswer
from isc_core.arrays import plain
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.findings import Finding
from isc_core.overview import Overview
from isc_core.tasks.monitor import sentences, tables
from isc_core.tasks.monitor.daily import UNITS
from isc_core.tasks.monitor.federal import days_spanned
from isc_core.tasks.monitor.performance import Groups, Performance, Place
from isc_core.wording import clock, counted


@dataclass(frozen=True)
class LaneReport(TabularAnswer):
    """What happened on an express lane. Read it with `finding`, `summary` and `to_pandas`."""

    lane: Performance

    @property
    def days(self) -> int:
        """The number of days with an express-lane speed, including any weekends."""
        return len(self.lane.record.days)

    @property
    def zones(self) -> list[dict[str, Any]]:
        """Each zone in the direction of travel, with the figures of its `peaks`."""
        peaks = range(len(self.lane.terms.peaks))
        zones = []
        for at, zone in enumerate(self.lane.record.zones):
            figures = {
                "highest_toll": plain(self.lane.daily.highest_tolls[at]),
                "peaks": [self._peak((at, peak)) for peak in peaks],
            }
            zones.append(asdict(zone) | {"stations": list(zone.stations)} | figures)
        return zones

    def finding(self) -> Finding:
        """The federal test's verdict, in one sentence."""
        return sentences.headline(self.lane)

    def summary(self) -> dict[str, Any]:
        """Every figure as JSON values, in miles and dollars."""
        lane = self.lane
        record = lane.record
        return {
            "finding": self.finding(),
            "verdict": lane.verdict,
            "days": self.days,
            "weekdays": lane.weekdays,
            "days_spanned": days_spanned(record.dates),
            "from": record.days[0],
            "to": record.days[-1],
            "standard_speed": lane.terms.standard_speed,
            "row_minutes": record.row_minutes,
            "zones": self.zones,
            "calendar": dict(
                zip(map(str, lane.daily.dates), plain(lane.daily.whole_lane()), strict=True)
            ),
            "worst_days": [str(lane.daily.dates[day]) for day in lane.worst_days()],
            "comparison": self._comparison(),
            "left_out": [asdict(each) for each in record.left_out],
            "notes": [*sentences.remarks(lane), *sentences.about_the_data(lane), *record.notes],
        }

    def _peak(self, place: Place) -> dict[str, Any]:
        lane = self.lane

        def by_group(groups: Groups) -> dict[str, Any]:
            return {name: lane.daily.figures(days, *place) for name, days in groups.items()}

        start, end = lane.terms.peaks[place[1]]
        test = lane.tests.get(place)
        return {
            "start": start,
            "end": end,
            **lane.daily.figures(slice(None), *place),
            "federal_test": asdict(test) if test else None,
            "by_month": by_group(lane.months()),
            "by_weekday": by_group(lane.days_of_the_week()),
        }

    def _comparison(self) -> dict[str, Any] | None:
        lane = self.lane
        if not lane.change:
            return None
        rows = [
            {
                "zone": lane.record.zones[zone].name,
                "start": lane.terms.peaks[peak][0],
                "end": lane.terms.peaks[peak][1],
                "before": lane.daily.figures(lane.change.before, zone, peak),
                "after": lane.daily.figures(lane.change.after, zone, peak),
                "difference": difference.value,
                "margin": difference.margin,
                "changed": difference.is_clear,
            }
            for (zone, peak), difference in lane.change.by_place.items()
        ]
        finding = sentences.change_finding(lane)
        return {"finding": finding, "changed": bool(lane.change.clear), "peaks": rows}

    def _overview(self) -> Overview:
        lane = self.lane
        notes = [sentences.change_finding(lane), *sentences.remarks(lane)]
        notes += sentences.about_the_data(lane)
        title = f"What happened on {counted(lane.weekdays, 'weekday')}"
        return Overview(title, tables.by_zone(lane), self.finding(), list(filter(None, notes)))

    def _sheet(self) -> Sheet:
        """A row for each weekday, zone and peak that was measured."""
        daily = self.lane.daily
        rows = []
        for day, zone, peak in np.argwhere(daily.measured):
            date = daily.dates[day].item()
            hours = float(daily.measured[day, zone, peak] * PERIOD_HOURS)
            where = [self.lane.record.zones[zone].name, *map(clock, self.lane.terms.peaks[peak])]
            figures = [float(daily.means[name][day, zone, peak]) for name in UNITS]
            rows.append([str(date), f"{date:%A}", *where, hours, *figures])
        header = ["date", "weekday", "zone", "start", "end", "hours_measured", *UNITS]
        return Sheet(header, rows, {"mean_speed": "mph", "mean_toll": "$"})
