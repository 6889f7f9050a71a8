"""The race: density, toll and MSE, and what they show."""

from typing import Any

from dash import html

from components import widgets
from components.figures.timeline import Timeline
from components.header import preset_name
from components.page import Page
from isc_core.analysis.verdicts import explanation, finding
from isc_core.engine.traces import MAX_INDIVIDUAL_STARTS
from isc_core.scenario.presets import PRESETS

TITLE = "Race"
_RIPPLE_PERIODS = 8
_NARROWEST_WINDOW = 1e-5  # of the horizon; the charts' single precision shows no less


def window_of(page: Page) -> tuple[float, float] | None:
    if page.options.window is None:
        return None
    hours = page.scenario.run.hours
    start, end = (min(max(edge, 0.0), hours) for edge in page.options.window)
    return (start, end) if _NARROWEST_WINDOW * hours <= end - start < hours else None


def timeline_of(page: Page) -> Timeline:
    result, window = page.result, window_of(page)
    traces = [
        page.results.zoomed(result, index, window) if window else run.traces
        for index, run in enumerate(result.runs)
    ]
    return Timeline(result, page.theme, traces, page.segment, window, page.options.each_start)


def charts(page: Page, timeline: Timeline) -> dict[str, Any]:
    described = {
        "density": (
            "Density",
            timeline.density(),
            "The line is the mean over starts; the band holds every start and all the ripple.",
        ),
        "toll": (
            "Toll",
            timeline.toll(),
            "The line is the nominal toll û; the band is the toll as posted. Below $0 is a subsidy.",
        ),
        "mse": (
            "Mean squared error",
            timeline.mse(),
            "The squared distance from the target density, over all starts. Lower is better.",
        ),
    }
    return {
        name: widgets.chart(name, title, caption, figure, perHour=timeline.per_hour)
        for name, (title, figure, caption) in described.items()
    }


def render(page: Page) -> html.Div:
    return html.Div(
        [*charts(page, timeline_of(page)).values(), _story(page)], className="grid", id="race"
    )


def _story(page: Page) -> html.Section:
    scenario, result = page.scenario, page.result
    notes: dict[str, list[str]] = {}
    for index, (label, run) in enumerate(zip(scenario.labels, result.runs, strict=True)):
        for text in filter(
            None, (run.warning, explanation(scenario.alone(index), result.optimum, run))
        ):
            notes.setdefault(text, []).append(label)
    name = preset_name(scenario)
    return widgets.card(
        "What this run shows",
        html.Div(
            [
                html.P(finding(result), className="finding"),
                *([widgets.note(PRESETS[name])] if name else []),
                *(
                    widgets.note(f"{', '.join(labels)}: {text}", "caution")
                    for text, labels in notes.items()
                ),
            ]
        ),
        _tools(page),
    )


def _tools(page: Page) -> html.Div:
    hours = page.scenario.run.hours
    last_periods = [max(hours - _RIPPLE_PERIODS * page.scenario.dither.period, 0), hours]
    zoom = (
        widgets.setter("Show the whole run", {"options.window": None})
        if window_of(page)
        else widgets.setter(
            "Zoom to the ripple", {"options.window": last_periods}, title="Or drag across a chart."
        )
    )
    return widgets.row(
        zoom,
        widgets.switch(
            "options.each_start", "Each start", f"Up to {MAX_INDIVIDUAL_STARTS}, evenly chosen."
        ),
        widgets.segment_picker(page.scenario.highway.tolls),
    )
