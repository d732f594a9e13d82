"""The exact score of an alignment's columns, edit by edit; the tables hold rounded weights."""

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.columns import CUT, GAP_COLUMN, LEFT_OUT, MATCHED_OPEN, UNMATCHED, Columns
from stemloom.alignment.forest.layout import LETTER_COUNT, Ints
from stemloom.alignment.weights import Scores
from stemloom.kernel.jit import jit

Codes = NDArray[np.uint8]
# Letter codes, partners, and the 5' base of the pair that closes the aligned loop (or -1).
Side = tuple[Codes, Ints, int]

EDITS = (
    "base-mismatch",
    "base-deletion",
    "base-insertion",
    "arc-mismatch",
    "arc-removing",
    "arc-altering",
    "arc-breaking",
)
_BASE_MISMATCH, _BASE_DELETION, _BASE_INSERTION, _ARC_MISMATCH, _ARC_REMOVING = range(5)
# By the number of its bases that a pair keeps.
_ARC_MARKS = tuple(b"rab")


@jit(inline=True)
def _pair_label(codes: Codes, partner: Ints, i: int) -> int:
    return int(codes[i] * LETTER_COUNT + codes[partner[i]])


@jit(inline=True)
def _opens(side: Side, i: int) -> bool:
    _, partner, outer_bond = side
    return bool(i != GAP_COLUMN and i != outer_bond and partner[i] > i)


@jit(inline=True)
def _against_itself(scores: Scores, side: Side, i: int) -> float:
    """Position i's share of an RNA's score against itself."""
    if i == GAP_COLUMN:
        return 0.0
    codes, partner, outer_bond = side
    j, as_base = partner[i], scores.base[codes[i], codes[i]]
    if j == i or min(i, j) == outer_bond:
        return float(as_base)
    label = _pair_label(codes, partner, min(i, j))
    as_bases = as_base + scores.base[codes[j], codes[j]] + 2 * scores.pair_gap
    return float(
        (scores.pair[label, label] if scores.arcs else max(scores.pair[label, label], as_bases)) / 2
    )


@jit
def own_score(scores: Scores, codes: Codes, partner: Ints) -> float:
    """The score of a whole RNA against itself."""
    score = 0.0
    for i in range(len(codes)):
        score += _against_itself(scores, (codes, partner, -1), i)
    return score


@jit(inline=True)
def _mean_own_score(columns: Columns, scores: Scores, a: Side, b: Side) -> float:
    own = 0.0
    for column in range(len(columns)):
        if columns[column, 2] != LEFT_OUT and columns[column, 2] != CUT:
            own += _against_itself(scores, a, columns[column, 0]) + _against_itself(
                scores, b, columns[column, 1]
            )
    return own / 2


@jit(inline=True)
def _base_score(scores: Scores, a: Side, b: Side, i: int, k: int) -> float:
    return scores.base_gap if min(i, k) == GAP_COLUMN else float(scores.base[a[0][i], b[0][k]])


@jit
def rescore(columns: Columns, scores: Scores, a: Side, b: Side) -> tuple[float, float]:
    """A forest alignment's score, and the mean score of each row against itself."""
    score = 0.0
    for column in range(len(columns)):
        i, k, mark = columns[column, 0], columns[column, 1], columns[column, 2]
        if mark == MATCHED_OPEN:
            score += scores.pair[_pair_label(a[0], a[1], i), _pair_label(b[0], b[1], k)]
        elif mark == UNMATCHED:
            score += _base_score(scores, a, b, i, k) + scores.pair_gap * (
                _opens(a, i) + _opens(b, k)
            )
        elif mark == CUT:
            score += scores.pair_gap
    return score, _mean_own_score(columns, scores, a, b)


@jit(inline=True)
def _unmatched_arc(
    columns: Columns, scores: Scores, a: Side, b: Side, first: int, last: int
) -> tuple[int, float]:
    """How many bases the pair in two columns keeps, and its score."""
    kept, altered, broken = 0, scores.altering, scores.breaking
    for column in (first, last):
        i, k = columns[column, 0], columns[column, 1]
        if min(i, k) != GAP_COLUMN:
            kept += 1
            altered += scores.altering_base[a[0][i], b[0][k]]
            broken += scores.breaking_base[a[0][i], b[0][k]]
    return kept, (scores.pair_gap, altered, broken)[kept]


@jit(allocates=True)
def list_edits(
    columns: Columns, scores: Scores, a: Side, b: Side
) -> tuple[float, float, Ints, NDArray[np.float64]]:
    """What `rescore` gives, for arcs; then the marks; then for each edit its place in EDITS, its
    1-based positions (two in each RNA, 0 for none) and its score.
    """
    marks, edits = np.empty(len(columns), np.int32), np.empty((len(columns), 6))
    column_of = np.empty((2, max(len(a[0]), len(b[0]))), np.int64)
    for column in range(len(columns)):
        marks[column] = columns[column, 2]
        for row in range(2):
            if columns[column, row] != GAP_COLUMN:
                column_of[row, columns[column, row]] = column
    total, count = 0.0, 0
    for column in range(len(columns)):
        i, k, last = columns[column, 0], columns[column, 1], column
        if marks[column] == MATCHED_OPEN:
            x, y = _pair_label(a[0], a[1], i), _pair_label(b[0], b[1], k)
            edit, score, last = (
                _ARC_MISMATCH if x != y else -1,
                scores.pair[x, y],
                column_of[0, a[1][i]],
            )
        elif marks[column] != UNMATCHED:
            continue
        elif _opens(a, i) or _opens(b, k):
            last = column_of[0, a[1][i]] if _opens(a, i) else column_of[1, b[1][k]]
            kept, score = _unmatched_arc(columns, scores, a, b, column, int(last))
            edit = _ARC_REMOVING + kept
            marks[column] = marks[last] = _ARC_MARKS[kept]
        elif min(i, k) == GAP_COLUMN:
            edit, score = _BASE_DELETION if k == GAP_COLUMN else _BASE_INSERTION, scores.base_gap
        else:
            edit, score = (
                _BASE_MISMATCH if a[0][i] != b[0][k] else -1,
                _base_score(scores, a, b, i, k),
            )
        total += score
        if edit >= 0:
            edits[count, 0], edits[count, 5] = edit, score
            for row in range(2):
                edits[count, 1 + 2 * row] = columns[column, row] + 1
                edits[count, 2 + 2 * row] = (columns[last, row] + 1) * (last != column)
            count += 1
    return total, _mean_own_score(columns, scores, a, b), marks, edits[:count]
