"""One row of the chaining matrix, stored as prefix maxima.

Rows are positions of RNA A and columns positions of RNA B. Column j holds the heaviest chain so
far that ends at or before j.
"""

from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int32Array

NONE = -1
_BLOCK_BITS = 5


class RunningMaxima(NamedTuple):
    """Chain weights that never fall from left to right, and the last match of each chain."""

    weight: Float64Array
    last: Int32Array


class PrefixMaxima(NamedTuple):
    """Two levels over blocks of 32 columns, so a look-up is O(1) and an update touches few cells.

    `in_block[j]` covers the columns of j's block up to j; `before_block[k]` all blocks before k.
    """

    in_block: RunningMaxima
    before_block: RunningMaxima


def allocate_maxima(width: int) -> PrefixMaxima:
    """Room for `width` positions, to be cleared before use."""
    lengths = width, (width >> _BLOCK_BITS) + 1
    return PrefixMaxima(
        *(RunningMaxima(np.empty(length), np.empty(length, np.int32)) for length in lengths)
    )


@jit(inline=True)
def _raise_to(level: RunningMaxima, start: int, end: int, weight: float, match: int) -> None:
    while start < end and level.weight[start] < weight:
        level.weight[start], level.last[start] = weight, match
        start += 1


@jit(inline=True)
def clear(maxima: PrefixMaxima, width: int) -> None:
    """Start again with the empty chain in the first `width` columns."""
    for level, end in (maxima.in_block, width), (maxima.before_block, (width >> _BLOCK_BITS) + 1):
        for x in range(end):
            level.weight[x], level.last[x] = 0.0, NONE


@jit(inline=True)
def best_weight(maxima: PrefixMaxima, j: int) -> float:
    """The weight of the best chain that ends at or before `j`."""
    return float(max(maxima.in_block.weight[j], maxima.before_block.weight[j >> _BLOCK_BITS]))


@jit(inline=True)
def last_match(maxima: PrefixMaxima, j: int) -> int:
    """The last match of that chain."""
    block = j >> _BLOCK_BITS
    is_in_block = maxima.in_block.weight[j] > maxima.before_block.weight[block]
    return int(maxima.in_block.last[j] if is_in_block else maxima.before_block.last[block])


@jit(inline=True)
def add_chain(maxima: PrefixMaxima, j: int, width: int, weight: float, match: int) -> None:
    """Record a chain whose last `match` ends in column `j`."""
    if weight > best_weight(maxima, j):
        block = (j >> _BLOCK_BITS) + 1
        _raise_to(maxima.in_block, j, min(block << _BLOCK_BITS, width), weight, match)
        _raise_to(maxima.before_block, block, (width >> _BLOCK_BITS) + 1, weight, match)
