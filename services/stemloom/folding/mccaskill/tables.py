"""The matrices of McCaskill's algorithm, and the steps that the inside and outside passes share.

Layout. A matrix is a flat array with a row for each i. A row has the columns j from i up to the
span limit, with zeros on both sides so that a vector of BLOCK columns can be read anywhere.

Scaling. ViennaRNA scales every base by one guessed factor. Here base i has its own, scale[i],
chosen so that the partition function of every suffix is exactly 1. An entry for i..j includes the
scales of all its bases. It is then of the order of a probability, and does not overflow.
"""

from typing import NamedTuple

import numpy as np

from stemloom.folding.mccaskill.loops import SEPARABLE_KINDS, LoopWeights, pair_type
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, filled, load, multiply_add, pointer, store
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Array

# Four 512-bit registers: enough independent sums to hide the latency of a multiply-add.
BLOCK = 32
# Zeros before and after each vector over positions.
MARGIN = 2 * BLOCK + 8
# An interior loop spans fewer rows than this, so its terms are kept in a ring buffer of rows.
RING_ROWS = 32


class PartitionTables(NamedTuple):
    """Partition functions of the subsequences i..j. `inside` and `outside` give the recurrences."""

    span: int  # the largest j - i + 1 of a pair
    bases: Int64Array  # with MARGIN entries on both sides, as are the next two
    scale: Float64Array
    q5: Float64Array  # Q5(i): all structures of the bases before i
    pairing_weights: Float64Array  # w, without margins; empty if all are 1
    row_start: Int64Array  # where (i, 0) would be in each of the five matrices
    qb: Float64Array  # Qb: i pairs with j
    qm: Float64Array  # Qm: part of a multiloop, with at least one branch
    qm2: Float64Array  # Qm2: with at least two branches
    qb_outside: Float64Array
    qm2_outside: Float64Array
    hairpin_size: Float64Array  # the weight of a hairpin loop by its size
    special_hairpin: Float64Matrix  # by i and size: that of a tri-, tetra- or hexaloop, else 0
    # The rest is scratch space. The next three are rows by j, with margins.
    row_sum: Float64Array  # the sum in progress
    one_branch: Float64Array  # Qone, or its outside value, of the current i
    spare_row: Float64Array
    rings: Float64Matrix  # a ring buffer of rows for each separable kind of interior loop
    partners: Int64Array  # the bases that the current base can pair with
    branch_weights: Float64Array  # Qb x multi_stem for each of those pairs
    scale_products: Float64Array  # by u, the scales of the u bases next to the current


_MATRICES = 5


def table_bytes(length: int, span: int) -> int:
    """Bytes that `allocate` takes."""
    cells = length * (span + BLOCK) - span * span // 2
    # Beside the matrices and the rings, 19 numbers a base cover all other vectors.
    return 8 * (_MATRICES * cells + (SEPARABLE_KINDS * RING_ROWS + 19) * (length + 2 * MARGIN))


def allocate(
    bases: Int64Array,
    span: int,
    hairpin_size: Float64Array,
    special_hairpin: Float64Matrix,
    pairing_weights: Float64Array,
) -> PartitionTables:
    """Zeroed tables. `bases` has its margins."""
    length = len(bases) - 2 * MARGIN
    starts = np.arange(length + 2)
    # Rows share their margins: the zeros after one are the zeros before the next.
    widths = np.clip(length - starts, 0, span) + BLOCK
    ends = np.cumsum(widths)
    # An odd number of cache lines keeps the ring's rows from evicting each other.
    stride = (len(bases) // 16 + 1) * 16 + 8
    qb, qm, qm2, qb_outside, qm2_outside = np.zeros((_MATRICES, ends[-1] + BLOCK))
    scratch = np.zeros((3 + SEPARABLE_KINDS * RING_ROWS, stride))
    (row_sum, one_branch, spare_row), rings = scratch[:3], scratch[3:]
    return PartitionTables(
        span=span,
        bases=bases,
        scale=np.zeros(len(bases)),
        q5=np.zeros(len(bases)),
        pairing_weights=pairing_weights,
        row_start=ends - widths + BLOCK - starts,
        qb=qb,
        qm=qm,
        qm2=qm2,
        qb_outside=qb_outside,
        qm2_outside=qm2_outside,
        hairpin_size=hairpin_size,
        special_hairpin=special_hairpin,
        row_sum=row_sum,
        one_branch=one_branch,
        spare_row=spare_row,
        rings=rings,
        partners=np.empty(span + 1, np.int64),
        branch_weights=np.empty(span + 1),
        scale_products=np.empty(MAX_LOOP + 1),
    )


@jit(inline=True)
def sequence_length(tables: PartitionTables) -> int:
    return len(tables.bases) - 2 * MARGIN


@jit(inline=True)
def row_stop(tables: PartitionTables, i: int) -> int:
    """One past the last column of row i."""
    return min(i + tables.span, sequence_length(tables))


@jit(inline=True)
def row(tables: PartitionTables, table: Float64Array, i: int) -> Pointer:
    """Row i of a matrix, indexed by j."""
    return pointer(table, pointer(tables.row_start, i)[0])


@jit(inline=True)
def ring_row(tables: PartitionTables, kind: int, i: int) -> Pointer:
    """By j: Qb(i, j), or its outside value, times its mismatch in that kind of interior loop."""
    slot = kind * RING_ROWS + (i & (RING_ROWS - 1))
    return pointer(tables.rings, slot * tables.rings.shape[1] + MARGIN)


@jit(inline=True)
def clear_ring_rows(tables: PartitionTables, i: int) -> None:
    """Zero the ring buffers' slot for row i. No interior loop reaches the row that it held."""
    for kind in range(SEPARABLE_KINDS):
        stale = ring_row(tables, kind, i)
        for j in range(i - RING_ROWS, row_stop(tables, i) + RING_ROWS, BLOCK):
            store(stale, j, filled(0.0, BLOCK))


@jit(inline=True)
def list_partners(tables: PartitionTables, weights: LoopWeights, i: int) -> int:
    """Put the bases that i can pair with into `partners`, and count them."""
    bases, partners, count = pointer(tables.bases, MARGIN), pointer(tables.partners, 0), 0
    for j in range(i + MIN_HAIRPIN + 1, row_stop(tables, i)):
        partners[count] = j
        count += pair_type(weights, bases, i, j) != 0
    return count


@jit(inline=True)
def apply_pairing_weights(tables: PartitionTables, values: Pointer, i: int, count: int) -> None:
    """Multiply values[j] by w[i] w[j] for the `count` partners j of i."""
    if len(tables.pairing_weights):
        w, partners = pointer(tables.pairing_weights, 0), pointer(tables.partners, 0)
        for partner in range(count):
            values[partners[partner]] *= w[i] * w[partners[partner]]


@jit(inline=True)
def hairpin(tables: PartitionTables, weights: LoopWeights, i: int, j: int) -> float:
    """The Boltzmann weight of the hairpin loop that (i, j) closes."""
    bases, size = pointer(tables.bases, MARGIN), j - i - 1
    if size < tables.special_hairpin.shape[1] and tables.special_hairpin[i, size]:
        return float(tables.special_hairpin[i, size])
    pair = pair_type(weights, bases, i, j)
    if size == MIN_HAIRPIN:  # too small for a terminal mismatch
        return float(tables.hairpin_size[size] * weights.terminal_au[pair])
    mismatch = weights.hairpin_mismatch[pair, bases[i + 1], bases[j - 1]]
    return float(tables.hairpin_size[size] * mismatch)


@jit(inline=True)
def tabulated_loop_scale(tables: PartitionTables, j: int, left: int, right: int) -> float:
    """The scales of a tabulated loop's 5' side, of its closing base j, and of its 3' side."""
    scale = pointer(tables.scale, MARGIN)
    product = pointer(tables.scale_products, 0)[left] * scale[j] * (scale[j - 1] if right else 1.0)
    return float(product * (scale[j - 2] if right > 1 else 1.0))


@jit(inline=True)
def sum_separable_loops(
    tables: PartitionTables, weights: LoopWeights, kind: int, i: int, inward: bool
) -> None:
    """row_sum[j] = the interior loops of one kind between (i, j) and another pair.

    With u and v unpaired bases on the 5' and 3' side, the other pair is (i+u+1, j-v-1) if `inward`,
    and else (i-u-1, j+v+1). Each term is loop_size(u, v) x that pair's `ring_row` entry x the
    scales of the loop's bases. Those on the 3' side depend on j: Horner's rule applies them by v.
    """
    scale, total = pointer(tables.scale, MARGIN), pointer(tables.row_sum, MARGIN)
    step, scale_products = (1 if inward else -1), pointer(tables.scale_products, 0)
    for j in range(i + MIN_HAIRPIN + 1, row_stop(tables, i), BLOCK):
        most = j + BLOCK - i - MIN_HAIRPIN - 3  # for u + v, if the inner pair is to fit
        longest = min(MAX_LOOP, most if inward else sequence_length(tables) - 2 - j)
        block = filled(0.0, BLOCK)
        for v in range(longest, -1, -1):
            column, size = j - step * (v + 1), pointer(weights.loop_size, v * (MAX_LOOP + 1))
            at = kind * (MAX_LOOP + 1) + v
            first, stop = pointer(weights.first_size, 0)[at], pointer(weights.stop_size, 0)[at]
            for u in range(first, min(stop, most - v if inward else i)):
                others = load(ring_row(tables, kind, i + step * (u + 1)), column, BLOCK)
                block = multiply_add(others, size[u] * scale_products[u], block)
            block = multiply_add(block, load(scale, column + inward, BLOCK), 0.0)
        store(total, j, block)
