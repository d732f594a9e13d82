"""The exact score of an alignment's columns; the tables hold rounded weights."""

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.columns import GAP_COLUMN, MATCHED_OPEN, UNMATCHED, Columns
from stemloom.alignment.forest.layout import LETTER_COUNT, Ints
from stemloom.alignment.weights import Scores
from stemloom.kernel.jit import jit

# Letter codes, partners, and the 5' base of the pair that closes the aligned loop (or -1).
Side = tuple[NDArray[np.uint8], Ints, int]


@jit(inline=True)
def _pair_label(side: Side, i: int) -> int:
    codes, partner, _ = side
    return int(codes[i] * LETTER_COUNT + codes[partner[i]])


@jit(inline=True)
def _unmatched_and_own(scores: Scores, side: Side, i: int) -> tuple[float, float]:
    """Position i's bond when deleted, and its share of the RNA's score against itself."""
    if i == GAP_COLUMN:
        return 0.0, 0.0
    codes, partner, outer_bond = side
    j, as_base = partner[i], scores.base[codes[i], codes[i]]
    if j == i or min(i, j) == outer_bond:
        return 0.0, as_base
    label = _pair_label(side, min(i, j))
    as_bases = as_base + scores.base[codes[j], codes[j]] + 2 * scores.pair_gap
    return scores.pair_gap / 2, max(scores.pair[label, label], as_bases) / 2


@jit
def rescore(columns: Columns, scores: Scores, a: Side, b: Side) -> tuple[float, float]:
    """The score, and the mean score of each row against itself."""
    score = own = 0.0
    for column in range(len(columns)):
        i, k, mark = columns[column, 0], columns[column, 1], columns[column, 2]
        bond_a, own_a = _unmatched_and_own(scores, a, i)
        bond_b, own_b = _unmatched_and_own(scores, b, k)
        own += (own_a + own_b) / 2
        if mark == MATCHED_OPEN:
            score += scores.pair[_pair_label(a, i), _pair_label(b, k)]
        elif mark == UNMATCHED:
            is_gap = min(i, k) == GAP_COLUMN
            score += (
                bond_a + bond_b + (scores.base_gap if is_gap else scores.base[a[0][i], b[0][k]])
            )
    return score, own
