"""A run's events and incidents in words, for the page's list and for the report."""

from dataclasses import dataclass
from typing import Any, Literal

from isc_core.model.days import Incident
from isc_core.scenario.events import Event, resolver_for
from isc_core.scenario.paths import parameters_in, title
from isc_core.scenario.schema import Scenario
from isc_core.wording import counted, dollars, in_units, unit_name

VISITOR = "you"  # the identity of the policy whose toll is set by hand


@dataclass(frozen=True)
class Happening:
    """One line of the list, and the entries of the scenario's events or incidents behind it."""

    minutes: float
    text: str
    source: Literal["events", "incidents"]
    entries: list[dict[str, Any]]
    is_steering: bool = False


def split_off_steering(scenario: Scenario) -> tuple[list[Event], list[Event]]:
    """The visitor's own moves of the toll, and then all the other events."""
    events = list(scenario.events or ())
    if VISITOR not in scenario.ids:
        return [], events
    resolve = resolver_for(scenario)
    own = f"controllers.{scenario.ids.index(VISITOR)}."
    moves = []
    others = []
    for event in events:
        if all(resolve(path).startswith(own) for path in event.changes):
            moves.append(event)
        else:
            others.append(event)
    return moves, others


def happenings(scenario: Scenario) -> list[Happening]:
    """Every event and incident in order of time. The visitor's moves of the toll share a line."""
    moves, others = split_off_steering(scenario)
    lines = _of_events(scenario, others)
    lines += [_of_incident(scenario, each) for each in scenario.conditions.incidents]
    if moves:
        text = f"{counted(len(moves), 'move')} of the toll by hand"
        entries = [each.model_dump(mode="json", exclude_none=True) for each in moves]
        lines.append(Happening(moves[0].minutes, text, "events", entries, is_steering=True))
    return sorted(lines, key=lambda each: each.minutes)


def _of_events(scenario: Scenario, events: list[Event]) -> list[Happening]:
    if not events:
        return []
    resolve = resolver_for(scenario)
    steady = scenario.copy_with(events=None)
    parameters = {path: parameter for path, parameter, _ in parameters_in(steady)}

    def in_words(path: str, value: Any) -> str:
        parameter = parameters.get(path) or parameters.get(f"{path}.0")
        if parameter is None:
            return f"{path} to {value}"
        values = value if isinstance(value, list | tuple) else [value]
        amounts = ", ".join(_amount(float(each), parameter.unit) for each in values)
        return f"{title(scenario, path, parameter)} to {amounts}"

    lines = []
    for event in events:
        text = "; ".join(in_words(resolve(path), value) for path, value in event.changes.items())
        if event.name:
            text = f"{event.name}: {text}"
        entry = event.model_dump(mode="json", exclude_none=True)
        lines.append(Happening(event.minutes, text, "events", [entry]))
    return lines


def _amount(value: float, unit: str) -> str:
    if unit == "$" and value == round(value, 2):
        return dollars(value)
    return f"{in_units(value, unit):,g} {unit_name(unit)}".strip()


def incident_text(scenario: Scenario, incident: Incident) -> str:
    """What the incident does, as a clause."""
    place = ""
    if scenario.highway.parts > 1:
        place = f" in {scenario.highway.part_name} {incident.segment}"
    loss = f"the general lanes{place} lose {incident.capacity_cut:.0%} of their capacity"
    if incident.lanes == "express":
        loss = f"the express lane{place} loses {incident.capacity_cut:.0%} of its capacity"
    return f"{loss} for {incident.minutes:g} min"


def _of_incident(scenario: Scenario, incident: Incident) -> Happening:
    text = f"Incident: {incident_text(scenario, incident)}"
    return Happening(incident.start_minutes, text, "incidents", [incident.model_dump(mode="json")])
