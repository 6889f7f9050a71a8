"""The highway at rest: vector field, response map, steady-state cost and phase plane."""

from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.charts.theme import Figure, Theme, Trace, beside, faded, packed
from isc_core.lab.optimum import Optimum
from isc_core.lab.race import LabResult
from isc_core.lab.viability import PhasePlane, Viability
from isc_core.model.controllers.base import SeekingController
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars, unit_name

_DENSITY, _TOLL = ("Density ρ", "veh/mi/lane"), ("Toll u", "$")
_SECOND_STATE = {"q": "Inflow q (veh/h)", "gp_hours": "General-lane travel time (h)"}
_ARROW_LENGTH = 0.6  # of the grid's spacing
_ARROWS_A_PATH = 3
_FIELD_ARROWS = 7, 12  # rows and columns
_SAND = "#b3a07c"  # for shading, as no policy has a colour near it


def _landmarks(theme: Theme, optimum: Optimum, segment: int) -> list[dict[str, Any]]:
    fold, rules = optimum.folds[segment], []
    if fold is not None:
        rules.append(theme.rule("x", fold, "fold"))
    if optimum.tolls:
        best = optimum.tolls[segment]
        rules.append(theme.rule("x", best, f"u* {dollars(best)}"))
    return rules


def vector_field(
    theme: Theme, view: Viability, result: LabResult | None, optimum: Optimum, segment: int
) -> Figure:
    reach = float(np.nanpercentile(np.abs(view.field), 90)) or 1.0
    field = {
        "type": "heatmap",
        "name": "field",
        "x": packed(view.field_tolls),
        "y": view.field_densities,
        "z": packed(view.field),
        "zmin": -reach,
        "zmax": reach,
        "colorscale": [
            [0, faded(_SAND, 0)],
            [0.5, faded(_SAND, 0)],
            [0.5, faded(_SAND, 0.2)],
            [1, faded(_SAND, 0.5)],
        ],
        "zsmooth": "best",
        "showscale": False,
        "hovertemplate": f"{unit_name('$')}%{{x:.2f}}, %{{y:.3~g}} {unit_name('veh/mi')}: "
        "%{z:+.0f} veh/h<extra></extra>",
    }
    branches = [
        theme.line(
            np.where(view.branch_stable == stable, view.branch_tolls, np.nan),
            view.branch_densities,
            name,
            theme.ink,
            dash=dash,
        )
        for stable, name, dash in ((True, "stable", "solid"), (False, "unstable", "dot"))
    ]
    x = theme.axis(*_TOLL, range=view.field_tolls[[0, -1]].tolist())
    y = theme.log_axis(
        *_DENSITY, dtick="D2", range=np.log10(view.field_densities[[0, -1]]).tolist()
    )
    traces = [field, _field_arrows(theme, view), *branches]
    if result:
        traces += _paths(theme, result, segment)
    return theme.figure(traces, x, y, shapes=_landmarks(theme, optimum, segment))


def _field_arrows(theme: Theme, view: Viability) -> Trace:
    """Under a constant toll only the density moves, so each points straight up or down."""
    rows, columns = (
        ((np.arange(count) + 0.5) * size / count).astype(int)
        for count, size in zip(_FIELD_ARROWS, view.field.shape, strict=True)
    )
    tolls, densities = np.meshgrid(view.field_tolls[columns], view.field_densities[rows])
    spacing = densities[1, 0] / densities[0, 0]  # a ratio, on the log axis
    reach = spacing ** (_ARROW_LENGTH / 2 * np.sign(view.field[np.ix_(rows, columns)]))
    tails, heads = np.array([tolls, densities / reach]), np.array([tolls, densities * reach])
    return _arrows(theme, tails, heads, faded(theme.ink, 0.55))


def _paths(theme: Theme, result: LabResult, segment: int) -> list[Trace]:
    """From the emptiest and the fullest start. Each is thinner than the last, as they overlap."""
    scenario, paths = result.scenario, []
    starts = scenario.run.starting_densities[[0, -1]]
    widths = np.linspace(1.5, min(1.5 * len(result.runs), 5), len(result.runs))[::-1]
    for index, (label, run) in enumerate(result.by_label.items()):
        controller, width = scenario.controllers[index], float(widths[index])
        tolls = run.traces.start_nominal_toll[[0, -1], :, segment]
        densities = run.traces.start_density[[0, -1], :, segment]
        first = tolls[:, 0]
        if isinstance(controller, SeekingController):  # its ripple may move û far in the first bin
            first = np.clip([scenario.run.u0] * 2, *scenario.rules_for(controller).toll_range)
        x = np.column_stack([first, tolls, starts * np.nan])
        y = np.column_stack([starts, densities, starts * np.nan])
        colour, ends = theme.colour(run.kind), ([0, 1], np.isfinite(y).sum(axis=1) - 1)
        path = theme.line(x.ravel(), y.ravel(), label, colour, width, legendgroup=label)
        dots = theme.points(x[ends], y[ends], f"{label} ends", colour, size=4 + 1.5 * width)
        paths += [each | {"hoverinfo": "skip"} for each in (path, dots | beside(label))]
    return paths


def response(
    theme: Theme, scenario: Scenario, view: Viability, optimum: Optimum, segment: int
) -> Figure:
    shapes = _landmarks(theme, optimum, segment)
    if scenario.objective.tracks_density:
        shapes.append(theme.rule("y", scenario.objective.rho_ref, "target"))
    curve = theme.line(view.along.tolls, view.along.density, "ℓ(u)", theme.ink)
    x, y = theme.axis(*_TOLL), theme.axis(*_DENSITY)
    return theme.figure([curve], x, y, shapes=shapes, showlegend=False)


def cost(
    theme: Theme, scenario: Scenario, view: Viability, optimum: Optimum, segment: int
) -> Figure:
    tolls, costs = view.along.tolls, view.along.cost
    traces = [theme.line(tolls, costs, "φ̃(u)", theme.ink)]
    if view.convex:
        inside = (tolls >= view.convex[0]) & (tolls <= view.convex[1])
        faint = faded(_SAND, 0.55)
        traces.insert(0, theme.line(tolls[inside], costs[inside], "convex part", faint, 9))
    y = theme.axis("Cost φ̃", scenario.objective.cost_unit)
    return theme.figure(traces, theme.axis(*_TOLL), y, shapes=_landmarks(theme, optimum, segment))


def phase(theme: Theme, scenario: Scenario, plane: PhasePlane) -> Figure:
    second = [*scenario.lab_road.states, ""][1]
    if second:
        traces, y = _phase_paths(theme, plane), theme.axis(_SECOND_STATE.get(second, second))
    else:
        traces = [theme.line(plane.densities, plane.rates, "dρ/dt", theme.ink)]
        y = theme.axis("dρ/dt", "veh/mi per h", zeroline=True, zerolinecolor=faded(theme.ink, 0.5))
    for stable, name, symbol in ((True, "stable", "circle"), (False, "unstable", "circle-open")):
        states = [each.state for each in plane.equilibria if each.stable == stable]
        where = [state["rho"] for state in states], [state.get(second, 0.0) for state in states]
        traces.append(theme.points(*where, name, theme.ink, symbol, 11))
    return theme.figure(traces, theme.axis(*_DENSITY), y)


def _phase_paths(theme: Theme, plane: PhasePlane) -> list[Trace]:
    """Arrows ride on the paths: on a grid, the quicker state would turn nearly all one way."""
    paths, colour = plane.paths, faded(theme.ink, 0.55)
    x, y = np.pad(paths, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan).reshape(2, -1)
    at = np.linspace(0, paths.shape[-1] - 1, _ARROWS_A_PATH + 2).astype(int)[1:-1]
    return [
        theme.line(x, y, "paths", colour, 1, hoverinfo="skip"),
        _arrows(theme, paths[..., at - 1], paths[..., at], colour),
    ]


def _arrows(theme: Theme, tails: Array, heads: Array, colour: str) -> Trace:
    """`tails` and `heads` have x and y on their first axis."""
    x, y = np.stack([tails, heads, tails * np.nan], axis=-1).reshape(2, -1)
    marker = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": [0, 7, 0] * (len(x) // 3),
        "line": {"width": 0},
    }
    line = theme.line(x, y, "flow", colour, 1, mode="lines+markers", marker=marker)
    return line | {"hoverinfo": "skip", "showlegend": False}
