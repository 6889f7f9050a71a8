"""The kinds of policy that a scenario may name, and the contract that each must keep."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from isc_core.model.controllers.base import Controller, SeekingController
from isc_core.model.kinds import of_its_kind
from isc_core.parameters import declared

# In the order in which the page lists them. It grows after import, so read it when it is needed.
CONTROLLERS: dict[str, type[Controller]] = {}

Kind = TypeVar("Kind", bound=type[Controller])

_TEXTS = ("label", "plain_name", "description", "latex", "dash")
_OF_A_SEEKER = ("ripple", "learning_hours")
KIND = re.compile(r"[a-z][a-z0-9_]{0,29}")
_COLOUR = re.compile(r"#[0-9a-f]{6}")
_DASH = re.compile(r"solid|dot|dash|longdash|dashdot|longdashdot|\d+px(,\d+px)+")


class ContractError(TypeError):
    """A class that cannot be registered as a kind of policy."""


def register(model: Kind) -> Kind:
    """Let scenarios name this kind of policy. It may be used as a class decorator.

    Raises `ContractError`, which lists everything that the class must mend.
    """
    if not (isinstance(model, type) and issubclass(model, Controller)):
        raise ContractError(f"{model!r} must be a subclass of Controller.")
    if model in CONTROLLERS.values():
        return model
    check(model, CONTROLLERS.values())
    CONTROLLERS[model.kind_name()] = model
    return model


def check(model: type[Controller], others: Iterable[type[Controller]]) -> None:
    """Raise `ContractError` unless it could be registered beside the `others`."""
    faults = list(_omissions(model))
    if not faults:
        faults = [*_clashes(model, others), *_faults_of_equations(model), *_faults_of_table(model)]
    if faults:
        raise ContractError(f"{model.__name__} cannot be registered. {' '.join(faults)}")


def unregister(model: type[Controller]) -> None:
    """Undo `register`. Scenarios that name this kind are refused from then on."""
    if CONTROLLERS.get(model.kind_name()) is model:
        del CONTROLLERS[model.kind_name()]


def controller_from(settings: Any) -> Controller:
    return of_its_kind(settings, CONTROLLERS, Controller)


def _omissions(model: type[Controller]) -> Iterator[str]:
    kind = model.model_fields["kind"].default
    if not (isinstance(kind, str) and KIND.fullmatch(kind)):
        yield 'Give it a lower-case `kind`, as in `kind: Literal["mine"] = "mine"`.'
    for name in _TEXTS:
        text = getattr(model, name, None)
        if not (text and isinstance(text, str)):
            yield f"Give it a `{name}`, as text."
        elif name == "dash" and not _DASH.fullmatch(text):
            yield 'Its `dash` must be one of Plotly\'s, such as "dot" or "8px,3px".'
    colours = getattr(model, "colours", ())
    if len(colours) != 2 or not all(_COLOUR.fullmatch(str(each)) for each in colours):
        yield 'Give it `colours` for the light and dark themes, as in ("#0072b2", "#56b4e9").'
    if model.search_plan and not model.overrides("search_space"):
        has_ranges = any(each.search for each in declared(model).values())
        if not (has_ranges or model.overrides("search_ranges")):
            yield (
                "Give a parameter a `search` range or define `search_space`, so that it can be "
                "recommended; or else set `search_plan` to None."
            )
    fields = model.model_fields.items()
    required = [name for name, field in fields if field.is_required() and name != "kind"]
    if required and not model.overrides("usual"):
        yield f"Give `{required[0]}` a default or define `usual`, so that the page can add it."


def _clashes(model: type[Controller], others: Iterable[type[Controller]]) -> Iterator[str]:
    for other in others:
        if model.kind_name() == other.kind_name():
            yield f"Its `kind` is already {other.label}'s."
        # Compiled kernels are stored under the name of the class.
        for name in ("__name__", "label", "plain_name", "dash"):
            if getattr(model, name) == getattr(other, name):
                yield f"Its `{name}` is already {other.label}'s."
        if any(own == taken for own, taken in zip(model.colours, other.colours, strict=True)):
            yield f"One of its `colours` is already {other.label}'s."


def _faults_of_equations(model: type[Controller]) -> Iterator[str]:
    if next(iter(model.states), None) != "u_hat":
        yield "The first of its `states` must be u_hat."
    if not set(model.toll_states) <= set(model.states):
        yield "Its `toll_states` must be among its `states`."
    if not any(map(model.overrides, ("price", "flow", "at_update"))):
        yield "Define `price`, `flow` or `at_update`, or its toll never moves."
    if model.overrides("at_update") and not model.own_operations.update_minutes:
        yield "Give its `own_operations` an update interval, or `at_update` may never run."
    if issubclass(model, SeekingController):
        for name in _OF_A_SEEKER:
            if getattr(model, name) is getattr(SeekingController, name):
                yield f"Define `{name}`, which the diagnosis asks of a seeking controller."


def _faults_of_table(model: type[Controller]) -> Iterator[str]:
    tables = model.tables()
    if len(tables) > 1:
        yield "It may have only one table."
    for name, table in tables.items():
        if not table.columns or table.columns.keys() != table.row.model_fields.keys():
            yield f"Every field of a row of `{name}` must be declared with a Parameter."
            continue
        listed = {*table.per_zone, *table.lists}
        if not listed <= table.columns.keys() - {table.key}:
            yield f"The `per_zone` and `lists` of `{name}` must name columns after the first."
