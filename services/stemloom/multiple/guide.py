"""Guide trees by average linkage (UPGMA), and a k-mer distance for large families."""

from collections.abc import Sequence

import numpy as np

from stemloom.multiple.groups import Join
from stemloom.rna.alphabet import BASES, encode
from stemloom.rna.arrays import Float32Matrix, Float64Array
from stemloom.rna.limits import Cost
from stemloom.rna.linkage import merges_of_condensed

_K = 5
_ROWS_AT_ONCE = 256


def kmer_vectors(sequences: Sequence[str]) -> Float32Matrix:
    """For each sequence, a unit vector of root 5-mer counts; a dot product is a similarity.

    >>> a, b, c = kmer_vectors(["GGGAAACCCU", "GGGAAACCCA", "UUUUUUUUUU"])
    >>> round(float(a @ b), 2), float(a @ c)
    (0.83, 0.0)
    """
    vectors = np.zeros((len(sequences), len(BASES) ** _K), np.float32)
    places = len(BASES) ** np.arange(_K)
    for vector, sequence in zip(vectors, sequences, strict=True):
        codes = np.frombuffer(encode(sequence), np.uint8) % len(BASES)
        counts = np.bincount(np.convolve(codes, places, "valid"), minlength=len(vector))
        vector[:] = np.sqrt(counts / counts.sum())
    return vectors


def tree_cost(count: int) -> Cost:
    """The distances, the copy that linkage makes of them, and the k-mer vectors."""
    return Cost(count * (8 * count + 4 * len(BASES) ** _K), 100 * count**2)


def cheap_tree(sequences: Sequence[str]) -> list[Join]:
    """The joins of sequences by the k-mers that they share."""
    return kmer_tree(kmer_vectors(sequences))


def kmer_tree(vectors: Float32Matrix) -> list[Join]:
    """The UPGMA tree of `kmer_vectors`."""
    count = len(vectors)
    condensed, filled = np.empty(count * (count - 1) // 2), 0
    # Whole numbers add up exactly, so the tree does not depend on the processor.
    integers = np.rint(vectors * 1024)
    for first in range(0, count, _ROWS_AT_ONCE):
        products = integers[first : first + _ROWS_AT_ONCE] @ integers.T
        for row, shared in enumerate(products, first + 1):
            condensed[filled : filled + count - row] = 1 - shared[row:] / 1024**2
            filled += count - row
    return upgma_joins(condensed)


def upgma_joins(condensed: Float64Array) -> list[Join]:
    """The guide tree for the upper triangle of a distance matrix, row by row."""
    merges = merges_of_condensed(condensed.clip(0, out=condensed), "average")
    return [Join((int(a), int(b)), distance / 2) for a, b, distance in merges.tolist()]


def spread(sequences: Sequence[str], count: int) -> list[int]:
    """The indices of so many of the sequences, evenly spaced along their k-mer tree."""
    if len(sequences) <= count:
        return list(range(len(sequences)))
    return evenly_spaced(cheap_tree(sequences), count)


def evenly_spaced(joins: Sequence[Join], count: int) -> list[int]:
    """So many leaves of a binary tree that has more."""
    order = leaf_order(joins, len(joins) + 1)
    return sorted(order[(2 * n + 1) * len(order) // (2 * count)] for n in range(count))


def leaf_order(joins: Sequence[Join], leaves: int) -> list[int]:
    """The leaves from left to right, so that relatives stand together."""
    order, waiting = [], [leaves + len(joins) - 1]
    while waiting:
        if (node := waiting.pop()) < leaves:
            order.append(node)
        else:
            waiting += joins[node - leaves].children
    return order
