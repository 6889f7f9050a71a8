"""A rehearsal's weeks: the schedule as a heat map, and each rival's figures by day."""

from collections.abc import Callable
from typing import Any

import numpy as np

from isc_core.charts.theme import Figure, Theme, packed
from isc_core.tasks.rehearse.rehearsal import Outcome, Rehearsal
from isc_core.wording import clock, unit_name

_WEEK = 5
_BASELINES = {"review": (5, "dash"), "alone": (3, "dash"), "best": (7, "dot")}  # colour and line


def heat_map(theme: Theme, found: Rehearsal, rival: Outcome, zone: int) -> Figure:
    """The best in hindsight stands to the right of the last day, in the same colours."""
    hours, best = list(map(clock, found.slot_hours)), found.best.schedules[-1:, :, zone]
    top = max(each.schedules[:, :, zone].max() for each in (*found.rivals, found.best))
    shared = {"type": "heatmap", "y": hours, "coloraxis": "coloraxis"}
    toll = unit_name("$") + "%{z:.2f}<extra></extra>"
    learned = shared | {
        "name": "schedule",
        "z": packed(rival.schedules[:, :, zone].T),
        "hovertemplate": "day %{x}, from %{y}: " + toll,
    }
    ideal = shared | {
        "name": "best",
        "x": ["best"],
        "xaxis": "x2",
        "z": packed(best.T),
        "hovertemplate": "best from %{y}: " + toll,
    }
    bar = {"title": {"text": unit_name("$")}, "thickness": 10, "outlinewidth": 0, "xpad": 4}
    return theme.figure(
        [learned, ideal],
        theme.axis("Weekday", domain=[0, 0.9], showgrid=False),
        theme.axis("Time slot", type="category", showgrid=False),
        xaxis2={"domain": [0.92, 1], "type": "category", "showgrid": False},
        coloraxis={"colorscale": "Viridis", "cmin": 0, "cmax": float(top), "colorbar": bar},
        showlegend=False,
        uirevision=f"{found.days} {hours}",
    )


def by_week(
    theme: Theme,
    found: Rehearsal,
    daily: Callable[[Outcome], np.ndarray],
    title: str,
    *rules: dict[str, Any],
) -> Figure:
    firsts = np.arange(0, found.days, _WEEK)
    lasts, traces = np.minimum(firsts + _WEEK, found.days), []
    for each in (*found.rivals, found.best):
        slot, dash = _BASELINES.get(each.kind, (None, "solid"))
        colour = theme.colour(each.kind) if slot is None else theme.accent(slot)
        weekly = np.add.reduceat(daily(each), firsts) / (lasts - firsts)
        mode = "lines" if len(weekly) > 1 else "markers"
        traces.append(theme.line(lasts, weekly, each.label, colour, dash=dash, mode=mode))
    return theme.figure(
        traces,
        theme.axis("Weekday"),
        theme.axis(title, tickformat=",", hoverformat=",.1f"),
        shapes=list(rules),
        hovermode="x unified",
        uirevision=f"{found.days} {found.best.revenue}",
    )
