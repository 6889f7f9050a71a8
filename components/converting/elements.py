"""Any tree of components in the visitor's units, as the JSON that Dash would make of it."""

from typing import Any

from dash.development.base_component import Component

from components.converting.charts import axis_scales, converted_figure
from isc_core.units.prose import converted, unit_named
from isc_core.units.systems import Units
from isc_core.units.tables import converted_table

_NOT_FOR_READING = {"id", "className", "href", "src", "path", "value", "action", "changes", "extra"}
_PLAYERS = {"Playback", "FreewayDrawing"}  # they write their own figures, frame by frame


def converted_tree(node: Any, units: Units) -> Any:
    if isinstance(node, str):
        return converted(node, units)
    if isinstance(node, list | tuple):
        return [converted_tree(each, units) for each in node]
    if isinstance(node, dict):
        return {
            key: value if key in _NOT_FOR_READING else converted_tree(value, units)
            for key, value in node.items()
        }
    if not isinstance(node, Component) or getattr(node, "is_verbatim", False):
        return node
    element = node.to_plotly_json()
    own = _own_properties(element["type"], element["props"], units)
    rest = {key: value for key, value in element["props"].items() if key not in own}
    return element | {"props": converted_tree(rest, units) | own}


def _own_properties(kind: str, properties: dict[str, Any], units: Units) -> dict[str, Any]:
    """Those that are more than words. A control shows its stored value times its `scale`."""
    if properties.get("mathjax"):  # its dollar signs mark the formula
        return properties
    if kind in _PLAYERS:
        named = {unit: [units.name(unit), units.scale(unit)] for unit in ("mi", "mph", "$")}
        return properties | {"units": named}
    if "figure" in properties:
        scales = axis_scales(properties["figure"], units)
        return {"figure": converted_figure(properties["figure"], units), "scales": scales}
    if kind == "Table":
        header, rows = converted_table(properties["header"], properties["rows"], units)
        return {"header": header, "rows": rows}
    if kind == "Sheet":
        return {"columns": [_column(each, units) for each in properties["columns"]]}
    if "unit" in properties:
        return {"unit": units.name(properties["unit"]), "scale": units.scale(properties["unit"])}
    return {}


def _column(column: dict[str, Any], units: Units) -> dict[str, Any]:
    label = column["label"]
    return column | {
        "label": converted(label, units),
        "scale": units.scale(unit_named(label, units)),
    }
