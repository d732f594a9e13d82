"""The sums over interior loops, for both passes of McCaskill's algorithm. Positions are 0-based.

A loop has u and v unpaired bases on its 5' and 3' side. Seen from (i, j), its other pair is
(i+u+1, j-v-1) in the inside pass, where `step` is 1, and (i-u-1, j+v+1) in the outside pass, where
`step` is -1. X(u, v) is that pair's Qb, or its outside value, times its terminal mismatch and the
scales of the loop's bases. Without the mismatch of (i, j), the separable kinds sum to

    bulges       = sum over m of loop_size(0, m) (X(0, m) + X(m, 0))
    one by n     = sum over m of loop_size(1, m) (X(1, m) + X(m, 1))
    two by three = loop_size(2, 3) (X(2, 3) + X(3, 2))
    generic      = sum over s of generic_size(s) G(i, j, s)
    G(i, j, s)   = G(i+step, j-step, s-2) + asymmetry(s-4) (X(2, s-2) + X(s-2, 2))

G sums the loops with u + v = s and at least two bases a side. One more base on each side leaves
their asymmetry as it is (Lyngsø et al. 1999), so a pair takes 27 terms of G, not 375 loops.
"""

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import SEPARABLE_KINDS, LoopKind, LoopWeights
from stemloom.folding.mccaskill.tables import (
    ALIGNED,
    MARGIN,
    RING_ROWS,
    PartitionTables,
    first_block,
    row,
    row_stop,
)
from stemloom.folding.options import MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Lanes, Pointer, filled, load, multiply_add, pointer, store

# Columns at a time. More would not leave registers for the sums of all kinds.
_WIDTH = 16
_LARGEST_SHIFT = 3  # in `_ring_row`
_BULGE, _ONE_BY_N, _TWO_BY_THREE, _GENERIC = (
    int(kind) for kind in LoopKind if kind < SEPARABLE_KINDS
)


@jit(inline=True)
def _ring_row(tables: PartitionTables, kind: int, i: int, step: int) -> Pointer:
    """By j: Qb(i, j), or its outside value, times its mismatch in that kind of loop."""
    slot = kind * RING_ROWS + (i & (RING_ROWS - 1))
    # Shifted by the kind's short side, so that reads of X(m, short) are aligned.
    shift = step * (min(kind, 2) + 1) - (i & ALIGNED)
    return pointer(tables.rings, slot * tables.rings.shape[1] + MARGIN + shift)


@jit(inline=True)
def clear_ring_rows(tables: PartitionTables, i: int, step: int) -> None:
    """Zero the ring buffers' slot for row i. No interior loop reaches the row that it held."""
    held_stop = row_stop(tables, i + step * RING_ROWS) - step * RING_ROWS
    for j in range(i & ALIGNED, held_stop + _LARGEST_SHIFT, _WIDTH):
        for kind in range(SEPARABLE_KINDS):
            store(_ring_row(tables, kind, i, 0), j, filled(0.0, _WIDTH))


@jit(inline=True)
def _mismatch(weights: LoopWeights, bases: Pointer, i: int, j: int, step: int) -> Pointer:
    """By kind: the mismatch of (i, j) as a loop's closing pair if `step` is 1, else as enclosed."""
    return (
        loops.mismatches(weights, bases, i, j)
        if step > 0
        else loops.mismatches(weights, bases, j, i)
    )


@jit(inline=True)
def keep_in_rings(
    tables: PartitionTables, weights: LoopWeights, i: int, j: int, step: int, value: float
) -> None:
    """Store Qb(i, j), or its outside value, for the loops of later rows."""
    mismatch = _mismatch(weights, pointer(tables.bases, MARGIN), i, j, -step)
    for kind in range(SEPARABLE_KINDS):
        _ring_row(tables, kind, i, step)[j] = value * mismatch[kind]


@jit(inline=True)
def _other_pairs(
    tables: PartitionTables, kind: int, i: int, j: int, step: int, u: int, v: int
) -> Lanes:
    """X(u, v) of the columns from j on, without scales."""
    return load(_ring_row(tables, kind, i + step * (u + 1), step), j - step * (v + 1), _WIDTH)


@jit(inline=True)
def _g_row(tables: PartitionTables, i: int, step: int, size: int) -> Pointer:
    """By j: G(i, j, size). It has the address of G(i+step, j-step, size-2), which it replaces."""
    slot = (size + 2 * step * i) & (RING_ROWS - 1)
    return pointer(tables.generic_sums, slot * tables.generic_sums.shape[1] + MARGIN + i)


@jit(inline=True)
def _loop_sums(tables: PartitionTables, kind: int) -> Pointer:
    return pointer(tables.loop_sums, kind * tables.loop_sums.shape[1] + MARGIN)


@jit(inline=True)
def _sum_block(tables: PartitionTables, weights: LoopWeights, i: int, j: int, step: int) -> None:
    """The four sums of the columns from j on. `left[u]` and `right_v` are the sides' scales."""
    left, scale = pointer(tables.scale_products, 0), pointer(tables.scale, MARGIN + j + (step < 0))
    right_0 = load(scale, 0, _WIDTH)
    right_1 = right_0 * load(scale, -step, _WIDTH)
    right_2 = right_1 * load(scale, -2 * step, _WIDTH)
    right_3 = right_2 * load(scale, -3 * step, _WIDTH)
    wide = _other_pairs(tables, _TWO_BY_THREE, i, j, step, 2, 3) * right_3 * left[2]
    tall = _other_pairs(tables, _TWO_BY_THREE, i, j, step, 3, 2) * right_2 * left[3]
    store(_loop_sums(tables, _TWO_BY_THREE), j, (wide + tall) * weights.loop_size[2, 3])

    # Bulges and 1 x n loops have a sum for each place of the long side.
    bulge_5 = bulge_3 = one_by_n_5 = one_by_n_3 = generic = zeros = filled(0.0, _WIDTH)
    store(_g_row(tables, i, step, 4), j, zeros)
    store(_g_row(tables, i, step, 5), j, zeros)
    grown = right_0 * pointer(tables.scale, MARGIN)[i + step]
    right_m, left_2 = right_1, left[2]
    # The inner pair must leave room for a hairpin, and the outer one must be within the span.
    longest = j + _WIDTH - i - MIN_HAIRPIN - 4 if step > 0 else tables.span - 3 - (j - i)
    for m in range(2, min(longest, tables.longest_side) + 1):
        bulge, one_by_n, asymmetry, generic_size = loops.long_side_weights(weights, m)
        left_m, right_m = left[m], right_m * load(scale, -step * m, _WIDTH)
        bulge_5 = multiply_add(
            _other_pairs(tables, _BULGE, i, j, step, m, 0), left_m * bulge, bulge_5
        )
        bulge_3 = multiply_add(
            _other_pairs(tables, _BULGE, i, j, step, 0, m) * right_m, bulge, bulge_3
        )
        others = _other_pairs(tables, _ONE_BY_N, i, j, step, m, 1)
        one_by_n_5 = multiply_add(others, left_m * one_by_n, one_by_n_5)
        others = _other_pairs(tables, _ONE_BY_N, i, j, step, 1, m) * right_m
        one_by_n_3 = multiply_add(others, one_by_n, one_by_n_3)

        g_row = _g_row(tables, i, step, m + 2)
        g = load(g_row, j, _WIDTH) * grown
        g = multiply_add(
            _other_pairs(tables, _GENERIC, i, j, step, m, 2) * right_2, left_m * asymmetry, g
        )
        g = multiply_add(
            _other_pairs(tables, _GENERIC, i, j, step, 2, m) * right_m, left_2 * asymmetry, g
        )
        store(g_row, j, g)
        generic = multiply_add(g, generic_size, generic)
    store(_loop_sums(tables, _BULGE), j, bulge_5 * right_0 + bulge_3 * left[0])
    store(_loop_sums(tables, _ONE_BY_N), j, one_by_n_5 * right_1 + one_by_n_3 * left[1])
    store(_loop_sums(tables, _GENERIC), j, generic)


@jit(inline=True)
def sum_separable_loops(tables: PartitionTables, weights: LoopWeights, i: int, step: int) -> None:
    """Prepare `interior_loops` for row i. G needs this for every row, even one without pairs."""
    scale, left = pointer(tables.scale, MARGIN), pointer(tables.scale_products, 0)
    # scale[i] is not yet known in the inside pass.
    left[0] = product = 1.0 if step > 0 else scale[i - 1]
    for u in range(1, tables.longest_side + 1):
        left[u] = product = product * scale[i + u if step > 0 else i - 1 - u]
    for j in range(first_block(i), row_stop(tables, i), _WIDTH):
        _sum_block(tables, weights, i, j, step)


@jit(inline=True)
def _tabulated(
    tables: PartitionTables, weights: LoopWeights, i: int, j: int, step: int, u: int, v: int
) -> float:
    """One tabulated loop times the value of its other pair, with the scales of its 5' side."""
    bases, k, l = pointer(tables.bases, MARGIN), i + step * (u + 1), j - step * (v + 1)
    if step > 0:
        term = loops.tabulated_loop(weights, bases, i, j, u, v) * row(tables, tables.qb, k)[l]
    else:
        term = (
            loops.tabulated_loop(weights, bases, k, l, u, v) * row(tables, tables.qb_outside, k)[l]
        )
    return float(term * pointer(tables.scale_products, 0)[u])


@jit(inline=True)
def interior_loops(
    tables: PartitionTables, weights: LoopWeights, i: int, j: int, step: int
) -> float:
    """All interior loops between (i, j) and another pair. Horner's rule scales the 3' side."""
    scale = pointer(tables.scale, MARGIN + j + (step < 0))
    total = _tabulated(tables, weights, i, j, step, 1, 2)
    total += _tabulated(tables, weights, i, j, step, 2, 2)
    total *= scale[-2 * step]
    total += _tabulated(tables, weights, i, j, step, 0, 1)
    total += _tabulated(tables, weights, i, j, step, 1, 1)
    total += _tabulated(tables, weights, i, j, step, 2, 1)
    total *= scale[-step]
    total += _tabulated(tables, weights, i, j, step, 0, 0)
    total += _tabulated(tables, weights, i, j, step, 1, 0)
    total *= scale[0]
    mismatch = _mismatch(weights, pointer(tables.bases, MARGIN), i, j, step)
    for kind in range(SEPARABLE_KINDS):
        total += mismatch[kind] * _loop_sums(tables, kind)[j]
    return float(total)
