"""Sparsification: the band of probable matches, and the arc matches that end in them."""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.sparse import FORBIDDEN, ArcMatches, MatchBand
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int64Array


class CandidateMatches(NamedTuple):
    """The cells that may be matched."""

    i: Int64Array
    k: Int64Array
    gain: Float64Array


class ScoredArcs(NamedTuple):
    """The base pairs of one RNA, in order of i. An arc match earns the sum of two bonuses."""

    i: Int64Array
    j: Int64Array
    bonus: Float64Array


def band_of(cells: CandidateMatches, length: int, width: int) -> MatchBand:
    """The narrowest band that holds the cells."""
    start, stop = np.full(length, width), np.zeros(length, np.int64)
    np.minimum.at(start, cells.i, cells.k)
    np.maximum.at(stop, cells.i, cells.k + 1)
    stop = np.maximum.accumulate(stop)
    start = np.minimum(np.minimum.accumulate(start[::-1])[::-1], stop)
    base = np.cumsum(stop - start) - stop
    gain = np.full(int((stop - start).sum()), FORBIDDEN)
    gain[base[cells.i] + cells.k] = cells.gain
    return MatchBand(start, stop, base, gain, np.repeat(np.arange(length), stop - start))


@jit
def _list_arc_matches(
    band: MatchBand, a: ScoredArcs, b: ScoredArcs, first_b: Int64Array, out: ArcMatches
) -> int:
    """Count the arc matches, and list those that fit. b's arcs from base k start at first_b[k]."""
    count = 0
    for x in range(len(a.i)):
        i, j = a.i[x], a.j[x]
        for y in range(first_b[band.start[i]], first_b[band.stop[i]]):
            left, right = band.base[i] + b.i[y], band.base[j] + b.j[y]
            if not band.start[j] <= b.j[y] < band.stop[j] or a.bonus[x] + b.bonus[y] <= 0:
                continue
            if min(band.gain[left], band.gain[right]) > FORBIDDEN:
                if count < len(out.value):
                    out.left[count], out.right[count] = left, right
                    out.value[count] = a.bonus[x] + b.bonus[y]
                count += 1
    return count


def arc_matches_of(band: MatchBand, a: ScoredArcs, b: ScoredArcs, width: int) -> ArcMatches:
    """Every two base pairs whose ends may be matched, and whose bonus is positive."""
    first_b, capacity = np.searchsorted(b.i, np.arange(width + 1)), 8 * len(a.i)
    while True:
        left, right = np.empty((2, capacity), np.int64)
        found = ArcMatches(left, right, np.empty(capacity), ending=np.empty(0, np.int64))
        if (count := _list_arc_matches(band, a, b, first_b, found)) <= capacity:
            break
        capacity = count
    order = np.argsort(right[:count], kind="stable")
    ending = np.searchsorted(right[order], np.arange(len(band.gain) + 1))
    return ArcMatches(left[order], right[order], found.value[order], ending)


def steps_of(band: MatchBand, arcs: ArcMatches) -> int:
    """About how many cells and arc matches the kernel will visit."""
    reach = np.zeros(len(band.gain), np.int64)
    spanned = arcs.right - arcs.left + arcs.ending[arcs.right] - arcs.ending[arcs.left]
    np.maximum.at(reach, arcs.left, spanned)
    return int(reach.sum())
