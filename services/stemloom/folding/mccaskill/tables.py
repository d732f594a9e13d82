"""The matrices of McCaskill's algorithm, and the steps that the inside and outside passes share.

Layout. A matrix is a flat array with a row for each i. A row has the columns j from i up to the
span limit, with zeros on both sides so that a vector of BLOCK columns can be read anywhere. In
every row, a column that is a multiple of 8 starts a cache line.

Scaling. ViennaRNA scales every base by one guessed factor. Here base i has its own, scale[i],
chosen so that the partition function of every suffix is exactly 1. An entry for i..j includes the
scales of all its bases. It is then of the order of a probability, and does not overflow.
"""

from typing import NamedTuple

import numpy as np

from stemloom.folding.mccaskill.loops import NO_BASE, SEPARABLE_KINDS, LoopWeights
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Array, Int64Matrix

# Four 512-bit registers: enough independent sums to hide the latency of a multiply-add.
BLOCK = 32
# Zeros before and after each vector over positions.
MARGIN = 56
# An interior loop spans fewer rows than this, so its terms are kept in a ring buffer of rows.
RING_ROWS = 32
_LINE = 8  # doubles in a cache line
# `column & ALIGNED` is the first column of its cache line.
ALIGNED = -_LINE


class PartitionTables(NamedTuple):
    """Partition functions of the subsequences i..j. `inside` and `outside` give the recurrences."""

    span: int  # the largest j - i + 1 of a pair
    length: int
    longest_side: int  # of a bulge or 1 x n loop; other interior loops have at most 2 more in all
    bases: Int64Array  # with MARGIN entries on both sides, as are the next three
    row_start: Int64Array  # where (i, 0) would be in each of the five matrices
    scale: Float64Array
    q5: Float64Array  # Q5(i): all structures of the bases before i
    partners: Int64Matrix  # by letter: the positions that it can pair with, in order
    partners_before: Int64Matrix  # by letter and position: how many of those precede it
    pairing_weights: Float64Array  # w, without margins; empty if all are 1
    hairpin_size: Float64Array  # the weight of a hairpin loop by its size
    qb: Float64Array  # Qb: i pairs with j
    qm: Float64Array  # Qm: part of a multiloop, with at least one branch
    qm2: Float64Array  # Qm2: with at least two branches
    qb_outside: Float64Array
    qm2_outside: Float64Array
    # The rest is scratch space. The next five are rows by j, with margins.
    row_sum: Float64Array  # the sum in progress
    one_branch: Float64Array  # Qone, or its outside value, of the current i
    branches: Float64Array  # Qb x multi_stem of the current base's pairs
    spare_row: Float64Array
    loop_sums: Float64Matrix  # the current row's sum for each separable kind of interior loop
    rings: Float64Matrix  # a ring buffer of rows for each of those kinds, by j - i
    generic_sums: Float64Matrix  # a ring buffer of G (see `interior`), by i + j
    scale_products: Float64Array  # by u, the scales of the u bases next to the current


_MATRICES = 5
_SINGLE_ROWS = 7
_ROWS = _SINGLE_ROWS + SEPARABLE_KINDS
_RINGS = SEPARABLE_KINDS * RING_ROWS


def _sizes(length: int, span: int) -> tuple[int, int, int, int]:
    """Doubles in a matrix, and in a row by j, by j - i and by i + j."""
    cells = (length + 3) * (span + BLOCK + _LINE) - span * (span + 1) // 2 + MARGIN
    # An odd number of cache lines keeps a ring's rows from evicting each other.
    by_j, by_span, by_sum = [
        (n + 2 * MARGIN + 7) // 16 * 16 + 8 for n in (length, span, 2 * length)
    ]
    return cells & ALIGNED, by_j, by_span, by_sum


def table_bytes(length: int, span: int) -> int:
    """Bytes that `allocate` takes."""
    cells, by_j, by_span, by_sum = _sizes(length, span)
    # 16 numbers a base cover the vectors of integers, and the caller's.
    return 8 * (_MATRICES * cells + (_ROWS + 16) * by_j + _RINGS * by_span + RING_ROWS * by_sum)


def allocate(
    codes: Int64Array,
    span: int,
    longest_side: int,
    hairpin_size: Float64Array,
    pairing_weights: Float64Array,
) -> PartitionTables:
    """Zeroed tables, for `index_tables` to complete."""
    length = len(codes)
    cells, by_j, by_span, by_sum = _sizes(length, span)
    # One block: the allocator then keeps it for the next sequence, with no page faults.
    rows_at = _MATRICES * cells
    rings_at = rows_at + _ROWS * by_j
    # A read past the end of a ring's row finds the zeros before the next row, or before these.
    sums_at = rings_at + _RINGS * by_span
    memory = np.zeros(sums_at + RING_ROWS * by_sum + _LINE)
    memory = memory[-memory.ctypes.data // 8 % _LINE :]
    rows = memory[rows_at:rings_at].reshape(_ROWS, by_j)
    integers = np.zeros((2 + 2 * NO_BASE, by_j), np.int64)
    integers[0, MARGIN : MARGIN + length] = codes
    return PartitionTables(
        span=span,
        length=length,
        longest_side=longest_side,
        bases=integers[0],
        row_start=integers[1],
        scale=rows[0],
        q5=rows[1],
        partners=integers[2 : 2 + NO_BASE],
        partners_before=integers[2 + NO_BASE :],
        pairing_weights=pairing_weights,
        hairpin_size=hairpin_size,
        qb=memory[:cells],
        qm=memory[cells : 2 * cells],
        qm2=memory[2 * cells : 3 * cells],
        qb_outside=memory[3 * cells : 4 * cells],
        qm2_outside=memory[4 * cells : rows_at],
        row_sum=rows[2],
        one_branch=rows[3],
        branches=rows[4],
        spare_row=rows[5],
        loop_sums=rows[_SINGLE_ROWS:],
        rings=memory[rings_at:sums_at].reshape(_RINGS, by_span),
        generic_sums=memory[sums_at : sums_at + RING_ROWS * by_sum].reshape(RING_ROWS, by_sum),
        scale_products=rows[6, : MAX_LOOP + 1],
    )


@jit(inline=True)
def index_tables(tables: PartitionTables, weights: LoopWeights) -> None:
    """Mark the ends of the molecule, place the rows, and list each letter's partners."""
    bases, row_start = pointer(tables.bases, MARGIN), pointer(tables.row_start, MARGIN)
    bases[-1] = bases[tables.length] = NO_BASE
    # Rows before the first start at 0, and stay zero. Two rows share the zeros between them.
    end = tables.span
    for i in range(tables.length + 1):
        row_start[i] = (end + BLOCK - i + _LINE - 1) & ALIGNED
        end = row_start[i] + row_stop(tables, i)
    for letter in range(NO_BASE):
        count = 0
        for j in range(tables.length):
            tables.partners[letter, count] = j
            count += weights.pair_type[letter, bases[j]] != 0
            tables.partners_before[letter, j + 1] = count


@jit(inline=True)
def row_stop(tables: PartitionTables, i: int) -> int:
    """One past the last column of row i."""
    return min(i + tables.span, tables.length)


@jit(inline=True)
def first_block(i: int) -> int:
    """The aligned column at or before the first that i can pair with."""
    return (i + MIN_HAIRPIN + 1) & ALIGNED


@jit(inline=True)
def row(tables: PartitionTables, table: Float64Array, i: int) -> Pointer:
    """Row i of a matrix, indexed by j."""
    return pointer(table, pointer(tables.row_start, MARGIN)[i])


@jit(inline=True)
def partners_within(tables: PartitionTables, i: int, start: int, stop: int) -> tuple[Pointer, int]:
    """The bases in [start, stop) that are complementary to i, and their number."""
    at = pointer(tables.bases, MARGIN)[i] * tables.partners.shape[1]
    before = pointer(tables.partners_before, at)
    if start >= stop:
        return before, 0
    return pointer(tables.partners, at + before[start]), before[stop] - before[start]


@jit(inline=True)
def row_partners(tables: PartitionTables, i: int) -> tuple[Pointer, int]:
    """The later bases that i can pair with, and their number."""
    return partners_within(tables, i, i + MIN_HAIRPIN + 1, row_stop(tables, i))


@jit(inline=True)
def pairing_weight(tables: PartitionTables, i: int, j: int) -> float:
    """w[i] w[j]."""
    w = pointer(tables.pairing_weights, 0)
    return float(w[i] * w[j]) if len(tables.pairing_weights) else 1.0
