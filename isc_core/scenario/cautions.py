"""Values that a scenario accepts, but that run as something else or not at all."""

import math
from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

from isc_core.findings import Finding
from isc_core.model.controllers import Controller
from isc_core.model.freeway.cells import saturation
from isc_core.model.loop import on_price_grid
from isc_core.parameters import in_zone
from isc_core.scenario.schema import Scenario
from isc_core.wording import clock, clock_span, dollars, listed, number

_UNNOTICED_UPDATES = 2  # a change that is complete in so many needs no warning
_MOST_LISTED = 3
_BUSY = 0.75  # of the run's highest demand
_FEW_RAMPS = 3
_EARLY = 0.9  # of the critical density
_SLACK = 1e-6


def cautions(scenario: Scenario) -> list[Finding]:
    return [
        *(
            text.about(label)
            for label, controller in zip(scenario.labels, scenario.controllers, strict=True)
            for text in (*_changed_tolls(scenario, controller), *_idle_slots(scenario, controller))
        ),
        *_changed_rules(scenario),
        *_outside_the_run(scenario),
        *(_of_a_freeway(scenario) if scenario.highway.family == "freeway" else ()),
    ]


def run_hours(scenario: Scenario) -> str:
    start, hours = scenario.conditions.start_hour, scenario.run.hours
    if hours >= 24:
        return f"{number(hours)} hours from {clock(start)}"
    return clock_span(start, start + hours)


def is_in_run(scenario: Scenario, clock_hour: float) -> bool:
    return (clock_hour - scenario.conditions.start_hour) % 24 <= scenario.run.hours + _SLACK


def _some(items: list[str]) -> str:
    rest = len(items) - _MOST_LISTED
    return listed([*items[:_MOST_LISTED], f"{rest} more"] if rest > 0 else items)


def _changed_tolls(scenario: Scenario, controller: Controller) -> Iterator[Finding]:
    if not (asked := controller.stated_tolls(scenario.highway.tolls)) or not asked[0]:
        return
    rules, wanted = scenario.rules_for(controller), np.array(asked)
    low, high = map(np.array, rules.limits)
    sign = SimpleNamespace(toll_step=rules.toll_step or 0.0, toll_min=low, toll_max=high)
    posted = np.clip(on_price_grid(sign, wanted), low, high)
    moved = abs(posted - wanted) > _SLACK
    if pairs := dict(zip(wanted[moved].tolist(), posted[moved].tolist(), strict=True)):
        changes = [
            f"{dollars(toll)} is posted as {dollars(shown)}" for toll, shown in pairs.items()
        ]
        yield Finding(
            "scenario.tolls_changed",
            f"{_some(changes)}, because of the sign's lowest toll, highest toll and price step.",
            asked=list(pairs),
            posted=list(pairs.values()),
        )
    if rules.trip_max is not None and (trip := posted.sum(axis=1).max()) > rules.trip_max + _SLACK:
        yield Finding(
            "scenario.trip_capped",
            f"a trip of {dollars(trip)} is charged {dollars(rules.trip_max)}, which is the cap "
            "on a trip.",
            asked=trip,
            cap=rules.trip_max,
        )
    jump = abs(np.diff(posted, axis=0)).max(initial=0)
    if jump > _UNNOTICED_UPDATES * (rules.max_change or math.inf):
        yield Finding(
            "scenario.jump_split",
            f"a change of {dollars(jump)} takes several updates, because the sign limits the "
            "largest jump.",
            jump=jump,
        )


def _idle_slots(scenario: Scenario, controller: Controller) -> Iterator[Finding]:
    hours, start = controller.slot_hours, scenario.conditions.start_hour
    first = min(hours, key=lambda hour: (start - hour) % 24, default=None)  # in force at the start
    if idle := [clock(hour) for hour in hours if hour != first and not is_in_run(scenario, hour)]:
        yield Finding(
            "scenario.slots_unused",
            f"the run covers {run_hours(scenario)}, so it never uses the tolls that start at "
            f"{_some(idle)}.",
            times=idle,
        )


def _changed_rules(scenario: Scenario) -> Iterator[Finding]:
    if (rules := scenario.operations) is None:
        return
    for what, minutes in (
        ("An update interval", rules.update_minutes),
        ("Averaging", rules.average_minutes),
    ):
        if minutes and abs((run := scenario.highway.minutes_as_run(minutes)) / minutes - 1) > 0.01:
            yield Finding(
                "scenario.interval_rounded",
                f"{what} of {minutes:g} min is rounded to {number(run)} min, because the model "
                "advances in steps of 10 seconds.",
                asked_minutes=minutes,
                run_minutes=run,
            )
    limits = (rules.toll_min, rules.toll_max)
    for what, limit, by_zone in zip(("lowest", "highest"), limits, rules.limits, strict=True):
        posted = {in_zone(limit, zone): kept for zone, kept in enumerate(by_zone)}
        for given, kept in posted.items():
            if given is None or abs(given - kept) <= _SLACK:
                continue
            yield Finding(
                "scenario.limit_rounded",
                f"The {what} toll of {dollars(given)} becomes {dollars(kept)}, to fit the price "
                "step.",
                asked=given,
                posted=kept,
            )


def _of_a_freeway(scenario: Scenario) -> Iterator[Finding]:
    road, rules = scenario.freeway, scenario.operations
    if road.tolls and any(each.charges for each in scenario.controllers):
        times = np.linspace(0, min(scenario.run.hours, 24), 1441)[:-1]
        if not road.has_payers:
            yield Finding(
                "scenario.no_payers",
                "A toll has no effect here, because every traveller either rides free or is "
                "barred from the lane.",
            )
        elif rules and not rules.is_priced(scenario.conditions.start_hour + times).any():
            yield Finding(
                "scenario.never_priced",
                f"The lane is never priced from {run_hours(scenario)}, so a toll does nothing.",
            )
    starts = {zone.start for zone in road.zones}
    for index, section in enumerate(road.sections):
        if section.appeal and index not in starts:
            yield Finding(
                "scenario.appeal_unused",
                f"The appeal of {road.section_name(index)} has no effect, because no zone starts "
                "there.",
                section=index + 1,
            )
    for count, zone in enumerate(road.zones, 1):
        if (ramps := sum(bool(road.sections[index].on_ramp) for index in zone)) > _FEW_RAMPS:
            yield (
                Finding(
                    "scenario.ramps_without_access",
                    f"Zone {count} passes {ramps} on-ramps with no access point. Their traffic "
                    "cannot reach the express lane, so a road near capacity queues far more "
                    "than one with the same lanes open to all. Turn on Access for each section "
                    "where drivers can enter the lane.",
                    zone=count,
                    ramps=ramps,
                )
            )
    if (share := saturation(road)) < _EARLY:
        yield (
            Finding(
                "scenario.early_capacity",
                "With this breakpoint and these speeds, a lane reaches its capacity at "
                f"{share:.0%} of the critical density. Its flow stays at capacity from there up "
                "to the critical density.",
                share=share,
            )
        )


def _outside_the_run(scenario: Scenario) -> Iterator[Finding]:
    days = scenario.conditions
    for count, incident in enumerate(days.incidents, 1):
        if incident.start_minutes >= scenario.run.minutes:
            yield Finding(
                "scenario.incident_after_run",
                f"Incident {count} starts after the run has ended, so it does nothing.",
                incident=count,
            )
    if days.demand and scenario.run.hours < 24:
        highest = days.demand_factor(days.breaks(scenario.run.hours)).max()
        outside = (point for point in days.demand if not is_in_run(scenario, point.hour))
        busiest = max(outside, key=lambda point: point.factor, default=None)
        if busiest and busiest.factor > _BUSY * highest:
            yield (
                Finding(
                    "scenario.demand_left_out",
                    f"The figures cover {run_hours(scenario)} only, and leave out heavy demand at "
                    f"{clock(busiest.hour)}.",
                    hour=busiest.hour,
                )
            )
