"""Hierarchical clustering, for the trees of distance matrices and for guide trees."""

import heapq
from collections.abc import Mapping, Sequence

import numpy as np

from stemloom.rna.arrays import Float64Array, Float64Matrix
from stemloom.rna.distances import DistanceMatrix
from stemloom.rna.rounding import rounded
from stemloom.rna.tree import NO_PARENT, Tree, TreeNode


def tree_of_matrix(matrix: DistanceMatrix, linkage: str = "average") -> Tree:
    """Node i is record i, and the joins follow from the closest to the root.

    The path between two leaves is as long as the distance at which they joined.
    """
    return tree_of_merges(matrix.names, merges_of(matrix, linkage))


def merges_of(matrix: DistanceMatrix, linkage: str) -> Float64Matrix:
    """A row for each join, closest first: two nodes and their distance, or 1 - similarity."""
    distances = matrix.condensed
    if matrix.higher_is_better:
        distances = 1 - distances
        np.maximum(distances, 0, out=distances)
    return merges_of_condensed(distances, linkage)


def merges_of_condensed(distances: Float64Array, linkage: str) -> Float64Matrix:
    """`merges_of` for the upper triangle of a distance matrix, row by row."""
    from scipy.cluster import hierarchy

    if not len(distances):
        return np.empty((0, 3))
    return np.asarray(hierarchy.linkage(distances, linkage)[:, :3])


def sparse_clusters(
    count: int, scores: Mapping[tuple[int, int], float], cutoff: float
) -> list[list[int]]:
    """The clusters of average linkage down to a similarity `cutoff`, where few `scores` are known.

    Two clusters score the mean of the known scores between them, which scipy cannot express.
    """
    # By two clusters: the sum of the scores known between them, and their number.
    links: dict[int, dict[int, tuple[float, int]]] = {index: {} for index in range(count)}
    for (x, y), score in scores.items():
        links[x][y] = links[y][x] = score, 1
    best = sorted((-score, x, y) for (x, y), score in scores.items())
    clusters, joined = {index: [index] for index in links}, count
    while best and -best[0][0] >= cutoff:
        _, x, y = heapq.heappop(best)
        if x not in clusters or y not in clusters:
            continue
        clusters[joined], links[joined] = clusters.pop(x) + clusters.pop(y), {}
        for other in (links.pop(x).keys() | links.pop(y).keys()) - {x, y}:
            (s, n), (t, m) = links[other].pop(x, (0, 0)), links[other].pop(y, (0, 0))
            links[other][joined] = links[joined][other] = s + t, n + m
            heapq.heappush(best, (-(s + t) / (n + m), other, joined))
        joined += 1
    return sorted(map(sorted, clusters.values()))


def tree_of_merges(names: Sequence[str], merges: Float64Matrix) -> Tree:
    """The ultrametric tree of `merges_of`, with these names at its leaves."""
    heights = [0.0] * len(names) + (merges[:, 2] / 2).tolist()
    nodes = [TreeNode(name, NO_PARENT) for name in [*names, *[""] * len(merges)]]
    for parent, children in enumerate(merges[:, :2].astype(int).tolist(), len(names)):
        for child in children:
            length = rounded(heights[parent] - heights[child])
            nodes[child] = TreeNode(nodes[child].name, parent, length)
    return Tree(tuple(nodes))
