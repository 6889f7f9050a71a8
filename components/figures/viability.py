"""The highway at rest: vector field, response map, steady-state cost and phase plane."""

from typing import Any

import numpy as np

from components.figures.theme import Figure, Theme, Trace, faded, packed
from isc_core.analysis.optimum import Optimum
from isc_core.analysis.viability import PhasePlane, Viability
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars

_DENSITY = "Density ρ (veh/mi/lane)"
_SECOND_STATE = {"q": "Inflow q (veh/h)", "gp_hours": "General-lane travel time (h)"}
_ARROW_LENGTH = 0.6  # of the grid's spacing


def _landmarks(theme: Theme, optimum: Optimum, segment: int) -> list[dict[str, Any]]:
    fold, rules = optimum.folds[segment], []
    if fold is not None:
        rules.append(theme.rule("x", fold, f"fold {dollars(fold)}", "start"))
    if optimum.tolls:
        rules.append(
            theme.rule("x", optimum.tolls[segment], f"u* {dollars(optimum.tolls[segment])}")
        )
    return rules


def vector_field(theme: Theme, view: Viability, optimum: Optimum, segment: int) -> Figure:
    reach = float(np.nanpercentile(np.abs(view.field), 90)) or 1.0
    field = {
        "type": "heatmap",
        "name": "field",
        "x": packed(view.field_tolls),
        "y": packed(view.field_densities),
        "z": packed(view.field),
        "zmin": -reach,
        "zmax": reach,
        "colorscale": [
            [0, faded(theme.accent(0), 0.6)],
            [0.5, faded(theme.paper, 0.6)],
            [1, faded(theme.accent(1), 0.6)],
        ],
        "colorbar": {
            "title": {"text": "In − out (veh/h)", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
        },
        "hovertemplate": "$%{x:.2f}, %{y:.3~g} veh/mi: %{z:+.0f} veh/h<extra></extra>",
    }
    branches = [
        theme.line(
            np.where(view.branch_stable == stable, view.branch_tolls, np.nan),
            view.branch_densities,
            name,
            theme.ink,
            dash=dash,
        )
        for stable, name, dash in ((True, "stable equilibria", "solid"), (False, "unstable", "dot"))
    ]
    x = theme.axis("Toll u ($)", range=view.field_tolls[[0, -1]].tolist())
    y = theme.log_axis(_DENSITY, range=np.log10(view.field_densities[[0, -1]]).tolist())
    return theme.figure([field, *branches], x, y, shapes=_landmarks(theme, optimum, segment))


def response(
    theme: Theme, scenario: Scenario, view: Viability, optimum: Optimum, segment: int
) -> Figure:
    shapes = _landmarks(theme, optimum, segment)
    if scenario.objective.tracks_density:
        shapes.append(theme.rule("y", scenario.objective.rho_ref, "target"))
    curve = theme.line(view.along.tolls, view.along.density, "ℓ(u)", theme.ink)
    return theme.figure([curve], theme.axis("Toll u ($)"), theme.axis(_DENSITY), shapes=shapes)


def cost(
    theme: Theme, scenario: Scenario, view: Viability, optimum: Optimum, segment: int
) -> Figure:
    tolls, costs = view.along.tolls, view.along.cost
    traces = [theme.line(tolls, costs, "φ̃(u)", theme.ink)]
    if view.convex:
        inside = (tolls >= view.convex[0]) & (tolls <= view.convex[1])
        traces.insert(
            0,
            theme.line(
                tolls[inside], costs[inside], "convex part", faded(theme.accent(2), 0.45), 9
            ),
        )
    y = theme.axis(f"Cost φ̃ ({scenario.objective.cost_unit})")
    return theme.figure(
        traces, theme.axis("Toll u ($)"), y, shapes=_landmarks(theme, optimum, segment)
    )


def phase(theme: Theme, scenario: Scenario, plane: PhasePlane) -> Figure:
    second = [*scenario.lab_road.states, ""][1]
    if second:
        traces, y = [_arrows(theme, plane)], theme.axis(_SECOND_STATE.get(second, second))
    else:
        traces = [theme.line(plane.densities, plane.rates, "dρ/dt", theme.accent(3))]
        y = theme.axis("dρ/dt (veh/mi per h)", zeroline=True, zerolinecolor=faded(theme.ink, 0.5))
    for stable, name, symbol in ((True, "stable", "circle"), (False, "unstable", "circle-open")):
        states = [each.state for each in plane.equilibria if each.stable == stable]
        where = [state["rho"] for state in states], [state.get(second, 0.0) for state in states]
        traces.append(theme.points(*where, name, theme.ink, symbol, 11))
    return theme.figure(traces, theme.axis(_DENSITY), y)


def _arrows(theme: Theme, plane: PhasePlane) -> Trace:
    """Directions only: the speeds differ by orders of magnitude."""
    starts = np.array(np.meshgrid(plane.densities, plane.second))
    spacing = np.array([np.diff(plane.densities)[0], np.diff(plane.second)[0]])[:, None, None]
    direction = plane.rates / spacing
    reach = _ARROW_LENGTH / 2 * spacing * direction / np.maximum(np.hypot(*direction), 1e-300)
    x, y = np.stack([starts - reach, starts + reach, starts * np.nan], axis=-1).reshape(2, -1)
    heads = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": [0, 7, 0] * (len(x) // 3),
        "line": {"width": 0},
    }
    return theme.line(
        x, y, "flow", theme.accent(3), 1, mode="lines+markers", marker=heads, hoverinfo="skip"
    )
