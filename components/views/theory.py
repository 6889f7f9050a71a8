"""The ideal flows and FxISC's bound, as additions to the toll chart."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from components.storage.results import Results
from isc_core.charts.theme import Theme, Trace, beside
from isc_core.lab.theory import bound_premise
from isc_core.model.controllers.base import SeekingController
from isc_core.scenario.schema import Scenario


@dataclass
class Overlay:
    traces: list[Trace] = field(default_factory=list)
    shapes: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def overlay(
    results: Results, theme: Theme, scenario: Scenario, segment: int, per_hour: float
) -> Overlay:
    optimum, drawn = results.optimum(scenario), Overlay()
    drawn.notes.append(
        "Dashed lines: the path that each controller would follow on the steady-state cost φ̃ "
        "if it knew the true slope, with no dither or traffic dynamics."
    )
    if scenario.events:
        drawn.notes.append(
            "These lines use the settings at the start of the run, and ignore later events."
        )
    if scenario.highway.tolls > 1:
        drawn.notes.append(
            "Each toll's slope is computed with the other tolls at their best values."
        )
    for label, controller in zip(scenario.labels, scenario.controllers, strict=True):
        if not isinstance(controller, SeekingController):
            continue
        if not controller.has_ideal_flow:
            drawn.notes.append(f"{label} has no dashed line, because it uses more than the slope.")
            continue
        flow, colour = results.ideal_flow(scenario, controller), theme.colour(controller.kind)
        x, y = flow.hours * per_hour, flow.tolls[:, segment]
        ideal = theme.line(x, y, f"{label} in theory", colour, 1.5, "dash")
        drawn.traces.append(ideal | beside(label))
        if np.isnan(flow.tolls).any():
            drawn.notes.append(
                f"{label}'s line ends where it passes the fold or changes too fast to follow."
            )
        if optimum.kappa and (bound := controller.arrival_bound(optimum.kappa)):
            along = results.viability(scenario, segment).along
            drawn.notes.append(
                f"{label}: {bound_premise(bound, optimum, along, scenario.run.u0, segment)}"
            )
            if bound <= scenario.run.hours:
                drawn.shapes.append(theme.rule("x", bound * per_hour, "T*"))
    return drawn
