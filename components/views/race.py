"""The race: density, toll and MSE, and what they show."""

from functools import partial

from dash import html

from components.controls import widgets
from components.frame.header import preset_name
from components.state.page import Page
from components.views import comparison
from components.views.theory import Overlay, overlay
from components.views.tune import finding_line
from isc_core.charts.theme import policy_style
from isc_core.charts.timeline import Timeline
from isc_core.lab.kernel.traces import MAX_INDIVIDUAL_STARTS, Traces
from isc_core.lab.race import LabResult
from isc_core.lab.verdicts import finding, remarks
from isc_core.scenario.presets import PRESETS
from isc_core.wording import authored, duration

TITLE = "Race"
_RIPPLE_PERIODS = 8
_NARROWEST_WINDOW = 1e-5  # of the horizon; the charts' single precision shows no less


def window_of(page: Page) -> tuple[float, float] | None:
    if page.options.window is None:
        return None
    hours = page.scenario.run.hours
    start, end = (min(max(edge, 0.0), hours) for edge in page.options.window)
    return (start, end) if _NARROWEST_WINDOW * hours <= end - start < hours else None


def timeline_of(page: Page, pinned: LabResult | None = None) -> Timeline:
    window = window_of(page)

    def traces(result: LabResult) -> list[Traces]:
        inside = window and window[1] <= result.scenario.run.hours
        return [
            page.results.zoomed(result, index, window) if window and inside else run.traces
            for index, run in enumerate(result.runs)
        ]

    ghosts = []
    if pinned and pinned.scenario != page.scenario:
        ghosts = list(zip(pinned.scenario.labels, pinned.runs, traces(pinned), strict=True))
    return Timeline(
        page.result,
        page.theme,
        traces(page.result),
        page.segment,
        window,
        page.options.each_start,
        ghosts,
    )


def theory_of(page: Page, timeline: Timeline, wanted: bool) -> Overlay:
    if not wanted:
        return Overlay()
    return overlay(page.results, page.theme, page.scenario, page.segment, timeline.per_hour)


def _toll_remark(result: LabResult) -> str:
    best = result.optimum.tolls
    if not best or result.scenario.conditions.demand:
        return ""
    return "The best, u*, is a negative toll: a subsidy." if min(best) < 0 else "The best is u*."


def charts(timeline: Timeline, theory: Overlay) -> dict[str, widgets.Widget]:
    smoothed = (
        f" Bold lines are means over {duration(timeline.smoothing)}; faint ones are unsmoothed."
        if timeline.smoothing
        else ""
    )
    scenario = timeline.result.scenario
    where = f", segment {timeline.segment + 1}" if scenario.highway.tolls > 1 else ""
    chart, objective = partial(widgets.chart, perHour=timeline.per_hour), scenario.objective
    density = chart(
        "density",
        f"Density{where}",
        "The line is the mean over starts; the band holds every start and all the ripple.",
        timeline.density(),
    )
    toll = chart(
        "toll",
        f"Toll{where}",
        "The line is the nominal toll û; the band is the toll as posted. "
        + _toll_remark(timeline.result),
        timeline.toll(theory.traces, *theory.shapes),
    )
    if objective.tracks_density:
        caption = "The squared distance from the target density, over starts. Lower is better."
        score = chart("mse", "Mean squared error (MSE)", caption + smoothed, timeline.mse())
    else:
        better = "Higher" if objective.score_per_cost(1) < 0 else "Lower"
        caption = f"What the controllers are after, over starts. {better} is better."
        score = chart("score", objective.score_label, caption + smoothed, timeline.score())
    return widgets.by_name(density, toll, score)


def render(page: Page) -> html.Div:
    pinned = comparison.pinned_result(page)
    timeline = timeline_of(page, pinned)
    theory = theory_of(page, timeline, page.options.theory)
    compared = [comparison.card(page.result, pinned)] if pinned else []
    return widgets.grid("race", *charts(timeline, theory).values(), _story(page, theory), *compared)


def _story(page: Page, theory: Overlay) -> html.Section:
    scenario, result = page.scenario, page.result
    name = preset_name(scenario)
    racing = {each.label: policy_style(each.kind) for each in scenario.controllers}
    findings = () if page.is_coarse else page.results.diagnose(scenario, result).findings
    failing = [each for each in findings if each.level == "fails"]
    return widgets.card(
        "What this run shows",
        _tools(page),
        html.Div(
            [
                html.P(finding(result), className="finding"),
                *map(widgets.note, theory.notes),
                *([widgets.note(authored(PRESETS[name]))] if name else []),
                *map(finding_line, failing[:1]),
                *(widgets.note(text, "caution") for text in remarks(result)),
                widgets.Widget("Definitions", terms=list(racing.items())),
            ],
            className="story",
            tabIndex=0,
        ),
        look="filled",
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
        widgets.setter("Unpin", {"options.pinned": None})
        if page.options.pinned
        else widgets.button("Pin", "pin", title="Keep this run on the charts, to compare."),
        widgets.switch("options.theory", "Theory", "The ideal flow that each controller imitates."),
        widgets.switch(
            "options.each_start", "Each start", f"Up to {MAX_INDIVIDUAL_STARTS}, evenly chosen."
        ),
        widgets.segment_picker(page.scenario.highway.tolls),
    )
