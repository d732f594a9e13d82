"""Hierarchical clustering, for the trees of distance matrices and for guide trees."""

import heapq
import math
import random
from collections.abc import Callable, Container, Iterable, Iterator, Sequence

import numpy as np

from stemloom.rna.arrays import Float64Array, Float64Matrix
from stemloom.rna.distances import DistanceMatrix
from stemloom.rna.errors import InputError
from stemloom.rna.rounding import rounded
from stemloom.rna.tree import NO_PARENT, Tree, TreeNode

# Up to this many records, importing SciPy takes more time and memory than its speed saves.
_SCIPY_ABOVE = 1_500
# Two clusters join on the word of so many pairs, if they have as many.
_FEWEST_SCORES = 8
_MAX_AVERAGED = 1e300  # sums of larger distances can overflow
# The distances to two clusters of sizes n and m, as those to their union. They round as SciPy's do.
_UPDATES: dict[str, Callable[[Float64Array, Float64Array, int, int], Float64Array]] = {
    "average": lambda x, y, n, m: (n * x + m * y) / (n + m),
    "complete": lambda x, y, n, m: np.maximum(x, y),
    "weighted": lambda x, y, n, m: 0.5 * (x + y),
}

_Merge = tuple[int, int, float]  # a record of each of two clusters, and their distance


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
    if linkage in ("average", "weighted") and (most := distances.max(initial=0)) > _MAX_AVERAGED:
        raise InputError(
            f"the matrix has the distance {most:g}; expected at most {_MAX_AVERAGED:g} for "
            f"{linkage} linkage, so scale it down"
        )
    count = math.isqrt(2 * len(distances)) + 1
    if count > _SCIPY_ABOVE:
        from scipy.cluster import hierarchy

        return np.asarray(hierarchy.linkage(distances, linkage)[:, :3])
    square, start = np.full((count, count), np.inf), 0
    for x in range(1, count):
        square[x - 1, x:] = square[x:, x - 1] = distances[start : start + count - x]
        start += count - x
    merges = _spanning_tree(square) if linkage == "single" else _neighbour_chain(square, linkage)
    return _numbered(sorted(merges, key=lambda merge: merge[2]))


def _neighbour_chain(square: Float64Matrix, linkage: str) -> Iterator[_Merge]:
    """Follow nearest neighbours until two are each other's, and merge those. Ties go as in SciPy.

    A cluster has the row of its last record. The diagonal and all other columns are infinite.
    """
    sizes, chain = dict.fromkeys(range(len(square)), 1), list[int]()
    while len(sizes) > 1:
        chain = chain or [next(iter(sizes))]
        row = square[chain[-1]]
        nearest = int(row.argmin())
        if len(chain) == 1 or row[nearest] < row[chain[-2]]:
            chain.append(nearest)
            continue
        x, y = sorted((chain.pop(), chain.pop()))
        yield x, y, float(square[x, y])
        square[y] = square[:, y] = _UPDATES[linkage](square[x], square[y], sizes[x], sizes[y])
        square[:, x] = np.inf
        sizes[y] += sizes.pop(x)


def _spanning_tree(square: Float64Matrix) -> Iterator[_Merge]:
    """Single linkage by Prim's algorithm, from the first record, as in SciPy."""
    to_tree, x = np.full(len(square), np.inf), 0
    for _ in range(len(square) - 1):
        square[:, x] = to_tree[x] = np.inf
        y = int(np.minimum(to_tree, square[x], out=to_tree).argmin())
        yield x, y, float(to_tree[y])
        x = y


def _numbered(merges: Sequence[_Merge]) -> Float64Matrix:
    """The merges with the numbers of their two nodes, the lower first, in place of records."""
    parent = list(range(2 * len(merges) + 1))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    rows = []
    for node, (x, y, distance) in enumerate(merges, len(merges) + 1):
        a, b = sorted((root(x), root(y)))
        parent[a] = parent[b] = node
        rows.append((a, b, distance))
    return np.array(rows, float).reshape(-1, 3)


def sparse_clusters(
    count: int,
    pairs: Sequence[tuple[int, int]],
    scores_of: Callable[[Sequence[tuple[int, int]]], Iterable[float]],
    cutoff: float,
) -> list[list[int]]:
    """The clusters of average linkage down to a similarity `cutoff`, by scoring few `pairs`.

    Two clusters score the mean of the known scores between them, which scipy cannot express. If
    too few are known, more pairs are scored before they join, since one may be high by luck.
    """
    scores = dict(zip(pairs, scores_of(pairs), strict=True))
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
        total, known = links[x][y]
        if more := _unscored(clusters[x], clusters[y], scores, _FEWEST_SCORES - known):
            scores |= zip(more, scores_of(more), strict=True)
            total, known = total + sum(scores[pair] for pair in more), known + len(more)
            links[x][y] = links[y][x] = total, known
            heapq.heappush(best, (-total / known, x, y))
            continue
        clusters[joined], links[joined] = clusters.pop(x) + clusters.pop(y), {}
        for other in (links.pop(x).keys() | links.pop(y).keys()) - {x, y}:
            (s, n), (t, m) = links[other].pop(x, (0, 0)), links[other].pop(y, (0, 0))
            links[other][joined] = links[joined][other] = s + t, n + m
            heapq.heappush(best, (-(s + t) / (n + m), other, joined))
        joined += 1
    return sorted(map(sorted, clusters.values()))


def _unscored(
    a: Sequence[int], b: Sequence[int], scored: Container[tuple[int, int]], most: int
) -> list[tuple[int, int]]:
    """Up to `most` new pairs between two clusters, drawn alike in every run."""
    count = len(a) * len(b)
    drawn = random.Random(0).sample(range(count), min(count, _FEWEST_SCORES))
    ends = ((a[n // len(b)], b[n % len(b)]) for n in drawn)
    pairs = [(min(two), max(two)) for two in ends]
    return [pair for pair in pairs if pair not in scored][: max(most, 0)]


def tree_of_merges(names: Sequence[str], merges: Float64Matrix) -> Tree:
    """The ultrametric tree of `merges_of`, with these names at its leaves."""
    heights = [0.0] * len(names) + (merges[:, 2] / 2).tolist()
    nodes = [TreeNode(name, NO_PARENT) for name in [*names, *[""] * len(merges)]]
    for parent, children in enumerate(merges[:, :2].astype(int).tolist(), len(names)):
        for child in children:
            length = rounded(heights[parent] - heights[child])
            nodes[child] = TreeNode(nodes[child].name, parent, length)
    return Tree(tuple(nodes))
