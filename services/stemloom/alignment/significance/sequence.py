"""The log odds that two sequences are related, by a local pair HMM.

The odds of two letters were counted in pairs of Rfam rows below 75% identity, from 32 families
outside the bench. The transitions ranked relatives best of four sets that were tried.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.significance.forward import LANES, Transitions, forward_totals
from stemloom.alignment.significance.masking import masked
from stemloom.kernel.lanes import aligned_empty
from stemloom.rna.alphabet import BASES, encode
from stemloom.rna.arrays import Float32Matrix, Float64Matrix, Int64Array, UInt8Array

# By A, C, G, U and any other letter.
BASE_ODDS = np.array(
    [
        [2.41, 0.42, 0.63, 0.57, 0.8],
        [0.42, 2.61, 0.35, 0.75, 0.8],
        [0.63, 0.35, 2.56, 0.40, 0.8],
        [0.57, 0.75, 0.40, 2.23, 0.8],
        [0.80, 0.80, 0.80, 0.80, 0.8],
    ],
    np.float32,
)
TRANSITIONS = Transitions(stay=0.92, gap=0.02, extend=0.5)

# With this, the median score of unrelated RNAs is 0.
_OFFSET = 1.7
# Past an RNA's end. Odds of 0 would lead to subnormal numbers, which are slow.
_PADDING = 1e-4
_UNKNOWN_ODDS = 0.8
_LARGEST_TOTAL = np.finfo(np.float32).max


class Joined(NamedTuple):
    """RNA x is letters[bounds[x] : bounds[x + 1]]."""

    letters: UInt8Array
    bounds: Int64Array

    @classmethod
    def of(cls, rnas: Sequence[UInt8Array]) -> "Joined":
        return cls(np.concatenate(rnas), np.cumsum([0, *map(len, rnas)]))


def letters_of(sequence: str) -> UInt8Array:
    """Rows of BASE_ODDS. Repeats are unknown letters."""
    return np.frombuffer(encode(masked(sequence)), np.uint8).clip(max=len(BASES))


def batch_scores(
    batch: Sequence[UInt8Array], others: Joined, odds: Float32Matrix = BASE_ODDS
) -> Float64Matrix:
    """In nats: each of up to LANES RNAs against each of the others.

    The alphabet of `odds` repeats that of BASE_ODDS, once or more.
    """
    lengths = list(map(len, batch))
    longest = max(lengths)
    table = aligned_empty(longest * len(odds) * LANES, np.float32).reshape(longest, -1, LANES)
    table[:] = _PADDING
    for lane, letters in enumerate(batch):
        own = odds[letters]
        # Against this RNA's own composition, no letter gains by chance.
        table[: len(own), :, lane] = own / own.mean(axis=0)
    # Or else two long runs of N would add up to a match.
    table[:, len(BASES) :: len(BASE_ODDS)] *= _UNKNOWN_ODDS
    totals = forward_totals(*others, table.reshape(longest, -1), TRANSITIONS)
    # An alignment may begin at any two bases, and have any length.
    places = 1.5 * np.log(np.outer(lengths, np.diff(others.bounds)))
    log_totals = np.log(np.fmin(totals.T[: len(batch)], _LARGEST_TOTAL))
    return np.asarray(log_totals - places + _OFFSET)
