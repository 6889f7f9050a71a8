"""The arithmetic an equation may use. The engine gives each function a SIMD twin."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

# A float, a NumPy array or the kernel's SIMD vector: an equation must work on all three.
Value: TypeAlias = Any
# Named values read and written as attributes, and a sequence of them with one per toll.
Record: TypeAlias = Any
Table: TypeAlias = Any

EXP_LIMIT = 700.0  # exp overflows a double just above this
TINY = 1e-300

Function = TypeVar("Function", bound=Callable[..., Any])


def equation(function: Function) -> Function:
    """Leave `function` as plain Python, and let the kernel inline it too."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True)(function))


def exp(x: Value) -> Value:
    return np.exp(np.minimum(np.maximum(x, -EXP_LIMIT), EXP_LIMIT))


def log(x: Value) -> Value:
    """The natural logarithm, finite at zero so that 0 to a power comes out as 0."""
    return np.log(np.maximum(x, TINY))


def cos_turns(turns: Value) -> Value:
    return np.cos(2 * np.pi * turns)


def floor(x: Value) -> Value:
    return np.floor(x)


def minimum(x: Value, y: Value) -> Value:
    return np.minimum(x, y)


def maximum(x: Value, y: Value) -> Value:
    return np.maximum(x, y)


def where(condition: Value, yes: Value, no: Value) -> Value:
    return np.where(condition, yes, no)


@equation
def clip(x: Value, low: Value, high: Value) -> Value:
    return minimum(maximum(x, low), high)


@equation
def power(base: Value, exponent: Value) -> Value:
    return exp(exponent * log(base))


@equation
def kept_inside(rate: Value, x: Value, low: Value, high: Value) -> Value:
    """`rate`, or zero where it would carry `x` out of [low, high]."""
    return where(((x <= low) & (rate < 0.0)) | ((x >= high) & (rate > 0.0)), 0.0, rate)
