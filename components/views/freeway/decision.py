"""The page on which a stakeholder decides: today beside one proposal, with one verdict."""

from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.storage.results import key_for
from components.views.freeway import best_toll, check
from isc_core.charts import decision as figures
from isc_core.errors import InputError
from isc_core.model.freeway.road import GROUPS, Freeway
from isc_core.model.operations import Operations
from isc_core.parameters import declared
from isc_core.tasks.decide import account, proposals, verdict
from isc_core.tasks.decide.account import KeyFigure
from isc_core.tasks.decide.decision import Decision, decide
from isc_core.tasks.decide.proposals import Proposal

TITLE = "Decision"
HAS_PANEL = False
_QUIET = 0.5  # of the entrance's capacity


def chosen(page: Page, offered: list[Proposal] | None = None) -> Proposal:
    offered = offered or proposals.offered(page.scenario)
    return proposals.chosen(page.freeway, offered, page.options.proposal)


def decided(page: Page, proposal: Proposal) -> Decision:
    scenario = page.scenario
    results = page.results
    key = key_for("decision", [scenario.to_dict(), proposal.key, proposal.name])
    return results.patiently(key, lambda: decide(scenario, proposal, results.kept))


def charts(page: Page, found: Decision) -> list[widgets.Widget]:
    theme = page.theme
    lanes = "general lanes, a typical day"
    days = "band: lowest to highest day" if found.proposed.is_priced else ""
    return [
        widgets.chart(
            "today", account.today_title(found), lanes, figures.side_queue(theme, found.today)
        ),
        widgets.chart(
            "proposed",
            account.proposed_title(found),
            lanes,
            figures.side_queue(theme, found.proposed),
        ),
        widgets.chart("pays", "What a driver pays", days, figures.toll(theme, found)),
        widgets.chart("minutes", "Minutes in the general lanes", "", figures.minutes(theme, found)),
    ]


def _picker(offered: list[Proposal], proposal: Proposal) -> widgets.Widget:
    groups = {
        each.key: "Another toll on today's road" if each.controller else "Other rules or lanes"
        for each in offered
    }
    names = {each.key: each.name for each in offered}
    return widgets.choice(
        "Proposal", names, path="options.proposal", value=proposal.key, groups=groups
    )


def _verdict(page: Page, found: Decision, picker: widgets.Widget) -> html.Section:
    headline = verdict.headline(found)
    marked: dict[str, Any] = {"data-code": headline.code}
    words = [
        html.H2(headline, **marked),
        html.P(verdict.reasons(found)),
        html.P(f"{verdict.sensitivity(found)} {verdict.origin(found)}", className="note"),
    ]
    is_open = page.options.evidence
    evidence = widgets.setter(
        "Back to the charts" if is_open else "See the evidence", {"options.evidence": not is_open}
    )
    printing = widgets.button("Print this page", "save_first_page", "primary")
    finding = best_toll.control(page, found)
    buttons = [picker, widgets.row(finding, evidence, printing)]
    return html.Section(
        [html.Div(words, className="words"), html.Div(buttons, className="buttons")],
        className="card answer",
    )


def _key_figure(figure: KeyFigure) -> html.Div:
    value: list[Any] = [html.B(figure.proposed)]
    if figure.today:
        value.insert(0, html.Span(f"{figure.today} → "))
    parts = [html.Dt(figure.title), html.Dd(value, className="value"), html.Dd(figure.note)]
    return html.Div(parts, className="card")


def _what_if(page: Page) -> html.Section:
    road = page.scenario.freeway
    of_road = declared(Freeway)
    sliders = [
        widgets.number(
            "scenario.highway.demand",
            of_road["demand"],
            label="Traffic entering the road",
            unit="vehicles an hour",
            range=_demand_range(road),
        ),
        widgets.number(
            "scenario.highway.value_of_time",
            of_road["value_of_time"],
            label="What an hour is worth to drivers (assumed)",
            **widgets.unit_of("$"),
        ),
    ]
    rules = page.scenario.operations
    if rules and isinstance(rules.toll_max, int | float):  # or each zone has a limit of its own
        label = "Highest toll" + (" in a zone" if road.tolls > 1 else "")
        highest = declared(Operations)["toll_max"]
        sliders.append(
            widgets.number(
                "scenario.operations.toll_max", highest, label=label, whenOn=None, range=(1, 30)
            )
        )
    return html.Section([html.H2("What if"), *sliders], className="card what-if")


def _demand_range(road: Freeway) -> tuple[float, float]:
    """From a quiet road to a full entrance. It must not follow the demand during a drag."""
    first = road.sections[0]
    capacity = sum(first.lanes(group) * road.capacity(first, group) for group in GROUPS)
    return round(capacity * _QUIET, -2), round(capacity, -2)


def _evidence(found: Decision) -> html.Div:
    side_by_side = widgets.card(
        "Today beside the proposal",
        widgets.table("Today beside the proposal", *account.side_by_side(found)),
    )
    elsewhere = widgets.row(
        widgets.setter("Open Policies", {"options.view": "race"}),
        widgets.setter("Open Alternatives", {"options.view": "alternatives"}),
        widgets.button("The whole report", "save_report"),
    )
    assumed = widgets.card(
        "If drivers value their time differently",
        widgets.table("By value of time", *account.by_value_of_time(found)),
        html.H3("What the figures rest on"),
        html.P(" ".join(account.assumptions(found))),
        html.P(account.other_tabs(found)),
        elsewhere,
    )
    return html.Div([side_by_side, assumed], className="grid tables")


def _doubt_from_sumo(page: Page, found: Decision) -> str:
    """What the visitor's last check says against this proposal, if it is still current."""
    opinion = check.JOB.current_answer(page)
    if opinion is None or found.proposal.controller is None:
        return ""
    doubts = opinion.doubts(found.proposal.label)
    return f"SUMO, a second simulator, disagrees. {doubts[0]}" if doubts else ""


def render(page: Page) -> html.Div:
    offered = proposals.offered(page.scenario)
    proposal = chosen(page, offered)
    picker = _picker(offered, proposal)
    try:
        found = decided(page, proposal)
    except InputError as error:
        why = widgets.note(str(error), "caution")
        card = widgets.card("This proposal cannot be run", why, widgets.row(picker))
        return html.Div([card, _what_if(page)], id="decision")
    middle = html.Div(charts(page, found), className="pictures")
    if page.options.evidence:
        middle = _evidence(found)
    warning = _doubt_from_sumo(page, found) or account.warning(found)
    parts = [
        _verdict(page, found, picker),
        html.Dl(list(map(_key_figure, account.key_figures(found))), className="key-figures"),
        middle,
        # It is always there, or the sliders would be rebuilt during a drag when a warning appears.
        html.Div([widgets.note(warning, "caution")] if warning else [], className="cautions"),
        _what_if(page),
    ]
    return html.Div(parts, id="decision")


ACTIONS = best_toll.ACTIONS
