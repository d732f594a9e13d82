"""Sankoff's simultaneous alignment and folding, sparsified to probable matches and base pairs.

A cell (i, k) is the match of base i of RNA a with base k of RNA b. An arc match aligns a base pair
of each RNA: their left ends form one cell, and their right ends another. The kernel maximises
the gains of the matched cells plus the bonuses of the arc matches; gaps are free. Starting after
some corner cell, the best alignment up to (i, k) scores

    T(i, k) = max of T(i-1, k), T(i, k-1), T(i-1, k-1) + gain(i, k),
              and T(h-1, g-1) + value(arc) for each arc match from (h, g) to (i, k)

    value(arc) = bonus + gain(h, g) + gain(i, k) + T(i-1, k-1) with (h, g) as the corner

So, as in LocARNA, one table serves all arc matches that share their left cell. Only a band around
the probable cells is filled. T is kept as `best`, its current row, and `before`, which has
T(i-1, k-1) by cell.
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.columns import GAP_COLUMN, MATCHED_CLOSE, MATCHED_OPEN, UNMATCHED, Columns
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Float64Array, Int32Matrix, Int64Array, Int64Matrix

FORBIDDEN = -1e30
_NO_ARC = -1
_IN_B, _SYMBOL = 1, 2  # of a row of `Columns`


class MatchBand(NamedTuple):
    """Row i has columns [start[i], stop[i]); neither decreases. Cell (i, k) is base[i] + k."""

    start: Int64Array
    stop: Int64Array
    base: Int64Array
    gain: Float64Array  # by cell; FORBIDDEN if it may not be matched
    row: Int64Array  # by cell


class ArcMatches(NamedTuple):
    """In order of their right cells; those that end in a cell start at ending[cell]."""

    left: Int64Array
    right: Int64Array
    value: Float64Array  # the bonus, until the arc's inside has been filled
    ending: Int64Array


@jit(inline=True)
def _position(band: MatchBand, cell: int) -> Cell:
    """The (i, k) of a cell's number."""
    return band.row[cell], cell - band.base[band.row[cell]]


@jit
def _fill(
    band: MatchBand,
    arcs: ArcMatches,
    corner: Cell,
    last: Cell,
    best: Float64Array,
    before: Float64Array,
) -> float:
    """Set before[cell] to T(i-1, k-1), from after `corner` up to `last`. Returns T(last)."""
    (top, left), (bottom, right) = corner, last
    gain, ending = pointer(band.gain, 0), pointer(arcs.ending, 0)
    running, diagonal = pointer(best, 1), pointer(before, 0)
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
                h, g = _position(band, arcs.left[arc])
                if h > top and g > left:
                    value = max(value, diagonal[arcs.left[arc]] + arcs.value[arc])
            running[k] = here = max(here, max(value, above))
    return float(running[reached])


@jit
def _fill_arcs(
    band: MatchBand, arcs: ArcMatches, by_left: Int64Array, best: Float64Array, before: Float64Array
) -> None:
    """Turn bonuses into values. `by_left` lists the arcs from the last left cell to the first."""
    start = 0
    while start < len(by_left):
        left, stop, bottom, right = arcs.left[by_left[start]], start, 0, 0
        while stop < len(by_left) and arcs.left[by_left[stop]] == left:
            i, k = _position(band, arcs.right[by_left[stop]])
            stop, bottom, right = stop + 1, max(bottom, i), max(right, k)
        _fill(band, arcs, _position(band, left), (bottom, right), best, before)
        for arc in by_left[start:stop]:
            end = arcs.right[arc]
            arcs.value[arc] += band.gain[left] + band.gain[end] + before[end]
        start = stop


@jit(inline=True)
def _last_step(
    band: MatchBand, arcs: ArcMatches, corner: Cell, last: Cell, before: Float64Array, value: float
) -> tuple[int, int]:
    """The last cell, up to `last`, that reaches `value`; and its arc match or _NO_ARC."""
    (top, left), (bottom, right) = corner, last
    for i in range(bottom, top, -1):
        for k in range(min(band.stop[i] - 1, right), max(band.start[i] - 1, left), -1):
            cell = band.base[i] + k
            for arc in range(arcs.ending[cell], arcs.ending[cell + 1]):
                h, g = _position(band, arcs.left[arc])
                if h > top and g > left and before[arcs.left[arc]] + arcs.value[arc] == value:
                    return cell, arc
            if before[cell] + band.gain[cell] == value:
                return cell, _NO_ARC
    return -1, _NO_ARC


@jit
def _trace(
    band: MatchBand,
    arcs: ArcMatches,
    best: Float64Array,
    before: Float64Array,
    regions: Int64Matrix,
    matches: Int32Matrix,
) -> float:
    """Set matches[i] to the column of base i, and return the optimum.

    `regions` is a stack of (top, left, bottom, right) still to trace, at first the whole table.
    """
    count, score = 1, FORBIDDEN
    while count:
        count -= 1
        top, left, bottom, right = regions[count]
        corner, last = (top, left), (bottom, right)
        value = _fill(band, arcs, corner, last, best, before)
        score = max(score, value)
        while value > 0:
            cell, arc = _last_step(band, arcs, corner, last, before, value)
            i, k = _position(band, cell)
            matches[i, _IN_B] = k
            if arc != _NO_ARC:
                cell = arcs.left[arc]
                h, g = _position(band, cell)
                matches[h, _IN_B], matches[h, _SYMBOL] = g, MATCHED_OPEN
                matches[i, _SYMBOL] = MATCHED_CLOSE
                for n, bound in enumerate((h, g, i - 1, k - 1)):
                    regions[count, n] = bound
                count, i, k = count + 1, h, g
            value, last = before[cell], (i - 1, k - 1)
    return score


def best_matches(band: MatchBand, arcs: ArcMatches, width: int) -> tuple[float, Columns]:
    """The optimum, and its matched columns. `width` is the length of the second RNA."""
    length = len(band.start)
    best, before = np.empty(width + 1), np.empty(len(band.gain))
    _fill_arcs(band, arcs, np.argsort(-arcs.left, kind="stable"), best, before)
    regions = np.empty((length + 1, 4), np.int64)
    regions[0] = -1, -1, length - 1, width - 1
    matches = np.empty((length, 3), np.int32)
    matches[:, 0], matches[:, _IN_B], matches[:, _SYMBOL] = np.arange(length), GAP_COLUMN, UNMATCHED
    score = _trace(band, arcs, best, before, regions, matches)
    return score, matches[matches[:, _IN_B] != GAP_COLUMN]
