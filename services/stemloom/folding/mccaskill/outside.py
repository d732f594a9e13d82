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

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import SEPARABLE_KINDS, TABULATED_LOOPS, LoopWeights
from stemloom.folding.mccaskill.tables import (
    BLOCK,
    MARGIN,
    PartitionTables,
    apply_pairing_weights,
    clear_ring_rows,
    list_partners,
    ring_row,
    row,
    row_stop,
    sequence_length,
    sum_separable_loops,
    tabulated_loop_scale,
)
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import filled, lane_sum, load, multiply_add, pointer, store


@jit(inline=True)
def _fill_qm_outside(tables: PartitionTables, weights: LoopWeights, i: int) -> None:
    """Qm'(i, j), into `row_sum`."""
    bases, total = pointer(tables.bases, MARGIN), pointer(tables.row_sum, MARGIN)
    partners, branches, count = pointer(tables.partners, 0), pointer(tables.branch_weights, 0), 0
    for h in range(i - MIN_HAIRPIN - 2, max(0, i - tables.span), -1):
        partners[count] = h
        stem = loops.multi_stem(weights, bases, h, i - 1)
        branches[count] = row(tables, tables.qb, h)[i - 1] * stem
        count += branches[count] != 0
    for j in range(i + MIN_HAIRPIN + 1, row_stop(tables, i), BLOCK):
        block = filled(0.0, BLOCK)
        for partner in range(count):
            h = partners[partner]
            if j >= h + tables.span:
                break
            outside = load(row(tables, tables.qm2_outside, h), j, BLOCK)
            block = multiply_add(outside, branches[partner], block)
        store(total, j, block)


@jit(inline=True)
def _fill_qm2_outside(tables: PartitionTables, weights: LoopWeights, i: int) -> None:
    """Qm2'(i, j); Qone'(i, j), into `one_branch`; and Qm1'(i, j), into `spare_row`."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    qm_outside, qm1_outside = pointer(tables.row_sum, MARGIN), pointer(tables.spare_row, MARGIN)
    one_branch = pointer(tables.one_branch, MARGIN)
    qb_above = row(tables, tables.qb_outside, i - 1)
    qm2, qm2_above = row(tables, tables.qm2_outside, i), row(tables, tables.qm2_outside, i - 1)
    unpaired, qm1 = weights.multi_base * scale[i - 1], 0.0
    for j in range(row_stop(tables, i) - 1, i + MIN_HAIRPIN, -1):
        one_branch[j] = qm_outside[j] + unpaired * one_branch[j]
        closed = qb_above[j + 1] * loops.multi_closing(weights, bases, i - 1, j + 1)
        qm2[j] = qm_outside[j] + unpaired * qm2_above[j] + closed * scale[i - 1] * scale[j + 1]
        qm1_outside[j] = qm1 = one_branch[j] + weights.multi_base * scale[j + 1] * qm1


@jit(inline=True)
def _fill_qb_outside(tables: PartitionTables, weights: LoopWeights, i: int, count: int) -> None:
    """Qb'(i, k) for each of the `count` partners k of i."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    partners, scale_products = pointer(tables.partners, 0), pointer(tables.scale_products, 0)
    outside, qm2_outside = row(tables, tables.qb_outside, i), row(tables, tables.qm2_outside, i)
    for partner in range(count):
        k = partners[partner]
        block, qm = filled(0.0, BLOCK), row(tables, tables.qm, k + 1)
        for j in range(k + MIN_HAIRPIN + 2, row_stop(tables, i), BLOCK):
            block = multiply_add(load(qm2_outside, j, BLOCK), load(qm, j, BLOCK), block)
        in_multiloops = lane_sum(block) + pointer(tables.spare_row, MARGIN)[k]
        in_exterior = pointer(tables.q5, MARGIN)[i] * loops.exterior_stem(weights, bases, i, k)
        outside[k] = in_exterior + loops.multi_stem(weights, bases, i, k) * in_multiloops

    product = 1.0
    for u in range(MAX_LOOP + 1):
        scale_products[u] = product = product * scale[i - 1 - u]
    for left, right in TABULATED_LOOPS:
        h = i - 1 - left
        for partner in range(count if h >= 0 else 0):
            k = partners[partner]
            j = k + 1 + right
            if j < sequence_length(tables):
                loop = loops.tabulated_loop(weights, bases, h, j, left, right)
                closing = row(tables, tables.qb_outside, h)[j]
                outside[k] += loop * closing * tabulated_loop_scale(tables, j, left, right)
    total = pointer(tables.row_sum, MARGIN)
    for kind in range(SEPARABLE_KINDS):
        sum_separable_loops(tables, weights, kind, i, False)
        for partner in range(count):
            k = partners[partner]
            outside[k] += loops.enclosed_mismatch(weights, bases, kind, i, k) * total[k]
    apply_pairing_weights(tables, outside, i, count)


@jit(inline=True)
def _finish_row(tables: PartitionTables, weights: LoopWeights, i: int, count: int) -> None:
    """Add the row's pairs to Q5, and store their terms as closing pairs of interior loops."""
    bases, q5 = pointer(tables.bases, MARGIN), pointer(tables.q5, MARGIN)
    qb, outside = row(tables, tables.qb, i), row(tables, tables.qb_outside, i)
    q5[i + 1] += q5[i] * pointer(tables.scale, MARGIN)[i]
    clear_ring_rows(tables, i)
    for partner in range(count):
        j = pointer(tables.partners, 0)[partner]
        q5[j + 1] += q5[i] * qb[j] * loops.exterior_stem(weights, bases, i, j)
        for kind in range(SEPARABLE_KINDS):
            mismatch = loops.closing_mismatch(weights, bases, kind, i, j)
            ring_row(tables, kind, i)[j] = outside[j] * mismatch


@jit
def fill_outside(tables: PartitionTables, weights: LoopWeights, start: int, stop: int) -> None:
    """Fill rows [start, stop), after all earlier ones. Scratch rows start at 0, and Q5(0) at 1."""
    for i in range(start, stop):
        if i:
            _fill_qm_outside(tables, weights, i)
            _fill_qm2_outside(tables, weights, i)
        count = list_partners(tables, weights, i)
        if count:
            _fill_qb_outside(tables, weights, i, count)
        _finish_row(tables, weights, i, count)
