"""The toolbar: presets, files, links and undo."""

from typing import Any

from components import widgets
from components.page import Page
from isc_core.scenario.files import MAX_SCENARIO_BYTES, preset
from isc_core.scenario.presets import PRESETS
from isc_core.scenario.schema import Scenario


def preset_name(scenario: Scenario) -> str:
    """The preset that `scenario` is, or an empty string."""
    return next((name for name in PRESETS if preset(name) == scenario), "")


def shape_of(page: Page) -> str:
    return f"{preset_name(page.scenario)} {page.options.undo is None}"


def toolbar(page: Page) -> list[Any]:
    name = preset_name(page.scenario)
    presets = ({} if name else {"": "your own settings"}) | {each: each for each in PRESETS}
    return [
        widgets.choice("Preset", presets, action="open_preset", value=name),
        widgets.Widget(
            "Button",
            label="Undo",
            action={"name": "undo"},
            disabled=page.options.undo is None,
            title="Go back to the settings before the last preset, file or Apply.",
        ),
        widgets.Widget(
            "FilePicker",
            label="Open",
            action="open_file",
            accept=".json",
            maxBytes=MAX_SCENARIO_BYTES,
        ),
        widgets.button("Save", "save_scenario", title="Save the scenario as a JSON file."),
        widgets.Widget("CopyLink"),
        widgets.button("Traces CSV", "save_traces"),
    ]
