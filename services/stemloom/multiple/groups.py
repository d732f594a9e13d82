"""What a progressive aligner takes and returns: subalignments (groups), and their guide tree.

Each method's engine offers `align_groups`, where every record is in exactly one of `groups`.
A `tree` comes as `trees.resolved` leaves it: the name of each leaf is its group's index in decimal,
each group is one leaf, and an inner node has two children or more.
With a `cutoff`, clusters whose similarity is below it stay apart; without, there is one cluster.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.arrays import Int32Matrix

NO_BASE = -1

Progress = Callable[[str, int, int], None]  # the stage, its steps done, and all its steps


class Group(NamedTuple):
    """Aligned records: one alone, or an alignment whose columns stay intact.

    `members` index the records. `positions[row, column]` is a 0-based position in the record
    `members[row]`, or `NO_BASE`. No column is all gaps.
    """

    members: tuple[int, ...]
    positions: Int32Matrix

    @classmethod
    def single(cls, member: int, length: int) -> "Group":
        return cls((member,), np.arange(length, dtype=np.int32)[None])

    @classmethod
    def stacked(cls, parts: Sequence["Group"], columns: NDArray[np.integer]) -> "Group":
        """One above the other: `columns[n]` has part n's column in each new one, or `NO_BASE`."""
        positions = [
            np.where(own == NO_BASE, NO_BASE, part.positions[:, own])
            for part, own in zip(parts, columns, strict=True)
        ]
        return cls(tuple(member for part in parts for member in part.members), np.vstack(positions))


class Join(NamedTuple):
    """An inner node of a guide tree, at a `height` above the leaves.

    As in scipy's linkage, a child below `len(groups)` is that input group, and the child
    `len(groups) + k` is `Progressive.joins[k]`, which comes earlier.
    """

    children: tuple[int, ...]
    height: float


class Cluster(NamedTuple):
    """A finished alignment, with its rows in any order; `root` is its node among the joins.

    `consensus_structure` is nested, and it and `confidence` (which may be empty) go by column.
    `structures` has the refolded structure of each member, without gaps, and `row_confidence` the
    confidence of each of its bases, if any.
    """

    group: Group
    root: int
    consensus_structure: str
    score: float
    confidence: tuple[float, ...] = ()
    structures: tuple[str, ...] = ()
    relative_score: float | None = None
    row_confidence: tuple[tuple[float, ...], ...] = ()


class Progressive(NamedTuple):
    """The clusters, in any order, and the joins that made them all."""

    clusters: tuple[Cluster, ...]
    joins: tuple[Join, ...]
    warnings: tuple[str, ...] = ()
