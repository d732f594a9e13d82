"""A profile: how often each column of an alignment has each letter, and two columns a bond."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.forest.layout import Ints
from stemloom.folding.nesting import Indices, Reals, best_nested
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.rna.structure import parse_pairs

# So that a pair of exactly the minimum frequency has it, whatever the order of the sum.
_ROUNDING = 1e-9


class Bonds(NamedTuple):
    """Pairs of positions or columns, in order of their 5' ends, each with a weight."""

    ends: Indices  # by bond: 5', 3'
    weight: Reals


class Profile(NamedTuple):
    """Sums over the rows, in which a predicted bond counts as its probability."""

    group: Group
    letters: Reals  # by column, letter
    ends: Indices  # by bond, as in `Bonds`; bonds of different rows may cross or share a column
    bond_letters: Reals  # by bond, 5' letter, 3' letter

    @property
    def rows(self) -> int:
        return len(self.group.members)

    @property
    def width(self) -> int:
        return len(self.letters)

    def structure(self, min_frequency: float = 0.0) -> str:
        """The nested bonds of the highest summed frequency: the thesis's compatible profile."""
        frequency = self.bond_letters.sum(axis=(1, 2)) / self.rows
        gain = frequency * (frequency >= min_frequency - _ROUNDING)
        return best_nested(self.width, self.ends[:, 0], self.ends[:, 1], gain)

    def bonds_of(self, structure: str) -> Indices:
        """The indices of the bonds that a structure has."""
        key = self.width, 1
        return np.searchsorted(self.ends @ key, ends_of(structure) @ key)


def ends_of(structure: str) -> Indices:
    """The pairs of a dot-bracket, by pair: 5', 3'."""
    return np.array(parse_pairs(structure), np.int64).reshape(-1, 2)


def single_profile(member: int, codes: NDArray[np.intp], bonds: Bonds, letters: int) -> Profile:
    """The profile of one record, whose codes are below `letters`."""
    bond_letters = np.zeros((len(bonds.ends), letters, letters))
    bond_letters[np.arange(len(bonds.ends)), *codes[bonds.ends.T]] = bonds.weight
    group = Group.single(member, len(codes))
    return Profile(group, np.eye(letters)[codes], bonds.ends, bond_letters)


def stacked(parts: list[Profile], columns: Ints) -> Profile:
    """Profiles one above the other: `columns[part]` has that part's columns, or `NO_BASE`."""
    width = columns.shape[1]
    letters = np.zeros((width, parts[0].letters.shape[1]))
    keys = []
    for part, own in zip(parts, columns, strict=True):
        place = np.flatnonzero(own != NO_BASE)
        letters[place] += part.letters
        keys.append(place[part.ends] @ (width, 1))
    distinct, bond = np.unique(np.concatenate(keys), return_inverse=True)
    bond_letters = np.zeros((len(distinct), *parts[0].bond_letters.shape[1:]))
    np.add.at(bond_letters, bond, np.concatenate([part.bond_letters for part in parts]))
    ends = np.column_stack(np.divmod(distinct, width))
    return Profile(
        Group.stacked([part.group for part in parts], columns), letters, ends, bond_letters
    )
