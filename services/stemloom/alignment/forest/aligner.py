"""The Python side of the forest kernels: their memory and work, their tables, and the calls."""

from collections.abc import Iterator

import numpy as np

from stemloom.alignment.columns import COLUMN_FIELDS, Columns
from stemloom.alignment.forest.backtrack import TASK_FIELDS, backtrack
from stemloom.alignment.forest.fill import LANES, fill_forest
from stemloom.alignment.forest.grid import GAPPED_STATES
from stemloom.alignment.forest.layout import ForestSizes, SizedForest, SubforestPair
from stemloom.alignment.forest.tables import ForestTables
from stemloom.alignment.forest.trace import ForestComparison, best_hit, fill_subforests
from stemloom.alignment.weights import Gains
from stemloom.kernel.lanes import aligned_empty
from stemloom.rna.arrays import Int32Matrix
from stemloom.rna.limits import Cost

ADVICE = "align shorter parts; loops with many children cost most"
# For the commands that have that method.
METHOD_ADVICE = f"use --method sankoff, which takes long RNAs, or {ADVICE}"
# Python sees Ctrl-C between kernel calls, so each call takes about this many steps.
STEPS_PER_CALL = 10**8
# What grows with the length alone: the traceback, the result, and the grid's exclusion row.
_BYTES_PER_SLOT, _GAPPED_BYTES_PER_SLOT = 160, 400


class TablePlan:
    """The tables for forests of at most these sizes. Check `cost` before `allocate`."""

    def __init__(self, f: ForestSizes, g: ForestSizes, gapped: bool) -> None:
        self.f, self.g, self.gapped = f, g, gapped
        self._states, self._halves = (GAPPED_STATES, 2) if gapped else (1, 1)
        grid = self._grid_size(working_rows=1)
        self._grid_room = self._grid_size(working_rows=2) if gapped else grid
        intervals = f.pairs * g.intervals + g.pairs * f.intervals
        entries = self._halves * intervals + 2 * (f.pairs + 1) * (g.pairs + 1) + grid
        per_slot = _GAPPED_BYTES_PER_SLOT if gapped else _BYTES_PER_SLOT
        # The maxima over r in the recurrence (a loop of n has n^3 / 6 choices of k < r <= l), and
        # the cells of all grids.
        cubes = (f.pairs * g.cubes + g.pairs * f.cubes) / LANES
        splits = 2 * intervals + cubes if gapped else intervals + cubes / 6
        vector_cells = (f.inner_slots * g.intervals + g.inner_slots * f.intervals) / LANES
        cells = f.slots * g.slots + self._halves * vector_cells
        memory = np.dtype(np.int32).itemsize * entries + per_slot * (f.slots + g.slots)
        self.cost = Cost(memory, steps=int(self._states * (splits + cells)))

    def _grid_size(self, working_rows: int) -> int:
        """The integers in the largest grid. That of the two outermost loops has one lane."""
        f, g = self.f, self.g
        grids = [(1, f.roots, g.roots)]
        grids += [(LANES, f.widest, max(g.widest, g.roots))] * bool(f.pairs)
        grids += [(LANES, max(f.widest, f.roots), g.widest)] * bool(g.pairs)
        cells: int = max([lanes * (p + 1 + working_rows) * (q + 1) for lanes, p, q in grids])
        return self._states * cells

    def allocate(self, gains: Gains) -> ForestTables:
        """Empty tables."""
        f, g = self.f, self.g
        return ForestTables(
            base_gain=gains.base,
            pair_gain=gains.pair,
            arc_end_gain=gains.arc_ends,
            pair_matched=np.empty((f.pairs, g.pairs), np.int32),
            pair_deleted=np.empty(self._halves * f.pairs * g.intervals, np.int32),
            pair_inserted=np.empty(self._halves * g.pairs * f.intervals, np.int32),
            best_local=np.empty((f.pairs + 1, g.pairs + 1), np.int32),
            grid=aligned_empty(self._grid_room, np.int32),
        )

    def calls(self) -> Iterator[tuple[int, int]]:
        """The loops [start, stop) of F that each kernel call fills."""
        loops = self.f.pairs + 1
        stride = max(1, loops * STEPS_PER_CALL // self.cost.steps)
        return ((start, min(start + stride, loops)) for start in range(0, loops, stride))


class FilledForests:
    """Two forests and their filled tables, as a `hits.FilledAligner`."""

    def __init__(self, f: SizedForest, g: SizedForest, tables: ForestTables) -> None:
        self.f, self.g, self.forests = f, g, ForestComparison(tables, f.forest, g.forest)

    def local_scores(self) -> Int32Matrix:
        return self.forests.tables.best_local

    def best_hit(self, parts: SubforestPair, free_f: bool) -> tuple[int, SubforestPair]:
        return best_hit(self.forests, parts, free_f)


class ForestAligner:
    """Aligns two forests whose labels need not be letters, such as those of profiles.

    Check `cost` before `fill`, which allocates.
    """

    def __init__(self, f: SizedForest, g: SizedForest) -> None:
        self.f, self.g = f, g
        self._plan = TablePlan(f.sizes, g.sizes, gapped=False)
        self.cost = self._plan.cost

    def fill(self, gains: Gains) -> None:
        """Fill the tables under these gains, which are indexed by the labels of the forests."""
        self._forests = ForestComparison(self._plan.allocate(gains), self.f.forest, self.g.forest)
        for start, stop in self._plan.calls():
            fill_forest(*self._forests, start, stop)

    def global_gain(self) -> int:
        """What the best alignment of the whole forests scores above deleting them."""
        whole = SubforestPair(self.f.whole(), self.g.whole())
        return fill_subforests(self._forests, whole, False, False)

    def columns(self, parts: SubforestPair) -> Columns:
        """An optimal alignment of two closed subforests."""
        room = 2 * (self.f.slots + self.g.slots)
        tasks = np.empty((room, TASK_FIELDS), np.int64)
        columns = np.empty((room, COLUMN_FIELDS), np.int32)
        return columns[backtrack(self._forests, parts, tasks, columns) :]
