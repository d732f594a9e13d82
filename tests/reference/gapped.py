"""Gapped subforests as the lecture notes define them (6.6.2), by enumeration."""

from dataclasses import replace
from functools import cache
from itertools import combinations, product


def gapped_forms(forest):
    """The forest without at most one run of siblings at its top, and one under each pair."""
    runs = combinations(range(len(forest) + 1), 2)
    for rest in [forest, *(forest[:i] + forest[j:] for i, j in runs)]:
        yield from product(*map(_tree_forms, rest))


@cache
def _tree_forms(node):
    if not node.children:
        return [node]
    five, *inside, three = node.children
    return [replace(node, children=(five, *form, three)) for form in gapped_forms(tuple(inside))]


def positions(forest):
    """The bases that a forest holds."""
    return {i for node in forest for i in positions(node.children) or [node.start]}
