"""Stand-ins for the kernel's values. They note each operation, and refuse what it cannot do."""

from collections.abc import Callable
from numbers import Real
from typing import Any, ClassVar, NoReturn

import numpy as np

from isc_core.errors import quoted
from isc_core.plugins.mistakes import MistakeError

Tape = list[tuple[Any, ...]]

_FUNCTIONS = "sin, cos, exp, log, sqrt, power, tanh, floor, minimum, maximum, clip or where"
# NumPy hands these over when one of its own numbers stands to the left of a value.
_REFLECTED = {
    "add": "__radd__",
    "subtract": "__rsub__",
    "multiply": "__rmul__",
    "divide": "__rtruediv__",
    "power": "__rpow__",
    "less": "__gt__",
    "less_equal": "__ge__",
    "greater": "__lt__",
    "greater_equal": "__le__",
}


def _refusal(code: str, remedy: str) -> Callable[..., NoReturn]:
    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise MistakeError(code, remedy)

    return refuse


_branch = _refusal(
    "plugin.branch",
    "An equation cannot branch on a value, because it runs on many values at once. Write "
    "where(condition, a, b) for `if`, minimum and maximum for `min` and `max`, and & and | for "
    "`and` and `or`. The functions are in isc_core.plugins.",
)
_equality = _refusal(
    "plugin.equality", "An equation cannot test values with == or !=. Use <, <=, > or >=."
)
_plain_number = _refusal(
    "plugin.math",
    "The `math` module, float(), int() and round() cannot take a value of an equation. "
    f"Import {_FUNCTIONS} from isc_core.plugins instead.",
)
_numpy = _refusal(
    "plugin.numpy",
    f"NumPy cannot take a value of an equation. Import {_FUNCTIONS} from isc_core.plugins instead.",
)
_remainder = _refusal(
    "plugin.remainder", "An equation has no % or //. Use floor(a / b) from isc_core.plugins."
)
_condition_as_number = _refusal(
    "plugin.condition", "A comparison is not a number. Write where(condition, 1.0, 0.0)."
)


class _Noted:
    primitives: ClassVar[dict[str, Callable[..., Any]]] = {}  # see isc_core.model.maths

    def __init__(self, tape: Tape, *operation: Any) -> None:
        self.tape = tape
        self.step = len(tape)
        tape.append(operation)

    def __array_ufunc__(self, function: Any, method: str, *operands: Any, **_: Any) -> Any:
        if function.__name__ not in _REFLECTED or np.ndim(_unless_noted(operands[0])) != 0:
            _numpy()
        return getattr(self, _REFLECTED[function.__name__])(float(operands[0]))

    __bool__ = _branch
    __eq__ = __ne__ = _equality
    __float__ = __int__ = __index__ = __round__ = __trunc__ = _plain_number
    __array__ = __array_function__ = _numpy
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = _remainder


def _unless_noted(operand: Any) -> Any:
    if isinstance(operand, _Noted):
        _numpy()
    return operand


def number(value: Any) -> int | str:
    """How the tape refers to a value: by the step that made it, or by a constant's digits."""
    if isinstance(value, Symbol):
        return value.step
    if isinstance(value, Condition):
        _condition_as_number()
    if isinstance(value, Real) or (isinstance(value, np.ndarray) and value.ndim == 0):
        return float(value).hex()
    remedy = f"An equation works with single numbers, and {quoted(value)} is not one."
    raise MistakeError("plugin.not_a_number", remedy)


def _truth(value: Any) -> int | str:
    if isinstance(value, Condition):
        return value.step
    if isinstance(value, bool | np.bool_):
        return str(value)
    remedy = "A condition must be a comparison, in brackets beside & or |, as in (a > 0) & (b < 1)."
    raise MistakeError("plugin.not_a_condition", remedy)


def _logic(name: str) -> Callable[..., "Condition"]:
    return lambda *operands: Condition(operands[0].tape, name, *map(_truth, operands))


def _comparison(name: str) -> Callable[..., "Condition"]:
    return lambda *operands: Condition(operands[0].tape, name, *map(number, operands))


def _tape_of(operands: tuple[Any, ...]) -> Tape:
    return next(each.tape for each in operands if isinstance(each, _Noted))


def _operation(name: str) -> Callable[..., "Symbol"]:
    return lambda *operands: Symbol(_tape_of(operands), name, *map(number, operands))


class Condition(_Noted):
    __and__ = __rand__ = _logic("and")
    __or__ = __ror__ = _logic("or")
    __invert__ = _logic("not")
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _condition_as_number
    __truediv__ = __rtruediv__ = __neg__ = _condition_as_number


class Symbol(_Noted):
    __add__ = __radd__ = _operation("add")
    __mul__ = __rmul__ = _operation("multiply")
    __sub__ = _operation("subtract")
    __rsub__ = _operation("subtract from")
    __truediv__ = _operation("divide")
    __rtruediv__ = _operation("divide into")
    __pow__ = _operation("raise")
    __rpow__ = _operation("exponent of")
    __neg__ = _operation("negate")
    __pos__ = _operation("keep")
    __abs__ = _operation("abs")
    __lt__ = _comparison("<")
    __le__ = _comparison("<=")
    __gt__ = _comparison(">")
    __ge__ = _comparison(">=")
    equals = _comparison("==")
    __and__ = __rand__ = __or__ = __ror__ = _logic("refused, as a number is no condition")


def _where(condition: Any, yes: Any, no: Any) -> Symbol:
    tape = _tape_of((condition, yes, no))
    return Symbol(tape, "where", _truth(condition), number(yes), number(no))


_Noted.primitives["where"] = _where
for _name in ("exp", "exp_of_line", "log", "cos_turns", "floor", "minimum", "maximum"):
    _Noted.primitives[_name] = _operation(_name)
