"""Setting a value in a scenario's JSON by a path such as `highway.demand` or `hmisc.k`."""

from collections.abc import Sequence
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.scenario.identities import identities


def canonical(data: dict[str, Any], path: str) -> str:
    """`path` with brackets made dots, and a policy named by its place in the list.

    `controllers.gisc.k` names a policy by its identity. So does `gisc.k`, but where no policy has
    that identity it means the first of that kind.
    """
    keys = path.replace("[", ".").replace("]", "").split(".")
    policies = _policies_in(data)
    names = identities(policies)
    kinds = [value_at(each, "kind") for each in policies]
    if keys[0] == "controllers":
        if keys[1:] and keys[1] in names:
            keys[1] = str(names.index(keys[1]))
    elif keys[0] in names:
        keys[:1] = "controllers", str(names.index(keys[0]))
    elif keys[0] in kinds:
        keys[:1] = "controllers", str(kinds.index(keys[0]))
    return ".".join(keys)


def by_identity(data: dict[str, Any], path: str) -> str:
    """`path` with its policy named by identity, so that it outlasts changes to the list."""
    keys = canonical(data, path).split(".")
    names = {str(place): name for place, name in enumerate(identities(_policies_in(data)))}
    if keys[0] == "controllers" and keys[1:]:
        keys[1] = names.get(keys[1], keys[1])
    return ".".join(keys)


def _policies_in(data: dict[str, Any]) -> Sequence[Any]:
    listed = data.get("controllers")
    return listed if isinstance(listed, list | tuple) else ()


def assign(data: dict[str, Any], path: str, value: object) -> None:
    *parents, last = canonical(data, path).split(".")
    if parents[:1] == ["controllers"] and parents[1:] and parents[1][:1].isalpha():
        raise InputError(f"This scenario has no policy {quoted(parents[1])} to change.", path)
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
