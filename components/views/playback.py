"""The data for the moving picture of the road. assets/playback/ plays it with no more requests."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from components.controls import widgets
from components.state.page import Page
from components.views import time_charts
from components.views.theory import Overlay
from isc_core.charts.theme import packed
from isc_core.lab.kernel.traces import Traces
from isc_core.lab.moments import start_of
from isc_core.model.highways.base import segment_demand, speed
from isc_core.scenario.happenings import VISITOR
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import Stage, stages_of
from isc_core.wording import time_unit

_LANE_FLOW = 2000  # veh/h: sets how many general lanes are drawn


def cards(page: Page) -> list[Any]:
    charts = time_charts.charts(time_charts.timeline_of(page), Overlay())
    return [road_card(page, hasScrubber=True), charts["density"], charts["toll"]]


def clock(scenario: Scenario) -> dict[str, Any]:
    """What the browser needs to write a moment of the run."""
    unit, per_hour = time_unit(scenario.run.hours)
    return {
        "minutes": scenario.run.minutes,
        "unit": unit,
        "perHour": per_hour,
        "startHour": start_of(scenario),
    }


def policies(page: Page) -> list[dict[str, Any]]:
    """Each controller's names and colour. The traces of a chart go by its `label`."""
    scenario = page.scenario
    described = []
    for index, controller in enumerate(scenario.controllers):
        label = scenario.labels[index]
        name = controller.plain_name + label.removeprefix(controller.label)
        described.append(
            {
                "id": scenario.ids[index],
                "label": label,
                "name": "You" if scenario.ids[index] == VISITOR else name,
                "colour": page.theme.colour(controller.kind),
                "hasDiverged": page.result.runs[index].status == "diverged",
            }
        )
    return described


def road_card(page: Page, **properties: Any) -> widgets.Widget:
    scenario = page.scenario
    segments = scenario.lab_road.segment_values()
    general_flow = segments[0].get("gp_capacity", scenario.lab_road.demand)
    lanes = int(np.clip(round(general_flow / _LANE_FLOW), 2, 4))
    stages = stages_of(scenario)
    is_steering = page.options.by_hand and VISITOR in scenario.ids  # then only their road is shown
    runs = []
    for policy, run in zip(policies(page), page.result.runs, strict=True):
        if not is_steering or policy["id"] == VISITOR:
            runs.append(policy | _frames(scenario, stages, run.traces, lanes))
    return widgets.Widget(
        "RoadCard",
        id="playback",
        clock=clock(scenario),
        units=widgets.player_units(),
        lanes=lanes,
        lengths=[segment["length"] for segment in segments],
        incidents=[each.model_dump(mode="json") for each in scenario.conditions.incidents],
        tollsByHand=_tolls_by_hand(scenario, stages),
        runs=runs,
        **properties,
    )


def _tolls_by_hand(scenario: Scenario, stages: list[Stage]) -> list[list[Any]]:
    """The minute and the toll of each of the visitor's moves, which the traces would blur."""
    if VISITOR not in scenario.ids:
        return []
    place = scenario.ids.index(VISITOR)
    if scenario.controllers[place].kind != "fixed" or scenario.operations:
        return []
    return [[60 * each.hours, vars(each.scenario.controllers[place])["toll"]] for each in stages]


def _frames(scenario: Scenario, stages: list[Stage], traces: Traces, lanes: int) -> dict[str, Any]:
    """Arrays of (bins, segments): the mean over starts, on the road in force in each bin."""
    days = scenario.conditions
    hours = traces.hours
    express_speed = np.empty(traces.density.shape)
    demand = np.empty(traces.density.shape)
    lengths = np.empty(traces.density.shape)
    highway = None
    for stage in stages:
        if stage.scenario.lab_road is highway:
            continue
        highway = stage.scenario.lab_road
        segments = highway.segment_values()
        later = slice(np.searchsorted(hours, stage.hours), None)
        express_speed[later] = speed(traces.density[later], highway)
        demand[later] = [segment_demand(SimpleNamespace(**each)) for each in segments]
        lengths[later] = [each["length"] for each in segments]
    for index in range(scenario.highway.tolls):
        express_speed[:, index] *= days.capacity_factor(hours, "express", index)
        demand[:, index] *= days.demand_factor(hours)
    with np.errstate(divide="ignore", invalid="ignore"):
        general_speed = lengths / traces.general_hours
    general_speed[~np.isfinite(general_speed)] = np.nan
    general_flow = np.maximum(demand - traces.density * express_speed, 0)
    drawn_speed = np.nan_to_num(general_speed, nan=scenario.lab_road.v_free)
    frames = {
        "minutes": 60 * hours,
        "toll": traces.toll,
        "density": traces.density,
        "speed": express_speed,
        "generalSpeed": general_speed,
        "generalDensity": general_flow / lanes / drawn_speed,
    }
    return {name: packed(values)["bdata"] for name, values in frames.items()}
