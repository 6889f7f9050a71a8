"""The page's controls. assets/2-widgets.js draws them, and binds each to a path in its state.

Dash's own slider has no log scale and no accessible name, and its box rounds what is typed.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.state.options import Options
from isc_core.parameters import Parameter, declared
from isc_core.wording import Table, authored, in_units, unit_name


class Widget(Component):
    _namespace = "toll_tuner"

    def __init__(self, kind: str, /, **properties: Any) -> None:
        self._type = kind
        self._prop_names = self.available_properties = list(properties)
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        vars(self).update(properties)


def unit_of(unit: str) -> dict[str, Any]:
    """For a control, which shows its stored value times `scale`."""
    return {"unit": unit_name(unit), "storedUnit": unit, "scale": in_units(1, unit)}


def player_units() -> dict[str, dict[str, Any]]:
    """For a moving picture, which writes its own figures frame by frame."""
    return {unit: unit_of(unit) for unit in ("mi", "mph", "$")}


def number(path: str, parameter: Parameter, **overrides: Any) -> Widget:
    """A slider with a box to type in; a switch for a parameter that is 0 or 1."""
    shared = {
        "path": path,
        "label": authored(parameter.label),
        "symbol": parameter.symbol,
        "help": authored(parameter.help),
    }
    if parameter.whole and parameter.limits == (0, 1):
        return Widget("Switch", **shared, on=1, off=0)
    scale = {"range": parameter.slider, "log": parameter.log, "whole": parameter.whole}
    return Widget(
        "Slider",
        **shared | scale | unit_of(parameter.unit) | {"whenOn": parameter.when_on} | overrides,
    )


def option(name: str, **overrides: Any) -> Widget:
    return number(f"options.{name}", declared(Options)[name], **overrides)


def switch(path: str, label: str, help: str = "") -> Widget:
    return Widget("Switch", path=path, label=label, help=help, on=True, off=False)


def choice(label: str, choices: Mapping[Any, str], **binding: Any) -> Widget:
    """Bound to a `path`; or showing a `value`, and sending an `action` with the new one.

    `groups` gives the heading that a choice is listed under.
    """
    return Widget("Choice", label=label, choices=list(choices.items()), **binding)


def button(label: str, action: str, /, look: str = "", title: str = "", **arguments: Any) -> Widget:
    return Widget(
        "Button", label=label, look=look, title=title, action={"name": action, **arguments}
    )


def setter(label: str, changes: Mapping[str, Any], look: str = "", **properties: Any) -> Widget:
    """A button that sets paths in the browser's state."""
    return Widget("Button", label=label, look=look, changes=changes, **properties)


def menu(label: str, items: Sequence[Any], **properties: Any) -> Widget:
    """A button in the bar that opens a list of controls."""
    return Widget("Menu", label=label, children=list(items), **properties)


def chart(name: str, title: str, caption: str, figure: dict[str, Any], **properties: Any) -> Widget:
    return Widget(
        "Chart",
        id=f"chart-{name}",
        name=name,
        title=title,
        caption=caption,
        figure=figure,
        **properties,
    )


def file_picker(label: str, action: str, most_bytes: int, **more: str) -> Widget:
    return Widget("FilePicker", label=label, action=action, maxBytes=most_bytes, **more)


def card(title: str, *children: Any, look: str = "") -> html.Section:
    return html.Section([html.H2(title), *children], className=f"card {look}")


def row(*children: Any) -> html.Div:
    return html.Div([child for child in children if child is not None], className="row")


def prose(text: str, look: str = "") -> Widget:
    """A paragraph in which the glossary's terms explain themselves."""
    return Widget("Prose", text=text, look=look)


def note(text: str, look: str = "") -> Widget:
    return prose(text, f"note {look}")


def table(
    label: str, header: Sequence[str], rows: Iterable[Sequence[Any]], look: str = ""
) -> Widget:
    """Text only. One component, as Dash's renderer is slow over a component a cell."""
    return Widget(
        "Table", label=label, header=list(header), rows=[list(cells) for cells in rows], look=look
    )


def table_card(title: str, label: str, contents: Table, *notes: str) -> html.Section:
    return card(title, table(label, *contents), *map(note, notes), look="wide")


def grid(name: str, *cards: Any) -> html.Div:
    """A whole view."""
    return html.Div(list(cards), className="grid", id=name)


def by_name(*charts: Widget) -> dict[str, Widget]:
    return {vars(each)["name"]: each for each in charts}


def segment_picker(tolls: int) -> Widget | None:
    names = {index: f"Segment {index + 1}" for index in range(tolls)}
    return choice("Show", names, path="options.segment") if tolls > 1 else None
