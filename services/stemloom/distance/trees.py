"""A structure as an ordered forest, in full or coarse-grained, and the costs of editing it."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from stemloom.alignment.encoded import EncodedRna
from stemloom.rna.alphabet import LETTERS
from stemloom.rna.arrays import Int32Array, Int32Matrix, Int64Array
from stemloom.rna.structure import Pair

_COARSE_INDELS = {"S": 1, "H": 2, "B": 2, "I": 2, "M": 2}


class StructureNodes(NamedTuple):
    """Arrays by node, in postorder. A node's subtree starts at node `leftmost`."""

    label: Int64Array  # an index into the representation's `labels`
    leftmost: Int64Array
    first: Int64Array  # the 0-based positions that it spans
    last: Int64Array


class TreeRepresentation(NamedTuple):
    """How a structure becomes nodes. The costs are in the order of `labels`."""

    nodes_of: Callable[[EncodedRna], StructureNodes]
    labels: tuple[str, ...]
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
    return _representation(_natural_nodes, {"U": 1, "P": 2}, lambda x, y: x != y)


def _representation(
    nodes_of: Callable[[EncodedRna], StructureNodes],
    indel: dict[str, int],
    relabel: Callable[[str, str], int],
) -> TreeRepresentation:
    indels = np.array(list(indel.values()), np.int32)
    relabels = np.array([[relabel(x, y) for y in indel] for x in indel], np.int32)
    return TreeRepresentation(
        nodes_of, tuple(indel), indels, relabels, indels[:, None] + indels - relabels
    )


def _sequence_representation() -> TreeRepresentation:
    """A label is the node's one or two bases, and a cost the edit distance of two labels."""

    def relabel(x: str, y: str) -> int:
        if len(x) == len(y):
            return 0 if x == y else (x[0] != y[0]) + (x[1:] != y[1:])
        return 1 if x in y or y in x else 2

    labels = [*LETTERS, *map("".join, product(LETTERS, repeat=2))]
    return _representation(_sequence_nodes, {label: len(label) for label in labels}, relabel)


def _coarse_representation() -> TreeRepresentation:
    """The costs that `RNAdistance -Dc` is seen to use."""

    def relabel(x: str, y: str) -> int:
        if x == y:
            return 0
        if "S" in (x, y):
            return 4  # more than a deletion and an insertion, so a stem never becomes a loop
        return 1 if {x, y} == {"B", "I"} else 2

    return _representation(_coarse_nodes, _COARSE_INDELS, relabel)


def _natural_nodes(encoded: EncodedRna) -> StructureNodes:
    """A leaf for each unpaired base (label 0), and a node for each pair (1) above what it encloses.

    Postorder is the order of their last positions.
    """
    partner = encoded.partner.astype(np.int64)
    (last,) = (partner <= np.arange(len(partner))).nonzero()
    first = partner[last]
    return StructureNodes((first < last).astype(np.int64), last.searchsorted(first), first, last)


def _sequence_nodes(encoded: EncodedRna) -> StructureNodes:
    """The natural tree, labelled with the single letters and, after those, the pairs of them."""
    is_pair, leftmost, first, last = _natural_nodes(encoded)
    codes = encoded.codes.astype(np.int64)
    label = is_pair * (1 + codes[first]) * len(LETTERS) + codes[last]
    return StructureNodes(label, leftmost, first, last)


def _coarse_nodes(encoded: EncodedRna) -> StructureNodes:
    """A node for each stem, above one for the loop that it closes, which spans that pair."""
    pairs, code_of = set(encoded.rna.nested_pairs), list(_COARSE_INDELS).index
    nodes: list[tuple[int, int, int, int]] = []
    waiting: list[tuple[Pair, int]] = []  # finished pairs with no parent yet, and their leftmost
    for i, j in sorted(pairs, key=lambda pair: pair[1]):
        branches, leftmost = [], len(nodes)
        while waiting and waiting[-1][0][0] > i:
            branch, leftmost = waiting.pop()
            branches.append(branch)
        if (i + 1, j - 1) not in pairs:
            nodes.append((code_of(_loop_label(i, j, branches)), leftmost, i, j))
        if (i - 1, j + 1) not in pairs:
            nodes.append((code_of("S"), leftmost, i, j))
        waiting.append(((i, j), leftmost))
    return StructureNodes(*np.array(nodes, np.int64).reshape(-1, 4).T)


def _loop_label(i: int, j: int, branches: Sequence[Pair]) -> str:
    """Hairpin, multiloop, bulge or interior loop."""
    if len(branches) != 1:
        return "M" if branches else "H"
    k, l = branches[0]
    return "B" if k == i + 1 or l == j - 1 else "I"
