"""A vector of doubles and a mask, whose operators write LLVM instructions."""

from collections.abc import Callable
from typing import Any, ClassVar

from llvmlite import ir
from numba.core.cgutils import get_or_insert_function

from isc_core.model.maths import power

DOUBLE, INTEGER = ir.DoubleType(), ir.IntType(64)
_BIT = ir.IntType(1)
# Fused multiply-add only. Full fast-math assumes no NaN, which would hide a divergence.
_FUSED = ("contract",)


class _Traced:
    primitives: ClassVar[dict[str, Callable[..., Any]]] = {}  # see isc_core.model.maths
    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to this class

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value
        self.width: int = value.type.count

    def __bool__(self) -> bool:
        raise TypeError("An equation cannot branch on a value; use maths.where.")

    def vector(self, other: "Vector | float") -> "Vector":
        """`other` as a vector as wide as this one."""
        if isinstance(other, Vector):
            return other
        return Vector(self.builder, ir.VectorType(DOUBLE, self.width)([float(other)] * self.width))

    def intrinsic(self, name: str, result: Any, flags: tuple[str, ...] = ()) -> Any:
        signature = ir.FunctionType(result, [self.value.type])
        function = get_or_insert_function(self.builder.module, signature, f"llvm.{name}")
        return self.builder.call(function, [self.value], fastmath=flags)


class Mask(_Traced):
    """`value` is a bit for each run, or a whole word of ones or zeros."""

    # The other side is a plain bool where an equation compares a constant.
    def __and__(self, other: "Mask | bool") -> "Mask":
        return Mask(self.builder, self.builder.and_(self._kept(self), self._kept(other)))

    def __or__(self, other: "Mask | bool") -> "Mask":
        return Mask(self.builder, self.builder.or_(self._kept(self), self._kept(other)))

    __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> "Mask":
        return Mask(self.builder, self.builder.not_(self._kept(self)))

    def _kept(self, mask: "Mask | bool") -> Any:
        """With no mask registers, LLVM packs and unpacks bits at every use, but not words."""
        builder, words = self.builder, ir.VectorType(INTEGER, self.width)
        value = (
            mask.value
            if isinstance(mask, Mask)
            else ir.VectorType(_BIT, self.width)([mask] * self.width)
        )
        if self.width > 8 or value.type == words:
            return value
        doubles = builder.bitcast(builder.sext(value, words), ir.VectorType(DOUBLE, self.width))
        return builder.bitcast(Vector(builder, doubles).mapped("arithmetic.fence").value, words)

    @property
    def bits(self) -> Any:
        if self.value.type.element == _BIT:
            return self.value
        return self.builder.icmp_signed("<", self.value, self.value.type(None))

    def any(self) -> Any:
        """An LLVM condition: is any run chosen?"""
        return Mask(self.builder, self.bits).intrinsic(f"vector.reduce.or.v{self.width}i1", _BIT)


def _arithmetic(instruction: str, reflected: bool = False) -> Callable[..., "Vector"]:
    def operator(self: "Vector", other: "Vector | float") -> "Vector":
        operands = (self.value, self.vector(other).value)[:: -1 if reflected else 1]
        return Vector(self.builder, getattr(self.builder, instruction)(*operands, flags=_FUSED))

    return operator


def _comparison(sign: str) -> Callable[..., Mask]:
    def operator(self: "Vector", other: "Vector | float") -> Mask:
        compared = self.builder.fcmp_ordered(sign, self.value, self.vector(other).value)
        return Mask(self.builder, compared)

    return operator


class Vector(_Traced):
    _add, _multiply = _arithmetic("fadd"), _arithmetic("fmul")
    __sub__, __rsub__ = _arithmetic("fsub"), _arithmetic("fsub", reflected=True)
    __truediv__, __rtruediv__ = _arithmetic("fdiv"), _arithmetic("fdiv", reflected=True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    equals = _comparison("==")

    # LLVM may not drop x + 0 or x × 0, for the sake of −0 and NaN. A term that is off should go.
    def __add__(self, other: Any) -> Any:
        return self if other == 0 else self._add(other)

    def __mul__(self, other: Any) -> Any:
        return 0.0 if other == 0 else self._multiply(other)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: "Vector | float") -> Any:
        """A whole exponent is multiplied out, so that the base may be negative."""
        if isinstance(exponent, Vector) or not float(exponent).is_integer():
            return power(self, exponent)
        if exponent < 0:
            return 1.0 / self**-exponent
        if exponent <= 1:
            return self if exponent else 1.0
        root = self ** (exponent // 2)
        return root * root * self if exponent % 2 else root * root

    def __rpow__(self, base: float) -> Any:
        return power(base, self)

    def __pos__(self) -> "Vector":
        return self

    def __neg__(self) -> "Vector":
        return Vector(self.builder, self.builder.fneg(self.value))

    def __abs__(self) -> "Vector":
        return self.mapped("fabs")

    def mapped(self, name: str) -> "Vector":
        return Vector(self.builder, self.intrinsic(f"{name}.v{self.width}f64", self.value.type))

    def largest(self) -> Any:
        """An LLVM double: the greatest element. None may be NaN."""
        return self.intrinsic(f"vector.reduce.fmax.v{self.width}f64", DOUBLE, ("nnan",))


def spread(builder: Any, number: Any, width: int) -> Vector:
    """An LLVM double copied to every run."""
    index = ir.IntType(32)
    first = builder.insert_element(ir.VectorType(DOUBLE, width)(ir.Undefined), number, index(0))
    return Vector(builder, builder.shuffle_vector(first, first, ir.VectorType(index, width)(None)))


def _where(condition: Mask | bool, yes: Vector | float, no: Vector | float) -> Any:
    if not isinstance(condition, Mask):  # an equation has compared two constants
        return yes if condition else no
    choices = condition.vector(yes).value, condition.vector(no).value
    return Vector(condition.builder, condition.builder.select(condition.bits, *choices))


_Traced.primitives.update(
    where=_where,
    minimum=lambda x, y: _where(y < x, y, x),  # like NumPy's, these pass on a NaN in x
    maximum=lambda x, y: _where(y > x, y, x),
    floor=lambda x: x.mapped("floor"),
    root=lambda x: x.mapped("sqrt"),
)
