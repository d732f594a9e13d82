"""The Boltzmann factor of one loop in the Turner model, with dangles on both sides."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]

# The code of the missing neighbour at each end of the molecule. 0 is N, then come A, C, G, U.
NO_BASE = 5


class LoopKind(IntEnum):
    """In the first four, an interior loop is size x mismatch of one pair x that of the other."""

    BULGE = 0
    ONE_BY_N = 1
    TWO_BY_THREE = 2
    GENERIC = 3
    TABULATED = 4
    TOO_LARGE = 5


SEPARABLE_KINDS = int(LoopKind.TABULATED)
TABULATED_LOOPS = ((0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 1), (2, 2))


class Factors(NamedTuple):
    """Tables are by pair types, then neighbouring bases, in ViennaRNA's order."""

    pair_type: Indices  # by two bases; 0 if they cannot pair
    stack: Reals
    one_by_one: Reals
    one_by_two: Reals
    two_by_two: Reals
    loop_kind: Indices  # by unpaired bases on the two sides
    loop_size: Reals  # the same
    kind_range: Indices  # by kind and one side: [first, stop) of the other side
    mismatch: Reals  # by kind first
    hairpin_mismatch: Reals
    exterior: Reals
    branch: Reals
    multi_closing: float
    multi_base: float


@jit(inline=True)
def pair_type(factors: Factors, bases: Pointer, i: int, j: int) -> int:
    return int(factors.pair_type[bases[i], bases[j]])


@jit(inline=True)
def facing_in(table: Reals, factors: Factors, bases: Pointer, i: int, j: int) -> float:
    """The entry for pair (i, j) as the pair that closes a loop."""
    return float(table[pair_type(factors, bases, i, j), bases[i + 1], bases[j - 1]])


@jit(inline=True)
def closing_mismatch(factors: Factors, bases: Pointer, kind: int, i: int, j: int) -> float:
    """The share of a separable interior loop that falls to its outer pair."""
    return float(
        factors.mismatch[kind, pair_type(factors, bases, i, j), bases[i + 1], bases[j - 1]]
    )


@jit(inline=True)
def enclosed_mismatch(factors: Factors, bases: Pointer, kind: int, k: int, l: int) -> float:
    """The share that falls to its inner pair: the same, seen from the other side."""
    if max(bases[k - 1], bases[l + 1]) == NO_BASE:
        return 0.0
    return closing_mismatch(factors, bases, kind, l, k)


@jit(inline=True)
def exterior_stem(factors: Factors, bases: Pointer, i: int, j: int) -> float:
    return float(factors.exterior[pair_type(factors, bases, i, j), bases[i - 1], bases[j + 1]])


@jit(inline=True)
def branch(factors: Factors, bases: Pointer, i: int, j: int) -> float:
    """Pair (i, j) as a branch of a multiloop."""
    if max(bases[i - 1], bases[j + 1]) == NO_BASE:
        return 0.0
    return float(factors.branch[pair_type(factors, bases, i, j), bases[i - 1], bases[j + 1]])


@jit(inline=True)
def multi_closing(factors: Factors, bases: Pointer, i: int, j: int) -> float:
    return factors.multi_closing * branch(factors, bases, j, i)


@jit(inline=True)
def tabulated_loop(
    factors: Factors, bases: Pointer, i: int, j: int, left: int, right: int
) -> float:
    """The loop that (i, j) closes with at most two unpaired bases on each side."""
    k, l = i + 1 + left, j - 1 - right
    outer, inner = pair_type(factors, bases, i, j), pair_type(factors, bases, l, k)
    a, b, c, d = bases[i + 1], bases[k - 1], bases[l + 1], bases[j - 1]
    if left + right <= 1:
        bulge = factors.loop_size[0, 1] if left + right else 1.0
        return float(factors.stack[outer, inner] * bulge)
    if left + right == 2:
        return float(factors.one_by_one[outer, inner, a, d])
    if left == 1:
        return float(factors.one_by_two[outer, inner, a, c, d])
    if right == 1:
        return float(factors.one_by_two[inner, outer, c, a, b])
    return float(factors.two_by_two[outer, inner, a, b, c, d])


@jit(inline=True)
def interior_loop(factors: Factors, bases: Pointer, i: int, j: int, k: int, l: int) -> float:
    """Any loop between (i, j) and (k, l) of at most MAX_LOOP bases."""
    left, right = k - i - 1, j - l - 1
    kind = factors.loop_kind[left, right]
    if kind == SEPARABLE_KINDS:
        return tabulated_loop(factors, bases, i, j, left, right)
    closing = closing_mismatch(factors, bases, kind, i, j)
    return float(
        factors.loop_size[left, right] * closing * closing_mismatch(factors, bases, kind, l, k)
    )
