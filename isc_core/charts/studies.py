"""Time scales, tuning, parameter maps and robustness."""

from html import escape

import numpy as np

from isc_core.charts.theme import Figure, Theme, beside, faded, packed
from isc_core.lab.diagnosis import Diagnosis
from isc_core.lab.verdicts import score_label
from isc_core.scenario.paths import describe, title
from isc_core.scenario.schema import Scenario
from isc_core.tasks.maps import ParameterMap
from isc_core.tasks.robustness import Robustness
from isc_core.tasks.scoring import STATES, falls_short, has_score, scoring_for
from isc_core.tasks.tune.tuning import Tuning
from isc_core.wording import dollars, duration, in_units, number

_MARK_COLOUR = "#e5484d"  # shows on both ends of the map's scale, in either theme
_TIME_TICKS = {
    1 / 360_000: "0.01 s",
    1 / 3600: "1 s",
    1 / 360: "10 s",
    1 / 60: "1 min",
    1 / 6: "10 min",
    1.0: "1 h",
    10.0: "10 h",
    168.0: "1 week",
    8760.0: "1 year",
}
_NEAR_THE_RUN = 30  # within this factor, a label on the right would cross the horizon's line
_CELL_MARKS = {
    "gridlock": "x-thin",
    "diverged": "triangle-up-open",
    "unresolved": "circle-open",
    "misses": "x-thin",
}


def time_scales(theme: Theme, scenario: Scenario, diagnosis: Diagnosis) -> Figure:
    rows = [
        ("Road", diagnosis.plant_hours, theme.ink),
        ("Dither period", diagnosis.dither_hours, theme.ink),
    ]
    kinds = dict(zip(scenario.labels, scenario.controllers, strict=True))
    for stage in ("filter", "learning"):
        for label, figures in diagnosis.controllers.items():
            if hours := figures[f"{stage}_hours"]:
                rows.append(
                    (
                        f"{escape(label, quote=False)} {stage}",
                        hours,
                        theme.colour(kinds[label].kind),
                    )
                )
    traces = [
        theme.points(
            [hours],
            [-place],
            name,
            colour,
            size=12,
            mode="markers+text",
            text=[f" {duration(hours)} "],
            textposition="middle left"
            if 1 < scenario.run.hours / hours < _NEAR_THE_RUN
            else "middle right",
            hoverinfo="skip",
            cliponaxis=False,
        )
        for place, (name, hours, colour) in enumerate(rows)
    ]
    span = np.log10([scenario.run.hours, *(hours for _, hours, _ in rows)])
    x = theme.log_axis(
        "Time scale",
        tickvals=list(_TIME_TICKS),
        ticktext=list(_TIME_TICKS.values()),
        range=[span.min() - 0.4, span.max() + 1],
    )
    y = theme.axis(
        "",
        tickvals=[-place for place in range(len(rows))],
        ticktext=[name for name, _, _ in rows],
        range=[0.4 - len(rows), 0.8],
    )
    return theme.figure(
        traces, x, y, showlegend=False, shapes=[theme.rule("x", scenario.run.hours, "run")]
    )


def before_and_after(theme: Theme, tuning: Tuning) -> Figure:
    """Each controller's score, labelled with its swing, since a larger swing buys a lower error."""
    bars = []
    for stage, opacity in (("before", 0.35), ("after", 0.9)):
        scores = [getattr(each, f"score_{stage}") for each in tuning.outcomes]
        swings = [getattr(each, f"swing_{stage}") for each in tuning.outcomes]
        bars.append(
            {
                "type": "bar",
                "name": f"{stage} tuning",
                "x": [each.label for each in tuning.outcomes],
                "y": np.array(scores, float),
                "text": [f"swing {dollars(swing)}" for swing in swings],
                "marker": {"color": faded(theme.ink, opacity)},
            }
        )
    y = theme.axis(score_label(tuning.scenario), tuning.scenario.objective.score_unit)
    return theme.figure(bars, theme.axis(""), y)


def _axis_for(theme: Theme, scenario: Scenario, path: str, values: np.ndarray) -> dict[str, object]:
    parameter = describe(scenario, path)[1]
    name = title(scenario, path), parameter.unit
    return (
        theme.log_axis(*name, dtick="D2" if np.ptp(np.log10(values)) <= 2 else 1)
        if parameter.log and values.min() > 0
        else theme.axis(*name)
    )


def _log_ticks(low: float, high: float) -> dict[str, object]:
    """Round values, for a colour bar of logarithms."""
    steps = (1,) if high - low > 3 else (1, 2, 5) if high - low > 0.8 else range(1, 10)
    ticks = [step * 10.0**power for power in range(int(low) - 1, int(high) + 1) for step in steps]
    return {"tickvals": np.log10(ticks).tolist(), "ticktext": list(map(number, ticks))}


def heat_map(theme: Theme, found: ParameterMap, here: tuple[float, float] | None) -> Figure:
    values = np.where(has_score(found.states), found.values, np.nan)
    known = values[~np.isnan(values)]
    logarithmic = known.size > 0 and known.min() > 0 and known.max() > 10 * known.min()
    shades = np.log10(values) if logarithmic else values
    more_is_better = found.metric == "score" and scoring_for(found.scenario).more_is_better
    shown = [10, 100] if more_is_better else [0, 97]  # a few wild cells must not wash out the rest
    low, high = np.nanpercentile(shades, shown) if known.size else (0, 1)
    x_unit, y_unit = (describe(found.scenario, p)[1].unit for p in (found.x_path, found.y_path))
    texts = [
        [f"{number(value)}, {STATES[state]}" for value, state in zip(*row, strict=True)]
        for row in zip(found.values, found.states, strict=True)
    ]
    cells = {
        "type": "heatmap",
        "name": "cells",
        "x": in_units(found.x, x_unit).tolist(),
        "y": in_units(found.y, y_unit).tolist(),
        "z": packed(shades),
        "zmin": float(low),
        "zmax": float(high),
        "text": texts,
        "colorscale": "Viridis",
        "reversescale": not more_is_better,
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}: %{text}<extra></extra>",
        "colorbar": {
            "title": {"text": found.metric_label, "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
            **(_log_ticks(low, high) if logarithmic else {}),
        },
    }
    traces = [cells]
    for state, symbol in _CELL_MARKS.items():
        rows, columns = np.nonzero(found.states == STATES.index(state))
        if rows.size:
            name = "misses the standard" if state == "misses" else state
            marks = theme.points(found.x[columns], found.y[rows], name, _MARK_COLOUR, symbol, 5)
            traces.append(marks | {"hoverinfo": "skip"})
    if here:
        marker = theme.points(
            [here[0]], [here[1]], "your setting", "#ffffff", "star", 16, hoverinfo="skip"
        )
        marker["marker"]["line"]["color"] = "#000000"
        traces.append(marker)
    axes = (
        _axis_for(theme, found.scenario, *axis)
        for axis in ((found.x_path, found.x), (found.y_path, found.y))
    )
    return theme.figure(
        traces, *axes, uirevision=f"{found.x_path} {found.y_path} {found.x[0]} {found.y[0]}"
    )


def robustness_figures(theme: Theme, study: Robustness) -> tuple[Figure, Figure]:
    """The scores' distribution, and the scores against the parameter."""
    boxes, lines, scenario = [], [], study.scenario
    scoring = scoring_for(scenario)
    for index, label in enumerate(scenario.labels):
        colour, scores = theme.colour(scenario.controllers[index].kind), study.scores[index]
        boxes.append(
            {
                "type": "box",
                "name": escape(label, quote=False),
                "y": packed(scores),
                "boxpoints": "all",
                "pointpos": 0,
                "jitter": 0.5,
                "marker": {"color": colour, "size": 5},
                "line": {"color": colour},
            }
        )
        lines.append(theme.line(study.values, scores, label, colour, legendgroup=label))
        if (failed := falls_short(study.states[index])).any():
            name = f"{label}: {scoring.outcome_names[1].lower()}"
            crosses = theme.points(study.values[failed], scores[failed], name, colour, "x-thin")
            lines.append(crosses | beside(label))
    known = study.scores[~np.isnan(study.scores)]
    wide = known.size > 0 and 0 < 30 * known.min() < known.max()
    y = theme.axis(scoring.label, scoring.unit)
    if wide:  # left to itself, Plotly labels every digit, and 7, 8 and 9 overlap
        decades = np.ptp(np.log10(known))
        y = theme.log_axis(scoring.label, scoring.unit, dtick="D2" if decades <= 3 else None)
    x = _axis_for(theme, scenario, study.path, np.zeros(1))
    return theme.figure(boxes, theme.axis(""), y, showlegend=False), theme.figure(
        lines, x, y, uirevision=study.path
    )
