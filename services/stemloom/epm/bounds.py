"""The outer bounds of matches, and their holes: all that chaining and clustering look at."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.table import MatchTable
from stemloom.kernel.jit import jit

Ints = NDArray[np.int32]


class Boxes(NamedTuple):
    """Stretches of both RNAs, by their 5' and 3' positions."""

    left_a: Ints
    left_b: Ints
    right_a: Ints
    right_b: Ints

    def take(self, chosen: NDArray[np.int64]) -> "Boxes":
        return Boxes(*(side[chosen] for side in self))


class Holes(NamedTuple):
    """Where a match skips bases of both RNAs. A hole's box is the matched bases around it.

    The holes of match `k` are those from `starts[k]` up to `starts[k + 1]`.
    """

    boxes: Boxes
    owner: NDArray[np.int64]
    starts: NDArray[np.int64]


def outer_bounds(table: MatchTable) -> Boxes:
    """The first and last bases of each match."""
    first, last = table.starts[:-1], table.starts[1:] - 1
    return Boxes(table.a[first], table.b[first], table.a[last], table.b[last])


def holes_of(table: MatchTable) -> Holes:
    skips = (np.diff(table.a) > 1) & (np.diff(table.b) > 1)
    skips[table.starts[1:-1] - 1] = False
    before = np.flatnonzero(skips)
    starts = np.searchsorted(before, table.starts)
    owner = np.repeat(np.arange(len(table.scores)), np.diff(starts))
    boxes = Boxes(table.a[before], table.b[before], table.a[before + 1], table.b[before + 1])
    return Holes(boxes, owner, starts)


def order_by(major: Ints, minor: Ints) -> NDArray[np.int64]:
    """The stable order by one position, then another."""
    return np.argsort((major.astype(np.int64) << 32) + minor, kind="stable")


@jit(inline=True)
def first_above(values: Ints, start: int, end: int, bound: int) -> int:
    """The first index from `start` up to `end` whose value passes `bound`; `values` ascend."""
    count = end - start
    while count > 1:
        half = count >> 1
        start += half * int(values[start + half - 1] <= bound)
        count -= half
    return start + int(count == 1 and values[start] <= bound)
