"""Memory and control flow for code that is being written from `Vector`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from isc_core.engine.simd import elementary  # noqa: F401  (gives Vector its exp, log and cos)
from isc_core.engine.simd.vector import DOUBLE, INTEGER, Mask, Vector, spread


def _index(value: Any) -> Any:
    return INTEGER(value) if isinstance(value, int) else value


class Rows:
    """Memory as rows of vectors, indexed like the NumPy array behind it. Bounds are not checked."""

    def __init__(self, program: "Program", pointer: Any, stride: int = 1) -> None:
        self._program, self._builder, self._pointer = program, program.builder, pointer
        self._stride = stride  # vectors from one row to the next

    def __getitem__(self, row: int) -> Vector:
        return Vector(self._builder, self._builder.load(self._address(row), align=8))

    def __setitem__(self, row: int, value: Vector | float) -> None:
        vector = self._program.vector(value)
        if self._program.is_narrow and isinstance(vector.value, ir.SelectInstr):
            # Or LLVM makes it AVX2's masked store, which is very slow on AMD's processors.
            vector = vector.mapped("arithmetic.fence")
        self._builder.store(vector.value, self._address(row), align=8)

    def polled(self, row: int) -> Vector:
        """The row's first run, read afresh each time: another thread may write it."""
        first = self._builder.bitcast(self._address(row), DOUBLE.as_pointer())
        return self._program.vector(self._builder.load_atomic(first, "monotonic", 8))

    def page(self, index: Any, rows: int) -> "Rows":
        """The rows from `index * rows` on, for an index known only at run time."""
        offset = self._builder.mul(_index(index), INTEGER(rows * self._stride))
        return Rows(self._program, self._builder.gep(self._pointer, [offset]), self._stride)

    def _address(self, row: int) -> Any:
        return self._builder.gep(self._pointer, [INTEGER(row * self._stride)])


class Numbers:
    """Doubles that all the runs share, indexed like `Rows`."""

    def __init__(self, program: "Program", pointer: Any) -> None:
        self._program, self._builder, self._pointer = program, program.builder, pointer

    def __getitem__(self, place: int) -> Vector:
        return self._program.vector(self._load(place))

    def whole(self, place: int) -> Any:
        """One of them as an index or a count."""
        return self._builder.fptosi(self._load(place), INTEGER)

    def page(self, index: Any, size: int) -> "Numbers":
        offset = self._builder.mul(_index(index), INTEGER(size))
        return Numbers(self._program, self._builder.gep(self._pointer, [offset]))

    def _load(self, place: int) -> Any:
        return self._builder.load(self._builder.gep(self._pointer, [INTEGER(place)]))


class Program:
    """The body of one compiled function, over a block of `width` runs.

    A processor that `is_narrow` has too few registers for that, and takes each half in turn.
    """

    def __init__(self, builder: Any, width: int, is_narrow: bool = False) -> None:
        self._parts, self._part = 2 if is_narrow else 1, INTEGER(0)
        self.builder, self.width, self.is_narrow = builder, width // self._parts, is_narrow
        self._vector = ir.VectorType(DOUBLE, self.width)

    @contextmanager
    def each_part(self) -> Iterator[None]:
        """Around the whole body, calls of `rows_at` included."""
        with self.count(0, self._parts) as self._part:
            yield

    @contextmanager
    def if_in_use(self, runs: Any) -> Iterator[None]:
        """Skips a part that has none of the block's first so many `runs`."""
        with self.if_positive(self.minus(runs, self.builder.mul(self._part, INTEGER(self.width)))):
            yield

    def vector(self, value: Any) -> Vector:
        """A vector from a vector, a Python number or an LLVM number."""
        if isinstance(value, ir.Value):
            number = self.builder.sitofp(value, DOUBLE) if value.type == INTEGER else value
            return spread(self.builder, number, self.width)
        return Vector(self.builder, self._vector(None)).vector(value)

    def rows_at(self, address: Any) -> Rows:
        block = self.builder.inttoptr(address, self._vector.as_pointer())
        return Rows(self, self.builder.gep(block, [self._part]), self._parts)

    def numbers_at(self, address: Any) -> Numbers:
        return Numbers(self, self.builder.inttoptr(address, DOUBLE.as_pointer()))

    def plus(self, index: Any, more: Any) -> Any:
        """The sum of two indices, each an LLVM integer or Python's."""
        return self.builder.add(*map(_index, (index, more)))

    def minus(self, index: Any, less: Any) -> Any:
        return self.builder.sub(*map(_index, (index, less)))

    def scratch(self, rows: int) -> Rows:
        with self.builder.goto_entry_block():
            return Rows(self, self.builder.alloca(self._vector, rows))

    def constants(self, numbers: Sequence[float]) -> Callable[[Any], Vector]:
        """A table that can be read at an index known only at run time."""
        array = ir.ArrayType(DOUBLE, len(numbers))([float(number) for number in numbers])
        table = cgutils.global_constant(self.builder, "numbers", array)
        gep = self.builder.gep
        return lambda index: self.vector(self.builder.load(gep(table, [INTEGER(0), index])))

    def whole(self, value: Vector) -> Any:
        """The greatest element, as an index."""
        return self.builder.fptosi(value.largest(), INTEGER)

    def variable(self, start: int) -> tuple[Callable[[], Any], Callable[[int], Any]]:
        """The reader and the writer of an integer that changes at run time."""
        slot = cgutils.alloca_once_value(self.builder, INTEGER(start))
        return lambda: self.builder.load(slot), lambda new: self.builder.store(INTEGER(new), slot)

    @contextmanager
    def if_any(self, chosen: Mask) -> Iterator[None]:
        with self.builder.if_then(chosen.any()):
            yield

    def whether_any(self, chosen: Mask) -> Iterator[int]:
        """Like `cases`: 1 if any run is chosen, and 0 if none is."""
        return self.cases(self.builder.zext(chosen.any(), INTEGER), 2)

    @contextmanager
    def if_positive(self, index: Any) -> Iterator[None]:
        with self.builder.if_then(self.builder.icmp_signed(">", index, INTEGER(0))):
            yield

    @contextmanager
    def count(self, start: Any, stop: Any) -> Iterator[Any]:
        with cgutils.for_range(self.builder, _index(stop), _index(start), INTEGER) as loop:
            yield loop.index

    @contextmanager
    def loop(self) -> Iterator[Callable[[Mask], None]]:
        """Repeats its body. Call what it yields with a mask to leave once no run is chosen."""
        builder = self.builder
        top, after = builder.append_basic_block("top"), builder.append_basic_block("after")

        def go_on_while_any(chosen: Mask) -> None:
            rest = builder.append_basic_block("rest")
            builder.cbranch(chosen.any(), rest, after)
            builder.position_at_end(rest)

        builder.branch(top)
        builder.position_at_end(top)
        yield go_on_while_any
        builder.branch(top)
        builder.position_at_end(after)

    def cases(self, index: Any, count: int) -> Iterator[int]:
        """Gives 0 to `count` − 1; what is written for each runs only if `index` equals it."""
        after = self.builder.append_basic_block("after")
        switch = self.builder.switch(index, after)
        for case in range(count):
            block = self.builder.append_basic_block("case")
            switch.add_case(INTEGER(case), block)
            self.builder.position_at_end(block)
            yield case
            self.builder.branch(after)
        self.builder.position_at_end(after)
