"""The consistency transformation of ProbCons, through a few pivot sequences.

Two bases are probably aligned if both are probably aligned with the same base of a third RNA.
With P(x, z) the matrix of match probabilities of records x and z,

    P'(x, y) = mean over the pivots z of P(x, z) P(y, z)^T

Up to MAX_PIVOTS records are all pivots. A record's consistency scores are its P(x, z) for all
pivots side by side, so P' is one sparse product. They add up: a column has the sum of its bases'
scores. So the cost grows linearly with the number of records.
"""

from collections.abc import Sequence
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from stemloom.multiple.groups import NO_BASE
from stemloom.multiple.sankoff.confidence import confidence_of
from stemloom.multiple.sankoff.matrices import SparseMatrix
from stemloom.multiple.sankoff.profiles import ConsistencyProfile
from stemloom.multiple.sankoff.records import FoldedRecords
from stemloom.rna.arrays import Float32Array, Float64Array, Float64Matrix, Int32Array

MAX_PIVOTS = 16

Cells = tuple[Int32Array, Int32Array, Float32Array]  # i, k and probability, in any order


class Agreement(NamedTuple):
    columns: Float64Array  # the confidence of each
    bases: Float64Matrix  # likewise, by row and column
    score: float  # the number of matches expected to be right between two rows


class ConsistencyScores:
    """`of[record]` is its profile. The bases of the pivots are numbered through all of them."""

    def __init__(
        self, records: FoldedRecords, members: Sequence[int], pivots: Sequence[int]
    ) -> None:
        self.records, self.pivots = records, pivots
        self.all_are_pivots = len(pivots) == len(members)
        self._starts = [0, *accumulate(len(records.rnas[pivot]) for pivot in pivots)]
        pairs = list(combinations(pivots, 2))
        posteriors = records.each("pairs compared", records.posteriors, pairs)
        self._among = dict(zip(pairs, posteriors, strict=True))
        self.of = {x: self._profile(x, [self.between(x, y) for y in pivots]) for x in pivots}

        def with_pivots(member: int) -> ConsistencyProfile:
            return self._profile(member, [records.posteriors((member, pivot)) for pivot in pivots])

        others = [member for member in members if member not in self.of]
        self.of |= zip(others, records.each("records compared", with_pivots, others), strict=True)

    def between(self, x: int, y: int) -> Cells:
        """The match probabilities of two pivots."""
        if x == y:
            bases = np.arange(len(self.records.rnas[x]), dtype=np.int32)
            return bases, bases, np.ones(len(bases), np.float32)
        if (x, y) in self._among:
            return self._among[x, y]
        k, i, probability = self._among[y, x]
        return i, k, probability

    def agreement(self, profile: ConsistencyProfile, is_local: bool = False) -> Agreement:
        """How well an alignment of all members agrees with their match probabilities."""
        group, width, pivots = profile.group, profile.width, len(self.pivots)
        row_of = dict(zip(*group, strict=True))
        is_gap = np.array([row_of[pivot] == NO_BASE for pivot in self.pivots])
        pivot_at, column_at = np.nonzero(~is_gap)
        matched, elsewhere = np.zeros((2, len(row_of), width))
        for row, (member, positions) in enumerate(row_of.items()):
            scores = self.of[member].consistency
            column, base = np.flatnonzero(positions != NO_BASE)[scores.row()], scores.column
            matched[row] = np.bincount(column, scores.value * (column_at[base] == column), width)
            elsewhere[row] = np.bincount(
                column, scores.value * is_gap[pivot_at[base], column], width
            )
        # A pivot's match with itself says nothing.
        own = np.array([[member in self.pivots] for member in row_of]) & (
            group.positions != NO_BASE
        )
        matched -= own
        gaps = is_gap.sum(axis=0)
        bases = pivots - gaps - own
        unknown = np.full_like(matched, 0.5)
        against_base = np.divide(matched, bases, out=unknown.copy(), where=bases > 0)
        against_gap = 1 - np.divide(elsewhere, gaps, out=unknown, where=gaps > 0)
        confidence = confidence_of(group.positions, against_base, against_gap, is_local)
        return Agreement(*confidence, float(matched.sum()) / max((len(row_of) - 1) * pivots, 1))

    def _profile(self, member: int, by_pivot: Sequence[Cells]) -> ConsistencyProfile:
        i, k, probability = map(np.concatenate, zip(*by_pivot, strict=True))
        k += np.array(self._starts[:-1], np.int32).repeat([len(cells[0]) for cells in by_pivot])
        folded = self.records.folded[member]
        scores = SparseMatrix.of_entries(i, k, probability, len(folded.rna))
        return ConsistencyProfile.single(member, folded, scores, self._starts[-1])
