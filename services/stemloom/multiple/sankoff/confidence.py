"""How probably the bases of a multiple alignment are aligned rightly.

A base is right against another row if it is aligned with that row's base, or, against a gap, with
none of that row's bases. A column's confidence is the expected share of right ones among its pairs
of rows that have a base, and a base's is that among the other rows.

The match probabilities with the pivots give both kinds, but each knows of only two rows. So a
logistic map corrects them for what the others add, and in local mode for the doubt about the ends.
"""

from typing import NamedTuple

import numpy as np

from stemloom.multiple.groups import NO_BASE
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int32Matrix

# Logistic regressions on `inputs_of`, for a base against a base and against a gap. The data were
# sets of 2 to 50 rows, bare and in flanks, of Rfam families that the model's fit had not seen.
AGAINST_BASE = np.array([-0.2, 0.52, -1.37, -1.86, 0.72, 0.21, -0.91, -0.63])
AGAINST_GAP = np.array([-0.15, 0.11, 0.28, -0.13, 0.42, -0.31, -0.81, 0.49])

_MIN_PROBABILITY = 2e-3
# So many bases from an end of a part, the doubt about that end has fallen to 1/e.
_END_REACH = 4


class Confidence(NamedTuple):
    columns: Float64Array
    bases: Float64Matrix  # by row, then column


def confidence_of(
    positions: Int32Matrix, against_base: Float64Matrix, against_gap: Float64Matrix, is_local: bool
) -> Confidence:
    """From each base's mean probability of being right, against the pivots' bases and gaps."""
    has_base, rows = positions != NO_BASE, len(positions)
    if rows == 1:
        return Confidence(np.ones(has_base.shape[1]), np.ones(has_base.shape))

    def calibrated(probability: Float64Matrix, weights: Float64Array) -> Float64Matrix:
        inputs = inputs_of(positions, probability, is_local)
        log_odds = sum(weight * each for weight, each in zip(weights, inputs, strict=True))
        return np.asarray(has_base / (1 + np.exp(-log_odds)))

    bases = has_base.sum(axis=0)
    with_bases = calibrated(against_base, AGAINST_BASE) * (bases - 1)
    with_gaps = calibrated(against_gap, AGAINST_GAP) * (rows - bases)
    pairs = bases * (bases - 1) / 2 + bases * (rows - bases)
    columns = (with_bases / 2 + with_gaps).sum(axis=0) / pairs
    return Confidence(columns, (with_bases + with_gaps) / (rows - 1))


def inputs_of(
    positions: Int32Matrix, probability: Float64Matrix, is_local: bool
) -> tuple[Float64Matrix | float, ...]:
    """What the logistic map reads, by row and column."""
    probability = probability.clip(_MIN_PROBABILITY, 1 - _MIN_PROBABILITY)
    log_odds, others = np.log(probability / (1 - probability)), 1 - 2 / len(positions)
    from_end = np.minimum(positions, positions.max(axis=1, keepdims=True) - positions)
    near_end = is_local * np.exp(-from_end / _END_REACH)
    # With many rows, a column that few of them have is an insertion.
    gaps = others * (positions == NO_BASE).mean(axis=0)
    factors = 1.0, others, near_end, gaps
    return *factors, *(factor * log_odds for factor in factors)
