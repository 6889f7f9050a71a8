"""Colours, type and the pieces that every figure is built from."""

import base64
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from isc_core.model.controllers import CONTROLLERS
from isc_core.units import reader
from isc_core.wording import in_units, titled

Figure = dict[str, Any]
Trace = dict[str, Any]

# After Okabe and Ito's colour-blind-safe set, as (light, dark).
PALETTE = (
    ("#0072b2", "#56b4e9"),
    ("#d55e00", "#f0853a"),
    ("#009e73", "#2fc79b"),
    ("#6b7280", "#aab2bf"),
    ("#b8578f", "#e39ac4"),
    ("#b58500", "#f0d442"),
    ("#6a4ca8", "#b39cf0"),
    ("#1f2937", "#e6e9ef"),
)


def policy_style(kind: str) -> dict[str, str]:
    """A policy's colours as CSS variables, for an element of the class "policy"."""
    light, dark = CONTROLLERS[kind].colours
    return {"--own-light": light, "--own-dark": dark}


def packed(values: Any) -> dict[str, str]:
    """An array in plotly.js's binary form, a third the size of JSON numbers."""
    with np.errstate(over="ignore"):
        array = np.ascontiguousarray(values, "<f4")
    shape = {"shape": ",".join(map(str, array.shape))} if array.ndim > 1 else {}
    return {"dtype": "f4", "bdata": base64.b64encode(array.tobytes()).decode(), **shape}


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def scatter(x: Any, y: Any, name: str) -> Trace:
    """The name may be a user's, so Plotly must not read it as markup."""
    points = {"x": np.asarray(x, float), "y": np.asarray(y, float)}
    return {"type": "scatter", **points, "name": escape(name, quote=False)}


def beside(label: str) -> dict[str, Any]:
    """For a trace that has no entry in the legend, and is hidden with the one of this label."""
    return {"legendgroup": label, "showlegend": False}


def _placed(
    letter: str, axis: dict[str, Any], traces: list[Trace], shapes: Iterable[dict[str, Any]]
) -> dict[str, Any]:
    """The axis in the reader's units. Its traces' arrays and its shapes are changed to match."""
    axis = dict(axis)
    scale = in_units(1.0, axis.pop("unit"))
    for trace in traces:
        if isinstance(values := trace.get(letter), np.ndarray):
            trace[letter] = packed(values if f"{letter}axis" in trace else values * scale)
    if scale == 1:
        return axis
    for shape in shapes:
        if shape.get(f"{letter}ref") == letter:
            shape |= {end: shape[end] * scale for end in (f"{letter}0", f"{letter}1")}
    if "range" in axis:  # on a log axis, Plotly takes it as logarithms
        is_log = axis.get("type") == "log"
        axis["range"] = [end + np.log10(scale) if is_log else end * scale for end in axis["range"]]
    return axis


@dataclass(frozen=True)
class Theme:
    dark: bool = False
    large: bool = False

    @property
    def ink(self) -> str:
        return "#e6e9ef" if self.dark else "#1f2937"

    @property
    def paper(self) -> str:
        return "#1b212b" if self.dark else "#ffffff"

    @property
    def font_size(self) -> int:
        return 16 if self.large else 12

    def accent(self, slot: int) -> str:
        return PALETTE[slot][self.dark]

    def colour(self, kind: str) -> str:
        return CONTROLLERS[kind].colours[self.dark]

    def line(
        self,
        x: Any,
        y: Any,
        name: str,
        colour: str,
        width: float = 2,
        dash: str = "solid",
        **more: Any,
    ) -> Trace:
        line = {"color": colour, "width": width * (1.8 if self.large else 1), "dash": dash}
        style = {"mode": "lines", "line": line} | self._in_print(name, colour)
        return scatter(x, y, name) | style | more

    def _in_print(self, name: str, colour: str) -> Trace:
        """A line in a controller's colour takes that controller's dash in print."""
        for controller in CONTROLLERS.values():
            is_other_ink = colour == self.ink and not name.startswith(controller.label)
            if controller.colours[self.dark] == colour and not is_other_ink:
                return {"meta": {"printDash": controller.dash}}
        return {}

    def _light_colours(self) -> dict[str, str]:
        """What each of this theme's colours becomes on white paper."""
        if not self.dark:
            return {}
        on_white = Theme()
        pairs = [*PALETTE, *(controller.colours for controller in CONTROLLERS.values())]
        colours = {dark: light for light, dark in pairs}
        return colours | {self.ink: on_white.ink, self.paper: on_white.paper}

    def points(
        self,
        x: Any,
        y: Any,
        name: str,
        colour: str,
        symbol: str = "circle",
        size: float = 9,
        **more: Any,
    ) -> Trace:
        marker = {
            "color": colour,
            "symbol": symbol,
            "size": size * (1.5 if self.large else 1),
            "line": {"width": 1.5, "color": colour},
        }
        return scatter(x, y, name) | {"mode": "markers", "marker": marker} | more

    def band(self, x: Any, low: Any, high: Any, name: str, colour: str, **more: Any) -> Trace:
        known = np.isfinite(low) & np.isfinite(high)
        outline = np.append(x[known], x[known][::-1]), np.append(high[known], low[known][::-1])
        filled = {"fill": "toself", "fillcolor": faded(colour, 0.2), "hoverinfo": "skip"}
        return self.line(*outline, name, colour, 0, **more) | filled

    def rule(self, axis: str, value: float, text: str, place: str = "end") -> dict[str, Any]:
        """A labelled line across the chart at `value` on `axis`.

        The label is in the margin, clear of the data. With `place` "start", a level line's is
        inside, at the left.
        """
        across = "y" if axis == "x" else "x"
        is_beside = axis == "y" and place != "start"
        return {
            "type": "line",
            f"{axis}ref": axis,
            f"{axis}0": value,
            f"{axis}1": value,
            f"{across}ref": "paper",
            f"{across}0": 0,
            f"{across}1": 1,
            "line": {
                "color": faded(self.ink, 0.7),
                "width": 2 if self.large else 1,
                "dash": "dash",
            },
            "label": {
                "text": text.replace(" ", "<br>") if is_beside else text,
                "textposition": "start" if place == "start" else "end",
                "font": {"color": self.ink, "size": self.font_size - 1},
                "textangle": 0,
                "xanchor": "left",
                "yanchor": "middle" if is_beside else "bottom",
            },
        }

    def _room_for_label(self, rule: dict[str, Any]) -> dict[str, Any]:
        """Plotly cuts a label off at its axis's end. An unseen box, in pixels, moves that end."""
        axis, across = ("x", "y") if rule["yref"] == "paper" else ("y", "x")
        text = rule["label"]["text"]
        width = 0.7 * self.font_size * len(text)
        half_height = 0.75 * self.font_size * max(len(text.split("<br>")), 2)
        low, high = (0, width) if axis == "x" else (-half_height, half_height)
        box = {"ref": axis, "sizemode": "pixel", "anchor": rule[f"{axis}0"], "0": low, "1": high}
        unseen = {"type": "rect", "opacity": 0, f"{across}ref": "paper"}
        return unseen | {axis + name: value for name, value in box.items()}

    def axis(self, title: str, unit: str = "", **more: Any) -> dict[str, Any]:
        """What is drawn on it is given in `unit`, and `figure` shows it in the reader's."""
        return {
            "unit": unit,
            "title": {"text": titled(title, unit), "standoff": 6, "font": {"size": self.font_size}},
            "gridcolor": faded(self.ink, 0.1),
            "zeroline": False,
            "ticklabelstandoff": 3,  # or the two axes' first labels touch
            "automargin": True,
            **more,
        }

    def log_axis(self, title: str, unit: str = "", **more: Any) -> dict[str, Any]:
        return self.axis(
            title, unit, type="log", minorloglabels="complete", tickformat=",.7~g", **more
        )

    def figure(
        self, traces: list[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any
    ) -> Figure:
        for trace in traces:  # so that a trace hidden by a click stays hidden after an update
            trace.setdefault("uid", "t" + trace["name"].encode().hex())
        x, y = (
            _placed(letter, axis, traces, layout.get("shapes", ()))
            for letter, axis in (("x", x), ("y", y))
        )
        rules = [shape for shape in layout.get("shapes", ()) if "yanchor" in shape.get("label", ())]
        if rules:
            layout["shapes"] = [*layout["shapes"], *map(self._room_for_label, rules)]
        has_label_beside = any(rule["label"]["yanchor"] == "middle" for rule in rules)
        has_label_above = any(rule.get("yref") == "paper" for rule in rules)
        has_legend = layout.get("showlegend", True)  # it adds its own height to the top margin
        return {
            "data": traces,
            "layout": {
                "xaxis": x,
                "yaxis": y,
                "paper_bgcolor": self.paper,
                "plot_bgcolor": self.paper,
                "font": {
                    "color": self.ink,
                    "size": self.font_size,
                    "family": "system-ui, sans-serif",
                },
                "margin": {
                    "l": 4.6 * self.font_size,
                    "r": 4.6 * self.font_size if has_label_beside else 12,
                    "t": 2 * self.font_size if has_label_above or not has_legend else 2,
                    "b": 3.2 * self.font_size,
                },
                "legend": {
                    "orientation": "h",
                    "x": 0,
                    "y": 1,
                    "yref": "container",
                    "yanchor": "top",
                    "tracegroupgap": 0,
                    "bgcolor": faded(self.paper, 0),
                    "font": {"size": self.font_size - 1},
                },
                "showlegend": True,
                "hoverlabel": {"bgcolor": self.paper, "font": {"color": self.ink}},
                "meta": {"lightColours": self._light_colours()},
                **layout,
                # With the system in it, or a zoom made in miles would stay as so many kilometres.
                "uirevision": f"{layout.get('uirevision', '')} {reader().system}",
            },
        }
