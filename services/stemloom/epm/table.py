"""Many matches as flat arrays, with the bounds and holes that chaining and clustering look at."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int32Array, Int64Array, UInt8Array
from stemloom.rna.matches import Match
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import Pair

FEWER_MATCHES = "keep fewer matches with --min-size or --max-matches"


class MatchTable(NamedTuple):
    """Match `k` joins `a[x]` with `b[x]` (0-based, ascending), `starts[k] <= x < starts[k+1]`.

    Where matches have structures of their own, `symbols[x]` is the dot-bracket symbol there.
    Otherwise `symbols` is empty.
    """

    starts: Int64Array
    a: Int32Array
    b: Int32Array
    scores: Float64Array
    symbols: UInt8Array = np.empty(0, np.uint8)

    @property
    def sizes(self) -> Int64Array:
        return np.diff(self.starts)

    def take(self, chosen: Int64Array) -> "MatchTable":
        """The matches with these indices, in that order."""
        sizes = self.starts[chosen + 1] - self.starts[chosen]
        starts = np.append(0, np.cumsum(sizes))
        bases = np.repeat(self.starts[chosen] - starts[:-1], sizes) + np.arange(starts[-1])
        symbols = self.symbols[bases] if len(self.symbols) else self.symbols
        return MatchTable(starts, self.a[bases], self.b[bases], self.scores[chosen], symbols)

    def to_matches(self) -> tuple[Match, ...]:
        a, b = tuple((self.a + 1).tolist()), tuple((self.b + 1).tolist())
        spans = zip(pairwise(self.starts.tolist()), self.scores.tolist(), strict=True)
        text = self.symbols.tobytes().decode()
        return tuple([Match(a[x:y], b[x:y], score, text[x:y]) for (x, y), score in spans])


class MatchPool(NamedTuple):
    """The matches of two RNAs before chaining or clustering, and the method that found them."""

    table: MatchTable
    rnas: tuple[Rna, ...]
    method: str
    warnings: tuple[str, ...]


def empty_table(sizes: Int64Array, scores: Float64Array) -> MatchTable:
    """A table for matches of these sizes, whose positions a kernel is to write."""
    a, b = np.empty((2, sizes.sum()), np.int32)
    return MatchTable(np.append(0, np.cumsum(sizes)), a, b, scores)


def table_of(matches: Sequence[Match]) -> MatchTable:
    """The inverse of `MatchTable.to_matches`."""
    starts = np.cumsum([0, *(len(match.positions_a) for match in matches)])
    a = np.fromiter(chain.from_iterable(match.positions_a for match in matches), np.int32)
    b = np.fromiter(chain.from_iterable(match.positions_b for match in matches), np.int32)
    scores = np.array([match.score for match in matches], np.float64)
    text = ""
    if any(match.structure for match in matches):
        text = "".join(match.structure or "." * len(match.positions_a) for match in matches)
    return MatchTable(starts, a - 1, b - 1, scores, np.frombuffer(text.encode(), np.uint8))


def partner_table(length: int, pairs: Sequence[Pair]) -> Int32Array:
    """Each 0-based position's partner, or itself if it has none."""
    partner = np.arange(length, dtype=np.int32)
    i, j = np.array(pairs, np.int32).reshape(-1, 2).T
    partner[i], partner[j] = j, i
    return partner


class MatchBounds(NamedTuple):
    """The left (5') and right (3') bounds of matches or of holes, in RNAs A and B; 0-based."""

    left_a: Int32Array
    left_b: Int32Array
    right_a: Int32Array
    right_b: Int32Array

    def take(self, chosen: Int64Array) -> "MatchBounds":
        return MatchBounds(*(side[chosen] for side in self))


class Holes(NamedTuple):
    """In a hole, a match skips bases of both RNAs, and other matches may lie there.

    Its `bounds` are the matched bases on either side, and its `owner` is the match. The holes of
    match `k` are those from `starts[k]` up to `starts[k + 1]`.
    """

    bounds: MatchBounds
    owner: Int64Array
    starts: Int64Array


def outside_bounds(table: MatchTable) -> MatchBounds:
    """The first and last bases of each match."""
    first, last = table.starts[:-1], table.starts[1:] - 1
    return MatchBounds(table.a[first], table.b[first], table.a[last], table.b[last])


def holes_of(table: MatchTable) -> Holes:
    skips = (np.diff(table.a) > 1) & (np.diff(table.b) > 1)
    skips[table.starts[1:-1] - 1] = False
    before = np.flatnonzero(skips)
    starts = np.searchsorted(before, table.starts)
    owner = np.repeat(np.arange(len(table.scores)), np.diff(starts))
    bounds = MatchBounds(table.a[before], table.b[before], table.a[before + 1], table.b[before + 1])
    return Holes(bounds, owner, starts)


def order_by(major: Int32Array, minor: Int32Array) -> Int64Array:
    """The stable order by one position, then another."""
    return np.argsort((major.astype(np.int64) << 32) + minor, kind="stable")


@jit(inline=True)
def bisect_right(values: Int32Array, start: int, end: int, bound: int) -> int:
    """The first index from `start` up to `end` of the sorted `values` that is above `bound`."""
    count = end - start
    while count > 1:
        half = count >> 1
        start += half * int(values[start + half - 1] <= bound)
        count -= half
    return start + int(count == 1 and values[start] <= bound)
