"""A draft is a scenario as the controls show it, which may hold values that were refused."""

from copy import deepcopy
from typing import Any

from isc_core.errors import InputError
from isc_core.scenario.schema import Scenario
from isc_core.tasks.simulation import require_within_limits

Draft = dict[str, Any]
_MOST_PUT_BACK = 12  # rounds of refusals, each of up to three values


def checked(draft: Draft) -> Scenario:
    scenario = Scenario.from_dict(draft)
    require_within_limits(scenario)
    return scenario


def salvaged(draft: Draft, problem: InputError, last_good: Scenario) -> Scenario:
    """With the refused values as they last ran, so that every other edit runs."""
    mended, good = deepcopy(draft), last_good.to_dict()
    for _ in range(_MOST_PUT_BACK):
        if not sum(_put_back(mended, good, field.split(".")) for field in problem.fields):
            break
        try:
            return checked(mended)
        except InputError as further:
            problem = further
    return last_good


def _are_alike(one: Any, other: Any) -> bool:
    """Their parts can be paired."""
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other)
    return (
        isinstance(one, dict) and isinstance(other, dict) and one.get("kind") == other.get("kind")
    )


def _put_back(node: Any, good: Any, keys: list[str]) -> bool:
    """Says whether that changed anything."""
    key: Any = keys[0]
    if isinstance(node, list):
        if not key.isdigit() or (key := int(key)) >= len(node):
            return False
        own, earlier = node[key], good[key]
    else:
        own, earlier = node.get(key), good.get(key)
    if keys[1:] and _are_alike(own, earlier):
        return _put_back(own, earlier, keys[1:])
    if earlier is None and isinstance(node, dict):
        node.pop(key, None)
    else:
        node[key] = deepcopy(earlier)
    return own != earlier


def merged(base: Any, draft: Any, changed: Any) -> Any:
    """The `draft` with what has `changed` since `base`, so that a refused value stays to mend."""
    if changed == base:
        return draft
    if draft == base or not _are_alike(base, draft):
        return changed
    if isinstance(changed, dict) and _are_alike(base, changed):
        parts = {k: merged(base.get(k), draft.get(k), changed.get(k)) for k in changed | draft}
        return {key: part for key, part in parts.items() if part is not None}
    if _are_alike(base, changed):
        return list(map(merged, base, draft, changed))
    if isinstance(changed, list) and isinstance(base, list):
        return [draft[base.index(each)] if each in base else each for each in changed]
    return changed
