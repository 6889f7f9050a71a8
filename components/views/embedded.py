"""One chart with a few sliders, for a frame in another site's page, and the choice of them."""

from typing import Annotated

from dash import html
from pydantic import BaseModel, Field

from components.controls import widgets
from components.state.page import Page
from components.state.reply import Embeddable
from components.views import time_charts, viability
from components.views.freeway import policies
from isc_core.errors import InputError, quoted
from isc_core.scenario.paths import describe, is_in_use, parameters_in, title

MOST_SLIDERS = 4
_AT_REST = {"field", "response", "cost"}  # Viability's charts
_GROUPS = {"controllers": "Controllers", "dither": "Dither", "highway": "Road"}
_UNLISTED = ("events.", "alternatives.", "appraisal.")  # they change no chart, or have no names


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


def _slider(page: Page, wanted: str) -> widgets.Widget:
    path, parameter, _ = describe(page.scenario, wanted)
    label = title(page.scenario, path).removesuffix(parameter.symbol).strip()
    return widgets.number(f"scenario.{path}", parameter, label=label)


def render(page: Page, embedding: Embedding) -> html.Div:
    paths = list(dict.fromkeys(filter(None, embedding.sliders.split(","))))
    if len(paths) > MOST_SLIDERS:
        raise InputError(
            f"An embedded chart may have {MOST_SLIDERS} sliders, and this has {len(paths)}.",
            code="embedding.too_many_sliders",
        )
    sliders = [_slider(page, path) for path in paths]
    name = embedding.chart or "toll"
    charts = _charts(page, name in _AT_REST)
    if name not in charts:
        raise InputError(
            f"This scenario has no chart {quoted(name)}. Try {', '.join(_titles(page))}.",
            code="embedding.no_chart",
        )
    controls = html.Div(sliders, className="embedded-sliders")
    return html.Div([charts[name], controls, widgets.Widget("WholePageLink")], id="embedded")


def offer_embedding(page: Page) -> None:
    """Opens the dialog, with the charts and the sliders that this scenario has."""
    scenario = page.scenario
    sliders: dict[str, dict[str, str]] = {group: {} for group in _GROUPS.values()}
    for path, parameter, value in parameters_in(scenario):
        is_of_a_table = path.count(".") > 2
        if value is None or parameter.rare or is_of_a_table or path.startswith(_UNLISTED):
            continue
        if is_in_use(scenario, path):
            group = _GROUPS.get(path.split(".")[0], "Other settings")
            sliders.setdefault(group, {})[path] = title(scenario, path, parameter)
    page.reply.embeddable = Embeddable(
        charts=_titles(page),
        sliders={group: names for group, names in sliders.items() if names},
        most_sliders=MOST_SLIDERS,
    )


ACTIONS = (offer_embedding,)
