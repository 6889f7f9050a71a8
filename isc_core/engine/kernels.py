"""The compiled parts of a run: the driver, and each pairing's own code."""

from functools import cache
from typing import Any, Literal

import numpy as np

from isc_core.engine import compiler, driver
from isc_core.engine.advance import advance
from isc_core.engine.closed_loop import ClosedLoop
from isc_core.engine.layout import Pairing, layout_of
from isc_core.engine.setup import pairing_of
from isc_core.engine.sign_loop import SignLoop
from isc_core.engine.simd.program import Program, Rows
from isc_core.engine.simd.vector import Vector
from isc_core.engine.traces import compiled_fold
from isc_core.scenario.schema import Scenario


@cache
def compiled_driver() -> Any:
    def example() -> tuple[Any, ...]:
        rows, grid = np.zeros(1, np.int64), np.zeros((1, 1))
        plan = driver.Plan(0, 0, 0.0, 0.0, 0.0, 0.0, grid, rows, rows, rows)
        return plan, grid, 0, np.random.default_rng()

    return compiler.jitted("driver", driver.integrate, example)


def address_of(job: Literal["advance", "update"], pairing: Pairing) -> int:
    def write(program: Program, rows: Rows, integer: Any, now: Vector) -> None:
        loop = (ClosedLoop if pairing.highway else SignLoop)(pairing, layout_of(pairing).view(rows))
        if job == "advance":
            advance(program, loop, rows, program.rows_at(integer), now)
        else:
            loop.update(now, program.vector(integer))

    return compiler.written(f"{job}_{pairing}", write)


def compile_for(scenario: Scenario) -> None:
    compiled_driver()
    compiled_fold()
    for index in range(len(scenario.controllers)):
        pairing = pairing_of(scenario, index)
        address_of("advance", pairing)
        if pairing.sampled:
            address_of("update", pairing)
