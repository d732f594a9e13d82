"""One RNA's likely loops, laid out for the kernels. Positions here are 0-based.

An *element* is an unpaired base or a likely pair. A *loop* has the elements that are likely to lie
in it as its *members*. A *stop* is a place between two bases where a member, or the loop, starts or
ends; so a member leads from one stop to a later one, and a path of members is a run of the loop.
"""

from typing import NamedTuple

import numpy as np

from stemloom.epm.options import EpmOptions
from stemloom.folding.nesting import Indices, Reals
from stemloom.folding.probabilities import Probabilities
from stemloom.rna.alphabet import LETTERS, encode

# A value is a score in whole units, times SIZES, plus a number of bases. So sums are exact, the
# larger of two equally good matches wins, and a match's size is known before it is traced.
UNITS_PER_POINT = 2_000
SIZES = 2**20
NOT_STACKED = -1


class Loops(NamedTuple):
    """Elements are the pairs in order of i, then the bases. Loop p is closed by pair p.

    The last loop is the top level, where a match may lie anywhere: it has every element that is
    likely at all, and its stop x lies before base x.
    """

    first: Indices  # by element: its first base,
    last: Indices  # its last base,
    letters: Indices  # a code that only elements of the same kind and letters share,
    worth: Indices  # and its half of the value of a match
    opening: Indices  # pairs opening[i] to opening[i + 1] start at base i
    stops: Indices  # loop p has stops[p] to stops[p + 1]
    ending: Indices  # members ending[s] to ending[s + 1] end at stop s
    element: Indices  # by member: its element,
    origin: Indices  # the stop that it starts at, counted within its loop,
    stacking: Indices  # and its half of the bonus for stacking on the closing pair
    pair_count: int

    def member_counts(self) -> Indices:
        return np.diff(self.ending[self.stops])


def loops_of(sequence: str, found: Probabilities, options: EpmOptions) -> Loops:
    """What reaches the thresholds of `options`, and what it is worth."""
    length, likely = len(sequence), found.probability >= options.min_pair_probability
    i, j, probability = found.i[likely], found.j[likely], found.probability[likely]
    first, last = np.r_[i, np.arange(length)], np.r_[j, np.arange(length)]
    unpaired = 1 - np.bincount(i, probability, length) - np.bincount(j, probability, length)
    allowed = np.r_[np.ones(len(i), bool), unpaired >= options.min_base_in_loop]
    loop, element, chance = _members(found, i, j, allowed, options)

    # The top level is closed by two bases beyond the ends.
    opener, closer = np.r_[i, -1], np.r_[j, length]
    stacked = (first[element] == opener[loop] + 1) & (last[element] == closer[loop] - 1)
    stacked &= (element < len(i)) & (loop < len(i))
    stacking = np.where(stacked, _value(options.stacking_weight * chance), NOT_STACKED)
    stops, origin, end = _stops(opener, closer, loop, first[element], last[element] + 1)
    order = np.lexsort((element, end))

    codes = np.frombuffer(encode(sequence), np.uint8).astype(np.int64)
    half_base = _value(np.array(options.sequence_weight / 2))
    return Loops(
        first=first,
        last=last,
        letters=np.r_[(codes[i] + 1) * len(LETTERS) + codes[j], codes],
        worth=np.r_[
            2 * half_base + _value(options.structure_weight * probability),
            np.full(length, half_base),
        ],
        opening=np.searchsorted(i, np.arange(length + 1)),
        stops=stops,
        ending=np.searchsorted(end[order], np.arange(stops[-1] + 1)),
        element=element[order],
        origin=(origin - stops[loop])[order],
        stacking=stacking[order],
        pair_count=len(i),
    )


def _value(points: Reals) -> Indices:
    return np.rint(points * UNITS_PER_POINT).astype(np.int64) * SIZES


def _members(
    found: Probabilities, i: Indices, j: Indices, allowed: np.ndarray, options: EpmOptions
) -> tuple[Indices, Indices, Reals]:
    """The loop, the element and the probability of each likely member."""
    assert found.loop_members is not None
    opener, closer, k, l = found.loop_members[:, :4].astype(np.int64).T
    chance = found.loop_members[:, 4]
    loop = _pair_numbers(i, j, opener, closer)
    element = np.where(k == l, len(i) + k, _pair_numbers(i, j, k, l))
    least = np.where(k == l, options.min_base_in_loop, options.min_pair_in_loop)
    kept = (loop >= 0) & (element >= 0) & (chance >= least) & allowed[element]
    top = np.flatnonzero(allowed)
    return (
        np.r_[loop[kept], np.full(len(top), len(i))],
        np.r_[element[kept], top],
        np.r_[chance[kept], np.zeros(len(top))],
    )


def _pair_numbers(i: Indices, j: Indices, k: Indices, l: Indices) -> Indices:
    """Where each (k, l) is among the sorted (i, j), or -1."""
    keys, wanted = np.r_[i << 32 | j, np.iinfo(np.int64).max], k << 32 | l
    places = np.searchsorted(keys, wanted)
    return np.where(keys[places] == wanted, places, -1)


def _stops(
    opener: Indices, closer: Indices, loop: Indices, start: Indices, end: Indices
) -> tuple[Indices, Indices, Indices]:
    """Number the stops through all loops: each loop's first, and each member's two."""
    loops = np.arange(len(opener) + 1) << 32
    starts, ends = loop << 32 | start, loop << 32 | end
    top_level = loops[-2] | np.arange(closer[-1] + 1)
    stops = np.unique(np.r_[loops[:-1] | opener + 1, loops[:-1] | closer, starts, ends, top_level])
    return stops.searchsorted(loops), stops.searchsorted(starts), stops.searchsorted(ends)
