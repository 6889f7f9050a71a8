"""Turns a validation failure into sentences that name the field and the remedy."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from isc_core.errors import InputError, quoted
from isc_core.parameters import ContradictionError, Settings

_MOST_REPORTED = 3
Checked = TypeVar("Checked", bound=Settings)


def shown(path: str) -> str:
    """`controllers.1.k` as a reader of the JSON file expects it: `controllers[1].k`."""
    return re.sub(r"\.(\d+)", r"[\1]", path)


def validated(model: type[Checked], data: Mapping[str, Any]) -> Checked:
    """Raises `InputError` where pydantic would raise its own."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise input_error(error, data) from None


def input_error(error: ValidationError, data: Mapping[str, Any]) -> InputError:
    details = error.errors()
    # A list whose items all failed is also "too short", which would only mislead.
    details = [detail for detail in details if detail["type"] != "too_short"] or details[:1]
    problems = [_describe(detail, _path(detail, data)) for detail in details[:_MOST_REPORTED]]
    fields = (field for _, fields in problems for field in fields)
    return InputError(" ".join(sentence for sentence, _ in problems), *fields)


def _path(detail: ErrorDetails, data: Any) -> str:
    """The error's location, without the tag that pydantic puts in for a union's member."""
    keys = []
    for key in detail["loc"]:
        if isinstance(data, Mapping) and key not in data and key == data.get("kind"):
            continue
        if key in ("(number)", "(profile)"):
            continue
        keys.append(str(key)[:60])
        try:
            data = data[key]
        except (KeyError, IndexError, TypeError):
            data = None
    return ".".join(keys)


def _describe(detail: ErrorDetails, path: str) -> tuple[str, list[str]]:
    context = detail.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, ContradictionError):
        fields = [f"{path}.{field}".lstrip(".") for field in cause.fields]
        return cause.template.format(*map(shown, fields)), fields
    if detail["type"].startswith("union_tag"):
        path += ".kind"
    return f"{shown(path)} {_complaint(detail, path, context)}", [path]


def _complaint(detail: ErrorDetails, path: str, context: dict[str, Any]) -> str:
    value = quoted(detail["input"])
    match detail["type"]:
        case "value_error":
            return str(context["error"])
        case "missing" | "union_tag_not_found":
            return "is missing."
        case "extra_forbidden":
            return "is not a known field here." + _suggestion(path.rpartition(".")[2])
        case "union_tag_invalid" if path.startswith(("controllers.", "objective.")):
            return (
                f"({quoted(context['tag'])}) must be one of {context['expected_tags']}. If it is a "
                "plug-in, it is not loaded here: start Toll Tuner with --plugin and its file."
            )
        case "union_tag_invalid":
            return f"({quoted(context['tag'])}) must be one of {context['expected_tags']}."
        case "literal_error" if path == "version":
            return f"({value}) must be {context['expected']}: it may come from a newer Toll Tuner."
        case "literal_error":
            return f"({value}) must be {context['expected']}."
        case "too_short":
            return f"must have at least {context['min_length']} entry."
        case "too_long":
            return f"may have at most {context['max_length']} entries."
        case "bool_type":
            return f"must be true or false, not {value}."
        case "tuple_type":
            return f"must be a list, not {value}."
        case "model_type" | "model_attributes_type":
            return f"must be an object with named fields, not {value}."
    return f"({value}): {detail['msg']}."


def _field_names(section: type[Settings]) -> set[str]:
    own = {field.alias or name for name, field in section.model_fields.items()}
    return own.union(*map(_field_names, section.__subclasses__()))


def _suggestion(name: str) -> str:
    known = _field_names(Settings)
    close = [] if name in known else get_close_matches(name.lower(), sorted(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""
