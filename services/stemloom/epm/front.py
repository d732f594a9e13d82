"""The best chain that ends by each position of the second RNA, as a sweep goes down the first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.kernel.jit import jit

NONE = -1
_BLOCK_BITS = 5


class Stairs(NamedTuple):
    """Weights that never fall from left to right, and the last match of the chain behind each."""

    weight: NDArray[np.float64]
    last: NDArray[np.int32]


class Front(NamedTuple):
    """Prefix maxima in two levels, so that a look-up is O(1) and a rise touches few cells:
    `fine` within each block of positions, and `coarse` over all the blocks before one."""

    fine: Stairs
    coarse: Stairs


def front_of(width: int) -> Front:
    """Room for `width` positions, to be cleared before use."""
    lengths = width, (width >> _BLOCK_BITS) + 1
    return Front(*(Stairs(np.empty(length), np.empty(length, np.int32)) for length in lengths))


@jit(inline=True)
def _flatten(stairs: Stairs, end: int) -> None:
    for x in range(end):
        stairs.weight[x], stairs.last[x] = 0.0, NONE


@jit(inline=True)
def _lift(stairs: Stairs, start: int, end: int, weight: float, match: int) -> None:
    while start < end and stairs.weight[start] < weight:
        stairs.weight[start], stairs.last[start] = weight, match
        start += 1


@jit(inline=True)
def clear(front: Front, width: int) -> None:
    _flatten(front.fine, width)
    _flatten(front.coarse, (width >> _BLOCK_BITS) + 1)


@jit(inline=True)
def best_by(front: Front, j: int) -> float:
    """The weight of the best chain that ends at or before `j`."""
    return float(max(front.fine.weight[j], front.coarse.weight[j >> _BLOCK_BITS]))


@jit(inline=True)
def last_by(front: Front, j: int) -> int:
    """The last match of that chain."""
    block = j >> _BLOCK_BITS
    is_fine = front.fine.weight[j] > front.coarse.weight[block]
    return int(front.fine.last[j] if is_fine else front.coarse.last[block])


@jit(inline=True)
def offer(front: Front, j: int, width: int, weight: float, match: int) -> None:
    """Take in a chain that ends at `j` with `match`."""
    if weight > best_by(front, j):
        block = (j >> _BLOCK_BITS) + 1
        _lift(front.fine, j, min(block << _BLOCK_BITS, width), weight, match)
        _lift(front.coarse, block, (width >> _BLOCK_BITS) + 1, weight, match)
