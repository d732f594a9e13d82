"""The cells and arcs that the sparse kernel is given."""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.profile import Indices, Reals
from stemloom.alignment.sankoff.sparse import FORBIDDEN, Arcs, Band
from stemloom.kernel.jit import jit


class Cells(NamedTuple):
    """The cells that may be matched."""

    i: Indices
    k: Indices
    gain: Reals


class Candidates(NamedTuple):
    """Pairs of one side in order of i. Two matched pairs earn the sum of their bonuses."""

    i: Indices
    j: Indices
    bonus: Reals


def band_of(cells: Cells, length: int, width: int) -> Band:
    """The narrowest band that holds the cells."""
    start, stop = np.full(length, width), np.zeros(length, np.int64)
    np.minimum.at(start, cells.i, cells.k)
    np.maximum.at(stop, cells.i, cells.k + 1)
    stop = np.maximum.accumulate(stop)
    start = np.minimum(np.minimum.accumulate(start[::-1])[::-1], stop)
    base = np.cumsum(stop - start) - stop
    gain = np.full(int((stop - start).sum()), FORBIDDEN)
    gain[base[cells.i] + cells.k] = cells.gain
    return Band(start, stop, base, gain, np.repeat(np.arange(length), stop - start))


@jit
def _list_arcs(
    band: Band, a: Candidates, b: Candidates, first_b: Indices, ends: Indices, bonus: Reals
) -> int:
    """Count the arcs that are worth something, and list those that fit."""
    count = 0
    for x in range(len(a.i)):
        i, j = a.i[x], a.j[x]
        for y in range(first_b[band.start[i]], first_b[band.stop[i]]):
            left, right = band.base[i] + b.i[y], band.base[j] + b.j[y]
            if not band.start[j] <= b.j[y] < band.stop[j] or a.bonus[x] + b.bonus[y] <= 0:
                continue
            if min(band.gain[left], band.gain[right]) > FORBIDDEN:
                if count < len(bonus):
                    ends[0, count], ends[1, count], bonus[count] = (
                        left,
                        right,
                        a.bonus[x] + b.bonus[y],
                    )
                count += 1
    return count


def arcs_of(band: Band, a: Candidates, b: Candidates, width: int) -> Arcs:
    """Every two pairs whose ends may be matched, and whose bonus is positive."""
    first_b, room = np.searchsorted(b.i, np.arange(width + 1)), 8 * len(a.i)
    while True:
        ends, bonus = np.empty((2, room), np.int64), np.empty(room)
        count = _list_arcs(band, a, b, first_b, ends, bonus)
        if count <= room:
            break
        room = count
    order = np.argsort(ends[1, :count], kind="stable")
    left, right = ends[0, order], ends[1, order]
    return Arcs(left, right, bonus[order], np.searchsorted(right, np.arange(len(band.gain) + 1)))


def steps_of(band: Band, arcs: Arcs) -> int:
    """About how many cells and arcs the kernel will visit."""
    reach = np.zeros(len(band.gain), np.int64)
    np.maximum.at(
        reach, arcs.left, arcs.right - arcs.left + arcs.ending[arcs.right] - arcs.ending[arcs.left]
    )
    return int(reach.sum())
