"""Why nothing meets the standard: each likely cause is taken away in turn, and the search rerun."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from isc_core.errors import InputError
from isc_core.freeway.figures import Figures
from isc_core.freeway.recommend import search, spaces
from isc_core.freeway.recommend.trials import Judge
from isc_core.model.controllers.fixed import FixedToll
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars, percent

_EFFORT = search.Effort(surveyed=24, population=6, generations=3, close_generations=0)
_MOST_CHANGES = 7
PLANNED_RUNS = _MOST_CHANGES * 2 * _EFFORT.runs


@dataclass(frozen=True)
class Remedy:
    cause: str
    change: str
    changes: dict[str, Any]  # for `Scenario.replace`
    share_at_45_mph: float  # the most that a fixed toll or PI then reached


def _changes(scenario: Scenario, nearest: Figures) -> Iterator[tuple[str, str, dict[str, Any]]]:
    road, rules = scenario.freeway, scenario.rules_for(FixedToll())
    low, high = rules.toll_range
    cap = min(max(4 * high, 20), 1000)
    yield (
        f"The highest toll, {dollars(high)}, is too low",
        f"Raise the cap to {dollars(cap)}",
        {"operations.toll_max": cap},
    )
    if rules.trip_max is not None:
        limits = {"operations.trip_max": None}
        yield (
            f"The cap on a trip, {dollars(rules.trip_max)}, is too low",
            "Drop the cap on a trip",
            limits,
        )
    if rules.max_change:
        limits = {"operations.max_change": None}
        yield f"A toll may jump only {dollars(rules.max_change)}", "Drop the limit on jumps", limits
    if low > 1:
        cause = f"The lowest toll, {dollars(low)}, crowds the general lanes"
        yield cause, "Lower the lowest toll to $0", {"operations.toll_min": 0}
    if road.exempt_share:
        fewer = round(road.exempt_share / 3, 3)
        yield (
            f"Too many drivers, {percent(road.exempt_share)}, are exempt, and no toll moves them",
            f"Exempt {percent(fewer)}, as by asking for three in a car",
            {"highway.exempt_share": fewer},
        )
    ends = [
        zone.stop
        for zone in road.zones
        if zone.stop < road.parts and not road.has_express_lane(zone.stop)
    ]
    queue = [nearest.bottleneck - 1] if nearest.bottleneck else []
    for index in list(dict.fromkeys([*queue, *ends]))[:2]:
        blocked = "access points" if road.has_express_lane(index) else "exit"
        yield (
            f"The queue at {road.section_name(index)} blocks the express lane's {blocked}",
            f"Add a general lane to section {index + 1}",
            {f"highway.sections.{index}.general_lanes": road.sections[index].general_lanes + 1},
        )


def remedies(judge: Judge, nearest: Figures) -> list[Remedy]:
    """Every change that was tried, the most helpful first."""
    found = []
    for cause, change, changes in _changes(judge.scenario, nearest):
        with suppress(InputError):  # past a limit: it is no remedy
            own = replace(judge, scenario=judge.scenario.replace(changes), goal=None)
            policies = (
                search.search(own, space(own.scenario), _EFFORT)
                for space in (spaces.fixed, spaces.pi)
            )
            share = max(
                own.scores([each], own.days(search.FINAL_DAYS)).share[0] for each in policies
            )
            found.append(Remedy(cause, change, changes, float(share)))
    return sorted(found, key=lambda remedy: -remedy.share_at_45_mph)
