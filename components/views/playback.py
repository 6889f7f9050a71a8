"""The data for the moving picture of the road. assets/5-playback.js plays it with no more calls."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from components.controls import widgets
from components.state.page import Page
from components.views import race
from components.views.theory import Overlay
from isc_core.charts.theme import packed
from isc_core.lab.kernel.traces import Traces
from isc_core.lab.moments import start_of
from isc_core.model.highways.base import segment_demand, speed
from isc_core.scenario.schema import Scenario
from isc_core.wording import time_unit

_LANE_FLOW = 2000  # veh/h: sets how many general lanes are drawn


def cards(page: Page) -> list[Any]:
    scenario, segments = page.scenario, page.scenario.lab_road.segment_values()
    general_flow = segments[0].get("gp_capacity", scenario.lab_road.demand)
    lanes = int(np.clip(round(general_flow / _LANE_FLOW), 1, 4))
    unit, per_hour = time_unit(scenario.run.hours)
    player = widgets.Widget(
        "Playback",
        id="playback",
        horizon=scenario.run.hours,
        unit=unit,
        units=widgets.player_units(),
        perHour=per_hour,
        startHour=start_of(scenario),
        lanes=lanes,
        lengths=[segment["length"] for segment in segments],
        runs=[
            {
                "label": label,
                "colour": page.theme.colour(run.kind),
                **_frames(scenario, run.traces, lanes),
            }
            for label, run in page.result.by_label.items()
        ],
    )
    charts = race.charts(race.timeline_of(page), Overlay())
    return [player, charts["density"], charts["toll"]]


def _frames(scenario: Scenario, traces: Traces, lanes: int) -> dict[str, Any]:
    """Arrays of (bins, segments): the mean over starts."""
    highway, days, hours = scenario.lab_road, scenario.conditions, traces.hours
    segments = highway.segment_values()
    capacity = np.column_stack(
        [days.capacity_factor(hours, "express", i) for i in range(highway.tolls)]
    )
    express_speed = speed(traces.density, highway) * capacity
    demand = np.outer(
        days.demand_factor(hours),
        [segment_demand(SimpleNamespace(**each)) for each in segments],
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        general_speed = np.array([each["length"] for each in segments]) / traces.general_hours
    general_speed[~np.isfinite(general_speed)] = np.nan
    general_flow = np.maximum(demand - traces.density * express_speed, 0)
    frames = {
        "hours": hours,
        "toll": traces.toll,
        "density": traces.density,
        "speed": express_speed,
        "generalSpeed": general_speed,
        "generalDensity": general_flow / lanes / np.nan_to_num(general_speed, nan=highway.v_free),
    }
    return {name: packed(values)["bdata"] for name, values in frames.items()}
