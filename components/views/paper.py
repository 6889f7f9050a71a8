"""The paper, figure by figure: where each of its twelve figures is in the lab."""

from dataclasses import dataclass, field
from typing import Any

from dash import html

from components.controls import widgets
from components.state.address import options_in
from components.state.page import Page
from components.views import robustness
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.scenario.files import preset
from isc_core.scenario.presets import TITLES

TITLE = "The paper"
HAS_PANEL = False
HAS_CARDS = False


@dataclass(frozen=True)
class PaperFigure:
    title: str
    where: str  # what to look at, once it is open
    difference: str
    preset: str
    view: str
    options: dict[str, Any] = field(default_factory=dict)
    separated: str = ""  # the preset with the time scales apart, where the ranking depends on it


_SCHEMES = (
    PaperFigure(
        "The feedback loop",
        "The block diagram is the loop, with the live signal on each wire.",
        "The paper draws the controller as one block, and ours shows its parts. The diagrams open "
        "with a slower, larger dither than the paper's, so that the eye can follow it.",
        "slow-dither",
        "how",
    ),
    PaperFigure(
        "The express lane beside the general lanes",
        "The picture of the road shows both kinds of lane, and moves with the run.",
        "The paper's is a sketch. Its model has no state for the general lanes, so ours draws "
        "them with the demand that the express lane does not carry.",
        "paper-fast",
        "road",
    ),
    PaperFigure(
        "The gradient controller, GISC",
        "The block diagram is GISC's. Point at a block to see its equation.",
        "The equations are the same. The paper gives its gains and periods no unit of time, and we "
        "read them in hours.",
        "slow-dither",
        "how",
        {"how_controller": "gisc"},
    ),
    PaperFigure(
        "The hybrid momentum controller, HMISC",
        "The block diagram is HMISC's, with its momentum and its timer plotted below.",
        "The paper's reset names a state q that the controller does not have. We read it as the "
        "nominal toll û.",
        "slow-dither",
        "how",
        {"how_controller": "hmisc"},
    ),
    PaperFigure(
        "The fixed-time controller, FxISC",
        "The block diagram is FxISC's, with its time of arrival plotted below.",
        "The equations are the same. The fixed time is a bound for the averaged system, so it "
        "applies only while the road is much faster than the dither.",
        "slow-dither",
        "how",
        {"how_controller": "fxisc"},
    ),
)
_FAST_DRIVERS = (
    PaperFigure(
        "The vector field and its equilibria",
        "See the chart “Vector field and equilibria”.",
        "The paper finds one stable equilibrium for every toll in its range. We find up to three "
        "equilibria (free flow, an unstable one and gridlock), and only gridlock once the subsidy "
        "passes the fold.",
        "paper-fast",
        "viability",
    ),
    PaperFigure(
        "The response map and the cost",
        "See the charts “Response map” and “Steady-state cost”.",
        "Our response map follows free flow and ends at the fold. The cost is convex on only a "
        "part of it, and its minimum is at a negative toll, which is a subsidy.",
        "paper-fast",
        "viability",
    ),
    PaperFigure(
        "Three controllers from 60 initial conditions",
        "The density, the toll and the mean squared error share one time axis.",
        "The paper puts HMISC and FxISC ahead of GISC. With its printed gains GISC wins, but "
        "only by swinging the toll more than any sign could. The paper's ranking appears once "
        "the time scales are separated. The paper leaves δ, ε₀ and the density's gain "
        "unspecified, and we use 3, 1 and 1.",
        "paper-fast",
        "race",
        separated="paper-fast-separated",
    ),
    PaperFigure(
        "The error when the express lane's constant cost varies by 15%",
        "The chart “Distribution” appears when the study has run.",
        "The study is the paper's: 20 values, with 5 initial conditions each. As in Figure 8, "
        "GISC is ahead with the printed gains, and the paper has it last.",
        "paper-fast",
        "robustness",
        separated="paper-fast-separated",
    ),
)
_DRIVER_DYNAMICS = (
    PaperFigure(
        "Phase planes under a constant toll",
        "The phase plane is below the three charts, with a slider for the toll.",
        "The paper draws three tolls, and ours has a slider for any. Free flow is not the only "
        "equilibrium here either, and a large subsidy removes it.",
        "paper-dynamic",
        "viability",
        {"phase_toll": 0},
    ),
    PaperFigure(
        "The response map and the cost, with driver dynamics",
        "See the charts “Response map” and “Steady-state cost”.",
        "Ours ends at the fold, well inside the paper's range of tolls. It plots the density "
        "alone; the paper's inset adds the inflow, which our phase plane shows.",
        "paper-dynamic",
        "viability",
    ),
    PaperFigure(
        "GISC and HMISC from 20 initial conditions",
        "The density, the toll and the mean squared error share one time axis.",
        "The paper puts HMISC ahead. With its printed gains GISC wins: the road responds to the "
        "dither with a phase lag of more than a quarter period, which reverses the estimated "
        "slope. HMISC wins once the time scales are separated.",
        "paper-dynamic",
        "race",
        separated="paper-dynamic-separated",
    ),
)
_PARTS = {
    "The loop and its controllers": _SCHEMES,
    "Drivers who respond at once": _FAST_DRIVERS,
    "Drivers who respond gradually": _DRIVER_DYNAMICS,
}
FIGURES = dict(enumerate((*_SCHEMES, *_FAST_DRIVERS, *_DRIVER_DYNAMICS), start=1))


def render(page: Page) -> html.Div:
    introduction = widgets.card(
        "The paper, figure by figure",
        html.P(
            [
                "The lab follows Daniel E. Ochoa and Jorge I. Poveda, ",
                html.Cite(
                    "High-Performance Optimal Incentive-Seeking in Transactive Control for "
                    "Traffic Congestion"
                ),
                ". Opening a figure replaces your settings, and Undo brings them back.",
            ]
        ),
    )
    cards = [introduction]
    for heading, part in _PARTS.items():
        entries = [_entry(number, figure) for number, figure in FIGURES.items() if figure in part]
        cards.append(widgets.card(heading, html.Ol(entries)))
    return html.Div(cards, id="paper", className="paper")


def _entry(number: int, figure: PaperFigure) -> html.Li:
    tip = f"It opens the preset “{TITLES[figure.preset]}”."
    buttons = [widgets.button(f"Open Figure {number}", "open_figure", title=tip, number=number)]
    if figure.separated:
        action = {"name": "open_figure", "number": number, "is_separated": True}
        label = "With the time scales apart"
        spoken = f"{label}, Figure {number}"
        buttons.append(widgets.Widget("Button", label=label, spoken=spoken, action=action))
    return html.Li(
        [
            html.H3([html.Span(f"Figure {number}"), " ", figure.title]),
            widgets.prose(figure.difference),
            html.Div(buttons),
        ]
    )


def open_figure(page: Page, number: int, is_separated: bool = False) -> None:
    if number not in FIGURES:
        raise InputError(f"The paper has Figures 1 to {len(FIGURES)}.", code="paper.no_figure")
    figure = FIGURES[number]
    name = figure.preset
    if is_separated and figure.separated:
        name = figure.separated
    page.open(preset(name))
    as_on_a_first_visit = options_in({})
    page.choose(**as_on_a_first_visit, parked=(), live=False, by_hand=False, moment=0)
    page.choose(view=figure.view, **figure.options)
    if figure.view == "robustness":
        robustness.start_study(page)
    text = f"This is Figure {number} of the paper, on “{TITLES[name]}”. {figure.where}"
    page.tell(
        Finding("paper.figure_opened", text, number=number),
        {"All figures": {"name": "list_figures"}},
    )


def list_figures(page: Page) -> None:
    page.choose(view="paper")


ACTIONS = (open_figure, list_figures)
