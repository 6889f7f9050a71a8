"""Beside the time charts: each controller's score so far, and its place on the road's curves."""

from typing import Any

import numpy as np

from components.controls import widgets
from components.state.page import Page
from components.views import playback
from isc_core.arrays import Array
from isc_core.charts.stretches import Stretch, chief_stretches
from isc_core.charts.theme import packed
from isc_core.charts.timeline import Timeline
from isc_core.lab.kernel.traces import Traces
from isc_core.lab.verdicts import headline, score, swing_text
from isc_core.wording import in_units, squared_error, titled, unit_name


def _encoded(values: Any) -> str:
    return packed(values)["bdata"]


def mean_cost_so_far(traces: Traces, horizon: float) -> tuple[Array, Array]:
    """The hour at which each bin ends, and the mean cost from the start until then."""
    ends = np.append((traces.hours[:-1] + traces.hours[1:]) / 2, horizon)
    widths = np.diff(ends, prepend=0.0)
    return ends, np.cumsum(traces.cost * widths) / ends


def scores(page: Page) -> widgets.Widget:
    scenario = page.scenario
    objective = scenario.objective
    rows = []
    for policy, run in zip(playback.policies(page), page.result.runs, strict=True):
        ends, costs = mean_cost_so_far(run.traces, scenario.run.hours)
        so_far = costs * objective.score_per_cost(scenario.highway.tolls)
        if run.mean_cost is not None:  # the integrator's own figure, which the bins only approach
            so_far[-1] = score(scenario, run.mean_cost)
        row = {"minutes": _encoded(60 * ends), "soFar": _encoded(so_far), "swing": swing_text(run)}
        failure = None
        if run.failed_starts:
            hours = scenario.run.hours if run.failed_after_hours is None else run.failed_after_hours
            failure = {"minutes": 60 * hours, "text": headline(scenario, run)}
        rows.append(policy | row | {"failure": failure})
    if objective.tracks_density:
        heading = "Squared error so far"
        meaning = f"The {squared_error('mean squared error')} from the start to the playhead."
    else:
        heading = titled(f"{objective.score_label} so far", objective.score_unit)
        meaning = "The objective's score, averaged from the start to the playhead."
    return widgets.Widget(
        "Standings",
        id="standings",
        heading=heading,
        meaning=meaning,
        isHigherBetter=objective.score_per_cost(1) < 0,
        rows=rows,
    )


def curves(page: Page, timeline: Timeline) -> widgets.Widget:
    if page.options.by_hand:  # they stay hidden until the end, which asks for the view again
        return widgets.Widget("HiddenCurves", id="curves")
    runs = []
    for policy, run in zip(playback.policies(page), page.result.runs, strict=True):
        path = {
            "minutes": _encoded(60 * run.traces.hours),
            "tolls": _encoded(run.traces.nominal_toll[:, page.segment]),
        }
        runs.append(policy | path)
    return widgets.Widget(
        "Curves",
        id="curves",
        roads=[_road(page, stretch) for stretch in chief_stretches(timeline.roads)],
        runs=runs,
        clock=playback.clock(page.scenario),
        currency=unit_name("$"),
        costName="Error" if page.scenario.objective.tracks_density else "Cost",
        isSteady=page.scenario.conditions.is_steady,
    )


def _road(page: Page, stretch: Stretch) -> dict[str, Any]:
    scenario = stretch.scenario
    optimum = page.results.optimum(scenario)
    along = page.results.curves(scenario, page.segment)
    return {
        "start": 60 * stretch.start,
        "end": 60 * stretch.end,
        "best": optimum.tolls[page.segment] if optimum.tolls else None,
        "tolls": _encoded(along.tolls),
        "cost": _encoded(in_units(along.cost, scenario.objective.cost_unit)),
        "density": _encoded(in_units(along.density, "veh/mi")),
    }
