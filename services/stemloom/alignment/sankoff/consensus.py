"""The consensus structure of aligned rows, from their ensembles and their covariation.

Any two columns that some row is likely to pair are a candidate. A small fitted network turns
what the rows say of it, and of its neighbours in a stack, into a probability.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.sankoff.model import ConsensusWeights
from stemloom.alignment.sankoff.profile import Indices, Pairs, Reals
from stemloom.folding.nesting import best_nested
from stemloom.rna.alphabet import GAP, LETTERS

_GAP = len(LETTERS)
_CANONICAL = ("GC", "CG", "AU", "UA", "GU", "UG")
_TYPES = {pair: kind for kind, pair in enumerate(_CANONICAL)}
_TYPE = np.array([[_TYPES.get(x + y, len(_TYPES)) for y in LETTERS + GAP] for x in LETTERS + GAP])
_BASES_CHANGED = np.array(
    [[(x[0] != y[0]) + (x[1] != y[1]) for x in _CANONICAL] for y in _CANONICAL]
)
_LEAST_MEAN_ROOT = 0.035
# The probability taken for a pair that a row does not list.
_UNSEEN = 5e-4
# Low, since reference structures leave out pairs that are real.
PAIR_PRICE, FAMILY_PAIR_PRICE = 0.2, 0.25


class Member(NamedTuple):
    """One row: its letter codes, its likely pairs, and each base's column (-1 if not shown)."""

    codes: NDArray[np.uint8]
    pairs: Pairs
    column: Indices


def consensus_pairs(
    members: Sequence[Member], confidence: Reals, weights: ConsensusWeights
) -> Pairs:
    """The candidates as pairs of columns, each with its chance to be in the consensus."""
    i, j, inputs = describe_candidates(members, confidence)
    return Pairs(
        i,
        j,
        1 / (1 + np.exp(-(weights.out @ np.maximum(weights.hidden @ inputs, 0)).clip(-30, 30))),
    )


def consensus_from(pairs: Pairs, width: int, price: float = PAIR_PRICE) -> str:
    """The nested structure that is expected to agree best with the true one."""
    return best_nested(width, pairs.i, pairs.j, pairs.probability - price)


def formable(codes: NDArray[np.uint8], i: Indices, j: Indices) -> NDArray[np.bool_]:
    """Which of these pairs an RNA can form. A position of -1 is a gap."""
    return np.asarray((i >= 0) & (j - i > 3) & (_TYPE[codes[i], codes[j]] < len(_CANONICAL)))


def describe_candidates(
    members: Sequence[Member], confidence: Reals
) -> tuple[Indices, Indices, Reals]:
    """The two columns of each candidate, and by input and candidate what the network reads."""
    width = len(confidence)
    keys, mean, root, log = _pooled(members, width)
    (i, j), agreed = np.divmod(keys, width), _UNSEEN * np.expm1(log)
    letters = np.full((len(members), width), _GAP, np.uint8)
    for row, member in zip(letters, members, strict=True):
        row[member.column[member.column >= 0]] = member.codes[member.column >= 0]
    shares = _type_shares(letters, i, j)
    covariation = (
        ((_BASES_CHANGED @ shares) * shares).sum(axis=0) * len(members) / max(len(members) - 1, 1)
    )
    rivals = np.bincount(np.r_[i, j], np.r_[agreed, agreed], width) + 0.05
    own = np.array(
        [
            root,
            np.sqrt(agreed),
            shares.sum(axis=0),
            covariation,
            agreed / np.maximum(rivals[i], rivals[j]),
        ]
    )

    def in_stack(depth: int) -> Reals:
        wanted = keys + depth * (width - 1)
        at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.asarray(own[:, at] * (keys[at] == wanted))

    gaps, constant = (letters == _GAP).mean(axis=0), np.ones(len(i))
    identity = np.mean(letters == np.roll(letters, 1, axis=0)) if width else 0
    return (
        i,
        j,
        np.vstack(
            [
                *(own, in_stack(1), in_stack(-1), sum(map(in_stack, (2, -2, 3, -3))) / 2),
                *(mean, log / 8, shares[:2].sum(axis=0), shares[4:].sum(axis=0), gaps[i] + gaps[j]),
                *(
                    np.log(j - i) / 4,
                    confidence[i] * confidence[j],
                    np.sqrt(rivals[i]) + np.sqrt(rivals[j]),
                ),
                *(identity * constant, constant),
            ]
        ),
    )


def _pooled(members: Sequence[Member], width: int) -> tuple[Indices, Reals, Reals, Reals]:
    """The candidates as i * width + j, with the rows' mean probability, its root and its log."""
    left = np.concatenate([member.column[member.pairs.i] for member in members])
    right = np.concatenate([member.column[member.pairs.j] for member in members])
    shown = np.minimum(left, right) >= 0
    chance = np.concatenate([member.pairs.probability for member in members])[shown]
    keys, which = np.unique(left[shown] * width + right[shown], return_inverse=True)
    forms = chance, np.sqrt(chance), np.log1p(chance / _UNSEEN)
    mean, root, log = (np.bincount(which, form, len(keys)) / len(members) for form in forms)
    kept = root >= _LEAST_MEAN_ROOT
    return keys[kept], mean[kept], root[kept], log[kept]


def _type_shares(letters: NDArray[np.uint8], i: Indices, j: Indices) -> Reals:
    """By canonical pair and candidate: the share of rows that have it."""
    kinds = len(_CANONICAL) + 1
    types = _TYPE[letters[:, i], letters[:, j]] + kinds * np.arange(len(i))
    return np.bincount(types.ravel(), minlength=kinds * len(i)).reshape(-1, kinds).T[:-1] / len(
        letters
    )
