"""How it works: one controller's loop, played slowly, from the real simulation."""

from collections.abc import Collection
from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.views.how import loop, player, specialities
from components.views.how.subject import Subject, subject_of
from isc_core.charts.theme import policy_style
from isc_core.scenario.presets import TITLES

TITLE = "How it works"
HAS_PANEL = False
HAS_CARDS = False
PARTS = ("loop", "ball", "strips", "momentum", "arrival")  # as a lesson's `charts` names them

_PRESET = "slow-dither"
_VISIBLE_HOURS = 0.05  # a quicker dither is over before the toll has visibly moved
_HEADLINE = "Extremum seeking: dither the toll, watch the cost, and step downhill"
_SLIDERS = ("dither.eps_a", "dither.eps_p", "highway.eps_0")


def render(page: Page) -> html.Div:
    subject = subject_of(page, page.options.how_controller)
    charts = [player.ball(subject), player.strips(subject)]
    charts += specialities.of(page, subject).values()
    paths = ["highway.eps_0"]
    if subject.alone.seeks:
        paths = [*map(subject.path_of, _gain_or_first(subject)), *_SLIDERS]
    sliders = html.Div(subject.sliders(paths), className="how-sliders")
    children = [
        html.Section([_heading(page, subject), loop.diagram(subject)], className="card how-top"),
        html.Div(charts, className="how-charts"),
        html.Div([player.clock(page, subject), sliders], className="card how-bar"),
    ]
    return _in_colour(subject, children, className="how policy", id="how")


def _gain_or_first(subject: Subject) -> list[str]:
    names = subject.parameter_names()
    return ["k"] if "k" in names else names[:1]


def parts(page: Page, names: Collection[str]) -> dict[str, Any]:
    """The named parts for a lesson. The first of them comes with the clock that they all share.

    They are of the controller that has the special picture named, or else of the first that seeks.
    """
    subject = subject_of(page, specialities.owner(page.scenario, names))
    is_still = set(names) & set(PARTS) == {"arrival"}  # it is drawn by the clock, but never moves
    found: dict[str, Any] = {}
    for name in names:
        part = _part(page, subject, name)
        if part is None:
            continue
        children = [part]
        if not found:
            children.append(
                html.Div(player.clock(page, subject), className="card", hidden=is_still)
            )
        look = "how-part policy wide" if name == "loop" else "how-part policy"
        found[name] = _in_colour(subject, children, className=look, id=f"how-part-{name}")
    return found


def _part(page: Page, subject: Subject, name: str) -> Any:
    if name == "loop":
        return html.Section(loop.diagram(subject), className="card")
    if name == "ball":
        return player.ball(subject)
    if name == "strips":
        return player.strips(subject)
    return specialities.of(page, subject).get(name) if name in PARTS else None


def _in_colour(subject: Subject, children: list[Any], **properties: Any) -> html.Div:
    return html.Div(children, style=policy_style(subject.controller.kind), **properties)


def _heading(page: Page, subject: Subject) -> html.Div:
    scenario = page.scenario
    controller = subject.controller
    items: list[Any] = [html.H2(_HEADLINE if subject.alone.seeks else "A policy with no dither")]
    if subject.alone.seeks and not controller.in_paper:
        items.append(html.Span("Not in the paper", className="how-badge"))
    if not subject.alone.seeks or scenario.dither.period < _VISIBLE_HOURS:
        tip = "This preset replaces your settings. Undo brings them back."
        offer = f"Open “{TITLES[_PRESET]}”"
        items.append(widgets.button(offer, "open_preset", "how-offer", tip, value=_PRESET))
    items.append(widgets.segment_picker(scenario.highway.tolls))

    plain_names = [each.plain_name for each in scenario.controllers]
    choices = []
    for identity, name, label in zip(scenario.ids, plain_names, scenario.labels, strict=True):
        choices.append([identity, name if plain_names.count(name) == 1 else label])
    items.append(widgets.Widget("HowChoice", choices=choices, chosen=subject.identity))
    return html.Div(items, className="how-heading")
