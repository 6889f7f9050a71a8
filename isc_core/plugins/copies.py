"""Makes `+=` safe in a user's equation.

Outside the kernel a value is a NumPy view of a run's memory, which `+=` would change in place.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from isc_core.model.maths import Record, Table, Value


class _Copying:
    """A record that hands out copies of its arrays."""

    def __init__(self, record: Record) -> None:
        vars(self)["_record"] = record

    def __getattr__(self, name: str) -> Value:
        value = getattr(self._record, name)
        return value.copy() if isinstance(value, np.ndarray) else value

    def __setattr__(self, name: str, value: Value) -> None:
        setattr(self._record, name, value)


def _copying(argument: Record | Table) -> Record | Table:
    if isinstance(argument, list):
        return [_Copying(record) for record in argument]
    return _Copying(argument)


def on_copies(equation: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(equation)
    def guarded(*arguments: Record | Table) -> Any:
        return equation(*map(_copying, arguments))

    return guarded
