"""A scenario as its events leave it, from one to the next."""

import weakref
from dataclasses import dataclass

from isc_core.scenario.events import Event, after_each, resolver_for
from isc_core.scenario.schema import Scenario


@dataclass(frozen=True)
class Stage:
    """From `hours` until the next stage, the run follows this scenario, which has no events."""

    hours: float
    scenario: Scenario


# By the `id` of a scenario that is still in use. One request asks for its stages a dozen times.
_KNOWN_STAGES: dict[int, list[Stage]] = {}


def stages_of(scenario: Scenario) -> list[Stage]:
    """The stretches of the run between its events, in order. The first starts at 0."""
    if not scenario.events:
        return [Stage(0.0, scenario)]
    key = id(scenario)
    if key not in _KNOWN_STAGES:
        _KNOWN_STAGES[key] = _stages_after(scenario, scenario.events)
        weakref.finalize(scenario, _KNOWN_STAGES.pop, key, None)
    return list(_KNOWN_STAGES[key])


def _stages_after(scenario: Scenario, events: tuple[Event, ...]) -> list[Stage]:
    steady = scenario.copy_with(events=None)
    by_start = {0.0: steady}
    changed = after_each(steady, events, resolver_for(scenario))
    for event, after in zip(events, changed, strict=True):
        if event.minutes < scenario.run.minutes:
            by_start[event.hours] = after
    return [Stage(hours, each) for hours, each in by_start.items()]


def in_force_at(scenario: Scenario, minutes: float) -> Scenario:
    """The scenario as its events have left it after so many minutes, and without them."""
    begun = [stage for stage in stages_of(scenario) if stage.hours <= max(minutes, 0) / 60]
    return begun[-1].scenario


def with_events_of(scenario: Scenario, *sections: str) -> Scenario:
    """The scenario with only its events' changes to these sections, such as "highway"."""
    resolve = resolver_for(scenario)
    kept = []
    for event in scenario.events or ():
        changes = {
            path: value
            for path, value in event.changes.items()
            if resolve(path).partition(".")[0] in sections
        }
        if changes:
            kept.append(event.copy_with(changes=changes))
    return scenario.copy_with(events=tuple(kept) or None)
