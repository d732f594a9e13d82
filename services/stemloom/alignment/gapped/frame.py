"""The counterpart of `forest.frame.Frame` for gapped subforests."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import LEFT_OUT, Columns
from stemloom.alignment.forest.frame import Shape
from stemloom.alignment.forest.grid import Tables
from stemloom.alignment.forest.hits import span
from stemloom.alignment.forest.layout import BASE, Ints
from stemloom.alignment.forest.trace import DELETE, INSERT, MATCH, Region
from stemloom.alignment.gapped.fill import LANES, fill_tables
from stemloom.alignment.gapped.grid import STATES, Problem
from stemloom.alignment.gapped.trace import LEAVE_OUT, walk
from stemloom.alignment.matching import Matching
from stemloom.alignment.weights import Gains
from stemloom.kernel.lanes import aligned_empty
from stemloom.rna.limits import Cost

# Python sees Ctrl-C between kernel calls, so each call takes about this many steps.
_STEPS_PER_CALL = 10**8

Gaps = tuple[int, int]  # 1 if F's side of a region may leave out a run; and G's


class _Move(NamedTuple):
    """One case of the recurrence, the children that it takes, and the runs left out of them."""

    case: int
    region: Region
    gaps: Gaps


class GappedFrame:
    """Two forests, of which G and perhaps F may leave out one run of siblings in each loop.

    Ask `cost` before `fill`, which allocates.
    """

    def __init__(self, f: Shape, g: Shape, gaps_in_f: bool) -> None:
        self.f, self.g = f, g
        self._gaps = int(gaps_in_f), 1
        vector_grids = [(f.widest, max(g.widest, g.top))] * bool(f.pairs)
        vector_grids += [(max(f.widest, f.top), g.widest)] * bool(g.pairs)
        self._grid_cells = STATES * max(
            [(f.top + 2) * (g.top + 1), *(LANES * (p + 2) * (q + 1) for p, q in vector_grids)]
        )
        unbonded = f.pairs * g.intervals + g.pairs * f.intervals
        kept = 2 * unbonded + 2 * (f.pairs + 1) * (g.pairs + 1)
        splits = unbonded + (f.pairs * g.cubes + g.pairs * f.cubes) / LANES / 2
        cells = (
            f.slots * g.slots
            + 2 * (f.inner_slots * g.intervals + g.inner_slots * f.intervals) / LANES
        )
        self.cost = Cost(
            4 * (kept + self._grid_cells) + 400 * (f.slots + g.slots),
            int(STATES * (2 * splits + cells)),
        )

    def fill(self, gains: Gains) -> None:
        """Fill the tables under these gains, in which no gap may be rewarded."""
        f, g = self.f, self.g
        tables = Tables(
            gains.base,
            gains.pair,
            gains.ends,
            np.empty((f.pairs, g.pairs), np.int32),
            np.empty(2 * f.pairs * g.intervals, np.int32),
            np.empty(2 * g.pairs * f.intervals, np.int32),
            np.empty((f.pairs + 1, g.pairs + 1), np.int32),
        )
        bare_pair = gains.pair_gap + 2 * gains.base_gap
        self._problem = Problem(tables, f.forest, g.forest, self._gaps[0], bare_pair)
        self._scratch = aligned_empty(self._grid_cells, np.int32)
        loops = f.pairs + 1
        stride = max(1, loops * _STEPS_PER_CALL // self.cost.steps)
        for start in range(0, loops, stride):
            fill_tables(self._scratch, self._problem, start, min(start + stride, loops))

    def local_bounds(self) -> Ints:
        """By two loops, all but the outermost two: the best score of any of their intervals."""
        return self._problem.tables.best_local

    def whole(self) -> Region:
        """Both forests, whole."""
        return self.f.pairs, 0, self.f.top, self.g.pairs, 0, self.g.top

    def best_hit(self, region: Region, free_f: bool) -> tuple[int, Region]:
        """The best-scoring part of a region. Unless `free_f`, it has all of F's side."""
        score, moves = self._walk(region, self._gaps, (free_f, True))
        kept = [move.region for move in moves if move.case != LEAVE_OUT]
        loop_f, i, j, loop_g, k, _ = region
        in_f = _hull([taken[1:3] for taken in kept], i) if free_f else (i, j)
        return score, (loop_f, *in_f, loop_g, *_hull([taken[4:] for taken in kept], k))

    def columns(self, region: Region) -> Columns:
        """An optimal alignment of a region, with what it leaves out against gaps."""
        a, b = span(self.f, region[:3]), span(self.g, region[3:])
        matching = Matching(a[1], b[1])
        waiting = [(region, self._gaps)]
        while waiting:
            for move in self._walk(*waiting.pop(), (False, False))[1]:
                if inside := self._note(move, matching):
                    waiting.append(inside)
        return matching.columns(a, b)

    def _walk(self, region: Region, gaps: Gaps, free: tuple[bool, bool]) -> tuple[int, list[_Move]]:
        loop_f, start_f, stop_f, loop_g, start_g, stop_g = region
        path = np.empty((stop_f - start_f + stop_g - start_g + 1, 5), np.int32)
        score, count = walk(self._scratch, self._problem, region, gaps, free, path)
        return score, [
            _Move(case, (loop_f, i, j, loop_g, k, l), (a - a_after, b - b_after))
            for (_, i, k, a, b), (case, j, l, a_after, b_after) in pairwise(path[:count].tolist())
        ]

    def _note(self, move: _Move, matching: Matching) -> tuple[Region, Gaps] | None:
        """Note what a move matches or leaves out. Returns the region under it, if there is one."""
        in_f, in_g = move.region[:3], move.region[3:]
        a, b = span(self.f, in_f), span(self.g, in_g)
        pair_f, pair_g = _inner_loop(self.f, *in_f[:2]), _inner_loop(self.g, *in_g[:2])
        p, q = self.f.widths[pair_f], self.g.widths[pair_g]
        if move.case == LEAVE_OUT:
            matching.symbols[0][slice(*a)] = matching.symbols[1][slice(*b)] = LEFT_OUT
        elif move.case == MATCH and pair_f == BASE:
            matching.match_bases(a[0], b[0])
        elif move.case == MATCH:
            matching.match_pairs(a, b)
            return (pair_f, 1, p - 1, pair_g, 1, q - 1), self._gaps
        elif move.case == DELETE and pair_f != BASE:
            return (pair_f, 0, p, *in_g), (self._gaps[0], move.gaps[1])
        elif move.case == INSERT and pair_g != BASE:
            return (*in_f, pair_g, 0, q), (move.gaps[0], self._gaps[1])
        return None


def _inner_loop(shape: Shape, loop: int, child: int) -> int:
    return int(shape.forest.inner_loop[shape.forest.first_slot[loop] + child])


def _hull(intervals: list[tuple[int, int]], empty_at: int) -> tuple[int, int]:
    """From the first to the last of those intervals, given in order, that hold anything."""
    held = [(start, stop) for start, stop in intervals if start < stop] or [(empty_at, empty_at)]
    return held[0][0], held[-1][1]
