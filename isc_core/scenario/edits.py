"""Changes to a scenario's structure that carry the dependent fields along."""

from bisect import bisect_left, insort
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np

from isc_core.errors import InputError, quoted
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.rows import entry_or_last
from isc_core.model.freeway.sections import Section
from isc_core.model.freeway.zones import zones_in
from isc_core.model.highways import HIGHWAYS
from isc_core.model.highways.corridor import MAX_SEGMENTS
from isc_core.model.loop import working_frequencies
from isc_core.model.operations import Operations
from isc_core.parameters import listable
from isc_core.scenario.dotted import by_identity, value_at
from isc_core.scenario.files import preset
from isc_core.scenario.identities import pinned, unpinned
from isc_core.scenario.presets import PRESETS
from isc_core.scenario.schema import Scenario


def with_highway(scenario: Scenario, kind: str) -> Scenario:
    """Another highway model, keeping the parameters that the two share."""
    if kind not in HIGHWAYS:
        raise InputError(f"highway.kind ({quoted(kind)}) must be one of {', '.join(HIGHWAYS)}.")
    if kind == scenario.lab_road.kind:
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


def usual_controller(scenario: Scenario, kind: str) -> dict[str, Any]:
    """The settings that a controller of this kind starts from on this road."""
    if kind not in CONTROLLERS:
        raise InputError(f"The kind {quoted(kind)} must be one of {', '.join(CONTROLLERS)}.")
    model = CONTROLLERS[kind]
    settings = {"kind": kind, **deepcopy(model.usual(scenario.site))}
    model.follow_zones(settings, range(scenario.highway.tolls))
    return settings


def with_controller(
    scenario: Scenario,
    settings: dict[str, Any],
    place: int | None = None,
    events: Sequence[dict[str, Any]] = (),
) -> Scenario:
    """One more controller, at that `place` or else in the usual order. Others keep their ids.

    `events` are those that it had before it was removed: see `events_of`.
    """
    settings = deepcopy(settings)
    with suppress(AttributeError, TypeError):  # the check names what is wrong
        _follow_zones(settings, range(scenario.highway.tolls))
    controllers = pinned(scenario.to_dict()["controllers"])
    if place is None:
        place = _usual_place(scenario, settings.get("kind"))
    controllers.insert(place, settings)
    every_event = _events_by_identity(scenario)
    for event in events:
        if event["minutes"] <= scenario.run.minutes:
            _join(every_event, event)
    return scenario.replace({"controllers": unpinned(controllers), "events": every_event or None})


def _usual_place(scenario: Scenario, kind: object) -> int:
    """After the controllers of this kind, and of the kinds that were registered before it."""
    earlier = []
    for each in CONTROLLERS:
        earlier.append(each)
        if each == kind:
            break
    return sum(controller.kind in earlier for controller in scenario.controllers)


def without_controller(scenario: Scenario, identity: str) -> Scenario:
    """Without the controller that has this identity. The others keep theirs."""
    controllers = pinned(scenario.to_dict()["controllers"])
    others = [each for each in controllers if each["id"] != identity]
    remaining = _events_where(scenario, lambda owner: owner != identity)
    return scenario.replace({"controllers": unpinned(others), "events": remaining or None})


def retuned(scenario: Scenario, controllers: Sequence[Controller]) -> Scenario:
    """With these in place of its controllers, one for one. Identities, names and marks stay."""
    renewed = [
        new.copy_with(id=old.id, given_name=old.given_name, today=old.today)
        for new, old in zip(controllers, scenario.controllers, strict=True)
    ]
    return scenario.copy_with(controllers=tuple(renewed))


def events_of(scenario: Scenario, identity: str) -> list[dict[str, Any]]:
    """The scenario's events as JSON, with only their changes to this controller."""
    return _events_where(scenario, lambda owner: owner == identity)


def _events_by_identity(scenario: Scenario) -> list[dict[str, Any]]:
    """The events as JSON, in which no path names a controller by its place or its kind."""
    data = scenario.to_dict()
    events = data.get("events", [])
    for event in events:
        changes = {}
        for path, value in event["changes"].items():
            is_named = path.partition(".")[0] in scenario.ids
            changes[path if is_named else by_identity(data, path)] = value
        event["changes"] = changes
    return events


def _events_where(
    scenario: Scenario, is_wanted: Callable[[str | None], bool]
) -> list[dict[str, Any]]:
    """The changes are chosen by the identity of the controller that they change, if any."""
    data = scenario.to_dict()
    events = []
    for event in _events_by_identity(scenario):
        changes = {}
        for path, value in event["changes"].items():
            section, owner, *_ = by_identity(data, path).split(".")
            if is_wanted(owner if section == "controllers" else None):
                changes[path] = value
        if changes:
            events.append(event | {"changes": changes})
    return events


def _join(events: list[dict[str, Any]], event: dict[str, Any]) -> None:
    """In place: add the event in order of time, to the one that it was part of if that remains."""
    for each in events:
        if (each["minutes"], each.get("name")) == (event["minutes"], event.get("name")):
            each["changes"] |= event["changes"]
            return
    insort(events, event, key=lambda each: each["minutes"])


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
    changes: dict[str, Any] = {"controllers": scenario.to_dict()["controllers"]}
    for controller in changes["controllers"]:
        _follow_zones(controller, range(tolls))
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
        "segment": (scenario.highway.parts + 1) // 2,
    }
    return scenario.replace(
        {"days.incidents": [*scenario.conditions.model_dump()["incidents"], incident]}
    )


def with_daily_demand(scenario: Scenario) -> Scenario:
    usual = preset("rush-hour").to_dict()["days"]
    return scenario.replace({f"days.{name}": usual[name] for name in ("demand", "start_hour")})


def over_the_whole_day(scenario: Scenario) -> Scenario:
    """From midnight to midnight. Incidents keep their times by the clock."""
    days = scenario.conditions
    starts = {
        f"days.incidents.{index}.start_minutes": (each.start_minutes + 60 * days.start_hour) % 1440
        for index, each in enumerate(days.incidents)
    }
    return scenario.replace({"days.start_hour": 0, "run.minutes": 1440, **starts})


def zones_of(draft: dict[str, Any]) -> list[range]:
    """Of a road that need not pass the check."""
    sections = [Section.model_construct(**each) for each in draft["highway"]["sections"]]
    return zones_in(sections)


def follow_sections(draft: dict[str, Any], before: dict[str, Any], origins: list[int]) -> list[int]:
    """In place: a freeway's tolls and incidents follow an edit to its sections.

    `origins` has the place in `before` that each section came from. A zone keeps the tolls of the
    one that it was part of, or else of the nearest. It gives those zones.
    """
    old, zones = zones_of(before), zones_of(draft)

    def source(zone: range) -> int:
        at = origins[zone.start]
        gaps = [max(each.start - at, at - each[-1], 0) for each in old]
        shared = (n for place in zone for n, each in enumerate(old) if origins[place] in each)
        return next(shared, gaps.index(min(gaps)) if gaps else 0)

    sources = list(map(source, zones))
    for controller in draft["controllers"]:
        _follow_zones(controller, sources)
    rules = draft.get("operations") or {}
    for name in listable(Operations):
        if isinstance(limits := rules.get(name), list) and limits:
            rules[name] = [entry_or_last(limits, source) for source in sources] or limits[0]
    if np.size(draft["dither"].get("omega")) != len(zones):
        draft["dither"]["omega"] = None
    for incident in draft["days"].get("incidents", ()):
        if isinstance(place := incident["segment"], int | float) and place <= origins[-1] + 2:
            incident["segment"] = min(bisect_left(origins, place - 1) + 1, len(origins))
    return sources


def with_express_lane(scenario: Scenario, first: int, last: int, convert: bool) -> Scenario:
    """One express lane over these sections, counted from 1: a new one, or a converted one."""
    road, data = scenario.freeway, scenario.to_dict()
    if not 1 <= first <= last <= road.parts:
        raise InputError(
            f"Choose sections from 1 to {road.parts}, with the lower number first; not {first} "
            f"to {last}."
        )
    for index, section in enumerate(data["highway"]["sections"][first - 1 : last], first - 1):
        if convert and section["general_lanes"] == 1:
            raise InputError(
                f"No lane can be converted in {road.section_name(index)}: it has only one."
            )
        section["general_lanes"] -= convert
        section["express_lanes"] += 1
        # Paint does not widen a bottleneck.
        own = road.capacity(road.sections[index], "general")
        if own < road.express_capacity:
            section.setdefault("express_capacity", own)
    if not road.tolls and not any(each.charges for each in scenario.controllers):
        data["controllers"] += [
            usual_controller(scenario, kind) for kind in ("fixed", "density_formula", "pi")
        ]
    follow_sections(data, scenario.to_dict(), list(range(road.parts)))
    return Scenario.from_dict(data)


def _follow_zones(settings: dict[str, Any], sources: Sequence[int]) -> None:
    """In place. A kind that is not known is left for the check to refuse."""
    model = CONTROLLERS.get(str(settings.get("kind")))
    if model:
        model.follow_zones(settings, sources)


def without(scenario: Scenario, path: str) -> Scenario:
    """Without one entry of a list (`days.incidents.0`), or a whole optional section (`days`)."""
    parent, _, last = path.rpartition(".")
    if not last.isdigit():
        return scenario.replace({path: None})
    entries = value_at(scenario.to_dict(), parent) or ()
    return scenario.replace(
        {parent: [each for index, each in enumerate(entries) if index != int(last)]}
    )
