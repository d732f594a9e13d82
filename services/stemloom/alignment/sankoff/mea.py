"""The alignment of maximum expected accuracy (MEA), from match and base-pair probabilities.

A match scores its posterior less a penalty. An arc match, which aligns a base pair of each RNA,
adds a bonus that grows with the two pairs' probabilities. Gaps are free. The sum approximates the
expected accuracy of alignment and structure together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.columns import Columns
from stemloom.alignment.sankoff import pruning
from stemloom.alignment.sankoff.base_pairs import ProbablePairs
from stemloom.alignment.sankoff.pruning import ScoredArcs
from stemloom.alignment.sankoff.sparse import CandidateMatches, best_matches
from stemloom.folding.nesting import best_nested
from stemloom.rna.arrays import BoolArray, Float32Array, Float64Array, Int32Array
from stemloom.rna.structure import parse_pairs


class MatchProbabilities(NamedTuple):
    """Cells (i, k) with the probability that they are matched, in order of i, then k."""

    i: Int32Array
    k: Int32Array
    probability: Float32Array

    @classmethod
    def empty(cls, count: int) -> "MatchProbabilities":
        """Room for a kernel to fill."""
        i, k = np.empty((2, count), np.int32)
        return cls(i, k, np.empty(count, np.float32))

    def where(self, is_kept: BoolArray) -> "MatchProbabilities":
        return MatchProbabilities(self.i[is_kept], self.k[is_kept], self.probability[is_kept])


class MeaParameters(NamedTuple):
    """A pair of probability p adds `pair_weight * (sqrt(p) - pair_penalty)` to an arc match."""

    match_penalty: float = 0.38
    pair_weight: float = 0.15
    pair_penalty: float = 0.3
    min_posterior: float = 2e-3


PARAMETERS = MeaParameters()
# A stem alone must not pull a local hit out to bases that are hardly ever aligned.
LOCAL_PARAMETERS = PARAMETERS._replace(min_posterior=0.02)

ADVICE = "align shorter parts"

_LEAST_ANCHOR_GAIN = 1e4
# Past this, unlikely cells are dropped. Only long RNAs with little in common come near it.
_MAX_STEPS = 10**9


def scored_arcs(pairs: ProbablePairs, parameters: MeaParameters = PARAMETERS) -> ScoredArcs:
    """Each base pair with its share of an arc match's bonus."""
    bonus = parameters.pair_weight * (np.sqrt(pairs.probability) - parameters.pair_penalty)
    return ScoredArcs(pairs.i, pairs.j, bonus)


def mea_matches(
    matches: MatchProbabilities,
    lengths: tuple[int, int],
    a: ScoredArcs,
    b: ScoredArcs,
    parameters: MeaParameters = PARAMETERS,
    anchors: Sequence[Cell] = (),
) -> tuple[float, Columns, float]:
    """The best score, the columns that align two bases, and the least posterior considered.

    Other than anchors, only listed cells that reach `parameters.min_posterior` are matched. That
    threshold is raised where the work would be too much.
    """
    (length, width), threshold = lengths, parameters.min_posterior
    # An anchor gains more than all other cells can.
    anchor_gain = max(_LEAST_ANCHOR_GAIN, 2.0 * min(lengths))
    while True:
        i, k, probability = matches.where(matches.probability >= threshold)
        gain = probability.astype(np.float64)
        if anchors:
            i, k, gain = _with_anchors(i, k, gain, anchors, anchor_gain, width)
        first = i.searchsorted(np.arange(length + 1, dtype=np.int32))
        cells = CandidateMatches(i, k, gain - parameters.match_penalty, first)
        arcs = pruning.arc_matches_of(cells, a, b, width)
        if pruning.steps_of(cells, arcs) <= _MAX_STEPS or threshold > parameters.match_penalty:
            break
        threshold = 3 * threshold + 1e-3
    score, columns = best_matches(cells, arcs, width)
    return score - anchor_gain * len(anchors), columns, threshold


def pruning_warnings(subject: str, threshold: float, parameters: MeaParameters) -> tuple[str, ...]:
    """One, if `mea_matches` had to raise its threshold."""
    warning = (
        f"{subject} have so many likely matches that those below a probability of {threshold:.2g} "
        f"were left out, not only those below {parameters.min_posterior:g}; {ADVICE}"
    )
    return (warning,) * (threshold > parameters.min_posterior)


def _with_anchors(
    i: Int32Array,
    k: Int32Array,
    gain: Float64Array,
    anchors: Sequence[Cell],
    anchor_gain: float,
    width: int,
) -> tuple[Int32Array, Int32Array, Float64Array]:
    """The cells and the anchors in one order."""
    keys = np.r_[i.astype(np.int64) * width + k, np.array(anchors) @ (width, 1)]
    keys, cell = np.unique(keys, return_inverse=True)
    gains = np.bincount(cell, np.r_[gain, np.full(len(anchors), anchor_gain)])
    return (
        (keys // width).astype(np.int32),
        (keys % width).astype(np.int32),
        np.asarray(gains, float),
    )


def self_score(length: int, arcs: ScoredArcs) -> float:
    """The score of an RNA against itself, if every match were certain."""
    i, j, bonus = arcs
    chosen = [x * length + y for x, y in parse_pairs(best_nested(length, i, j, bonus))]
    of_pairs = float(bonus[(i * length + j).searchsorted(chosen)].sum())
    return length * (1 - PARAMETERS.match_penalty) + 2 * of_pairs
