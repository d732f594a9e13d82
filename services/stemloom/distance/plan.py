"""The cells above the diagonal, cut into shards of equal work, and those into calls of a kernel."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence, Sized
from itertools import accumulate
from math import isqrt
from typing import NamedTuple

from stemloom.distance.options import METRICS
from stemloom.rna.distances import Shard

# From some milliseconds to a tenth of a second: worth a hand-over, and soon done after Ctrl-C.
WORK_PER_CALL = 4_000_000


class Span(NamedTuple):
    """Record `row` against the records [start, stop)."""

    row: int
    start: int
    stop: int
    work: int


def plan_spans(rnas: Sequence[Sized], metric: str, shard: Shard | None = None) -> Iterator[Span]:
    """A shard's cells, row by row. They depend on the lengths of the records and on no machine.

    A cell's work is the product of two weights, and it belongs to the shard in which it begins.

    >>> [span[:3] for span in plan_spans(["ACGU"] * 4, "forest", Shard(2, 2))]
    [(1, 2, 4), (2, 3, 4)]
    """
    weights = [isqrt(len(rna)) if METRICS[metric].is_linear else len(rna) for rna in rnas]
    before = list(accumulate(weights, initial=0))
    row_works = [weight * (before[-1] - before[row + 1]) for row, weight in enumerate(weights)]
    shard, total = shard or Shard(), sum(row_works)
    low, high = (total * index // shard.count for index in (shard.index - 1, shard.index))

    def column_after(row: int, column: int, work: int) -> int:
        """The first column that begins at least `work` after `column` does."""
        return bisect_left(before, before[column] - -work // weights[row], column, len(weights))

    for row, done in enumerate(accumulate(row_works[:-1], initial=0)):
        start, end = (column_after(row, row + 1, bound - done) for bound in (low, high))
        while start < end:
            stop = min(end, column_after(row, start, WORK_PER_CALL))
            yield Span(row, start, stop, weights[row] * (before[stop] - before[start]))
            start = stop
