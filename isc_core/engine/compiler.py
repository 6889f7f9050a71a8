"""Has Numba compile the drivers and the code written from `Lanes`, and cache it on disk."""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic

from isc_core.engine.layout import WIDTH
from isc_core.engine.simd.lanes import Lanes
from isc_core.engine.simd.program import Program, Rows

_PACKAGE = Path(__file__).parent.parent
_NOTICE_AFTER_SECONDS = 0.7  # loading from the cache is quicker than this

# Given the block's memory, an LLVM integer (a count or an address) and the time.
Writer = Callable[[Program, Rows, Any, Lanes], None]

_lock = threading.Lock()
_compiled: dict[str, Any] = {}
_writers: dict[str, Writer] = {}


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


def jitted(name: str, function: Any, example: Callable[[], tuple[Any, ...]]) -> Any:
    """`function` compiled for arguments like `example()`. It returns nothing, and frees the GIL."""

    def compile_with(**options: Any) -> Any:
        return numba.njit(types.void(*map(numba.typeof, example())), nogil=True, **options)

    dispatcher = _once(name, function, compile_with)
    return dispatcher.get_overload(dispatcher.signatures[0])  # skips typing on each call


@intrinsic(prefer_literal=True)
def _traced(typing_context: Any, name: Any, memory: Any, integer: Any, time: Any) -> Any:
    """Becomes the code that the named writer writes."""
    if not isinstance(name, types.StringLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        program = Program(builder, WIDTH)
        rows, now = program.rows_at(values[1]), program.lanes(values[3])
        _writers[name.literal_value](program, rows, values[2], now)
        return context.get_dummy_value()

    return types.void(name, memory, integer, time), emit


def written(name: str, write: Writer) -> int:
    """The address of the machine code that `write` writes. A driver reaches it with `call`."""
    if name in _compiled:
        return int(_compiled[name].address)
    _writers[name] = write

    def entry(memory: int, integer: int, time: float) -> None:
        _traced(name, memory, integer, time)

    signature = types.void(types.int64, types.int64, types.float64)
    return int(_once(name, entry, lambda **options: numba.cfunc(signature, **options)).address)
