"""A figure in the visitor's units. An axis or a colour bar says by its title what it holds."""

import base64
import math
import re
from typing import Any

import numpy as np

from components.figures.theme import VALUED, Figure, Trace, packed
from isc_core.units.numerals import NUMERAL, rescaled
from isc_core.units.prose import UNIT, converted, unit_named
from isc_core.units.systems import Units

_AXIS = re.compile(r"([xy])axis(\d*)")
_WORDED = {"text", "ticktext", "name", "hovertext", "hovertemplate"}


def _title(owner: dict[str, Any]) -> str:
    return owner.get("title", {}).get("text", "")


def axis_scales(figure: Figure, units: Units) -> dict[str, float]:
    """Of the axes that change, by the name that a trace knows them by: x, y, y2."""
    return {
        axis[1] + axis[2]: units.scale(unit)
        for key, value in figure["layout"].items()
        if (axis := _AXIS.fullmatch(key)) and (unit := unit_named(_title(value), units))
    }


def converted_figure(original: Figure, units: Units) -> Figure:
    figure, scales = _reworded(original, units), axis_scales(original, units)
    layout = figure["layout"]
    for trace, before in zip(figure["data"], original["data"], strict=True):
        by_letter = {letter: scales.get(trace.get(f"{letter}axis", letter), 1) for letter in "xy"}
        by_letter["z"] = units.scale(unit_named(_title(before.get("colorbar", {})), units))
        _convert_trace(trace, by_letter, units)
    for name, scale in scales.items():
        axis = layout[f"{name[0]}axis{name[1:]}"]
        is_log = axis.get("type") == "log"
        _scale(axis, ["range"], scale, is_log)
        _scale(axis, ["tickvals"], scale)
        # Or a zoom made in miles would be kept as so many kilometres.
        axis["uirevision"] = f"{layout.get('uirevision')} {units.system}"
        for shape in layout.get("shapes", ()):
            if shape.get(f"{name[0]}ref", name[0]) == name:
                if shape.get("name") == VALUED:
                    _relabel(shape["label"], scale)
                _scale(shape, [f"{name[0]}0", f"{name[0]}1"], scale)
    return figure


def _reworded(part: Any, units: Units, key: str = "") -> Any:
    """A copy, since a figure may share its parts with another."""
    if isinstance(part, dict):
        return {name: _reworded(value, units, name) for name, value in part.items()}
    if isinstance(part, list | tuple):
        return [_reworded(each, units, key) for each in part]
    if not isinstance(part, str) or key not in _WORDED:
        return part
    # In a number's format, "$" asks Plotly for its own currency symbol.
    return converted(re.sub(r"(%\{\w+:)\$", r"$\1", part), units)


def _convert_trace(trace: Trace, scales: dict[str, float], units: Units) -> None:
    for letter, scale in scales.items():
        if scale == 1:
            continue
        _scale(trace, [letter, f"{letter}0", f"d{letter}", f"{letter}min", f"{letter}max"], scale)
        if template := trace.get("hovertemplate"):
            value = rf"%\{{{letter}\b[^}}]*\}}"
            template = re.sub(rf"({value} )({UNIT})", lambda m: m[1] + units.name(m[2]), template)
            trace["hovertemplate"] = re.sub(rf"\bmile(?= {value})", units.name("mile"), template)
    if scales["z"] != 1 and "tickvals" in (bar := trace["colorbar"]):
        bar.setdefault("ticktext", [rescaled(f"{tick:g}", scales["z"]) for tick in bar["tickvals"]])
        _scale(bar, ["tickvals"], scales["z"])


def _relabel(label: dict[str, Any], scale: float) -> None:
    label["text"] = re.sub(rf"{NUMERAL}$", lambda found: rescaled(found[0], scale), label["text"])


def _scale(owner: dict[str, Any], keys: list[str], scale: float, is_log: bool = False) -> None:
    """On a log axis, Plotly takes a range as logarithms."""
    for key in keys:
        if isinstance(values := owner.get(key), dict):
            numbers = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
            owner[key] = values | packed(numbers * scale)
        elif values is not None:
            numbers = np.array(values, float)
            owner[key] = (numbers + math.log10(scale) if is_log else numbers * scale).tolist()
