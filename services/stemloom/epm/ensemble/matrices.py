"""The matrices of ExpaRNA-P, and the memory and work that they take."""

import math
from typing import NamedTuple

import numpy as np

from stemloom.epm.band import Band
from stemloom.epm.ensemble.loops import LikelyLoops
from stemloom.epm.options import EpmOptions
from stemloom.rna.arrays import BoolArray, Int64Array, Int64Matrix
from stemloom.rna.limits import MAX_LENGTH, Cost

# Comparing two members takes about as long as this many steps of a vectorised recurrence.
_STEPS_PER_COMPARISON = 8


class ArcMatchIndex(NamedTuple):
    """The base pairs of B that each base pair of A may match: same letters, about the same span.

    `ranked` lists B's base pairs by letters and then by span or, in a band, by position; `rank` is
    its inverse. Base pair p of A may match the ranks from `low[p]` up to `high[p]`, whose values
    are `arc_match[row[p]:]`. Matched positions lie in `band`, and differ by at most `max_shift`.
    """

    ranked: Int64Array
    rank: Int64Array
    low: Int64Array
    high: Int64Array
    row: Int64Array
    band: Band
    max_shift: int
    max_span_difference: int


class TopLevelRows(NamedTuple):
    """The cells of `top_level` at which a match in the band can start or end.

    Row x has the columns y from `low[x]` up to `high[x]`, and (x, y) is cell `offset[x] + y`.
    """

    low: Int64Array
    high: Int64Array
    offset: Int64Array

    @property
    def size(self) -> int:
        return int(self.offset[-1] + self.high[-1])


class EpmMatrices(NamedTuple):
    """The likely loops of two RNAs, and the matrices that `fill.py` defines for them.

    `left`, `gap` and `right` hold one arc match at a time. `ruled_out[cell]` says that the match
    of `top_level[cell]` is not to be listed.
    """

    a: LikelyLoops
    b: LikelyLoops
    arc_index: ArcMatchIndex
    arc_match: Int64Array
    left: Int64Matrix
    gap: Int64Matrix
    right: Int64Matrix
    rows: TopLevelRows
    top_level: Int64Array
    ruled_out: BoolArray


def index_arcs(a: LikelyLoops, b: LikelyLoops, options: EpmOptions, band: Band) -> ArcMatchIndex:
    slack = int(options.max_span_difference)
    if band.is_whole:
        key, span = b.last - b.first, a.last - a.first
        limits = span - slack, span + slack + 1
    else:
        key, limits = b.first, (band.low[a.first], band.high[a.first])
    keys = (b.letters << 32 | key)[: b.pair_count]
    ranked = np.argsort(keys, kind="stable")
    low, high = (
        np.searchsorted(keys[ranked], ((a.letters << 32) + limit)[: a.pair_count])
        for limit in limits
    )
    row = np.r_[0, np.cumsum(high - low)]
    shift = options.max_position_difference
    max_shift = MAX_LENGTH if shift is None else int(shift)
    return ArcMatchIndex(ranked, np.argsort(ranked), low, high, row, band, max_shift, slack)


def top_level_rows(band: Band) -> TopLevelRows:
    """Boundary x follows base x - 1, where a match may end, and precedes base x."""
    low, high = np.r_[band.low[0], band.low], np.r_[band.high, band.high[-1]] + 1
    return TopLevelRows(low, high, np.cumsum(high - low) - high)


def top_level_work(a: LikelyLoops, b: LikelyLoops, rows: TopLevelRows) -> Int64Array:
    """For each row, the members that are compared."""
    ending_a, ending_b = (x.ending[x.boundaries[-2] :] for x in (a, b))
    work: Int64Array = (np.diff(ending_a) + 1) * (ending_b[rows.high] - ending_b[rows.low])
    return work


def work_of(a: LikelyLoops, b: LikelyLoops, arc_index: ArcMatchIndex) -> Int64Array:
    """For each base pair of A, the work of its arc matches, from members and boundaries."""
    sizes_a, sizes_b = (np.diff(x.ending[x.boundaries] + x.boundaries) for x in (a, b))
    before = np.r_[0, np.cumsum(sizes_b[arc_index.ranked])]
    work: Int64Array = sizes_a[:-1] * (before[arc_index.high] - before[arc_index.low])
    return work


def cost_of(a: LikelyLoops, b: LikelyLoops, arc_index: ArcMatchIndex) -> Cost:
    rows, loop_cells = top_level_rows(arc_index.band), math.prod(_loop_shape(a, b))
    work = work_of(a, b, arc_index).sum(dtype=float) + top_level_work(a, b, rows).sum(dtype=float)
    # In a band, `find.py` may also need the cell at which each match starts.
    cell_bytes = 8 + 1 + 8 * (not arc_index.band.is_whole)
    memory = 8 * int(arc_index.row[-1]) + 3 * 8 * loop_cells + cell_bytes * rows.size
    return Cost(memory, int(work) * _STEPS_PER_COMPARISON)


def allocate(a: LikelyLoops, b: LikelyLoops, arc_index: ArcMatchIndex) -> EpmMatrices:
    rows = top_level_rows(arc_index.band)
    left, gap, right = np.empty((3, *_loop_shape(a, b)), np.int64)
    arc_match, top_level = np.empty(arc_index.row[-1], np.int64), np.zeros(rows.size, np.int64)
    ruled_out = np.zeros(rows.size, bool)
    return EpmMatrices(a, b, arc_index, arc_match, left, gap, right, rows, top_level, ruled_out)


def _loop_shape(a: LikelyLoops, b: LikelyLoops) -> tuple[int, int]:
    """The numbers of boundaries in the largest loops."""
    rows, columns = np.diff(a.boundaries), np.diff(b.boundaries)
    return int(rows[:-1].max(initial=1)), int(columns[:-1].max(initial=1))
