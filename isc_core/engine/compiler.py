"""Compiles the driver and each model's equations, apart, and caches the machine code.

The driver calls the equations through their addresses, so a pairing of highway, objective and
controller needs no compile of its own.
"""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache, wraps
from inspect import signature
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types

from isc_core.engine import driver
from isc_core.engine.layout import GIVEN, SEEN, TRAFFIC, Block
from isc_core.engine.simd.memory import table
from isc_core.model.controllers import Controller
from isc_core.model.highways import Highway
from isc_core.model.objectives import Objective
from isc_core.parameters import Settings, declared

_PACKAGE = Path(__file__).parent.parent
_compiling = threading.RLock()
Compiled = TypeVar("Compiled")


@cache
def code_version() -> str:
    """A hash of the compiled source. Numba's own cache misses a change in a callee's file."""
    digest = hashlib.sha256()
    for path in sorted([*_PACKAGE.glob("engine/**/*.py"), *_PACKAGE.glob("model/**/*.py")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def parameter_names(section: type[Settings]) -> str:
    """The rows of a section's parameter table: its own numbers, and those of its segments."""
    extra = declared(section.segment) if issubclass(section, Highway) and section.segment else {}
    return " ".join([*declared(section), *extra])


def _once(build: Callable[..., Compiled]) -> Callable[..., Compiled]:
    """Like `functools.cache`, but two threads never both build: an address must stay valid."""
    built: dict[tuple[Any, ...], Compiled] = {}

    @wraps(build)
    def get(*key: Any) -> Compiled:
        if key not in built:
            with _compiling:
                if key not in built:
                    built[key] = build(*key)
        return built[key]

    return get


def _with_cache(decorator: Callable[..., Any], function: Any, owner: str) -> Any:
    # Numba names cache files after this, so each part and each version of the code has its own.
    function.__qualname__ = f"{owner}_{function.__name__}_{code_version()}"
    options = {"error_model": "numpy"}
    try:
        return decorator(cache=True, **options)(function)
    except Exception:  # no folder is writable, or a cache file is damaged: compile afresh
        return decorator(**options)(function)


def _callable_from_kernel(function: Callable[..., None], owner: type) -> Any:
    arguments = [types.int64] * len(signature(function).parameters)
    return _with_cache(
        lambda **options: numba.cfunc(types.void(*arguments), **options), function, owner.__name__
    )


@_once
def kernel() -> Callable[[Block, Any, np.random.Generator], None]:
    example = Block(*(kind() for kind in Block.__annotations__.values()))
    arguments = numba.typeof(example), types.float64[:, ::1], numba.typeof(np.random.default_rng())

    def compile_now(**options: Any) -> Callable[[Any], Any]:
        def build(function: Any) -> Any:
            dispatcher = numba.njit(nogil=True, **options)(function)
            notice = threading.Timer(1.0, _say_compiling)  # loading from the cache is quicker
            notice.start()
            try:
                dispatcher.compile(arguments)
            finally:
                notice.cancel()
            dispatcher.disable_compile()
            return dispatcher

        return build

    return _with_cache(compile_now, driver.integrate, "driver")  # type: ignore[no-any-return]


def _say_compiling() -> None:
    print("Compiling the simulation kernel. It takes some seconds, once.", file=sys.stderr)


@_once
def highway_flow(highway: type[Highway]) -> Any:
    flow, names, states = highway.flow, parameter_names(highway), " ".join(highway.states)

    def flows(p: int, x: int, inputs: int, rate: int, outputs: int, tolls: int) -> None:
        given, traffic = table(inputs, GIVEN), table(outputs, TRAFFIC)
        for i in range(tolls):
            if i > 0:
                given[i].upstream = traffic[i - 1].outflow
            flow(table(p, names)[i], table(x, states)[i], given[i], table(rate, states)[i], traffic[i])

    return _callable_from_kernel(flows, highway)


@_once
def objective_cost(objective: type[Objective]) -> Any:
    cost, names = objective.cost, parameter_names(objective)

    def costs(p: int, signals: int, tolls: int) -> None:
        traffic = table(signals, TRAFFIC)
        for i in range(tolls):
            traffic[i].cost = cost(table(p, names)[i], traffic[i])

    return _callable_from_kernel(costs, objective)


@_once
def controller_parts(controller: type[Controller]) -> tuple[Any, ...]:
    """Its price, flow and jump."""
    price, flow, jump = controller.price, controller.flow, controller.jump
    names, states = parameter_names(controller), " ".join(controller.states)

    def prices(p: int, x: int, signals: int, tolls: int) -> None:
        seen = table(signals, SEEN)
        for i in range(tolls):
            seen[i].nominal = price(table(p, names)[i], table(x, states)[i], seen[i])

    def flows(p: int, x: int, signals: int, rate: int, tolls: int) -> None:
        flow(table(p, names), table(x, states), table(signals, SEEN), table(rate, states), tolls)

    def jumps(p: int, x: int, tolls: int) -> None:
        for i in range(tolls):
            jump(table(p, names)[i], table(x, states)[i])

    parts: tuple[Callable[..., None], ...] = prices, flows, jumps
    return tuple(_callable_from_kernel(part, controller) for part in parts)
