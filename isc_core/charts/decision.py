"""The charts of a decision: each side's queue, the toll, and the minutes that a trip takes."""

from typing import Any

import numpy as np

from isc_core.charts import clock
from isc_core.charts.freeway import contour
from isc_core.charts.theme import Figure, Theme, Trace, faded
from isc_core.freeway.figures import NOTICEABLE_QUEUE
from isc_core.freeway.race import PolicyRun
from isc_core.scenario.schema import Scenario
from isc_core.tasks.decide.decision import Decision, Side
from isc_core.units import reader
from isc_core.wording import counted, in_units, unit_name

TYPICAL_DAY = 1
_PALE_BLUES = ("#dbeaf2", "#cbe0ee")  # for free flow, so that the queue alone draws the eye
_ON_CONTOUR = Theme()  # a contour is light in both themes


def queue_hours(run: PolicyRun, day: int) -> float:
    """How long the general lanes have a queue."""
    is_queued = run.traces.day_queue[day] > NOTICEABLE_QUEUE
    return float(is_queued.sum() * run.traces.hours[0])


def queue_text(hours: float) -> str:
    if not hours:
        return "No queue"
    if hours < 1:
        return f"Queue lasts {counted(round(60 * hours), 'minute')}"
    return f"Queue lasts {counted(round(hours, 1), 'hour')}"


def _label(theme: Theme, text: str, colour: str, **place: Any) -> dict[str, Any]:
    font = {"color": colour, "size": theme.font_size}
    return {"text": text, "showarrow": False, "font": font, **place}


def _bottleneck(policy: Scenario, run: PolicyRun) -> tuple[float, str] | None:
    """The mile at which the queue starts, and what holds it up there."""
    if run.figures.bottleneck is None:
        return None
    road = policy.freeway
    place = run.figures.bottleneck - 1
    section = road.sections[place]
    cause = "The queue starts here"
    if place and section.general_lanes < road.sections[place - 1].general_lanes:
        cause = "A lane ends here"
    if section.as_given("on_ramp"):
        cause = "On-ramp merges here"
    return float(road.edges[place]), cause


def queue(theme: Theme, policy: Scenario, run: PolicyRun, day: int = TYPICAL_DAY) -> Figure:
    """The general lanes' speeds, with the queue and its cause named on the chart."""
    traces = run.traces
    figure = contour(theme, policy, traces.speeds[day], float(traces.hours[0]), 0)
    layout = figure["layout"]
    ink = _ON_CONTOUR.ink
    hours = queue_hours(run, day)
    boxed = {"bgcolor": faded(_ON_CONTOUR.paper, 0.85), "borderpad": 3}
    place: dict[str, Any] = {"xref": "paper", "x": 0.5, "yref": "paper", "y": 0.5}
    labels = []
    bottleneck = _bottleneck(policy, run)
    if hours and bottleneck:
        mile, cause = bottleneck
        level = in_units(mile, "mi")
        line = {"color": ink, "width": 1, "dash": "dot"}
        layout["shapes"] = [
            {
                "type": "line",
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": level,
                "y1": level,
                "line": line,
            }
        ]
        anchors = {"xanchor": "left", "yanchor": "bottom"}
        labels.append(_label(theme, cause, ink, xref="paper", x=0, y=level, **anchors))
        lengths = traces.day_queue[day]
        middle = np.average(traces.hours, weights=lengths) / policy.run.hours
        below = max(mile - float(lengths.max()), 0.0)
        place = {"xref": "paper", "x": float(middle), "y": in_units((mile + below) / 2, "mi")}
        place["xanchor"] = "center" if 0.25 < middle < 0.75 else "auto"
        miles = policy.freeway.miles
        if mile - below < miles / 2 and below > miles / 6:  # the label would hide a short queue
            place |= {"y": in_units(below, "mi"), "yanchor": "top"}
    labels.append(_label(theme, f"<b>{queue_text(hours)}</b>", ink, **place, **boxed))
    layout["annotations"] = labels
    return figure


def compact(figure: Figure, prefix: str = "", suffix: str = "") -> Figure:
    """With the unit in the ticks and no axis titles, for a card whose heading says the rest."""
    layout = figure["layout"]
    for axis in (layout["xaxis"], layout["yaxis"]):
        del axis["title"]
        axis |= {"nticks": 6, "fixedrange": True, "ticks": ""}
    layout["xaxis"] |= {"showgrid": False, "automargin": False}
    layout["yaxis"] |= {"tickprefix": prefix, "ticksuffix": suffix}
    size = layout["font"]["size"]
    layout["margin"] = {"l": 3.4 * size, "r": 1.2 * size, "t": 0.6 * size, "b": 1.8 * size}
    return figure


def side_queue(theme: Theme, side: Side) -> Figure:
    figure = queue(theme, side.policy, side.run)
    speeds = figure["data"][0]
    speeds["colorbar"] |= {"thickness": 7, "len": 0.7}
    speeds["colorbar"]["title"]["font"] = {"size": theme.font_size}
    speeds["colorscale"][-2][1] = _PALE_BLUES[0]
    speeds["colorscale"][-1][1] = _PALE_BLUES[1]
    return compact(figure, suffix=f" {unit_name('mi')}")


def _timed(side: Side, trace: Trace) -> Trace:
    spacing = float(side.run.traces.hours[0])
    del trace["x"]
    return trace | clock.evenly(side.policy.conditions.start_hour + spacing, spacing)


def _colours(theme: Theme) -> tuple[str, str]:
    """Today's and the proposal's."""
    return theme.accent(3), theme.accent(0)


def _two_lines(
    theme: Theme, found: Decision, lines: dict[str, Any], unit: str, under: list[Trace]
) -> Figure:
    """`lines` holds today's values, the proposal's or both. The higher is labelled above."""
    sides = {"Today": found.today, "Proposed": found.proposed}
    colours = dict(zip(sides, _colours(theme), strict=True))
    highest = max(lines, key=lambda name: lines[name].max())
    start = found.scenario.conditions.start_hour
    traces = list(under)
    labels = []
    for name, values in lines.items():
        line = theme.line(
            [], values, name, colours[name], 2.5, yhoverformat=".2f" if unit else ".0f"
        )
        line["line"]["dash"] = "dot" if name == "Today" else "solid"
        traces.append(_timed(sides[name], line))
        top = int(lines[highest].argmax())
        place = {
            "x": clock.stamp(start + float(sides[name].run.traces.hours[top])),
            "y": float(values[top]),
            "yanchor": "bottom" if name == highest else "top",
            "yshift": 1 if name == highest else -9,
        }
        if len(lines) > 1:
            labels.append(_label(theme, f"<b>{name}</b>", colours[name], **place))
    return theme.figure(
        traces,
        clock.axis(theme, start, start + found.scenario.run.hours),
        theme.axis("", unit, rangemode="tozero"),
        annotations=labels,
        showlegend=False,
        hovermode="x unified",
    )


def toll(theme: Theme, found: Decision) -> Figure:
    """The mean toll of a trip through every zone, over its range on the days."""
    sides = {"Today": found.today, "Proposed": found.proposed}
    priced = {name: side for name, side in sides.items() if side.is_priced}
    band = []
    if found.proposed.is_priced:
        low, _, high = found.proposed.trip_toll
        colour = _colours(theme)[1]
        edge: dict[str, Any] = {"width": 0, "hoverinfo": "skip"}
        filled = {"fill": "tonexty", "fillcolor": faded(colour, 0.18)}
        band = [
            _timed(found.proposed, theme.line([], low, "Lowest", colour, **edge)),
            _timed(found.proposed, theme.line([], high, "Highest", colour, **edge) | filled),
        ]
    lines = {name: side.trip_toll[1] for name, side in priced.items()}
    if not found.proposed.is_priced:
        lines["Proposed"] = np.zeros(len(found.proposed.run.traces.hours))
    figure = compact(_two_lines(theme, found, lines, "$", band), prefix=reader().currency)
    if not priced:
        figure["layout"]["yaxis"]["range"] = [0, 1]
        middle = {"xref": "paper", "x": 0.5, "yref": "paper", "y": 0.5}
        figure["layout"]["annotations"] = [_label(theme, "Nobody pays a toll", theme.ink, **middle)]
    return figure


def minutes(theme: Theme, found: Decision) -> Figure:
    lines = {
        "Today": found.today.run.traces.general_minutes[1],
        "Proposed": found.proposed.run.traces.general_minutes[1],
    }
    return compact(_two_lines(theme, found, lines, "", []))
