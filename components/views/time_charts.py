"""The lab's charts against time, for Simulate, the Road view, the lessons and the report."""

from functools import partial

from components.controls import widgets
from components.state.page import Page
from components.views.theory import Overlay, overlay
from isc_core.charts.timeline import Timeline
from isc_core.lab.kernel.traces import Traces
from isc_core.lab.race import LabResult
from isc_core.wording import duration

_NARROWEST_WINDOW = 1e-5  # of the horizon; the charts' single precision shows no less


def window_of(page: Page) -> tuple[float, float] | None:
    if page.options.window is None:
        return None
    hours = page.scenario.run.hours
    start, end = (min(max(edge, 0.0), hours) for edge in page.options.window)
    return (start, end) if _NARROWEST_WINDOW * hours <= end - start < hours else None


def _traces_within(
    page: Page, result: LabResult, window: tuple[float, float] | None
) -> list[Traces]:
    """Each controller's traces in the window; none if the run has ended before it."""
    if window is None:
        return [run.traces for run in result.runs]
    start = window[0]
    end = min(window[1], result.scenario.run.hours)
    if end - start < _NARROWEST_WINDOW * result.scenario.run.hours / 2:
        return []
    return [page.results.zoomed(result, index, (start, end)) for index in range(len(result.runs))]


def timeline_of(page: Page, pinned: LabResult | None = None) -> Timeline:
    window = window_of(page)

    ghosts = []
    if pinned and pinned.scenario != page.scenario:
        pinned_traces = _traces_within(page, pinned, window)
        ghosts = list(zip(pinned.scenario.labels, pinned.runs, pinned_traces, strict=False))
    return Timeline(
        page.result,
        page.theme,
        _traces_within(page, page.result, window),
        page.segment,
        window,
        page.options.each_start,
        ghosts,
        page.results.optimum,
    )


def theory_of(page: Page, timeline: Timeline, wanted: bool) -> Overlay:
    if not wanted:
        return Overlay()
    return overlay(page.results, page.theme, page.scenario, page.segment, timeline.per_hour)


def _toll_remark(result: LabResult) -> str:
    best = result.optimum.tolls
    if not best or result.scenario.conditions.demand:
        return ""
    return (
        "The best toll, u*, is a negative toll: a subsidy."
        if min(best) < 0
        else "The dashed line is the best toll, u*."
    )


def charts(timeline: Timeline, theory: Overlay) -> dict[str, widgets.Widget]:
    smoothed = (
        f" Bold lines are averaged over {duration(timeline.smoothing)}, and faint lines are not "
        "smoothed."
        if timeline.smoothing
        else ""
    )
    scenario = timeline.result.scenario
    where = f", segment {timeline.segment + 1}" if scenario.highway.tolls > 1 else ""
    chart, objective = partial(widgets.chart, perHour=timeline.per_hour), scenario.objective
    density = chart(
        "density",
        f"Density{where}",
        "Line: the average over all initial conditions. Band: their range, including the ripple.",
        timeline.density(),
    )
    toll = chart(
        "toll",
        f"Toll{where}",
        "Line: the nominal toll û. Band: the range of the posted toll. "
        + ("A diamond marks each reset of the momentum. " if timeline.resets else "")
        + _toll_remark(timeline.result),
        timeline.toll(theory.traces, *theory.shapes),
    )
    if objective.tracks_density:
        caption = (
            "The squared distance from the target density, averaged over the initial "
            "conditions. Lower is better."
        )
        score = chart("mse", "Mean squared error (MSE)", caption + smoothed, timeline.mse())
    else:
        better = "Higher" if objective.score_per_cost(1) < 0 else "Lower"
        caption = (
            f"The controllers' objective, averaged over the initial conditions. {better} is better."
        )
        score = chart("score", objective.score_label, caption + smoothed, timeline.score())
    return widgets.by_name(density, toll, score)
