"""Sankoff's simultaneous alignment and folding, on likely cells and likely pairs alone.

It maximises the gains of the matched cells plus a bonus for each two matched pairs; gaps are
free. An arc is a pair of each RNA whose left ends form one cell and whose right ends another.
After a given cell, the best alignment up to (i, k) is

    T(i, k) = max of T(i-1, k), T(i, k-1), T(i-1, k-1) + gain(i, k),
              and T(h-1, g-1) + value(arc) for each arc from (h, g) to (i, k)

and value(arc) = bonus + gain(h, g) + gain(i, k) + the T(i-1, k-1) that follows (h, g). So one
table serves all arcs that share their left cell. Only a band around the likely cells is filled.
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import GAP_COLUMN, MATCHED_CLOSE, MATCHED_OPEN, UNMATCHED, Columns
from stemloom.alignment.sankoff.profile import Indices, Reals
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer

FORBIDDEN = -1e30
_NO_ARC = -1


class Band(NamedTuple):
    """Row i has columns [start[i], stop[i]), which never fall. Cell (i, k) is base[i] + k."""

    start: Indices
    stop: Indices
    base: Indices
    gain: Reals  # by cell; FORBIDDEN if it may not be matched
    row: Indices  # by cell


class Arcs(NamedTuple):
    """In order of their right cells; those that end in a cell start at ending[cell]."""

    left: Indices
    right: Indices
    value: Reals  # the bonus, until the arc's inside has been filled
    ending: Indices


@jit(inline=True)
def _place(band: Band, cell: int) -> tuple[int, int]:
    return band.row[cell], cell - band.base[band.row[cell]]


@jit
def _fill(
    band: Band,
    arcs: Arcs,
    corner: tuple[int, int],
    last: tuple[int, int],
    best: Reals,
    before: Reals,
) -> float:
    """Set before[cell] to T(i-1, k-1), from after `corner` up to `last`. Returns T(last)."""
    (top, left), (bottom, right) = corner, last
    gain, ending, running, diagonal = (
        pointer(band.gain, 0),
        pointer(arcs.ending, 0),
        pointer(best, 1),
        pointer(before, 0),
    )
    running[left], reached = 0.0, left
    for i in range(top + 1, bottom + 1):
        start, stop, base = max(band.start[i], left + 1), min(band.stop[i], right + 1), band.base[i]
        while reached < stop - 1:  # beyond the band, a row keeps its last value
            reached += 1
            running[reached] = running[reached - 1]
        above = here = running[start - 1] if start < stop else 0.0
        for k in range(start, stop):
            cell = base + k
            diagonal[cell] = above
            value, above = above + gain[cell], running[k]
            for arc in range(ending[cell], ending[cell + 1]):
                h, g = _place(band, arcs.left[arc])
                if h > top and g > left:
                    value = max(value, diagonal[arcs.left[arc]] + arcs.value[arc])
            running[k] = here = max(here, max(value, above))
    return float(running[reached])


@jit
def _fill_arcs(band: Band, arcs: Arcs, by_left: Indices, best: Reals, before: Reals) -> None:
    """Turn bonuses into values. `by_left` lists the arcs from the last left cell to the first."""
    start = 0
    while start < len(by_left):
        left, stop, bottom, right = arcs.left[by_left[start]], start, 0, 0
        while stop < len(by_left) and arcs.left[by_left[stop]] == left:
            i, k = _place(band, arcs.right[by_left[stop]])
            stop, bottom, right = stop + 1, max(bottom, i), max(right, k)
        _fill(band, arcs, _place(band, left), (bottom, right), best, before)
        for arc in by_left[start:stop]:
            arcs.value[arc] += (
                band.gain[left] + band.gain[arcs.right[arc]] + before[arcs.right[arc]]
            )
        start = stop


@jit(inline=True)
def _last_step(
    band: Band,
    arcs: Arcs,
    corner: tuple[int, int],
    last: tuple[int, int],
    before: Reals,
    value: float,
) -> tuple[int, int]:
    """The last cell, up to `last`, that reaches `value`; and the arc that it does so by."""
    for i in range(last[0], corner[0], -1):
        for k in range(min(band.stop[i] - 1, last[1]), max(band.start[i] - 1, corner[1]), -1):
            cell = band.base[i] + k
            for arc in range(arcs.ending[cell], arcs.ending[cell + 1]):
                h, g = _place(band, arcs.left[arc])
                if (
                    h > corner[0]
                    and g > corner[1]
                    and before[arcs.left[arc]] + arcs.value[arc] == value
                ):
                    return cell, arc
            if before[cell] + band.gain[cell] == value:
                return cell, _NO_ARC
    return -1, _NO_ARC


@jit
def _trace(
    band: Band, arcs: Arcs, best: Reals, before: Reals, regions: Indices, matches: Columns
) -> float:
    """Set matches[i] to (i, its counterpart, its mark). The stack `regions` holds the whole."""
    count, score = 1, FORBIDDEN
    while count:
        count -= 1
        corner, last = (
            (regions[count, 0], regions[count, 1]),
            (regions[count, 2], regions[count, 3]),
        )
        value = _fill(band, arcs, corner, last, best, before)
        score = max(score, value)
        while value > 0:
            cell, arc = _last_step(band, arcs, corner, last, before, value)
            i, k = _place(band, cell)
            matches[i, 1] = k
            if arc != _NO_ARC:
                cell = arcs.left[arc]
                h, g = _place(band, cell)
                matches[h, 1], matches[h, 2], matches[i, 2] = g, MATCHED_OPEN, MATCHED_CLOSE
                regions[count, 0], regions[count, 1], regions[count, 2], regions[count, 3] = (
                    h,
                    g,
                    i - 1,
                    k - 1,
                )
                count, i, k = count + 1, h, g
            value, last = before[cell], (i - 1, k - 1)
    return score


def best_matches(band: Band, arcs: Arcs, width: int) -> tuple[float, Columns]:
    """The optimum, and its matched columns. `width` is the length of the second RNA."""
    length = len(band.start)
    best, before = np.empty(width + 1), np.empty(len(band.gain))
    _fill_arcs(band, arcs, np.argsort(-arcs.left, kind="stable"), best, before)
    regions = np.empty((length + 1, 4), np.int64)
    regions[0] = -1, -1, length - 1, width - 1
    matches = np.empty((length, 3), np.int32)
    matches[:, 0], matches[:, 1], matches[:, 2] = np.arange(length), GAP_COLUMN, UNMATCHED
    score = _trace(band, arcs, best, before, regions, matches)
    return score, matches[matches[:, 1] != GAP_COLUMN]
