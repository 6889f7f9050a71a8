"""Has Numba compile the driver and each pairing's code, and cache the machine code on disk."""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from isc_core.engine import driver
from isc_core.engine.advance import advance
from isc_core.engine.closed_loop import ClosedLoop
from isc_core.engine.layout import WIDTH, Pairing, layout_of
from isc_core.engine.simd.program import Program

_PACKAGE = Path(__file__).parent.parent
_NOTICE_AFTER_SECONDS = 0.7  # loading from the cache is quicker than this

_lock = threading.Lock()
_compiled: dict[str, Any] = {}
_pairings: dict[str, Pairing] = {}


@cache
def code_version() -> str:
    """A hash of the compiled source. Numba's own cache misses a change in a callee's file."""
    digest = hashlib.sha256()
    for path in sorted([*_PACKAGE.glob("engine/**/*.py"), *_PACKAGE.glob("model/**/*.py")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _once(name: str, function: Any, compile_with: Callable[..., Any]) -> Any:
    """Only one thread compiles, and the code is kept for good: its address is in use."""
    if name in _compiled:
        return _compiled[name]
    with _lock:
        if name not in _compiled:
            # Numba names its cache files after this, so no two parts or versions share one.
            function.__qualname__ = f"{name}_{code_version()}"
            notice = threading.Timer(_NOTICE_AFTER_SECONDS, _say_compiling)
            notice.start()
            try:
                _compiled[name] = compile_with(cache=True, error_model="numpy")(function)
            except Exception:  # no folder is writable, or a cache file is damaged
                _compiled[name] = compile_with(error_model="numpy")(function)
            finally:
                notice.cancel()
    return _compiled[name]


@cache
def _say_compiling() -> None:
    print(
        "Compiling the simulation kernel for this processor; it is kept for next time.",
        file=sys.stderr,
    )


def compiled_driver() -> Any:
    def compile_with(**options: Any) -> Any:
        rows, grid = np.zeros(1, np.int64), np.zeros((1, 1))
        plan = driver.Plan(0, 0, 0.0, 0.0, 0.0, 0.0, grid, rows, rows, rows)
        arguments = map(numba.typeof, (plan, grid, 0, np.random.default_rng()))
        return numba.njit(types.void(*arguments), nogil=True, **options)

    dispatcher = _once("driver", driver.integrate, compile_with)
    return dispatcher.get_overload(dispatcher.signatures[0])  # skips typing the plan on each call


@intrinsic(prefer_literal=True)
def _traced(typing_context: Any, name: Any, memory: Any, integer: Any, time: Any) -> Any:
    """Becomes the code that `advance` or `ClosedLoop.update` writes for the named pairing."""
    if not isinstance(name, types.StringLiteral):
        return None
    job, _, pairing_name = name.literal_value.partition("_")
    pairing = _pairings[pairing_name]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        program = Program(builder, WIDTH)
        rows, now = program.rows_at(values[1]), program.lanes(values[3])
        loop = ClosedLoop(pairing, layout_of(pairing).view(rows))
        if job == "advance":
            advance(program, loop, rows, program.rows_at(values[2]), now)
        else:
            loop.update(now, program.lanes(values[2]))
        return context.get_dummy_value()

    return types.void(name, memory, integer, time), emit


def address_of(job: str, pairing: Pairing) -> int:
    """The machine code for `job`: "advance" or "update"."""
    name = f"{job}_{pairing}"
    _pairings[str(pairing)] = pairing

    def entry(memory: int, integer: int, time: float) -> None:
        _traced(name, memory, integer, time)

    signature = types.void(types.int64, types.int64, types.float64)
    return int(_once(name, entry, lambda **options: numba.cfunc(signature, **options)).address)
