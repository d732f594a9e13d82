"""Which records are pivots, and in which order groups are joined."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from stemloom.multiple.groups import Group, Join
from stemloom.multiple.guide import Words, average_linkage, leaf_order, word_tree
from stemloom.multiple.sankoff.votes import Votes

Members = tuple[int, ...]


def spread_over(words: Words, count: int) -> list[int]:
    """The indices of so many records, evenly spaced along their cheap tree."""
    if len(words) <= count:
        return list(range(len(words)))
    order = leaf_order(word_tree(words), len(words))
    return sorted(order[(2 * n + 1) * len(order) // (2 * count)] for n in range(count))


def joins_of(
    groups: Sequence[Group], order: Sequence[Sequence[int]] | None, words: Words, votes: Votes
) -> list[Join]:
    """Joins of two. `order` has the children of each inner node of a user's tree."""
    members = [group.members for group in groups]
    joins: list[Join] = []
    node_of = list(range(len(groups)))
    for children in [range(len(groups))] if order is None else order:
        nodes = [node_of[child] for child in children]
        parts = [members[child] for child in children]
        tree = _by_chances(parts, votes) if votes.are_complete else _by_words(parts, words)
        for two, height in tree:
            joins.append(Join(tuple(nodes[child] for child in two), height))
            nodes.append(len(groups) + len(joins) - 1)
        node_of.append(nodes[-1])
        members.append(tuple(member for part in parts for member in part))
    return joins


def _by_words(parts: Sequence[Members], words: Words) -> list[Join]:
    return word_tree(np.array([words[list(part)].mean(axis=0) for part in parts]))


def _by_chances(parts: Sequence[Members], votes: Votes) -> list[Join]:
    """The distance of two records is the share of their bases whose match is in doubt."""

    def distance(couple: tuple[int, int]) -> float:
        chance = votes.between(couple)
        return 1 - 2 * float(chance.data @ chance.data) / sum(chance.shape)

    means = [np.mean([*map(distance, product(*two))]) for two in combinations(parts, 2)]
    return average_linkage(np.array(means))
