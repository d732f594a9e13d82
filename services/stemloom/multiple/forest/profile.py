"""The profile of an alignment: how often a column has each letter, and two columns a base pair."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.folding.nesting import best_nested
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int32Matrix, Int64Array, Int64Matrix
from stemloom.rna.structure import parse_pairs

# So that a pair of exactly the minimum frequency has it, whatever the order of the sum.
_ROUNDING = 1e-9


class WeightedPairs(NamedTuple):
    """Pairs of positions or columns, in order of their 5' ends, each with a weight."""

    ends: Int64Matrix  # by pair: 5', 3'
    weight: Float64Array


class StructureProfile(NamedTuple):
    """Sums over the rows, in which a predicted pair counts as its probability."""

    group: Group
    letters: Float64Matrix  # by column, letter
    ends: Int64Matrix  # by pair: 5', 3'; those of different rows may cross or share a column
    pair_letters: Annotated[NDArray[np.float64], 3]  # by pair, 5' letter, 3' letter

    @property
    def rows(self) -> int:
        return len(self.group.members)

    @property
    def width(self) -> int:
        return len(self.letters)

    def structure(self, min_frequency: float = 0.0) -> str:
        """The nested pairs of the highest summed frequency: the thesis's compatible profile."""
        frequency = self.pair_letters.sum(axis=(1, 2)) / self.rows
        gain = frequency * (frequency >= min_frequency - _ROUNDING)
        return best_nested(self.width, self.ends[:, 0], self.ends[:, 1], gain)

    def pairs_of(self, structure: str) -> Int64Array:
        """The indices of the pairs that a structure has."""
        key = self.width, 1
        return np.searchsorted(self.ends @ key, ends_of(structure) @ key)


def ends_of(structure: str) -> Int64Matrix:
    """The pairs of a dot-bracket, by pair: 5', 3'."""
    return np.array(parse_pairs(structure), np.int64).reshape(-1, 2)


def single_profile(
    member: int, codes: Int64Array, pairs: WeightedPairs, letters: int
) -> StructureProfile:
    """The profile of one record, whose codes are below `letters`."""
    pair_letters = np.zeros((len(pairs.ends), letters, letters))
    pair_letters[np.arange(len(pairs.ends)), *codes[pairs.ends.T]] = pairs.weight
    group = Group.single(member, len(codes))
    return StructureProfile(group, np.eye(letters)[codes], pairs.ends, pair_letters)


def stacked(parts: list[StructureProfile], columns: Int32Matrix) -> StructureProfile:
    """Profiles one above the other: `columns[part]` has that part's columns, or `NO_BASE`."""
    width = columns.shape[1]
    letters = np.zeros((width, parts[0].letters.shape[1]))
    keys = []
    for part, own in zip(parts, columns, strict=True):
        place = np.flatnonzero(own != NO_BASE)
        letters[place] += part.letters
        keys.append(place[part.ends] @ (width, 1))
    distinct, pair = np.unique(np.concatenate(keys), return_inverse=True)
    pair_letters = np.zeros((len(distinct), *parts[0].pair_letters.shape[1:]))
    np.add.at(pair_letters, pair, np.concatenate([part.pair_letters for part in parts]))
    ends = np.column_stack(np.divmod(distinct, width))
    return StructureProfile(
        Group.stacked([part.group for part in parts], columns), letters, ends, pair_letters
    )
