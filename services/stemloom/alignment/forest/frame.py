"""Two forests with their tables: what they cost, how they fill, and what can be asked of them."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from stemloom.alignment.columns import Columns
from stemloom.alignment.forest.fill import LANES, fill_arcs, fill_tables
from stemloom.alignment.forest.grid import Tables
from stemloom.alignment.forest.layout import Forest, Ints
from stemloom.alignment.forest.trace import Region, best_hit, fill_one_end
from stemloom.alignment.forest.unfold import TASK_SIZE, unfold
from stemloom.alignment.weights import Gains
from stemloom.kernel.lanes import aligned_empty
from stemloom.rna.limits import Cost

ADVICE = "align shorter parts; loops with many children cost most"
# Python sees Ctrl-C between kernel calls, so each call takes about this many steps.
_STEPS_PER_CALL = 10**8


class Shape:
    """A forest, and the sums over its loop widths that costs are made of."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        widths = np.diff(forest.first_slot) - 1
        self.widths: list[int] = widths.tolist()
        self.pairs = len(widths) - 1
        self.slots = len(forest.position)
        self.intervals = int(forest.first_interval[-1])
        self.top = self.widths[-1]
        self.widest = max(self.widths[:-1], default=0)
        self.cubes = float((widths.astype(float) ** 3).sum())
        self.inner_slots = self.slots - self.top - 1

    def enveloping(self, shapes: Sequence["Shape"]) -> "Shape":
        """A stand-in whose tables have room for those of any of `shapes`."""
        largest = copy(self)
        for size in ("pairs", "slots", "intervals", "top", "widest", "cubes", "inner_slots"):
            setattr(largest, size, max(getattr(shape, size) for shape in shapes))
        return largest


class Frame:
    """The loop-by-loop frame. Ask `cost` before `fill`, which allocates."""

    def __init__(self, f: Shape, g: Shape) -> None:
        self.f, self.g = f, g
        vector_grids = [(f.widest, max(g.widest, g.top))] * bool(f.pairs)
        vector_grids += [(max(f.widest, f.top), g.widest)] * bool(g.pairs)
        self._grid_cells = max(
            [(f.top + 2) * (g.top + 1), *(LANES * (p + 2) * (q + 1) for p, q in vector_grids)]
        )
        kept = f.pairs * g.intervals + g.pairs * f.intervals + 2 * (f.pairs + 1) * (g.pairs + 1)
        splits = f.pairs * (g.intervals + g.cubes / LANES / 6) + g.pairs * (
            f.intervals + f.cubes / LANES / 6
        )
        cells = (
            f.slots * g.slots + (f.inner_slots * g.intervals + g.inner_slots * f.intervals) / LANES
        )
        self.cost = Cost(
            4 * (kept + self._grid_cells) + 160 * (f.slots + g.slots), int(splits + cells)
        )

    def allocate(self, gains: Gains) -> tuple[Ints, Tables]:
        """Room for a grid, and empty tables."""
        f, g = self.f, self.g
        return aligned_empty(self._grid_cells, np.int32), Tables(
            gains.base,
            gains.pair,
            gains.ends,
            np.empty((f.pairs, g.pairs), np.int32),
            np.empty(f.pairs * g.intervals, np.int32),
            np.empty(g.pairs * f.intervals, np.int32),
            np.empty((f.pairs + 1, g.pairs + 1), np.int32),
        )

    def fill(self, gains: Gains) -> None:
        """Fill the tables under these gains, indexed by the labels of the two forests."""
        self._problem = *self.allocate(gains), self.f.forest, self.g.forest
        fill_rows, loops = fill_arcs if gains.arcs else fill_tables, self.f.pairs + 1
        stride = max(1, loops * _STEPS_PER_CALL // self.cost.steps)
        for start in range(0, loops, stride):
            fill_rows(*self._problem, start, min(start + stride, loops))

    def local_bounds(self) -> Ints:
        """By two loops, all but the outermost two: the best score of any of their intervals."""
        return self._problem[1].best_local

    def whole(self) -> Region:
        """Both forests, whole."""
        return self.f.pairs, 0, self.f.top, self.g.pairs, 0, self.g.top

    def whole_gain(self) -> int:
        """What the best alignment of both forests scores above deleting them."""
        fill_one_end(*self._problem, self.whole(), (False, False))
        return int(self._problem[0][0])

    def best_hit(self, region: Region, free_f: bool) -> tuple[int, Region]:
        """The best-scoring part of a region. Unless `free_f`, it has all of F's side."""
        return best_hit(*self._problem, region, free_f)

    def columns(self, region: Region) -> Columns:
        """An optimal alignment of a region."""
        room = 2 * (self.f.slots + self.g.slots)
        tasks, columns = np.empty((room, TASK_SIZE), np.int64), np.empty((room, 3), np.int32)
        return columns[unfold(self._problem, region, tasks, columns) :]
