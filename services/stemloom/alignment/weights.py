"""A scoring scheme as the tables that kernels read."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.alphabet import BASES, IUPAC
from stemloom.rna.errors import LimitError
from stemloom.rna.scoring import Scoring

_FINEST_SCALE = 10**6
_COARSEST_SCALE_FOR_FRACTIONS = 100


class Scores(NamedTuple):
    """A scheme over all IUPAC letters, negated if it is a distance, so that higher is better."""

    base: NDArray[np.float64]
    pair: NDArray[np.float64]
    base_gap: float
    pair_gap: float


class Gains(NamedTuple):
    """Scores times `scale`, as integers. A match has the gaps that it saves taken off."""

    base: NDArray[np.int32]
    pair: NDArray[np.int32]
    base_gap: int
    pair_gap: int
    scale: int


class Scheme:
    """A `Scoring`, prepared once for many alignments."""

    def __init__(self, scoring: Scoring) -> None:
        weights = scoring.weights
        self.sign = 1 if weights.objective == "similarity" else -1
        stated = np.array([*weights.base_table, *weights.pair_table, *weights[3:]], float)
        self._whole_numbers = bool((stated == stated.round()).all())
        share = _base_shares()
        base = np.einsum("xyac,ac->xy", share, np.reshape(weights.base_table, (4, 4)))
        pair_table = np.reshape(weights.pair_table, (4, 4, 4, 4))
        pair = np.einsum("xyac,vwac->xvyw", share, np.einsum("vwbd,abcd->vwac", share, pair_table))
        self.scores = Scores(
            self.sign * base,
            self.sign * pair.reshape(len(base) ** 2, -1),
            self.sign * float(weights.base_indel),
            self.sign * float(weights.pair_indel),
        )
        # No base can move a score or a gain by more than this.
        self._reach = max(abs(base).max() / 2, abs(pair).max() / 4) + abs(weights.base_indel)
        self._reach += abs(weights.pair_indel) / 2
        self._gains: dict[int, Gains] = {}

    def gains(self, bases: int, score_range: int) -> Gains:
        """The finest integer form in which no score of that many bases leaves `score_range`."""
        room = min(score_range / (bases * self._reach or 1), _FINEST_SCALE)
        if room < (1 if self._whole_numbers else _COARSEST_SCALE_FOR_FRACTIONS):
            raise LimitError(
                f"these weights are too large to add up exactly over {bases:,} bases; "
                "divide them all by the same number, or use whole numbers"
            )
        scale = 10 ** int(math.log10(room))
        if scale not in self._gains:
            base, pair, base_gap, pair_gap = (np.rint(part * scale) for part in self.scores)
            self._gains[scale] = Gains(
                (base - 2 * base_gap).astype(np.int32),
                (pair - 4 * base_gap - 2 * pair_gap).astype(np.int32),
                int(base_gap),
                int(pair_gap),
                scale,
            )
        return self._gains[scale]


scheme_of = lru_cache(maxsize=16)(Scheme)


def _base_shares() -> NDArray[np.float64]:
    """share[x, y, a, c]: the chance that letters x and y stand for bases a and c.

    The same letter in both RNAs stands for the same base, so that an RNA always equals itself.
    """
    chance = np.array([[base in bases for base in BASES] for bases in IUPAC.values()], float)
    chance /= chance.sum(axis=1, keepdims=True)
    share: NDArray[np.float64] = np.einsum("xa,yc->xyac", chance, chance)
    for letter, row in enumerate(chance):
        share[letter, letter] = np.diag(row)
    return share
