"""Should this lane be priced at all? Today's road beside its alternatives."""

from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import job_panel, previews
from isc_core.charts.alternatives import hours_saved
from isc_core.errors import InputError
from isc_core.parameters import declared
from isc_core.scenario.appraisal import MAX_ALTERNATIVES, Appraisal
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import account, alternatives
from isc_core.tasks.compare.comparison import Comparison

TITLE = "Alternatives"
EDITING = {
    "text": "You are editing an alternative, and today's road is set aside.",
    "offers": {
        "Keep it": {"name": "keep_alternative"},
        "Discard it": {"name": "discard_alternative"},
    },
}
_MOST_CHANGES_SHOWN = 4


def _settings(page: Page) -> dict[str, Any]:
    return {"tune": page.options.tune_alternatives}


def _under_its_title(page: Page, scenario: Scenario) -> Scenario:
    return scenario.copy_with(name=page.scenario.name)


def _is_asked_or_tuned(page: Page, asked: Scenario, found: Comparison) -> bool:
    return page.scenario in (_under_its_title(page, asked), _under_its_title(page, found.scenario))


JOB = PageJob("compare", _settings, _is_asked_or_tuned)


def render(page: Page) -> html.Div:
    listed = page.scenario.alternatives or ()
    label = "Compare" if listed else "Propose and compare"
    buttons = job_panel.panel(page, "compare", label, "start_comparing")
    asking = job_panel.asking(
        "Should this lane be priced at all?",
        f"Today is the road on the page under its first policy, {page.scenario.labels[0]}. An "
        "alternative is a list of changes to it, so an edit to today's road carries into all.",
        html.Div([_row(page, index) for index in range(len(listed))]),
        widgets.row(
            widgets.button("Propose some", "propose_alternatives"),
            widgets.button("Make your own", "edit_alternative"),
            widgets.switch("options.tune_alternatives", "Tune each toll first"),
        ),
        buttons,
    )
    sliders = [
        widgets.number(f"scenario.appraisal.{name}", each, fallback=getattr(Appraisal(), name))
        for name, each in declared(Appraisal).items()
    ]
    assumed = widgets.card("Assumptions", html.Div(sliders, className="sliders"), look="wide")
    cards = [asking, previews.of_comparison()]
    if result := JOB.result(page):
        cards = job_panel.in_order(result, asking, _answer(page, result))
    return widgets.grid("alternatives", *cards, assumed)


def _row(page: Page, index: int) -> html.Div:
    today, path = page.scenario, f"scenario.alternatives.{index}"
    words = alternatives.in_words(today, (today.alternatives or ())[index].changes)
    more = len(words) - _MOST_CHANGES_SHOWN
    text = "; ".join(words[:_MOST_CHANGES_SHOWN]) + (f"; and {more} more" if more > 0 else "")
    try:
        alternatives.applied(today, index)
        changes = widgets.note(text or "No changes.")
    except InputError as error:
        changes = widgets.note(str(error), "caution")
    cost = {
        "label": f"Capital cost {index + 1}",
        "placeholder": "capital cost",
        **widgets.unit_of("$"),
    }
    return html.Div(
        [
            widgets.Widget("TextBox", path=f"{path}.name", label=str(index + 1)),
            widgets.Widget("NumberBox", path=f"{path}.capital_cost", **cost),
            changes,
            widgets.button("Edit", "edit_alternative", index=index),
            widgets.button("Remove", "remove", path=f"alternatives.{index}"),
        ],
        className="alternative",
    )


def chart(page: Page, found: Comparison) -> widgets.Widget:
    caption = "Time saved against today. The top one is worth most, once costs are counted."
    figure = hours_saved(page.theme, found)
    return widgets.chart("saved", "Time saved for people", caption, figure, look="wide")


def _answer(page: Page, result: JobResult[Comparison]) -> list[Any]:
    found = result.answer
    current = result.is_current
    verdict = widgets.card(
        "The comparison",
        html.Div(job_panel.marked_if_old(result, "Compare again.")),
        html.P(account.headline(found), className="finding"),
        html.Ul([html.Li(text) for text in account.runners_up(found)]),
        html.Div([widgets.note(text, "caution") for text in account.cautions(found)]),
        widgets.row(
            widgets.button("Report to print", "save_report", "primary") if current else None,
            widgets.button("Keep the tuned tolls", "keep_tuned_tolls")
            if current and page.scenario != _under_its_title(page, found.scenario)
            else None,
        ),
        look="wide",
    )
    tables = [
        widgets.table_card(title, title, each) for title, each in account.tables(found).items()
    ]
    return [verdict, chart(page, found), *tables, widgets.note(account.basis(found), "wide")]


def propose_alternatives(page: Page) -> None:
    if (proposed := alternatives.with_proposals(page.scenario)) == page.scenario:
        raise InputError("There is nothing more to propose for this road.")
    page.adopt(proposed)


def _require_none_open(page: Page) -> None:
    if page.options.today:
        raise InputError("Keep or discard the alternative that you are editing first.")


def start_comparing(page: Page) -> None:
    _require_none_open(page)
    if not page.scenario.alternatives:
        propose_alternatives(page)
    JOB.start(page)


def keep_tuned_tolls(page: Page) -> None:
    found = JOB.current_answer(page)
    if found is None:
        raise InputError("The settings have changed since they were tuned. Compare again.")
    page.adopt(_under_its_title(page, found.scenario))


def edit_alternative(page: Page, index: int | None = None) -> None:
    """Sets today's road aside, so that any control can make the changes."""
    today, count = page.scenario, len(page.scenario.alternatives or ())
    _require_none_open(page)
    if (place := count if index is None or not 0 <= index < count else index) >= MAX_ALTERNATIVES:
        raise InputError(f"There may be at most {MAX_ALTERNATIVES} alternatives. Remove one first.")
    if place < count:
        page.adopt(alternatives.applied(today, place))
    page.choose(today=to_token(today), alternative=place, view="road")


def discard_alternative(page: Page) -> None:
    _back_to(page, from_token(page.options.today or to_token(page.scenario)))


def keep_alternative(page: Page) -> None:
    if page.problem or not page.options.today:
        raise InputError("Mend the marked value first." if page.problem else "It is kept already.")
    today, place = from_token(page.options.today), page.options.alternative
    listed = today.to_dict().get("alternatives", [])
    edited = {"changes": alternatives.changes_between(today, page.scenario)}
    listed[place : place + 1] = [next(iter(listed[place:]), {"name": "Your own"}) | edited]
    _back_to(page, today.replace({"alternatives": listed}))


def _back_to(page: Page, today: Scenario) -> None:
    page.propose(today.to_dict())
    page.choose(today=None, view="alternatives")


ACTIONS = (
    propose_alternatives,
    start_comparing,
    keep_tuned_tolls,
    edit_alternative,
    discard_alternative,
    keep_alternative,
)
