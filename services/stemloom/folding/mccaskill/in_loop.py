"""In-loop probabilities: that a base or a pair lies in the loop of a given pair (i, j).

Each is Qb'(i, j) times the Boltzmann weight of those structures on i..j whose outermost loop has
that base or pair. In a multiloop, Qm and Qm2 give the branches on its two sides. Positions are
0-based. Functions that list take the `count` of rows so far, and return the new count.
"""

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import LoopWeights
from stemloom.folding.mccaskill.probabilities import PairList
from stemloom.folding.mccaskill.tables import MARGIN, PartitionTables, row
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.arrays import Float64Array, Float64Matrix

# A row of the result is (i, j, k, l, probability).
PROBABILITY_COLUMN = 4
Positions = tuple[int, int, int, int]


@jit(inline=True)
def _append(
    found: Float64Matrix, count: int, cutoff: float, positions: Positions, probability: float
) -> int:
    """Count a row that reaches the cutoff, and store it if `found` has space."""
    if probability < cutoff or probability <= 0:
        return count
    if count < len(found):
        for column, position in enumerate(positions):
            found[count, column] = position
        found[count, PROBABILITY_COLUMN] = min(probability, 1.0)
    return count + 1


@jit(inline=True)
def _entry(tables: PartitionTables, table: Float64Array, i: int, j: int) -> float:
    return float(row(tables, table, i)[j]) if i < j else 0.0


@jit(inline=True)
def _unpaired_runs(tables: PartitionTables, base: float, i: int, j: int) -> tuple[Pointer, Pointer]:
    """The weights left[k] of i..k-1 and right[k] of k+1..j, with `base` for each unpaired base."""
    scale = pointer(tables.scale, MARGIN)
    left, right = pointer(tables.row_sum, MARGIN), pointer(tables.one_branch, MARGIN)
    left[i + 1], right[j - 1] = scale[i], scale[j]
    for k in range(i + 1, j):
        left[k + 1] = left[k] * base * scale[k]
        right[i + j - k - 1] = right[i + j - k] * base * scale[i + j - k]
    return left, right


@jit(inline=True)
def _unpaired_weights(tables: PartitionTables, weights: LoopWeights, i: int, j: int) -> Pointer:
    """By k: the weight of the hairpin and the interior loops of (i, j) that leave k unpaired."""
    bases, unpaired = pointer(tables.bases, MARGIN), pointer(tables.spare_row, MARGIN)
    left, right = _unpaired_runs(tables, 1.0, i, j)
    # Add each loop's weight where an unpaired run starts, subtract it where it stops, and sum up.
    for k in range(i, j + 1):
        unpaired[k] = 0.0
    hairpin = loops.hairpin(weights, tables.hairpin_size, bases, i, j)
    unpaired[i + 1] = hairpin * left[j] * pointer(tables.scale, MARGIN)[j]
    for k in range(i + 1, min(i + MAX_LOOP + 2, j)):
        inner = row(tables, tables.qb, k)
        for l in range(max(k + MIN_HAIRPIN + 1, j + k - i - MAX_LOOP - 2), j):
            if inner[l]:
                loop = loops.interior_loop(weights, bases, i, j, k, l) * left[k] * right[l]
                unpaired[i + 1] += loop * inner[l]
                unpaired[k] -= loop * inner[l]
                unpaired[l + 1] += loop * inner[l]
    for k in range(i + 2, j):
        unpaired[k] += unpaired[k - 1]
    return unpaired


@jit(inline=True)
def _sides(
    tables: PartitionTables, table: Float64Array, i: int, j: int, k: int, l: int
) -> tuple[float, float]:
    """A table's entries between i and k and between l and j, with the scales of i and j."""
    scale = pointer(tables.scale, MARGIN)
    before, after = _entry(tables, table, i + 1, k - 1), _entry(tables, table, l + 1, j - 1)
    return before * scale[i], after * scale[j]


@jit(inline=True)
def _list_loop(
    tables: PartitionTables,
    weights: LoopWeights,
    pairs: PairList,
    closing_pair: int,
    cutoff: float,
    found: Float64Matrix,
    count: int,
) -> int:
    """List the bases, then the pairs, in the loop of one pair."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    i, j = pairs.i[closing_pair], pairs.j[closing_pair]
    outside = row(tables, tables.qb_outside, i)[j]
    closing = loops.multi_closing(weights, bases, i, j)
    not_multiloop = _unpaired_weights(tables, weights, i, j)
    left, right = _unpaired_runs(tables, weights.multi_base, i, j)
    for base in range(i + 1, j):
        before, after = _sides(tables, tables.qm, i, j, base, base)
        two_before, two_after = _sides(tables, tables.qm2, i, j, base, base)
        branches = before * after + left[base] * two_after + two_before * right[base]
        weight = not_multiloop[base] + closing * weights.multi_base * scale[base] * branches
        count = _append(found, count, cutoff, (i, j, base, base), outside * weight)

    for inner in range(closing_pair + 1, len(pairs.i)):
        k, l = pairs.i[inner], pairs.j[inner]
        if k >= j:
            break
        if i < k and l < j:
            before, after = _sides(tables, tables.qm, i, j, k, l)
            branches = before * after + left[k] * after + before * right[l]
            weight = closing * loops.multi_stem(weights, bases, k, l) * branches
            size = k - i + j - l - 2
            if size <= MAX_LOOP:
                scales = left[k] * right[l] / weights.multi_base**size
                weight += loops.interior_loop(weights, bases, i, j, k, l) * scales
            probability = outside * weight * row(tables, tables.qb, k)[l]
            count = _append(found, count, cutoff, (i, j, k, l), probability)
    return count


@jit
def list_loop_members(
    tables: PartitionTables,
    weights: LoopWeights,
    pairs: PairList,
    cutoff: float,
    found: Float64Matrix,
) -> int:
    """Count the in-loop probabilities that reach `cutoff`, and list those that `found` can hold.

    A row is (i, j, k, l, probability): pair (k, l), or base k if l is k, in the loop that (i, j)
    closes. The exterior loop is (-1, length). `pairs` must hold all that reach `cutoff`.
    """
    bases, q5 = pointer(tables.bases, MARGIN), pointer(tables.q5, MARGIN)
    scale, length, count = pointer(tables.scale, MARGIN), tables.length, 0
    for k in range(length):
        count = _append(found, count, cutoff, (-1, length, k, k), q5[k] * scale[k])
    for pair in range(len(pairs.i)):
        k, l = pairs.i[pair], pairs.j[pair]
        stem = loops.exterior_stem(weights, bases, k, l) * row(tables, tables.qb, k)[l]
        count = _append(found, count, cutoff, (-1, length, k, l), q5[k] * stem)
    for closing_pair in range(len(pairs.i)):
        count = _list_loop(tables, weights, pairs, closing_pair, cutoff, found, count)
    return count
