"""A structure as an ordered forest, in full or coarse-grained, and the costs of editing it."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from stemloom.rna.alphabet import LETTERS
from stemloom.rna.arrays import Int32Array, Int32Matrix
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import Pair


class StructureNode(NamedTuple):
    """Nodes come in postorder; a node's subtree starts at node `leftmost`."""

    label: str
    leftmost: int
    first: int  # the 0-based positions that it spans
    last: int


class TreeRepresentation(NamedTuple):
    """How a structure becomes nodes. The costs are indexed by the `codes` of labels."""

    nodes_of: Callable[[Rna], list[StructureNode]]
    codes: dict[str, int]
    indel: Int32Array
    relabel: Int32Matrix
    gain: Int32Matrix  # what relabelling saves over deleting and inserting


@cache
def representation_of(metric: str) -> TreeRepresentation:
    """The nodes and edit costs of one of the tree edit metrics."""
    if metric == "tree-edit-coarse":
        return _coarse_representation()
    if metric == "tree-edit-sequence":
        return _sequence_representation()
    nodes_of = partial(_natural_nodes, with_sequence=False)
    return _representation(nodes_of, {"U": 1, "P": 2}, lambda x, y: x != y)


def _representation(
    nodes_of: Callable[[Rna], list[StructureNode]],
    indel: dict[str, int],
    relabel: Callable[[str, str], int],
) -> TreeRepresentation:
    codes = {label: code for code, label in enumerate(indel)}
    indels = np.array(list(indel.values()), np.int32)
    relabels = np.array([[relabel(x, y) for y in indel] for x in indel], np.int32)
    return TreeRepresentation(
        nodes_of, codes, indels, relabels, indels[:, None] + indels - relabels
    )


def _sequence_representation() -> TreeRepresentation:
    """A label is the node's one or two bases, and a cost the edit distance of two labels."""

    def relabel(x: str, y: str) -> int:
        if len(x) == len(y):
            return 0 if x == y else (x[0] != y[0]) + (x[1:] != y[1:])
        return 1 if x in y or y in x else 2

    labels = [*LETTERS, *map("".join, product(LETTERS, repeat=2))]
    return _representation(_natural_nodes, {label: len(label) for label in labels}, relabel)


def _coarse_representation() -> TreeRepresentation:
    """The costs that `RNAdistance -Dc` is seen to use."""

    def relabel(x: str, y: str) -> int:
        if x == y:
            return 0
        if "S" in (x, y):
            return 4  # more than a deletion and an insertion, so a stem never becomes a loop
        return 1 if {x, y} == {"B", "I"} else 2

    return _representation(_coarse_nodes, {"S": 1, "H": 2, "B": 2, "I": 2, "M": 2}, relabel)


def _natural_nodes(rna: Rna, with_sequence: bool = True) -> list[StructureNode]:
    """A leaf for each unpaired base, and a node for each pair above what it encloses."""
    opener = {j: i for i, j in rna.nested_pairs}
    nodes_before = dict.fromkeys(opener.values(), 0)
    nodes: list[StructureNode] = []
    for at, letter in enumerate(rna.sequence):
        if at in nodes_before:
            nodes_before[at] = len(nodes)
        elif at in opener:
            i = opener[at]
            label = rna.sequence[i] + letter if with_sequence else "P"
            nodes.append(StructureNode(label, nodes_before[i], i, at))
        else:
            nodes.append(StructureNode(letter if with_sequence else "U", len(nodes), at, at))
    return nodes


def _coarse_nodes(rna: Rna) -> list[StructureNode]:
    """A node for each stem, above one for the loop that it closes, which spans that pair."""
    pairs = set(rna.nested_pairs)
    nodes: list[StructureNode] = []
    waiting: list[tuple[Pair, int]] = []  # finished pairs with no parent yet, and their leftmost
    for i, j in sorted(pairs, key=lambda pair: pair[1]):
        branches, leftmost = [], len(nodes)
        while waiting and waiting[-1][0][0] > i:
            branch, leftmost = waiting.pop()
            branches.append(branch)
        if (i + 1, j - 1) not in pairs:
            nodes.append(StructureNode(_loop_label(i, j, branches), leftmost, i, j))
        if (i - 1, j + 1) not in pairs:
            nodes.append(StructureNode("S", leftmost, i, j))
        waiting.append(((i, j), leftmost))
    return nodes


def _loop_label(i: int, j: int, branches: Sequence[Pair]) -> str:
    """Hairpin, multiloop, bulge or interior loop."""
    if len(branches) != 1:
        return "M" if branches else "H"
    k, l = branches[0]
    return "B" if k == i + 1 or l == j - 1 else "I"
