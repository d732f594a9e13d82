"""From Sankoff's filled tables to the columns of an optimal alignment."""

from collections.abc import Iterator

import numpy as np

from stemloom.alignment.columns import GAP_COLUMN, MATCHED_CLOSE, MATCHED_OPEN, UNMATCHED, Columns
from stemloom.alignment.sankoff.exact.recurrence import (
    CLOSED,
    HAIRPIN,
    SPLIT,
    Job,
    Tables,
    best_closed,
    best_multi,
    best_plain,
    best_whole,
)

Column = tuple[int, int, int]


class Tracer:
    """Each method is named for a table, and gives the columns behind one of its entries."""

    def __init__(self, job: Job, tables: Tables) -> None:
        self._job, self._tables, self._lattice = job, tables, job.lattice

    def columns(self) -> Columns:
        # Every column starts at a point of its own, so the points give the order.
        found = sorted(self._whole(len(self._tables.whole) - 1))
        return np.array([self._column(*step) for step in found], np.int32)

    def _column(self, before: int, after: int, symbol: int) -> Column:
        i, k = (
            axis[before] if axis[after] > axis[before] else GAP_COLUMN
            for axis in (self._lattice.i, self._lattice.k)
        )
        return i, k, symbol

    def _whole(self, v: int) -> Iterator[Column]:
        while v:
            _, before, kind = best_whole(self._job, self._tables, v)
            yield from self._closed(before, v) if kind == CLOSED else [(before, v, UNMATCHED)]
            v = before

    def _plain(self, u: int, v: int) -> Iterator[Column]:
        while v != u:
            before = best_plain(self._job, self._tables, u, v)[2]
            yield before, v, UNMATCHED
            v = before

    def _closed(self, u: int, v: int) -> Iterator[Column]:
        _, p, q = best_closed(self._job, self._tables, u, v)
        base, i, k = self._lattice.base, self._lattice.i, self._lattice.k
        first, last = int(base[i[u] + 1] + k[u] + 1), int(base[i[v] - 1] + k[v] - 1)
        yield from ((u, first, MATCHED_OPEN), (last, v, MATCHED_CLOSE))
        if p == HAIRPIN:
            yield from self._plain(first, last)
        elif p == SPLIT:
            yield from self._split(first, last)
        else:
            yield from (*self._plain(first, p), *self._closed(p, q), *self._plain(q, last))

    def _split(self, u: int, v: int) -> Iterator[Column]:
        h = u + int(self._tables.multi[[u, v], u:v].sum(axis=0).argmin())
        yield from (*self._multi(u, h), *self._multi(h, v))

    def _multi(self, u: int, v: int) -> Iterator[Column]:
        while (shorter := best_multi(self._job, self._tables, u, v)[1:])[0] >= 0:
            yield (u, shorter[0], UNMATCHED) if shorter[0] > u else (shorter[1], v, UNMATCHED)
            u, v = shorter
        yield from self._closed(u, v) if shorter[0] == CLOSED else self._split(u, v)
