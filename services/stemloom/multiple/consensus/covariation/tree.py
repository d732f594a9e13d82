"""The rows' own tree, by neighbour joining (Saitou and Nei 1987).

A guide tree will not do: it assumes a clock, so it parts relatives that evolve at different rates,
and what they inherited then looks like several substitutions.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.multiple.groups import Join
from stemloom.multiple.guide import leaf_order
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import BoolMatrix, Float32Matrix, Float64Matrix, UInt8Matrix

# Jukes and Cantor's distance is infinite from 0.75.
_MOST_DIFFERENT = 0.7
_COLUMNS_AT_ONCE = 2_000


class Fork(NamedTuple):
    """An inner node. Row n is node n, and the forks follow, each after its children."""

    left: int
    right: int
    left_length: float
    right_length: float


def neighbour_joining(distances: Float64Matrix) -> list[Fork]:
    """The forks for a square matrix, which stays as it is. The last is the root.

    >>> neighbour_joining(np.array([[0.0, 3, 4], [3, 0, 5], [4, 5, 0]]))[0]
    Fork(left=0, right=1, left_length=1.0, right_length=2.0)
    """
    rows, distances = len(distances), distances.copy()
    nodes, forks = list(range(rows)), list[Fork]()
    for count in range(rows, 1, -1):
        active = distances[:count, :count]
        means = active.sum(axis=1) / max(count - 2, 1)
        criterion = active - (means[:, None] + means)
        np.fill_diagonal(criterion, np.inf)
        a, b = sorted(divmod(int(criterion.argmin()), count))
        between = max(float(active[a, b]), 0)
        to_a = min(max(float(between + means[a] - means[b]) / 2, 0), between)
        forks.append(Fork(nodes[a], nodes[b], to_a, between - to_a))
        # The fork takes the place of a, and the last node that of b.
        active[a] = active[:, a] = (active[a] + active[b] - active[a, b]) / 2
        active[b] = active[-1]
        active[:, b] = active[:, -1]
        nodes[a] = rows + len(forks) - 1
        nodes[b] = nodes[count - 1]
    return forks


def rows_in_order(forks: Sequence[Fork]) -> list[int]:
    """The rows, so that relatives stand together."""
    return leaf_order([Join((fork.left, fork.right), 0) for fork in forks], len(forks) + 1)


def distances_of(codes: UInt8Matrix) -> Float64Matrix:
    """Substitutions a site, over the columns in which both rows have a base: a code below 4."""
    same, shared = np.zeros((2, len(codes), len(codes)))
    for start in range(0, codes.shape[1], _COLUMNS_AT_ONCE):
        block = codes[:, start : start + _COLUMNS_AT_ONCE]
        shared += _columns_in_common(block < len(BASES))
        same += sum(_columns_in_common(block == base) for base in range(len(BASES)))
    different = shared - same
    # One more column of the mean difference, for fragments that barely overlap.
    share = (different + different.sum() / max(shared.sum(), 1)) / (shared + 1)
    # Whole multiples of 2**-20 add up exactly, so ties fall alike on every processor.
    distances = np.rint(-0.75 * np.log1p(-share.clip(0, _MOST_DIFFERENT) / 0.75) * 2**20) / 2**20
    np.fill_diagonal(distances, 0)
    return np.asarray(distances)


def _columns_in_common(has: BoolMatrix) -> Float32Matrix:
    ones = has.astype(np.float32)
    return ones @ ones.T
