"""More or less traffic on the same road, for the studies that ask what would happen then."""

from collections.abc import Mapping
from typing import Any

from isc_core.model.freeway.road import Freeway
from isc_core.scenario.schema import Scenario


def with_traffic_times(scenario: Scenario, factor: float) -> Scenario:
    """With the traffic of a freeway's mainline and of all its ramps scaled. It is not checked."""
    return scenario.copy_with(highway=scenario.freeway.with_traffic_times(factor))


def what_if(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """As `Scenario.replace`, but a freeway's ramps in veh/h scale with a new `highway.demand`."""
    demand = changes.get("highway.demand", 0)
    if isinstance(scenario.highway, Freeway) and demand > 0:
        scenario = with_traffic_times(scenario, demand / scenario.highway.demand)
    return scenario.replace(changes)
