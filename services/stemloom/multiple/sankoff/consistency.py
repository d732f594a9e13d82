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

import numpy as np

from stemloom.multiple.groups import NO_BASE
from stemloom.multiple.sankoff.matrices import SparseMatrix
from stemloom.multiple.sankoff.profiles import ConsistencyProfile
from stemloom.multiple.sankoff.records import FoldedRecords
from stemloom.rna.arrays import Float32Array, Float64Array, Int32Array

MAX_PIVOTS = 16

Cells = tuple[Int32Array, Int32Array, Float32Array]  # i, k and probability, in any order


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

    def agreement(self, profile: ConsistencyProfile) -> tuple[Float64Array, Float64Array]:
        """By column: the mean probability that it is right, and the matches expected right in it.

        Both are means over the pairs of a record and another that is a pivot. A base that
        stands against a gap is right if it is aligned with no base of that pivot.
        """
        group, scores, width = profile.group, profile.consistency, profile.width
        row_of = dict(zip(*group, strict=True))
        is_gap = np.array([row_of[pivot] == NO_BASE for pivot in self.pivots])
        pivot_at, column_at = np.nonzero(~is_gap)
        column, base = scores.row(), scores.column
        in_column = np.bincount(column, scores.value * (column_at[base] == column), width)
        against_gap = np.bincount(column, scores.value * is_gap[pivot_at[base], column], width)
        bases, in_pivots = (group.positions != NO_BASE).sum(axis=0), (~is_gap).sum(axis=0)
        right = in_column - in_pivots + bases * is_gap.sum(axis=0) - against_gap
        comparisons = bases * len(self.pivots) - in_pivots
        probability = np.divide(right, comparisons, out=np.ones(width), where=comparisons > 0)
        row_pairs = max((len(row_of) - 1) * len(self.pivots), 1)
        return probability.clip(0, 1), (in_column - in_pivots) / row_pairs

    def _profile(self, member: int, by_pivot: Sequence[Cells]) -> ConsistencyProfile:
        i, k, probability = map(np.concatenate, zip(*by_pivot, strict=True))
        k += np.array(self._starts[:-1], np.int32).repeat([len(cells[0]) for cells in by_pivot])
        folded = self.records.folded[member]
        scores = SparseMatrix.of_entries(i, k, probability, len(folded.rna))
        return ConsistencyProfile.single(member, folded, scores, self._starts[-1])
