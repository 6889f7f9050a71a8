"""Each pairing's own compiled code: its steps between updates, and its update of the signs."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

from isc_core.engine import compiler
from isc_core.engine.advance import Watcher, advance
from isc_core.engine.layout import Pairing, layout_of
from isc_core.engine.sign_loop import SignLoop
from isc_core.engine.simd.program import Program, Rows
from isc_core.engine.simd.vector import Vector
from isc_core.engine.stepper import Stepper

Job = Literal["advance", "update"]
Loop = TypeVar("Loop", bound=SignLoop)


def address_of(
    job: Job,
    pairing: Pairing,
    loop_type: type[Loop],
    watcher_type: Callable[[Program, Loop, Stepper, Rows], Watcher] | None = None,
) -> int:
    """Where the compiled `job` starts. A watcher gets the memory that the job is passed."""

    def write(program: Program, rows: Rows, integer: Any, now: Vector) -> None:
        loop = loop_type(pairing, layout_of(pairing).view(rows))
        if job == "update":
            loop.update(now, program.vector(integer))
            return
        stepper = Stepper(program, loop, rows)
        watcher = None
        if watcher_type:
            watcher = watcher_type(program, loop, stepper, program.rows_at(integer))
        advance(program, loop, stepper, watcher, rows, now)

    return compiler.written(f"{job}_{pairing}", write)
