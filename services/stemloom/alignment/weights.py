"""A scoring scheme as the tables that kernels read."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.alphabet import BASES, IUPAC
from stemloom.rna.errors import LimitError
from stemloom.rna.scoring import Scoring, Table

_FINEST_SCALE = 10**6
_COARSEST_SCALE_FOR_FRACTIONS = 100


class Scores(NamedTuple):
    """A scheme over all IUPAC letters, negated if it is a distance, so that higher is better.

    For `arcs`, `pair_gap` is that of a pair with its bases; else that of its bond.
    """

    base: NDArray[np.float64]
    pair: NDArray[np.float64]
    base_gap: float
    pair_gap: float
    altering: float
    breaking: float
    altering_base: NDArray[np.float64]
    breaking_base: NDArray[np.float64]
    arcs: bool


class Gains(NamedTuple):
    """Scores times `scale`, as integers. A match has the gaps that it saves taken off."""

    base: NDArray[np.int32]
    pair: NDArray[np.int32]
    base_gap: int
    pair_gap: int
    scale: int
    ends: NDArray[np.int32]  # for arcs: by owner of the pair, operation, its letter, the other's
    arcs: bool


class Scheme:
    """A `Scoring`, prepared once for many alignments."""

    def __init__(self, scoring: Scoring, arcs: bool = False) -> None:
        weights = scoring.weights
        self.sign = 1 if weights.objective == "similarity" else -1
        stated = np.hstack(weights[1:] if arcs else weights[1:5])
        self._whole_numbers = bool((stated == stated.round()).all())
        share = _base_shares()

        def over_letters(table: Table) -> NDArray[np.float64]:
            return np.asarray(
                self.sign * np.einsum("xyac,ac->xy", share, np.reshape(table, (4, 4)))
            )

        pair_table = np.reshape(weights.pair_table, (4, 4, 4, 4))
        pair = np.einsum("xyac,vwac->xvyw", share, np.einsum("vwbd,abcd->vwac", share, pair_table))
        self.scores = scores = Scores(
            over_letters(weights.base_table),
            self.sign * pair.reshape(len(share) ** 2, -1),
            self.sign * float(weights.base_indel),
            self.sign * float(weights.arc_removing if arcs else weights.pair_indel),
            self.sign * float(weights.arc_altering),
            self.sign * float(weights.arc_breaking),
            over_letters(weights.altering_table),
            over_letters(weights.breaking_table),
            arcs,
        )
        # No base can move a score or a gain by more than this.
        matches = [abs(scores.base).max() / 2, abs(pair).max() / 4]
        if arcs:
            matches += [(abs(scores.altering) + abs(scores.altering_base).max()) / 3]
            matches += [(abs(scores.breaking) + 2 * abs(scores.breaking_base).max()) / 4]
        self._reach = max(matches) + abs(scores.base_gap) + abs(scores.pair_gap) / 2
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
            self._gains[scale] = _gains_at(self.scores, scale)
        return self._gains[scale]


def _gains_at(scores: Scores, scale: int) -> Gains:
    rounded = (np.rint(part * scale) for part in scores[:-1])
    base, pair, base_gap, pair_gap, altering, breaking, altering_base, breaking_base = rounded
    ends = np.array(
        [
            altering_base + altering - pair_gap - base_gap,
            breaking_base + breaking - pair_gap - base_gap,
            breaking_base - base_gap,
        ]
    )
    return Gains(
        (base - 2 * base_gap).astype(np.int32),
        (pair - 2 * pair_gap - (0 if scores.arcs else 4 * base_gap)).astype(np.int32),
        int(base_gap),
        int(pair_gap),
        scale,
        np.array([ends, ends.transpose(0, 2, 1)]).astype(np.int32, order="C"),
        scores.arcs,
    )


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
