"""Motif search: the hits in one structure, best first, no two with a base in common.

The target is aligned in short windows, since aligning a loop is cubic in its number of elements.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.align import align_forests
from stemloom.alignment.options import AlignOptions
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import UNPAIRED
from stemloom.search.motif_hits import signed_score

TargetWindow = tuple[int, int]  # the positions [start, stop), from 0

# Shorter steps would spend their time in Python.
_MIN_STEP = 300
# Windows overlap by this many motif lengths. A longer hit is more than half insertions.
_OVERLAP = 2


class TargetWindows:
    """A target's nested base pairs, and the positions that hits have used so far."""

    def __init__(self, rna: Rna) -> None:
        self._rna = rna
        self._partner = list(range(len(rna)))
        for i, j in rna.nested_pairs:
            self._partner[i], self._partner[j] = j, i
        self._used = bytearray(len(rna))

    def windows(self, overlap: int) -> Iterator[TargetWindow]:
        """Overlapping windows that cut no base pair.

        Each stretch of the exterior loop of up to `overlap` bases lies whole in one of them.
        """
        boundaries = [0]
        while boundaries[-1] < len(self._rna):
            boundaries.append(self._partner[boundaries[-1]] + 1)
        start, stop, step = 0, 0, max(overlap, _MIN_STEP)
        while stop < len(self._rna):
            following = boundaries[bisect_left(boundaries, start + step, hi=len(boundaries) - 1)]
            stop = boundaries[bisect_right(boundaries, following + overlap) - 1]
            yield start, stop
            start = following

    def rna(self, window: TargetWindow) -> Rna:
        """A window as a record. A base whose partner lies outside is unpaired."""
        start, stop = window
        symbols = (
            UNPAIRED if j == i or not start <= j < stop else "()"[j < i]
            for i, j in enumerate(self._partner[start:stop], start)
        )
        return Rna(self._rna.name, self._rna.sequence[start:stop], "".join(symbols))

    def is_unused(self, window: TargetWindow) -> bool:
        """Whether no hit has any of these positions."""
        return self._used.find(1, *window) < 0

    def use(self, window: TargetWindow) -> None:
        """Give these positions to a hit."""
        start, stop = window
        self._used[start:stop] = b"\1" * (stop - start)

    def unused_windows(self, window: TargetWindow) -> Iterator[TargetWindow]:
        """The longest stretches of a window that lie in one loop and have no used position.

        A base pair around a used position is opened, and its bases count to the loop inside it.
        """
        start, stop = window
        boundaries = {start, stop}
        for i, j in enumerate(self._partner[start:stop], start):
            if i < j < stop and not self.is_unused((i, j + 1)):
                boundaries |= {i, j + 1}
            if i > start and self._used[i] != self._used[i - 1]:
                boundaries.add(i)
        return filter(self.is_unused, pairwise(sorted(boundaries)))


def motif_hits(
    motif: EncodedRna, rna: Rna, options: AlignOptions, vienna: Vienna
) -> Iterator[Alignment]:
    """Each hit is the best that shares no base with those before it. `rna` has a structure.

    Windows are in a priority queue, by the score of their best hit. A window whose hit is reported,
    or overlaps an earlier one, is replaced by its unused parts, which cannot score better.
    """
    target = TargetWindows(rna)
    queue: list[tuple[float, TargetWindow, TargetWindow, Alignment]] = []
    seen: set[TargetWindow] = set()

    def enqueue(windows: Iterable[TargetWindow]) -> None:
        for window in sorted(set(windows) - seen):
            seen.add(window)
            part = EncodedRna(target.rna(window), vienna)
            hit = align_forests(motif, part, options, vienna.budget)[0]
            if hit.rows[1].start:  # The target's row; it starts at 0 if it has no base.
                hit = _shifted(hit, window[0])
                span = hit.rows[1].start - 1, hit.rows[1].end
                heapq.heappush(queue, (-signed_score(hit), span, window, hit))

    enqueue(target.windows(_OVERLAP * len(motif.rna)))
    while queue:
        _, span, window, hit = heapq.heappop(queue)
        if target.is_unused(span):
            yield hit
            target.use(span)
        enqueue(target.unused_windows(window))


def _shifted(hit: Alignment, offset: int) -> Alignment:
    """A hit in a window, with the positions of the whole target."""
    motif, found = hit.rows
    return replace(
        hit,
        rows=(motif, replace(found, start=found.start + offset, end=found.end + offset)),
        operations=tuple(
            edit._replace(positions_b=tuple(at + offset for at in edit.positions_b))
            for edit in hit.operations
        ),
    )
