"""The matrices of ExpaRNA-P, and the memory and work that they take."""

from typing import NamedTuple

import numpy as np

from stemloom.epm.ensemble.loops import LikelyLoops
from stemloom.epm.options import EpmOptions
from stemloom.rna.arrays import BoolMatrix, Int64Array, Int64Matrix
from stemloom.rna.limits import MAX_LENGTH, Cost

# Comparing two members takes about as long as this many steps of a vectorised recurrence.
_STEPS_PER_COMPARISON = 8


class ArcMatchIndex(NamedTuple):
    """The base pairs of B that each base pair of A may match: same letters, about the same span.

    `ranked` lists B's base pairs by letters and span, and `rank` is its inverse. Base pair p of A
    may match the ranks from `low[p]` up to `high[p]`, whose values are `arc_match[row[p]:]`.
    Matched positions differ by at most `max_shift`.
    """

    ranked: Int64Array
    rank: Int64Array
    low: Int64Array
    high: Int64Array
    row: Int64Array
    max_shift: int


class EpmMatrices(NamedTuple):
    """The likely loops of two RNAs, and the matrices that `fill.py` defines for them.

    `left`, `gap` and `right` hold one arc match at a time. `ruled_out[x, y]` says that the match
    of `top_level[x, y]` is not to be listed.
    """

    a: LikelyLoops
    b: LikelyLoops
    arc_index: ArcMatchIndex
    arc_match: Int64Array
    left: Int64Matrix
    gap: Int64Matrix
    right: Int64Matrix
    top_level: Int64Matrix
    ruled_out: BoolMatrix


def index_arcs(a: LikelyLoops, b: LikelyLoops, options: EpmOptions) -> ArcMatchIndex:
    keys_a, keys_b = (
        (loops.letters << 32 | loops.last - loops.first)[: loops.pair_count] for loops in (a, b)
    )
    ranked = np.argsort(keys_b, kind="stable")
    slack = int(options.max_span_difference)
    low = np.searchsorted(keys_b[ranked], keys_a - slack)
    high = np.searchsorted(keys_b[ranked], keys_a + slack, "right")
    row = np.r_[0, np.cumsum(high - low)]
    shift = options.max_position_difference
    max_shift = MAX_LENGTH if shift is None else int(shift)
    return ArcMatchIndex(ranked, np.argsort(ranked), low, high, row, max_shift)


def work_of(a: LikelyLoops, b: LikelyLoops, arc_index: ArcMatchIndex) -> Int64Array:
    """For each base pair of A, the work of its arc matches, from members and boundaries."""
    sizes_a, sizes_b = (np.diff(x.ending[x.boundaries] + x.boundaries) for x in (a, b))
    before = np.r_[0, np.cumsum(sizes_b[arc_index.ranked])]
    work: Int64Array = sizes_a[:-1] * (before[arc_index.high] - before[arc_index.low])
    return work


def cost_of(a: LikelyLoops, b: LikelyLoops, arc_index: ArcMatchIndex) -> Cost:
    loop_cells, top_cells = (rows * columns for rows, columns in _shapes(a, b))
    work = work_of(a, b, arc_index).sum(dtype=float) + len(a.first) * len(b.first)
    memory = 8 * int(arc_index.row[-1]) + 3 * 8 * loop_cells + (8 + 1) * top_cells
    return Cost(memory, int(work) * _STEPS_PER_COMPARISON)


def allocate(a: LikelyLoops, b: LikelyLoops, arc_index: ArcMatchIndex) -> EpmMatrices:
    loop_shape, top_shape = _shapes(a, b)
    left, gap, right = np.empty((3, *loop_shape), np.int64)
    arc_match, top_level = np.empty(arc_index.row[-1], np.int64), np.zeros(top_shape, np.int64)
    ruled_out = np.zeros(top_shape, bool)
    return EpmMatrices(a, b, arc_index, arc_match, left, gap, right, top_level, ruled_out)


def _shapes(a: LikelyLoops, b: LikelyLoops) -> tuple[tuple[int, int], tuple[int, int]]:
    """The numbers of boundaries in the largest loops, and in the top levels."""
    rows, columns = np.diff(a.boundaries), np.diff(b.boundaries)
    largest = int(rows[:-1].max(initial=1)), int(columns[:-1].max(initial=1))
    return largest, (int(rows[-1]), int(columns[-1]))
