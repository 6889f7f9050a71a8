"""exp, log and cos on vectors, as range reduction and a Taylor polynomial, good to about 1e-11."""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir

from isc_core.engine.simd.lanes import FUSED, VECTOR, WIDTH, define, llvm_function, vector
from isc_core.model import maths

_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
# Adding this to a double rounds it to a whole number, which then sits in the lowest bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ROUNDER_BITS = 0x4338000000000000

_EXP2_SERIES = [math.log(2) ** n / math.factorial(n) for n in range(10)]
_LOG_SERIES = [2 / (2 * n + 1) for n in range(7)]  # in s², for s = (m − 1) / (m + 1)
_SINE_SERIES = [
    (-1) ** n * (2 * math.pi) ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(8)
]


def _all(number: float) -> Any:
    return VECTOR([float(number)] * WIDTH)


def _all_bits(number: int) -> Any:
    return _BITS([number] * WIDTH)


def _polynomial(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    """Estrin's scheme: its products do not wait on each other as Horner's do."""
    terms = [_all(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        paired = [
            builder.fadd(low, builder.fmul(high, x, flags=FUSED), flags=FUSED)
            for low, high in zip(terms[::2], terms[1::2], strict=False)
        ]
        terms = paired + terms[2 * len(paired) :]
        x = builder.fmul(x, x)
    return terms[0]


def _odd_polynomial(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    return builder.fmul(x, _polynomial(builder, builder.fmul(x, x), coefficients), flags=FUSED)


def _bounded(builder: Any, x: Any, sign: str, bound: float) -> Any:
    return builder.select(builder.fcmp_ordered(sign, x, _all(bound)), _all(bound), x)


def _exp(builder: Any, x: Any) -> Any:
    x = _bounded(builder, _bounded(builder, x, "<", -maths.EXP_LIMIT), ">", maths.EXP_LIMIT)
    doublings = builder.fmul(x, _all(1 / math.log(2)))
    rounded = builder.fadd(doublings, _all(_ROUNDER + _EXPONENT_BIAS))
    fraction = builder.fsub(doublings, builder.fsub(rounded, _all(_ROUNDER + _EXPONENT_BIAS)))
    scale = builder.shl(builder.bitcast(rounded, _BITS), _all_bits(_MANTISSA_BITS))
    series = _polynomial(builder, fraction, _EXP2_SERIES)
    return builder.fmul(series, builder.bitcast(scale, VECTOR), flags=FUSED)


def _log(builder: Any, x: Any) -> Any:
    bits = builder.bitcast(_bounded(builder, x, "<", maths.TINY), _BITS)
    shift = _all_bits(_MANTISSA_BITS)
    exponent = builder.ashr(builder.sub(bits, _all_bits(_SQRT_HALF_BITS)), shift)
    mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), VECTOR)  # √½ to √2
    s = builder.fdiv(builder.fsub(mantissa, _all(1)), builder.fadd(mantissa, _all(1)))
    rounded = builder.bitcast(builder.add(exponent, _all_bits(_ROUNDER_BITS)), VECTOR)
    whole = builder.fmul(builder.fsub(rounded, _all(_ROUNDER)), _all(math.log(2)))
    return builder.fadd(whole, _odd_polynomial(builder, s, _LOG_SERIES), flags=FUSED)


def _cos_turns(builder: Any, turns: Any) -> Any:
    whole = builder.fsub(builder.fadd(turns, _all(_ROUNDER)), _all(_ROUNDER))
    from_peak = llvm_function("fabs")(builder, builder.fsub(turns, whole))
    return _odd_polynomial(builder, builder.fsub(_all(0.25), from_peak), _SINE_SERIES)


define(maths.exp, (vector,), vector, _exp)
define(maths.log, (vector,), vector, _log)
define(maths.cos_turns, (vector,), vector, _cos_turns)
