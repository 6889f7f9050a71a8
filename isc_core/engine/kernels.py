"""Each pairing's own compiled code: its steps between updates, and its update of the signs."""

from typing import Any, Literal

from isc_core.engine import compiler
from isc_core.engine.advance import advance
from isc_core.engine.closed_loop import ClosedLoop
from isc_core.engine.layout import Pairing, layout_of
from isc_core.engine.sign_loop import SignLoop
from isc_core.engine.simd.program import Program, Rows
from isc_core.engine.simd.vector import Vector


def address_of(job: Literal["advance", "update"], pairing: Pairing) -> int:
    def write(program: Program, rows: Rows, integer: Any, now: Vector) -> None:
        loop = (ClosedLoop if pairing.highway else SignLoop)(pairing, layout_of(pairing).view(rows))
        if job == "advance":
            advance(program, loop, rows, program.rows_at(integer), now)
        else:
            loop.update(now, program.vector(integer))

    return compiler.written(f"{job}_{pairing}", write)
