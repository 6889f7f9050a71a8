"""Why nothing meets the standard: each likely cause is taken away in turn, and the search rerun."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.freeway.figures import Figures
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.searching import FINAL_DAYS, Effort
from isc_core.model.freeway.road import Freeway
from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend import search, spaces
from isc_core.tasks.recommend.trials import Judge
from isc_core.wording import dollars, percent

_EFFORT = Effort(surveyed=24, population=6, generations=3, close_generations=0, final_days=32)
_CAUGHT = 2 / 3


@dataclass(frozen=True)
class Remedy:
    """One field of the scenario, changed. None lifts a limit."""

    path: str
    before: float
    after: Any
    said: tuple[Finding, str] | None = None  # the cause and the change, where they have no units
    share_at_45_mph: float = 0.0  # the most that a fixed toll or PI then reached

    @property
    def changes(self) -> dict[str, Any]:
        """For `Scenario.replace`."""
        return {self.path: self.after}

    @property
    def cause(self) -> Finding:
        return self._words()[0]

    @property
    def change(self) -> str:
        return self._words()[1]

    def _words(self) -> tuple[Finding, str]:
        if self.said:
            return self.said
        was, now = dollars(self.before), dollars(self.after)
        match self.path:
            case "operations.toll_max":
                return Finding(
                    "obstacle.highest_toll",
                    f"The highest toll, {was}, is too low",
                    toll=self.before,
                ), f"Raise the cap to {now}"
            case "operations.trip_max":
                return Finding(
                    "obstacle.trip_cap", f"The cap on a trip, {was}, is too low", toll=self.before
                ), "Drop the cap on a trip"
            case "operations.max_change":
                return Finding(
                    "obstacle.largest_jump",
                    f"A toll may change by only {was} at each update",
                    jump=self.before,
                ), "Drop the limit on jumps"
        return Finding(
            "obstacle.lowest_toll",
            f"The lowest toll, {was}, pushes too much traffic into the general lanes",
            toll=self.before,
        ), f"Lower it to {now}"

    def summary(self) -> dict[str, Any]:
        names = ("cause", "change", "changes", "share_at_45_mph")
        return {name: getattr(self, name) for name in names}


def _of_who_rides_free(road: Freeway) -> Iterator[Remedy]:
    exempt, path = road.exempt_share, "highway.travellers"
    cause = Finding(
        "obstacle.exempt_drivers",
        f"In the model, {percent(exempt)} of drivers are exempt, so no toll can deter them",
        share=exempt,
    )
    if road.travellers is None:
        if exempt:
            said = (
                cause,
                f"Exempt only {percent(exempt / 3)}, for example by requiring three people in a "
                "car",
            )
            yield Remedy("highway.exempt_share", exempt, round(exempt / 3, 3), said)
        return
    classes = road.travellers
    if any(each.pays in (0, 0.5) and each.pays_under("hot3") == 1 for each in classes):
        ruled = [each.model_dump() | {"pays": each.pays_under("hot3")} for each in classes]
        said = (
            Finding(
                "obstacle.carpools_of_two",
                "Two-person carpools pay too little for the toll to deter them",
            ),
            "Let only carpools of three or more ride free",
        )
        yield Remedy(path, exempt, ruled, said)
    cheats = [each for each in classes if each.pays == 0 and each.occupancy == 1 and each.share]
    if cheats and (payer := next((each for each in classes if each.pays == 1), None)):
        caught = sum(each.share for each in cheats)
        shares = {each: each.share * (1 - _CAUGHT) for each in cheats} | {
            payer: payer.share + _CAUGHT * caught
        }
        enforced = [each.model_dump() | {"share": shares.get(each, each.share)} for each in classes]
        cause = Finding(
            "obstacle.violators",
            f"In the model, {percent(caught)} of drivers travel alone and pay nothing",
            share=caught,
        )
        yield Remedy(path, caught, enforced, (cause, "Enforce the toll on two thirds of them"))


def _is_share_open(scenario: Scenario) -> bool:
    paths = "highway.exempt_share", "highway.travellers"
    return scenario.evidence is not None and any(map(scenario.evidence.leaves_open, paths))


def _doubted(remedy: Remedy) -> Remedy:
    text = (
        f"{remedy.cause}, but the data could not determine that share, so count these drivers first"
    )
    return replace(remedy, said=(remedy.cause.reworded(text, is_undetermined=True), remedy.change))


def _untried(scenario: Scenario, nearest: Figures) -> Iterator[Remedy]:
    road, rules = scenario.freeway, scenario.rules_for(FixedToll())
    low, high = rules.toll_range
    yield Remedy("operations.toll_max", high, min(max(4 * high, 20), 1000))
    if rate := scenario.operations and scenario.operations.toll_max_per_mile:
        cause = Finding(
            "obstacle.cap_by_length", "The cap on the toll per unit of distance is too low"
        )
        yield Remedy("operations.toll_max_per_mile", rate, None, (cause, "Drop that cap"))
    if rules.trip_max is not None:
        yield Remedy("operations.trip_max", rules.trip_max, None)
    if rules.max_change:
        yield Remedy("operations.max_change", rules.max_change, None)
    if low > 1:
        yield Remedy("operations.toll_min", low, 0)
    if rules.hours:
        said = (
            Finding("obstacle.unpriced_hours", "The lane jams while it is open to all"),
            "Price it all day",
        )
        yield Remedy("operations.hours", 0, None, said)
    for remedy in _of_who_rides_free(road):
        yield _doubted(remedy) if _is_share_open(scenario) else remedy
    ends = [
        zone.stop
        for zone in road.zones
        if zone.stop < road.parts and not road.has_express_lane(zone.stop)
    ]
    queue = [nearest.bottleneck - 1] if nearest.bottleneck else []
    for index in list(dict.fromkeys([*queue, *ends]))[:2]:
        blocked = "access points" if road.has_express_lane(index) else "exit"
        cause = Finding(
            "obstacle.queue_blocks_lane",
            f"The queue at {road.section_name(index)} blocks the express lane's {blocked}",
            section=index + 1,
            blocked=blocked,
        )
        said = cause, f"Add a general lane to section {index + 1}"
        lanes = road.sections[index].general_lanes
        yield Remedy(f"highway.sections.{index}.general_lanes", lanes, lanes + 1, said)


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
            share = max(own.scores([each], own.days(FINAL_DAYS)).share[0] for each in policies)
            found.append(replace(remedy, share_at_45_mph=float(share)))
    return sorted(found, key=lambda remedy: -remedy.share_at_45_mph)
