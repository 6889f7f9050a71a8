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
from isc_core.plugins.tracing import fingerprint, is_built_in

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

    # The compiler's own version covers the built-in equations, but not a plug-in's.
    plugins = [each for each in (pairing.objective, pairing.controller) if not is_built_in(each)]
    fingerprints = [fingerprint(each, pairing.tolls) for each in plugins]
    return compiler.written("_".join([job, str(pairing), *fingerprints]), write)
