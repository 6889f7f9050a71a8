"""A run's events on its charts: the roads that they leave, and the marks that name them."""

from dataclasses import dataclass, replace

from isc_core.scenario.events import Event, resolver_for
from isc_core.scenario.happenings import split_off_steering
from isc_core.scenario.paths import title
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import stages_of

MOST_ROADS = 12  # each costs a search for its best toll
_MOST_MARKS = 60  # across a chart; closer events share a mark


@dataclass(frozen=True)
class Stretch:
    """The hours in which the highway and the objective stay as they are in this scenario."""

    start: float
    end: float
    scenario: Scenario


@dataclass(frozen=True)
class Mark:
    hours: float
    name: str


def road_stretches(scenario: Scenario) -> list[Stretch]:
    """The run, divided at each event that changes the highway or the objective."""
    horizon = scenario.run.hours
    stretches: list[Stretch] = []
    for stage in stages_of(scenario):
        if stretches:
            before = stretches[-1].scenario
            now = stage.scenario
            if (before.highway, before.objective) == (now.highway, now.objective):
                continue
            stretches[-1] = replace(stretches[-1], end=stage.hours)
        stretches.append(Stretch(stage.hours, horizon, stage.scenario))
    return stretches


def chief_stretches(stretches: list[Stretch]) -> list[Stretch]:
    """At most `MOST_ROADS` of them, in order: the first, the last two, and the longest."""
    if len(stretches) <= MOST_ROADS:
        return stretches
    between = sorted(stretches[1:-2], key=lambda each: each.start - each.end)
    longest = sorted(between[: MOST_ROADS - 3], key=lambda each: each.start)
    return [stretches[0], *longest, *stretches[-2:]]


def event_marks(scenario: Scenario, start: float, end: float) -> list[Mark]:
    """The events between these hours, but for the visitor's own moves of the toll."""
    groups: list[list[Event]] = []
    _, worth_marking = split_off_steering(scenario)
    for event in worth_marking:
        if not start <= event.hours <= end:
            continue
        if groups and event.hours - groups[-1][0].hours < (end - start) / _MOST_MARKS:
            groups[-1].append(event)
        else:
            groups.append([event])
    return [Mark(group[0].hours, _name_of(scenario, group)) for group in groups]


def _name_of(scenario: Scenario, group: list[Event]) -> str:
    first = group[0]
    name = first.name or title(scenario, resolver_for(scenario)(next(iter(first.changes))))
    if len(group) == 1:
        return name
    return f"{name} and {len(group) - 1} more"
