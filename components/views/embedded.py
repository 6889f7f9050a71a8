"""One chart with a few sliders, for a frame in another site's page, and the choice of them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, cast

from dash import html
from dash.development.base_component import Component
from pydantic import BaseModel, Field

from components.controls import widgets
from components.frame import workspaces
from components.state.page import Page
from components.state.reply import Embeddable
from components.views import time_charts, viability
from components.views.freeway import policies
from isc_core.errors import InputError, quoted
from isc_core.scenario.dotted import canonical
from isc_core.scenario.paths import parameters_in, title
from isc_core.scenario.schema import Scenario

MOST_SLIDERS = 4
_AT_REST = {"field", "response", "cost"}  # Viability's charts
_GROUPS = {"controllers": "Controllers", "dither": "Dither", "highway": "Road"}


class Embedding(BaseModel):
    """What the embedded page's address asks for, beside the scenario."""

    chart: Annotated[str, Field(max_length=200)] = ""
    sliders: Annotated[str, Field(max_length=2000)] = ""  # paths, separated by commas


def _charts(page: Page, is_at_rest: bool) -> dict[str, widgets.Widget]:
    if page.scenario.highway.family == "freeway":
        return policies.charts(page)
    if is_at_rest:
        return viability.charts(page)
    timeline = time_charts.timeline_of(page)
    return time_charts.charts(timeline, time_charts.theory_of(page, timeline, page.options.theory))


def _titles(page: Page) -> dict[str, str]:
    charts = _charts(page, is_at_rest=False)
    if page.scenario.highway.family == "lab":
        charts |= _charts(page, is_at_rest=True)
    return {name: vars(chart)["title"] for name, chart in charts.items()}


def _number_controls(part: Any) -> Iterator[widgets.Widget]:
    if isinstance(part, list | tuple):
        for child in part:
            yield from _number_controls(child)
    elif isinstance(part, Component):
        properties = vars(part)
        is_number = properties.get("_type") in ("Slider", "Switch")
        if is_number and str(properties.get("path")).startswith("scenario."):
            yield cast(widgets.Widget, part)
        yield from _number_controls(properties.get("children"))


def _sliders(scenario: Scenario) -> dict[str, widgets.Widget]:
    """The panel's own sliders by their paths, with labels that make sense outside it."""
    numbers = {path: parameter for path, parameter, _ in parameters_in(scenario)}
    data = scenario.to_dict()
    sliders = {}
    for slider in _number_controls(workspaces.of(scenario).panel(scenario, ())):
        properties = vars(slider)
        path = properties["path"].removeprefix("scenario.")
        by_place = canonical(data, path)
        if by_place not in numbers:
            continue
        if any(key.isdigit() for key in by_place.split(".")):  # of one controller or segment
            properties["label"] = title(scenario, by_place, replace(numbers[by_place], symbol=""))
        sliders[path] = slider
    return sliders


def render(page: Page, embedding: Embedding) -> html.Div:
    paths = list(dict.fromkeys(filter(None, embedding.sliders.split(","))))
    if len(paths) > MOST_SLIDERS:
        raise InputError(
            f"An embedded chart may have {MOST_SLIDERS} sliders, and this has {len(paths)}.",
            code="embedding.too_many_sliders",
        )
    offered = _sliders(page.scenario)
    for path in paths:
        if path not in offered:
            message = f"This scenario has no slider {quoted(path)}."
            raise InputError(message, code="embedding.no_slider")
    name = embedding.chart or "toll"
    charts = _charts(page, name in _AT_REST)
    if name not in charts:
        raise InputError(
            f"This scenario has no chart {quoted(name)}. Try {', '.join(_titles(page))}.",
            code="embedding.no_chart",
        )
    controls = html.Div([offered[path] for path in paths], className="embedded-sliders")
    return html.Div([charts[name], controls, widgets.Widget("WholePageLink")], id="embedded")


def offer_embedding(page: Page) -> None:
    """Opens the dialog, with the charts and the sliders that this scenario has."""
    sliders: dict[str, dict[str, str]] = {group: {} for group in _GROUPS.values()}
    for path, slider in _sliders(page.scenario).items():
        group = _GROUPS.get(path.split(".")[0], "Other settings")
        properties = vars(slider)
        sliders.setdefault(group, {})[path] = f"{properties['label']} {properties['symbol']}"
    page.reply.embeddable = Embeddable(
        charts=_titles(page),
        sliders={group: names for group, names in sliders.items() if names},
        most_sliders=MOST_SLIDERS,
    )


ACTIONS = (offer_embedding,)
