"""Diagnosis and auto-tune: from a bad setting to a good one, and why."""

from typing import Any

from dash import html

from components.controls import widgets
from components.state.drafts import merged
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob, is_same_race
from components.views import job_panel
from isc_core.charts.studies import time_scales
from isc_core.lab.diagnosis import Assessment
from isc_core.scenario.dotted import by_identity, canonical
from isc_core.scenario.links import to_token
from isc_core.scenario.paths import title
from isc_core.scenario.schema import Scenario
from isc_core.tasks.tune.remedies import account
from isc_core.tasks.tune.tuning import Tuning, report, usual_swing

TITLE = "Tune"


def scales_chart(page: Page) -> widgets.Widget:
    return widgets.chart(
        "scales",
        "Time scales",
        "The theory needs separate time scales: the dither should be several times slower than "
        "the road, and the learning several times slower than the dither.",
        time_scales(page.theme, page.scenario, page.results.diagnose(page.scenario)),
    )


def render(page: Page) -> html.Div:
    diagnosis = page.results.diagnose(page.scenario, page.result)
    findings = [finding_line(each, page) for each in diagnosis.findings]
    explained = widgets.card(
        "Diagnosis",
        widgets.note(
            "These checks are rules of thumb from the theory. A remedy is offered only after it "
            "has done better in a simulation."
        ),
        *([widgets.note(diagnosis.scope)] if diagnosis.scope else []),
        html.Div(findings or widgets.note("No controller here uses the dither.")),
        look="wide",
    )
    return widgets.grid("tune", scales_chart(page), _tuner(page), explained)


def finding_line(finding: Assessment, page: Page | None = None) -> html.Div:
    """With the `page`, it shows what a search for remedies has found there."""
    text, path, button = finding.text.removesuffix(finding.advice), finding.fix_path, None
    if path and page and (remedies := page.results.known_remedies(page.scenario)):
        if changes := remedies.changes.get(path):
            after = page.results.race(page.scenario.replace(changes))
            text += f" {account(page.result, after, changes)}"
            button = widgets.button(
                "Try it", "try_fix", path=by_identity(page.scenario.to_dict(), path)
            )
        else:
            text += (
                f" None of the values tried for {title(page.scenario, path)} did better. Try "
                "Auto-tune."
            )
    elif path:
        button = widgets.button(
            "Find a remedy",
            "try_fix",
            title="Simulate a few other values, to see whether one does better.",
        )
    level = html.Span(finding.level, className=f"status {finding.level}")
    return html.Div([level, widgets.prose(text), button], className="diagnosis")


def _max_swing(page: Page) -> float:
    return page.options.max_swing or usual_swing(page.scenario)


def _settings(page: Page) -> dict[str, Any]:
    return {"max_swing": _max_swing(page), "move_dither": page.options.move_dither}


def _is_asked_or_applied(page: Page, asked: Scenario, tuning: Tuning) -> bool:
    return is_same_race(page.scenario, asked) or is_same_race(page.scenario, tuning.scenario)


JOB = PageJob("tune", _settings, _is_asked_or_applied)


def _tuner(page: Page) -> html.Section:
    buttons = job_panel.panel(page, "tune", "Auto-tune", "start_tuning")
    result = JOB.result(page)
    return widgets.card(
        "Auto-tune",
        widgets.note(
            "Auto-tune finds each controller's best parameters, while keeping the toll's swing "
            "within one dither period under this limit."
        ),
        widgets.option("max_swing", whenOn=None, fallback=_max_swing(page)),
        widgets.switch("options.move_dither", "Tune the dither too (slower)"),
        buttons,
        html.Div(_before_and_after(page, result) if result else []),
    )


def _before_and_after(page: Page, result: JobResult[Tuning]) -> list[Any]:
    tuning = result.answer
    header, rows, notes = report(tuning)
    is_applied = is_same_race(page.scenario, tuning.scenario)
    parts = job_panel.marked_if_old(result, "Apply changes only what was tuned.")
    parts += [widgets.table("Before and after", header, rows), *map(widgets.note, notes)]
    if all(outcome.obstacle for outcome in tuning.outcomes):
        return parts
    if not is_applied:
        return [*parts, widgets.row(widgets.button("Apply", "apply_tuning", "primary"))]
    see = widgets.setter("See the race", {"options.view": "race"})
    return [*parts, widgets.row(html.B("These settings are now in use."), see)]


def try_fix(page: Page, path: str = "") -> None:
    """Shows the remedies, and takes the one for `path` if there is one."""
    placed = canonical(page.scenario.to_dict(), path)
    if changes := page.results.remedies(page.scenario).changes.get(placed):
        page.adopt(page.scenario.replace(changes))
    page.choose(view="tune")


def start_tuning(page: Page) -> None:
    page.choose(view="tune")
    JOB.start(page)


def apply_tuning(page: Page) -> None:
    """The run before stays pinned, so the race shows what changed."""
    tuned, before = job_panel.answer(page, "tune").scenario, page.scenario
    asked, draft = job_panel.asked_of(page, "tune").to_dict(), before.to_dict()
    found = tuned.to_dict()
    by_label = dict(zip(tuned.kind_labels, found["controllers"], strict=True))
    controllers = list(map(by_label.get, before.kind_labels, draft["controllers"]))
    page.adopt(Scenario.from_dict(merged(asked, draft, found) | {"controllers": controllers}))
    if page.scenario != before:  # a second click must not pin the tuned run against itself
        page.choose(pinned=to_token(before))


ACTIONS = (try_fix, start_tuning, apply_tuning)
