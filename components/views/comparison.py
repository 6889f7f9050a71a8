"""A pinned run: its ghost on the charts, and a table of what differs."""

import re
from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from isc_core.lab.race import LabResult
from isc_core.lab.verdicts import headline, overshoot_text, score, score_label, swing_text
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.paths import is_in_use, parameters_in, title
from isc_core.scenario.schema import Scenario
from isc_core.tasks.simulation import require_within_limits
from isc_core.wording import MISSING, in_units, number, titled, unit_name

_IN_A_TABLE = re.compile(r"\.(sections|slots|travellers)\.")


def pinned_result(page: Page) -> LabResult | None:
    if page.options.pinned is None:
        return None
    scenario = from_token(page.options.pinned)
    require_within_limits(scenario)
    return page.results.race(scenario)


def settings_of(scenario: Scenario) -> dict[str, str]:
    """Every parameter by its name for people, so that controllers match wherever they stand.

    A freeway's sections and a schedule's slots are left to tables of their own.
    """
    numbers = {
        title(
            scenario, path, parameter
        ): f"{in_units(value, parameter.unit):g} {unit_name(parameter.unit)}".strip()
        for path, parameter, value in parameters_in(scenario)
        if value is not None and is_in_use(scenario, path) and not _IN_A_TABLE.search(path)
    }
    lanes = {
        f"Lanes (incident {n})": each.lanes
        for n, each in enumerate(scenario.conditions.incidents, 1)
    }
    return (
        {"Highway": scenario.highway.label, "Objective": scenario.objective.label} | numbers | lanes
    )


def _metrics(result: LabResult) -> dict[str, str]:
    scenario = result.scenario
    return {
        f"{label} {name}": value
        for label, run in result.by_label.items()
        for name, value in (
            (score_label(scenario), number(score(scenario, run.mean_cost), 4)),
            ("status", headline(scenario, run)),
            (titled("overshoot", "veh/mi"), overshoot_text(run)),
            ("swing", swing_text(run)),
        )
    }


def card(now: LabResult, pinned: LabResult) -> html.Section:
    before, after = (settings_of(result.scenario) | _metrics(result) for result in (pinned, now))
    rows = [
        [name, before.get(name, MISSING), after.get(name, MISSING)]
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    body: Any = widgets.table("Differences", ["What differs", "Pinned (dotted)", "Now"], rows)
    return widgets.card(
        "Compared with the pinned run",
        body
        if rows
        else widgets.note(
            "The settings are the same as the pinned run's. Move a slider to compare."
        ),
        look="wide",
    )


def pin(page: Page) -> None:
    page.choose(pinned=to_token(page.scenario), evidence=True)


ACTIONS = (pin,)
