"""Hierarchical clustering: from a matrix to a tree and flat clusters."""

from stemloom.distance.options import ClusterOptions
from stemloom.rna.distances import Clustering, DistanceMatrix, check_room
from stemloom.rna.linkage import merges_of, tree_of_merges
from stemloom.rna.tree import NO_PARENT, Tree

# A mean of distances that equals the threshold must not miss it by a rounding error.
_TOLERANCE = 1e-9


def cluster(
    matrix: DistanceMatrix, options: ClusterOptions | None = None, *, max_memory: int | None = None
) -> Clustering:
    """Cluster the records of a distance matrix hierarchically.

    Parameters
    ----------
    matrix : DistanceMatrix
        A similarity s counts as the distance 1 - s.
    options : ClusterOptions, optional
        By default UPGMA, and no cut.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.

    Returns
    -------
    Clustering
        The tree and, if `options` cut it, each record's cluster. Clusters are numbered from 1 in
        the order of their first records.

    Raises
    ------
    OptionError
        If the cut does not suit the matrix.
    LimitError
        If clustering needs more than `max_memory`.

    Examples
    --------
    >>> cluster(DistanceMatrix(["a", "b", "c"], [9, 2, 7]), ClusterOptions(threshold=5)).clusters
    (1, 2, 1)
    """
    options = options or ClusterOptions()
    options.check(len(matrix), matrix.higher_is_better)
    check_room(len(matrix), max_memory, clustering_copies(matrix.higher_is_better))
    threshold = options.threshold
    if matrix.higher_is_better and threshold is not None:
        threshold = 1 - threshold
    merges = merges_of(matrix, options.linkage)
    tree = tree_of_merges(matrix.names, merges)
    if options.count is not None:
        return Clustering(tree, _clusters(tree, len(matrix), len(matrix) - options.count))
    if threshold is not None:
        joined = int((merges[:, 2] <= threshold + _TOLERANCE).sum())
        return Clustering(tree, _clusters(tree, len(matrix), joined))
    return Clustering(tree)


def clustering_copies(higher_is_better: bool) -> int:
    """Matrices in memory at once: the given one, SciPy's, and a similarity's distances."""
    return 2 + higher_is_better


def _clusters(tree: Tree, records: int, joined: int) -> tuple[int, ...]:
    """The clusters after the first `joined` merges. SciPy's cut gives too few where merges tie."""
    root = list(range(records + joined))
    for node in reversed(range(len(root))):
        if NO_PARENT < (parent := tree.nodes[node].parent) < len(root):
            root[node] = root[parent]
    numbers = {node: number for number, node in enumerate(dict.fromkeys(root[:records]), 1)}
    return tuple(numbers[node] for node in root[:records])
