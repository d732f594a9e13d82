"""Tree edit distances, from RNAs to values and mappings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from stemloom.alignment.encoded import EncodedRna
from stemloom.distance.options import METRICS, DistanceOptions
from stemloom.distance.scorer import Job
from stemloom.distance.trees import Node, Resolution, resolution_of
from stemloom.distance.zhang_shasha import (
    UNMAPPED,
    Postorder,
    Tables,
    best_mapping,
    best_saving,
    savings_row,
)
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.distances import Floats, NodeEdit, TreeMapping
from stemloom.rna.errors import check_choice
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

_TREE_METRICS = tuple(name for name in METRICS if name.startswith("tree-edit"))
_ADVICE = "compare shorter parts, or use metric tree-edit-coarse"
_NO_NODE = ("", 0, 0)


def tree_mapping(
    a: Rna, b: Rna, options: DistanceOptions | None = None, *, max_memory: int | None = None
) -> TreeMapping:
    """The tree edit distance of two RNAs, with the edits that add up to it.

    The metric is `tree-edit`, unless `options` name another of its family.

    >>> found = tree_mapping(Rna("a", "GAAAC", "(...)"), Rna("b", "AAA", "..."))
    >>> found.distance, found.edits[-1][:4]
    (2.0, ('delete', 'P', 1, 5))
    """
    return map_trees(a, b, options, MemoryBudget(max_memory))


def map_trees(a: Rna, b: Rna, options: DistanceOptions | None, budget: MemoryBudget) -> TreeMapping:
    """`tree_mapping`, within a budget that others share."""
    options = options or DistanceOptions("tree-edit")
    check_choice("the metric of a mapping", options.metric, _TREE_METRICS)
    job, resolution = Job((a, b), options, budget, threads=1), resolution_of(options.metric)
    first, second = job.prepare(EncodedRna)
    nodes_a, nodes_b = resolution.nodes_of(first.rna), resolution.nodes_of(second.rna)
    f, g = _postorder(nodes_a, resolution), _postorder(nodes_b, resolution)
    with _tables(job, 0, 1, _cost(_size(f), _size(g))) as tables:
        saving = best_saving(tables, f, g)
        image = best_mapping(tables, f, g).tolist()
    distance = _indel_total(f, resolution) + _indel_total(g, resolution) - saving
    edits = tuple(_edits(nodes_a, nodes_b, image, resolution))
    return TreeMapping(options.metric, float(distance), edits, first.warnings + second.warnings)


class TreeEditDistance:
    """The least cost of deleting, inserting and relabelling nodes."""

    def __init__(self, job: Job) -> None:
        resolution = resolution_of(job.options.metric)

        def prepare(rna: Rna, vienna: Vienna) -> tuple[Postorder, tuple[str, ...]]:
            operand = EncodedRna(rna, vienna)
            return _postorder(resolution.nodes_of(operand.rna), resolution), operand.warnings

        prepared = job.prepare(prepare)
        self.warnings = tuple(text for _, said in prepared for text in said)
        self._job, self._forests = job, [forest for forest, _ in prepared]
        self._joined = Postorder(*map(np.concatenate, zip(*self._forests, strict=True)))
        lengths = [(len(forest.label), len(forest.keyruns)) for forest in self._forests]
        self._starts = np.cumsum([(0, 0), *lengths], axis=0)
        self._sizes = np.array([_size(forest) for forest in self._forests])
        self._indels = np.array([_indel_total(each, resolution) for each in self._forests], float)

    def row(self, a: int, start: int, stop: int) -> Floats:
        others, savings = self._sizes[start:stop], np.empty(stop - start, np.int32)
        largest = start + int(others[:, 0].argmax())
        cost = _cost(self._sizes[a].tolist(), others.max(axis=0).tolist())
        with _tables(self._job, a, largest, cost) as tables:
            starts = self._starts[start : stop + 1]
            savings_row(tables, self._forests[a], self._joined, starts, savings)
        distances: Floats = self._indels[a] + self._indels[start:stop] - savings
        return distances


def _postorder(nodes: Sequence[Node], resolution: Resolution) -> Postorder:
    # Of the inner nodes with one leftmost leaf, the last is the highest: their keyroot.
    stops = {node.leftmost: at + 1 for at, node in enumerate(nodes) if node.leftmost < at}
    stops[0] = len(nodes)
    return Postorder(
        np.array([resolution.codes[node.label] for node in nodes], np.int32),
        np.array([node.leftmost for node in nodes], np.int32),
        np.array(sorted(stops.items(), reverse=True), np.int32),
    )


def _size(forest: Postorder) -> tuple[int, int]:
    """The side of the largest grid, and the sum of the sides of all."""
    return len(forest.label) + 1, int(np.diff(forest.keyruns).sum())


def _cost(size_f: Sequence[int], size_g: Sequence[int]) -> Cost:
    return Cost(2 * 4 * size_f[0] * size_g[0], size_f[1] * size_g[1])


def _indel_total(forest: Postorder, resolution: Resolution) -> int:
    return int(resolution.indel[forest.label].sum())


@contextmanager
def _tables(job: Job, a: int, b: int, cost: Cost) -> Iterator[Tables]:
    what = f"the tree edit distance of {job.rnas[a].name!r} and {job.rnas[b].name!r}"
    with job.budget.reserve(cost, what, _ADVICE):
        mapped, grid = np.empty(cost.memory, np.uint8).view(np.int32).reshape(2, -1)
        yield Tables(resolution_of(job.options.metric).gain, mapped, grid)


def _edits(
    nodes_a: Sequence[Node], nodes_b: Sequence[Node], image: Sequence[int], resolution: Resolution
) -> Iterator[NodeEdit]:
    """A mapping keeps postorder, so the two lists of nodes merge like the rows of an alignment."""
    done = 0
    for node, j in zip(nodes_a, image, strict=True):
        if j == UNMAPPED:
            yield _edit(node, None, resolution)
            continue
        yield from (_edit(None, inserted, resolution) for inserted in nodes_b[done:j])
        yield _edit(node, nodes_b[j], resolution)
        done = j + 1
    yield from (_edit(None, inserted, resolution) for inserted in nodes_b[done:])


def _edit(a: Node | None, b: Node | None, resolution: Resolution) -> NodeEdit:
    codes = tuple(resolution.codes[node.label] for node in (a, b) if node)
    if a and b:
        cost = resolution.relabel[codes]
        operation = "relabel" if cost else "match"
    else:
        cost, operation = resolution.indel[codes], "delete" if a else "insert"
    return NodeEdit(operation, *_shown(a), *_shown(b), float(cost))


def _shown(node: Node | None) -> tuple[str, int, int]:
    return (node.label, node.first + 1, node.last + 1) if node else _NO_NODE
