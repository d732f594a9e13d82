"""The consensus structure of aligned rows, from their ensembles and their covariation.

Two columns are a candidate if the rows pair them with some probability. A fitted network with one
hidden layer gives each candidate a probability from the rows' base-pair probabilities, their
covariation, and the same for its neighbours in a stack. The consensus is the nested set of
candidates with the highest sum of probability less a penalty.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.features import ProbablePairs
from stemloom.alignment.sankoff.model import SankoffModel
from stemloom.folding.nesting import best_nested
from stemloom.rna.alphabet import GAP, LETTERS
from stemloom.rna.arrays import (
    BoolArray,
    Float64Array,
    Float64Matrix,
    Int64Array,
    UInt8Array,
    UInt8Matrix,
)

_GAP = len(LETTERS)
_CANONICAL = ("GC", "CG", "AU", "UA", "GU", "UG")
_GC, _GU = slice(0, 2), slice(4, 6)  # of _CANONICAL
_TYPES = {pair: kind for kind, pair in enumerate(_CANONICAL)}
_TYPE = np.array([[_TYPES.get(x + y, len(_TYPES)) for y in LETTERS + GAP] for x in LETTERS + GAP])
_CHANGES = np.array([[(x[0] != y[0]) + (x[1] != y[1]) for x in _CANONICAL] for y in _CANONICAL])
_MIN_MEAN_ROOT = 0.035
# The probability taken for a pair that a row does not list.
_UNLISTED_PROBABILITY = 5e-4
# Low, since reference structures leave out pairs that are real.
_PAIR_PENALTY, _FAMILY_PAIR_PENALTY = 0.2, 0.25


class AlignedEnsemble(NamedTuple):
    """One row: its sequence, its base pairs, and each base's column (-1 if not shown)."""

    codes: UInt8Array
    pairs: ProbablePairs
    column: Int64Array


def consensus_structure(
    members: Sequence[AlignedEnsemble], confidence: Float64Array, model: SankoffModel
) -> str:
    """The nested structure of maximum expected accuracy. `confidence` is by column."""
    is_pair = len(members) <= 2
    weights = model.consensus if is_pair else model.family_consensus
    i, j, inputs = candidate_inputs(members, confidence)
    log_odds = (weights.output @ np.maximum(weights.hidden @ inputs, 0)).clip(-30, 30)
    gain = 1 / (1 + np.exp(-log_odds)) - (_PAIR_PENALTY if is_pair else _FAMILY_PAIR_PENALTY)
    return best_nested(len(confidence), i, j, gain)


def can_pair(codes: UInt8Array, i: Int64Array, j: Int64Array) -> BoolArray:
    """Which of these pairs an RNA can form. A position of -1 is a gap."""
    return np.asarray((i >= 0) & (j - i > 3) & (_TYPE[codes[i], codes[j]] < len(_CANONICAL)))


def candidate_inputs(
    members: Sequence[AlignedEnsemble], confidence: Float64Array
) -> tuple[Int64Array, Int64Array, Float64Matrix]:
    """The two columns of each candidate, and by input and candidate what the network reads."""
    width = len(confidence)
    keys, (mean, root, log) = _pooled(members, width)
    (i, j), geometric_mean = np.divmod(keys, width), _UNLISTED_PROBABILITY * np.expm1(log)
    letters = np.full((len(members), width), _GAP, np.uint8)
    for row, member in zip(letters, members, strict=True):
        row[member.column[member.column >= 0]] = member.codes[member.column >= 0]
    shares = _type_shares(letters, i, j)
    changes = ((_CHANGES @ shares) * shares).sum(axis=0)
    covariation = changes * len(members) / max(len(members) - 1, 1)
    # By column: the sum over all candidates that compete for it.
    paired = np.bincount(np.r_[i, j], np.r_[geometric_mean, geometric_mean], width) + 0.05
    dominance = geometric_mean / np.maximum(paired[i], paired[j])
    own = np.array([root, np.sqrt(geometric_mean), shares.sum(axis=0), covariation, dominance])

    def in_stack(depth: int) -> Float64Matrix:
        """The same inputs of the candidate (i + depth, j - depth), or 0 if there is none."""
        wanted = keys + depth * (width - 1)
        at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.asarray(own[:, at] * (keys[at] == wanted))

    gaps, constant = (letters == _GAP).mean(axis=0), np.ones(len(i))
    identity = np.mean(letters == np.roll(letters, 1, axis=0)) if width else 0
    stack = in_stack(1), in_stack(-1), sum(map(in_stack, (2, -2, 3, -3))) / 2
    rows = mean, log / 8, shares[_GC].sum(axis=0), shares[_GU].sum(axis=0), gaps[i] + gaps[j]
    competition = np.sqrt(paired[i]) + np.sqrt(paired[j])
    columns = np.log(j - i) / 4, confidence[i] * confidence[j], competition
    return i, j, np.vstack([own, *stack, *rows, *columns, identity * constant, constant])


def _pooled(members: Sequence[AlignedEnsemble], width: int) -> tuple[Int64Array, Float64Matrix]:
    """The candidates as i * width + j, with the rows' mean probability, its root and its log."""
    left = np.concatenate([member.column[member.pairs.i] for member in members])
    right = np.concatenate([member.column[member.pairs.j] for member in members])
    shown = np.minimum(left, right) >= 0
    probability = np.concatenate([member.pairs.probability for member in members])[shown]
    keys, which = np.unique(left[shown] * width + right[shown], return_inverse=True)
    forms = probability, np.sqrt(probability), np.log1p(probability / _UNLISTED_PROBABILITY)
    mean, root, log = (np.bincount(which, form, len(keys)) / len(members) for form in forms)
    kept = root >= _MIN_MEAN_ROOT
    return keys[kept], np.array([mean, root, log])[:, kept]


def _type_shares(letters: UInt8Matrix, i: Int64Array, j: Int64Array) -> Float64Matrix:
    """By canonical pair and candidate: the share of rows that have it."""
    kinds = len(_CANONICAL) + 1
    types = _TYPE[letters[:, i], letters[:, j]] + kinds * np.arange(len(i))
    counts = np.bincount(types.ravel(), minlength=kinds * len(i)).reshape(-1, kinds)
    return counts.T[:-1] / len(letters)
