"""A moment in a lab's run: by the clock if the run has one, or else by the time since its start."""

from isc_core.scenario.schema import Scenario
from isc_core.wording import clock, duration


def start_of(scenario: Scenario) -> float | None:
    """The hour of day at which the run starts; None if nothing in it goes by the clock."""
    days, scheduled = scenario.conditions, any(each.slot_hours for each in scenario.controllers)
    return days.start_hour if days.demand or days.start_hour or scheduled else None


def clock_time(scenario: Scenario, hours: float) -> str:
    """So many hours into the run; with the day, if the run lasts more than one."""
    since_midnight = scenario.conditions.start_hour + hours
    day = round(60 * since_midnight) // (24 * 60) + 1
    return (f"day {day}, " if scenario.run.hours > 24 else "") + clock(since_midnight)


def when(scenario: Scenario, hours: float) -> str:
    if start_of(scenario) is None:
        return f"after {duration(hours)}"
    return f"{'on' if scenario.run.hours > 24 else 'at'} {clock_time(scenario, hours)}"
