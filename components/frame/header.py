"""The part of the bar that follows the scenario: the preset, Undo and the Share menu."""

from typing import Any

import segno

from components.controls import widgets
from components.state.page import Page
from isc_core.scenario.files import MAX_SCENARIO_BYTES, preset
from isc_core.scenario.presets import GROUPS, PRESETS, TITLES
from isc_core.scenario.schema import Scenario


def preset_name(scenario: Scenario) -> str:
    """The preset that `scenario` is, or an empty string."""
    return next((name for name in PRESETS if preset(name) == scenario), "")


def shape_of(page: Page) -> str:
    return f"{page.scenario.highway.family} {preset_name(page.scenario)}"


def toolbar(page: Page) -> list[Any]:
    name = preset_name(page.scenario)
    family = page.scenario.highway.family
    presets = {} if name else {"": "your own settings"}
    presets |= {each: TITLES[each] for each in PRESETS if preset(each).highway.family == family}
    groups = {each: group for group, titles in GROUPS.items() for each in titles}
    return [
        widgets.choice(
            "Preset", presets, action="open_preset", value=name, groups=groups, quiet=True
        ),
        widgets.Widget("History"),
        widgets.menu("Share", _share_items()),
    ]


def _share_items() -> list[Any]:
    return [
        widgets.Widget("CopyLink"),
        widgets.button(
            "Embed a chart", "offer_embedding", title="For a course page or a slide, with sliders."
        ),
        widgets.button("Save", "save_scenario", title="Save the scenario as a JSON file."),
        widgets.file_picker("Open", "open_file", MAX_SCENARIO_BYTES, accept=".json"),
        widgets.button("Traces CSV", "save_traces"),
        widgets.button(
            "Report", "save_report", title="One HTML file that opens offline and prints well."
        ),
    ]


def qr_code(page: Page) -> str | None:
    """The page's link as an image, or None if it is too long for a QR code."""
    try:  # a fixed mask: choosing the best takes longer than a run
        code = segno.make(page.link, error="l", mask=2, boost_error=False, micro=False)
    except segno.DataOverflowError:
        return None
    return code.svg_data_uri(light="#fff", omitsize=True)
