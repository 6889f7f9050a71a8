"""The JSON that a `Sign` or a `ScheduleLearner` is kept in."""

import json
from typing import Annotated, Any, TypeVar, get_args

from pydantic import Field

from isc_core.errors import InputError
from isc_core.parameters import Settings
from isc_core.scenario.files import parse_json
from isc_core.scenario.messages import validated

Count = Annotated[int, Field(ge=0, strict=True)]
State = TypeVar("State", bound=Settings)


def _newest(state: type[Settings], field: str) -> Any:
    return get_args(state.model_fields[field].annotation)[-1]


def stored(state: type[Settings], settings: Settings, progress: dict[str, Any]) -> str:
    heading = {field: _newest(state, field) for field in ("format", "version")}
    given = settings.model_dump(mode="json", exclude_none=True, exclude={*heading, *progress})
    return json.dumps(heading | given | progress, default=lambda array: array.tolist())


def restored(state: type[State], text: str | bytes, name: str) -> State:
    data = parse_json(text.encode() if isinstance(text, str) else text)
    if not isinstance(data, dict) or data.get("format") != _newest(state, "format"):
        raise InputError(f"This is not a saved {name}.")
    return validated(state, data)
