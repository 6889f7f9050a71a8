"""MathJax reports a mistake only by drawing it in red, so each formula is typeset here."""

from playwright.sync_api import expect

from components.views import model
from components.views.freeway import model as freeway_model
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.highways import HIGHWAYS
from isc_core.model.objectives import OBJECTIVES

MISTAKEN = """formulas => formulas.filter(latex =>
    MathJax.tex2svg(latex).querySelector('[data-mjx-error], [fill=red]'))"""


def test_every_formula_is_typeset_without_a_mistake(dashboard):
    parts = [*CONTROLLERS.values(), *HIGHWAYS.values(), *OBJECTIVES.values()]
    formulas = [getattr(each, "latex", "") for each in parts]
    formulas += [model._SPEED, model._DENSITY, model._DITHER, *freeway_model._EQUATIONS.values()]
    page = dashboard.open("view=model").page
    expect(page.locator("mjx-container").first).to_be_visible()
    assert page.evaluate(MISTAKEN, [*formulas, r"a \quadg"]) == [r"a \quadg"]
