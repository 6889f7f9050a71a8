"""The charts of each public answer, by name. The first is the one that `plot()` draws."""

import base64
from collections.abc import Callable
from dataclasses import replace
from functools import partial, singledispatch
from typing import Any

import numpy as np
from plotly import graph_objects

from isc_core.charts import (
    alternatives,
    detectors,
    freeway,
    monitor,
    recommendation,
    rehearsal,
    studies,
    viability,
)
from isc_core.charts.theme import Figure, Theme
from isc_core.charts.timeline import Timeline
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.errors import InputError, quoted
from isc_core.freeway import verdicts
from isc_core.freeway.race import FreewayResult, goal_of
from isc_core.lab.constant_tolls import SteadyState, VectorField
from isc_core.lab.diagnosis import Diagnosis
from isc_core.lab.race import LabResult
from isc_core.lab.viability import CostSlice
from isc_core.lab.viability import viability as viability_of
from isc_core.tasks.build.built import Built
from isc_core.tasks.calibrate.calibration import Calibration
from isc_core.tasks.compare.comparison import Comparison
from isc_core.tasks.maps import ParameterMap
from isc_core.tasks.monitor.report import LaneReport
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.tasks.rehearse.rehearsal import Rehearsal
from isc_core.tasks.robustness import Robustness
from isc_core.tasks.sumo.opinion import Opinion
from isc_core.tasks.tune.tuning import Tuning
from isc_core.wording import listed

Charts = dict[str, Callable[[], Figure]]
_HEIGHT = 420  # pixels
_TITLE_ROOM = 60  # pixels


def plotted(answer: object, chart: str | None, dark: bool) -> graph_objects.Figure:
    charts = charts_of(answer, Theme(dark=bool(dark)))
    if not charts:
        raise InputError("This answer has nothing to plot.", code="plot.nothing")
    names = list(charts)
    if chart is None:
        chart = names[0]
    if chart not in names:
        raise InputError(
            f"There is no chart {quoted(chart)}. This answer has {listed(names)}.", "chart"
        )
    figure = _unpacked(charts[chart]())
    layout = figure["layout"]
    layout |= {"template": "none", "height": _HEIGHT}
    # The page puts its titles outside the figure, and a caller needs room for one inside.
    layout["legend"] |= {"y": 0, "yanchor": "bottom"}
    layout["margin"]["t"] = _TITLE_ROOM
    return graph_objects.Figure(figure)


def _unpacked(part: Any) -> Any:
    """The figure with NumPy arrays in place of the page's packed ones, for a caller to read."""
    if isinstance(part, list):
        return list(map(_unpacked, part))
    if not isinstance(part, dict):
        return part
    if "bdata" not in part:
        return {name: _unpacked(value) for name, value in part.items()}
    values = np.frombuffer(base64.b64decode(part["bdata"]), part["dtype"])
    return values.reshape([int(size) for size in part.get("shape", "-1").split(",")])


def _numbered(name: str, index: int) -> str:
    """A chart's name for a segment or a zone: `toll`, and then `toll-2`."""
    return f"{name}-{index + 1}" if index else name


@singledispatch
def charts_of(answer: object, theme: Theme) -> Charts:
    return {}


@charts_of.register
def _lab_race(result: LabResult, theme: Theme) -> Charts:
    traces = [run.traces for run in result.runs]
    charts: Charts = {}
    for segment in range(result.scenario.highway.tolls):
        timeline = Timeline(result, theme, traces, segment)
        charts[_numbered("density", segment)] = timeline.density
        charts[_numbered("toll", segment)] = timeline.toll
    whole_road = Timeline(result, theme, traces)
    if result.scenario.objective.tracks_density:
        return charts | {"mse": whole_road.mse}
    return charts | {"score": whole_road.score}


@charts_of.register
def _freeway_race(result: FreewayResult, theme: Theme) -> Charts:
    scenario = result.scenario
    focus = verdicts.in_focus(verdicts.figures_by_label(result), goal_of(scenario))
    by_clock = freeway.ByClock(result, theme, focus)

    def toll(zone: int) -> Figure:
        return by_clock.figure(lambda run: run.traces.toll[..., zone], "Toll", "$")

    def speed(zone: int) -> Figure:
        standard = theme.rule("y", scenario.freeway.standard_speed, "standard")
        return by_clock.figure(
            lambda run: run.traces.express_speed[..., zone], "Express speed", "mph", standard
        )

    def travel_time() -> Figure:
        return by_clock.figure(lambda run: run.traces.general_minutes, "General-lane time", "min")

    charts: Charts = {}
    for zone in range(scenario.highway.tolls):
        charts[_numbered("toll", zone)] = partial(toll, zone)
        charts[_numbered("speed", zone)] = partial(speed, zone)
    return charts | {"travel_time": travel_time}


@charts_of.register
def _steady_state(found: SteadyState, theme: Theme) -> Charts:
    scenario = found.scenario
    optimum = found.optimum
    index = found.segment - 1
    order = np.argsort(found.tolls)
    asked = CostSlice(found.tolls[order], found.density[order], found.cost[order])
    view = replace(viability_of(scenario, optimum, index), along=asked)
    return {
        "response": partial(viability.response, theme, scenario, view, optimum, index),
        "cost": partial(viability.cost, theme, scenario, view, optimum, index),
        "equilibria": partial(viability.vector_field, theme, view, None, optimum, index),
    }


@charts_of.register
def _vector_field(field: VectorField, theme: Theme) -> Charts:
    return {"phase_plane": partial(viability.phase, theme, field.scenario, field.plane)}


@charts_of.register
def _tuning(tuning: Tuning, theme: Theme) -> Charts:
    return {"scores": partial(studies.before_and_after, theme, tuning)}


@charts_of.register
def _parameter_map(found: ParameterMap, theme: Theme) -> Charts:
    return {"map": partial(studies.heat_map, theme, found, None)}


@charts_of.register
def _robustness(study: Robustness, theme: Theme) -> Charts:
    distribution, scores = studies.robustness_figures(theme, study)
    return {"scores": lambda: scores, "distribution": lambda: distribution}


@charts_of.register
def _diagnosis(diagnosis: Diagnosis, theme: Theme) -> Charts:
    return {"time_scales": partial(studies.time_scales, theme, diagnosis.scenario, diagnosis)}


@charts_of.register
def _recommendation(found: Recommendation, theme: Theme) -> Charts:
    if not found.options:  # no policy meets the standard
        return {}
    return {"trade_off": partial(recommendation.trade_off, theme, found)}


@charts_of.register
def _comparison(found: Comparison, theme: Theme) -> Charts:
    return {"hours_saved": partial(alternatives.hours_saved, theme, found)}


@charts_of.register
def _built(built: Built, theme: Theme) -> Charts:
    edges = np.array(built.scenario.freeway.edges)

    def contour(speeds: np.ndarray) -> Figure:
        return freeway.speed_contour(theme, speeds, edges, built.start_hour, PERIOD_HOURS)

    return {
        "measured": partial(contour, built.measured_speed),
        "modelled": partial(contour, built.modelled_speed),
    }


@charts_of.register
def _lane_report(report: LaneReport, theme: Theme) -> Charts:
    return {
        "calendar": partial(monitor.calendar, theme, report.lane, report.lane.worst_place),
        "speeds": partial(monitor.speeds, theme, report.lane),
    }


@charts_of.register
def _calibration(found: Calibration, theme: Theme) -> Charts:
    charts: Charts = {}
    if found.speed_curve:
        charts["speed_curve"] = partial(detectors.speed_curve, theme, found.speed_curve, None)
    if found.profiles:
        charts["demand"] = partial(detectors.demand, theme, found.profiles)
    return charts


@charts_of.register
def _rehearsal(found: Rehearsal, theme: Theme) -> Charts:
    weekly = partial(rehearsal.by_week, theme, found)
    best = found.best.daily_revenue
    at_speed = f"Peak at {found.scenario.freeway.standard_text} (%)"
    return {
        "revenue": lambda: weekly(
            lambda each: 100 * each.daily_revenue / best, "Share of the best revenue (%)"
        ),
        "standard": lambda: weekly(lambda each: 100 * each.daily_share_at_45_mph, at_speed),
        "delay": lambda: weekly(lambda each: each.daily_delay_hours, "Delay (hours a day)"),
    }


@charts_of.register
def _sumo_check(opinion: Opinion, theme: Theme) -> Charts:
    """Each is of the first policy, on its middle day."""
    scenario = opinion.scenario
    pair = opinion.pairs[0]
    spacing = opinion.hours_apart
    charts: Charts = {
        "sumo": partial(freeway.contour, theme, scenario, pair.sumo.speeds, spacing, 0),
        "model": partial(freeway.contour, theme, scenario, pair.model.speeds, spacing, 0),
    }
    if scenario.highway.tolls:
        tolls = {"the model": pair.model.tolls.sum(axis=1), "SUMO": pair.sumo.tolls.sum(axis=1)}
        charts["toll"] = partial(freeway.two_tolls, theme, scenario, pair.kind, tolls, spacing)
    return charts
