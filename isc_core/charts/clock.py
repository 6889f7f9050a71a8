"""Axes that read in clock times. Plotly knows dates, so a run starts on an arbitrary one."""

from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.charts.theme import Theme, Trace, scatter
from isc_core.lab.moments import clock_time
from isc_core.scenario.schema import Scenario

MILLISECONDS_AN_HOUR = 3_600_000
_FIRST_MIDNIGHT = datetime(2001, 1, 1, tzinfo=UTC)
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_MOST_TICKS = 5  # they fit a phone


def stamp(hours: float) -> str:
    """Text, because Plotly would move a number by the browser's time zone."""
    return (_FIRST_MIDNIGHT + timedelta(seconds=round(3600 * hours))).strftime("%Y-%m-%d %H:%M:%S")


def evenly(first: float, spacing: float) -> dict[str, Any]:
    """A trace's times, in place of its `x`."""
    return {"x0": stamp(first), "dx": spacing * MILLISECONDS_AN_HOUR}


def axis(theme: Theme, start: float, end: float) -> dict[str, Any]:
    form = "%H:%M" if end - start <= 24 else "day %-j, %H:%M"
    return theme.axis(
        "Time of day",
        type="date",
        tickformat=form,
        hoverformat=form,
        range=[stamp(start), stamp(end)],
    )


def elapsed_axis(
    theme: Theme, scenario: Scenario, stretch: tuple[float, float], per_hour: float
) -> dict[str, Any]:
    """The time since the start, labelled by the clock. It goes with `hover_line`.

    It is for lines whose points are not evenly spaced: as dates, each would have to be text.
    """
    start = scenario.conditions.start_hour
    first, last = (60 * (start + end) for end in stretch)
    least = (last - first) / _MOST_TICKS
    step = next((each for each in _TICK_MINUTES if each >= least), 1440 * np.ceil(least / 1440))
    hours = np.arange(np.ceil(first / step), last // step + 1) * step / 60 - start
    if not hours.size:  # less than a minute is shown
        hours = np.array([np.mean(stretch)])
    return theme.axis(
        "Time of day",
        range=[end * per_hour for end in stretch],
        tickvals=(hours * per_hour).tolist(),
        ticktext=[clock_time(scenario, each).replace(", ", "<br>") for each in hours],
        unifiedhovertitle={"text": " "},
    )


def hover_line(scenario: Scenario, hours: Array, per_hour: float) -> Trace:
    """Unseen, on the second y axis. It puts the clock time at the head of the hover box."""
    return scatter(hours * per_hour, np.zeros_like(hours), "clock") | {
        "mode": "lines",
        "yaxis": "y2",
        "line": {"width": 0},
        "text": [clock_time(scenario, each) for each in hours.tolist()],
        "hovertemplate": "<b>%{text}</b><extra></extra>",
        "showlegend": False,
    }
