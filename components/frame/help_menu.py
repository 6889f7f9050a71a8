"""The bar's "?" menu: what the page is, the ways into it, and the theme, units and currency."""

from dash import html

from components.controls import widgets
from isc_core.units import CURRENCIES

_WHAT_IT_IS = (
    "Toll Tuner finds the toll for an express lane. If the toll is too low the lane jams, and if "
    "it is too high the lane runs empty. Point at a control or a dotted term to see what it means."
)
_ABOUT_UNITS = (
    "Changing the currency changes only the symbol, and no exchange rate is applied. Files and "
    "links always use miles. So do the paper's squared error and the extremum seeking gains "
    "that act on it."
)
_SYSTEMS = {"us": "miles, mph", "metric": "km, km/h"}


def menu() -> widgets.Widget:
    items = [
        widgets.note(_WHAT_IT_IS),
        widgets.Widget("ManualButton", label="Read about this tab"),
        widgets.setter("Learn the controllers", {"options.view": "lessons"}),
        widgets.button("Price a freeway", "open_workspace", value="freeway"),
        widgets.button("Bring your data", "open_workspace", value="freeway", view="data"),
        html.Hr(),
        widgets.Widget("ThemeButton"),
        widgets.choice("Measure in", _SYSTEMS, path="options.units"),
        widgets.choice("Currency", {each: each for each in CURRENCIES}, path="options.currency"),
        widgets.note(_ABOUT_UNITS),
    ]
    return widgets.menu("?", items, spoken="Help", look="help")
