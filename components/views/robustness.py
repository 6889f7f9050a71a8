"""The same gains on roads that differ."""

from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import job_panel, previews
from isc_core.charts.studies import robustness_figures
from isc_core.scenario.paths import is_in_use, parameters_in, title
from isc_core.tasks.robustness import Robustness, RobustnessJob, default_parameter, report

TITLE = "Robustness"


def _chosen(page: Page) -> tuple[list[str], str]:
    paths = [
        path
        for path, parameter, value in parameters_in(page.scenario.highway, "highway.")
        if value and not parameter.whole and is_in_use(page.scenario, path)
    ]
    wanted = page.options.study_path
    return paths, wanted if wanted in paths else default_parameter(page.scenario)


def _settings(page: Page) -> dict[str, Any]:
    return {"parameter": _chosen(page)[1], **page.options.of_job("study_", RobustnessJob)}


JOB: PageJob[Robustness] = PageJob("robustness", _settings)


def render(page: Page) -> html.Div:
    paths, chosen = _chosen(page)
    names = {path: title(page.scenario, path) for path in paths}
    result = JOB.result(page)
    buttons = job_panel.panel(page, "robustness", "Run the study", "start_study")
    asking = job_panel.asking(
        "What if the road is not as modelled?",
        "This sensitivity test varies one highway parameter while the controllers keep their "
        "gains. On the paper's highways, the default settings repeat the paper's own study.",
        widgets.row(
            widgets.choice("Parameter", names, path="options.study_path", value=chosen),
            widgets.option("study_spread"),
        ),
        widgets.row(widgets.option("study_values"), widgets.option("study_starts")),
        buttons,
    )

    return widgets.grid(
        "robustness", asking, *(_answer(page, result) if result else [previews.of_robustness()])
    )


def _answer(page: Page, result: JobResult[Robustness]) -> list[Any]:
    study = result.answer
    spread, against = robustness_figures(page.theme, study)
    return [
        *job_panel.marked_if_old(result, "Run the study again."),
        widgets.chart(
            "spread",
            "Distribution",
            "Each dot is the score on one road. The shorter the box, the more robust the "
            "controller.",
            spread,
        ),
        widgets.chart(
            "sensitivity",
            "Against the parameter",
            "The flatter the line, the more robust the controller. A cross marks a run that "
            "fails or misses the speed standard.",
            against,
        ),
        widgets.table_card("Summary", "Robustness", report(study)),
    ]


def start_study(page: Page) -> None:
    JOB.start(page)


ACTIONS = (start_study,)
