"""The outside pass of McCaskill's algorithm, row by row from the 5' end. Positions are 0-based.

The outside value Q' of an entry Q sums the Boltzmann weights of all that can surround it. The
partition function is scaled to 1, so the probability of a pair is Qb(i, j) Qb'(i, j). With the
names of `inside`, and Q5(i) for all structures of the bases before i:

    Qm'(i, j)   = sum over h of multi_stem(h, i-1) Qb(h, i-1) Qm2'(h, j)
    Qone'(i, j) = Qm'(i, j) + b Qone'(i-1, j)
    Qm1'(i, j)  = Qone'(i, j) + b Qm1'(i, j+1)
    Qm2'(i, j)  = Qm'(i, j) + b Qm2'(i-1, j) + multi_closing(i-1, j+1) Qb'(i-1, j+1)
    Qb'(i, k)   = Q5(i) exterior_stem(i, k) + sum over (h, j) of interior_loop(h, j, i, k) Qb'(h, j)
                  + multi_stem(i, k) (Qm1'(i, k) + sum over j of Qm2'(i, j) Qm(k+1, j))
    Q5(j+1)     = Q5(j) + sum over i of Q5(i) exterior_stem(i, j) Qb(i, j)

Any pairing weights w multiply Qb'(i, j) by w[i] w[j] too, since the loops that (i, j) closes need
that factor. The probability of the pair then has it twice, and is divided by it.
"""

from stemloom.folding.mccaskill import interior, loops
from stemloom.folding.mccaskill.loops import LoopWeights
from stemloom.folding.mccaskill.tables import (
    BLOCK,
    MARGIN,
    PartitionTables,
    first_block,
    pairing_weight,
    partners_within,
    row,
    row_partners,
    row_stop,
)
from stemloom.folding.options import MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import filled, lane_sum, load, multiply_add, pointer, store

_OUTWARD = -1


@jit(inline=True)
def _fill_qm_outside(tables: PartitionTables, weights: LoopWeights, i: int) -> None:
    """Qm'(i, j), into `row_sum`."""
    bases, total = pointer(tables.bases, MARGIN), pointer(tables.row_sum, MARGIN)
    branches = pointer(tables.branches, MARGIN)
    partners, count = partners_within(tables, i - 1, max(1, i - tables.span), i - MIN_HAIRPIN - 1)
    for partner in range(count):
        h = partners[partner]
        branches[h] = row(tables, tables.qb, h)[i - 1] * loops.multi_stem(weights, bases, h, i - 1)
    for j in range(first_block(i), row_stop(tables, i), BLOCK):
        block = filled(0.0, BLOCK)
        for partner in range(count - 1, -1, -1):
            h = partners[partner]
            if j >= h + tables.span:
                break
            outside = load(row(tables, tables.qm2_outside, h), j, BLOCK)
            block = multiply_add(outside, branches[h], block)
        store(total, j, block)


@jit(inline=True)
def _fill_qm2_outside(tables: PartitionTables, weights: LoopWeights, i: int) -> None:
    """The rest of Qm2'(i, j); Qone'(i, j), into `one_branch`; and Qm1'(i, j), into `spare_row`."""
    scale, one_branch = pointer(tables.scale, MARGIN), pointer(tables.one_branch, MARGIN)
    qm_outside, qm1_outside = pointer(tables.row_sum, MARGIN), pointer(tables.spare_row, MARGIN)
    qm2, qm2_above = row(tables, tables.qm2_outside, i), row(tables, tables.qm2_outside, i - 1)
    unpaired, qm1 = weights.multi_base * scale[i - 1], 0.0
    for j in range(row_stop(tables, i) - 1, i + MIN_HAIRPIN, -1):
        one = qm_outside[j] + unpaired * one_branch[j]
        qm2[j] += qm_outside[j] + unpaired * qm2_above[j]
        qm1 = one + weights.multi_base * scale[j + 1] * qm1
        one_branch[j], qm1_outside[j] = one, qm1


@jit(inline=True)
def _add_first_branches(tables: PartitionTables, i: int) -> None:
    """Add the sum over j of Qm2'(i, j) Qm(k+1, j) to `spare_row`, for each partner k of i."""
    qm2_outside, in_multiloops = (
        row(tables, tables.qm2_outside, i),
        pointer(tables.spare_row, MARGIN),
    )
    partners, count = row_partners(tables, i)
    for partner in range(count):
        k = partners[partner]
        block, qm = filled(0.0, BLOCK), row(tables, tables.qm, k + 1)
        for j in range(first_block(k + 1), row_stop(tables, i), BLOCK):
            block = multiply_add(load(qm2_outside, j, BLOCK), load(qm, j, BLOCK), block)
        in_multiloops[k] += lane_sum(block)


@jit(inline=True)
def _fill_qb_outside(tables: PartitionTables, weights: LoopWeights, i: int) -> float:
    """Fill Qb'(i, k), and return the sum of the larger of each value with and without w[i] w[k]."""
    bases, in_multiloops = pointer(tables.bases, MARGIN), pointer(tables.spare_row, MARGIN)
    outside, q5 = row(tables, tables.qb_outside, i), pointer(tables.q5, MARGIN)[i]
    interior.sum_separable_loops(tables, weights, i, _OUTWARD)
    partners, count = row_partners(tables, i)
    row_total = 0.0
    for partner in range(count):
        k = partners[partner]
        total = q5 * loops.exterior_stem(weights, bases, i, k)
        total += loops.multi_stem(weights, bases, i, k) * in_multiloops[k]
        total += interior.interior_loops(tables, weights, i, k, _OUTWARD)
        outside[k] = weighted = total * pairing_weight(tables, i, k)
        row_total += max(weighted, total)
    return row_total


@jit(inline=True)
def _finish_row(tables: PartitionTables, weights: LoopWeights, i: int) -> None:
    """Add the row's pairs to Q5, and store their terms as closing pairs of loops."""
    bases, q5 = pointer(tables.bases, MARGIN), pointer(tables.q5, MARGIN)
    qb, outside = row(tables, tables.qb, i), row(tables, tables.qb_outside, i)
    scale, qm2_below = pointer(tables.scale, MARGIN), row(tables, tables.qm2_outside, i + 1)
    q5_i, scale_i = q5[i], scale[i]
    q5[i + 1] += q5_i * scale_i
    interior.clear_ring_rows(tables, i, _OUTWARD)
    partners, count = row_partners(tables, i)
    for partner in range(count):
        j = partners[partner]
        in_exterior = q5_i * qb[j] * loops.exterior_stem(weights, bases, i, j)
        closing = outside[j] * loops.multi_closing(weights, bases, i, j) * scale_i * scale[j]
        interior.keep_in_rings(tables, weights, i, j, _OUTWARD, outside[j])
        q5[j + 1] += in_exterior
        qm2_below[j - 1] = closing


@jit
def fill_outside(tables: PartitionTables, weights: LoopWeights, start: int, stop: int) -> float:
    """Fill rows [start, stop), after all earlier ones, and return a bound on their Qb'.

    Scratch rows start at 0, and Q5(0) at 1.
    """
    total = 0.0
    for i in range(start, stop):
        if i:
            _fill_qm_outside(tables, weights, i)
            _fill_qm2_outside(tables, weights, i)
            _add_first_branches(tables, i)
        total += _fill_qb_outside(tables, weights, i)
        _finish_row(tables, weights, i)
    return total
