"""One cell takes a ramp as a share or in veh/h, and a scenario keeps each under its own key."""

from typing import Any

import numpy as np

from components.entry.fields import Flow
from components.state.drafts import Draft
from isc_core.model.freeway.sections import RAMPS, ramp_at
from isc_core.scenario.dotted import value_at
from isc_core.scenario.schema import Scenario


def unfold(draft: Draft) -> None:
    """In place: each flow goes where the ramp's share would be, as a `Flow`, to be edited there."""
    for section in value_at(draft, "highway.sections") or ():
        for ramp in RAMPS:
            flow = section.pop(f"{ramp}_flow", None)
            if isinstance(flow, list):
                for point in flow:
                    point["factor"] = _marked(point.pop("flow", 0))
            if flow is not None:
                section[ramp] = _marked(flow)


def fold(draft: Draft, scenario: Scenario) -> None:
    """In place: undoes `unfold`. A table with any flow in it becomes all flows.

    Its other rows then have the flows that their shares come to in `scenario`.
    """
    for index, section in enumerate(draft["highway"].get("sections", ())):
        for ramp in RAMPS:
            given = section.get(ramp)
            if isinstance(given, Flow) and not given:
                section[ramp] = 0.0
            elif isinstance(given, Flow):
                section[f"{ramp}_flow"] = float(section.pop(ramp))
            elif isinstance(given, list) and has_flows(given):
                for point in given:
                    point["flow"] = _flow_at(point, scenario, index, ramp)
                    del point["factor"]
                section[f"{ramp}_flow"] = section.pop(ramp)


def has_flows(points: list[Any]) -> bool:
    return any(isinstance(point.get("factor"), Flow) for point in points)


def _marked(value: Any) -> Any:
    return Flow(value) if isinstance(value, int | float) else value


def _flow_at(point: dict[str, Any], scenario: Scenario, index: int, ramp: str) -> Any:
    value = point["factor"]
    if isinstance(value, Flow):
        return float(value)
    if not all(isinstance(each, int | float) for each in (value, point["hour"])):
        return value  # the check names it
    return round(value * _whole(scenario, index, ramp, point["hour"]))


def _whole(scenario: Scenario, index: int, ramp: str, hour: float) -> float:
    """The flow that this ramp is a share of, at that hour of the day."""
    road, days = scenario.freeway, scenario.conditions
    clock = np.array(float(hour))
    mainline = road.demand * days.demand_factor(clock - days.start_hour)
    if ramp == "on_ramp":
        return float(mainline)
    passing = mainline
    for place, section in enumerate(road.sections[: index + 1]):
        passing = passing + mainline * ramp_at(section.on_ramp, clock)
        if place < index:
            passing = passing * (1 - ramp_at(section.off_ramp, clock))
    return float(passing)
