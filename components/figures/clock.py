"""An axis that reads in clock times. Plotly knows dates, so a run starts on an arbitrary one."""

from datetime import UTC, datetime, timedelta
from typing import Any

from components.figures.theme import Theme

MILLISECONDS_AN_HOUR = 3_600_000
_FIRST_MIDNIGHT = datetime(2001, 1, 1, tzinfo=UTC)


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
