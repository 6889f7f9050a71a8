"""exp, log and cos on vectors: a range reduction, then a polynomial good to about 1e-10."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.polynomial import Chebyshev, Polynomial

from isc_core.engine.simd.vector import DOUBLE, INTEGER, Vector
from isc_core.model import maths

_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
# Adding this to a double rounds it to a whole number, which then sits in the lowest bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
_LOG2_E = 1 / math.log(2)
_MEAN_CHORD_GAP = 1.5 - _LOG2_E  # between log₂ m and m − 1, for m from 1 to 2
_LARGEST_S = 3 - 2 * math.sqrt(2)  # s = (m − 1) / (m + 1) for a mantissa m from √½ to √2


def _fitted(function: Callable[[Any], Any], degree: int, low: float, high: float) -> list[float]:
    series = Chebyshev.interpolate(function, degree, domain=[low, high])
    return [float(each) for each in np.real(series.convert(kind=Polynomial).coef)]


_EXP2 = _fitted(np.exp2, 7, -0.5, 0.5)
_ROUGH_EXP2 = _fitted(np.exp2, 2, -0.5, 0.5)
_LOG_OVER_S = _fitted(lambda s2: 2 * np.arctanh(np.sqrt(s2)) / np.sqrt(s2), 4, 0, _LARGEST_S**2)
_SINE_OVER_TURNS = _fitted(lambda x2: 2 * np.pi * np.sinc(2 * np.sqrt(x2)), 5, 0, 0.25**2)


def _polynomial(x: Vector, coefficients: list[float]) -> Vector:
    """Estrin's scheme: its products do not wait on each other as Horner's do."""
    terms: list[Any] = coefficients
    while len(terms) > 1:
        paired = [x * high + low for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = paired + terms[2 * len(paired) :], x * x
    return x.vector(terms[0])


def _bits(x: Vector) -> Any:
    return x.builder.bitcast(x.value, ir.VectorType(INTEGER, x.width))


def _from_bits(like: Vector, bits: Any) -> Vector:
    return Vector(like.builder, like.builder.bitcast(bits, ir.VectorType(DOUBLE, like.width)))


def _shift(like: Vector, bits: int = _MANTISSA_BITS) -> Any:
    return ir.VectorType(INTEGER, like.width)([bits] * like.width)


def _nearest_whole(x: Vector) -> Vector:
    return x.mapped("roundeven")


def _exp2(doublings: Vector, coefficients: list[float]) -> Vector:
    whole = _nearest_whole(doublings)
    exponent = _bits(whole + (_ROUNDER + _EXPONENT_BIAS))
    scale = _from_bits(whole, whole.builder.shl(exponent, _shift(whole)))
    return _polynomial(doublings - whole, coefficients) * scale


def _exp_of_line(slope: Any, x: Any, offset: Any) -> Vector:
    doublings, limit = x * (slope * _LOG2_E) + offset * _LOG2_E, maths.EXP_LIMIT * _LOG2_E
    return _exp2(maths.clip(doublings, -limit, limit), _EXP2)


def rough_exp2(x: Vector) -> Vector:
    """Good to 0.3%, for |x| under 1,000."""
    return _exp2(x, _ROUGH_EXP2)


def rough_log2(x: Vector) -> Vector:
    """Good to 0.06, for x ≥ 0: a double's bits, read as an integer, rise almost as its log does."""
    kept = 32  # bits of the mantissa, so that they and the exponent fit in the rounder's
    top = x.builder.lshr(_bits(x), _shift(x, _MANTISSA_BITS - kept))
    as_integer = _from_bits(x, x.builder.add(top, _bits(x.vector(_ROUNDER)))) - _ROUNDER
    return as_integer * 2.0**-kept - (_EXPONENT_BIAS - _MEAN_CHORD_GAP)


def _log(x: Vector) -> Vector:
    builder, shift, bits = x.builder, _shift(x), _bits(maths.maximum(x, maths.TINY))
    exponent = builder.ashr(builder.sub(bits, _bits(x.vector(math.sqrt(0.5)))), shift)
    mantissa = _from_bits(x, builder.sub(bits, builder.shl(exponent, shift)))
    doublings = _from_bits(x, builder.add(exponent, _bits(x.vector(_ROUNDER)))) - _ROUNDER
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return doublings * math.log(2) + s * _polynomial(s * s, _LOG_OVER_S)


def _cos_turns(turns: Vector) -> Vector:
    to_zero_crossing = 0.25 - abs(turns - _nearest_whole(turns))
    return to_zero_crossing * _polynomial(to_zero_crossing * to_zero_crossing, _SINE_OVER_TURNS)


Vector.primitives.update(
    exp=lambda x: _exp_of_line(1.0, x, 0.0),
    exp_of_line=_exp_of_line,
    log=_log,
    cos_turns=_cos_turns,
)
