"""Test vectors: readings to feed a sign, with what it must then show."""

import math
import warnings
from typing import Any

import numpy as np

from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Save, run_days
from isc_core.freeway.signs import Timing
from isc_core.live.sign import Sign
from isc_core.model.freeway.road import Freeway
from isc_core.scenario.schema import Scenario
from isc_core.wording import clock

FALLBACK_AFTER_MINUTES = 15.0
_MOST_STEPS = 480  # in one test
_LONGEST_HOLD = 4  # updates at one density, for the sign's mean to reach it
_SWEEP = np.linspace(0, 1.5, 13)  # as shares of the critical density
_JUST_UNDER = 0.1  # veh/mi
_DIGITS = 6

Readings = dict[str, Any]  # the arguments of one `Sign.step`


def trips_on(road: Freeway) -> list[range]:
    """The zones of each trip that stays in the express lane from its entry to its exit."""
    zones, trips = road.zones, []
    for first in range(len(zones)):
        for last in range(first, len(zones)):
            if last > first and zones[last].start != zones[last - 1].stop:
                break
            trips.append(range(first, last + 1))
    return trips


def vectors(policy: Scenario, fallback: dict[str, Any]) -> list[dict[str, Any]]:
    """Each test has a name, the first tolls, and its steps."""
    with warnings.catch_warnings(action="ignore"):  # a lost detector is what is being tested
        needs = Sign(policy).needs
        day = _modelled_day(policy, needs)
        cases = {"A modelled day": day}
        if needs == ("density",):
            cases["Density rises and falls"] = _sweep(policy)
        if needs:
            cases["Zone 1 loses its detectors"] = _with_an_outage(policy, day)
        return [_test(policy, fallback, name, readings) for name, readings in cases.items()]


def _modelled_day(policy: Scenario, needs: tuple[str, ...]) -> list[Readings]:
    every = int(Timing.of(policy).update_steps)
    save = Save([f"sensed_{name}" for name in needs], every)
    runs = run_days([policy], even_days(1), save)
    updates = min(max(runs.steps // every, 1), _MOST_STEPS)
    day: list[Readings] = [{} for _ in range(updates)]
    for name in needs:
        totals = runs.saved[f"sensed_{name}"][0, 0]
        means = (np.diff(totals, axis=0, prepend=0) / every).round(1)
        if name == "density":
            means = means.clip(0, policy.highway.densest_reading)
        for readings, by_zone in zip(day, means.tolist(), strict=False):
            readings[name] = by_zone
    return day


def _sweep(policy: Scenario) -> list[Readings]:
    """Up and down through both sides of each row's edge, at an hour when the lane is priced."""
    controller, road = policy.controllers[0], policy.freeway
    rules, timing = policy.rules_for(controller), Timing.of(policy)
    edges = [rules.carpools_only_density] if rules.carpools_only_density else []
    for field, table in controller.tables().items():
        if not table.by_clock:
            edges += [getattr(row, table.key) for row in getattr(controller, field)]
    levels = [*(_SWEEP * road.critical_density).round(1), *edges]
    levels += [round(edge - _JUST_UNDER, _DIGITS) for edge in edges]
    rising = np.unique(np.clip(levels, 0, road.densest_reading))
    hold = min(math.ceil(timing.average_steps / timing.update_steps), _LONGEST_HOLD)
    densities = np.repeat([*rising, *rising[-2::-1]], hold).tolist()
    at_hour = {"hour": rules.hours[0][0]} if rules.hours else {}
    return [{"density": [density] * road.tolls, **at_hour} for density in densities]


def _with_an_outage(policy: Scenario, day: list[Readings]) -> list[Readings]:
    """From a third of the way through the priced updates, for long enough to fall back."""
    rules = policy.rules_for(policy.controllers[0])
    minutes = rules.update_minutes or 1.0
    hours = policy.conditions.start_hour + np.arange(1, len(day) + 1) * minutes / 60
    priced = np.flatnonzero(rules.is_priced(hours))
    start = int(priced[len(priced) // 3]) if len(priced) else 0
    end = start + math.ceil(FALLBACK_AFTER_MINUTES / minutes) + 2
    lost = [{name: [None, *each[1:]] for name, each in step.items()} for step in day[start:end]]
    return [*day[:start], *lost, *day[end : end + _LONGEST_HOLD]]


def _test(
    policy: Scenario, fallback: dict[str, Any], name: str, readings: list[Readings]
) -> dict[str, Any]:
    sign = Sign(policy, fallback=fallback, fallback_after_minutes=FALLBACK_AFTER_MINUTES)
    rules, trips = policy.rules_for(policy.controllers[0]), trips_on(policy.freeway)
    hour = policy.conditions.start_hour
    test = {"name": name, "starts_at": clock(hour), "first_tolls": _rounded(sign.tolls)}
    steps = []
    for given in readings:
        tolls = sign.step(**given)
        hour = given.get("hour", hour + (rules.update_minutes or 0) / 60)
        step = {"time": clock(hour), "readings": given, "tolls": _rounded(tolls)}
        step["trip_prices"] = _rounded([sum(tolls[zone] for zone in trip) for trip in trips])
        if rules.carpools_only_density:
            step["carpools_only"] = sign.carpools_only
        steps.append(step)
    return test | {"steps": steps}


def _rounded(prices: list[float]) -> list[float]:
    return [round(price, _DIGITS) for price in prices]
