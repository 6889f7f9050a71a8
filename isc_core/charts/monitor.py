"""What happened on a lane: a calendar of its weekdays, and its speed by time and place."""

import math
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.charts.theme import Figure, Theme, Trace, packed
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.tasks.monitor.federal import MOST_SLOW
from isc_core.tasks.monitor.performance import Performance, Place
from isc_core.tasks.monitor.record import mean_known
from isc_core.tasks.monitor.sentences import share_text, standard_text
from isc_core.wording import MISSING, clock, dollars, in_units, unit_name

_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]
_MEETS, _NEAR, _SLOW, _STOPPED = "#9ecae1", "#fee8b0", "#f08a3c", "#a6261c"
_MOST_LABELLED_WEEKS = 12  # with more, a day's figure does not fit its row
_MOST_TICKS = 4
_FIXED: dict[str, Any] = {"showgrid": False, "fixedrange": True}


def _colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 10, "outlinewidth": 0, **more}


def calendar(theme: Theme, lane: Performance, place: Place) -> Figure:
    """A cell for each weekday, coloured by the share of one zone's peak that was slow.

    A few weeks read downwards with their figures, as on a wall calendar. More run across.
    """
    dates = lane.daily.dates
    first_monday = np.busday_offset(dates[0], 0, "backward", weekmask="Mon")
    weeks, weekdays = np.divmod((dates - first_monday).astype(int), 7)
    week_count = int(weeks[-1]) + 1
    slow = np.full((week_count, len(_WEEKDAYS)), np.nan)
    slow[weeks, weekdays] = 1 - lane.daily.means["share_at_speed"][:, *place]
    hover = np.full(slow.shape, "", object)
    hover[weeks, weekdays] = [_about_a_day(lane, day, place) for day in range(len(dates))]
    mondays = (first_monday + 7 * np.arange(week_count)).tolist()
    by_weekday = {"tickvals": list(range(len(_WEEKDAYS))), "ticktext": _WEEKDAYS, **_FIXED}
    if week_count <= _MOST_LABELLED_WEEKS:
        figures = [[share_text(share).replace(MISSING, "") for share in week] for week in slow]
        cells = _days(slow, hover) | {"text": figures, "texttemplate": "%{text}"}
        cells |= {"textfont": {"size": theme.font_size}, "showscale": False}
        labels = [f"{monday.day} {monday:%b %Y}" for monday in mondays]
        x = theme.axis("", side="top", **by_weekday)
        y = theme.axis(
            "Week beginning", tickvals=list(range(week_count)), ticktext=labels, **_FIXED
        )
    else:
        bar = _colour_bar(f"Time under {standard_text(lane)}", ticksuffix="%")
        cells = _days(slow.T, hover.T) | {"colorbar": bar}
        ticks = list(range(0, week_count, math.ceil(week_count / _MOST_TICKS)))
        labels = [f"{mondays[week].day} {mondays[week]:%b<br>%Y}" for week in ticks]
        x = theme.axis("Week beginning", tickvals=ticks, ticktext=labels, tickangle=0, **_FIXED)
        y = theme.axis("", **by_weekday)
    margin = {"l": 4, "r": 4, "t": 4, "b": 4}  # the axes add the room that their labels need
    return theme.figure([cells], x, y | {"autorange": "reversed"}, showlegend=False, margin=margin)


def _about_a_day(lane: Performance, day: int, place: Place) -> str:
    slow = 1 - lane.daily.means["share_at_speed"][day, *place]
    toll = lane.daily.means["mean_toll"][day, *place]
    lines = [
        f"{lane.daily.dates[day].item():%A %Y-%m-%d}",
        f"Slow for {share_text(slow)} of the peak",
    ]
    if np.isfinite(toll):
        lines.append(f"Mean toll {dollars(toll)}")
    return "<br>".join(lines)


def _days(slow: Array, hover: NDArray[np.object_]) -> Trace:
    limit = MOST_SLOW + 1e-6
    return {
        "type": "heatmap",
        "name": "Calendar",
        "z": packed(100 * slow),
        "zmin": 0,
        "zmax": 100,
        "colorscale": [[0, _MEETS], [limit, _MEETS], [limit, _NEAR], [0.5, _SLOW], [1, _STOPPED]],
        "xgap": 1,
        "ygap": 1,
        "hovertext": hover.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
    }


def speeds(theme: Theme, lane: Performance) -> Figure:
    """The express lane's mean weekday speed, by the time of day and the zone."""
    record = lane.record
    means = mean_known(record.speed[np.is_busday(record.dates)], 0)
    measured = np.flatnonzero(np.isfinite(means).any(1))
    periods = np.arange(measured[0], measured[-1] + 1)
    standard = in_units(lane.terms.standard_speed, "mph")
    names = [escape(zone.title, quote=False) for zone in record.zones]
    cells = {
        "type": "heatmap",
        "name": "Speed",
        "x": ((periods + 0.5) * PERIOD_HOURS).tolist(),
        "z": packed(in_units(means[periods].T, "mph")),
        "zmin": standard / 3,
        "zmax": 5 * standard / 3,
        "colorscale": [[0, _STOPPED], [0.5, _SLOW], [0.5, _NEAR], [0.75, _MEETS], [1, "#4a90c2"]],
        "colorbar": _colour_bar(f"Speed ({unit_name('mph')})"),
        "ygap": 1,
        "hovertemplate": f"%{{z:.0f}} {unit_name('mph')}<extra></extra>",
        "hoverongaps": False,
    }
    hours = list(range(0, 25, 1 + len(periods) // 20))
    x = theme.axis("Time of day", tickvals=hours, ticktext=list(map(clock, hours)), **_FIXED)
    y = theme.axis(
        "Direction of travel →", tickvals=list(range(len(names))), ticktext=names, **_FIXED
    )
    return theme.figure([cells], x, y, showlegend=False)
