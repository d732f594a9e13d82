"""Hierarchical clustering: from a matrix to a tree and flat clusters."""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.distance.options import ClusterOptions, Linkage
from stemloom.rna.distances import Clustering, DistanceMatrix, Floats, check_room
from stemloom.rna.tree import NO_PARENT, Tree, TreeNode

_DECIMALS = 6
# A mean of distances that equals the threshold must not miss it by a rounding error.
_TOLERANCE = 1e-9


def cluster(
    matrix: DistanceMatrix, options: ClusterOptions | None = None, *, max_memory: int | None = None
) -> Clustering:
    """The tree of a matrix and, if `options` cut it, the clusters in order of their first record.

    A similarity s counts as the distance 1 - s.

    >>> cluster(DistanceMatrix(["a", "b", "c"], [9, 2, 7]), ClusterOptions(threshold=5)).clusters
    (1, 2, 1)
    """
    options = options or ClusterOptions()
    options.check(len(matrix), matrix.higher_is_better)
    check_room(len(matrix), max_memory, clustering_copies(matrix.higher_is_better))
    distances, threshold = matrix.condensed, options.threshold
    if matrix.higher_is_better:
        distances = 1 - distances
        np.maximum(distances, 0, out=distances)
        threshold = None if threshold is None else 1 - threshold
    merges = _merges(distances, options.linkage)
    tree = _tree(matrix.names, merges)
    if options.count is not None:
        return Clustering(tree, _clusters(tree, len(matrix), len(matrix) - options.count))
    if threshold is not None:
        joined = int((merges[:, 2] <= threshold + _TOLERANCE).sum())
        return Clustering(tree, _clusters(tree, len(matrix), joined))
    return Clustering(tree)


def clustering_copies(higher_is_better: bool) -> int:
    """Matrices in memory at once: the given one, SciPy's, and a similarity's distances."""
    return 2 + higher_is_better


def tree_from_condensed(
    names: Sequence[str], distances: Floats, linkage: Linkage = "average"
) -> Tree:
    """Node i is record i, and the joins follow from the closest to the root.

    The path between two leaves is as long as the distance at which they joined.
    """
    return _tree(names, _merges(distances, linkage))


def _merges(distances: Floats, linkage: Linkage) -> Floats:
    """A row for each join, closest first: two nodes and their distance."""
    from scipy.cluster import hierarchy

    if not len(distances):
        return np.empty((0, 3))
    return np.asarray(hierarchy.linkage(distances, linkage)[:, :3])


def _tree(names: Sequence[str], merges: Floats) -> Tree:
    heights = [0.0] * len(names) + (merges[:, 2] / 2).tolist()
    nodes = [TreeNode(name, NO_PARENT) for name in [*names, *[""] * len(merges)]]
    for parent, children in enumerate(merges[:, :2].astype(int).tolist(), len(names)):
        for child in children:
            length = round(heights[parent] - heights[child], _DECIMALS) + 0.0
            nodes[child] = TreeNode(nodes[child].name, parent, length)
    return Tree(tuple(nodes))


def _clusters(tree: Tree, records: int, joined: int) -> tuple[int, ...]:
    """After the first `joined` joins. SciPy's own cut gives too few clusters where joins tie."""
    top = list(range(records + joined))
    for node in reversed(range(len(top))):
        if NO_PARENT < (parent := tree.nodes[node].parent) < len(top):
            top[node] = top[parent]
    numbers = {node: number for number, node in enumerate(dict.fromkeys(top[:records]), 1)}
    return tuple(numbers[node] for node in top[:records])
