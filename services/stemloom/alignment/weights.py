"""A scoring scheme as the tables that kernels read."""

import math
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.alphabet import BASES, IUPAC
from stemloom.rna.arrays import Float64Matrix, Int32Matrix
from stemloom.rna.errors import LimitError
from stemloom.rna.rounding import DECIMALS
from stemloom.rna.scoring import Scoring, Table

# The gain of one base of an unmatched arc against an unpaired base. Indexed by the RNA that has
# the arc (0 or 1), one of these cases, the letter of the arc's base, and the other letter.
ArcEndTable = Annotated[NDArray[np.int32], 4]
ARC_END_CASES = 3
ALTERED, BROKEN_5, BROKEN_3 = range(ARC_END_CASES)

_FINEST_SCALE = 10**6
_COARSEST_SCALE_FOR_FRACTIONS = 100


class Scores(NamedTuple):
    """A scheme over all IUPAC letters, negated if it is a distance, so that higher is better.

    For `arcs`, `pair_gap` is the score for deleting a base pair with its two bases; for `forest`,
    without them. A base pair's index is `5' letter * len(LETTERS) + 3' letter`.
    """

    base: Float64Matrix
    pair: Float64Matrix
    base_gap: float
    pair_gap: float
    altering: float
    breaking: float
    altering_base: Float64Matrix
    breaking_base: Float64Matrix
    arcs: bool


class Gains(NamedTuple):
    """Scores times `scale`, as integers.

    The gain of a match is its score minus the score for deleting both of its sides.
    """

    base: Int32Matrix
    pair: Int32Matrix
    base_gap: int
    pair_gap: int
    scale: int
    arc_ends: ArcEndTable
    arcs: bool


class Scheme:
    """A `Scoring`, prepared once for many alignments."""

    def __init__(self, scoring: Scoring, arcs: bool = False) -> None:
        weights = scoring.weights
        self.sign = 1 if weights.objective == "similarity" else -1
        stated = np.hstack(
            [weights.base_table, weights.pair_table, weights.base_indel, weights.pair_indel]
        )
        if arcs:
            arc_weights = [weights.arc_removing, weights.arc_altering, weights.arc_breaking]
            stated = np.hstack(
                [stated, arc_weights, weights.altering_table, weights.breaking_table]
            )
        self._whole_numbers = bool((stated == stated.round()).all())
        joint = _base_probabilities()

        def over_letters(table: Table) -> Float64Matrix:
            return np.asarray(
                self.sign * np.einsum("xyac,ac->xy", joint, np.reshape(table, (4, 4)))
            )

        pair_table = np.reshape(weights.pair_table, (4, 4, 4, 4))
        pair = np.einsum("xyac,vwac->xvyw", joint, np.einsum("vwbd,abcd->vwac", joint, pair_table))
        self.scores = scores = Scores(
            over_letters(weights.base_table),
            self.sign * pair.reshape(len(joint) ** 2, -1),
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
        self._most_per_base = max(matches) + abs(scores.base_gap) + abs(scores.pair_gap) / 2
        self._gains: dict[int, Gains] = {}

    def scale(self, bases: int, score_range: int) -> int:
        """The largest power of ten at which no score of that many bases leaves `score_range`.

        0 if that would round the weights too coarsely.
        """
        room = min(score_range / (bases * self._most_per_base or 1), _FINEST_SCALE)
        if room < (1 if self._whole_numbers else _COARSEST_SCALE_FOR_FRACTIONS):
            return 0
        return int(10 ** int(math.log10(room)))

    def gains(self, bases: int, score_range: int) -> Gains:
        """The scores as integers, at the `scale` for that many bases."""
        if not (scale := self.scale(bases, score_range)):
            raise LimitError(
                f"these weights are too large to add up exactly over {bases:,} bases; "
                "divide them all by the same number, or use whole numbers"
            )
        if scale not in self._gains:
            self._gains[scale] = _gains_at(self.scores, scale)
        return self._gains[scale]

    def relative_score(self, score: float, self_score: float) -> float | None:
        """A similarity over the mean score of the rows against themselves, if that is positive."""
        return round(score / self_score, DECIMALS) if self.sign > 0 and self_score > 0 else None


def _gains_at(scores: Scores, scale: int) -> Gains:
    base, pair = np.rint(scores.base * scale), np.rint(scores.pair * scale)
    base_gap, pair_gap = round(scores.base_gap * scale), round(scores.pair_gap * scale)
    altering, breaking = round(scores.altering * scale), round(scores.breaking * scale)
    altering_base = np.rint(scores.altering_base * scale)
    breaking_base = np.rint(scores.breaking_base * scale)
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
        base_gap,
        pair_gap,
        scale,
        np.array([ends, ends.transpose(0, 2, 1)]).astype(np.int32, order="C"),
        scores.arcs,
    )


scheme_of = lru_cache(maxsize=16)(Scheme)


def _base_probabilities() -> NDArray[np.float64]:
    """joint[x, y, a, c]: the probability that letters x and y stand for bases a and c.

    The same letter in both RNAs stands for the same base, so that an RNA always equals itself.
    """
    probability = np.array([[base in bases for base in BASES] for bases in IUPAC.values()], float)
    probability /= probability.sum(axis=1, keepdims=True)
    joint: NDArray[np.float64] = np.einsum("xa,yc->xyac", probability, probability)
    for letter, row in enumerate(probability):
        joint[letter, letter] = np.diag(row)
    return joint
