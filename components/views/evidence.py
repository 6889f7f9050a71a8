"""What a run shows, in words: one warning on the screen, and the rest under See the evidence."""

from typing import Any

from dash import html

from components.controls import widgets
from components.frame import verdict_cards
from components.frame.header import preset_name
from components.state.page import Page
from components.views import comparison
from components.views.theory import Overlay
from components.views.tune import finding_line
from isc_core.charts.theme import policy_style
from isc_core.lab.kernel.traces import MAX_INDIVIDUAL_STARTS
from isc_core.lab.race import LabResult
from isc_core.lab.verdicts import explanation, finding, remarks
from isc_core.scenario.presets import PRESETS
from isc_core.wording import authored


def _worst_diagnosis(page: Page) -> list[html.Div]:
    if page.is_coarse or page.options.by_hand:
        return []
    findings = page.results.diagnose(page.scenario, page.result).findings
    failing = [each for each in findings if each.level == "fails"]
    return [finding_line(each) for each in failing[:1]]


def warning(page: Page) -> widgets.Widget:
    """What went wrong first, and what to try."""
    result = page.result
    lines: list[Any] = []
    for index, (label, run) in enumerate(result.by_label.items()):
        trouble = run.warning
        if run.failed_starts:
            trouble = explanation(page.scenario.alone(index), result.optimum, run)
        if trouble:
            lines = [widgets.prose(f"{label}: {trouble}")]
            break
    is_unsettled = any(run.status != "settled" for run in result.runs)
    needs_diagnosis = not lines and is_unsettled and page.scenario.conditions.is_steady
    if needs_diagnosis:
        lines = _worst_diagnosis(page)
    return widgets.Widget("RunWarning", isDue=needs_diagnosis and page.is_coarse, children=lines)


def drawer(page: Page, theory: Overlay, pinned: LabResult | None) -> widgets.Widget:
    if not page.options.evidence:
        return widgets.Widget("Evidence", id="evidence")
    scenario = page.scenario
    name = preset_name(scenario)
    racing = {each.label: policy_style(each.kind) for each in scenario.controllers}
    each_start = (
        f"Draw individual runs from up to {MAX_INDIVIDUAL_STARTS} evenly spaced initial conditions."
    )
    switches = widgets.row(
        widgets.switch(
            "options.theory",
            "Theory",
            "Draw the path that each controller would follow if it knew the true slope of the "
            "cost.",
        ),
        widgets.switch("options.each_start", "Individual runs", each_start),
    )
    contents = [
        switches,
        html.Div([widgets.note(text) for text in theory.notes]),
        html.Div(comparison.card(page.result, pinned) if pinned else None),
        html.P(finding(page.result), className="finding"),
        html.Div(widgets.note(authored(PRESETS[name])) if name else None),
        html.Div(verdict_cards.of_controllers(page), className="evidence-verdicts"),
        html.Div(_worst_diagnosis(page)),
        html.Div([widgets.note(text) for text in remarks(page.result)]),
        widgets.Widget("Definitions", terms=list(racing.items())),
    ]
    return widgets.Widget("Evidence", id="evidence", children=contents)
