"""Sparse matrices in compressed rows (CSR), with the few operations that profiles need.

SciPy has these, but its import takes longer than a small alignment, and its checks longer than
the operations.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Float32Array, Int32Array, Int32Matrix


class SparseMatrix(NamedTuple):
    """The entries of row r lie from first[r] up to first[r + 1], in any order. None is negative."""

    first: Int32Array
    column: Int32Array
    value: Float32Array

    @classmethod
    def empty(cls, height: int, entries: int) -> "SparseMatrix":
        """Room for a kernel to fill."""
        first = np.zeros(height + 1, np.int32)
        return cls(first, np.empty(entries, np.int32), np.empty(entries, np.float32))

    @classmethod
    def of_entries(
        cls, row: Int32Array, column: Int32Array, value: Float32Array, height: int
    ) -> "SparseMatrix":
        """The matrix with these entries, which may come in any order."""
        matrix = cls.empty(height, len(row))
        _sort_by_row(row, column, value, matrix)
        return matrix

    @property
    def height(self) -> int:
        return len(self.first) - 1

    def row(self) -> Int32Array:
        """The row of each entry."""
        return np.arange(self.height, dtype=np.int32).repeat(self.first[1:] - self.first[:-1])

    def transposed(self, width: int) -> "SparseMatrix":
        return self.of_entries(self.column, self.row(), self.value, width)


def concatenated(matrices: Sequence[SparseMatrix]) -> SparseMatrix:
    """One above the other."""
    firsts, columns, values = zip(*matrices, strict=True)
    offsets = accumulate(map(len, values), initial=0)
    ends = [first[1:] + offset for first, offset in zip(firsts, offsets, strict=False)]
    return SparseMatrix(*map(np.concatenate, ([firsts[0][:1], *ends], columns, values)))


def row_sums(matrix: SparseMatrix, rows: Int32Matrix, width: int) -> SparseMatrix:
    """The matrix whose row r is the sum of the rows `rows[:, r]`, of which -1 is none.

    No row may be named twice.
    """
    sums = SparseMatrix.empty(rows.shape[1], len(matrix.value))
    count = _sum_rows(matrix, rows, np.zeros(width, np.float32), sums)
    return SparseMatrix(sums.first, sums.column[:count].copy(), sums.value[:count].copy())


@jit
def _sort_by_row(
    row: Int32Array, column: Int32Array, value: Float32Array, out: SparseMatrix
) -> None:
    """A counting sort. `out.first` comes as zeros."""
    first, columns, values = pointer(out.first, 0), pointer(out.column, 0), pointer(out.value, 0)
    for r in row:
        first[r] += 1
    for r in range(1, len(out.first)):
        first[r] += first[r - 1]
    for entry in range(len(row) - 1, -1, -1):
        first[row[entry]] = place = first[row[entry]] - 1
        columns[place], values[place] = column[entry], value[entry]


@jit
def _sum_rows(
    matrix: SparseMatrix, rows: Int32Matrix, zeros: Float32Array, out: SparseMatrix
) -> int:
    """Fill `out`, and return its number of entries. Each row is added up in `zeros`."""
    column, value = pointer(matrix.column, 0), pointer(matrix.value, 0)
    total, seen, count = pointer(zeros, 0), pointer(out.column, 0), 0
    for r in range(rows.shape[1]):
        for source in rows[:, r]:
            if source >= 0:
                for entry in range(matrix.first[source], matrix.first[source + 1]):
                    seen[count] = c = column[entry]
                    count += total[c] == 0  # keeps a new column, without a branch
                    total[c] += value[entry]
        for entry in range(out.first[r], count):
            out.value[entry], total[seen[entry]] = total[seen[entry]], 0
        out.first[r + 1] = count
    return count
