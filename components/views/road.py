"""The road as an agency sees it: the scoreboard, the layout, and which controller suits what."""

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.views import playback
from isc_core.charts.corridor import diagram
from isc_core.lab import scoreboard
from isc_core.lab.verdicts import finding
from isc_core.scenario.files import preset
from isc_core.scenario.presets import TITLES

TITLE = "Road"
HAS_CARDS = True

# tests/real_road/test_outcomes.py checks that the runs bear this advice out.
_ADVICE = {
    "rush-hour": (
        "To hold a target density through a rush hour, use PI feedback. Demand changes faster "
        "than extremum seeking can learn."
    ),
    "incident": "After an incident, use PI feedback or the density formula, because they react to "
    "the first reading.",
    "revenue": (
        "When demand is steady and there is no set point to track, use extremum seeking with "
        "the washout filter. It comes close to the best fixed toll, chosen in hindsight."
    ),
}


def render(page: Page) -> html.Div:
    scenario, result = page.scenario, page.result
    board = widgets.table_card(
        "The agency's scoreboard", "Scoreboard", scoreboard.table(result.scoreboards)
    )
    layout = widgets.chart(
        "corridor",
        "The road",
        "Traffic runs left to right. Each segment has its own toll and dither frequency.",
        diagram(page.theme, scenario, result.optimum),
        look="wide short",
    )
    return widgets.grid("road", *playback.cards(page), board, layout, _which_when(page))


def _which_when(page: Page) -> html.Section:
    lines = [
        html.Div(
            [
                html.Span([html.B(advice), " ", finding(page.results.race(preset(name)))]),
                widgets.button("Open this run", "open_preset", title=TITLES[name], value=name),
            ],
            className="diagnosis",
        )
        for name, advice in _ADVICE.items()
    ]
    return widgets.card("When to use which", *lines, look="wide")
