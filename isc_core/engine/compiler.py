"""Has Numba compile the drivers and the code written from `Vector`, and cache it on disk."""

import atexit
import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba import types
from numba.core.ccallback import CFunc
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from isc_core.engine.code_cache import cache_for
from isc_core.engine.interrupts import interrupts_deferred
from isc_core.engine.layout import WIDTH
from isc_core.engine.simd.program import Program, Rows
from isc_core.engine.simd.vector import Vector

_PACKAGE = Path(__file__).parent.parent
COMPILED_FOLDERS = ("engine", "model", "lab/kernel", "freeway/kernel")

# Given the block's memory, an LLVM integer (a count or an address) and the time.
Writer = Callable[[Program, Rows, Any, Vector], None]

_lock = threading.RLock()
_compiled: dict[str, Any] = {}
_writers: dict[str, Writer] = {}


@cache
def code_version() -> str:
    """A hash of the compiled source. Numba's own cache misses a change in a callee's file."""
    digest = hashlib.sha256()
    for folder in COMPILED_FOLDERS:
        for path in sorted(_PACKAGE.glob(f"{folder}/**/*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _once(name: str, function: Any, compile_with: Callable[[Any], Any]) -> Any:
    """Only one thread compiles, and the code is kept for good: its address is in use."""
    if name in _compiled:
        return _compiled[name]
    # LLVM calls back into Python for cached code, and crashes if that call is interrupted.
    with _lock, interrupts_deferred():
        if name not in _compiled:
            # Numba names its cache files after this, so no two parts or versions share one.
            function.__qualname__ = f"{name}_{code_version()}"
            _compiled[name] = compile_with(cache_for(function))
    return _compiled[name]


@atexit.register
def _finish_loading() -> None:
    """Waits for a thread that is inside LLVM, which would crash if the process ended around it."""
    with interrupts_deferred():
        _lock.acquire()  # for good, so that no other thread starts on another part


def jitted(name: str, function: Any, example: Callable[[], tuple[Any, ...]]) -> Any:
    """`function` compiled for arguments like `example()`. It returns nothing, and frees the GIL."""

    def compile_with(code_cache: Any) -> Any:
        dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
        dispatcher._cache = code_cache
        dispatcher.compile(types.void(*map(numba.typeof, example())))
        return dispatcher

    dispatcher = _once(name, function, compile_with)
    return dispatcher.get_overload(dispatcher.signatures[0])  # skips typing on each call


@intrinsic(prefer_literal=True)
def _traced(typing_context: Any, name: Any, memory: Any, integer: Any, time: Any) -> Any:
    """Becomes the code that the named writer writes."""
    if not isinstance(name, types.StringLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, _, features = context.codegen().magic_tuple()
        program = Program(builder, WIDTH, is_narrow="+avx512f" not in features)
        with program.each_part():
            rows, now = program.rows_at(values[1]), program.vector(values[3])
            _writers[name.literal_value](program, rows, values[2], now)
        return context.get_dummy_value()

    return types.void(name, memory, integer, time), emit


@contextmanager
def _in_written_order() -> Iterator[None]:
    """To spare registers, LLVM would finish one part of a vector before it starts the next.

    The option is the whole process's, so Numba compiles nothing else meanwhile.
    """
    with global_compiler_lock:
        binding.set_option("", "--enable-misched=false")
        try:
            yield
        finally:
            binding.set_option("", "--enable-misched=true")


def written(name: str, write: Writer) -> int:
    """The address of the machine code that `write` writes. A driver reaches it with `call`."""
    if name in _compiled:
        return int(_compiled[name].address)
    _writers[name] = write

    def entry(memory: int, integer: int, time: float) -> None:
        _traced(name, memory, integer, time)

    def compile_with(code_cache: Any) -> Any:
        signature = (types.int64, types.int64, types.float64), types.void
        callback = CFunc(entry, signature, locals={}, options={"error_model": "numpy"})
        callback._cache = code_cache
        with _in_written_order():
            callback.compile()
        return callback

    return int(_once(name, entry, compile_with).address)
