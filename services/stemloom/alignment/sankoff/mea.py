"""The alignment of maximum expected accuracy (MEA), from match and base-pair probabilities.

A match scores its posterior less a penalty. An arc match, which aligns a base pair of each RNA,
adds a bonus that grows with the two pairs' probabilities. Gaps are free. The sum approximates the
expected accuracy of alignment and structure together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import Columns
from stemloom.alignment.sankoff import pruning
from stemloom.alignment.sankoff.features import ProbablePairs
from stemloom.alignment.sankoff.pruning import CandidateMatches, ScoredArcs
from stemloom.alignment.sankoff.sparse import best_matches
from stemloom.folding.nesting import best_nested
from stemloom.rna.arrays import Float32Matrix
from stemloom.rna.structure import parse_pairs


class MeaParameters(NamedTuple):
    """A pair of probability p adds `pair_weight * (sqrt(p) - pair_penalty)` to an arc match."""

    match_penalty: float = 0.3
    pair_weight: float = 0.5
    pair_penalty: float = 0.3
    min_posterior: float = 2e-3


PARAMETERS = MeaParameters()
# A stem alone must not pull a local hit out to bases that are hardly ever aligned.
LOCAL_PARAMETERS = PARAMETERS._replace(min_posterior=0.05)

_ANCHOR_GAIN = 1e4
# Past this, unlikely cells are dropped. Only long RNAs with little in common come near it.
_MAX_STEPS = 10**9


def scored_arcs(pairs: ProbablePairs, parameters: MeaParameters = PARAMETERS) -> ScoredArcs:
    """Each base pair with its share of an arc match's bonus."""
    bonus = parameters.pair_weight * (np.sqrt(pairs.probability) - parameters.pair_penalty)
    return ScoredArcs(pairs.i, pairs.j, bonus)


def mea_matches(
    posterior: Float32Matrix,
    a: ScoredArcs,
    b: ScoredArcs,
    parameters: MeaParameters = PARAMETERS,
    anchors: Sequence[tuple[int, int]] = (),
) -> tuple[float, Columns]:
    """The best score, and the columns that align two bases. They include `anchors`."""
    length, width = posterior.shape
    anchored = np.array(anchors, np.int64).reshape(-1, 2)
    threshold = parameters.min_posterior
    while True:
        i, k = np.nonzero(posterior >= threshold)
        gain = np.r_[posterior[i, k], posterior[*anchored.T] + np.float64(_ANCHOR_GAIN)]
        gain -= parameters.match_penalty
        cells = CandidateMatches(np.r_[i, anchored[:, 0]], np.r_[k, anchored[:, 1]], gain)
        band = pruning.band_of(cells, length, width)
        arcs = pruning.arc_matches_of(band, a, b, width)
        if pruning.steps_of(band, arcs) <= _MAX_STEPS or threshold > parameters.match_penalty:
            break
        threshold = 3 * threshold + 1e-3
    score, columns = best_matches(band, arcs, width)
    return score - _ANCHOR_GAIN * len(anchored), columns


def self_score(length: int, arcs: ScoredArcs) -> float:
    """The score of an RNA against itself, if every match were certain."""
    i, j, bonus = arcs
    chosen = [x * length + y for x, y in parse_pairs(best_nested(length, i, j, bonus))]
    of_pairs = float(bonus[np.isin(i * length + j, chosen)].sum())
    return length * (1 - PARAMETERS.match_penalty) + 2 * of_pairs
