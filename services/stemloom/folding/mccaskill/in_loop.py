"""The chance that a base or a pair lies in the loop of a given pair. Positions are 0-based."""

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import Factors, Reals
from stemloom.folding.mccaskill.probabilities import LikelyPairs
from stemloom.folding.mccaskill.tables import (
    MARGIN,
    SINGLE_ROW,
    SPARE_ROW,
    SUM_ROW,
    Tables,
    hairpin,
    length_of,
    row,
    scratch_row,
)
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer


@jit(inline=True)
def _add(
    found: Reals, count: int, floor: float, entry: tuple[int, int, int, int], chance: float
) -> int:
    if chance < floor or chance <= 0:
        return count
    if count < len(found):
        found[count, 0], found[count, 1], found[count, 2], found[count, 3] = entry
        found[count, 4] = min(chance, 1.0)
    return count + 1


@jit(inline=True)
def _entry(tables: Tables, table: Reals, i: int, j: int) -> float:
    return float(row(tables, table, i)[j]) if i < j else 0.0


@jit(inline=True)
def _unpaired_runs(tables: Tables, base: float, i: int, j: int) -> tuple[Pointer, Pointer]:
    """left[k] covers i..k-1 and right[k] covers k+1..j, with the factor `base` on those inside."""
    scale = pointer(tables.scale, MARGIN)
    left, right = scratch_row(tables, SUM_ROW), scratch_row(tables, SINGLE_ROW)
    left[i + 1], right[j - 1] = scale[i], scale[j]
    for k in range(i + 1, j):
        left[k + 1] = left[k] * base * scale[k]
        right[i + j - k - 1] = right[i + j - k] * base * scale[i + j - k]
    return left, right


@jit(inline=True)
def _unpaired_in_simple_loops(tables: Tables, factors: Factors, i: int, j: int) -> Pointer:
    """By k: the weight of the hairpin and the interior loops of (i, j) that leave k unpaired."""
    bases, unpaired = pointer(tables.bases, MARGIN), scratch_row(tables, SPARE_ROW)
    left, right = _unpaired_runs(tables, 1.0, i, j)
    # Note where each loop's unpaired runs start and stop, then sum up.
    for k in range(i, j + 1):
        unpaired[k] = 0.0
    unpaired[i + 1] = hairpin(tables, factors, i, j) * left[j] * pointer(tables.scale, MARGIN)[j]
    for k in range(i + 1, min(i + MAX_LOOP + 2, j)):
        inner = row(tables, tables.paired, k)
        for l in range(max(k + MIN_HAIRPIN + 1, j + k - i - MAX_LOOP - 2), j):
            if inner[l]:
                loop = loops.interior_loop(factors, bases, i, j, k, l) * left[k] * right[l]
                unpaired[i + 1] += loop * inner[l]
                unpaired[k] -= loop * inner[l]
                unpaired[l + 1] += loop * inner[l]
    for k in range(i + 2, j):
        unpaired[k] += unpaired[k - 1]
    return unpaired


@jit(inline=True)
def _sides(tables: Tables, table: Reals, i: int, j: int, k: int, l: int) -> tuple[float, float]:
    """A table's entries between i and k and between l and j, with the scales of i and j."""
    scale = pointer(tables.scale, MARGIN)
    before, after = _entry(tables, table, i + 1, k - 1), _entry(tables, table, l + 1, j - 1)
    return before * scale[i], after * scale[j]


@jit(inline=True)
def _in_one_loop(
    tables: Tables,
    factors: Factors,
    pairs: LikelyPairs,
    closer: int,
    floor: float,
    found: Reals,
    count: int,
) -> int:
    """List the bases, then the pairs, in the loop of one pair."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    i, j = pairs.i[closer], pairs.j[closer]
    outside, closing = (
        row(tables, tables.paired_outside, i)[j],
        loops.multi_closing(factors, bases, i, j),
    )
    simple = _unpaired_in_simple_loops(tables, factors, i, j)
    left, right = _unpaired_runs(tables, factors.multi_base, i, j)
    for base in range(i + 1, j):
        before, after = _sides(tables, tables.multi, i, j, base, base)
        all_before, all_after = _sides(tables, tables.forked, i, j, base, base)
        branches = before * after + left[base] * all_after + all_before * right[base]
        weight = simple[base] + closing * factors.multi_base * scale[base] * branches
        count = _add(found, count, floor, (i, j, base, base), outside * weight)

    for inner in range(closer + 1, len(pairs.i)):
        k, l = pairs.i[inner], pairs.j[inner]
        if k >= j:
            break
        if i < k and l < j:
            before, after = _sides(tables, tables.multi, i, j, k, l)
            branches = before * after + left[k] * after + before * right[l]
            weight = closing * loops.branch(factors, bases, k, l) * branches
            size = k - i + j - l - 2
            if size <= MAX_LOOP:
                scales = left[k] * right[l] / factors.multi_base**size
                weight += loops.interior_loop(factors, bases, i, j, k, l) * scales
            count = _add(
                found,
                count,
                floor,
                (i, j, k, l),
                outside * weight * row(tables, tables.paired, k)[l],
            )
    return count


@jit
def list_loop_members(
    tables: Tables, factors: Factors, pairs: LikelyPairs, floor: float, found: Reals
) -> int:
    """Count what lies in a loop with a chance of at least `floor`, and list what `found` can hold.

    A row is (i, j, k, l, chance): pair (k, l), or base k if l is k, in the loop that (i, j)
    closes. The exterior loop is (-1, length). `pairs` must hold all that reach `floor`.
    """
    bases, before = pointer(tables.bases, MARGIN), pointer(tables.before, MARGIN)
    length, count = length_of(tables), 0
    for k in range(length):
        count = _add(
            found, count, floor, (-1, length, k, k), before[k] * pointer(tables.scale, MARGIN)[k]
        )
    for pair in range(len(pairs.i)):
        k, l = pairs.i[pair], pairs.j[pair]
        stem = loops.exterior_stem(factors, bases, k, l) * row(tables, tables.paired, k)[l]
        count = _add(found, count, floor, (-1, length, k, l), before[k] * stem)
    for closer in range(len(pairs.i)):
        count = _in_one_loop(tables, factors, pairs, closer, floor, found, count)
    return count
