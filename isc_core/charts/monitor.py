"""What happened on a lane: a calendar of its weekdays, and its speed by time and place."""

from html import escape
from typing import Any

import numpy as np

from isc_core.charts.theme import Figure, Theme, packed
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.tasks.monitor.federal import MOST_SLOW
from isc_core.tasks.monitor.performance import Performance, Place
from isc_core.tasks.monitor.record import mean_known
from isc_core.tasks.monitor.sentences import share_text, standard_text
from isc_core.wording import clock, dollars, in_units, unit_name

_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]
_MEETS, _NEAR, _SLOW, _STOPPED = "#9ecae1", "#fee8b0", "#f08a3c", "#a6261c"
_MOST_LABELLED_WEEKS = 10  # with more, a day's figure does not fit its cell on a phone
_MOST_TICKS = 6
_FIXED: dict[str, Any] = {"showgrid": False, "fixedrange": True}


def _colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 10, "outlinewidth": 0, **more}


def calendar(theme: Theme, lane: Performance, place: Place) -> Figure:
    """A cell for each weekday, coloured by the share of one zone's peak that was slow."""
    dates = lane.daily.dates
    first_monday = np.busday_offset(dates[0], 0, "backward", weekmask="Mon")
    weeks, weekdays = np.divmod((dates - first_monday).astype(int), 7)
    slow = np.full((len(_WEEKDAYS), weeks[-1] + 1), np.nan)
    slow[weekdays, weeks] = 1 - lane.daily.means["share_at_speed"][:, *place]
    hover = np.full(slow.shape, "", object)
    tolls = lane.daily.means["mean_toll"][:, *place]
    for date, weekday, week, toll in zip(dates.tolist(), weekdays, weeks, tolls, strict=True):
        text = f"{date:%A %Y-%m-%d}<br>Slow for {share_text(slow[weekday, week])} of the peak"
        hover[weekday, week] = f"{text}<br>Mean toll {dollars(toll)}" if toll >= 0 else text
    limit = MOST_SLOW + 1e-6
    cells = {
        "type": "heatmap",
        "name": "Calendar",
        "z": packed(100 * slow),
        "zmin": 0,
        "zmax": 100,
        "colorscale": [[0, _MEETS], [limit, _MEETS], [limit, _NEAR], [0.5, _SLOW], [1, _STOPPED]],
        "colorbar": _colour_bar(f"Time under {standard_text(lane)}", ticksuffix="%"),
        "xgap": 2,
        "ygap": 2,
        "hovertext": hover.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
    }
    week_count = slow.shape[1]
    if week_count <= _MOST_LABELLED_WEEKS:
        cells["text"] = [
            ["" if np.isnan(each) else f"{100 * each:.0f}" for each in row] for row in slow
        ]
        cells["texttemplate"] = "%{text}"
        cells["textfont"] = {"size": theme.font_size}
    ticks = list(range(0, week_count, -(-week_count // _MOST_TICKS)))
    mondays = [(first_monday + 7 * week).item() for week in ticks]
    labels = [f"{monday.day} {monday:%b}<br>{monday.year}" for monday in mondays]
    x = theme.axis("Week beginning", tickvals=ticks, ticktext=labels, tickangle=0, **_FIXED)
    rows = list(range(len(_WEEKDAYS)))
    y = theme.axis("", tickvals=rows, ticktext=_WEEKDAYS, autorange="reversed", **_FIXED)
    return theme.figure([cells], x, y, showlegend=False)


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
