"""Diagnosis and auto-tune: from a bad setting to a good one, and why."""

from typing import Any

from dash import html

from components import job_panel, widgets
from components.drafts import merged
from components.figures.studies import time_scales
from components.page import Page
from isc_core.analysis.diagnosis import Finding
from isc_core.scenario.links import to_token
from isc_core.scenario.schema import Scenario
from isc_core.studies.tuning import Tuning, report, usual_swing

TITLE = "Tune"


def scales_chart(page: Page) -> widgets.Widget:
    return widgets.chart(
        "scales",
        "Time scales",
        "The theory wants a staircase: each stage several times slower than the one above it.",
        time_scales(page.theme, page.scenario, page.results.diagnose(page.scenario)),
    )


def render(page: Page) -> html.Div:
    diagnosis = page.results.diagnose(page.scenario)
    findings = [finding_line(each) for each in diagnosis.findings]
    explained = widgets.card(
        "Diagnosis",
        widgets.note(
            "Rules of thumb from the theory. Mending one may cost score; Auto-tune goes by "
            "the score alone."
        ),
        html.Div(findings or widgets.note("No controller here uses the dither.")),
        look="wide",
    )
    return html.Div([scales_chart(page), _tuner(page), explained], className="grid", id="tune")


def finding_line(finding: Finding) -> html.Div:
    parts: list[Any] = [
        html.Span(finding.level, className=f"status {finding.level}"),
        widgets.prose(finding.text),
    ]
    if finding.fix_path:
        parts.append(
            widgets.button("Try it", "try_fix", path=finding.fix_path, value=finding.fix_value)
        )
    return html.Div(parts, className="diagnosis")


def _max_swing(page: Page) -> float:
    return page.options.max_swing or usual_swing(page.scenario)


def _tuner(page: Page) -> html.Section:
    buttons, tuning = job_panel.panel(page, "tune", "Auto-tune", "start_tuning")
    return widgets.card(
        "Auto-tune",
        widgets.note(
            "Finds each controller's best parameters for which the toll never swings more "
            "than this within a dither period."
        ),
        widgets.option("max_swing", whenOn=None, fallback=_max_swing(page)),
        widgets.switch("options.move_dither", "Let the dither move too (slower)"),
        buttons,
        html.Div(_before_and_after(page, tuning) if tuning else []),
    )


def _before_and_after(page: Page, tuning: Tuning) -> list[Any]:
    header, rows, notes = report(tuning)
    is_applied = page.scenario == tuning.scenario
    is_current = is_applied or page.scenario == job_panel.asked_of(page, "tune")
    parts = job_panel.marked_if_old(is_current, "Apply changes only what was tuned.")
    parts += [widgets.table("Before and after", header, rows), *map(widgets.note, notes)]
    if all(outcome.obstacle for outcome in tuning.outcomes):
        return parts
    if not is_applied:
        return [*parts, widgets.row(widgets.button("Apply", "apply_tuning", "primary"))]
    see = widgets.setter("See the race", {"options.view": "race"})
    return [*parts, widgets.row(html.B("These are the settings now."), see)]


def try_fix(page: Page, path: str, value: float) -> None:
    page.adopt(page.scenario.replace({path: value}))


def start_tuning(page: Page) -> None:
    page.choose(view="tune")
    job_panel.start(page, "tune", max_swing=_max_swing(page), move_dither=page.options.move_dither)


def apply_tuning(page: Page) -> None:
    """The run before stays pinned, so the race shows what changed."""
    tuned, before = job_panel.answer(page, "tune").scenario, page.scenario
    asked, draft = job_panel.asked_of(page, "tune").to_dict(), before.to_dict()
    found = tuned.to_dict()
    by_label = dict(zip(tuned.labels, found["controllers"], strict=True))
    controllers = list(map(by_label.get, before.labels, draft["controllers"]))
    page.adopt(Scenario.from_dict(merged(asked, draft, found) | {"controllers": controllers}))
    page.choose(pinned=to_token(before))


ACTIONS = (try_fix, start_tuning, apply_tuning)
