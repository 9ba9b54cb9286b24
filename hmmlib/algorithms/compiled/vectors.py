"""Arithmetic on short rows of floats, in the processor's vector registers.

Numba's own vectorising is made for long loops: on a row of 17 it spends most of its time getting ready. These are
written in LLVM's portable vectors instead, which it splits to fit any processor. Each function's docstring says in
NumPy what its `generate` builds. A row is a pointer from `row_at`, and nothing checks its bounds.
Numba's cache does not notice a change here until loops.py changes too.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

LANES = 8  # floats in a vector
WIDEST = 7 * LANES  # floats whose sums fit in registers at once, on AVX2 too

_FLOAT, _ROW = ir.DoubleType(), types.CPointer(types.float64)
_FUSED = ("contract",)  # a multiplication and an addition may become one instruction
_variable = cgutils.alloca_once_value
intrinsic: Any = extending.intrinsic  # its own annotations count the first parameter, which callers do not pass


@intrinsic
def row_at(_: Any, array: Any, i: Any) -> Any:
    """A pointer to where array[i] begins. It does not keep the array alive, so use it while the array is in use."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        parts = context.make_array(array)(context, builder, args[0])
        return cgutils.pointer_add(builder, parts.data, builder.mul(args[1], builder.extract_value(parts.strides, 0)))

    return _ROW(array, types.intp), generate


@intrinsic
def multiply(_: Any, result: Any, a: Any, b: Any, factor: Any, n: Any) -> Any:
    """result[:n] = a[:n] * factor * b[:n], and return its sum."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result, a, b, factor, n = args
        totals = {lanes: _variable(builder, ir.VectorType(_FLOAT, lanes)(None)) for lanes in (LANES, 1)}
        for j, lanes in _along(builder, n):
            scaled = builder.fmul(_load(builder, a, j, lanes), _spread(builder, factor, lanes))
            product = builder.fmul(scaled, _load(builder, b, j, lanes))
            _store(builder, product, result, j)
            builder.store(builder.fadd(builder.load(totals[lanes]), product, flags=_FUSED), totals[lanes])
        terms = [builder.extract_element(builder.load(totals[LANES]), ir.IntType(32)(k)) for k in range(LANES)]
        while len(terms) > 1:
            terms = [builder.fadd(x, y, flags=("nsz",)) for x, y in zip(terms, terms[len(terms) // 2 :])]
        rest = builder.extract_element(builder.load(totals[1]), ir.IntType(32)(0))
        return builder.fadd(terms[0], rest, flags=("nsz",))

    return types.float64(_ROW, _ROW, _ROW, types.float64, types.intp), generate


@intrinsic
def add(_: Any, result: Any, a: Any, n: Any) -> Any:
    """result[:n] += a[:n]"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        result, a, n = args
        for j, lanes in _along(builder, n):
            _store(builder, builder.fadd(_load(builder, result, j, lanes), _load(builder, a, j, lanes)), result, j)

    return types.void(_ROW, _ROW, types.intp), generate


@intrinsic
def combine(_: Any, result: Any, before: Any, weights: Any, step: Any, matrix: Any) -> Any:
    """result = before + the sum over i of weights[i * step] * matrix[i]. The matrix is whole vectors wide."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        result, before, weights, step, _ = args
        parts = context.make_array(matrix)(context, builder, args[-1])
        height, width = cgutils.unpack_tuple(builder, parts.shape)

        def strip(places: list[Any]) -> None:
            """The result's vectors at these places, in one sweep down the matrix."""
            totals = [_variable(builder, _load(builder, before, j, LANES)) for j in places]
            with cgutils.for_range(builder, height) as loop:
                weight = _spread(builder, builder.load(builder.gep(weights, [builder.mul(loop.index, step)])), LANES)
                row = builder.gep(parts.data, [builder.mul(loop.index, width)])
                for j, total in zip(places, totals):
                    term = builder.fmul(weight, _load(builder, row, j, LANES), flags=_FUSED)
                    builder.store(builder.fadd(builder.load(total), term, flags=_FUSED), total)
            for j, total in zip(places, totals):
                _store(builder, builder.load(total), result, j)

        with cgutils.for_range_slice(builder, width.type(0), width, width.type(WIDEST)) as (j, _):
            left = builder.sub(width, j)
            for lanes in range(LANES, WIDEST + 1, LANES):  # a loop for each width, so that its sums stay in registers
                with builder.if_then(builder.icmp_signed(">=" if lanes == WIDEST else "==", left, left.type(lanes))):
                    strip([builder.add(j, j.type(k)) for k in range(0, lanes, LANES)])

    return types.void(_ROW, _ROW, _ROW, types.intp, matrix), generate


@intrinsic
def prefetch(_: Any, row: Any, n: Any) -> Any:
    """Start to bring row[:n] from memory, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        (row, n), number = args, ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        with cgutils.for_range_slice(builder, n.type(0), n, n.type(LANES)) as (j, _):
            address = builder.bitcast(builder.gep(row, [j]), cgutils.voidptr_t)
            builder.call(fetch, [address, number(0), number(3), number(1)])  # for reading, into every cache, as data

    return types.void(_ROW, types.intp), generate


def _along(builder: Any, n: Any) -> Iterator[tuple[Any, int]]:
    """(position, lanes) in each of two loops that cover n floats: by whole vectors, and then one by one."""
    whole = builder.and_(n, n.type(-LANES))
    for first, last, lanes in ((n.type(0), whole, LANES), (whole, n, 1)):
        with cgutils.for_range_slice(builder, first, last, n.type(lanes)) as (j, _):
            yield j, lanes


def _load(builder: Any, row: Any, j: Any, lanes: int) -> Any:
    return builder.load(builder.bitcast(builder.gep(row, [j]), ir.VectorType(_FLOAT, lanes).as_pointer()), align=8)


def _store(builder: Any, vector: Any, row: Any, j: Any) -> None:
    builder.store(vector, builder.bitcast(builder.gep(row, [j]), vector.type.as_pointer()), align=8)


def _spread(builder: Any, value: Any, lanes: int) -> Any:
    first = builder.insert_element(ir.VectorType(_FLOAT, lanes)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes)(None))
