"""Views of raw memory as vectors, so that compiled code can write `x[i].rho`.

Memory is rows of WIDTH doubles. Nothing here checks bounds: `engine.workspace` sizes every
buffer from the same lists of names that the views use.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from isc_core.engine.simd.lanes import VECTOR, WIDTH, spread, vector

ROW_BYTES = 8 * WIDTH


class _View(types.Type):
    def __init__(self, names: str = "") -> None:
        self.names = names.split()
        super().__init__(f"{type(self).__name__}({names})")


class _Rows(_View):
    """Indexed by row, it gives a vector."""


class _Table(_View):
    """Indexed by toll, it gives a record."""


class _Record(_View):
    """Each attribute is a vector."""


for _view in (_Rows, _Table, _Record):
    register_model(_view)(
        lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR.as_pointer())
    )


def _pointer_cast(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.inttoptr(values[0], context.get_value_type(signature.return_type))


@intrinsic
def rows(typing_context: Any, address: Any) -> Any:
    return _Rows()(address), _pointer_cast


@intrinsic
def doubles(typing_context: Any, address: Any) -> Any:
    """Single numbers: lane `j` of row `i` is at `i * WIDTH + j`."""
    return types.CPointer(types.float64)(address), _pointer_cast


@intrinsic(prefer_literal=True)
def table(typing_context: Any, address: Any, names: Any) -> Any:
    """`names` is a constant string: the record's fields, separated by spaces."""
    if not isinstance(names, types.StringLiteral):
        return None
    return _Table(names.literal_value)(address, names), _pointer_cast


@intrinsic
def call(typing_context: Any, address: Any, arguments: Any) -> Any:
    """Call the compiled function at `address` with a tuple of integers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integers = [builder.extract_value(values[1], i) for i in range(len(arguments))]
        kind = ir.FunctionType(ir.VoidType(), [integer.type for integer in integers])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), integers)
        return context.get_dummy_value()

    return types.void(address, arguments), emit


def _row(builder: Any, pointer: Any, index: Any) -> Any:
    return builder.gep(pointer, [ir.IntType(64)(index) if isinstance(index, int) else index])


@type_callable(operator.getitem)
def _type_getitem(context: Any) -> Any:
    def typer(view: Any, index: Any) -> Any:
        if isinstance(view, _Table):
            return _Record(" ".join(view.names))
        return vector if isinstance(view, _Rows) else None

    return typer


@type_callable(operator.setitem)
def _type_setitem(context: Any) -> Any:
    return lambda view, index, value: types.void if isinstance(view, _Rows) else None


@lower_builtin(operator.getitem, _Table, types.Integer)
def _record_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    fields = ir.IntType(64)(len(signature.args[0].names))
    return _row(builder, values[0], builder.mul(values[1], fields))


@lower_builtin(operator.getitem, _Rows, types.Integer)
def _load_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_row(builder, *values), align=8)


@lower_builtin(operator.setitem, _Rows, types.Integer, types.Any)
def _store_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = spread(context, builder, values[2], signature.args[2])
    builder.store(value, _row(builder, values[0], values[1]), align=8)
    return context.get_dummy_value()


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Record

    def generic_resolve(self, record: _Record, name: str) -> Any:
        return vector if name in record.names else None


@lower_getattr_generic(_Record)
def _load_field(context: Any, builder: Any, record: _Record, pointer: Any, name: str) -> Any:
    return builder.load(_row(builder, pointer, record.names.index(name)), align=8)


@lower_setattr_generic(_Record)
def _store_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    record, kind = signature.args
    value = spread(context, builder, values[1], kind)
    builder.store(value, _row(builder, values[0], record.names.index(name)), align=8)
