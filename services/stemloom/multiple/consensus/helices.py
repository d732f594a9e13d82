"""Helices that cross a consensus: the candidates, and a logistic regression that judges them.

The candidates are the pairs of columns that the refolded rows share, as the consensus network of
the method `sankoff` weighs them. Any two loops offer some such helix, so the regression asks for
more: covariation, G-C pairs, and room between it and the helices that stand.
"""

from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.base_pairs import CANONICAL, PAIR_TYPE
from stemloom.alignment.sankoff.consensus import (
    CHANGES,
    STRENGTHS,
    ConsensusPairs,
    consensus_pairs,
    type_shares,
)
from stemloom.alignment.sankoff.model import fitted_model, read_weights
from stemloom.folding.nesting import best_nested
from stemloom.multiple.consensus.refolding import refolded_rows
from stemloom.rna.alphabet import LETTERS
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Array, UInt8Matrix
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import Pair, parse_pairs

# `python -m tests.fitting.pseudoknots` writes it.
WEIGHTS_FILE = Path(__file__).with_name("weights.npy")
# In cross-validation, this gives a pseudoknot to under a tenth of the families that have none.
PAIR_PENALTY = 0.4

# A pair that few rows can form is theirs, and not the consensus.
_CONSENSUS_PENALTY = 0.04
_MIN_CANDIDATE = 0.01
# The network asks how sure each column is, which a given alignment does not say.
_CONFIDENCE = 0.9
# In bases. More room than this makes no difference.
_FAR = 20
_UNPAIRED = -1
_GAP = len(LETTERS)


class Candidates(NamedTuple):
    pairs: ConsensusPairs
    inputs: Float64Matrix  # of the regression, by pair


def predicted_pairs(
    sequences: Sequence[str],
    rnas: Sequence[Rna],
    consensus: Collection[Pair],
    max_span: int | None,
    budget: MemoryBudget,
    threads: int,
) -> set[Pair]:
    """Pairs of free columns that cross `consensus`. `sequences` are the RNAs with their gaps."""
    if not consensus:
        return set()
    found = candidates_in(sequences, rnas, consensus, max_span, budget, threads)
    return chosen_pairs(found, fitted_weights(), len(sequences[0]))


@cache
def fitted_weights() -> Float64Array:
    """One for each input of the regression."""
    return read_weights(WEIGHTS_FILE)["pseudoknots"]["output"][:, 0].astype(float)


def candidates_in(
    sequences: Sequence[str],
    rnas: Sequence[Rna],
    consensus: Collection[Pair],
    max_span: int | None,
    budget: MemoryBudget,
    threads: int,
) -> Candidates:
    """The pairs that `predicted_pairs` chooses from."""
    width = len(sequences[0])
    partner = np.full(width, _UNPAIRED)
    for i, j in consensus:
        partner[i], partner[j] = j, i
    rows = refolded_rows(sequences, rnas, partner != _UNPAIRED, max_span, budget, threads)
    found = consensus_pairs(rows, np.full(width, _CONFIDENCE), fitted_model().consensus)
    kept = [
        k
        for k in np.flatnonzero(found.probability >= _MIN_CANDIDATE)
        if _crosses(partner, found.i[k], found.j[k])
    ]
    pairs = ConsensusPairs._make(each[kept] for each in found)
    letters = np.full((len(rows), width), _GAP, np.uint8)
    for line, row in zip(letters, rows, strict=True):
        line[row.column] = row.codes
    return Candidates(pairs, _inputs(pairs, letters, np.flatnonzero(partner != _UNPAIRED)))


def chosen_pairs(found: Candidates, weights: Float64Array, width: int) -> set[Pair]:
    """The nested set of the most expected pairs, less a penalty for each; none stands alone."""
    probability = (1 + np.tanh((found.inputs * weights).sum(axis=1) / 2)) / 2
    share = found.pairs.share
    gain = share * (probability - PAIR_PENALTY) - _CONSENSUS_PENALTY * (1 - share)
    pairs = set(parse_pairs(best_nested(width, found.pairs.i, found.pairs.j, gain)))
    return {(i, j) for i, j in pairs if {(i - 1, j + 1), (i + 1, j - 1)} & pairs}


def _crosses(partner: Int64Array, i: int, j: int) -> bool:
    inside = partner[i:j]
    return bool(((inside > j) | ((inside < i) & (inside != _UNPAIRED))).any())


def _inputs(pairs: ConsensusPairs, letters: UInt8Matrix, paired: Int64Array) -> Float64Matrix:
    """Of each pair and of its helix. `paired` are the columns that the consensus has taken."""
    i, j, probability, share = pairs
    helix, rows = _helix_numbers(i, j), len(letters)

    def helix_sum(values: Float64Array) -> Float64Array:
        return np.asarray(np.bincount(helix, values)[helix], float)

    def helix_max(values: Float64Array) -> Float64Array:
        highest = np.full(len(values), -np.inf)
        np.maximum.at(highest, helix, values)
        return highest[helix]

    # A helix is judged by its likely pairs, not by its frayed ends.
    support = probability * share + 1e-6
    weight = support / helix_max(support)
    types = type_shares(letters, i, j)
    compensatory = ((types @ (CHANGES == 2)) * types).sum(axis=1)
    # Distances are in the bases of an average row, since a column may be nearly all gaps.
    position = (letters != _GAP).mean(axis=0).cumsum()
    distance = np.minimum(*(_distance(position[end], position[paired]) for end in (i, j)))
    to_next_helix = -helix_max(-np.where(weight > 0.3, distance.clip(max=_FAR), _FAR))
    return np.column_stack(
        [
            np.ones(len(i)),
            np.log((probability + 0.003) / (1.003 - probability)),
            np.log(weight + 0.01),
            np.log(helix_sum(weight)),
            np.log1p(helix_sum(weight * compensatory) * rows),
            _canonical_beyond_chance(letters, i, j),
            helix_sum(weight * (types @ STRENGTHS)[:, 0]) / helix_sum(weight),
            np.full(len(i), np.log(rows)),
            np.log1p(position[j] - position[i]),
            np.log1p(to_next_helix),
        ]
    )


def _helix_numbers(i: Int64Array, j: Int64Array) -> Int64Array:
    """By pair: a number that the pairs of one unbroken stack share.

    >>> _helix_numbers(np.array([0, 1, 1, 3]), np.array([12, 9, 11, 9])).tolist()
    [1, 0, 1, 2]
    """
    order = np.lexsort((i, i + j))
    is_first = (np.diff((i + j)[order], prepend=-1) != 0) | (np.diff(i[order], prepend=-2) != 1)
    helix = np.empty_like(i)
    helix[order] = is_first.cumsum() - 1
    return helix


def _distance(points: Float64Array, others: Float64Array) -> Float64Array:
    """From each point to the nearest of the others, which are in order."""
    bounded = np.r_[-np.inf, others, np.inf]
    after = np.searchsorted(bounded, points)
    return np.asarray(np.minimum(points - bounded[after - 1], bounded[after] - points))


def _canonical_beyond_chance(letters: UInt8Matrix, i: Int64Array, j: Int64Array) -> Float64Array:
    """The share of rows that pair canonically, less that for independent columns."""
    counts = np.array([(letters == code).sum(axis=0) for code in range(_GAP)])
    frequency = counts / counts.sum(axis=0).clip(1)
    is_canonical = PAIR_TYPE[:_GAP, :_GAP] < len(CANONICAL)
    expected = np.einsum("ak,ab,bk->k", frequency[:, i], is_canonical, frequency[:, j])
    observed = (PAIR_TYPE[letters[:, i], letters[:, j]] < len(CANONICAL)).sum(axis=0)
    with_both = ((letters[:, i] != _GAP) & (letters[:, j] != _GAP)).sum(axis=0)
    return np.asarray(observed / with_both.clip(1) - expected)
