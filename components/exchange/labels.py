"""Rewrites the paths in a refusal as the labels and rows that the page shows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from components.controls import tables
from components.frame import workspaces
from components.state.options import Options
from isc_core.errors import InputError
from isc_core.parameters import declared
from isc_core.scenario.dotted import by_identity
from isc_core.scenario.paths import title
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored

_PATH = re.compile(  # or else quoted text, which is the user's own
    r"(?<!\w)'[^']*'|\b(?:highway|objective|dither|controllers|run|operations|days|appraisal|alternatives)"
    r"(?:\[\d+\]|\.[a-z_]\w*)+"
)
_RAMP = re.compile(r"highway\.sections\.(\d+)\.(on|off)_ramp")


def on_screen(error: InputError, scenario: Scenario) -> str:
    message, options = str(error), declared(Options)
    for name in options.keys() & set(error.fields):
        message = re.sub(rf"\b{name}(?= \(| must)", authored(options[name].label), message)
    if not _PATH.search(message):
        return message
    panel = workspaces.of(scenario).panel(scenario, ())
    of_a_freeway = [tables.travellers(scenario)] if scenario.highway.family == "freeway" else []
    controls = list(_controls([panel, tables.sections(), tables.demand(), *of_a_freeway]))

    def label(found: re.Match[str]) -> str:
        path = found[0].replace("[", ".").replace("]", "")
        return found[0] if path[0] == "'" else _label(path, scenario, controls) or found[0]

    return _PATH.sub(label, message)


def _controls(node: Any) -> Iterator[Any]:
    for each in node if isinstance(node, list | tuple) else ():
        yield each
        yield from _controls(each if isinstance(each, list) else getattr(each, "children", None))


def _label(path: str, scenario: Scenario, controls: list[Any]) -> str | None:
    path = re.sub(r"\.flow$", ".factor", path.replace("_ramp_flow", "_ramp"))  # one cell has both
    if (ramp := _RAMP.match(path)) and ramp[0] != path:
        controls = [
            tables.ramp(f"{ramp[2].title()}-ramp of section {int(ramp[1]) + 1}, row", ramp[0])
        ]
    named = by_identity(scenario.to_dict(), path)
    for control in controls:
        sheet = getattr(control, "sheet", None)
        if sheet and f"{named}.".startswith(f"{sheet['path']}."):
            row, _, key = named.removeprefix(sheet["path"]).lstrip(".").partition(".")
            column = next((f": {c['label']}" for c in sheet["columns"] if c["key"] == key), "")
            column = re.sub(r" \(.*\)$", "", column)  # the value that follows has its unit
            return f"{sheet['label']} {int(row) + 1}{column}" if row else f"{sheet['label']} rows"
        if getattr(control, "path", "") == f"scenario.{path}" and not re.search(r"\.\d", path):
            return f"{control.label} {getattr(control, 'symbol', '')}".strip()
    with suppress(InputError):
        return title(scenario, path)
    incident = re.fullmatch(r"days\.incidents\.(\d+)\.lanes", path)
    return incident and f"Blocks (incident {int(incident[1]) + 1})"
