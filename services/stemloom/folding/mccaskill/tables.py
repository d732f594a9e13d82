"""The tables of the partition function, and what both passes do with them.

A table has a row for each i, with columns j from i to the longest span, and zeros around them
so that whole blocks can be read. Base i carries the factor scale[i] in every entry that covers
it, chosen so that each suffix of the molecule has a partition function of exactly 1. An entry
for a pair is then about a probability, and cannot overflow however uneven the molecule is.
"""

from typing import NamedTuple

import numpy as np

from stemloom.folding.mccaskill.loops import (
    SEPARABLE_KINDS,
    Factors,
    Indices,
    Reals,
    facing_in,
    pair_type,
)
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, filled, load, multiply_add, pointer, store

# Four 512-bit registers: enough independent sums to hide the latency of a multiply-add.
BLOCK = 32
# Zeros before and after each vector over positions.
MARGIN = 2 * BLOCK + 8
# Interior loops reach this many rows, so only those are kept for them.
RING = 32


class Tables(NamedTuple):
    """Weights of the structures on i..j, and the weights of all that can surround them."""

    span: int
    bases: Indices  # with a margin, as are the next three
    scale: Reals
    before: Reals  # the chance that no pair encloses the step from i-1 to i
    rows: Reals  # scratch vectors, and the ring of each separable loop kind
    row_start: Indices  # where a table has (i, 0)
    paired: Reals  # i pairs with j
    multi: Reals  # part of a multiloop, with a branch or more
    forked: Reals  # with two branches or more
    paired_outside: Reals
    forked_outside: Reals
    hairpin_size: Reals
    special_hairpin: Reals
    partners: Indices  # scratch: the bases that one base can pair with
    weights: Reals  # scratch: a weight for each of those
    reach: Reals  # scratch: products of the scales next to one base


SUM_ROW, SINGLE_ROW, SPARE_ROW, _FIRST_RING_ROW = range(4)
_SCRATCH_ROWS = _FIRST_RING_ROW + SEPARABLE_KINDS * RING
_TRIANGLES = 5


def memory_of(length: int, span: int) -> int:
    """Bytes that `allocate` takes."""
    cells = length * (span + BLOCK) - span * span // 2
    return 8 * (_TRIANGLES * cells + (_SCRATCH_ROWS + 16) * (length + 2 * MARGIN))


def allocate(bases: Indices, span: int, hairpin_size: Reals, special_hairpin: Reals) -> Tables:
    """Zeroed tables. `bases` has its margins."""
    length = len(bases) - 2 * MARGIN
    starts = np.arange(length + 2)
    # Rows share their margins: the zeros after one are the zeros before the next.
    widths = np.clip(length - starts, 0, span) + BLOCK
    ends = np.cumsum(widths)
    # An odd number of cache lines keeps the ring's rows from evicting each other.
    stride = (len(bases) // 16 + 1) * 16 + 8
    paired, multi, forked, paired_outside, forked_outside = np.zeros((_TRIANGLES, ends[-1] + BLOCK))
    return Tables(
        span,
        bases,
        np.zeros(len(bases)),
        np.zeros(len(bases)),
        np.zeros((_SCRATCH_ROWS, stride)),
        ends - widths + BLOCK - starts,
        paired,
        multi,
        forked,
        paired_outside,
        forked_outside,
        hairpin_size,
        special_hairpin,
        np.empty(span + 1, np.int64),
        np.empty(span + 1),
        np.empty(MAX_LOOP + 1),
    )


@jit(inline=True)
def length_of(tables: Tables) -> int:
    return len(tables.bases) - 2 * MARGIN


@jit(inline=True)
def row_stop(tables: Tables, i: int) -> int:
    """One past the last column of row i."""
    return min(i + tables.span, length_of(tables))


@jit(inline=True)
def row(tables: Tables, table: Reals, i: int) -> Pointer:
    """Indexed by j: a table's entry for (i, j)."""
    return pointer(table, pointer(tables.row_start, i)[0])


@jit(inline=True)
def scratch_row(tables: Tables, number: int) -> Pointer:
    return pointer(tables.rows, number * tables.rows.shape[1] + MARGIN)


@jit(inline=True)
def ring_row(tables: Tables, kind: int, i: int) -> Pointer:
    """Indexed by j: the weight of pair (i, j) times its mismatch in that kind of loop."""
    return scratch_row(tables, _FIRST_RING_ROW + kind * RING + (i & (RING - 1)))


@jit(inline=True)
def clear_ring_rows(tables: Tables, i: int) -> None:
    """Make room for row i, in place of the row that has gone out of reach."""
    for kind in range(SEPARABLE_KINDS):
        stale = ring_row(tables, kind, i)
        for j in range(i - RING, row_stop(tables, i) + RING, BLOCK):
            store(stale, j, filled(0.0, BLOCK))


@jit(inline=True)
def list_partners(tables: Tables, factors: Factors, i: int) -> int:
    """Put the bases that i can pair with into `partners`, and count them."""
    bases, partners, count = pointer(tables.bases, MARGIN), pointer(tables.partners, 0), 0
    for j in range(i + MIN_HAIRPIN + 1, row_stop(tables, i)):
        partners[count] = j
        count += pair_type(factors, bases, i, j) != 0
    return count


@jit(inline=True)
def hairpin(tables: Tables, factors: Factors, i: int, j: int) -> float:
    bases, size = pointer(tables.bases, MARGIN), j - i - 1
    if size < tables.special_hairpin.shape[1] and tables.special_hairpin[i, size]:
        return float(tables.special_hairpin[i, size])
    if size == MIN_HAIRPIN:  # too tight for a mismatch; it ends the helix as a bulge does
        return float(
            tables.hairpin_size[size] * factors.mismatch[0, pair_type(factors, bases, i, j), 0, 0]
        )
    return float(
        tables.hairpin_size[size] * facing_in(factors.hairpin_mismatch, factors, bases, i, j)
    )


@jit(inline=True)
def sum_separable_loops(tables: Tables, factors: Factors, kind: int, i: int, inward: bool) -> None:
    """For every j, sum the loops of a kind between (i, j) and the pairs inside or outside it.

    SUM_ROW[j] = sum over u, v of size(u, v) x reach[u] x ring(i +- (u+1), j -+ (v+1)) x the scales
    on the side of j, which Horner's rule brings in one v at a time.
    """
    scale, total = pointer(tables.scale, MARGIN), scratch_row(tables, SUM_ROW)
    step, reach = (1 if inward else -1), pointer(tables.reach, 0)
    for j in range(i + MIN_HAIRPIN + 1, row_stop(tables, i), BLOCK):
        room = j + BLOCK - i - MIN_HAIRPIN - 3  # for u + v, if the inner pair is to fit
        longest = min(MAX_LOOP, room if inward else length_of(tables) - 2 - j)
        block = filled(0.0, BLOCK)
        for v in range(longest, -1, -1):
            column, size = j - step * (v + 1), pointer(factors.loop_size, v * (MAX_LOOP + 1))
            sides = pointer(factors.kind_range, 2 * (kind * (MAX_LOOP + 1) + v))
            for u in range(sides[0], min(sides[1], room - v if inward else i)):
                others = load(ring_row(tables, kind, i + step * (u + 1)), column, BLOCK)
                block = multiply_add(others, size[u] * reach[u], block)
            block = multiply_add(block, load(scale, column + inward, BLOCK), 0.0)
        store(total, j, block)
