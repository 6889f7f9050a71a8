"""Gives settings a value for each zone, or one for all."""

from components.state.page import Page
from isc_core.errors import InputError, quoted
from isc_core.parameters import Settings, declared, in_zone, listable


def set_by_zone(page: Page, section: str, on: bool) -> None:
    """`section` is `operations` or a policy's path. Going back to one value keeps zone 1's."""
    scenario = page.scenario
    settings: Settings | None = scenario.operations
    if section != "operations":
        identity = section.removeprefix("controllers.")
        settings = scenario.controllers[scenario.controller_index(identity)]
    if settings is None:
        raise InputError(f"This scenario has no {quoted(section)} to change.")
    changes = {}
    for name in listable(type(settings)):
        value = getattr(settings, name)
        if value is None:
            value = declared(type(settings))[name].when_on
        by_zone = [in_zone(value, zone) for zone in range(scenario.highway.tolls)]
        changes[f"{section}.{name}"] = by_zone if on else in_zone(value, 0)
    page.adopt(scenario.replace(changes))
