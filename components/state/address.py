"""The part of the page's address after `#`: the scenario, and what is shown of it."""

import json
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from components.state.options import Options

# Old links have the first two alone.
_SHOWN = (
    *("view", "lesson", "lesson_step", "lesson_answers", "policy", "day", "segment", "by_hour"),
    *("window", "each_start", "theory", "phase_toll", "pinned", "incidents", "proposal"),
    *(name for name in Options.model_fields if name.startswith(("map_", "study_", "learn_"))),
    *(
        "max_swing",
        "move_dither",
        "check_days",
        "how_controller",
        "how_minutes",
        "presented_sliders",
    ),
)
_READERS = ("units", "currency")  # a link that does not name them leaves the reader's own
_USUAL = Options()


def shown(options: Options) -> str:
    """What differs from a first visit."""
    hidden = ("lesson", "lesson_step", "lesson_answers") if options.view != "lessons" else ()
    values = {name: getattr(options, name) for name in (*_SHOWN, *_READERS) if name not in hidden}
    return urlencode(
        {
            name: value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
            for name, value in values.items()
            if value != getattr(_USUAL, name)
        }
    )


def options_in(parts: dict[str, str]) -> dict[str, Any]:
    """One that makes no sense is left at its default: the scenario matters more."""
    options = {name: getattr(_USUAL, name) for name in _SHOWN}
    options |= {"view": "lessons"} if "lesson" in parts else {}
    for name in parts.keys() & {*_SHOWN, *_READERS}:
        is_text = name == "pinned" or isinstance(getattr(_USUAL, name), str)
        is_text |= name == "map_controller" and parts[name][:1].isalpha()
        with suppress(ValueError, RecursionError):
            value = parts[name] if is_text else json.loads(parts[name])
            options[name] = getattr(Options.model_validate({name: value}), name)
    return options
