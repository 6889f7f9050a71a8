"""Changes to a scenario's structure that carry the dependent fields along."""

from itertools import pairwise
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.highways import HIGHWAYS
from isc_core.model.highways.corridor import MAX_SEGMENTS
from isc_core.model.loop import working_frequencies
from isc_core.scenario.files import preset
from isc_core.scenario.presets import PRESETS
from isc_core.scenario.schema import Scenario


def with_highway(scenario: Scenario, kind: str) -> Scenario:
    """Another highway model, keeping the parameters that the two share."""
    if kind not in HIGHWAYS:
        raise InputError(f"highway.kind ({quoted(kind)}) must be one of {', '.join(HIGHWAYS)}.")
    if kind == scenario.highway.kind:
        return scenario
    model = HIGHWAYS[kind]
    kept = set(model.model_fields) - {"kind"}
    if model.has_general_capacity != scenario.highway.has_general_capacity:
        kept -= {"demand", "a"}  # a corridor's differ by an order of magnitude
    usual = next((each for each in map(preset, PRESETS) if each.highway.kind == kind), None)
    highway = {"kind": kind, "demand": usual.highway.demand if usual else scenario.highway.demand}
    highway |= scenario.highway.model_dump(include=kept)
    return scenario.replace(
        {"highway": highway, **_fitted_to(scenario, 1, model.has_general_capacity)}
    )


def with_controller(scenario: Scenario, settings: dict[str, Any]) -> Scenario:
    """One more controller, placed in the usual order."""
    controllers, order = scenario.to_dict()["controllers"], list(CONTROLLERS)
    earlier = order[: order.index(settings["kind"]) + 1] if settings.get("kind") in order else order
    controllers.insert(sum(each["kind"] in earlier for each in controllers), settings)
    return scenario.replace({"controllers": controllers})


def with_segments(scenario: Scenario, count: int) -> Scenario:
    """A corridor with `count` segments: new ones repeat the last."""
    segments = scenario.to_dict()["highway"].get("segments", [])
    segments = (segments + segments[-1:] * MAX_SEGMENTS)[: max(count, 0)]
    return scenario.replace(
        {"highway.segments": segments, **_fitted_to(scenario, len(segments), True)}
    )


def _fitted_to(scenario: Scenario, tolls: int, has_general_capacity: bool) -> dict[str, Any]:
    """The changes that let the dither and the incidents fit a road with this many tolls."""
    lowest = scenario.dither.omegas[0]
    changes: dict[str, Any] = {}
    if tolls != len(scenario.dither.omegas):
        omegas = [lowest * ratio for ratio in working_frequencies(tolls)]
        changes["dither.omega"] = omegas if tolls > 1 else lowest
    for index, incident in enumerate(scenario.conditions.incidents):
        changes[f"days.incidents.{index}.segment"] = min(incident.segment, tolls)
        changes[f"days.incidents.{index}.lanes"] = (
            incident.lanes if has_general_capacity else "express"
        )
    return changes


def with_incident(scenario: Scenario) -> Scenario:
    """One more incident, in the middle of the run."""
    minutes = scenario.run.minutes
    incident = {
        "lanes": "general" if scenario.highway.has_general_capacity else "express",
        "start_minutes": float(f"{0.45 * minutes:.2g}"),
        "minutes": float(f"{min(max(0.15 * minutes, 0.01), 60):.2g}"),
        "capacity_cut": 0.25,
    }
    return scenario.replace(
        {"days.incidents": [*scenario.conditions.model_dump()["incidents"], incident]}
    )


def with_demand_point(scenario: Scenario) -> Scenario:
    """One more point, in the profile's widest gap; with no profile, a working day's."""
    days = scenario.conditions
    if not days.demand:
        usual = preset("rush-hour").to_dict()["days"]
        return scenario.replace({f"days.{name}": usual[name] for name in ("demand", "start_hour")})
    hours = [point.hour for point in days.demand]
    start, end = max(pairwise([*hours, hours[0] + 24]), key=lambda gap: gap[1] - gap[0])
    hour = (start + end) / 2 % 24
    point = {"hour": hour, "factor": round(float(days.demand_factor(hour - days.start_hour)), 3)}
    return scenario.replace(
        {
            "days.demand": sorted(
                [*days.model_dump()["demand"], point], key=lambda each: each["hour"]
            )
        }
    )


def without(scenario: Scenario, path: str) -> Scenario:
    """Without one entry of a list (`days.incidents.0`), or a whole optional section (`days`)."""
    parent, _, last = path.rpartition(".")
    if not last.isdigit():
        return scenario.replace({path: None})
    entries = scenario.conditions.model_dump().get(parent.removeprefix("days."), ())
    return scenario.replace(
        {parent: [each for index, each in enumerate(entries) if index != int(last)]}
    )
