"""The operations that the fitted networks are made of.

A matrix has a row for each base, base pair or cell, in single precision. The networks are written
once, against `Layers`; tests/fitting runs them with a subclass that also gives gradients. The
products are our own, since BLAS starts threads, and its sums depend on how many.
"""

from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, load, multiply_add, pointer, store
from stemloom.rna.arrays import Float32Array, Float32Matrix, Int32Array

# A layer has a multiple of NARROW outputs, and is fastest with a multiple of WIDE.
NARROW, WIDE = 8, 32
# An index that stands for a row of zeros.
NO_ROW = -1

_IN_ORDER = np.empty(0, np.int32)
_ZEROS = np.zeros(1024, np.float32)
# Keeps the slope of a square root finite.
_ROOT_OFFSET = np.float32(1e-4)


class Rows(NamedTuple):
    """`matrix[index]`, without the copy."""

    matrix: Float32Matrix
    index: Int32Array  # type: ignore[assignment]


class Layers:
    """Runs a network forwards."""

    def linear(self, weights: Float32Matrix, *inputs: Float32Matrix | Rows) -> Float32Matrix:
        """The inputs side by side, times `weights`."""
        first = inputs[0]
        count = len(first.index if isinstance(first, Rows) else first)
        total, start = np.empty((count, weights.shape[1]), np.float32), 0
        for each in inputs:
            matrix, index = each if isinstance(each, Rows) else (each, _IN_ORDER)
            start = _add_product(matrix, index, weights, start, _ZEROS, total)
        return total

    def plus(self, total: Float32Matrix, *terms: Rows) -> Float32Matrix:
        """`total` plus the terms. It may be overwritten."""
        for term in terms:
            _add_rows(term, total)
        return total

    def relu(self, values: Float32Matrix) -> Float32Matrix:
        """max(values, 0). They may be overwritten."""
        _rectify(values.reshape(-1))
        return values

    def take(self, matrix: Float32Matrix, index: Int32Array) -> Float32Matrix:
        """`matrix[index]`."""
        return self.plus(np.zeros((len(index), matrix.shape[1]), np.float32), Rows(matrix, index))

    def sum_by(self, matrix: Float32Matrix, index: Int32Array, count: int) -> Float32Matrix:
        """Row r is the sum of the rows whose index is r."""
        sums = np.zeros((count, matrix.shape[1]), np.float32)
        _add_by_index(matrix, index, sums)
        return sums

    def join(self, *matrices: Float32Matrix) -> Float32Matrix:
        """The matrices side by side."""
        return np.concatenate(matrices, axis=1)

    def columns(self, matrix: Float32Matrix, start: int, stop: int) -> Float32Matrix:
        return np.ascontiguousarray(matrix[:, start:stop])

    def products(self, a: Float32Matrix, b: Float32Matrix) -> Float32Matrix:
        """One column: the dot product of each row of a with each row of b."""
        transposed = np.zeros((b.shape[1], -(-len(b) // WIDE) * WIDE), np.float32)
        transposed[:, : len(b)] = b.T
        return np.ascontiguousarray(self.linear(transposed, a)[:, : len(b)]).reshape(-1, 1)

    def root(self, values: Float32Matrix) -> Float32Matrix:
        return np.asarray(np.sqrt(values + _ROOT_OFFSET))

    def sigmoid(self, values: Float32Matrix) -> Float32Matrix:
        half = np.float32(0.5)
        return np.asarray(np.tanh(values * half) * half + half)

    def constant(self, values: Float32Matrix) -> Float32Matrix:
        """The plain values: the fit takes no gradient through what is made from them."""
        return values


def shifted(count: int, step: int) -> Int32Array:
    """The index of the row `step` further on, or NO_ROW.

    >>> shifted(3, 1).tolist(), shifted(3, -1).tolist()
    ([1, 2, -1], [-1, 0, 1])
    """
    index = np.arange(step, count + step, dtype=np.int32)
    index[slice(-step) if step < 0 else slice(max(count - step, 0), None)] = NO_ROW
    return index


@jit(inline=True)
def _row(rows: Rows, zeros: Float32Array, number: int) -> Pointer:
    index = rows.index[number] if len(rows.index) else number
    return (
        pointer(zeros, 0) if index == NO_ROW else pointer(rows.matrix, index * rows.matrix.shape[1])
    )


@jit(inline=True)
def _add_block(
    rows: Rows,
    weights: Pointer,
    is_first: bool,
    zeros: Float32Array,
    total: Float32Matrix,
    column: int,
    lanes: int,
) -> None:
    """A constant number of columns of the product, four rows at a time."""
    count, stride = total.shape
    out = pointer(total, column)
    for r0 in range(0, count, 4):
        r1, r2, r3 = min(r0 + 1, count - 1), min(r0 + 2, count - 1), min(r0 + 3, count - 1)
        x0, x1 = _row(rows, zeros, r0), _row(rows, zeros, r1)
        x2, x3 = _row(rows, zeros, r2), _row(rows, zeros, r3)
        sum0 = sum1 = sum2 = sum3 = load(pointer(zeros, 0), 0, lanes)
        if not is_first:
            sum0, sum1 = load(out, r0 * stride, lanes), load(out, r1 * stride, lanes)
            sum2, sum3 = load(out, r2 * stride, lanes), load(out, r3 * stride, lanes)
        for term in range(rows.matrix.shape[1]):
            weight = load(pointer(weights, column), term * stride, lanes)
            sum0, sum1 = multiply_add(weight, x0[term], sum0), multiply_add(weight, x1[term], sum1)
            sum2, sum3 = multiply_add(weight, x2[term], sum2), multiply_add(weight, x3[term], sum3)
        store(out, r0 * stride, sum0)
        store(out, r1 * stride, sum1)
        store(out, r2 * stride, sum2)
        store(out, r3 * stride, sum3)


@jit
def _add_product(
    matrix: Float32Matrix,
    index: Int32Array,
    weights: Float32Matrix,
    start: int,
    zeros: Float32Array,
    total: Float32Matrix,
) -> int:
    """Use the weights from row `start`, and return the next row. At 0, `total` is overwritten."""
    rows, own = Rows(matrix, index), pointer(weights, start * weights.shape[1])
    wide = total.shape[1] // WIDE * WIDE
    for column in range(0, wide, WIDE):
        _add_block(rows, own, start == 0, zeros, total, column, WIDE)
    for column in range(wide, total.shape[1], NARROW):
        _add_block(rows, own, start == 0, zeros, total, column, NARROW)
    return start + int(matrix.shape[1])


@jit
def _rectify(values: Float32Array) -> None:
    for number in range(len(values)):
        values[number] = values[number] if values[number] > 0 else np.float32(0)


@jit(inline=True)
def _add_row(source: Float32Matrix, row: int, target: Float32Matrix, target_row: int) -> None:
    width = source.shape[1]
    term, total = pointer(source, row * width), pointer(target, target_row * width)
    whole = width // NARROW * NARROW
    for column in range(0, whole, NARROW):
        store(total, column, load(total, column, NARROW) + load(term, column, NARROW))
    for column in range(whole, width):
        total[column] += term[column]


@jit
def _add_rows(rows: Rows, total: Float32Matrix) -> None:
    for row in range(len(total)):
        if rows.index[row] != NO_ROW:
            _add_row(rows.matrix, rows.index[row], total, row)


@jit
def _add_by_index(matrix: Float32Matrix, index: Int32Array, sums: Float32Matrix) -> None:
    for row in range(len(matrix)):
        if index[row] != NO_ROW:
            _add_row(matrix, row, sums, index[row])
