"""The tables of the search for matches, and what they cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.ensemble.loops import Loops
from stemloom.epm.options import EpmOptions
from stemloom.folding.nesting import Indices
from stemloom.rna.limits import MAX_LENGTH, Cost

# Comparing two members takes about as long as this many steps of a vectorised recurrence.
_STEPS_PER_COMPARISON = 8


class Partners(NamedTuple):
    """The pairs of B that each pair of A may match: those of its letters and of about its span.

    With B's pairs `ranked` by letters and span, pair p has those from `low[p]` to `high[p]`, and
    their values lie in a flat table from `row[p]` on.
    """

    ranked: Indices
    rank: Indices
    low: Indices
    high: Indices
    row: Indices
    max_shift: int


class Tables(NamedTuple):
    """See `fill` for the recurrences. The three of one loop are indexed by its stops."""

    closed: Indices
    left: Indices
    gap: Indices
    right: Indices
    top: Indices
    extends: NDArray[np.bool_]


class Problem(NamedTuple):
    """All that the kernels read and write."""

    a: Loops
    b: Loops
    partners: Partners
    tables: Tables


def partners_of(a: Loops, b: Loops, options: EpmOptions) -> Partners:
    keys_a, keys_b = (
        (side.letters << 32 | side.last - side.first)[: side.pair_count] for side in (a, b)
    )
    ranked = np.argsort(keys_b, kind="stable")
    slack = int(options.max_span_difference)
    low = np.searchsorted(keys_b[ranked], keys_a - slack)
    high = np.searchsorted(keys_b[ranked], keys_a + slack, "right")
    row = np.r_[0, np.cumsum(high - low)]
    shift = options.max_position_difference
    max_shift = MAX_LENGTH if shift is None else int(shift)
    return Partners(ranked, np.argsort(ranked), low, high, row, max_shift)


def comparisons(a: Loops, b: Loops, partners: Partners) -> Indices:
    """For each pair of A, the work of matching its loop with those of all its partners."""
    sizes_a, sizes_b = (side.member_counts() + np.diff(side.stops) for side in (a, b))
    before = np.r_[0, np.cumsum(sizes_b[partners.ranked])]
    work: Indices = sizes_a[:-1] * (before[partners.high] - before[partners.low])
    return work


def cost_of(a: Loops, b: Loops, partners: Partners) -> Cost:
    loop_cells, top_cells = (rows * columns for rows, columns in _shapes(a, b))
    work = comparisons(a, b, partners).sum(dtype=float) + len(a.first) * len(b.first)
    memory = 8 * int(partners.row[-1]) + 3 * 8 * loop_cells + (8 + 1) * top_cells
    return Cost(memory, int(work) * _STEPS_PER_COMPARISON)


def allocate(a: Loops, b: Loops, partners: Partners) -> Problem:
    loop_shape, top_shape = _shapes(a, b)
    left, gap, right = np.empty((3, *loop_shape), np.int64)
    closed, top = np.empty(partners.row[-1], np.int64), np.zeros(top_shape, np.int64)
    return Problem(a, b, partners, Tables(closed, left, gap, right, top, np.zeros(top_shape, bool)))


def _shapes(a: Loops, b: Loops) -> tuple[tuple[int, int], tuple[int, int]]:
    """The stops of the largest loops, and of the top levels."""
    rows, columns = np.diff(a.stops), np.diff(b.stops)
    largest = int(rows[:-1].max(initial=1)), int(columns[:-1].max(initial=1))
    return largest, (int(rows[-1]), int(columns[-1]))
