"""What a freeway's scenario has for the settings that it leaves out: a weekday morning."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from isc_core.model.operations import Operations

_MORNING = {0: 0.15, 4: 0.2, 5: 0.45, 6: 0.85, 7: 1, 8: 1, 9: 0.78, 10: 0.6, 12: 0.55, 22: 0.3}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "objective": {"kind": "travel_time"},
    "dither": {"eps_a": 0.5, "eps_p": 0.5, "omega": None},
    "run": {"minutes": 360, "u0": 0.5, "starts": 16},
    "days": {
        "start_hour": 5,
        "variation": 0.04,
        "demand": [{"hour": hour, "factor": factor} for hour, factor in _MORNING.items()],
    },
}
USUAL_RULES = Operations(
    update_minutes=3, average_minutes=6, toll_step=0.25, toll_min=0.25, toll_max=15
)


def with_freeway_defaults(scenario: dict[str, Any]) -> dict[str, Any]:
    """A section that is not valid is left as it is, and reported when it is validated."""
    filled = dict(scenario)
    for name, defaults in _DEFAULTS.items():
        given = _or_empty(scenario.get(name))
        if isinstance(given, Mapping):
            stated = {field: value for field, value in given.items() if value is not None}
            filled[name] = defaults | stated
    with suppress(ValidationError):
        rules = Operations.model_validate(_or_empty(scenario.get("operations")))
        filled["operations"] = rules.filled_from(USUAL_RULES).model_dump(exclude_none=True)
    return filled


def _or_empty(section: object) -> object:
    return {} if section is None else section
