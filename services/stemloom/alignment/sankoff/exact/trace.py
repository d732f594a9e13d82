"""From Sankoff's filled tables to the columns of an optimal alignment."""

from collections.abc import Iterator

import numpy as np

from stemloom.alignment.columns import GAP_COLUMN, MATCHED_CLOSE, MATCHED_OPEN, UNMATCHED, Columns
from stemloom.alignment.sankoff.exact import recurrence
from stemloom.alignment.sankoff.exact.recurrence import CLOSED, HAIRPIN, SPLIT

Column = tuple[int, int, int]


class SankoffTraceback:
    """Each method is named for a table, and gives the columns behind one of its entries."""

    def __init__(self, given: recurrence.SankoffInput, tables: recurrence.SankoffTables) -> None:
        self._given, self._tables, self._lattice = given, tables, given.lattice

    def columns(self) -> Columns:
        # Every column starts at a point of its own, so the points give the order.
        found = sorted(self._exterior(len(self._tables.exterior) - 1))
        return np.array([self._column(*step) for step in found], np.int32)

    def _column(self, before: int, after: int, symbol: int) -> Column:
        i, k = (
            axis[before] if axis[after] > axis[before] else GAP_COLUMN
            for axis in (self._lattice.i, self._lattice.k)
        )
        return i, k, symbol

    def _exterior(self, v: int) -> Iterator[Column]:
        while v:
            _, before, kind = recurrence.best_exterior(self._given, self._tables, v)
            yield from self._closed(before, v) if kind == CLOSED else [(before, v, UNMATCHED)]
            v = before

    def _unpaired(self, u: int, v: int) -> Iterator[Column]:
        while v != u:
            _, _, before = recurrence.best_unpaired(self._given, self._tables, u, v)
            yield before, v, UNMATCHED
            v = before

    def _closed(self, u: int, v: int) -> Iterator[Column]:
        _, p, q = recurrence.best_closed(self._given, self._tables, u, v)
        base, i, k = self._lattice.base, self._lattice.i, self._lattice.k
        first, last = int(base[i[u] + 1] + k[u] + 1), int(base[i[v] - 1] + k[v] - 1)
        yield from ((u, first, MATCHED_OPEN), (last, v, MATCHED_CLOSE))
        if p == HAIRPIN:
            yield from self._unpaired(first, last)
        elif p == SPLIT:
            yield from self._split(first, last)
        else:
            yield from (*self._unpaired(first, p), *self._closed(p, q), *self._unpaired(q, last))

    def _split(self, u: int, v: int) -> Iterator[Column]:
        h = u + int(self._tables.multi[[u, v], u:v].sum(axis=0).argmin())
        yield from (*self._multi(u, h), *self._multi(h, v))

    def _multi(self, u: int, v: int) -> Iterator[Column]:
        _, p, q = recurrence.best_multi(self._given, self._tables, u, v)
        while p not in (CLOSED, SPLIT):
            yield (u, p, UNMATCHED) if p > u else (q, v, UNMATCHED)
            u, v, (_, p, q) = p, q, recurrence.best_multi(self._given, self._tables, p, q)
        yield from self._closed(u, v) if p == CLOSED else self._split(u, v)
