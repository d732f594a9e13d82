"""The profile of a subalignment: consistency scores and base-pair probabilities by column."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.base_pairs import ProbablePairs
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.alignment.sankoff.mea import MeaParameters, scored_arcs
from stemloom.alignment.sankoff.pruning import ScoredArcs
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.multiple.sankoff.matrices import SparseMatrix, concatenated, row_sums
from stemloom.rna.arrays import Float32Array, Int32Matrix

_MIN_PAIR_PROBABILITY = 5e-3


class ConsistencyProfile(NamedTuple):
    """Aligned records. Both matrices are sums over the rows."""

    group: Group
    consistency: SparseMatrix  # by column, then base of a pivot
    pairs: SparseMatrix  # by two columns
    pivot_bases: int  # of all pivots together

    @classmethod
    def single(
        cls, member: int, rna: FoldedRna, consistency: SparseMatrix, pivot_bases: int
    ) -> "ConsistencyProfile":
        length, (i, j, probability) = len(rna.rna), rna.pairs
        entries = i.astype(np.int32), j.astype(np.int32), probability.astype(np.float32)
        pairs = SparseMatrix.of_entries(*entries, length)
        return cls(Group.single(member, length), consistency, pairs, pivot_bases)

    @property
    def size(self) -> int:
        return len(self.group.members)

    @property
    def width(self) -> int:
        return self.consistency.height

    def occupancy(self) -> Float32Array:
        """By column: the share of rows that have a base."""
        bases = (self.group.positions != NO_BASE).sum(axis=0, dtype=np.float32)
        return np.asarray(bases / self.size)

    def arcs(self, parameters: MeaParameters) -> ScoredArcs:
        """The pairs of columns, at their mean probability."""
        (kept,) = (self.pairs.value >= _MIN_PAIR_PROBABILITY * self.size).nonzero()
        i, j = (axis[kept].astype(np.int64) for axis in (self.pairs.row(), self.pairs.column))
        mean = self.pairs.value[kept].astype(np.float64) / self.size
        return scored_arcs(ProbablePairs(i, j, mean), parameters)


def stacked(
    profiles: Sequence[ConsistencyProfile], columns: Int32Matrix, group: Group
) -> ConsistencyProfile:
    """The profiles as that of `group`. `columns[n]` has profile n's columns in it, or NO_BASE."""
    # The old columns are numbered through all profiles.
    offsets = np.array([0, *accumulate(profile.width for profile in profiles[:-1])], np.int32)
    is_used, pivot_bases = columns != NO_BASE, profiles[0].pivot_bases
    old = np.ascontiguousarray(np.where(is_used, columns + offsets[:, None], NO_BASE))
    new = is_used.nonzero()[1].astype(np.int32)
    consistency = concatenated([profile.consistency for profile in profiles])
    pairs = concatenated([profile.pairs for profile in profiles])
    partners = pairs.column + offsets.repeat([len(profile.pairs.value) for profile in profiles])
    pairs = row_sums(pairs._replace(column=new.take(partners)), old, columns.shape[1])
    return ConsistencyProfile(group, row_sums(consistency, old, pivot_bases), pairs, pivot_bases)
