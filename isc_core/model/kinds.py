"""Reads a section whose kinds may be registered after import: a policy or an objective."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic_core import PydanticKnownError

from isc_core.parameters import Settings

Section = TypeVar("Section", bound=Settings)


def of_its_kind(settings: Any, kinds: Mapping[str, type[Section]], base: type[Section]) -> Section:
    """The section that `settings` describe. It fails as a tagged union of pydantic's would."""
    if isinstance(settings, base):
        return settings
    if not isinstance(settings, Mapping):
        raise PydanticKnownError("model_attributes_type")
    if "kind" not in settings:
        raise PydanticKnownError("union_tag_not_found", {"discriminator": "'kind'"})
    kind = str(settings["kind"])
    if kind not in kinds:
        known = ", ".join(map(repr, kinds))
        context = {"discriminator": "'kind'", "tag": kind, "expected_tags": known}
        raise PydanticKnownError("union_tag_invalid", context)
    return kinds[kind].model_validate(settings)
