"""Tree edit distances, from RNAs to values and mappings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from stemloom.alignment.encoded import EncodedRna
from stemloom.distance import zhang_shasha
from stemloom.distance.keyroots import reduce_by_forest, with_keyroots
from stemloom.distance.options import METRICS, DistanceOptions
from stemloom.distance.scorer import MatrixInput
from stemloom.distance.trees import StructureNodes, TreeRepresentation, representation_of
from stemloom.distance.zhang_shasha import LANES, UNMAPPED, WORKING_ROWS, TreeEditTables
from stemloom.kernel.lanes import aligned_empty
from stemloom.rna.arrays import Float64Array
from stemloom.rna.distances import NodeEdit, TreeMapping
from stemloom.rna.errors import check_choice
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

_TREE_METRICS = tuple(name for name in METRICS if name.startswith("tree-edit"))
_ADVICE = "compare shorter parts, or use metric tree-edit-coarse"


class _Node(NamedTuple):
    """One node of `StructureNodes`."""

    label: int
    leftmost: int
    first: int
    last: int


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
    scorer = TreeEditDistance(MatrixInput((a, b), options, budget, threads=1))
    return TreeMapping(options.metric, *scorer.edit_script(), scorer.warnings)


class TreeEditDistance:
    """The least cost of deleting, inserting and relabelling nodes."""

    def __init__(self, job: MatrixInput) -> None:
        self._job, self._representation = job, representation_of(job.options.metric)
        rnas = job.prepare(EncodedRna)
        self.warnings = tuple(text for rna in rnas for text in rna.warnings)
        self._nodes = [self._representation.nodes_of(rna) for rna in rnas]
        self._forests = forests = with_keyroots(self._nodes)
        label, _, _, depth = forests.joined
        # Lists, since numpy's searches release the GIL, and a thread then waits to get it back.
        self._sizes = np.diff(forests.starts).tolist()
        self._depths = reduce_by_forest(np.maximum, depth + 1, forests).tolist()
        # The summed sizes of the keyroots. Two such sums multiply to the cells filled.
        self._keyroot_nodes = reduce_by_forest(np.add, depth + 1, forests).tolist()
        indels = self._representation.indel[label]
        self._indels = reduce_by_forest(np.add, indels, forests).astype(float)

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        with self._tables(a, start, stop, for_mapping=False) as tables:
            return self._distances(tables, a, start, stop)

    def edit_script(self) -> tuple[float, tuple[NodeEdit, ...]]:
        """The distance of the first two records, and edits of that cost."""
        image = np.full(self._sizes[0], UNMAPPED, np.int32)
        with self._tables(0, 1, 2, for_mapping=True) as tables:
            (distance,) = self._distances(tables, 0, 1, 2)
            zhang_shasha.trace_mapping(tables, self._forests, image, np.empty_like(image))
        columns = _aligned_nodes(_listed(self._nodes[0]), _listed(self._nodes[1]), image.tolist())
        return float(distance), tuple(_edit(*column, self._representation) for column in columns)

    def _distances(self, tables: TreeEditTables, a: int, start: int, stop: int) -> Float64Array:
        savings = np.empty(stop - start, np.int32)
        zhang_shasha.savings_row(tables, self._forests, a, start, savings)
        distances: Float64Array = self._indels[a] + self._indels[start:stop] - savings
        return distances

    @contextmanager
    def _tables(self, a: int, start: int, stop: int, for_mapping: bool) -> Iterator[TreeEditTables]:
        """Tables of 4-byte cells that suit record a against any of [start, stop)."""
        n, m = self._sizes[a], max(self._sizes[start:stop])
        largest = self._sizes.index(m, start)
        lane_rows = (WORKING_ROWS + self._depths[a]) * LANES
        forest_cells = max(lane_rows, n + 1 if for_mapping else 0) * (m + 1)
        steps = self._keyroot_nodes[a] * max(self._keyroot_nodes[start:stop])
        cost, rnas = Cost(4 * (forest_cells + n * m + m), steps), self._job.rnas
        what = f"the tree edit distance of {rnas[a].name!r} and {rnas[largest].name!r}"
        with self._job.budget.reserve(cost, what, _ADVICE):
            yield TreeEditTables(
                self._representation.gain,
                forest=aligned_empty(forest_cells, np.int32),
                tree=np.empty(n * m, np.int32),
                path=np.empty(m, np.int32),
            )


def _listed(nodes: StructureNodes) -> list[_Node]:
    return list(map(_Node, *(column.tolist() for column in nodes)))


def _aligned_nodes(
    nodes_a: Sequence[_Node], nodes_b: Sequence[_Node], image: Sequence[int]
) -> Iterator[tuple[_Node | None, _Node | None]]:
    """A mapping keeps postorder, so the two lists of nodes merge like the rows of an alignment."""
    done = 0
    for node, j in zip(nodes_a, image, strict=True):
        if j != UNMAPPED:
            yield from ((None, inserted) for inserted in nodes_b[done:j])
            done = j + 1
        yield node, None if j == UNMAPPED else nodes_b[j]
    yield from ((None, inserted) for inserted in nodes_b[done:])


def _edit(a: _Node | None, b: _Node | None, representation: TreeRepresentation) -> NodeEdit:
    codes = tuple(node.label for node in (a, b) if node)
    if a and b:
        cost = representation.relabel[codes]
        operation = "relabel" if cost else "match"
    else:
        cost, operation = representation.indel[codes], "delete" if a else "insert"
    side_a, side_b = (_label_and_span(node, representation.labels) for node in (a, b))
    return NodeEdit(operation, *side_a, *side_b, float(cost))


def _label_and_span(node: _Node | None, labels: Sequence[str]) -> tuple[str, int, int]:
    return (labels[node.label], node.first + 1, node.last + 1) if node else ("", 0, 0)
