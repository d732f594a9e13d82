"""Consistency: two bases belong together if they meet the same bases of other records.

Every record is compared with a few pivots, which in a small family are all its records. A base's
votes are its probabilities to meet each base of each pivot, and the product of two bases' votes is
their probability to meet each other, summed over the pivots. Votes add up, so a column has the
sum of its bases', and the cost of a family grows with its number of records alone.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, eye_array

from stemloom.multiple.groups import NO_BASE, Group
from stemloom.multiple.sankoff.family import Couple, Family

Reals = NDArray[np.float64]

MAX_PIVOTS = 16


class Votes:
    """`of[record]` is by position, then by position in the pivots laid end to end."""

    def __init__(self, family: Family, members: Sequence[int], pivots: Sequence[int]) -> None:
        self.pivots, self.are_complete = pivots, len(pivots) == len(members)
        self._lengths = {member: len(family.rnas[member]) for member in members}
        self._starts = np.cumsum([0, *(self._lengths[pivot] for pivot in pivots)], dtype=np.int32)
        couples = list(combinations(pivots, 2))
        self._among = dict(
            zip(couples, family.each("pairs compared", family.chances, couples), strict=True)
        )
        self.of = {x: self._joined([self.between((x, y)) for y in pivots]) for x in pivots}

        def with_pivots(member: int) -> csr_array:
            return self._joined([family.chances((member, pivot)) for pivot in pivots])

        others = [member for member in members if member not in self.of]
        self.of |= zip(others, family.each("records compared", with_pivots, others), strict=True)

    def between(self, pivots: Couple) -> coo_array:
        """The match probabilities of two pivots."""
        x, y = pivots
        if x == y:
            return eye_array(self._lengths[x], dtype=np.float32, format="coo")
        return self._among[x, y] if pivots in self._among else self._among[y, x].T

    def agreement(self, group: Group) -> tuple[Reals, Reals]:
        """By column: the mean chance that it is right, and the matches expected right in it.

        Both are means over the pairs of a record and another that is a pivot. A base that
        stands against a gap is right if it meets no base of that pivot.
        """
        row_of = dict(zip(*group, strict=True))
        is_gap = np.array([row_of[pivot] == NO_BASE for pivot in self.pivots])
        pivot_at, column_at = np.nonzero(~is_gap)
        width = group.positions.shape[1]
        met, strayed = np.zeros((2, width))
        for member, positions in row_of.items():
            votes = self.of[member].tocoo()
            column = np.flatnonzero(positions != NO_BASE)[votes.row]
            met += np.bincount(column, votes.data * (column_at[votes.col] == column), width)
            strayed += np.bincount(column, votes.data * is_gap[pivot_at[votes.col], column], width)
        bases, own = (group.positions != NO_BASE).sum(axis=0), (~is_gap).sum(axis=0)
        right = met - own + bases * is_gap.sum(axis=0) - strayed
        judged = bases * len(self.pivots) - own
        chance = np.divide(right, judged, out=np.ones(width), where=judged > 0)
        return chance.clip(0, 1), (met - own) / max((len(row_of) - 1) * len(self.pivots), 1)

    def _joined(self, blocks: Sequence[coo_array]) -> csr_array:
        data = np.concatenate([block.data for block in blocks])
        rows = np.concatenate([block.row for block in blocks])
        columns = np.concatenate([b.col + s for b, s in zip(blocks, self._starts, strict=False)])
        return csr_array((data, (rows, columns)), (blocks[0].shape[0], self._starts[-1]))
