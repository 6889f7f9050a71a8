"""Scenario files and presets."""

import json
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.scenario.presets import PRESET_FOLDER, PRESETS
from isc_core.scenario.schema import Scenario
from isc_core.text import decode, read_file

MAX_SCENARIO_BYTES = 2_000_000  # the largest freeway, with every ramp by the quarter hour, fits


def load_scenario(source: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
    """Load a scenario from `source`: a preset's name, a JSON file's path, or an equivalent dict."""
    if isinstance(source, Mapping):
        return Scenario.from_dict(source)
    if isinstance(source, str) and source.lower() in PRESETS and not Path(source).is_file():
        return preset(source.lower())
    remedy = f" Give a scenario file or a preset: {', '.join(PRESETS)}."
    return parse_scenario(read_file(source, MAX_SCENARIO_BYTES, remedy))


@cache
def preset(name: str) -> Scenario:
    if name not in PRESETS:
        raise InputError(f"There is no preset {quoted(name)}. Try {', '.join(PRESETS)}.")
    return parse_scenario((PRESET_FOLDER / f"{name}.json").read_bytes())


def parse_scenario(content: bytes) -> Scenario:
    return Scenario.from_dict(parse_json(content))


def parse_json(content: bytes) -> Any:
    """JSON in any common encoding, with its keys in lower case."""
    if len(content) > MAX_SCENARIO_BYTES:
        raise InputError(
            f"A scenario file may be at most {MAX_SCENARIO_BYTES // 10**6} MB.",
            code="scenario.file_too_large",
        )
    text, _ = decode(content)
    try:
        return json.loads(text, object_pairs_hook=_tidy_object)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The file is not valid JSON: {error.msg} at line {error.lineno}, column "
            f"{error.colno}.",
            code="scenario.not_json",
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            "The file is nested too deeply, or a number in it is too long.",
            code="scenario.nested_too_deeply",
        ) from None


def _tidy_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    tidy: dict[str, Any] = {}
    for written, value in pairs:
        key = written.strip().lower()
        if key in tidy:
            raise InputError(
                f"The field {quoted(key)} is given twice; keep one.", code="scenario.field_twice"
            )
        is_keyword = key in ("kind", "lanes") and isinstance(value, str)
        tidy[key] = value.strip().lower() if is_keyword else value
    return tidy
