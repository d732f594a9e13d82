"""Sparsification: the arc matches whose two ends are both probable matches."""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.sparse import NO_ARC, ArcMatches, CandidateMatches
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Float64Array, Int32Array, Int64Array


class ScoredArcs(NamedTuple):
    """The base pairs of one RNA, in order of i. An arc match earns the sum of two bonuses."""

    i: Int64Array
    j: Int64Array
    bonus: Float64Array


@jit
def _list_arc_matches(
    cells: CandidateMatches,
    a: ScoredArcs,
    by_j: Int64Array,
    b: ScoredArcs,
    first_b: Int64Array,
    cell_at: Int32Array,
    out: ArcMatches,
) -> int:
    """Count the arc matches, and list those that fit.

    `by_j` orders a's arcs by their right ends, and b's arcs from base k start at first_b[k].
    `cell_at` has for each k its cell in the last row that had one.
    """
    k_of, from_b, cell_of = pointer(cells.k, 0), pointer(first_b, 0), pointer(cell_at, 0)
    partner_b, bonus_b = pointer(b.j, 0), pointer(b.bonus, 0)
    cell_at[:], out.last_from[:] = -1, NO_ARC
    count = done = 0
    for j in range(len(cells.first) - 1):
        out.first[j], row_start = count, cells.first[j]
        for cell in range(row_start, cells.first[j + 1]):
            cell_of[k_of[cell]] = cell
        while done < len(by_j) and a.j[by_j[done]] == j:
            i, bonus_a = a.i[by_j[done]], a.bonus[by_j[done]]
            done += 1
            for left in range(cells.first[i], cells.first[i + 1]):
                for y in range(from_b[k_of[left]], from_b[k_of[left] + 1]):
                    right, bonus = cell_of[partner_b[y]], bonus_a + bonus_b[y]
                    if (right < row_start) | (bonus <= 0):
                        continue
                    if bonus + cells.gain[left] + cells.gain[right] >= 0:
                        if count < len(out.value):
                            out.left[count], out.right[count], out.value[count] = left, right, bonus
                            out.previous[count], out.last_from[left] = out.last_from[left], count
                        count += 1
    out.first[-1] = count
    return count


def arc_matches_of(cells: CandidateMatches, a: ScoredArcs, b: ScoredArcs, width: int) -> ArcMatches:
    """Every two base pairs whose ends may be matched, with a bonus that pays for both matches."""
    by_j, first_b = a.j.argsort(kind="stable"), b.i.searchsorted(np.arange(width + 1))
    first, last_from = np.empty(len(cells.first), np.int32), np.empty(len(cells.k), np.int32)
    cell_at, capacity = np.empty(width, np.int32), 16 * len(a.i)
    while True:
        left, right, previous = np.empty((3, capacity), np.int32)
        found = ArcMatches(left, right, np.empty(capacity), first, last_from, previous)
        if (count := _list_arc_matches(cells, a, by_j, b, first_b, cell_at, found)) <= capacity:
            return found
        capacity = count


@jit
def steps_of(cells: CandidateMatches, arcs: ArcMatches) -> int:
    """About how many cells and arc matches lie inside the longest arc match of each left cell."""
    steps = 0
    for left in range(len(cells.k)):
        if arcs.last_from[left] != NO_ARC:
            right = arcs.right[arcs.last_from[left]]
            steps += right - left + arcs.first[cells.i[right]] - arcs.first[cells.i[left]]
    return steps
