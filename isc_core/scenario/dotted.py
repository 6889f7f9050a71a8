"""Setting a value in a scenario's JSON by a path such as `highway.demand` or `hmisc.k`."""

from typing import Any

from isc_core.errors import InputError, quoted


def canonical(data: dict[str, Any], path: str) -> str:
    """`path` with brackets made dots, and a controller's kind made its place in the list."""
    head, dot, rest = path.replace("[", ".").replace("]", "").partition(".")
    listed = data.get("controllers")
    kinds = [value_at(each, "kind") for each in listed] if isinstance(listed, list | tuple) else []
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


def value_at(data: Any, path: str) -> Any:
    """None if there is none. `path` is canonical."""
    try:
        for key in path.split("."):
            data = data[int(key) if isinstance(data, list) else key]
    except (LookupError, TypeError, ValueError):
        return None
    return data
