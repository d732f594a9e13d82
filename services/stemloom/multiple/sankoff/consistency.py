"""The consistency transformation of ProbCons, through a few pivot sequences.

Two bases are probably aligned if both are probably aligned with the same base of a third RNA.
With P(x, z) the matrix of match probabilities of records x and z,

    P'(x, y) = mean over the pivots z of P(x, z) P(y, z)^T

Up to MAX_PIVOTS records are all pivots. A record's consistency scores are its P(x, z) for all
pivots rna by rna, so P' is one sparse product. They add up: a column has the sum of its bases'
scores. So the cost grows linearly with the number of records.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array

from stemloom.multiple.groups import NO_BASE, Group
from stemloom.multiple.sankoff.records import FoldedRecords, IndexPair
from stemloom.rna.arrays import Float64Array

MAX_PIVOTS = 16


class ConsistencyScores:
    """`of[record]` is by position, then by position in the pivots laid end to end."""

    def __init__(
        self, records: FoldedRecords, members: Sequence[int], pivots: Sequence[int]
    ) -> None:
        self.records, self.pivots = records, pivots
        self.all_are_pivots = len(pivots) == len(members)
        self._lengths = {member: len(records.rnas[member]) for member in members}
        self._starts = np.cumsum([0, *(self._lengths[pivot] for pivot in pivots)], dtype=np.int32)
        pairs = list(combinations(pivots, 2))
        posteriors = records.each("pairs compared", records.posteriors, pairs)
        self._among = dict(zip(pairs, posteriors, strict=True))
        self.of = {x: self._joined([self.between((x, y)) for y in pivots]) for x in pivots}

        def with_pivots(member: int) -> csr_array:
            return self._joined([records.posteriors((member, pivot)) for pivot in pivots])

        others = [member for member in members if member not in self.of]
        self.of |= zip(others, records.each("records compared", with_pivots, others), strict=True)

    def between(self, pivots: IndexPair) -> coo_array:
        """The match probabilities of two pivots."""
        x, y = pivots
        if x == y:
            return eye_array(self._lengths[x], dtype=np.float32, format="coo")
        return self._among[x, y] if pivots in self._among else self._among[y, x].T

    def agreement(self, group: Group) -> tuple[Float64Array, Float64Array]:
        """By column: the mean probability that it is right, and the matches expected right in it.

        Both are means over the pairs of a record and another that is a pivot. A base that
        stands against a gap is right if it is aligned with no base of that pivot.
        """
        row_of = dict(zip(*group, strict=True))
        is_gap = np.array([row_of[pivot] == NO_BASE for pivot in self.pivots])
        pivot_at, column_at = np.nonzero(~is_gap)
        width = group.positions.shape[1]
        in_column, against_gap = np.zeros((2, width))
        for member, positions in row_of.items():
            own = self.of[member].tocoo()
            column = np.flatnonzero(positions != NO_BASE)[own.row]
            in_column += np.bincount(column, own.data * (column_at[own.col] == column), width)
            against_gap += np.bincount(column, own.data * is_gap[pivot_at[own.col], column], width)
        bases, in_pivots = (group.positions != NO_BASE).sum(axis=0), (~is_gap).sum(axis=0)
        right = in_column - in_pivots + bases * is_gap.sum(axis=0) - against_gap
        comparisons = bases * len(self.pivots) - in_pivots
        probability = np.divide(right, comparisons, out=np.ones(width), where=comparisons > 0)
        row_pairs = max((len(row_of) - 1) * len(self.pivots), 1)
        return probability.clip(0, 1), (in_column - in_pivots) / row_pairs

    def _joined(self, blocks: Sequence[coo_array]) -> csr_array:
        data = np.concatenate([block.data for block in blocks])
        rows = np.concatenate([block.row for block in blocks])
        columns = np.concatenate([b.col + s for b, s in zip(blocks, self._starts, strict=False)])
        return csr_array((data, (rows, columns)), (blocks[0].shape[0], self._starts[-1]))
