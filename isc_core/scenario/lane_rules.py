"""One choice each for who may use a freeway's express lane, and for what parts it from the rest."""

from isc_core.model.freeway.road import Freeway
from isc_core.model.freeway.travellers import USUAL_TRAVELLERS
from isc_core.scenario.schema import Scenario

# The friction, and the Highway Capacity Manual's veh/h/lane at 75 mph for one lane and for more.
SEPARATIONS = {
    "barrier": (0.0, 1750, 2100),
    "buffer": (0.3, 1700, 1850),
    "stripe": (0.3, 1800, 1800),
}
_RATED_SPEED, _CAPACITY_A_MPH = 75, 10


def with_rule(scenario: Scenario, rule: str) -> Scenario:
    """A road that lists no travellers has no carpools to tell apart, and gets the usual ones."""
    classes = scenario.freeway.travellers or USUAL_TRAVELLERS
    ruled = [each.model_dump() | {"pays": each.pays_under(rule)} for each in classes]
    return scenario.replace({"highway.travellers": ruled})


def separated(road: Freeway, separation: str) -> dict[str, float]:
    friction, of_one, of_more = SEPARATIONS[separation]
    rated = of_more if max(each.express_lanes for each in road.sections) > 1 else of_one
    capacity = round(rated - _CAPACITY_A_MPH * max(_RATED_SPEED - road.v_free, 0))
    return {"friction": friction, "express_capacity": capacity}


def separation_of(road: Freeway) -> str | None:
    own = {"friction": road.friction, "express_capacity": road.express_capacity}
    return next((name for name in SEPARATIONS if separated(road, name) == own), None)


def with_separation(scenario: Scenario, separation: str) -> Scenario:
    values = separated(scenario.freeway, separation)
    return scenario.replace({f"highway.{name}": value for name, value in values.items()})
