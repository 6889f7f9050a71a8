"""Should this lane be priced at all? Today's road beside its alternatives."""

from typing import Any

from dash import html

from components.controls import parts, widgets
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import job_panel, previews
from components.views.freeway import alternative_cards
from isc_core.charts.alternatives import height, hours_saved
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.parameters import declared
from isc_core.scenario import today
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import account, description, proposals
from isc_core.tasks.compare.comparison import Comparison

TITLE = "Alternatives"


def _settings(page: Page) -> dict[str, Any]:
    return {"tune": page.options.tune_alternatives}


def _under_its_title(page: Page, scenario: Scenario) -> Scenario:
    return scenario.copy_with(name=page.scenario.name)


def _is_asked_or_tuned(page: Page, asked: Scenario, found: Comparison) -> bool:
    return page.scenario in (_under_its_title(page, asked), _under_its_title(page, found.scenario))


JOB = PageJob("compare", _settings, _is_asked_or_tuned)


def render(page: Page) -> html.Div:
    count = len(page.scenario.alternatives or ())
    label = "Compare" if count else "Propose and compare"
    asking = job_panel.asking(
        "Should this lane be priced at all?",
        f"Today is the road on this page, under the policy “{today.label(page.scenario)}”. Each "
        "alternative lists what it changes, so an edit to today's road carries into all of them.",
        html.Div(
            [alternative_cards.card(page, index) for index in range(count)],
            className="alternative-list",
        ),
        widgets.row(
            widgets.button("Propose some", "propose_alternatives"),
            widgets.button("Make your own", "edit_alternative"),
            widgets.switch("options.tune_alternatives", "Tune each toll first"),
        ),
        job_panel.panel(page, "compare", label, "start_comparing"),
    )
    sliders = [
        widgets.number(f"scenario.appraisal.{name}", each, fallback=getattr(Appraisal(), name))
        for name, each in declared(Appraisal).items()
    ]
    assumed = widgets.card("Assumptions", html.Div(sliders, className="sliders"), look="wide")
    result = JOB.result(page)
    if result is None:
        cards = [asking, previews.of_comparison()]
    elif page.options.alternative in range(count):  # or the editor would move with its first edit
        cards = [asking, *_answer(page, result)]
    else:
        cards = job_panel.in_order(result, asking, _answer(page, result))
    return widgets.grid("alternatives", *cards, assumed)


def chart(page: Page, found: Comparison, in_print: bool = False) -> widgets.Widget:
    caption = (
        "Each bar is the time saved compared with today. The alternatives are in order of net "
        "present value, which counts their costs."
    )
    figure = hours_saved(page.theme, found)
    if in_print:
        figure["layout"]["height"] = height(found)
    return widgets.chart("saved", "Time saved for people", caption, figure, look="wide")


def _answer(page: Page, result: JobResult[Comparison]) -> list[Any]:
    found = result.answer
    cautions = list(account.cautions(found))
    warning = job_panel.marked_if_old(result, "Compare again.")
    if cautions and result.is_latest and not warning:
        warning = [widgets.note(cautions.pop(0), "caution")]
    buttons = []
    if result.is_current:
        buttons.append(widgets.button("Report to print", "save_report", "primary"))
    if result.is_current and page.scenario != _under_its_title(page, found.scenario):
        buttons.append(widgets.button("Keep the tuned tolls", "keep_tuned_tolls"))
    verdict = widgets.card(
        "The comparison",
        html.P(account.headline(found), className="finding"),
        html.Ul([html.Li(text) for text in account.runners_up(found)]),
        html.Div(warning),
        widgets.table("The alternatives, best first", *account.standings(found), look="standings"),
        widgets.note(account.reconciliation(found)),
        widgets.row(*buttons),
        look="wide",
    )
    bars = html.Div(chart(page, found), className="wide", style={"--height": f"{height(found)}px"})
    return [verdict, bars, _evidence(found, cautions)]


def _evidence(found: Comparison, cautions: list[Finding]) -> html.Section:
    contents: list[Any] = [widgets.prose(text) for text in cautions]
    tables = {"What was compared": description.table(found.scenario)} | account.tables(found)
    for title, table in tables.items():
        contents += [html.H3(title), widgets.table(title, *table)]
    contents += [widgets.note(account.basis(found)), widgets.note(account.left_out())]
    evidence = parts.folded("See the evidence", *contents)
    return html.Section(evidence, className="card wide comparison-evidence")


def propose_alternatives(page: Page) -> None:
    proposed = proposals.with_proposals(page.scenario)
    if proposed == page.scenario:
        raise InputError(
            "There is nothing more to propose for this road, or the list of alternatives is full."
        )
    page.adopt(proposed)


def start_comparing(page: Page) -> None:
    if page.problem:
        raise InputError("Correct the marked value first.")
    if not page.scenario.alternatives:
        propose_alternatives(page)
    JOB.start(page)
    page.choose(alternative=None)


def keep_tuned_tolls(page: Page) -> None:
    found = JOB.current_answer(page)
    if found is None:
        raise InputError("The settings have changed since the tolls were tuned. Compare again.")
    page.adopt(_under_its_title(page, found.scenario))


ACTIONS = (propose_alternatives, start_comparing, keep_tuned_tolls)
