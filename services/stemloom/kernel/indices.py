"""Arrays of 0-based indices, made without a loop."""

import numpy as np

from stemloom.rna.arrays import Int32Array, Int64Array


def anchor_places(anchored: Int64Array, length: int) -> Int32Array:
    """By base: 2x if x anchors precede it, plus 1 if it is one. A match keeps this equal."""
    every = np.arange(length)
    return (anchored.searchsorted(every) + anchored.searchsorted(every, "right")).astype(np.int32)


def ranges(starts: Int64Array, counts: Int64Array) -> Int32Array:
    """So many numbers from each start, one run after the other.

    >>> ranges(np.array([5, 0, 2]), np.array([2, 0, 3])).tolist()
    [5, 6, 2, 3, 4]
    """
    offsets = (starts + counts - counts.cumsum()).astype(np.int32).repeat(counts)
    numbers: Int32Array = offsets + np.arange(len(offsets), dtype=np.int32)
    return numbers
