"""The tree of a distance matrix, by hierarchical clustering."""

from collections.abc import Sequence

import numpy as np

from stemloom.rna.distances import DistanceMatrix, Floats
from stemloom.rna.rounding import rounded
from stemloom.rna.tree import NO_PARENT, Tree, TreeNode


def tree_of_matrix(matrix: DistanceMatrix, linkage: str = "average") -> Tree:
    """Node i is record i, and the joins follow from the closest to the root.

    The path between two leaves is as long as the distance at which they joined.
    """
    return tree_of_merges(matrix.names, merges_of(matrix, linkage))


def merges_of(matrix: DistanceMatrix, linkage: str) -> Floats:
    """A row for each join, closest first: two nodes and their distance, or 1 - similarity."""
    from scipy.cluster import hierarchy

    distances = matrix.condensed
    if matrix.higher_is_better:
        distances = 1 - distances
        np.maximum(distances, 0, out=distances)
    if not len(distances):
        return np.empty((0, 3))
    return np.asarray(hierarchy.linkage(distances, linkage)[:, :3])


def tree_of_merges(names: Sequence[str], merges: Floats) -> Tree:
    heights = [0.0] * len(names) + (merges[:, 2] / 2).tolist()
    nodes = [TreeNode(name, NO_PARENT) for name in [*names, *[""] * len(merges)]]
    for parent, children in enumerate(merges[:, :2].astype(int).tolist(), len(names)):
        for child in children:
            length = rounded(heights[parent] - heights[child])
            nodes[child] = TreeNode(nodes[child].name, parent, length)
    return Tree(tuple(nodes))
