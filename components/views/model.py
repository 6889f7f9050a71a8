"""The equations of the present scenario, and its differences from the paper."""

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
            "The paper's controllers use extremum seeking. They add a small oscillation (the "
            "dither) to the toll, and multiply the measured cost by the same wave "
            "(demodulation). On average, the product g is the slope of the cost.",
            _DITHER,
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
        "Differences from the paper",
        html.P(
            "Ochoa and Poveda report that HMISC and FxISC outperform GISC. With the gains "
            "printed in the paper, we find that GISC wins on both highways. The theory needs "
            "time-scale separation: the road must be much faster than the dither, and the "
            "dither much faster than the learning. The printed gains meet neither condition. "
            "Once the time scales are separated, the paper's ranking appears."
        ),
        widgets.table(
            "tMSE of the paper's presets",
            [squared_error("tMSE") + " (swing), lower is better", "GISC", "HMISC", "FxISC"],
            rows,
        ),
        html.P(
            "There are two smaller differences. The paper's highways have up to three "
            "equilibria rather than one, and their best toll is negative (a subsidy). The "
            "Viability tab shows both."
        ),
        look="wide",
    )
