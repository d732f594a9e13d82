"""The Boltzmann weight exp(-E/kT) of one loop in the Turner model, with dangles on both sides.

Positions are 0-based. (i, j) closes a loop, and (k, l) is a pair that the loop encloses.
"""

from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.folding.options import MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Array, Int64Matrix

Float64Cube = Annotated[NDArray[np.float64], 3]

# The code of the missing neighbour at each end of the molecule. 0 is N, then come A, C, G, U.
NO_BASE = 5
CODES = NO_BASE + 1
PAIR_TYPES = 8
_LARGEST_SPECIAL_HAIRPIN = 6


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


class LoopWeights(NamedTuple):
    """Boltzmann weights, indexed as in ViennaRNA: by pair types, then by neighbouring bases.

    Tables of one pair also have entries for NO_BASE.
    """

    pair_type: Int64Matrix  # by two bases; 0 if they cannot pair
    stack: Float64Matrix
    bulge1: Float64Matrix  # bulges of one base
    int11: Annotated[NDArray[np.float64], 4]  # 1x1 interior loops
    int21: Annotated[NDArray[np.float64], 5]
    int22: Annotated[NDArray[np.float64], 6]
    loop_kind: Int64Matrix  # by the numbers of unpaired bases on the two sides
    loop_size: Float64Matrix  # the same; includes the asymmetry penalty
    # By m: the `loop_size` of a bulge and a 1 x m loop, the asymmetry of a 2 x m loop, and the
    # weight of the size m + 2 in a generic loop. 0 where there is no separable loop of that kind.
    by_long_side: Float64Matrix
    mismatch: Annotated[NDArray[np.float64], 4]  # by kind last
    special_codes: Int64Array  # tri-, tetra- and hexaloops with their pair, as digits in base CODES
    special_hairpins: Float64Array  # their whole weights
    hairpin_mismatch: Float64Cube
    terminal_au: Float64Array  # by pair type: for ending a helix with A-U or G-U
    exterior_stem: Float64Cube
    multi_stem: Float64Cube
    multi_closing: Float64Cube
    multi_base: float  # for each unpaired base of a multiloop


# The functions below index through pointers, whose strides are constants.


@jit(inline=True)
def pair_type(weights: LoopWeights, bases: Pointer, i: int, j: int) -> int:
    return int(pointer(weights.pair_type, bases[i] * CODES)[bases[j]])


@jit(inline=True)
def _inner_context(weights: LoopWeights, bases: Pointer, i: int, j: int) -> int:
    """The flat index of [type of (i, j), base i+1, base j-1]."""
    return int((pair_type(weights, bases, i, j) * CODES + bases[i + 1]) * CODES + bases[j - 1])


@jit(inline=True)
def _outer_context(weights: LoopWeights, bases: Pointer, i: int, j: int) -> int:
    """The flat index of [type of (i, j), base i-1, base j+1]."""
    return int((pair_type(weights, bases, i, j) * CODES + bases[i - 1]) * CODES + bases[j + 1])


@jit(inline=True)
def mismatches(weights: LoopWeights, bases: Pointer, i: int, j: int) -> Pointer:
    """By separable kind: the terminal mismatch of a closing pair (i, j), or an enclosed (j, i)."""
    return pointer(weights.mismatch, _inner_context(weights, bases, i, j) * SEPARABLE_KINDS)


@jit(inline=True)
def long_side_weights(weights: LoopWeights, m: int) -> tuple[float, float, float, float]:
    """Row m of `by_long_side`."""
    factors = pointer(weights.by_long_side, 4 * m)
    return factors[0], factors[1], factors[2], factors[3]


@jit(inline=True)
def exterior_stem(weights: LoopWeights, bases: Pointer, i: int, j: int) -> float:
    """Pair (i, j) as a stem of the exterior loop."""
    return float(pointer(weights.exterior_stem, 0)[_outer_context(weights, bases, i, j)])


@jit(inline=True)
def multi_stem(weights: LoopWeights, bases: Pointer, i: int, j: int) -> float:
    """Pair (i, j) as a branch of a multiloop."""
    return float(pointer(weights.multi_stem, 0)[_outer_context(weights, bases, i, j)])


@jit(inline=True)
def multi_closing(weights: LoopWeights, bases: Pointer, i: int, j: int) -> float:
    """Pair (i, j) as the closing pair of a multiloop."""
    return float(pointer(weights.multi_closing, 0)[_inner_context(weights, bases, i, j)])


@jit(inline=True)
def hairpin(weights: LoopWeights, by_size: Float64Array, bases: Pointer, i: int, j: int) -> float:
    """The hairpin loop that (i, j) closes."""
    size = j - i - 1
    if size <= _LARGEST_SPECIAL_HAIRPIN:
        code = 0
        for k in range(i, j + 1):
            code = code * CODES + bases[k]
        for special in range(len(weights.special_codes)):
            if weights.special_codes[special] == code:
                return float(weights.special_hairpins[special])
        if size == MIN_HAIRPIN:  # too small for a terminal mismatch
            return float(by_size[size] * weights.terminal_au[pair_type(weights, bases, i, j)])
    mismatch = pointer(weights.hairpin_mismatch, 0)[_inner_context(weights, bases, i, j)]
    return float(pointer(by_size, 0)[size] * mismatch)


@jit(inline=True)
def tabulated_loop(
    weights: LoopWeights, bases: Pointer, i: int, j: int, left: int, right: int
) -> float:
    """The loop that (i, j) closes with at most two unpaired bases on each side."""
    k, l = i + 1 + left, j - 1 - right
    outer, inner = pair_type(weights, bases, i, j), pair_type(weights, bases, l, k)
    a, b, c, d = bases[i + 1], bases[k - 1], bases[l + 1], bases[j - 1]
    pairs, n = outer * PAIR_TYPES + inner, NO_BASE
    if left + right <= 1:
        return float(pointer(weights.bulge1 if left + right else weights.stack, 0)[pairs])
    if left + right == 2:
        return float(pointer(weights.int11, 0)[(pairs * n + a) * n + d])
    if left == 1:
        return float(pointer(weights.int21, 0)[((pairs * n + a) * n + c) * n + d])
    if right == 1:
        pairs = inner * PAIR_TYPES + outer
        return float(pointer(weights.int21, 0)[((pairs * n + c) * n + a) * n + b])
    return float(pointer(weights.int22, 0)[(((pairs * n + a) * n + b) * n + c) * n + d])


@jit(inline=True)
def interior_loop(weights: LoopWeights, bases: Pointer, i: int, j: int, k: int, l: int) -> float:
    """The interior loop between (i, j) and (k, l), of at most MAX_LOOP unpaired bases."""
    left, right = k - i - 1, j - l - 1
    kind = weights.loop_kind[left, right]
    if kind == LoopKind.TABULATED.value:
        return tabulated_loop(weights, bases, i, j, left, right)
    closing, enclosed = (
        mismatches(weights, bases, i, j)[kind],
        mismatches(weights, bases, l, k)[kind],
    )
    return float(weights.loop_size[left, right] * closing * enclosed)
