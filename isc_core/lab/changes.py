"""When a run in the lab is last disturbed, and whether its road then stays as it is."""

from dataclasses import dataclass
from typing import Literal

from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import stages_of


@dataclass(frozen=True)
class Change:
    hours: float
    cause: Literal["event", "incident"]  # an incident counts from when it clears


def comes_to_rest(scenario: Scenario) -> bool:
    """Whether the run ends on a steady road, so that there is something to settle on."""
    days, horizon = scenario.conditions, scenario.run.minutes
    if days.demand or days.drift_per_day:
        return False
    return not any(
        each.start_minutes < horizon <= each.start_minutes + each.minutes for each in days.incidents
    )


def last_change(scenario: Scenario) -> Change | None:
    """The latest event, or end of an incident, inside the run."""
    changes = [Change(stage.hours, "event") for stage in stages_of(scenario)[1:]]
    for incident in scenario.conditions.incidents:
        cleared = incident.start_minutes + incident.minutes
        if cleared < scenario.run.minutes:
            changes.append(Change(cleared / 60, "incident"))
    return max(changes, key=lambda change: change.hours, default=None)
