"""Do two columns pair more often than descent alone predicts?

A pair of columns scores the sum over the rows of `PAIRING`. Hold one column fixed, and draw each
base of the other from its prediction: the p-value is the probability of a score as high. Rows that
merely inherit a pair are predicted to have it, so they add no evidence.
"""

import math

import numpy as np

from stemloom.multiple.consensus.covariation.null import CELLS_AT_ONCE, Table
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float64Array, Int64Array, UInt8Matrix
from stemloom.rna.structure import Pair

_WOBBLE, _MISMATCH = 0.4, 0.04
# The log of how much a helix favours two bases, by A, C, G and U.
PAIRING = np.log(
    [
        [_MISMATCH, _MISMATCH, _MISMATCH, 1],
        [_MISMATCH, _MISMATCH, 1, _MISMATCH],
        [_MISMATCH, 1, _MISMATCH, _WOBBLE],
        [1, _MISMATCH, _WOBBLE, _MISMATCH],
    ]
)
# The least j - i of two columns that can pair.
MIN_SPAN = 4
# The score is not normal, so a candidate needs only this share of a normal variable's z-score.
_Z_SCORE_MARGIN = 0.7
# The root mean square of `PAIRING` without the means of its rows and columns: 3 x 3 are free.
_SPREAD = np.linalg.norm((np.eye(4) - 0.25) @ PAIRING @ (np.eye(4) - 0.25)) / 3
_NEWTON_STEPS, _LONGEST_STEP, _MOST_TILT = 8, 0.7, 4.0


def log_p_values(
    codes: UInt8Matrix, predicted: Table, i: Int64Array, j: Int64Array
) -> Float64Array:
    """For the pairs of columns i and j: the mean of the log p-values with either one fixed."""
    found, step = np.empty(len(i)), max(CELLS_AT_ONCE // (len(BASES) * len(codes)), 1)
    for start in range(0, len(i), step):
        a, b = i[start : start + step], j[start : start + step]
        forth = _log_tail(codes[:, a], codes[:, b], predicted[:, :, b])
        back = _log_tail(codes[:, b], codes[:, a], predicted[:, :, a])
        found[start : start + step] = (forth + back) / 2
    return found


def candidates(
    codes: UInt8Matrix, predicted: Table, columns: Int64Array, p_value: float
) -> list[Pair]:
    """The pairs among ascending `columns` that may reach `p_value`, going by their z-scores."""
    kept = codes[:, None, columns]
    residuals = (kept == np.arange(len(BASES))[:, None]) - predicted[:, :, columns]
    residuals *= kept < len(BASES)
    # Scaled so that the product of two columns has a variance of about 1.
    squares = np.einsum("rbc,rbc->c", residuals, residuals).clip(1e-12)
    residuals /= np.sqrt(squares * _SPREAD / math.sqrt(len(codes)))
    flat = residuals.reshape(-1, len(columns))
    z_scores = flat.T @ (PAIRING @ residuals).reshape(flat.shape)
    a, b = np.nonzero(z_scores > _Z_SCORE_MARGIN * math.sqrt(-2 * math.log(p_value)))
    a, b = (ends[columns[b] - columns[a] >= MIN_SPAN] for ends in (a, b))
    best = np.argsort(-z_scores[a, b], kind="stable")[: 2 * len(columns)]
    return list(zip(columns[a[best]].tolist(), columns[b[best]].tolist(), strict=True))


def _log_tail(fixed: UInt8Matrix, drawn: UInt8Matrix, predicted: Table) -> Float64Array:
    """By pair: log P(score >= that observed), by the saddlepoint approximation.

    With K the cumulant generating function of the score less that observed, and t its minimum,
    P = exp(K(t)) exp(u^2 / 2) P(Z > u), where u^2 = t^2 K''(t) and Z is standard normal.
    """
    has_both = (fixed < len(BASES)) & (drawn < len(BASES))
    a, b = fixed % len(BASES), drawn % len(BASES)
    gains = (PAIRING[:, a] - PAIRING[b, a]) * has_both
    probabilities, tilt = predicted.transpose(1, 0, 2), np.ones(fixed.shape[1])

    def cumulants() -> tuple[Float64Array, Float64Array, Float64Array]:
        tilted = probabilities * np.exp(tilt * gains)
        total, weighted = tilted.sum(axis=0), tilted * gains
        mean = weighted.sum(axis=0) / total
        variance = (weighted * gains).sum(axis=0) / total - mean**2
        return np.log(total).sum(axis=0), mean.sum(axis=0), variance.sum(axis=0).clip(1e-12)

    for _ in range(_NEWTON_STEPS):
        _, slope, curvature = cumulants()
        tilt = (tilt - (slope / curvature).clip(-_LONGEST_STEP, _LONGEST_STEP)).clip(0, _MOST_TILT)
    value, _, curvature = cumulants()
    u = tilt * np.sqrt(curvature)
    # Twice exp(u^2 / 2) P(Z > u), within 6%. Scores are discrete: where none is higher than that
    # observed, u is 0 and exp(K) is the probability itself.
    mills = math.sqrt(8 / math.pi) / (u + np.sqrt(u**2 + 8 / math.pi))
    return np.asarray(np.minimum(value, 0) + np.log(mills))
