"""From the filled tables to sparse pair probabilities. Positions here are 0-based."""

from typing import NamedTuple

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import Factors, Indices, Reals
from stemloom.folding.mccaskill.tables import (
    MARGIN,
    Tables,
    length_of,
    row,
    row_stop,
)
from stemloom.folding.options import MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer


class LikelyPairs(NamedTuple):
    """Pairs in order of i, then j. `stacking` is the chance of (i, j) and (i+1, j-1) together."""

    i: Indices
    j: Indices
    probability: Reals
    stacking: Reals


@jit
def list_pairs(tables: Tables, factors: Factors, floor: float, found: LikelyPairs) -> int:
    """Count the pairs with a chance of at least `floor`, and list those that `found` can hold."""
    bases, scale, count = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN), 0
    for i in range(length_of(tables)):
        paired, outside = row(tables, tables.paired, i), row(tables, tables.paired_outside, i)
        for j in range(i + MIN_HAIRPIN + 1, row_stop(tables, i)):
            probability = paired[j] * outside[j]
            if probability >= floor and probability > 0:
                if count < len(found.i):
                    stacked = loops.tabulated_loop(factors, bases, i, j, 0, 0) * scale[i] * scale[j]
                    stacking = outside[j] * stacked * row(tables, tables.paired, i + 1)[j - 1]
                    found.i[count], found.j[count] = i, j
                    found.probability[count], found.stacking[count] = (
                        min(probability, 1.0),
                        min(stacking, 1.0),
                    )
                count += 1
    return count
