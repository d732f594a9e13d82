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
factor that makes Q3(i) equal 1, so Q3 is not stored.
"""

from stemloom.folding.mccaskill import interior, loops
from stemloom.folding.mccaskill.loops import LoopWeights
from stemloom.folding.mccaskill.tables import (
    ALIGNED,
    BLOCK,
    MARGIN,
    PartitionTables,
    first_block,
    index_tables,
    pairing_weight,
    row,
    row_partners,
    row_stop,
)
from stemloom.folding.options import MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import filled, load, multiply_add, pointer, store

_INWARD = 1


@jit(inline=True)
def _fill_qb(tables: PartitionTables, weights: LoopWeights, i: int) -> float:
    """Fill Qb(i, j) and return Q3(i), both still without scale[i]."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    qb, qm2 = row(tables, tables.qb, i), row(tables, tables.qm2, i + 1)
    unpaired, q3 = pointer(tables.spare_row, MARGIN), 1.0
    interior.sum_separable_loops(tables, weights, i, _INWARD)
    partners, count = row_partners(tables, i)
    for partner in range(count):
        j = partners[partner]
        hairpin = loops.hairpin(weights, tables.hairpin_size, bases, i, j) * unpaired[j]
        multiloops = loops.multi_closing(weights, bases, i, j) * qm2[j - 1] * scale[j]
        total = hairpin + multiloops + interior.interior_loops(tables, weights, i, j, _INWARD)
        total *= pairing_weight(tables, i, j)
        q3 += loops.exterior_stem(weights, bases, i, j) * total
        qb[j] = total
    return q3


@jit(inline=True)
def _scale_row(tables: PartitionTables, weights: LoopWeights, i: int, scale: float) -> None:
    """Apply scale[i]. Store the terms that enclosing loops will read."""
    bases, branches = pointer(tables.bases, MARGIN), pointer(tables.branches, MARGIN)
    qb, unpaired = row(tables, tables.qb, i), pointer(tables.spare_row, MARGIN)
    pointer(tables.scale, MARGIN)[i] = scale
    unpaired[i] = 1.0  # by j: the scales of i..j
    for j in range(i & ALIGNED, row_stop(tables, i), BLOCK):
        store(unpaired, j, load(unpaired, j, BLOCK) * scale)
        store(branches, j, filled(0.0, BLOCK))
    interior.clear_ring_rows(tables, i, _INWARD)
    partners, count = row_partners(tables, i)
    for partner in range(count):
        j = partners[partner]
        scaled = qb[j] * scale
        branch = scaled * loops.multi_stem(weights, bases, i, j)
        interior.keep_in_rings(tables, weights, i, j, _INWARD, scaled)
        qb[j], branches[j] = scaled, branch


@jit(inline=True)
def _fill_qm(tables: PartitionTables, weights: LoopWeights, i: int) -> None:
    """Qm1(i, j), Qone(i, j), Qm2(i, j) and Qm(i, j)."""
    scale, branches = pointer(tables.scale, MARGIN), pointer(tables.branches, MARGIN)
    total, one_branch = pointer(tables.row_sum, MARGIN), pointer(tables.one_branch, MARGIN)
    stop = row_stop(tables, i)
    partners, count = row_partners(tables, i)
    for j in range(first_block(i), stop, BLOCK):
        block, last = filled(0.0, BLOCK), min(j + BLOCK, stop) - MIN_HAIRPIN - 3
        for partner in range(count):
            k = partners[partner]
            if k > last:  # no room for another branch
                break
            block = multiply_add(load(row(tables, tables.qm, k + 1), j, BLOCK), branches[k], block)
        store(total, j, block)

    qm2, qm = row(tables, tables.qm2, i), row(tables, tables.qm, i)
    next_qm2, unpaired_i = row(tables, tables.qm2, i + 1), weights.multi_base * scale[i]
    qm1 = 0.0
    for j in range(i + MIN_HAIRPIN + 1, stop):
        qm1 = qm1 * (weights.multi_base * scale[j]) + branches[j]
        one, more = unpaired_i * one_branch[j] + qm1, unpaired_i * next_qm2[j] + total[j]
        one_branch[j], qm2[j], qm[j] = one, more, one + more


@jit
def fill_inside(tables: PartitionTables, weights: LoopWeights, start: int, stop: int) -> None:
    """Fill rows [start, stop), after all later ones. ln Z is minus the sum of ln scale."""
    if stop == tables.length:
        index_tables(tables, weights)
    for i in range(stop - 1, start - 1, -1):
        _scale_row(tables, weights, i, 1 / _fill_qb(tables, weights, i))
        _fill_qm(tables, weights, i)
