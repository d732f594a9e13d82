"""The inside pass of McCaskill's algorithm, row by row from the 3' end. Positions are 0-based.

Each Q sums the Boltzmann weights of the structures on i..j: in Qb, i pairs with j; Q3 covers the
whole suffix from i. The rest are parts of a multiloop: Qm1 has one branch, which starts at i; Qone
has one branch anywhere; Qm2 has two or more; Qm has one or more. With b for the weight of an
unpaired base in a multiloop:

    Qb(i, j)   = hairpin(i, j) + sum over (k, l) of interior_loop(i, j, k, l) Qb(k, l)
                 + multi_closing(i, j) Qm2(i+1, j-1)
    Qm1(i, j)  = b Qm1(i, j-1) + multi_stem(i, j) Qb(i, j)
    Qone(i, j) = b Qone(i+1, j) + Qm1(i, j)
    Qm2(i, j)  = b Qm2(i+1, j) + sum over k of multi_stem(i, k) Qb(i, k) Qm(k+1, j)
    Qm(i, j)   = Qone(i, j) + Qm2(i, j)
    Q3(i)      = Q3(i+1) + sum over j of exterior_stem(i, j) Qb(i, j) Q3(j+1)

Any pairing weights w multiply Qb(i, j) by w[i] w[j].

Row i needs later rows only, so each sum runs over a block of columns at once. scale[i] is the
factor that makes Q3(i) equal 1, so Q3 is not stored. `count` is the number of partners of i.
"""

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import SEPARABLE_KINDS, TABULATED_LOOPS, LoopWeights
from stemloom.folding.mccaskill.tables import (
    BLOCK,
    MARGIN,
    PartitionTables,
    apply_pairing_weights,
    clear_ring_rows,
    hairpin,
    list_partners,
    ring_row,
    row,
    row_stop,
    sum_separable_loops,
    tabulated_loop_scale,
)
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import filled, load, multiply_add, pointer, store


@jit(inline=True)
def _fill_qb(tables: PartitionTables, weights: LoopWeights, i: int, count: int) -> None:
    """Qb(i, j), still without scale[i]."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    partners, scale_products = pointer(tables.partners, 0), pointer(tables.scale_products, 0)
    qb, total = row(tables, tables.qb, i), pointer(tables.row_sum, MARGIN)
    unpaired, product = pointer(tables.spare_row, MARGIN), 1.0
    for j in range(i + 1, row_stop(tables, i)):
        unpaired[j] = product = product * scale[j]
    scale_products[0] = 1.0
    for u in range(1, MAX_LOOP + 1):
        scale_products[u] = scale_products[u - 1] * scale[i + u]

    qm2 = row(tables, tables.qm2, i + 1)
    for partner in range(count):
        j = partners[partner]
        multiloops = loops.multi_closing(weights, bases, i, j) * qm2[j - 1] * scale[j]
        qb[j] = hairpin(tables, weights, i, j) * unpaired[j] + multiloops
    for left, right in TABULATED_LOOPS:
        inner = row(tables, tables.qb, i + 1 + left)
        for partner in range(count):
            j = partners[partner]
            loop = loops.tabulated_loop(weights, bases, i, j, left, right)
            qb[j] += loop * inner[j - 1 - right] * tabulated_loop_scale(tables, j, left, right)
    for kind in range(SEPARABLE_KINDS):
        sum_separable_loops(tables, weights, kind, i, True)
        for partner in range(count):
            j = partners[partner]
            qb[j] += loops.closing_mismatch(weights, bases, kind, i, j) * total[j]
    apply_pairing_weights(tables, qb, i, count)


@jit(inline=True)
def _scale_row(tables: PartitionTables, weights: LoopWeights, i: int, count: int) -> None:
    """Choose scale[i] and apply it to Qb. Store the terms that enclosing loops will read."""
    bases, partners = pointer(tables.bases, MARGIN), pointer(tables.partners, 0)
    qb, q3 = row(tables, tables.qb, i), 1.0
    for partner in range(count):
        j = partners[partner]
        q3 += loops.exterior_stem(weights, bases, i, j) * qb[j]
    pointer(tables.scale, MARGIN)[i] = scale = 1 / q3
    clear_ring_rows(tables, i)
    for partner in range(count):
        j = partners[partner]
        qb[j] *= scale
        pointer(tables.branch_weights, 0)[partner] = qb[j] * loops.multi_stem(weights, bases, i, j)
        for kind in range(SEPARABLE_KINDS):
            mismatch = loops.enclosed_mismatch(weights, bases, kind, i, j)
            ring_row(tables, kind, i)[j] = qb[j] * mismatch


@jit(inline=True)
def _fill_qm(tables: PartitionTables, weights: LoopWeights, i: int, count: int) -> None:
    """Qm1(i, j), Qone(i, j), Qm2(i, j) and Qm(i, j)."""
    scale, partners = pointer(tables.scale, MARGIN), pointer(tables.partners, 0)
    branches = pointer(tables.branch_weights, 0)
    total, one_branch = pointer(tables.row_sum, MARGIN), pointer(tables.one_branch, MARGIN)
    stop = row_stop(tables, i)
    for j in range(i + MIN_HAIRPIN + 1, stop, BLOCK):
        block = filled(0.0, BLOCK)
        for partner in range(count):
            k = partners[partner]
            if k + 1 >= j + BLOCK:
                break
            rest = load(row(tables, tables.qm, k + 1), j, BLOCK)
            block = multiply_add(rest, branches[partner], block)
        store(total, j, block)

    qm2, qm = row(tables, tables.qm2, i), row(tables, tables.qm, i)
    next_qm2, unpaired_i = row(tables, tables.qm2, i + 1), weights.multi_base * scale[i]
    qm1, partner = 0.0, 0
    for j in range(i + MIN_HAIRPIN + 1, stop):
        is_partner = partner < count and partners[partner] == j
        qm1 = qm1 * (weights.multi_base * scale[j]) + (branches[partner] if is_partner else 0.0)
        partner += is_partner
        one_branch[j] = unpaired_i * one_branch[j] + qm1
        qm2[j] = unpaired_i * next_qm2[j] + total[j]
        qm[j] = one_branch[j] + qm2[j]


@jit
def fill_inside(tables: PartitionTables, weights: LoopWeights, start: int, stop: int) -> None:
    """Fill rows [start, stop), after all later ones. ln Z is minus the sum of ln scale."""
    for i in range(stop - 1, start - 1, -1):
        count = list_partners(tables, weights, i)
        if count:
            _fill_qb(tables, weights, i, count)
        _scale_row(tables, weights, i, count)
        _fill_qm(tables, weights, i, count)
