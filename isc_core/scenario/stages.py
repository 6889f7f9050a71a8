"""A scenario as its events leave it, from one to the next."""

from dataclasses import dataclass

from isc_core.lazy import once_per_object
from isc_core.scenario.events import after_each, before_any, resolver_for
from isc_core.scenario.schema import Scenario


@dataclass(frozen=True)
class Stage:
    """From `hours` until the next stage, the run follows this scenario, which has no events."""

    hours: float
    scenario: Scenario


def stages_of(scenario: Scenario) -> list[Stage]:
    """The stretches of the run between its events, in order. The first starts at 0."""
    if not scenario.events:
        return [Stage(0.0, scenario)]
    return list(_stages_through_events(scenario))


@once_per_object  # one request asks for them a dozen times
def _stages_through_events(scenario: Scenario) -> list[Stage]:
    events = scenario.events or ()
    steady = before_any(scenario)
    by_start = {0.0: steady}
    for event, after in zip(events, after_each(steady, events), strict=True):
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
