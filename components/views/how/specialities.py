"""The picture that only some controllers have: runs side by side, or the time of arrival."""

from collections.abc import Collection

from components.controls import widgets
from components.state.page import Page
from components.views.how.loop import diagram_of
from components.views.how.subject import Subject
from isc_core.charts.theme import packed
from isc_core.lab.arrival import ARRIVED, DISTANCES, first_arrival_hours, ideal_arrival_hours
from isc_core.lab.mechanism import contrasted
from isc_core.lab.optimum import Optimum
from isc_core.lab.snapshot import road_changes
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.diagram import Contrast
from isc_core.model.controllers.gisc import Gisc
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars, duration, number, time_unit

_RESETS_SHOWN = 4
_LEAST_SHOWN = 0.25  # of the run, as its outline is too coarse for a closer look


def owner(scenario: Scenario, names: Collection[str]) -> str:
    """The identity of the first controller that has one of these pictures; empty if none has."""
    for identity, each in zip(scenario.ids, scenario.controllers, strict=True):
        if "momentum" in names and each.diagram and each.diagram.contrast:
            return identity
        if "arrival" in names and isinstance(each, SeekingController) and each.arrival_bound(1.0):
            return identity
    return ""


def of(page: Page, subject: Subject) -> dict[str, widgets.Widget]:
    pictures = {}
    controller = subject.controller
    optimum = page.results.optimum(subject.alone)
    contrast = diagram_of(subject).contrast
    if contrast is not None:
        pictures["momentum"] = _side_by_side(page, subject, contrast, optimum)
    if isinstance(controller, SeekingController) and optimum.kappa:
        bound = controller.arrival_bound(optimum.kappa)
        if bound is not None:
            pictures["arrival"] = _arrival(page, subject, controller, optimum, bound)
    return pictures


def _side_by_side(
    page: Page, subject: Subject, contrast: Contrast, optimum: Optimum
) -> widgets.Widget:
    cases = []
    scenarios = contrasted(subject.alone, contrast)
    for scenario, (value, meaning) in zip(scenarios, contrast.cases, strict=True):
        outline = page.results.outline(scenario, subject.segment)
        rows = []
        for plotted in contrast.plotted:
            less = outline.signals[plotted.minus] if plotted.minus else 0
            rows.append(packed(outline.signals[plotted.signal] - less))
        is_playing = getattr(subject.controller, contrast.parameter) == value
        minutes = packed(60 * outline.hours)
        cases.append({"title": meaning, "minutes": minutes, "rows": rows, "isPlaying": is_playing})

    best = None
    if optimum.tolls and not road_changes(subject.alone):
        best = optimum.tolls[subject.segment]
    scales = []
    for plotted in contrast.plotted:
        is_toll = plotted.signal == "nominal_toll" and not plotted.minus
        level = 0 if plotted.minus else None
        scales.append({"title": plotted.title, "level": best if is_toll else level})
    hours = subject.alone.run.hours
    span = min(max(_RESETS_SHOWN * subject.controller.jump_hours, _LEAST_SHOWN * hours), hours)
    unit, per_hour = time_unit(span)
    return widgets.Widget(
        "HowContrast",
        id="how-contrast",
        title=contrast.title,
        cases=cases,
        rows=scales,
        time={"unit": unit, "perMinute": per_hour / 60, "span": 60 * span},
    )


def _arrival(
    page: Page, subject: Subject, controller: SeekingController, optimum: Optimum, bound: float
) -> widgets.Widget:
    assert optimum.kappa and optimum.tolls
    gradient = _gradient_beside(page, controller)
    unit, per_hour = time_unit(2 * bound)
    caption = (
        "Lines: the time that each ideal controller, with no dither or traffic dynamics, takes "
        f"to come within {dollars(ARRIVED)} of the minimum of a parabola with curvature κ = "
        f"{number(optimum.kappa)}."
    )
    simulated = None
    if subject.alone.highway.tolls == 1 and not road_changes(subject.alone):
        outline = page.results.outline(subject.alone, 0)
        tolls = outline.signals["nominal_toll"]
        hours = first_arrival_hours(outline.hours, tolls, optimum.tolls[0])
        if hours is None:
            caption += " The simulated run does not get that close."
        else:
            simulated = [abs(tolls[0] - optimum.tolls[0]), hours * per_hour]
            caption += " Dot: the simulated run."
    return widgets.Widget(
        "HowArrival",
        id="how-arrival",
        title="Time of arrival from any distance",
        caption=caption,
        distances=packed(DISTANCES),
        own=packed(per_hour * ideal_arrival_hours(controller, optimum.kappa)),
        name=controller.plain_name,
        rival=packed(per_hour * ideal_arrival_hours(gradient, optimum.kappa)),
        rivalName=f"{gradient.plain_name}, k = {number(gradient.k)}",
        rivalColour=page.theme.colour(gradient.kind),
        bound=bound * per_hour,
        boundName=f"T* = {duration(bound)}",
        unit=unit,
        simulated=simulated,
    )


def _gradient_beside(page: Page, controller: SeekingController) -> Gisc:
    """The scenario's own gradient controller, or else one with the same gain."""
    for each in page.scenario.controllers:
        if isinstance(each, Gisc):
            return each
    return Gisc(k=getattr(controller, "k", Gisc().k))
