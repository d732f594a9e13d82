"""Weights for the rows of an alignment, so that near copies count as one."""

import numpy as np

from stemloom.rna.arrays import Float64Array, UInt8Matrix


def position_based_weights(letters: UInt8Matrix) -> Float64Array:
    """Henikoff and Henikoff's weights, which sum to 1. `letters` are codes, by row and column.

    >>> position_based_weights(np.array([[0, 1], [0, 1], [2, 3]], np.uint8)).tolist()
    [0.25, 0.25, 0.5]
    """
    width, codes = letters.shape[1], int(letters.max()) + 1
    keys = letters + codes * np.arange(width)
    counts = np.bincount(keys.ravel(), minlength=codes * width)
    kinds = np.count_nonzero(counts.reshape(width, -1), axis=1)
    weights = (1 / (counts[keys] * kinds)).sum(axis=1)
    return np.asarray(weights / weights.sum())
