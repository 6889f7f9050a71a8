"""Simulate: the moving road, toll, density and error on one time axis, and who is ahead."""

from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.views import by_hand, comparison, evidence, live, playback, standings
from components.views.theory import Overlay
from components.views.time_charts import charts, theory_of, timeline_of, window_of
from isc_core.charts.timeline import Timeline
from isc_core.model.controllers.base import SeekingController
from isc_core.wording import in_units, number, titled, unit_name

TITLE = "Simulate"
HAS_PANEL = True
HAS_CARDS = False
_RIPPLE_PERIODS = 8


def render(page: Page) -> html.Div:
    pinned = comparison.pinned_result(page)
    timeline = timeline_of(page, pinned)
    theory = theory_of(page, timeline, page.options.theory)
    sentence = by_hand.sentence(page, timeline) or _sentence(page, timeline)
    road = playback.road_card(page, sentence=str(sentence), children=live.controls(page, timeline))
    side = html.Div(
        [
            standings.scores(page),
            standings.curves(page, timeline),
            evidence.warning(page),
            None if page.options.by_hand else evidence.drawer(page, theory, pinned),
        ],
        className="simulate-side",
    )
    return html.Div([road, _stack(page, timeline, theory), side], id="race", className="simulate")


def _sentence(page: Page, timeline: Timeline) -> str:
    objective = page.scenario.objective
    tolls = "the toll that" if page.scenario.highway.tolls == 1 else "a set of tolls that"
    if not objective.tracks_density:
        most = "most" if objective.score_per_cost(1) < 0 else "least"
        aim = f"gives the {most} {objective.score_label.lower()}"
    elif len({each.scenario.objective.rho_ref for each in timeline.roads}) > 1:
        aim = "keeps the express lane at its target density"
    else:
        target = number(in_units(objective.rho_ref, "veh/mi"))
        distance = "kilometre" if "km" in unit_name("veh/mi") else "mile"
        aim = f"keeps the express lane at {target} vehicles a {distance}"
    if all(isinstance(each, SeekingController) for each in page.scenario.controllers):
        return f"Each controller uses trial and error (extremum seeking) to find {tolls} {aim}."
    return f"The aim is to set {tolls} {aim}."


def _stack(page: Page, timeline: Timeline, theory: Overlay) -> widgets.Widget:
    drawn = charts(timeline, theory)
    where = f", segment {page.segment + 1}" if page.scenario.highway.tolls > 1 else ""
    headings = {
        "toll": f"Toll{where}",
        "density": titled(f"Express-lane density{where}", "veh/mi"),
        "mse": "Mean squared error",
        "score": titled(page.scenario.objective.score_label, page.scenario.objective.score_unit),
    }
    panels: list[dict[str, Any]] = []
    for name, heading in headings.items():
        if name in drawn:
            chart = vars(drawn[name])
            panel = {key: chart[key] for key in ("name", "title", "caption", "figure")}
            panels.append(panel | {"heading": heading})
    return widgets.Widget(
        "TimeStack",
        id="time-stack",
        panels=panels,
        policies=playback.policies(page),
        clock=playback.clock(page.scenario),
        currency=unit_name("$"),
        isZoomed=timeline.window is not None,
        children=_tools(page),
    )


def _tools(page: Page) -> list[widgets.Widget]:
    hours = page.scenario.run.hours
    last_periods = [max(hours - _RIPPLE_PERIODS * page.scenario.dither.period, 0), hours]
    if window_of(page):
        zoom = widgets.setter("Show the whole run", {"options.window": None}, "quiet")
    else:
        hint = "Or hold Shift and drag across a chart."
        changes = {"options.window": last_periods}
        zoom = widgets.setter("Zoom to the ripple", changes, "quiet", title=hint)
    if page.options.pinned:
        pin = widgets.setter("Unpin", {"options.pinned": None}, "quiet")
    else:
        pin = widgets.button(
            "Pin", "pin", "quiet", "Keep this run on the charts, to compare it with the next one."
        )
    segments = widgets.segment_picker(page.scenario.highway.tolls)
    return [zoom, pin] if segments is None else [zoom, pin, segments]


ACTIONS = (*live.ACTIONS, *by_hand.ACTIONS)
