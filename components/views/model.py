"""The equations of the present scenario, and where the paper and its own numbers part."""

from dash import dcc, html

from components.controls import widgets
from components.state.page import Page
from isc_core.lab.verdicts import swing_text
from isc_core.model.controllers import Controller
from isc_core.scenario.files import preset
from isc_core.scenario.presets import TITLES
from isc_core.wording import MISSING, number, squared_error

TITLE = "Model"

_SPEED = (
    r"v(\rho) = v_{jam} + \frac{v_{free} - v_{jam}}"
    r"{1 + \exp\frac{4\rho - 2(\rho_{jam} + \rho_{critical})}{\rho_{jam} - \rho_{critical}}}"
)
_DENSITY = r"\dot\rho = \frac{k_\rho}{L\,\varepsilon_0}\left(q - \rho\,v(\rho)\right)"
_DITHER = (
    r"u = \hat u + \varepsilon_a \cos\frac{2\pi\omega t}{\varepsilon_p},\qquad "
    r"g = \varphi\,\frac{2}{\varepsilon_a}\cos\frac{2\pi\omega t}{\varepsilon_p}"
)
_PAPER_PRESETS = ("paper-fast", "paper-fast-separated", "paper-dynamic", "paper-dynamic-separated")


def formula(says: str, latex: str) -> html.Div:
    typeset = dcc.Markdown(f"$$\n{latex}\n$$", mathjax=True)
    return html.Div([widgets.note(says), html.Div(typeset, className="formula", tabIndex=0)])


def render(page: Page) -> html.Div:
    scenario = page.scenario
    kinds = dict.fromkeys(type(controller) for controller in scenario.controllers)
    road = widgets.card(
        "The road",
        formula("Speed falls as the express lane fills.", _SPEED),
        formula("Density follows the balance of inflow and outflow. Time is in hours.", _DENSITY),
        formula(f"{scenario.lab_road.label}: the toll sets the inflow.", scenario.lab_road.latex),
        formula(
            f"The cost to minimise ({scenario.objective.label.lower()}).", scenario.objective.latex
        ),
    )
    controllers = widgets.card(
        "The controllers",
        formula(
            "The paper's controllers wiggle the toll; on average g is the cost's slope.", _DITHER
        ),
        *(formula(_introduction(kind), kind.latex) for kind in kinds),
    )
    return widgets.grid("model", road, controllers, _against_the_paper(page))


def _introduction(kind: type[Controller]) -> str:
    origin = "" if kind.in_paper else " It is not in the paper."
    return f"{kind.label}: {kind.description}.{origin}"


def _against_the_paper(page: Page) -> html.Section:
    rows = []
    for name in _PAPER_PRESETS:
        runs = page.results.race(preset(name)).runs
        scores = [f"{number(run.tmse)} ({swing_text(run)})" for run in runs]
        rows.append([TITLES[name], *scores, *[MISSING] * (3 - len(scores))])
    return widgets.card(
        "Where the paper and its own numbers part",
        html.P(
            "Ochoa and Poveda report HMISC and FxISC ahead of GISC. With the gains that the paper "
            "prints, GISC wins on both highways. Their theory needs the road to be much "
            "quicker than "
            "the dither, and the dither much quicker than the learning; the printed gains give "
            "neither. Once the time scales are apart, the paper's ranking appears."
        ),
        widgets.table(
            "tMSE of the paper's presets",
            [squared_error("tMSE") + " (swing), lower is better", "GISC", "HMISC", "FxISC"],
            rows,
        ),
        html.P(
            "Two smaller points: the paper's highways have up to three equilibria, not one, and "
            "their best toll is a subsidy. The Viability tab shows both."
        ),
        look="wide",
    )
