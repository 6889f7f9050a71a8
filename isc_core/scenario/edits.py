"""Changes to a scenario's structure that carry the dependent fields along."""

from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.highways import HIGHWAYS
from isc_core.scenario.schema import Scenario


def with_highway(scenario: Scenario, kind: str) -> Scenario:
    """Another highway model, keeping the parameters that the two share."""
    if kind not in HIGHWAYS:
        raise InputError(f"highway.kind ({quoted(kind)}) must be one of {', '.join(HIGHWAYS)}.")
    shared = scenario.highway.model_dump(include=set(HIGHWAYS[kind].model_fields))
    return scenario.replace({"highway": shared | {"kind": kind}})


def with_controller(scenario: Scenario, settings: dict[str, Any]) -> Scenario:
    """One more controller, placed in the usual order."""
    controllers, order = scenario.to_dict()["controllers"], list(CONTROLLERS)
    earlier = order[: order.index(settings["kind"]) + 1] if settings.get("kind") in order else order
    controllers.insert(sum(each["kind"] in earlier for each in controllers), settings)
    return scenario.replace({"controllers": controllers})
