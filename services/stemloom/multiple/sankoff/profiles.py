"""The profile of a subalignment: consistency scores and base-pair probabilities by column."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from stemloom.alignment.sankoff.features import ProbablePairs
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.alignment.sankoff.mea import MeaParameters, scored_arcs
from stemloom.alignment.sankoff.pruning import ScoredArcs
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.rna.arrays import Float32Array, Int32Matrix

_MIN_PAIR_PROBABILITY = 5e-3


class ConsistencyProfile(NamedTuple):
    """Aligned records. Both matrices are sums over the rows."""

    group: Group
    consistency: csr_array  # by column, then base of a pivot
    pairs: csr_array  # by two columns

    @classmethod
    def single(cls, member: int, rna: FoldedRna, consistency: csr_array) -> "ConsistencyProfile":
        length, (i, j, probability) = len(rna.rna), rna.pairs
        pairs = csr_array((probability, (i, j)), (length, length))
        return cls(Group.single(member, length), consistency, pairs)

    @property
    def size(self) -> int:
        return len(self.group.members)

    def occupancy(self) -> Float32Array:
        """By column: the share of rows that have a base."""
        return np.asarray((self.group.positions != NO_BASE).mean(axis=0, dtype=np.float32))

    def arcs(self, parameters: MeaParameters) -> ScoredArcs:
        """The pairs of columns, at their mean probability."""
        pairs = self.pairs.tocoo()
        kept = pairs.data >= _MIN_PAIR_PROBABILITY * self.size
        i, j = (axis[kept].astype(np.int64) for axis in pairs.coords)
        return scored_arcs(ProbablePairs(i, j, pairs.data[kept] / self.size), parameters)


def stacked(profiles: Sequence[ConsistencyProfile], columns: Int32Matrix) -> ConsistencyProfile:
    """The profiles as one. `columns[n]` has the column of profile n in each new one, or NO_BASE."""
    width, consistency, pairs = columns.shape[1], [], []
    for profile, own in zip(profiles, columns, strict=True):
        new, scores = np.flatnonzero(own != NO_BASE), profile.consistency
        consistency.append(_moved(scores, new, scores.indices, width, scores.shape[1]))
        pairs.append(_moved(profile.pairs, new, new[profile.pairs.indices], width, width))
    group = Group.stacked([profile.group for profile in profiles], columns)
    return ConsistencyProfile(group, sum(consistency[1:], consistency[0]), sum(pairs[1:], pairs[0]))


def _moved(
    table: csr_array, rows: NDArray[np.intp], columns: NDArray[np.intp], *shape: int
) -> csr_array:
    """The table with each row at its place in `rows`, and each entry in that of `columns`."""
    counts = np.zeros(shape[0] + 1, np.int32)
    counts[rows + 1] = np.diff(table.indptr)
    return csr_array((table.data, columns, counts.cumsum(dtype=np.int32)), shape)
