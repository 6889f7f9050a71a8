"""Fills in what a plug-in leaves unsaid: its names, its look and its equation in print."""

import colorsys
import inspect
import re
from collections.abc import Collection, Iterator
from functools import wraps
from itertools import count
from typing import Any, Literal

from pydantic.fields import FieldInfo

from isc_core.model.controllers.base import Controller
from isc_core.model.maths import Record, Value
from isc_core.model.objectives import Objective, slow_lane_cost
from isc_core.parameters import declared
from isc_core.plugins import tracing
from isc_core.plugins.bases import flow_from_rates
from isc_core.plugins.copies import on_copies

# As (light, dark). They stand apart from those of the built-in kinds.
_COLOURS = (("#c2185b", "#ff7aa8"), ("#827717", "#d4d157"), ("#3730a3", "#9a9cff"))
_GOLDEN_TURN = 0.381966  # hues this far apart never repeat
_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z])")
_UPDATE_MINUTES = 5  # for a rule that works in steps, where the scenario has no interval
EQUATIONS = tracing.EQUATIONS | {"rates": ("p", "x", "seen"), "cost": ("p", "sensed")}


def _words(model: type) -> str:
    return _WORD_START.sub(" ", model.__name__).replace("_", " ").strip().lower()


def _fill(model: type, **defaults: Any) -> None:
    """What it inherits does not count, as that may be another kind's."""
    for name, value in defaults.items():
        if name not in vars(model):
            setattr(model, name, value)


def name_kind(model: type[Controller] | type[Objective]) -> str:
    """Give it the kind that its class's name spells, unless it states one, and return the kind."""
    kind: Any = model.model_fields["kind"].default
    if "kind" not in inspect.get_annotations(model):
        kind = _words(model).replace(" ", "_")
    only_this: Any = Literal[kind]
    model.model_fields["kind"] = FieldInfo.from_annotated_attribute(only_this, kind)
    model.model_rebuild(force=True)
    return str(kind)


def _colours() -> Iterator[tuple[str, str]]:
    yield from _COLOURS
    for turn in count(1):
        hue = turn * _GOLDEN_TURN % 1
        light, dark = (colorsys.hls_to_rgb(hue, lightness, 0.7) for lightness in (0.32, 0.7))
        yield _as_hex(light), _as_hex(dark)


def _as_hex(colour: tuple[float, ...]) -> str:
    return "#" + bytes(round(255 * part) for part in colour).hex()


def _adopt_equations(model: type) -> None:
    """They need no `@staticmethod`, and may use `+=`."""
    for name in EQUATIONS:
        if name in vars(model):
            setattr(model, name, staticmethod(on_copies(getattr(model, name))))


def complete_controller(model: type[Controller], others: Collection[type[Controller]]) -> None:
    """Its colours and its dash are the first that none of the `others` has."""
    _adopt_equations(model)
    if not isinstance(model.states, dict):  # the names alone will do
        model.states = dict.fromkeys(model.states, 1.0)
    if "rates" in vars(model):
        _fill(model, flow=classmethod(flow_from_rates))
    if model.overrides("at_update") and not model.own_operations.update_minutes:
        model.own_operations = model.own_operations.copy_with(update_minutes=_UPDATE_MINUTES)
    taken_colours = {colour for other in others for colour in other.colours}
    taken_dashes = {other.dash for other in others}
    dashes = (f"{length}px,3px,1px,3px" for length in count(4, 3))
    summary = (model.__doc__ or "").strip().partition("\n")[0].removesuffix(".")
    latex = r"u = f(\rho, t)"
    if model.overrides("flow"):
        latex = r"\dot x = f(x, \varphi, t)" if model.reads == "cost" else r"\dot x = f(x, \rho, t)"
    _fill(model, label=_words(model).capitalize())
    _fill(
        model,
        plain_name=model.label,
        description="a plug-in",
        definitions={model.label: f"{summary}."} if summary else {},
        latex=latex,
        colours=next(pair for pair in _colours() if taken_colours.isdisjoint(pair)),
        dash=next(each for each in dashes if each not in taken_dashes),
        aliases=(),
        in_paper=False,
    )
    is_searchable = any(each.search for each in declared(model).values())
    if not (is_searchable or model.overrides("search_ranges")):
        _fill(model, search_plan=None)


def add_speed_penalty(model: Any) -> None:
    """Every objective has the penalty's slider, so every cost must obey it."""
    own_cost = model.cost

    @wraps(own_cost)
    def cost(p: Record, sensed: Record) -> Value:
        return own_cost(p, sensed) + slow_lane_cost(p, sensed)

    model.cost = staticmethod(cost)


def complete_objective(model: type[Objective]) -> None:
    _adopt_equations(model)
    _fill(model, label=_words(model).capitalize(), latex=r"\varphi = \sum_i f(\rho_i, v_i, \dots)")
