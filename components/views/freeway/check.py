"""A second opinion: the same policies in SUMO."""

import base64
from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import job_panel, previews, warning_box
from isc_core.charts import freeway as figures
from isc_core.freeway import verdicts
from isc_core.freeway.race import goal_of
from isc_core.model.freeway.road import GROUPS
from isc_core.tasks.sumo import processes
from isc_core.tasks.sumo.job import CheckJob
from isc_core.tasks.sumo.opinion import Opinion
from isc_core.wording import authored

TITLE = "Check"
_CAPTIONS = {
    "the model": (
        "This is the day with the median demand. Traffic moves up the chart, and warm colours "
        "are speeds under {45 mph}."
    ),
    "SUMO": "This is the same day, measured from five-minute counts of vehicles.",
}


def _settings(page: Page) -> dict[str, Any]:
    return page.options.of_job("check_", CheckJob)


JOB: PageJob[Opinion] = PageJob("check", _settings)


def render(page: Page) -> html.Div:
    buttons = job_panel.panel(page, "check", "Check in SUMO", "start_check")
    asking = job_panel.asking(
        "Does another simulator agree?",
        "To check the model, this runs your policies again in SUMO, an independent "
        "microsimulator that follows individual vehicles. Each day of each policy takes a few "
        "seconds.",
        widgets.option("check_days"),
        buttons if processes.is_installed() else widgets.note(processes.HOW_TO_INSTALL, "caution"),
    )
    result = JOB.result(page)
    if result is None:
        return widgets.grid("check", asking, previews.of_check())
    cards = _answer(page, result)
    return widgets.grid("check", *job_panel.in_order(result, asking, cards))


def charts(page: Page, opinion: Opinion) -> list[widgets.Widget]:
    scenario = opinion.scenario
    ours = {label: pair.model.figures for label, pair in opinion.policies.items()}
    label = verdicts.in_focus(ours, goal_of(scenario), page.options.policy)
    pair, zones = opinion.policies[label], scenario.highway.tolls
    sides = {"the model": pair.model, "SUMO": pair.sumo}
    drawn = [
        widgets.chart(
            f"{group}-{name.split()[-1].lower()}",
            f"{group.capitalize()} lanes in {name}: {label}",
            authored(_CAPTIONS[name]),
            figures.contour(page.theme, scenario, side.speeds, opinion.hours_apart, index),
        )
        for index, group in enumerate(GROUPS if zones else GROUPS[:1])
        for name, side in sides.items()
    ]
    if any(side.tolls.any() for side in sides.values()):
        tolls = {name: side.tolls.sum(axis=1) for name, side in sides.items()}
        figure = figures.two_tolls(page.theme, scenario, pair.kind, tolls, opinion.hours_apart)
        title = f"The toll for the whole trip: {label}"
        drawn.append(
            widgets.chart("tolls", title, "Both simulators ran the same day.", figure, look="wide")
        )
    return drawn


def _answer(page: Page, result: JobResult[Opinion]) -> list[Any]:
    opinion = result.answer
    labels = {"": "the best"} | {label: label for label in opinion.policies}
    verdict = widgets.card(
        "The model and SUMO",
        html.P(opinion.finding(), className="finding"),
        warning_box.of_result(result, "Check again.", opinion.disagreements()),
        widgets.table("The model and SUMO", *opinion.table()),
        widgets.note(opinion.basis()),
        widgets.row(
            widgets.choice("Draw", labels, path="options.policy", value=""),
            widgets.button(
                "SUMO files",
                "save_sumo_files",
                title="A zip file that SUMO can open without Toll Tuner.",
            ),
        ),
        look="wide",
    )
    return [verdict, *charts(page, opinion)]


def start_check(page: Page, only: tuple[str, ...] = ()) -> None:
    """Of today's policy and those of the identities in `only`; or else of every policy."""
    page.choose(view="check", check_only=only)
    JOB.start(page)


def save_sumo_files(page: Page) -> None:
    content = base64.b64encode(job_panel.answer(page, "check").sumo_files.tobytes()).decode()
    page.download("sumo.zip", content, "application/zip", is_base64=True)


ACTIONS = (start_check, save_sumo_files)
