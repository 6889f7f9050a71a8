"""The road as a diagram: a box per lane group and segment."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from isc_core.charts.theme import Figure, Theme, faded
from isc_core.lab.optimum import Optimum
from isc_core.model.highways.base import segment_demand
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars, number, quantity

_LEAST_WIDTH = 0.5  # of the longest segment's, so that a short one's words fit


def diagram(theme: Theme, scenario: Scenario, optimum: Optimum) -> Figure:
    segments = scenario.lab_road.segment_values()
    lengths = np.array([segment["length"] for segment in segments])
    edges = np.append(0, np.cumsum(np.maximum(lengths, _LEAST_WIDTH * lengths.max())))
    blocked = {(incident.segment - 1, incident.lanes) for incident in scenario.conditions.incidents}
    shapes: list[dict[str, Any]] = []
    ticks = []
    for index, segment in enumerate(segments):
        best = f"<br>u* {dollars(optimum.tolls[index])}" if optimum.tolls else ""
        capacity = (
            f"<br>capacity {number(segment['gp_capacity'])}" if "gp_capacity" in segment else ""
        )
        demand = number(segment_demand(SimpleNamespace(**segment)))
        express = f"Express, ω = {scenario.dither.omegas[index]:g}{best}"
        boxes = (
            ("express", 1.05, 2.0, theme.accent(2), express),
            ("general", 0.0, 1.0, theme.accent(3), f"General{capacity}"),
        )
        for lanes, bottom, top, colour, text in boxes:
            struck = (index, lanes) in blocked
            shapes.append(
                {
                    "type": "rect",
                    "x0": edges[index],
                    "x1": edges[index + 1],
                    "y0": bottom,
                    "y1": top,
                    "fillcolor": faded(colour, 0.22),
                    "line": {"color": theme.paper, "width": 4},
                    "label": {
                        "text": text + (" ⚠ incident" if struck else ""),
                        "font": {"color": theme.ink},
                    },
                }
            )
        ticks.append(f"{index + 1}: {quantity(segment['length'], 'mi', 4)}<br>{demand} veh/h →")
    fixed: dict[str, Any] = {"showgrid": False, "fixedrange": True}
    x = theme.axis(
        "",
        range=[0, edges[-1]],
        tickvals=((edges[:-1] + edges[1:]) / 2).tolist(),
        ticktext=ticks,
        **fixed,
    )
    y = theme.axis("", range=[0, 2], visible=False, **fixed)
    return theme.figure([], x, y, shapes=shapes, margin={"l": 4, "r": 4, "t": 4, "b": 4})
