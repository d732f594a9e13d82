"""A structure as an ordered forest, at each resolution, and the costs of editing it."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.alphabet import LETTERS
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import Pair

Ints = NDArray[np.int32]


class Node(NamedTuple):
    """Nodes come in postorder; a node's subtree starts at node `leftmost`."""

    label: str
    leftmost: int
    first: int  # the 0-based positions that it spans
    last: int


class Resolution(NamedTuple):
    """How a structure becomes nodes. The costs are indexed by the `codes` of labels."""

    nodes_of: Callable[[Rna], list[Node]]
    codes: dict[str, int]
    indel: Ints
    relabel: Ints
    gain: Ints  # what relabelling saves over deleting and inserting


@cache
def resolution_of(metric: str) -> Resolution:
    """That of one of the tree edit metrics."""
    if metric == "tree-edit-coarse":
        return _coarse_resolution()
    if metric == "tree-edit-sequence":
        return _sequence_resolution()
    nodes_of = partial(_natural_nodes, with_sequence=False)
    return _resolution(nodes_of, {"U": 1, "P": 2}, lambda x, y: x != y)


def _resolution(
    nodes_of: Callable[[Rna], list[Node]], indel: dict[str, int], relabel: Callable[[str, str], int]
) -> Resolution:
    codes = {label: code for code, label in enumerate(indel)}
    indels = np.array(list(indel.values()), np.int32)
    relabels = np.array([[relabel(x, y) for y in indel] for x in indel], np.int32)
    return Resolution(nodes_of, codes, indels, relabels, indels[:, None] + indels - relabels)


def _sequence_resolution() -> Resolution:
    """A label is the node's one or two bases, and a cost the edit distance of two labels."""

    def relabel(x: str, y: str) -> int:
        if len(x) == len(y):
            return 0 if x == y else (x[0] != y[0]) + (x[1:] != y[1:])
        return 1 if x in y or y in x else 2

    labels = [*LETTERS, *map("".join, product(LETTERS, repeat=2))]
    return _resolution(_natural_nodes, {label: len(label) for label in labels}, relabel)


def _coarse_resolution() -> Resolution:
    """The costs that `RNAdistance -Dc` is seen to charge."""

    def relabel(x: str, y: str) -> int:
        if x == y:
            return 0
        if "S" in (x, y):
            return 4  # more than a deletion and an insertion, so a stem never becomes a loop
        return 1 if {x, y} == {"B", "I"} else 2

    return _resolution(_coarse_nodes, {"S": 1, "H": 2, "B": 2, "I": 2, "M": 2}, relabel)


def _natural_nodes(rna: Rna, with_sequence: bool = True) -> list[Node]:
    """A leaf for each unpaired base, and a node for each pair above what it encloses."""
    opener = {j: i for i, j in rna.nested_pairs}
    nodes_before = dict.fromkeys(opener.values(), 0)
    nodes: list[Node] = []
    for at, letter in enumerate(rna.sequence):
        if at in nodes_before:
            nodes_before[at] = len(nodes)
        elif at in opener:
            i = opener[at]
            label = rna.sequence[i] + letter if with_sequence else "P"
            nodes.append(Node(label, nodes_before[i], i, at))
        else:
            nodes.append(Node(letter if with_sequence else "U", len(nodes), at, at))
    return nodes


def _coarse_nodes(rna: Rna) -> list[Node]:
    """A node for each stem, above one for the loop that it closes, which spans that pair."""
    pairs = set(rna.nested_pairs)
    nodes: list[Node] = []
    waiting: list[tuple[Pair, int]] = []  # finished pairs with no parent yet, and their leftmost
    for i, j in sorted(pairs, key=lambda pair: pair[1]):
        branches, leftmost = [], len(nodes)
        while waiting and waiting[-1][0][0] > i:
            branch, leftmost = waiting.pop()
            branches.append(branch)
        if (i + 1, j - 1) not in pairs:
            nodes.append(Node(_loop_label(i, j, branches), leftmost, i, j))
        if (i - 1, j + 1) not in pairs:
            nodes.append(Node("S", leftmost, i, j))
        waiting.append(((i, j), leftmost))
    return nodes


def _loop_label(i: int, j: int, branches: Sequence[Pair]) -> str:
    """Hairpin, multiloop, bulge or interior loop."""
    if len(branches) != 1:
        return "M" if branches else "H"
    k, l = branches[0]
    return "B" if k == i + 1 or l == j - 1 else "I"
