"""The compiled parts of a freeway's run."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.engine import compiler
from isc_core.engine.simd.program import Numbers, Program, Rows
from isc_core.engine.simd.vector import Vector
from isc_core.freeway import signs
from isc_core.freeway.grid import Indices
from isc_core.freeway.kernel import memory as at
from isc_core.freeway.kernel.choice import Choice
from isc_core.freeway.kernel.driver import Plan, Recording, drive
from isc_core.freeway.kernel.step import Step
from isc_core.scenario.schema import Scenario


def _writer(part: Callable[[Program, Rows, Numbers, Vector], Any]) -> compiler.Writer:
    def write(program: Program, rows: Rows, address: Any, value: Vector) -> None:
        numbers = program.numbers_at(address)
        with program.if_in_use(at.ROAD.whole(numbers, 0, "runs")):
            part(program, rows, numbers, value).write()

    return write


WRITERS = {
    "step": _writer(lambda program, rows, numbers, _: Step(program, rows, numbers, timed=False)),
    "timed_step": _writer(lambda program, rows, numbers, _: Step(program, rows, numbers, True)),
    "choose": _writer(Choice),
}


def road_addresses() -> dict[str, int]:
    return {name: compiler.written(f"freeway_{name}", write) for name, write in WRITERS.items()}


@cache
def driver() -> Any:
    def example() -> tuple[Any, ...]:
        grid, indices = np.zeros((1, 1)), np.zeros(1, np.int64)
        grids: dict[str, Any] = dict.fromkeys(("profiles", "columns", "event_values"), grid)
        by_type = {int: 0, float: 0.0, Indices: indices, Array: np.zeros(1)}
        fields: dict[str, Any] = {
            name: by_type[kind] for name, kind in Plan.__annotations__.items()
        }
        fields |= grids
        recording = Recording(1, indices, indices, np.zeros((1, 1, 1)))
        return Plan(**fields), 0, grid, grid, recording, recording

    return compiler.jitted("freeway_driver", drive, example)


def compile_for(scenario: Scenario) -> None:
    driver()
    road_addresses()
    for index in range(len(scenario.controllers)):
        signs.addresses(signs.pairing_of(scenario, index))
