"""The tolls of a zone that an edit removes are kept, and come back with its express lane."""

from collections.abc import Iterator
from typing import Any

from components.state.drafts import Draft
from components.state.page import Page
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.operations import Operations
from isc_core.parameters import listable
from isc_core.scenario.edits import zones_of
from isc_core.scenario.identities import identities


def _lists_by_zone(draft: Draft) -> Iterator[tuple[str, list[Any]]]:
    """Each has a name that outlasts edits to other rows and other policies."""
    policies = draft["controllers"]
    for identity, settings in zip(identities(policies), policies, strict=True):
        model = CONTROLLERS[settings["kind"]]
        tables = model.tables()
        for name, value in settings.items():
            if name in tables:
                for row in value:
                    key = float(row[tables[name].key])
                    for column in tables[name].per_zone:
                        if isinstance(row.get(column), list):
                            yield f"{identity} {name} {key} {column}", row[column]
            elif isinstance(value, list):
                yield f"{identity} {name}", value
    for name in listable(Operations):
        if isinstance(limits := (draft.get("operations") or {}).get(name), list):
            yield f"operations {name}", limits


def keep_tolls(page: Page, draft: Draft, origins: list[int]) -> list[int]:
    """In place, once the tolls have followed the sections. It gives the zones that came back.

    `origins` has the place in the page's draft that each of this draft's sections came from.
    """
    old_zone = {at: number for number, zone in enumerate(zones_of(page.draft)) for at in zone}
    zones = zones_of(draft)
    with_a_lane = {at for zone in zones for at in zone}
    shelved = {}
    for place, origin in enumerate(origins):
        if origin in page.options.shelved_tolls:
            shelved[place] = page.options.shelved_tolls[origin]
        if origin in old_zone and place not in with_a_lane:
            shelved[place] = {
                name: values[min(old_zone[origin], len(values) - 1)]
                for name, values in _lists_by_zone(page.draft)
                if values
            }
    returned = []
    for number, zone in enumerate(zones):
        if zone.start not in shelved or origins[zone.start] in old_zone:
            continue
        returned.append(number)
        for name, values in _lists_by_zone(draft):
            if number < len(values):
                values[number] = shelved[zone.start].get(name, values[number])
    if shelved != page.options.shelved_tolls:
        page.choose(shelved_tolls=shelved)
    return returned
