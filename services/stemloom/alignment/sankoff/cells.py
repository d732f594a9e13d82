"""The cells (i, k) that a round considers: base i of the first RNA against base k of the second."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.sankoff.layers import NO_ROW
from stemloom.kernel.indices import anchor_places, ranges
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float32Array, Int32Array, Int64Array

_ANCHOR_ODDS = 1e12


class Cells(NamedTuple):
    """In order of i, then k. Those of base i are from first[i] to first[i + 1]."""

    i: Int32Array
    k: Int32Array
    first: Int32Array
    width: int  # the length of the second RNA

    @classmethod
    def all(cls, length: int, width: int) -> "Cells":
        i = np.arange(length, dtype=np.int32).repeat(width)
        k = np.arange(width, dtype=np.int32)[None].repeat(length, axis=0).reshape(-1)
        return cls(i, k, np.arange(length + 1, dtype=np.int32) * np.int32(width), width)

    @classmethod
    def between(cls, start: Int64Array, stop: Int64Array, width: int) -> "Cells":
        """Those of each i from k = start[i] to before stop[i]."""
        counts = stop - start
        i, first = np.arange(len(start), dtype=np.int32).repeat(counts), np.r_[0, counts.cumsum()]
        return cls(i, ranges(start, counts), first.astype(np.int32), width)

    def only(self, kept: Int32Array) -> "Cells":
        """Those at these ascending indices."""
        first = np.searchsorted(kept, self.first).astype(np.int32)
        return Cells(self.i[kept], self.k[kept], first, self.width)

    def neighbours(self) -> tuple[Int32Array, Int32Array]:
        """By cell: the indices of (i-1, k-1) and of (i+1, k+1), or NO_ROW."""
        before, after = np.full((2, len(self.k)), NO_ROW, np.int32)
        _link_diagonals(self, before, after)
        return before, after

    def anchor_odds(self, anchors: Sequence[Cell]) -> Float32Array:
        """By cell: 0 if it crosses one of the ascending anchors, huge if it is one, else 1."""
        in_a, in_b = np.array(anchors).T
        place_a, place_b = anchor_places(in_a, len(self.first)), anchor_places(in_b, self.width)
        odds = np.where(place_a % 2, _ANCHOR_ODDS, 1).astype(np.float32)[self.i]
        return np.asarray(odds * (place_a[self.i] == place_b[self.k]))


@jit
def _link_diagonals(cells: Cells, before: Int32Array, after: Int32Array) -> None:
    for i in range(1, len(cells.first) - 1):
        above = cells.first[i - 1]
        for cell in range(cells.first[i], cells.first[i + 1]):
            while above < cells.first[i] and cells.k[above] < cells.k[cell] - 1:
                above += 1
            if above < cells.first[i] and cells.k[above] == cells.k[cell] - 1:
                before[cell], after[above] = above, cell
