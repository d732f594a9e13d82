"""Guide trees by average linkage, and a distance cheap enough for any number of records."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stemloom.multiple.groups import Join
from stemloom.rna.alphabet import BASES, encode
from stemloom.rna.limits import Cost

Words = NDArray[np.float32]

_WORD = 5
_ROWS_AT_ONCE = 256


def word_vectors(sequences: Sequence[str]) -> Words:
    """A unit vector of word counts for each sequence; a product of two is their likeness.

    >>> a, b, c = word_vectors(["GGGAAACCCU", "GGGAAACCCA", "UUUUUUUUUU"])
    >>> round(float(a @ b), 2), float(a @ c)
    (0.83, 0.0)
    """
    vectors = np.zeros((len(sequences), len(BASES) ** _WORD), np.float32)
    places = len(BASES) ** np.arange(_WORD)
    for vector, sequence in zip(vectors, sequences, strict=True):
        codes = np.frombuffer(encode(sequence), np.uint8) % len(BASES)
        counts = np.bincount(np.convolve(codes, places, "valid"), minlength=len(vector))
        vector[:] = np.sqrt(counts / counts.sum())
    return vectors


def tree_cost(count: int) -> Cost:
    """The distances, the copy that linkage makes of them, and the word vectors."""
    return Cost(count * (8 * count + 4 * len(BASES) ** _WORD), 100 * count**2)


def cheap_tree(sequences: Sequence[str]) -> list[Join]:
    """The joins of sequences by the words that they share."""
    return word_tree(word_vectors(sequences))


def word_tree(vectors: Words) -> list[Join]:
    """The joins of `word_vectors`."""
    count = len(vectors)
    condensed, filled = np.empty(count * (count - 1) // 2), 0
    # Whole numbers add up exactly, so the tree does not depend on the processor.
    whole = np.rint(vectors * 1024)
    for first in range(0, count, _ROWS_AT_ONCE):
        for row, shared in enumerate(whole[first : first + _ROWS_AT_ONCE] @ whole.T, first + 1):
            condensed[filled : filled + count - row] = 1 - shared[row:] / 1024**2
            filled += count - row
    return average_linkage(condensed)


def average_linkage(condensed: NDArray[np.float64]) -> list[Join]:
    """UPGMA on the upper triangle of a distance matrix, row by row."""
    from scipy.cluster.hierarchy import linkage

    joins = linkage(condensed.clip(0, out=condensed), "average") if len(condensed) else ()
    return [Join((int(a), int(b)), float(distance) / 2) for a, b, distance, _ in joins]


def leaf_order(joins: Sequence[Join], leaves: int) -> list[int]:
    """The leaves from left to right, so that relatives stand together."""
    order, waiting = [], [leaves + len(joins) - 1]
    while waiting:
        if (node := waiting.pop()) < leaves:
            order.append(node)
        else:
            waiting += joins[node - leaves].children
    return order
