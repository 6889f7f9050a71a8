"""The changes that put a calibration's figures into a scenario."""

from collections.abc import Mapping
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.model.highways.corridor import Corridor
from isc_core.scenario.schema import Scenario
from isc_core.tasks.calibrate import behaviour

PROFILES = ("weekday", "weekend", "steady")


def highway_changes(scenario: Scenario, determined: Mapping[str, float]) -> dict[str, float]:
    """Each value goes in as it was reported, where this kind of highway has a place for it."""
    highway = scenario.lab_road
    fitted = dict(determined)
    capacity, length = fitted.pop("general_capacity", None), fitted.pop("length", None)
    choice = {name: fitted.pop(name) for name in behaviour.CHOICE if name in fitted}
    if choice and hasattr(highway, "gamma_gp"):
        fitted |= {"gamma_el": choice.pop("gamma") + highway.gamma_gp} | choice
    if capacity and isinstance(highway, Corridor):
        fitted |= {f"segments.{index}.gp_capacity": capacity for index in range(highway.tolls)}
    if length and highway.tolls == 1:
        fitted["segments.0.length" if isinstance(highway, Corridor) else "length"] = length
    return {f"highway.{name}": _tidy(value) for name, value in fitted.items()}


def demand_changes(
    scenario: Scenario,
    profiles: Mapping[str, behaviour.Profile],
    profile: str,
    counts_all_traffic: bool,
) -> dict[str, Any]:
    """Q is the busiest hour's flow. A run shorter than a day is centred on that hour."""
    if profile not in PROFILES:
        raise InputError(f"The profile ({quoted(profile)}) must be one of {', '.join(PROFILES)}.")
    if profile == "weekend" and profiles and profile not in profiles:
        raise InputError(
            "The file has no weekend profile. Choose weekday or steady.",
            code="calibration.no_weekend",
        )
    hourly = profiles.get(profile) or next(iter(profiles.values()), None)
    if hourly is None:
        return {}
    known = {hour + 0.5: flow for hour, flow in enumerate(hourly) if flow is not None}
    busiest = max(known, key=lambda hour: known[hour])
    changes: dict[str, Any] = {}
    if counts_all_traffic:
        changes["highway.demand"] = _tidy(known[busiest])
    if profile == "steady":
        return changes | ({"days.demand": []} if scenario.days else {})
    changes["days.demand"] = [
        {"hour": hour, "factor": round(flow / known[busiest], 3)} for hour, flow in known.items()
    ]
    if not scenario.conditions.demand and scenario.run.hours < 24:
        changes["days.start_hour"] = round((busiest - scenario.run.hours / 2) % 24, 1)
    return changes


def _tidy(value: float) -> float:
    return round(float(f"{value:.4g}"), 6)
