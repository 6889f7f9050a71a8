"""Dotted paths into a scenario, such as `highway.demand`, `controllers.1.k` or `hmisc.k`."""

from collections.abc import Iterator
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.parameters import Parameter, Settings, declared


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
