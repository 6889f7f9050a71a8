"""Tells one edition of the loaded plug-ins from another, so that no stored answer outlives an edit.

An answer depends on more than the traced equations: on starting states and search ranges, say. So
this also follows each class's code into the helpers and constants that it names.
"""

import hashlib
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.objectives import OBJECTIVES, Objective
from isc_core.plugins.mistakes import is_library
from isc_core.plugins.tracing import fingerprint, is_built_in

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
# They depend on the order of loading, or belong to pydantic.
_LEFT_OUT = ("colours", "dash", "model_config", "_abc_impl")


def loaded() -> list[type[Controller] | type[Objective]]:
    """The plug-ins that scenarios may name."""
    models: list[type[Controller] | type[Objective]] = [*CONTROLLERS.values(), *OBJECTIVES.values()]
    return [each for each in models if not is_built_in(each)]


def edition() -> str:
    """The same in any process that has loaded the same code. It is empty with no plug-ins."""
    return "".join(sorted(map(edition_of, loaded())))


@cache
def edition_of(model: type[Controller] | type[Objective]) -> str:
    parts = [fingerprint(model, 1), *_Walk(model).through(model)]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class _Walk:
    """Describes a value and all that it leads to, as far as the libraries."""

    def __init__(self, model: type) -> None:
        self._package = model.__module__.partition(".")[0]  # it may be installed, as libraries are
        self._visited: dict[int, Any] = {}  # held, so that no other object takes a visited id

    def _is_own(self, module_name: str | None) -> bool:
        if (module_name or "").partition(".")[0] == self._package:
            return True
        file = getattr(sys.modules.get(module_name or ""), "__file__", None)
        return file is not None and not is_library(file)

    def through(self, value: Any) -> Iterator[str]:
        if value is None or isinstance(value, str | bytes | int | float | complex):
            yield repr(value)
        elif isinstance(value, tuple):
            yield f"tuple of {len(value)}"
            for each in value:
                yield from self.through(each)
        elif id(value) not in self._visited:
            self._visited[id(value)] = value
            yield from self.through(self._parts(value))

    def _parts(self, value: Any) -> tuple[Any, ...]:
        match value:
            case np.ndarray():
                return value.shape, value.tolist()
            case list():
                return tuple(value)
            case set() | frozenset():
                return tuple(sorted(value, key=repr))
            case Mapping():
                return tuple(value.items())
            case CodeType():
                return value.co_code, value.co_names, value.co_consts
            case property():
                return (value.fget,)
            case partial():
                return value.func, value.args, value.keywords
            case FunctionType() if self._is_own(value.__globals__.get("__name__")):
                return _parts_of_function(value)
            case ModuleType():
                return _own_names(value) if self._is_own(value.__name__) else (value.__name__,)
            case type():
                return self._parts_of_class(value)
        if hasattr(value, "__wrapped__"):  # a static method, or a helper under a decorator
            return (value.__wrapped__,)
        if self._is_own(type(value).__module__):
            return type(value), getattr(value, "__dict__", None)
        return (_ADDRESS.sub("", repr(value)),)

    def _parts_of_class(self, model: type) -> tuple[Any, ...]:
        if not self._is_own(model.__module__):
            return (model.__qualname__,)
        fields = None
        if issubclass(model, BaseModel):
            fields = {
                name: (each.default, each.metadata) for name, each in model.model_fields.items()
            }
        return model.__bases__, _own_names(model), fields


def _own_names(holder: type | ModuleType) -> tuple[Any, ...]:
    return tuple(
        (name, value)
        for name, value in vars(holder).items()
        if isinstance(value, FunctionType) or not (name.startswith("__") or name in _LEFT_OUT)
    )


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _parts_of_function(function: FunctionType) -> tuple[Any, ...]:
    named = [function.__globals__.get(name) for name in _names_in(function.__code__)]
    enclosed = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            enclosed.append(cell.cell_contents)
    return function.__code__, function.__defaults__, function.__kwdefaults__, named, enclosed
