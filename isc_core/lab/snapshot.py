"""The road as it is at one moment of a run, as a steady road that the analyses can take."""

from dataclasses import dataclass

from isc_core.errors import InputError
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import in_force_at, with_events_of


@dataclass(frozen=True)
class Snapshot:
    scenario: Scenario
    included: list[str]  # what differs from the nominal road at that moment, in words
    left_out: list[str]  # what also differs, but cannot be said of a steady road


def road_changes(scenario: Scenario) -> bool:
    """Whether the road or its cost is ever other than it starts."""
    has_events = bool(with_events_of(scenario, "highway", "objective").events)
    return has_events or not scenario.conditions.is_steady


def snapshot(scenario: Scenario, minutes: float) -> Snapshot:
    """The road after the events so far, at the hour's demand, and with a crash that is in force."""
    now = in_force_at(scenario, minutes)
    road = now.lab_road
    days = now.conditions
    hours = minutes / 60
    changes: dict[str, dict[str, float]] = {}
    left_out = []

    demand = float(days.demand_factor(hours))
    if demand != 1:
        changes["that hour's demand"] = {"highway.demand": demand * road.demand}
    crashes = [each for each in days.incidents if each.hours[0] <= hours < each.hours[1]]
    if crashes and road.tolls == 1 and not road.has_general_capacity:
        # A crash slows the lane by the same share at every density.
        left = float(days.capacity_factor(hours, "express", 0))
        speeds = {"highway.v_free": left * road.v_free, "highway.v_jam": left * road.v_jam}
        changes["the crash"] = speeds
    elif crashes:
        left_out.append("the crash")
    if days.drift_per_day and hours:
        left_out.append("the drift in willingness to pay")

    included = []
    for name, change in changes.items():
        try:
            now = now.replace(change)
            included.append(name)
        except InputError:  # such as an hour with no demand at all
            left_out.append(name)
    return Snapshot(now, included, left_out)
