"""The arithmetic that an equation may use, beside the operators and `abs`.

Each function works on floats and NumPy arrays, and on the kernel's SIMD vectors, which bring
their own `primitives`. So an equation must not branch on a value: use `where`.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = Any  # a float, an array or a SIMD vector
Record: TypeAlias = Any  # named values, read and written as attributes
Table: TypeAlias = Any  # a list of records, one per toll

EXP_LIMIT = 700.0  # exp overflows a double just above this
TINY = 1e-300


def _primitive(on_arrays: Callable[..., Value]) -> Callable[..., Value]:
    @wraps(on_arrays)
    def dispatch(*operands: Value) -> Value:
        for operand in operands:
            if primitives := getattr(operand, "primitives", None):
                return primitives[on_arrays.__name__](*operands)
        return on_arrays(*operands)

    return dispatch


@_primitive
def exp(x: Value) -> Value:
    return np.exp(np.minimum(np.maximum(x, -EXP_LIMIT), EXP_LIMIT))


@_primitive
def exp_of_line(slope: Value, x: Value, offset: Value) -> Value:
    """exp(slope × x + offset). The kernel prepares the other two while it waits for `x`."""
    return exp(slope * x + offset)


@_primitive
def log(x: Value) -> Value:
    """The natural logarithm, finite at zero so that 0 to a power comes out as 0."""
    return np.log(np.maximum(x, TINY))


@_primitive
def cos_turns(turns: Value) -> Value:
    return np.cos(2 * np.pi * turns)


@_primitive
def floor(x: Value) -> Value:
    return np.floor(x)


@_primitive
def root(x: Value) -> Value:
    """The processor's own square root, which is quick and exact. `x` must not be negative."""
    return np.sqrt(x)


@_primitive
def minimum(x: Value, y: Value) -> Value:
    return np.minimum(x, y)


@_primitive
def maximum(x: Value, y: Value) -> Value:
    return np.maximum(x, y)


@_primitive
def where(condition: Value, yes: Value, no: Value) -> Value:
    return np.where(condition, yes, no)


def clip(x: Value, low: Value, high: Value) -> Value:
    return minimum(maximum(x, low), high)


def power(base: Value, exponent: Value) -> Value:
    return exp_of_line(exponent, log(base), 0.0)


def kept_inside(rate: Value, x: Value, low: Value, high: Value) -> Value:
    """`rate`, or zero where it would carry `x` out of [low, high]."""
    return where(((x <= low) & (rate < 0.0)) | ((x >= high) & (rate > 0.0)), 0.0, rate)


def cos(radians: Value) -> Value:
    return cos_turns(radians * (0.5 / np.pi))


def sin(radians: Value) -> Value:
    return cos_turns(radians * (0.5 / np.pi) - 0.25)


def sqrt(x: Value) -> Value:
    return power(x, 0.5)


def tanh(x: Value) -> Value:
    return 1.0 - 2.0 / (exp_of_line(2.0, x, 0.0) + 1.0)
