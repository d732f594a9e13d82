"""Which bases of a record are matched in other records, and how sure it is that they are related.

A base's coverage is the probability that it is matched with any base of the other RNA.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import anchored_cells, positions_by_name
from stemloom.alignment.sankoff.align import compare
from stemloom.alignment.sankoff.base_pairs import Ends
from stemloom.alignment.sankoff.folded import FoldedRna, fold_for_alignment
from stemloom.multiple.parts import Part, cut
from stemloom.rna.arrays import Float64Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

_MIN_COVERAGE = 0.35
# What an uncovered base costs at most, so that a part reaches across a long insertion.
_INSERTION_PENALTY = 0.1
# So few bases before a record's end are taken for the RNA's own, and not for a flank.
_SHORTEST_FLANK = 5
# A window has about the flanks that the fit saw. A record that is little longer is its own window.
_MARGIN, _SLACK = 40, 200
# Anchors are the user's word that two records are related.
_ANCHORED_LOG_ODDS = 100.0


class FoldedPart(NamedTuple):
    part: Part
    folded: FoldedRna


class Overlap(NamedTuple):
    """Of two parts. Coverage is by position in the whole record."""

    log_odds: float  # for two windows: that they are related
    coverage: tuple[Float64Array, Float64Array]


class PartComparer:
    """Folds and compares parts of records. Threads may share it."""

    def __init__(
        self,
        rnas: Sequence[Rna],
        budget: MemoryBudget,
        band: int | None = None,
        max_span: int | None = None,
    ) -> None:
        self.rnas, self._budget, self._band, self._max_span = rnas, budget, band, max_span
        self._wholes: dict[int, FoldedPart] = {}
        anchors = [positions_by_name(rna) for rna in rnas]
        uses = Counter(name for own in anchors for name in own)
        self.anchored = [[at - 1 for name, at in own.items() if uses[name] > 1] for own in anchors]

    def whole(self, record: int) -> FoldedPart:
        """The record as a flanked RNA. It is folded once."""
        if record not in self._wholes:
            self._wholes[record] = self.fold(Part(record, 0, len(self.rnas[record])), "flanked")
        return self._wholes[record]

    def window(self, part: Part) -> FoldedPart:
        """The part between short flanks. In long ones, the log odds come out far too low."""
        record, start, stop = part
        length = len(self.rnas[record])
        if length <= part.length + _SLACK:
            return self.whole(record)
        window = Part(record, max(start - _MARGIN, 0), min(stop + _MARGIN, length))
        return self.fold(window, "flanked")

    def fold(self, part: Part, ends: Ends) -> FoldedPart:
        rna = cut(self.rnas[part.record], part.start, part.stop)
        return FoldedPart(part, fold_for_alignment(rna, self._budget, ends, self._max_span))

    def overlap(self, a: FoldedPart, b: FoldedPart) -> Overlap:
        anchors = anchored_cells(a.folded.rna, b.folded.rna)
        (i, k, probability), log_odds = compare(
            a.folded, b.folded, anchors, self._budget, self._band
        )
        n, m = len(self.rnas[a.part.record]), len(self.rnas[b.part.record])
        # A window was chosen among all that its record has.
        log_odds -= math.log(n / a.part.length * m / b.part.length)
        of_a = np.bincount(i + a.part.start, probability, n).astype(float)
        of_b = np.bincount(k + b.part.start, probability, m).astype(float)
        return Overlap(_ANCHORED_LOG_ODDS if anchors else log_odds, (of_a, of_b))

    def covered(self, record: int, coverage: Float64Array) -> Part:
        """The segment of most coverage above a minimum, with the record's shared anchors."""
        minimum = _MIN_COVERAGE * coverage.max()
        sums = np.r_[0, np.maximum(coverage - minimum, -_INSERTION_PENALTY).cumsum()]
        stop = int((sums - np.minimum.accumulate(sums))[1:].argmax()) + 1
        ends = [int(sums[:stop].argmin()), stop - 1, *self.anchored[record]]
        start, stop, length = min(ends), max(ends) + 1, len(coverage)
        return Part(
            record,
            0 if start < _SHORTEST_FLANK else start,
            length if length - stop < _SHORTEST_FLANK else stop,
        )
