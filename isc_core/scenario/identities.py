"""A policy's identity: a name that stays with it while others are added and removed.

It is `gisc` for the first of that kind, then `gisc-2` and so on, unless the policy stores an `id`.
The functions here take policies as JSON, which need not be valid. The page's script derives
identities in the same way.
"""

from collections.abc import Mapping, Sequence
from typing import Any


def identities(policies: Sequence[Any]) -> list[str]:
    """The identity of each policy. Of two that store the same one, the first keeps it."""
    settings = [each if isinstance(each, Mapping) else {} for each in policies]
    stored = [each.get("id") for each in settings]
    found: list[str] = []
    for each, own in zip(settings, stored, strict=True):
        if isinstance(own, str) and own not in found:
            found.append(own)
        else:
            found.append(_first_unused(str(each.get("kind")), [*stored, *found]))
    return found


def _first_unused(kind: str, taken: Sequence[Any]) -> str:
    identity = kind
    number = 1
    while identity in taken:
        number += 1
        identity = f"{kind}-{number}"
    return identity


def pinned(policies: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Copies that all store their identities, and so keep them in any order and company."""
    named = zip(policies, identities(policies), strict=True)
    return [{**each, "id": identity} for each, identity in named]


def unpinned(policies: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Copies with the same identities, which store one only where it would not be derived."""
    wanted = identities(policies)
    copies = pinned(policies)
    for each, identity in zip(copies, wanted, strict=True):
        del each["id"]
        if identities(copies) != wanted:
            each["id"] = identity
    return copies


def label_with(label: str, kind: str, identity: str) -> str:
    """A label that tells one policy from others of its kind: "GISC 2" or "GISC (slow)"."""
    if identity == kind:
        return label
    number = identity.removeprefix(f"{kind}-")
    if number.isdigit():
        return f"{label} {number}"
    return f"{label} ({identity})"
