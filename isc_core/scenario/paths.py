"""The numbers in a scenario by dotted path, such as `highway.demand` or `hmisc.k`."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.model.controllers import Controller
from isc_core.parameters import Parameter, Settings, declared
from isc_core.scenario.dotted import canonical
from isc_core.scenario.schema import Scenario
from isc_core.units import is_convertible
from isc_core.wording import authored

_TIED = re.compile(r"_ramp(_flow)?\.|\.until$|travellers\.\d+\.share")
_ITEM_NAMES = {
    "segments": "segment",
    "sections": "section",
    "omega": "toll",
    "toll": "toll",
    **dict.fromkeys(("toll_min", "toll_max", "scale", "exponent", "target"), "zone"),
    "tolls": "toll",
    "slots": "slot",
    "incidents": "incident",
    "events": "event",
    "travellers": "traveller",
    "alternatives": "alternative",
    **dict.fromkeys(("demand", "on_ramp", "off_ramp"), "point"),
    **dict.fromkeys(("on_ramp_flow", "off_ramp_flow"), "point"),
}


def parameters_in(section: Settings, prefix: str = "") -> Iterator[tuple[str, Parameter, Any]]:
    """Path, declaration and value of every number in `section`; None for one not set."""
    numbers = declared(type(section))
    for name in type(section).model_fields:
        value = getattr(section, name)
        listed = isinstance(value, tuple)
        for index, item in enumerate(value if listed else (value,)):
            path = f"{prefix}{name}.{index}" if listed else prefix + name
            if isinstance(item, Settings):
                yield from parameters_in(item, path + ".")
            elif name in numbers:
                yield path, numbers[name], item


def describe(scenario: Scenario, path: str) -> tuple[str, Parameter, Any]:
    """The canonical path, declaration and value of one of the scenario's numbers."""
    wanted = canonical(scenario.to_dict(), path)
    known = {entry[0]: entry for entry in parameters_in(scenario)}
    found = known.get(wanted) or known.get(f"highway.{wanted}")
    if found is None:
        close = get_close_matches(wanted, known, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"{quoted(path)} is not a number in this scenario.{hint}", path)
    return found


def title(scenario: Scenario, path: str, parameter: Parameter | None = None) -> str:
    """A parameter's name for people, as in "HMISC gain k" or "Length L (segment 2)"."""
    if parameter is None:
        path, parameter, _ = describe(scenario, path)
    name, keys = f"{authored(parameter.label)} {parameter.symbol}".strip(), path.split(".")
    if keys[0] == "controllers":
        name = f"{scenario.labels[int(keys[1])]} {name[0].lower()}{name[1:]}"
    item_names = _ITEM_NAMES
    if keys[0] == "controllers":
        item_names = _item_names_of(scenario.controllers[int(keys[1])]) | item_names
    places = [
        f"{item_names[owner]} {int(key) + 1}"
        for owner, key in pairwise(keys)
        if key.isdigit() and owner in item_names
    ]
    return f"{name} ({', '.join(places)})" if places else name


def _item_names_of(controller: Controller) -> dict[str, str]:
    """What an entry is called in each list that a policy may hold."""
    names = dict.fromkeys(declared(type(controller)), "zone")
    for field, table in controller.tables().items():
        names[field] = "row"
        names |= dict.fromkeys(table.per_zone, "zone")
        names |= dict.fromkeys(table.lists, "entry")
    return names


def is_in_use(scenario: Scenario, path: str) -> bool:
    """False for a number that this road ignores, and for one that cannot move alone."""
    return not (path.startswith(scenario.highway.ignored) or _TIED.search(path))


def convertible_unit(scenario: Scenario, path: str) -> str:
    """Empty if no choice of units bears on that number."""
    unit = describe(scenario, path)[1].unit
    return unit if is_convertible(unit) else ""
