"""How the freeway is modelled, and what the model leaves out."""

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.views.model import formula

TITLE = "Model"

LIMITS = (
    "These are a model's results, not measurements.",
    "Drivers keep their departure times and routes, whatever the toll.",
    "Drivers do not read a high toll as a sign of a jam ahead, and they do not form new carpools.",
    "The express lanes have no ramps of their own.",
    "The value of time is an assumption: neither detectors nor toll logs reveal it.",
)
_EQUATIONS = {
    "This is a cell transmission model. The road is divided into cells that free-flowing traffic "
    "crosses in 10 seconds. Each cell passes on as much traffic as it can send and the next cell "
    "can receive.": (r"q_{i \to i+1} = \min\left(S(\rho_i),\ R(\rho_{i+1})\right)"),
    "A cell receives less traffic as it fills, and a bottleneck loses capacity once a queue "
    "stands behind it (the capacity drop). That is why a queue spills back, and outlasts its "
    "cause.": (
        r"R(\rho) = \min\left(C\,(1 - \text{drop}\cdot\text{queued}),\ "
        r"C\,\frac{\rho_{jam} - \rho}{\rho_{jam} - \rho_c}\right)"
    ),
    "Friction slows the express lane when the general lanes beside it are slow. The lane then "
    "discharges as if it held fewer vehicles.": (
        r"S = S(m\rho),\quad m = 1 - \text{friction}\,(1 - v_{general} / v_{free})"
    ),
    "A driver pays if the time saved over the trip ahead is worth its tolls, and keeps that "
    "choice for a trip's length. The value of time differs among drivers, and each class of "
    "traveller pays its own fraction of the toll.": (
        r"\text{willing} = \frac{\text{share}}"
        r"{1 + (\text{pays}\cdot\text{toll} / \text{worth})^{\text{shape}}}"
    ),
}


def render(page: Page) -> html.Div:
    kinds = dict.fromkeys(type(controller) for controller in page.scenario.controllers)
    policies = (formula(f"{kind.label}: {kind.description}.", kind.latex) for kind in kinds)
    cards = [
        widgets.card("The road", *(formula(*each) for each in _EQUATIONS.items())),
        widgets.card(
            "The policies",
            widgets.note(
                "Each zone's toll u depends on the time of day, or on the density ρ of its "
                "express lane."
            ),
            *policies,
        ),
        widgets.card("What is left out", html.Ul([html.Li(text) for text in LIMITS]), look="wide"),
    ]
    return widgets.grid("freeway-model", *cards)
