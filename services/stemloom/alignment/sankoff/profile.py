"""What the aligner knows of one RNA: its letters and its likely pairs, position by position."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.alphabet import BASES, IUPAC, encode

WIDTH = 32  # cells of a row that a kernel takes at once

Singles = NDArray[np.float32]
Reals = NDArray[np.float64]
Indices = NDArray[np.int64]

PAIR_FLOOR = 1e-3
# A pair counts towards the two of these spans that are nearest to its own.
_SPANS = np.log([6, 11, 20, 40, 100])
ROLES = 2 * len(_SPANS)

# The rows of `Profile.traits`. The network reads those from LETTERS up to PARTNER_ROLES.
LETTERS, OPENS, CLOSES, UNPAIRED, SURROUNDINGS, SUREST, AT_AN_END = 0, 4, 5, 6, 7, 8, 9
PARTNER_ROLES = 10
TRAITS = PARTNER_ROLES + ROLES

_SHARES = np.array([[(base in bases) / len(bases) for bases in IUPAC.values()] for base in BASES])


class Pairs(NamedTuple):
    """0-based pairs, in order of i, then j."""

    i: Indices
    j: Indices
    probability: Reals


class Profile(NamedTuple):
    """The partners of base i are entries first[2i] to first[2i+1] if they lie before it, and from
    there to first[2i+2] if they lie after it.
    """

    codes: NDArray[np.uint8]
    traits: Singles  # by trait, then position + 1, with room for a whole last vector
    stacked: Reals  # by i, from 0 to the length: the chance that i-1 and i are in one stack
    first: Indices
    partner: Indices
    root: Singles  # the square root of the pair's probability
    fourth_root: Singles


def padded(length: int) -> int:
    """The length of a row that has a margin before it and whole vectors after."""
    return -(-length // WIDTH) * WIDTH + 2


def profile_of(sequence: str, pairs: Pairs) -> Profile:
    """The profile of a sequence with these likely pairs."""
    length, (i, j, probability) = len(sequence), pairs
    codes = np.frombuffer(encode(sequence), np.uint8)
    traits = np.zeros((TRAITS, padded(length)), np.float32)
    traits[:, 1 : length + 1] = np.vstack([_SHARES[:, codes], *_structure_traits(length, pairs)])

    keys = i * length + j
    inner = np.searchsorted(keys, keys + length - 1).clip(max=len(keys) - 1)
    in_stack = np.minimum(probability, probability[inner]) * (keys[inner] == keys + length - 1)
    stacked = np.bincount(np.r_[i + 1, j], np.r_[in_stack, in_stack], length + 1).astype(float)

    lists = np.r_[2 * j, 2 * i + 1]
    order = np.argsort(lists, kind="stable")
    first = np.searchsorted(lists[order], np.arange(2 * length + 1))
    root = np.sqrt(np.r_[probability, probability][order]).astype(np.float32)
    return Profile(codes, traits, stacked, first, np.r_[i, j][order], root, np.sqrt(root))


def _structure_traits(length: int, pairs: Pairs) -> list[Reals]:
    i, j, probability = pairs
    place = np.interp(np.log(j - i), _SPANS, np.arange(len(_SPANS)))
    lower = np.minimum(place.astype(int), len(_SPANS) - 2)
    role = np.r_[lower, lower + 1, lower + len(_SPANS), lower + 1 + len(_SPANS)]
    share = np.tile(np.r_[probability * (lower + 1 - place), probability * (place - lower)], 2)
    roles = np.bincount(role * length + np.r_[i, i, j, j], share, ROLES * length).reshape(ROLES, -1)

    opens, closes = roles.reshape(2, -1, length).sum(axis=1)
    unpaired = (1 - opens - closes).clip(0)
    surest = np.zeros(length)
    np.maximum.at(surest, np.r_[i, j], np.r_[probability, probability])
    surroundings = np.convolve(1 - unpaired, np.ones(7) / 7)[3:-3]
    to_an_end = np.minimum(np.arange(length), np.arange(length)[::-1])
    return [
        *np.sqrt([opens, closes, unpaired]),
        surroundings,
        surest,
        0.5**to_an_end,
        np.sqrt(roles),
    ]
