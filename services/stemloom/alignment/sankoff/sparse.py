"""Sankoff's simultaneous alignment and folding, sparsified to probable matches and base pairs.

A cell (i, k) is the match of base i of RNA a with base k of RNA b. An arc match aligns a base pair
of each RNA: their left ends form one cell, and their right ends another. The kernel maximises
the gains of the matched cells plus the bonuses of the arc matches; gaps are free. Starting after
some corner cell, the best alignment up to (i, k) scores

    T(i, k) = max of T(i-1, k), T(i, k-1), T(i-1, k-1) + gain(i, k),
              and T(h-1, g-1) + value(arc) for each arc match from (h, g) to (i, k)

    value(arc) = bonus + gain(h, g) + gain(i, k) + T(i-1, k-1) with (h, g) as the corner

So, as in LocARNA, one table serves all arc matches that share their left cell. The tables of
corners in one row do not depend on each other, so they are filled together: lane n has the corner
(h, g + n). Only the listed cells have a gain. T is kept as `best`, its current row, and `before`,
which has T(i-1, k-1) by cell.
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.columns import (
    COLUMN_FIELDS,
    FIRST,
    GAP_COLUMN,
    MATCHED_CLOSE,
    MATCHED_OPEN,
    SECOND,
    SYMBOL,
    UNMATCHED,
    Columns,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import aligned_empty, filled, load, maximum, pointer, vectors
from stemloom.rna.arrays import Float64Array, Int32Array, Int32Matrix, Int64Array, Int64Matrix

NO_ARC = -1
LANES = 8
_FORBIDDEN = -1e30
# T in the corners' row, by k - g, then lane: 0 from the lane's own corner on.
_TOP_ROW = np.where(np.tri(LANES), 0.0, _FORBIDDEN).ravel()


class CandidateMatches(NamedTuple):
    """The cells that may be matched, in order of i, then k. Those of row i start at first[i]."""

    i: Int32Array
    k: Int32Array
    gain: Float64Array
    first: Int64Array


class ArcMatches(NamedTuple):
    """In order of the row in which they end, then of the left cell. Row i's start at first[i]."""

    left: Int32Array  # a cell
    right: Int32Array
    value: Float64Array  # the bonus, until the arc's inside has been filled
    first: Int32Array
    last_from: Int32Array  # by cell: the last arc match of which it is the left cell, or NO_ARC
    previous: Int32Array  # the arc match before this one with the same left cell, or NO_ARC


class _Tables(NamedTuple):
    top_row: Float64Array
    best: Float64Array  # by k + 1, then lane
    before: Float64Array  # by cell, then lane
    inside: Float64Array  # by arc match: the best score between its two cells


@jit
def _fill(
    cells: CandidateMatches, arcs: ArcMatches, corner: Cell, last: Cell, tables: _Tables
) -> float:
    """Fill `before` from after `corner` up to `last`. Returns T(last) of the first lane."""
    (top, left), (bottom, right) = corner, last
    k_of, gain, value = pointer(cells.k, 0), pointer(cells.gain, 0), pointer(arcs.value, 0)
    left_cell, right_cell = pointer(arcs.left, 0), pointer(arcs.right, 0)
    zero = filled(0.0, LANES)
    best, before = pointer(vectors(tables.best, zero), 1), vectors(tables.before, zero)
    for n in range(LANES):
        best[left + n] = load(pointer(tables.top_row, 0), n * LANES, LANES)
    reached, first_inside = left + LANES - 1, cells.first[top + 1]
    for i in range(top + 1, bottom + 1):
        start, stop = cells.first[i], cells.first[i + 1]
        while start < stop and k_of[start] <= left:
            start += 1
        while start < stop and k_of[stop - 1] > right:
            stop -= 1
        if start == stop:
            continue
        while reached < k_of[stop - 1]:  # beyond all cells so far, a row keeps its last value
            reached += 1
            best[reached] = best[reached - 1]
        for cell in range(stop - 1, start - 1, -1):  # backwards, so best[k - 1] is of row i - 1
            k = k_of[cell]
            before[cell] = diagonal = best[k - 1]
            best[k] = maximum(best[k], diagonal + gain[cell])
        for arc in range(arcs.first[i + 1] - 1, arcs.first[i] - 1, -1):
            if left_cell[arc] < first_inside:
                break
            if k_of[left_cell[arc]] > left and right_cell[arc] < stop:
                k = k_of[right_cell[arc]]
                best[k] = maximum(best[k], before[left_cell[arc]] + value[arc])
        running = best[k_of[start]]
        for k in range(k_of[start] + 1, reached + 1):
            best[k] = running = maximum(running, best[k])
    return float(tables.best[(reached + 1) * LANES])


@jit(inline=True)
def _fill_arcs(cells: CandidateMatches, arcs: ArcMatches, tables: _Tables) -> None:
    """Turn bonuses into values, from the last left cell to the first."""
    stop = len(cells.k)
    while stop:
        start, top, bottom, right = stop - 1, cells.i[stop - 1], 0, 0
        if arcs.last_from[start] != NO_ARC:
            while start > cells.first[top] and cells.k[stop - 1] - cells.k[start - 1] < LANES:
                start -= 1
            for cell in range(start, stop):
                arc = arcs.last_from[cell]
                while arc != NO_ARC:
                    end, arc = arcs.right[arc], arcs.previous[arc]
                    bottom, right = max(bottom, cells.i[end]), max(right, cells.k[end])
            corner = np.int64(top), np.int64(cells.k[start])  # so that `_fill` is compiled once
            _fill(cells, arcs, corner, (bottom, right), tables)  # type: ignore[arg-type]
            for cell in range(start, stop):
                arc, lane = arcs.last_from[cell], cells.k[cell] - cells.k[start]
                while arc != NO_ARC:
                    end = arcs.right[arc]
                    tables.inside[arc] = inside = tables.before[end * LANES + lane]
                    arcs.value[arc] += cells.gain[cell] + cells.gain[end] + inside
                    arc = arcs.previous[arc]
        stop = start


@jit(inline=True)
def _last_step(
    cells: CandidateMatches,
    arcs: ArcMatches,
    corner: Cell,
    last: Cell,
    before: Float64Array,
    value: float,
) -> tuple[int, int]:
    """The last cell, up to `last`, that reaches `value`; and its arc match or NO_ARC."""
    (top, left), (bottom, right) = corner, last
    for cell in range(cells.first[bottom + 1] - 1, cells.first[top + 1] - 1, -1):
        if left < cells.k[cell] <= right:
            for arc in range(arcs.first[cells.i[cell]], arcs.first[cells.i[cell] + 1]):
                start = arcs.left[arc]
                fits = arcs.right[arc] == cell and cells.i[start] > top and cells.k[start] > left
                if fits and before[start * LANES] + arcs.value[arc] == value:
                    return cell, arc
            if before[cell * LANES] + cells.gain[cell] == value:
                return cell, NO_ARC
    return -1, NO_ARC


@jit(inline=True)
def _stacked(cells: CandidateMatches, arcs: ArcMatches, tables: _Tables, outer: int) -> int:
    """The arc match that stacks directly inside another and is its best inside; or NO_ARC."""
    start, end = arcs.left[outer], arcs.right[outer]
    for arc in range(arcs.first[cells.i[end] - 1], arcs.first[cells.i[end]]):
        left, right = arcs.left[arc], arcs.right[arc]
        follows = cells.i[left] == cells.i[start] + 1 and cells.k[left] == cells.k[start] + 1
        if follows and cells.k[right] == cells.k[end] - 1:
            return arc if arcs.value[arc] == tables.inside[outer] > 0 else NO_ARC
    return NO_ARC


@jit
def _fill_and_trace(
    cells: CandidateMatches,
    arcs: ArcMatches,
    tables: _Tables,
    regions: Int64Matrix,
    matches: Int32Matrix,
) -> float:
    """Set matches[i] to the column of base i, and return the optimum.

    `regions` is a stack of (top, left, bottom, right) still to trace, at first the whole table.
    """
    _fill_arcs(cells, arcs, tables)
    for i in range(len(matches)):
        matches[i, FIRST], matches[i, SECOND], matches[i, SYMBOL] = i, GAP_COLUMN, UNMATCHED
    count, score = 1, _FORBIDDEN
    while count:
        count -= 1
        top, left, bottom, right = regions[count]
        corner, last = (top, left), (bottom, right)
        value = _fill(cells, arcs, corner, last, tables)
        score = max(score, value)
        while value > 0:
            cell, arc = _last_step(cells, arcs, corner, last, tables.before, value)
            matches[cells.i[cell], SECOND] = cells.k[cell]
            if arc != NO_ARC:
                cell = arcs.left[arc]
                while arc != NO_ARC:  # a helix needs no table until its innermost pair
                    h, g = cells.i[arcs.left[arc]], cells.k[arcs.left[arc]]
                    i, k = cells.i[arcs.right[arc]], cells.k[arcs.right[arc]]
                    matches[h, SECOND], matches[h, SYMBOL] = g, MATCHED_OPEN
                    matches[i, SECOND], matches[i, SYMBOL] = k, MATCHED_CLOSE
                    arc = _stacked(cells, arcs, tables, arc)
                regions[count, 0], regions[count, 1] = h, g
                regions[count, 2], regions[count, 3] = i - 1, k - 1
                count += 1
            value, last = tables.before[cell * LANES], (cells.i[cell] - 1, cells.k[cell] - 1)
    return score


def best_matches(cells: CandidateMatches, arcs: ArcMatches, width: int) -> tuple[float, Columns]:
    """The optimum, and its matched columns. `width` is the length of the second RNA."""
    length, in_best = len(cells.first) - 1, (width + LANES) * LANES
    memory = aligned_empty(in_best + len(cells.k) * LANES, np.float64)
    tables = _Tables(_TOP_ROW, memory[:in_best], memory[in_best:], np.empty(arcs.first[-1]))
    regions = np.empty((length + 1, 4), np.int64)
    regions[0] = -1, -1, length - 1, width - 1
    matches = np.empty((length, COLUMN_FIELDS), np.int32)
    score = _fill_and_trace(cells, arcs, tables, regions, matches)
    return score, matches[matches[:, SECOND] != GAP_COLUMN]
