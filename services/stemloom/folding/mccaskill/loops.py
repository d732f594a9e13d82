"""The Boltzmann weight exp(-E/kT) of one loop in the Turner model, with dangles on both sides.

Positions are 0-based. (i, j) closes a loop, and (k, l) is a pair that the loop encloses.
"""

from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Matrix

Float64Cube = Annotated[NDArray[np.float64], 3]

# The code of the missing neighbour at each end of the molecule. 0 is N, then come A, C, G, U.
NO_BASE = 5


class LoopKind(IntEnum):
    """Kinds of interior loop. Stacks and bulges count as interior loops.

    The first four are separable: the weight is a product of one factor for the loop's size and
    one terminal mismatch for each of its two pairs. The smallest loops are tabulated whole.
    """

    BULGE = 0
    ONE_BY_N = 1
    TWO_BY_THREE = 2
    GENERIC = 3
    TABULATED = 4
    TOO_LARGE = 5


SEPARABLE_KINDS = int(LoopKind.TABULATED)
# Unpaired bases on the 5' and the 3' side.
TABULATED_LOOPS = ((0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 1), (2, 2))


class LoopWeights(NamedTuple):
    """Boltzmann weights, indexed as in ViennaRNA: by pair types, then by neighbouring bases."""

    pair_type: Int64Matrix  # by two bases; 0 if they cannot pair
    stack: Float64Matrix
    int11: Annotated[NDArray[np.float64], 4]  # 1x1 interior loops
    int21: Annotated[NDArray[np.float64], 5]
    int22: Annotated[NDArray[np.float64], 6]
    loop_kind: Int64Matrix  # by the numbers of unpaired bases on the two sides
    loop_size: Float64Matrix  # the same; includes the asymmetry penalty
    first_size: Int64Matrix  # by kind and the size of one side: the least size of the other
    stop_size: Int64Matrix  # the same: one past the greatest
    mismatch: Annotated[NDArray[np.float64], 4]  # by kind first
    hairpin_mismatch: Float64Cube
    terminal_au: Float64Array  # by pair type: for ending a helix with A-U or G-U
    exterior_stem: Float64Cube
    multi_stem: Float64Cube
    multi_closing: float
    multi_base: float  # for each unpaired base of a multiloop


@jit(inline=True)
def pair_type(weights: LoopWeights, bases: Pointer, i: int, j: int) -> int:
    return int(weights.pair_type[bases[i], bases[j]])


@jit(inline=True)
def closing_mismatch(weights: LoopWeights, bases: Pointer, kind: int, i: int, j: int) -> float:
    """The terminal mismatch of the closing pair of a separable interior loop."""
    pair = pair_type(weights, bases, i, j)
    return float(weights.mismatch[kind, pair, bases[i + 1], bases[j - 1]])


@jit(inline=True)
def enclosed_mismatch(weights: LoopWeights, bases: Pointer, kind: int, k: int, l: int) -> float:
    """The terminal mismatch of its enclosed pair, which the loop sees as (l, k)."""
    if max(bases[k - 1], bases[l + 1]) == NO_BASE:
        return 0.0
    return closing_mismatch(weights, bases, kind, l, k)


@jit(inline=True)
def exterior_stem(weights: LoopWeights, bases: Pointer, i: int, j: int) -> float:
    """Pair (i, j) as a stem of the exterior loop."""
    return float(weights.exterior_stem[pair_type(weights, bases, i, j), bases[i - 1], bases[j + 1]])


@jit(inline=True)
def multi_stem(weights: LoopWeights, bases: Pointer, i: int, j: int) -> float:
    """Pair (i, j) as a branch of a multiloop."""
    if max(bases[i - 1], bases[j + 1]) == NO_BASE:
        return 0.0
    return float(weights.multi_stem[pair_type(weights, bases, i, j), bases[i - 1], bases[j + 1]])


@jit(inline=True)
def multi_closing(weights: LoopWeights, bases: Pointer, i: int, j: int) -> float:
    """Pair (i, j) as the closing pair of a multiloop."""
    return weights.multi_closing * multi_stem(weights, bases, j, i)


@jit(inline=True)
def tabulated_loop(
    weights: LoopWeights, bases: Pointer, i: int, j: int, left: int, right: int
) -> float:
    """The loop that (i, j) closes with at most two unpaired bases on each side."""
    k, l = i + 1 + left, j - 1 - right
    outer, inner = pair_type(weights, bases, i, j), pair_type(weights, bases, l, k)
    a, b, c, d = bases[i + 1], bases[k - 1], bases[l + 1], bases[j - 1]
    if left + right <= 1:
        bulge = weights.loop_size[0, 1] if left + right else 1.0
        return float(weights.stack[outer, inner] * bulge)
    if left + right == 2:
        return float(weights.int11[outer, inner, a, d])
    if left == 1:
        return float(weights.int21[outer, inner, a, c, d])
    if right == 1:
        return float(weights.int21[inner, outer, c, a, b])
    return float(weights.int22[outer, inner, a, b, c, d])


@jit(inline=True)
def interior_loop(weights: LoopWeights, bases: Pointer, i: int, j: int, k: int, l: int) -> float:
    """The interior loop between (i, j) and (k, l), of at most MAX_LOOP unpaired bases."""
    left, right = k - i - 1, j - l - 1
    kind = weights.loop_kind[left, right]
    if kind == LoopKind.TABULATED.value:
        return tabulated_loop(weights, bases, i, j, left, right)
    closing = closing_mismatch(weights, bases, kind, i, j)
    enclosed = closing_mismatch(weights, bases, kind, l, k)
    return float(weights.loop_size[left, right] * closing * enclosed)
