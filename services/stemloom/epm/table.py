"""Many matches as flat arrays: what the finders return, and what chaining and clustering take."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.matches import Match
from stemloom.rna.structure import Pair

FEWER_MATCHES = "keep fewer matches with --min-size or --max-matches"


class MatchTable(NamedTuple):
    """Match `k` joins `a[x]` with `b[x]` (0-based, ascending), `starts[k] <= x < starts[k+1]`.

    Where matches have structures of their own, `symbols[x]` is the dot-bracket symbol there.
    """

    starts: NDArray[np.int64]
    a: NDArray[np.int32]
    b: NDArray[np.int32]
    scores: NDArray[np.float64]
    symbols: NDArray[np.uint8] | None = None

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    def take(self, chosen: NDArray[np.int64]) -> "MatchTable":
        """The matches with these indices, in that order."""
        sizes = self.starts[chosen + 1] - self.starts[chosen]
        starts = starts_of(sizes)
        edges = np.repeat(self.starts[chosen] - starts[:-1], sizes) + np.arange(starts[-1])
        symbols = None if self.symbols is None else self.symbols[edges]
        return MatchTable(starts, self.a[edges], self.b[edges], self.scores[chosen], symbols)

    def to_matches(self) -> tuple[Match, ...]:
        a, b = tuple((self.a + 1).tolist()), tuple((self.b + 1).tolist())
        spans = zip(pairwise(self.starts.tolist()), self.scores.tolist(), strict=True)
        text = "" if self.symbols is None else self.symbols.tobytes().decode()
        return tuple([Match(a[x:y], b[x:y], score, text[x:y]) for (x, y), score in spans])


def starts_of(sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    """Where each match starts, and then where the last ends."""
    return np.concatenate((np.zeros(1, np.int64), np.cumsum(sizes, dtype=np.int64)))


def table_of(matches: Sequence[Match]) -> MatchTable:
    sizes = np.array([len(match.positions_a) for match in matches], np.int64)
    a = np.fromiter(chain.from_iterable(match.positions_a for match in matches), np.int32)
    b = np.fromiter(chain.from_iterable(match.positions_b for match in matches), np.int32)
    scores = np.array([match.score for match in matches], np.float64)
    symbols = None
    if any(match.structure for match in matches):
        text = "".join(match.structure or "." * len(match.positions_a) for match in matches)
        symbols = np.frombuffer(text.encode(), np.uint8)
    return MatchTable(starts_of(sizes), a - 1, b - 1, scores, symbols)


def mates_of(length: int, pairs: Sequence[Pair]) -> NDArray[np.int32]:
    """Each 0-based position's partner, or itself if it has none."""
    mates = np.arange(length, dtype=np.int32)
    i, j = np.array(pairs, np.int32).reshape(-1, 2).T
    mates[i], mates[j] = j, i
    return mates
