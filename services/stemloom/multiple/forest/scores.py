"""Sum-of-pairs scores of profiles, with the kernels of pairwise forest alignment.

Two profiles score the mean of what a row of one scores against a row of the other. Counted as a
gain above deleting everything, that is bilinear in their frequencies. So each node of a profile
forest is a vector, its label is its own number, and a table of gains is one matrix product:

    two columns     p' (base - 2 base_gap) q
    two pairs       r' (pair - 2 pair_gap - base at 5' - base at 3') s + the gains of their columns

As in pairwise alignment, two rows that both have a pair score nothing for its bases.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import FIRST, SECOND
from stemloom.alignment.forest.aligner import METHOD_ADVICE, ForestAligner
from stemloom.alignment.forest.layout import (
    LETTER_COUNT,
    ForestRules,
    SizedForest,
    SubforestPair,
    build_forest,
)
from stemloom.alignment.forest.tables import SCORE_RANGE
from stemloom.alignment.weights import scheme_of
from stemloom.multiple.forest.profile import StructureProfile
from stemloom.rna.arrays import Float64Matrix, Int32Matrix, Int64Matrix, UInt8Array
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.scoring import Scoring

# A gain is held as a float64 and as an int32.
_BYTES_PER_GAIN = 12


class NodeVectors(NamedTuple):
    """A vector for each column, and for each pair with its two columns."""

    columns: Float64Matrix
    pairs: Float64Matrix


class ProfileForest(NamedTuple):
    """A profile's best nested pairs as a forest. Pairs are in the order of the forest's loops."""

    name: str
    sized: SizedForest
    frequencies: NodeVectors
    weighted: NodeVectors  # the frequencies times the gains of letters
    deletion: float  # the score for deleting it all


class ProfileScorer:
    """Scores and aligns profiles. `letters` has the codes of the letters that occur in them."""

    def __init__(self, scoring: Scoring, letters: UInt8Array, budget: MemoryBudget) -> None:
        self._scheme, self._budget = scheme_of(scoring, False), budget
        scores, every = self._scheme.scores, np.ix_(*[letters] * 4)
        base = scores.base[np.ix_(letters, letters)]
        pair = scores.pair.reshape([LETTER_COUNT] * 4)[every] - 2 * scores.pair_gap
        pair -= base[:, None, :, None] + base[None, :, None, :]
        self._column_gain = base - 2 * scores.base_gap
        self._pair_gain = pair.reshape(len(letters) ** 2, -1)

    def self_score(self, profile: StructureProfile) -> float:
        """The mean score over all ordered pairs of rows, a row with itself included."""
        columns, pairs = self._frequencies(profile)
        gain = np.vdot(columns @ self._column_gain, columns)
        gain += np.vdot(pairs @ self._pair_gain, pairs)
        return float(gain) + 2 * self._deletion(columns, pairs)

    def forest(self, profile: StructureProfile, name: str) -> ProfileForest:
        kept = profile.pairs_of(profile.structure())
        kept = kept[np.argsort(profile.ends[kept, 1])]
        ends = profile.ends[kept]
        columns, pairs = self._frequencies(profile)

        def nodes(columns: Float64Matrix, pairs: Float64Matrix) -> NodeVectors:
            return NodeVectors(
                columns, np.hstack([pairs, columns[ends[:, 0]], columns[ends[:, 1]]])
            )

        return ProfileForest(
            name,
            _numbered_forest(profile.width, ends),
            nodes(columns, pairs[kept]),
            nodes(columns @ self._column_gain, pairs[kept] @ self._pair_gain),
            self._deletion(columns, pairs),
        )

    def score(self, f: ProfileForest, g: ProfileForest) -> float:
        """The score of the best alignment."""
        with self._filled(f, g) as (_, score):
            return score

    def align(self, f: ProfileForest, g: ProfileForest) -> tuple[float, Int32Matrix]:
        """The best score, and by profile and new column its old column or `NO_BASE`."""
        with self._filled(f, g) as (aligner, score):
            whole = SubforestPair(f.sized.whole(), g.sized.whole())
            return score, aligner.columns(whole)[:, [FIRST, SECOND]].T

    @contextmanager
    def _filled(self, f: ProfileForest, g: ProfileForest) -> Iterator[tuple[ForestAligner, float]]:
        aligner = ForestAligner(f.sized, g.sized)
        p, q = len(f.weighted.columns), len(g.weighted.columns)
        cells = p * q + f.sized.pairs * g.sized.pairs
        cost = Cost(aligner.cost.memory + _BYTES_PER_GAIN * cells, aligner.cost.steps)
        gains = self._scheme.gains(p + q, SCORE_RANGE)
        with self._budget.reserve(cost, f"aligning {f.name} with {g.name}", METHOD_ADVICE):
            base = _table(f.weighted.columns, g.frequencies.columns, gains.scale)
            pair = _table(f.weighted.pairs, g.frequencies.pairs, gains.scale)
            aligner.fill(gains._replace(base=base, pair=pair))
            yield aligner, aligner.global_gain() / gains.scale + f.deletion + g.deletion

    def _frequencies(self, profile: StructureProfile) -> tuple[Float64Matrix, Float64Matrix]:
        pairs = profile.pair_letters.reshape(-1, len(self._pair_gain))
        return profile.letters / profile.rows, pairs / profile.rows

    def _deletion(self, columns: Float64Matrix, pairs: Float64Matrix) -> float:
        scores = self._scheme.scores
        return float(scores.base_gap * columns.sum() + scores.pair_gap * pairs.sum())


def _table(weighted: Float64Matrix, frequencies: Float64Matrix, scale: int) -> Int32Matrix:
    gains = (weighted * scale) @ frequencies.T
    table: Int32Matrix = np.rint(gains, out=gains).astype(np.int32)
    return table


def _numbered_forest(width: int, ends: Int64Matrix) -> SizedForest:
    """The forest whose labels are node numbers. A global gain needs no gap scores."""
    partner = np.arange(width, dtype=np.int32)
    partner[ends] = ends[:, ::-1]
    sized = build_forest(np.frombuffer(bytes(width), np.uint8), partner, len(ends), ForestRules())
    forest = sized.forest
    forest.label[:] = forest.position
    forest.label[forest.first_slot[1:] - 1] = np.arange(len(ends) + 1)
    return sized
