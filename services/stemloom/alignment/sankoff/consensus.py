"""The consensus structure of aligned rows, from their base-pair probabilities and covariation.

Two columns are a candidate if some rows pair them with some probability. `pair_network` gives the
probability that the rows which can form the pair do have it. The consensus is the nested set of
candidates with the most expected pairs, less a penalty for each.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.base_pairs import BASE_SHARES, CANONICAL, PAIR_TYPE, ProbablePairs
from stemloom.alignment.sankoff.layers import Layers
from stemloom.alignment.sankoff.model import Weights
from stemloom.alignment.sankoff.pair_network import Candidates, by_column, pair_log_odds
from stemloom.folding.nesting import best_nested
from stemloom.rna.alphabet import LETTERS
from stemloom.rna.arrays import Float32Matrix, Float64Array, Int64Array, UInt8Array, UInt8Matrix

# A pair is worth showing from about half of the accuracy that can be reached.
PAIR_PENALTY = 0.36
# A pair that few rows can form is theirs, and not the consensus.
_CONSENSUS_PENALTY = 0.04
_MIN_MEAN_ROOT = 0.02
# The probability taken for a pair that a row does not list.
_UNLISTED_PROBABILITY = 5e-4
_GAP = len(LETTERS)
_SHARES = np.vstack([BASE_SHARES, np.zeros_like(BASE_SHARES[0])])
# By two canonical pairs: the number of bases in which they differ.
CHANGES = np.array([[(x[0] != y[0]) + (x[1] != y[1]) for x in CANONICAL] for y in CANONICAL])
# Of the canonical pairs: which are G-C, A-U and G-U.
STRENGTHS = np.eye(3).repeat(2, axis=0)


class AlignedRna(NamedTuple):
    """One row: its sequence, its probable pairs, and each base's column (-1 if not shown)."""

    codes: UInt8Array
    pairs: ProbablePairs
    column: Int64Array
    is_known: bool  # whether the user gave its structure


class ConsensusPairs(NamedTuple):
    """Pairs of 0-based columns, in order of i, then j."""

    i: Int64Array
    j: Int64Array
    probability: Float64Array  # that a row which can form the pair has it
    share: Float64Array  # of the rows that can


def consensus_pairs(
    rows: Sequence[AlignedRna], confidence: Float64Array, weights: Weights
) -> ConsensusPairs:
    """`confidence` is by column."""
    layers, (candidates, share) = Layers(), candidates_of(rows, confidence)
    probability = layers.sigmoid(pair_log_odds(layers, weights, candidates))[:, 0]
    return ConsensusPairs(
        candidates.i.astype(np.int64),
        candidates.j.astype(np.int64),
        probability.astype(float),
        share,
    )


def consensus_structure(pairs: ConsensusPairs, width: int) -> str:
    """The nested structure of maximum expected accuracy."""
    gain = (
        pairs.share * pairs.probability
        - PAIR_PENALTY * pairs.share
        - _CONSENSUS_PENALTY * (1 - pairs.share)
    )
    return best_nested(width, pairs.i, pairs.j, gain)


def candidates_of(
    rows: Sequence[AlignedRna], confidence: Float64Array
) -> tuple[Candidates, Float64Array]:
    """What the network reads; and by candidate, the share of the rows that can form it."""
    width, count = len(confidence), len(rows)
    letters = np.full((count, width), _GAP, np.uint8)
    for line, row in zip(letters, rows, strict=True):
        line[row.column[row.column >= 0]] = row.codes[row.column >= 0]
    keys, pooled = _pooled(rows, letters)
    i, j = np.divmod(keys, max(width, 1))
    types, has_base = type_shares(letters, i, j), letters != _GAP
    canonical, with_both = types.sum(axis=1), (has_base[:, i] & has_base[:, j]).mean(axis=0)
    occupancy = has_base.mean(axis=0)
    frequencies = _letter_counts(letters) @ _SHARES / count
    conservation = (frequencies**2).sum(axis=1) / np.maximum(occupancy, 1 / count) ** 2
    covariation = ((types @ CHANGES) * types).sum(axis=1) * count / max(count - 1, 1)
    # Correcting for the number of rows gives the mean identity of two of them.
    identity = (count * float(conservation @ occupancy) / max(occupancy.sum(), 1) - 1) / max(
        count - 1, 1
    )
    known = sum(row.is_known for row in rows) / count
    inputs = by_column(
        pooled.mean,
        pooled.root,
        pooled.log / 8,
        pooled.highest,
        pooled.mean / np.maximum(with_both, 1e-3),
        pooled.in_known / max(known, 1e-3),
        types @ STRENGTHS,
        canonical / np.maximum(with_both, 1e-3),
        np.sqrt(np.maximum(with_both - canonical, 0)),
        with_both,
        occupancy[i] + occupancy[j] - 2 * with_both,
        covariation,
        np.log1p(covariation * min(count, 20)) / 2,
        np.log(np.minimum(j - i, 300)) / 2 - 1.7,
        confidence[i] * confidence[j],
        np.array(
            [
                [
                    1,
                    2 / max(count, 2),
                    np.log(min(count, 20)) / 2 - 1,
                    4 * (identity - 0.6),
                    known,
                    known > 0,
                ]
            ]
        ),
        rows=len(keys),
    )
    column = np.arange(width)
    base_inputs = by_column(
        frequencies,
        np.bincount(i, pooled.mean, width),
        np.bincount(j, pooled.mean, width),
        occupancy,
        conservation,
        confidence,
        np.exp(-np.minimum(column, column[::-1]) / 6),
        rows=width,
    )
    weight = by_column(np.sqrt(pooled.mean), rows=len(keys))
    candidates = Candidates(i.astype(np.int32), j.astype(np.int32), inputs, weight, base_inputs)
    return candidates, canonical + pooled.non_canonical


class _Pooled(NamedTuple):
    """By candidate: the rows' probabilities of it. All but `highest` are means over all rows."""

    mean: Float64Array
    root: Float64Array
    log: Float64Array
    in_known: Float64Array  # counting only rows with a given structure
    non_canonical: Float64Array  # the rows that have it all the same, since it was given
    highest: Float64Array


def _pooled(rows: Sequence[AlignedRna], letters: UInt8Matrix) -> tuple[Int64Array, _Pooled]:
    """The candidates as i x width + j."""
    left = np.concatenate([row.column[row.pairs.i] for row in rows])
    right = np.concatenate([row.column[row.pairs.j] for row in rows])
    shown = np.minimum(left, right) >= 0
    left, right = left[shown], right[shown]
    probability = np.concatenate([row.pairs.probability for row in rows])[shown]
    owner = np.repeat(np.arange(len(rows)), [len(row.pairs.i) for row in rows])[shown]
    keys, which = np.unique(left * letters.shape[1] + right, return_inverse=True)
    forms = (
        probability,
        np.sqrt(probability),
        np.log1p(probability / _UNLISTED_PROBABILITY),
        probability * np.array([row.is_known for row in rows])[owner],
        PAIR_TYPE[letters[owner, left], letters[owner, right]] == len(CANONICAL),
    )
    highest = np.zeros(len(keys))
    np.maximum.at(highest, which, probability)
    pooled = np.array(
        [*(np.bincount(which, form, len(keys)) / len(rows) for form in forms), highest]
    )
    kept = _Pooled(*pooled).root >= _MIN_MEAN_ROOT
    return keys[kept], _Pooled(*pooled[:, kept])


def type_shares(letters: UInt8Matrix, i: Int64Array, j: Int64Array) -> Float32Matrix:
    """By candidate and canonical pair: the share of rows that have it."""
    kinds = len(CANONICAL) + 1
    types = PAIR_TYPE[letters[:, i], letters[:, j]] + kinds * np.arange(len(i))
    counts = np.bincount(types.ravel(), minlength=kinds * len(i)).reshape(-1, kinds)
    return np.asarray(counts[:, :-1] / len(letters))


def _letter_counts(letters: UInt8Matrix) -> Int64Array:
    """By column and letter, the gap last."""
    kinds, width = _GAP + 1, letters.shape[1]
    return np.bincount(
        (letters + kinds * np.arange(width)).ravel(), minlength=kinds * width
    ).reshape(-1, kinds)
