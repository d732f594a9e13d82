"""Tree edit distances, from RNAs to values and mappings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from stemloom.alignment.encoded import EncodedRna
from stemloom.distance import zhang_shasha
from stemloom.distance.options import METRICS, DistanceOptions
from stemloom.distance.scorer import MatrixInput
from stemloom.distance.trees import StructureNode, TreeRepresentation, representation_of
from stemloom.distance.zhang_shasha import UNMAPPED, ForestList, PostorderForest, TreeEditTables
from stemloom.rna.arrays import Float64Array
from stemloom.rna.distances import NodeEdit, TreeMapping
from stemloom.rna.errors import check_choice
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

_TREE_METRICS = tuple(name for name in METRICS if name.startswith("tree-edit"))
_ADVICE = "compare shorter parts, or use metric tree-edit-coarse"


def tree_mapping(
    a: Rna, b: Rna, options: DistanceOptions | None = None, *, max_memory: int | None = None
) -> TreeMapping:
    """Find the tree edit distance of two RNAs, and an edit script of that cost.

    Parameters
    ----------
    a : Rna
        The RNA to edit. It is folded first if it has no structure.
    b : Rna
        The RNA to reach, likewise.
    options : DistanceOptions, optional
        With the metric `tree-edit` (the default), `tree-edit-sequence` or `tree-edit-coarse`.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.

    Returns
    -------
    TreeMapping
        The distance, and each node's match, relabelling, deletion or insertion, in postorder.
        Positions are 1-based and inclusive.

    Raises
    ------
    OptionError
        If the metric is not a tree edit distance.
    LimitError
        If the tables need more than `max_memory`.

    Examples
    --------
    >>> found = tree_mapping(Rna("a", "GAAAC", "(...)"), Rna("b", "AAA", "..."))
    >>> found.distance, found.edits[-1][:4]
    (2.0, ('delete', 'P', 1, 5))
    """
    return map_trees(a, b, options, MemoryBudget(max_memory))


def map_trees(a: Rna, b: Rna, options: DistanceOptions | None, budget: MemoryBudget) -> TreeMapping:
    """`tree_mapping`, within a budget that others share."""
    options = options or DistanceOptions("tree-edit")
    check_choice("the metric of a mapping", options.metric, _TREE_METRICS)
    job, representation = (
        MatrixInput((a, b), options, budget, threads=1),
        representation_of(options.metric),
    )
    rnas, warnings = _with_structures(job)
    nodes_a, nodes_b = map(representation.nodes_of, rnas)
    f, g = _postorder(nodes_a, representation), _postorder(nodes_b, representation)
    image = np.full(len(nodes_a), UNMAPPED, np.int32)
    with _tables(job, 0, 1, _cost(f, len(nodes_b), _keyroot_nodes(g))) as tables:
        saving = zhang_shasha.best_saving(tables, f, g)
        zhang_shasha.trace_mapping(tables, f, g, image, np.empty_like(image))
    distance = _indel_total(f, representation) + _indel_total(g, representation) - saving
    columns = _aligned_nodes(nodes_a, nodes_b, image.tolist())
    edits = tuple(_edit(node_a, node_b, representation) for node_a, node_b in columns)
    return TreeMapping(options.metric, float(distance), edits, warnings)


class TreeEditDistance:
    """The least cost of deleting, inserting and relabelling nodes."""

    def __init__(self, job: MatrixInput) -> None:
        representation = representation_of(job.options.metric)
        rnas, self.warnings = _with_structures(job)
        forests = [_postorder(representation.nodes_of(rna), representation) for rna in rnas]
        self._job, self._forests = job, forests
        self._nodes = np.array([len(forest.label) for forest in forests])
        self._keyroot_nodes = np.array([_keyroot_nodes(forest) for forest in forests])
        self._indels = np.array([_indel_total(each, representation) for each in forests], float)
        self._forest_list = ForestList(
            joined=PostorderForest._make(map(np.concatenate, zip(*forests, strict=True))),
            node_starts=np.cumsum([0, *self._nodes]),
            keyroot_starts=np.cumsum([0, *(len(forest.keyroot_first) for forest in forests)]),
        )

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        f, savings = self._forests[a], np.empty(stop - start, np.int32)
        largest = start + int(self._nodes[start:stop].argmax())
        cost = _cost(f, int(self._nodes[largest]), int(self._keyroot_nodes[start:stop].max()))
        with _tables(self._job, a, largest, cost) as tables:
            zhang_shasha.savings_row(tables, f, self._forest_list, start, savings)
        distances: Float64Array = self._indels[a] + self._indels[start:stop] - savings
        return distances


def _with_structures(job: MatrixInput) -> tuple[list[Rna], tuple[str, ...]]:
    """The records, and the warnings about folding them and about setting crossing pairs aside."""
    encoded = job.prepare(EncodedRna)
    return [each.rna for each in encoded], tuple(text for each in encoded for text in each.warnings)


def _postorder(
    nodes: Sequence[StructureNode], representation: TreeRepresentation
) -> PostorderForest:
    # Of the inner nodes with one leftmost leaf, the last is the highest: their keyroot.
    stops = {node.leftmost: at + 1 for at, node in enumerate(nodes) if node.leftmost < at}
    stops[0] = len(nodes)
    firsts = sorted(stops, reverse=True)
    return PostorderForest(
        label=np.array([representation.codes[node.label] for node in nodes], np.int32),
        leftmost=np.array([node.leftmost for node in nodes], np.int32),
        keyroot_first=np.array(firsts, np.int32),
        keyroot_stop=np.array([stops[first] for first in firsts], np.int32),
    )


def _keyroot_nodes(forest: PostorderForest) -> int:
    """The summed sizes of the keyroots' subtrees. Two such sums multiply to the cells filled."""
    return int((forest.keyroot_stop - forest.keyroot_first).sum())


def _cost(f: PostorderForest, nodes_g: int, keyroot_nodes_g: int) -> Cost:
    """Two tables of 4-byte cells."""
    return Cost(2 * 4 * (len(f.label) + 1) * (nodes_g + 1), _keyroot_nodes(f) * keyroot_nodes_g)


def _indel_total(forest: PostorderForest, representation: TreeRepresentation) -> int:
    return int(representation.indel[forest.label].sum())


@contextmanager
def _tables(job: MatrixInput, a: int, b: int, cost: Cost) -> Iterator[TreeEditTables]:
    what = f"the tree edit distance of {job.rnas[a].name!r} and {job.rnas[b].name!r}"
    with job.budget.reserve(cost, what, _ADVICE):
        tree, forest = np.empty(cost.memory, np.uint8).view(np.int32).reshape(2, -1)
        yield TreeEditTables(representation_of(job.options.metric).gain, tree, forest)


def _aligned_nodes(
    nodes_a: Sequence[StructureNode], nodes_b: Sequence[StructureNode], image: Sequence[int]
) -> Iterator[tuple[StructureNode | None, StructureNode | None]]:
    """A mapping keeps postorder, so the two lists of nodes merge like the rows of an alignment."""
    done = 0
    for node, j in zip(nodes_a, image, strict=True):
        if j != UNMAPPED:
            yield from ((None, inserted) for inserted in nodes_b[done:j])
            done = j + 1
        yield node, None if j == UNMAPPED else nodes_b[j]
    yield from ((None, inserted) for inserted in nodes_b[done:])


def _edit(
    a: StructureNode | None, b: StructureNode | None, representation: TreeRepresentation
) -> NodeEdit:
    codes = tuple(representation.codes[node.label] for node in (a, b) if node)
    if a and b:
        cost = representation.relabel[codes]
        operation = "relabel" if cost else "match"
    else:
        cost, operation = representation.indel[codes], "delete" if a else "insert"
    return NodeEdit(operation, *_label_and_span(a), *_label_and_span(b), float(cost))


def _label_and_span(node: StructureNode | None) -> tuple[str, int, int]:
    return (node.label, node.first + 1, node.last + 1) if node else ("", 0, 0)
