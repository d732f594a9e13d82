"""Split the cells above the diagonal into shards of equal work, and those into kernel calls."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence, Sized
from itertools import accumulate
from math import isqrt
from typing import NamedTuple

from stemloom.distance.options import METRICS
from stemloom.rna.distances import Shard

# Up to about 0.1 s: long enough to be worth passing to a thread, short enough for a quick Ctrl-C.
WORK_PER_CALL = 4_000_000


class RowSpan(NamedTuple):
    """Record `row` against the records [start, stop)."""

    row: int
    start: int
    stop: int
    work: int


def plan_spans(rnas: Sequence[Sized], metric: str, shard: Shard | None = None) -> Iterator[RowSpan]:
    """A shard's cells, row by row. They depend only on the lengths of the records.

    A cell's work is the product of the two lengths, or of their square roots for a linear metric.
    A cell belongs to the shard in which its work begins.

    >>> spans = plan_spans(["ACGU"] * 4, "forest", Shard(2, 2))
    >>> [(span.row, span.start, span.stop) for span in spans]
    [(1, 2, 4), (2, 3, 4)]
    """
    weights = [isqrt(len(rna)) if METRICS[metric].is_linear else len(rna) for rna in rnas]
    cumulative = list(accumulate(weights, initial=0))
    row_works = [
        weight * (cumulative[-1] - cumulative[row + 1]) for row, weight in enumerate(weights)
    ]
    shard, total = shard or Shard(), sum(row_works)
    low, high = (total * index // shard.count for index in (shard.index - 1, shard.index))

    def column_after(row: int, column: int, work: int) -> int:
        """The first column that begins at least `work` after `column` does."""
        return bisect_left(
            cumulative,
            cumulative[column] + (work + weights[row] - 1) // weights[row],
            column,
            len(weights),
        )

    for row, done in enumerate(accumulate(row_works[:-1], initial=0)):
        start, end = (column_after(row, row + 1, bound - done) for bound in (low, high))
        while start < end:
            stop = min(end, column_after(row, start, WORK_PER_CALL))
            yield RowSpan(row, start, stop, weights[row] * (cumulative[stop] - cumulative[start]))
            start = stop
