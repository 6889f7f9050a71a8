"""A freeway's speed contours, and its policies' traces by the clock."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.charts import clock
from isc_core.charts.theme import Figure, Theme, Trace, beside, faded, packed
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.freeway.grid import Grid
from isc_core.freeway.race import FreewayResult, PolicyRun
from isc_core.scenario.schema import Scenario
from isc_core.units import reader
from isc_core.wording import in_units, unit_name

# By mph. Warm is under the standard and cool is over it, in hues that colour blindness keeps apart.
SPEED_COLOURS = (
    (0, "#67001f"),
    (15, "#c1272d"),
    (30, "#f08a4b"),
    (44, "#fddc8c"),
    (46, "#e4f0f4"),
    (58, "#a9d0e6"),
    (75, "#5b9bcb"),
)
_MOST_ROWS = 120
_DASHES = ("solid", "dash", "dot", "dashdot")


def speed_contour(
    theme: Theme, speeds: np.ndarray, edges: np.ndarray, start: float, spacing: float, **layout: Any
) -> Figure:
    """`speeds` is (times, places), with NaN for nothing; `edges` bound the places, in miles."""
    top, mph = SPEED_COLOURS[-1][0], unit_name("mph")
    contour = {
        "type": "heatmap",
        "name": "speed",
        **clock.evenly(start + spacing / 2, spacing),
        "y": edges,
        "z": packed(in_units(speeds.T, "mph")),
        "zmin": 0,
        "zmax": in_units(top, "mph"),
        "meta": {"printColourScale": "Cividis"},  # in grey, slow is darker than fast
        "colorscale": [[speed / top, colour] for speed, colour in SPEED_COLOURS],
        "hoverongaps": False,
        "hovertemplate": f"%{{x}}, %{{y:.1f}} {unit_name('mi')}: %{{z:.0f}} {mph}<extra></extra>",
        "colorbar": {
            "title": {"text": mph},
            "thickness": 10,
            "outlinewidth": 0,
            "xpad": 4,
            "tick0": 0,
            "dtick": 20 if reader().is_metric else 15,
        },
    }
    y = theme.axis("Distance", "mi", range=[edges[0], edges[-1]], showgrid=False)
    x = clock.axis(theme, start, start + spacing * len(speeds)) | {"showgrid": False}
    figure = theme.figure([contour], x, y, showlegend=False, **layout)
    figure["layout"]["margin"] |= {"t": 8, "l": 3.6 * theme.font_size}
    return figure


def contour(
    theme: Theme, scenario: Scenario, speeds: np.ndarray, spacing: float, group: int
) -> Figure:
    """`speeds` is (groups, times, cells), with 0 where there is no lane."""
    road, speeds = scenario.freeway, speeds[group].astype(np.float32)
    every, edges = math.ceil(road.cells / _MOST_ROWS), Grid.of(road).edges
    speeds[speeds == 0] = np.nan
    starts = [road.edges[zone.start] for zone in road.zones]
    zones = [
        theme.rule("y", mile, f"zone {number}", "start") for number, mile in enumerate(starts, 1)
    ]
    for rule in zones:  # the contour is light in both themes
        rule["line"]["color"] = rule["label"]["font"]["color"] = Theme().ink
    return speed_contour(
        theme,
        speeds[:, ::every],
        np.append(edges[:-1:every], edges[-1]),
        scenario.conditions.start_hour,
        spacing,
        shapes=zones if group else [],
        uirevision=f"{road.miles} {scenario.conditions.start_hour} {scenario.run.minutes}",
    )


def _timed(trace: Trace, first: float, spacing: float) -> Trace:
    """With evenly spaced times in place of its `x`."""
    del trace["x"]
    return trace | clock.evenly(first, spacing)


@dataclass(frozen=True)
class ByClock:
    """Every policy's mean over the days. The one in focus also shows its range."""

    result: FreewayResult
    theme: Theme
    focus: str

    def figure(
        self, ranges: Callable[[PolicyRun], Any], title: str, unit: str, *rules: dict[str, Any]
    ) -> Figure:
        theme, scenario, seen = self.theme, self.result.scenario, Counter[str]()
        traces = []
        for label, run in self.result.policies.items():
            (low, mean, high), colour = ranges(run), theme.colour(run.kind)
            if label == self.focus:
                edge: dict[str, Any] = beside(label) | {"width": 0, "hoverinfo": "skip"}
                filled = {"fill": "tonexty", "fillcolor": faded(colour, 0.2)}
                traces.append(theme.line([], low, f"{label} lowest", colour, **edge))
                traces.append(theme.line([], high, f"{label} highest", colour, **edge) | filled)
            dash = _DASHES[seen[run.kind] % len(_DASHES)]
            seen[run.kind] += 1
            line = theme.line([], mean, label, colour, dash=dash, legendgroup=label)
            traces.append(line | {"yhoverformat": ".3~r"})
        start, spacing = scenario.conditions.start_hour, self.result.no_toll.traces.hours[0]
        return theme.figure(
            [_timed(each, start + spacing, spacing) for each in traces],
            clock.axis(theme, start, start + scenario.run.hours),
            theme.axis(title, unit, rangemode="tozero"),
            shapes=list(rules),
            hovermode="x unified",
            uirevision=f"{start} {scenario.run.minutes}",
        )


def demand(theme: Theme, scenario: Scenario) -> Figure:
    days, hours = scenario.conditions, np.linspace(0, scenario.run.hours, 145)
    flows = scenario.highway.demand * days.demand_factor(hours)
    line = theme.line([], flows, "entering", theme.accent(0), yhoverformat=",.0f")
    return theme.figure(
        [_timed(line, days.start_hour, hours[1])],
        clock.axis(theme, days.start_hour, days.start_hour + hours[-1]),
        theme.axis("Demand (veh/h)", rangemode="tozero", tickformat=","),
        showlegend=False,
        uirevision=f"{days.start_hour} {scenario.run.minutes}",
    )


def two_tolls(
    theme: Theme, scenario: Scenario, kind: str, tolls: dict[str, Any], spacing: float
) -> Figure:
    start = scenario.conditions.start_hour
    traces = [
        _timed(
            theme.line([], values, name, theme.colour(kind), dash=dash), start + spacing, spacing
        )
        for (name, values), dash in zip(tolls.items(), ("solid", "dot"), strict=True)
    ]
    x = clock.axis(theme, start, start + scenario.run.hours)
    return theme.figure(
        traces, x, theme.axis("Toll", "$", rangemode="tozero"), hovermode="x unified"
    )


def shares_by_zone(theme: Theme, measured: Any, modelled: Any, start: float) -> Figure:
    """Each is (quarter hours, zones)."""
    traces = []
    for zone in range(measured.shape[1]):
        name, colour = f"Zone {zone + 1}", theme.accent(zone)
        line = theme.line([], 100 * modelled[:, zone], name, colour, legendgroup=name)
        dots = theme.points([], 100 * measured[:, zone], f"{name}, measured", colour, size=3)
        traces += [
            _timed(each | {"yhoverformat": ".1f"}, start + PERIOD_HOURS / 2, PERIOD_HOURS)
            for each in (line, dots | beside(name))
        ]
    x = clock.axis(theme, start, start + PERIOD_HOURS * len(measured))
    return theme.figure(traces, x, theme.axis("Share (%)", rangemode="tozero"))
