"""Dotted paths into a scenario, such as `highway.demand`, `controllers.1.k` or `hmisc.k`."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from isc_core.errors import InputError, quoted
from isc_core.parameters import Parameter, Settings, declared

if TYPE_CHECKING:
    from isc_core.scenario.schema import Scenario

_ITEM_NAMES = {"segments": "segment", "omega": "toll", "incidents": "incident", "demand": "point"}


def canonical(data: dict[str, Any], path: str) -> str:
    """`path` with brackets made dots, and a controller's kind made its place in the list."""
    head, dot, rest = path.replace("[", ".").replace("]", "").partition(".")
    kinds = [controller.get("kind") for controller in data.get("controllers", ())]
    return (f"controllers.{kinds.index(head)}" if head in kinds else head) + dot + rest


def assign(data: dict[str, Any], path: str, value: object) -> None:
    *parents, last = canonical(data, path).split(".")
    node: Any = data
    try:
        for key in parents:
            node = node[int(key)] if isinstance(node, list) else node.setdefault(key, {})
        node[int(last) if isinstance(node, list) else last] = value
    except (AttributeError, IndexError, TypeError, ValueError):
        raise InputError(f"{quoted(path)} is not a field of this scenario.", path) from None


def parameters_in(section: Settings, prefix: str = "") -> Iterator[tuple[str, Parameter, Any]]:
    """Path, declaration and value of every number in `section`; None for one not set."""
    numbers = declared(type(section))
    for name in type(section).model_fields:
        value = getattr(section, name)
        listed = isinstance(value, tuple)
        for index, item in enumerate(value if listed else (value,)):
            path = f"{prefix}{name}.{index}" if listed else prefix + name
            if name in numbers:
                yield path, numbers[name], item
            elif isinstance(item, Settings):
                yield from parameters_in(item, path + ".")


def describe(scenario: "Scenario", path: str) -> tuple[str, Parameter, Any]:
    """The canonical path, declaration and value of one of the scenario's numbers."""
    wanted = canonical(scenario.to_dict(), path)
    known = {entry[0]: entry for entry in parameters_in(scenario)}
    found = known.get(wanted) or known.get(f"highway.{wanted}")
    if found is None:
        close = get_close_matches(wanted, known, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"{quoted(path)} is not a number in this scenario.{hint}", path)
    return found


def title(scenario: "Scenario", path: str, parameter: Parameter | None = None) -> str:
    """A parameter's name for people, as in "HMISC gain k" or "Length L (segment 2)"."""
    if parameter is None:
        path, parameter, _ = describe(scenario, path)
    name, keys = f"{parameter.label} {parameter.symbol}".strip(), path.split(".")
    if keys[0] == "controllers":
        return f"{scenario.labels[int(keys[1])]} {name[0].lower()}{name[1:]}"
    for owner, key in pairwise(keys):
        if key.isdigit():
            return f"{name} ({_ITEM_NAMES[owner]} {int(key) + 1})"
    return name
