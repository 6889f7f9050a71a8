"""A lane's performance as tables of text, the same on the page, in a report and in the terminal."""

import numpy as np

from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.tasks.monitor.federal import WINDOW_DAYS, FederalTest
from isc_core.tasks.monitor.performance import Groups, Performance, Place
from isc_core.tasks.monitor.sentences import points_text, share_text, standard_text
from isc_core.wording import MISSING, Table, clock_span, dollars, quantity, table_of, yes_or_no

_MONTHS_A_TABLE = 6  # as many as fit across a printed page


def _place_cells(lane: Performance, place: Place) -> dict[str, str]:
    zone, peak = place
    return {"Zone": lane.record.zones[zone].title, "Peak": clock_span(*lane.terms.peaks[peak])}


def _without_empty_columns(rows: list[dict[str, str]]) -> Table:
    kept = [heading for heading in rows[0] if any(row[heading] != MISSING for row in rows)]
    return kept, [[row[heading] for heading in kept] for row in rows]


def _test_text(test: FederalTest) -> str:
    if not test.worst:
        return MISSING
    verdict = "degraded" if test.verdict == "degraded" else "passes"
    return f"{verdict}: {share_text(test.worst.share_slow)} slow"


def by_zone(lane: Performance) -> Table:
    rows = []
    for place, test in lane.tests.items():
        figures = lane.daily.figures(slice(None), *place)
        cells = {
            f"Time at {standard_text(lane)}": share_text(figures["share_at_speed"]),
            f"Worst {WINDOW_DAYS} days": _test_text(test),
            "Mean toll": dollars(figures["mean_toll"]),
            "Highest toll": dollars(lane.daily.highest_tolls[place[0]]),
            "Time within 2% of it": share_text(figures["share_near_highest_toll"]),
            "Carpools only or closed": share_text(figures["share_shut_to_payers"] or None),
            "Express (veh/h)": quantity(figures["express_flow"], "", decimals=0),
            "General (veh/h)": quantity(figures["general_flow"], "", decimals=0),
            "Minutes saved": quantity(figures["minutes_saved"], "", decimals=1),
        }
        rows.append(_place_cells(lane, place) | cells)
    return _without_empty_columns(rows)


def _by_group(lane: Performance, groups: Groups) -> Table:
    shares = {name: lane.daily.over(days) for name, days in groups.items()}
    tolls = {name: lane.daily.over(days, "mean_toll") for name, days in groups.items()}
    rows = []
    for place in lane.tests:
        row = _place_cells(lane, place)
        for name in groups:
            row[name] = share_text(shares[name][place])
            if np.isfinite(tolls[name][place]):
                row[name] += f" ({dollars(tolls[name][place])})"
        rows.append(row)
    return table_of(rows)


def worst_days(lane: Performance) -> Table:
    header = ["Day", f"Time at {standard_text(lane)}", "Slow hours, over all zones", "Lowest speed"]
    shares = lane.daily.whole_lane()
    rows = []
    for day in lane.worst_days():
        zone, speed = lane.slowest_on(day)
        rows.append(
            [
                f"{lane.daily.dates[day].item():%A %Y-%m-%d}",
                share_text(shares[day]),
                f"{lane.daily.slow[day].sum() * PERIOD_HOURS:g}",
                f"{quantity(speed, 'mph', decimals=0)} in {lane.record.zones[zone].name}",
            ]
        )
    return header, rows


def before_and_after(lane: Performance) -> Table:
    if not lane.change:
        return [], []
    rows = []
    for place, difference in lane.change.by_place.items():
        both = [
            lane.daily.figures(days, *place) for days in (lane.change.before, lane.change.after)
        ]
        written = {
            "Mean toll": [dollars(each["mean_toll"]) for each in both],
            "Express (veh/h)": [quantity(each["express_flow"], "", decimals=0) for each in both],
            "Minutes saved": [quantity(each["minutes_saved"], "", decimals=1) for each in both],
        }
        row = _place_cells(lane, place)
        row[f"Time at {standard_text(lane)}"] = " → ".join(
            share_text(each["share_at_speed"]) for each in both
        )
        row["Change (points)"] = points_text(difference)
        row["Beyond the margin"] = yes_or_no(difference.is_clear)
        for heading, pair in written.items():
            row[heading] = MISSING if set(pair) == {MISSING} else " → ".join(pair)
        rows.append(row)
    return _without_empty_columns(rows)


def evidence(lane: Performance) -> dict[str, Table]:
    """The tables that have rows, by their titles, apart from the comparison of two ranges."""
    figure = f"time at {standard_text(lane)}"
    if np.isfinite(lane.daily.highest_tolls).any():
        figure += " (and mean toll)"
    tables = {"Each zone in the weekday peaks": by_zone(lane)}
    months = list(lane.months().items())
    for first in range(0, len(months), _MONTHS_A_TABLE):
        shown = dict(months[first : first + _MONTHS_A_TABLE])
        tables[f"By month, from {months[first][0]}: {figure}"] = _by_group(lane, shown)
    tables[f"By weekday: {figure}"] = _by_group(lane, lane.days_of_the_week())
    tables["The worst days"] = worst_days(lane)
    return {title: table for title, table in tables.items() if table[1]}
