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
from isc_core.wording import dollars, percent, whole_dollars

_EFFORT = search.Effort(surveyed=24, population=6, generations=3, close_generations=0)
_MOST_CHANGES = 7
PLANNED_RUNS = _MOST_CHANGES * 2 * _EFFORT.runs


@dataclass(frozen=True)
class Remedy:
    """One number of the scenario, changed. None lifts a limit."""

    path: str
    before: float
    after: int | float | None
    queue: str = ""  # for an added lane: where the queue stands, and what it blocks
    share_at_45_mph: float = 0.0  # the most that a fixed toll or PI then reached

    @property
    def changes(self) -> dict[str, Any]:
        """For `Scenario.replace`."""
        return {self.path: self.after}

    @property
    def cause(self) -> str:
        return self._words()[0]

    @property
    def change(self) -> str:
        return self._words()[1]

    def _words(self) -> tuple[str, str]:
        was, now = dollars(self.before), dollars(self.after)
        match self.path:
            case "operations.toll_max":
                return f"The highest toll, {was}, is too low", f"Raise the cap to {now}"
            case "operations.trip_max":
                return f"The cap on a trip, {was}, is too low", "Drop the cap on a trip"
            case "operations.max_change":
                return f"A toll may jump only {was}", "Drop the limit on jumps"
            case "operations.toll_min":
                return (
                    f"The lowest toll, {was}, crowds the general lanes",
                    f"Lower the lowest toll to {whole_dollars(self.after)}",
                )
            case "highway.exempt_share":
                return (
                    f"Too many drivers, {percent(self.before)}, are exempt, and no toll moves them",
                    f"Exempt {percent(self.after)}, as by asking for three in a car",
                )
        return self.queue, f"Add a general lane to section {int(self.path.split('.')[2]) + 1}"

    def summary(self) -> dict[str, Any]:
        names = ("cause", "change", "changes", "share_at_45_mph")
        return {name: getattr(self, name) for name in names}


def _untried(scenario: Scenario, nearest: Figures) -> Iterator[Remedy]:
    road, rules = scenario.freeway, scenario.rules_for(FixedToll())
    low, high = rules.toll_range
    yield Remedy("operations.toll_max", high, min(max(4 * high, 20), 1000))
    if rules.trip_max is not None:
        yield Remedy("operations.trip_max", rules.trip_max, None)
    if rules.max_change:
        yield Remedy("operations.max_change", rules.max_change, None)
    if low > 1:
        yield Remedy("operations.toll_min", low, 0)
    if road.exempt_share:
        yield Remedy("highway.exempt_share", road.exempt_share, round(road.exempt_share / 3, 3))
    ends = [
        zone.stop
        for zone in road.zones
        if zone.stop < road.parts and not road.has_express_lane(zone.stop)
    ]
    queue = [nearest.bottleneck - 1] if nearest.bottleneck else []
    for index in list(dict.fromkeys([*queue, *ends]))[:2]:
        blocked = "access points" if road.has_express_lane(index) else "exit"
        cause = f"The queue at {road.section_name(index)} blocks the express lane's {blocked}"
        lanes = road.sections[index].general_lanes
        yield Remedy(f"highway.sections.{index}.general_lanes", lanes, lanes + 1, cause)


def remedies(judge: Judge, nearest: Figures) -> list[Remedy]:
    """Every change that was tried, the most helpful first."""
    found = []
    for remedy in _untried(judge.scenario, nearest):
        with suppress(InputError):  # past a limit: it is no remedy
            own = replace(judge, scenario=judge.scenario.replace(remedy.changes), goal=None)
            policies = (
                search.search(own, space(own.scenario), _EFFORT)
                for space in (spaces.fixed, spaces.pi)
            )
            share = max(
                own.scores([each], own.days(search.FINAL_DAYS)).share[0] for each in policies
            )
            found.append(replace(remedy, share_at_45_mph=float(share)))
    return sorted(found, key=lambda remedy: -remedy.share_at_45_mph)
