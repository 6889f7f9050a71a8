"""What the compiled drivers of both families of road share: calling code, and taking readings."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from isc_core.arrays import Array


@intrinsic
def call(typing_context: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        passed = [builder.extract_value(values[1], i) for i in range(len(arguments))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(address, arguments), emit


@register_jitable
def copy_rows(memory: Array, rows: NDArray[np.int64], copies: Array) -> None:
    for index, row in enumerate(rows):
        for run in range(memory.shape[1]):
            copies[index, run] = memory[row, run]


@register_jitable(error_model="numpy")
def read(
    plan: Any,
    memory: Array,
    at_window_start: Array,
    scales: Array,
    totals: Array,
    count: int,
    averaged: float,
) -> None:
    """Take reading number `count`, and write the mean of the last `averaged` readings.

    A reading is the rise in one of the plan's `sensed_rows`, times its scale.
    `totals` is a ring of running sums. The oldest reading may count only in part.
    """
    whole, ring = int(averaged), len(totals)
    part, per_reading = averaged - whole, 1.0 / averaged
    newest, previous = count % ring, (count - 1) % ring
    oldest, before_oldest = (count - whole) % ring, (count - whole - 1) % ring
    for signal, row in enumerate(plan.sensed_rows):
        target = plan.reading_rows[signal]
        for run in range(memory.shape[1]):
            reading = (memory[row, run] - at_window_start[signal, run]) * scales[signal, run]
            total = totals[previous, signal, run] + reading
            totals[newest, signal, run] = total
            left_out = (1.0 - part) * totals[oldest, signal, run]
            left_out += part * totals[before_oldest, signal, run]
            memory[target, run] = (total - left_out) * per_reading
