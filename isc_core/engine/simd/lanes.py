"""The vector and mask types, and their operators."""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from isc_core.model import maths

WIDTH = 16  # two AVX-512 registers or four AVX2 ones: enough to hide the latency of exp

VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_MASK = ir.VectorType(ir.IntType(1), WIDTH)
# Fused multiply-add only. Full fast-math assumes no NaN, which would hide a divergence.
FUSED = ("contract",)


class _Vector(types.Type):
    def can_convert_from(self, typing_context: Any, other: Any) -> Any:
        return Conversion.unsafe if isinstance(other, types.Number) else None


class _Mask(types.Type):
    pass


vector, mask = _Vector("lanes"), _Mask("lane_mask")
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))
register_model(_Mask)(lambda manager, kind: models.PrimitiveModel(manager, kind, _MASK))


def spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A number copied to every lane; anything else as it is."""
    if not isinstance(kind, types.Number):
        return value
    index = ir.IntType(32)
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(VECTOR(ir.Undefined), number, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, WIDTH)(None))


@lower_cast(types.Number, _Vector)
def _number_to_vector(context: Any, builder: Any, kind: Any, wanted: Any, value: Any) -> Any:
    return spread(context, builder, value, kind)


def define(function: Any, operands: tuple[Any, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Give `function` a meaning on vectors and masks. A number may stand in for a vector."""

    def result_type(*given: Any) -> Any:
        fits = all(
            kind == wanted or (wanted == vector and isinstance(kind, types.Number))
            for kind, wanted in zip(given, operands, strict=True)
        )
        return result if fits and (vector in given or mask in given) else None

    typers: list[Callable[..., Any]] = [  # Numba reads the arity off the typer's signature
        lambda x: result_type(x),
        lambda x, y: result_type(x, y),
        lambda x, y, z: result_type(x, y, z),
    ]
    type_callable(function)(lambda context: typers[len(operands) - 1])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(spread(context, builder, *pair) for pair in pairs))

    choices = [(kind, types.Number) if kind == vector else (kind,) for kind in operands]
    for kinds in product(*choices):
        if vector in kinds or mask in kinds:
            lower_builtin(function, *kinds)(lower)


def llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        signature = ir.FunctionType(VECTOR, [VECTOR])
        full_name = f"llvm.{name}.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), [x])

    return emit


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, x, y: getattr(builder, name)(x, y, flags=FUSED)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, x, y: builder.fcmp_ordered(sign, x, y)


def _extreme(sign: str) -> Callable[..., Any]:
    """Like NumPy's, it passes a NaN in the first operand on."""
    return lambda builder, x, y: builder.select(builder.fcmp_ordered(sign, y, x), y, x)


def _lane_bits(builder: Any, chosen: Any) -> Any:
    return builder.zext(builder.bitcast(chosen, ir.IntType(WIDTH)), ir.IntType(64))


def lane_bits(chosen: Any) -> int:
    """The mask as an integer with a bit per lane, so zero if no lane is chosen."""
    raise NotImplementedError("compiled code only")


_PAIR = (vector, vector)
for _name, _plain, _in_place in (
    ("fadd", operator.add, operator.iadd),
    ("fsub", operator.sub, operator.isub),
    ("fmul", operator.mul, operator.imul),
    ("fdiv", operator.truediv, operator.itruediv),
):
    define(_plain, _PAIR, vector, _arithmetic(_name))
    define(_in_place, _PAIR, vector, _arithmetic(_name))
for _sign, _plain in (
    ("<", operator.lt), ("<=", operator.le), (">", operator.gt), (">=", operator.ge),
    ("==", operator.eq),
):
    define(_plain, _PAIR, mask, _comparison(_sign))
define(operator.neg, (vector,), vector, lambda builder, x: builder.fneg(x))
define(abs, (vector,), vector, llvm_function("fabs"))
define(maths.floor, (vector,), vector, llvm_function("floor"))
define(maths.minimum, _PAIR, vector, _extreme("<"))
define(maths.maximum, _PAIR, vector, _extreme(">"))
define(maths.where, (mask, *_PAIR), vector, lambda builder, *operands: builder.select(*operands))
define(operator.and_, (mask, mask), mask, lambda builder, x, y: builder.and_(x, y))
define(operator.or_, (mask, mask), mask, lambda builder, x, y: builder.or_(x, y))
define(operator.invert, (mask,), mask, lambda builder, x: builder.not_(x))
define(lane_bits, (mask,), types.int64, _lane_bits)
