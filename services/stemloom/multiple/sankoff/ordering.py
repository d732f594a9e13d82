"""Which records are pivots, and in which order groups are joined."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from stemloom.multiple.groups import Group, Join
from stemloom.multiple.guide import evenly_spaced, upgma_joins
from stemloom.multiple.sankoff.consistency import ConsistencyScores
from stemloom.multiple.sankoff.records import FoldedRecords, Members


def representatives(records: FoldedRecords, members: Sequence[int], count: int) -> list[int]:
    """The indices of so many of the members, evenly spaced along their k-mer tree."""
    if len(members) <= count:
        return list(range(len(members)))
    return evenly_spaced(records.kmer_tree([(member,) for member in members]), count)


def joins_of(
    groups: Sequence[Group], order: Sequence[Sequence[int]] | None, scores: ConsistencyScores
) -> list[Join]:
    """Joins of two. `order` has the children of each inner node of a user's tree."""
    members = [group.members for group in groups]
    joins: list[Join] = []
    node_of = list(range(len(groups)))
    for children in [range(len(groups))] if order is None else order:
        nodes = [node_of[child] for child in children]
        parts = [members[child] for child in children]
        for two, height in _guide_tree(parts, scores):
            joins.append(Join(tuple(nodes[child] for child in two), height))
            nodes.append(len(groups) + len(joins) - 1)
        node_of.append(nodes[-1])
        members.append(tuple(member for part in parts for member in part))
    return joins


def _guide_tree(parts: Sequence[Members], scores: ConsistencyScores) -> list[Join]:
    """By one minus the expected accuracy of each two records' alignment; if many, by k-mers."""
    if not scores.all_are_pivots:
        return scores.records.kmer_tree(parts)

    def distance(x: int, y: int) -> float:
        probability, rnas = scores.between(x, y)[2], scores.records.rnas
        return 1 - 2 * float(probability @ probability) / (len(rnas[x]) + len(rnas[y]))

    means = [
        sum(distance(x, y) for x, y in product(a, b)) / (len(a) * len(b))
        for a, b in combinations(parts, 2)
    ]
    return upgma_joins(np.array(means))
