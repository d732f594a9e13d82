"""One RNA's likely loops, laid out for the kernels. Positions here are 0-based.

An element is an unpaired base or a base pair that is likely enough. The members of a loop are the
elements whose in-loop probability for it reaches the threshold. They come from different
structures, and so may overlap. A boundary is a place between two bases where a member, or the
loop, starts or ends. Matrices are indexed by boundaries, which skips the unlikely parts of a loop.
"""

from typing import NamedTuple

import numpy as np

from stemloom.epm.ensemble.probabilities import unpaired_probabilities
from stemloom.epm.options import EpmOptions
from stemloom.folding.probabilities import Probabilities
from stemloom.rna.alphabet import LETTERS, encode
from stemloom.rna.arrays import BoolArray, Float64Array, Int64Array

# A value packs a score and a size into one integer: score in units * SIZE_RADIX + matched bases.
# So sums are exact, the larger match wins a tie, and its size is known before the traceback.
UNITS_PER_POINT = 2_000
SIZE_RADIX = 2**20
NOT_STACKED = -1


class LikelyLoops(NamedTuple):
    """Elements are the base pairs in order of i, then the bases. Base pair p closes loop p.

    The last loop is the top level, where a match may lie anywhere: all elements are its members,
    and its boundary x lies before base x.
    """

    first: Int64Array  # by element: its first base
    last: Int64Array  # by element: its last base
    letters: Int64Array  # by element: a code that only elements with the same letters share
    half_value: Int64Array  # by element: what this RNA adds to the value of matching it
    opening: Int64Array  # base pairs opening[i] up to opening[i + 1] start at base i
    boundaries: Int64Array  # loop p has boundaries[p] up to boundaries[p + 1]
    ending: Int64Array  # members ending[s] up to ending[s + 1] end at boundary s
    element: Int64Array  # by member: its element
    start_boundary: Int64Array  # by member: where it starts, counted within its loop
    stacking: Int64Array  # by member: what this RNA adds for stacking on the closing pair
    pair_count: int


def likely_loops(sequence: str, found: Probabilities, options: EpmOptions) -> LikelyLoops:
    """The elements and loop members that reach the thresholds of `options`, with their values."""
    length, likely = len(sequence), found.probability >= options.min_pair_probability
    i, j, probability = found.i[likely], found.j[likely], found.probability[likely]
    first, last = np.r_[i, np.arange(length)], np.r_[j, np.arange(length)]
    unpaired = unpaired_probabilities(i, j, probability, length)
    allowed = np.r_[np.ones(len(i), bool), unpaired >= options.min_base_in_loop]
    loop, element, in_loop = _likely_members(found, i, j, allowed, options)

    # The top level is closed by two bases beyond the ends.
    opener, closer = np.r_[i, -1], np.r_[j, length]
    stacked = (first[element] == opener[loop] + 1) & (last[element] == closer[loop] - 1)
    stacked &= (element < len(i)) & (loop < len(i))
    stacking = np.where(stacked, _value(options.stacking_weight * in_loop), NOT_STACKED)
    boundaries, start, end = _boundaries(opener, closer, loop, first[element], last[element] + 1)
    order = np.lexsort((element, end))

    codes = np.frombuffer(encode(sequence), np.uint8).astype(np.int64)
    half_base = _value(np.array(options.sequence_weight / 2))
    return LikelyLoops(
        first=first,
        last=last,
        letters=np.r_[(codes[i] + 1) * len(LETTERS) + codes[j], codes],
        half_value=np.r_[
            2 * half_base + _value(options.structure_weight * probability),
            np.full(length, half_base),
        ],
        opening=np.searchsorted(i, np.arange(length + 1)),
        boundaries=boundaries,
        ending=np.searchsorted(end[order], np.arange(boundaries[-1] + 1)),
        element=element[order],
        start_boundary=(start - boundaries[loop])[order],
        stacking=stacking[order],
        pair_count=len(i),
    )


def _value(points: Float64Array) -> Int64Array:
    return np.rint(points * UNITS_PER_POINT).astype(np.int64) * SIZE_RADIX


def _likely_members(
    found: Probabilities, i: Int64Array, j: Int64Array, allowed: BoolArray, options: EpmOptions
) -> tuple[Int64Array, Int64Array, Float64Array]:
    """The loop, the element and the in-loop probability of each member."""
    assert found.loop_members is not None
    *positions, in_loop = found.loop_members.T
    opener, closer, k, l = np.array(positions, np.int64)
    loop = _pair_numbers(i, j, opener, closer)
    element = np.where(k == l, len(i) + k, _pair_numbers(i, j, k, l))
    threshold = np.where(k == l, options.min_base_in_loop, options.min_pair_in_loop)
    kept = (loop >= 0) & (element >= 0) & (in_loop >= threshold) & allowed[element]
    top_level = np.flatnonzero(allowed)
    return (
        np.r_[loop[kept], np.full(len(top_level), len(i))],
        np.r_[element[kept], top_level],
        np.r_[in_loop[kept], np.zeros(len(top_level))],
    )


def _pair_numbers(i: Int64Array, j: Int64Array, k: Int64Array, l: Int64Array) -> Int64Array:
    """Where each (k, l) is among the sorted (i, j), or -1."""
    keys, wanted = np.r_[i << 32 | j, np.iinfo(np.int64).max], k << 32 | l
    places = np.searchsorted(keys, wanted)
    return np.where(keys[places] == wanted, places, -1)


def _boundaries(
    opener: Int64Array, closer: Int64Array, loop: Int64Array, start: Int64Array, end: Int64Array
) -> tuple[Int64Array, Int64Array, Int64Array]:
    """Number the boundaries of all loops: each loop's first, and each member's start and end."""
    loops = np.arange(len(opener) + 1) << 32
    starts, ends = loop << 32 | start, loop << 32 | end
    top_level = loops[-2] | np.arange(closer[-1] + 1)
    keys = np.unique(np.r_[loops[:-1] | opener + 1, loops[:-1] | closer, starts, ends, top_level])
    return keys.searchsorted(loops), keys.searchsorted(starts), keys.searchsorted(ends)
