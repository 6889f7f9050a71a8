"""The two places where a page's work leaves the server: its answer, and its report."""

import re
from dataclasses import replace
from typing import Any

from components import job_panel, widgets
from components.converting.elements import converted_tree
from components.jobs.ticket import Kind
from components.page import Page
from components.reports.contents import Contents, Part
from isc_core.scenario.paths import names_in
from isc_core.units.numerals import NUMERAL, SETTING_DIGITS, rescaled
from isc_core.units.prose import UNIT, converted
from isc_core.units.systems import Units
from isc_core.units.tables import converted_csv, converted_table

_JOBS_THAT_NAME: dict[str, Kind] = {"data": "build", "recommend": "recommend", "check": "check"}


def _units(page: Page) -> Units:
    """With the names in every road that the page may be speaking of."""
    options, names = page.options, names_in(page.scenario)
    if (kind := _JOBS_THAT_NAME.get(options.view)) and (found := job_panel.finished(page, kind)):
        names |= names_in(found.scenario)
    return Units(options.units, options.currency, names)


def converted_answer(page: Page, regions: dict[str, Any], about_a_file: bool) -> dict[str, Any]:
    """Gives the regions, and converts the reply's messages and CSV in place.

    A refusal of a detector file speaks in that file's units, in which it is answered too.
    """
    units, reply = _units(page), page.reply
    if "problem" in reply:
        reply["problem"]["message"] = converted(reply["problem"]["message"], units)
    if "notice" in reply:
        reply["notice"]["text"] = converted(reply["notice"]["text"], units)
    if "refusal" in reply and not about_a_file:
        reply["refusal"] = converted(reply["refusal"], units)
    if reply.get("download", {}).get("type") == "text/csv":
        reply["download"]["text"] = converted_csv(reply["download"]["text"], units)
    return {name: converted_tree(region, units) for name, region in regions.items()}


def converted_report(page: Page, contents: Contents) -> Contents:
    units = _units(page)
    parameters = {
        converted(name, units): _setting(value, units)
        for name, value in contents.parameters.items()
    }
    return Contents([_part(part, units) for part in contents.parts], parameters)


def _part(part: Part, units: Units) -> Part:
    worded = ("title", "lead", "paragraphs", "points")
    return replace(
        part,
        **{name: converted_tree(getattr(part, name), units) for name in worded},
        tables=[converted_table(*table, units) for table in part.tables],
        charts=[
            widgets.Widget("Chart", **chart["props"])
            for chart in converted_tree(part.charts, units)
        ],
    )


def _setting(text: str, units: Units) -> str:
    if found := re.fullmatch(f"({NUMERAL}) ({UNIT})", text):
        return f"{rescaled(found[1], units.scale(found[2]), SETTING_DIGITS)} {units.name(found[2])}"
    return converted(text, units)
