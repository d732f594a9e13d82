"""Aligned records with their votes and likely pairs, summed column by column."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.alignment.sankoff.matching import Objective, candidates_of
from stemloom.alignment.sankoff.profile import Pairs
from stemloom.alignment.sankoff.pruning import Candidates
from stemloom.multiple.groups import NO_BASE, Group

_PAIR_FLOOR = 5e-3


class Bundle(NamedTuple):
    group: Group
    votes: csr_array  # by column, then base of a pivot
    pairs: csr_array  # by two columns

    @classmethod
    def single(cls, member: int, side: FoldedRna, votes: csr_array) -> "Bundle":
        length, (i, j, probability) = len(side.rna), side.pairs
        pairs = csr_array((probability, (i, j)), (length, length))
        return cls(Group.single(member, length), votes, pairs)

    @property
    def size(self) -> int:
        return len(self.group.members)

    def occupancy(self) -> NDArray[np.float32]:
        """By column: the share of rows that have a base."""
        return np.asarray((self.group.positions != NO_BASE).mean(axis=0, dtype=np.float32))

    def candidates(self, objective: Objective) -> Candidates:
        """The pairs of columns, at their mean probability."""
        pairs = self.pairs.tocoo()
        kept = pairs.data >= _PAIR_FLOOR * self.size
        i, j = (axis[kept].astype(np.int64) for axis in pairs.coords)
        return candidates_of(Pairs(i, j, pairs.data[kept] / self.size), objective)


def stacked(bundles: Sequence[Bundle], columns: NDArray[np.int32]) -> Bundle:
    """The bundles as one. `columns[n]` has the column of bundle n in each new one, or NO_BASE."""
    width, votes, pairs = columns.shape[1], [], []
    for bundle, own in zip(bundles, columns, strict=True):
        new = np.flatnonzero(own != NO_BASE)
        votes.append(_moved(bundle.votes, new, bundle.votes.indices, width, bundle.votes.shape[1]))
        pairs.append(_moved(bundle.pairs, new, new[bundle.pairs.indices], width, width))
    group = Group.stacked([bundle.group for bundle in bundles], columns)
    return Bundle(group, sum(votes[1:], votes[0]), sum(pairs[1:], pairs[0]))


def _moved(
    table: csr_array, rows: NDArray[np.intp], columns: NDArray[np.intp], *shape: int
) -> csr_array:
    """The table with each row at its place in `rows`, and each entry in that of `columns`."""
    counts = np.zeros(shape[0] + 1, np.int32)
    counts[rows + 1] = np.diff(table.indptr)
    return csr_array((table.data, columns, counts.cumsum(dtype=np.int32)), shape)
