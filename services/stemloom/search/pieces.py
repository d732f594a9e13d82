"""A target as short pieces, since aligning a loop is cubic in the number of its children."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

from stemloom.rna.molecule import Rna
from stemloom.rna.structure import UNPAIRED

Piece = tuple[int, int]  # the positions [start, stop), from 0

# Shorter steps would spend their time in Python.
_MIN_STEP = 300


class Target:
    """A record's nested pairs, and the positions that hits have used so far."""

    def __init__(self, rna: Rna) -> None:
        self._rna = rna
        self._partner = list(range(len(rna)))
        for i, j in rna.nested_pairs:
            self._partner[i], self._partner[j] = j, i
        self._used = bytearray(len(rna))

    def pieces(self, reach: int) -> Iterator[Piece]:
        """Overlapping runs of the exterior loop. Each run of up to `reach` bases lies in one."""
        edges = [0]
        while edges[-1] < len(self._rna):
            edges.append(self._partner[edges[-1]] + 1)
        start = stop = 0
        while stop < len(self._rna):
            following = edges[bisect_left(edges, start + max(reach, _MIN_STEP), hi=len(edges) - 1)]
            stop = edges[bisect_right(edges, following + reach) - 1]
            yield start, stop
            start = following

    def rna(self, piece: Piece) -> Rna:
        """A piece as a record. A base whose partner lies outside is unpaired."""
        start, stop = piece
        symbols = (
            UNPAIRED if j == i or not start <= j < stop else "()"[j < i]
            for i, j in enumerate(self._partner[start:stop], start)
        )
        return Rna(self._rna.name, self._rna.sequence[start:stop], "".join(symbols))

    def is_unused(self, piece: Piece) -> bool:
        """Whether no hit has any of these positions."""
        return self._used.find(1, *piece) < 0

    def use(self, piece: Piece) -> None:
        """Give these positions to a hit."""
        start, stop = piece
        self._used[start:stop] = b"\1" * (stop - start)

    def unused_runs(self, piece: Piece) -> Iterator[Piece]:
        """The longest runs of neighbours in one loop that hold no used position.

        A pair over a used position is opened, and its two bases count to the loop inside it.
        """
        start, stop = piece
        edges = {start, stop}
        for i, j in enumerate(self._partner[start:stop], start):
            if i < j < stop and not self.is_unused((i, j + 1)):
                edges |= {i, j + 1}
            if i > start and self._used[i] != self._used[i - 1]:
                edges.add(i)
        return filter(self.is_unused, pairwise(sorted(edges)))
