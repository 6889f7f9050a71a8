"""Puts a calibration into a scenario: the fitted parameters only, and only those determined."""

from typing import TYPE_CHECKING, Any

from isc_core.errors import InputError, quoted
from isc_core.model.highways.corridor import Corridor
from isc_core.scenario.schema import Scenario

if TYPE_CHECKING:
    from isc_core.detectors.fitting.calibration import Calibration

PROFILES = ("weekday", "weekend", "steady")


def _tidy(value: float) -> float:
    return round(float(f"{value:.4g}"), 6)


def curve_for(found: "Calibration", scenario: Scenario) -> tuple[dict[str, float], float] | None:
    """The curve that the scenario gets, refitted around the values it keeps, and its RMSE."""
    curve = found.speed_curve
    if curve is None or len(curve.undetermined) == len(curve.values):
        return None
    return curve.with_held({name: getattr(scenario.lab_road, name) for name in curve.undetermined})


def applied(found: "Calibration", scenario: Scenario, profile: str) -> Scenario:
    if profile not in PROFILES:
        raise InputError(f"The profile ({quoted(profile)}) must be one of {', '.join(PROFILES)}.")
    highway, changes = scenario.lab_road, _demand(found, scenario, profile)
    fitted = {
        name: value
        for name, value in (curve_for(found, scenario) or ({}, 0))[0].items()
        if name not in found.undetermined
    }
    if found.lane_choice and found.lane_choice.usable and hasattr(highway, "gamma_gp"):
        choice = found.lane_choice.values
        fitted |= {
            "a": choice["a"],
            "b": choice["b"],
            "gamma_el": choice["gamma"] + highway.gamma_gp,
        }
    if isinstance(highway, Corridor):
        for index in range(highway.tolls if found.general_capacity else 0):
            fitted[f"segments.{index}.gp_capacity"] = found.general_capacity or 0
    if found.length and highway.tolls == 1:
        fitted["segments.0.length" if isinstance(highway, Corridor) else "length"] = found.length
    return scenario.replace(
        {f"highway.{name}": _tidy(value) for name, value in fitted.items()} | changes
    )


def _demand(found: "Calibration", scenario: Scenario, profile: str) -> dict[str, Any]:
    """Q is the busiest hour's flow. A run shorter than a day is centred on that hour."""
    hourly = found.profiles.get(profile) or next(iter(found.profiles.values()), None)
    if hourly is None:
        return {}
    known = {hour + 0.5: flow for hour, flow in enumerate(hourly) if flow is not None}
    busiest = max(known, key=lambda hour: known[hour])
    changes: dict[str, Any] = (
        {"highway.demand": _tidy(known[busiest])} if found.counts_all_traffic else {}
    )
    if profile == "steady":
        return changes | ({"days.demand": []} if scenario.days else {})
    changes["days.demand"] = [
        {"hour": hour, "factor": round(flow / known[busiest], 3)} for hour, flow in known.items()
    ]
    if not scenario.conditions.demand and scenario.run.hours < 24:
        changes["days.start_hour"] = round((busiest - scenario.run.hours / 2) % 24, 1)
    return changes
