"""Base pair probabilities, Qb(i, j) Qb'(i, j), as a sparse list. Positions are 0-based."""

from typing import NamedTuple

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import LoopWeights
from stemloom.folding.mccaskill.tables import (
    MARGIN,
    PartitionTables,
    pairing_weight,
    row,
    row_partners,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Float64Array, Int64Array


class PairList(NamedTuple):
    """In order of i, then j. `stacking` is the joint probability of (i, j) and (i+1, j-1)."""

    i: Int64Array
    j: Int64Array
    probability: Float64Array
    stacking: Float64Array


@jit
def list_pairs(
    tables: PartitionTables, weights: LoopWeights, cutoff: float, found: PairList
) -> int:
    """Count the pairs whose probability reaches `cutoff`, and list those that `found` can hold."""
    bases, scale, count = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN), 0
    for i in range(tables.length):
        qb, outside = row(tables, tables.qb, i), row(tables, tables.qb_outside, i)
        partners, partner_count = row_partners(tables, i)
        for partner in range(partner_count):
            j = partners[partner]
            probability = qb[j] / pairing_weight(tables, i, j) * outside[j] if qb[j] else 0.0
            if probability >= cutoff and probability > 0:
                if count < len(found.i):
                    stacked = loops.tabulated_loop(weights, bases, i, j, 0, 0) * scale[i] * scale[j]
                    stacking = outside[j] * stacked * row(tables, tables.qb, i + 1)[j - 1]
                    found.i[count], found.j[count] = i, j
                    found.probability[count] = min(probability, 1.0)
                    found.stacking[count] = min(stacking, 1.0)
                count += 1
    return count
