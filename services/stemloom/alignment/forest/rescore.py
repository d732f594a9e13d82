"""The exact score of an alignment's columns, edit by edit; the tables hold rounded weights."""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import (
    CUT,
    FIRST,
    GAP_COLUMN,
    LEFT_OUT,
    MATCHED_OPEN,
    SECOND,
    SYMBOL,
    UNMATCHED,
    Columns,
    marks_of,
)
from stemloom.alignment.forest.layout import LETTER_COUNT
from stemloom.alignment.weights import Scores
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int32Array, Int64Matrix, UInt8Array

NO_PAIR = -1

EDIT_NAMES = (
    "base-mismatch",
    "base-deletion",
    "base-insertion",
    "arc-mismatch",
    "arc-removing",
    "arc-altering",
    "arc-breaking",
)
_BASE_MISMATCH, _BASE_DELETION, _BASE_INSERTION, _ARC_MISMATCH, _ARC_REMOVING = range(5)
NO_EDIT = -1
# By the number of an arc's bases that are aligned with a base.
_ARC_MARKS = tuple(b"rab")


class AlignedRna(NamedTuple):
    """The RNA behind one row of an alignment."""

    codes: UInt8Array
    partner: Int32Array
    # The 5' base of the P-node above the aligned subforest, which is not part of it; or NO_PAIR.
    parent_pair: int


class ColumnEdits(NamedTuple):
    """By column: its mark, and the edit that starts there."""

    mark: Int32Array
    edit: Int32Array  # an index into EDIT_NAMES, or NO_EDIT
    last_column: Int32Array  # of an arc's 3' base; for a base, its own column
    score: Float64Array


@jit(inline=True)
def _pair_label(rna: AlignedRna, i: int) -> int:
    return int(rna.codes[i] * LETTER_COUNT + rna.codes[rna.partner[i]])


@jit(inline=True)
def _opens(rna: AlignedRna, i: int) -> bool:
    return bool(i != GAP_COLUMN and i != rna.parent_pair and rna.partner[i] > i)


@jit(inline=True)
def _self_score_at(scores: Scores, rna: AlignedRna, i: int) -> float:
    """Position i's share of an RNA's score against itself."""
    if i == GAP_COLUMN:
        return 0.0
    j, as_base = rna.partner[i], scores.base[rna.codes[i], rna.codes[i]]
    if j == i or min(i, j) == rna.parent_pair:
        return float(as_base)
    label = _pair_label(rna, min(i, j))
    as_pair = scores.pair[label, label]
    as_bases = as_base + scores.base[rna.codes[j], rna.codes[j]] + 2 * scores.pair_gap
    return float((as_pair if scores.arcs else max(as_pair, as_bases)) / 2)


@jit
def self_score(scores: Scores, rna: AlignedRna) -> float:
    """The score of a whole RNA against itself."""
    score = 0.0
    for i in range(len(rna.codes)):
        score += _self_score_at(scores, rna, i)
    return score


@jit(inline=True)
def _mean_self_score(columns: Columns, scores: Scores, a: AlignedRna, b: AlignedRna) -> float:
    total = 0.0
    for column in range(len(columns)):
        i, k, symbol = columns[column, FIRST], columns[column, SECOND], columns[column, SYMBOL]
        if symbol != LEFT_OUT and symbol != CUT:
            total += _self_score_at(scores, a, i) + _self_score_at(scores, b, k)
    return total / 2


@jit(inline=True)
def _base_score(scores: Scores, a: AlignedRna, b: AlignedRna, i: int, k: int) -> float:
    if min(i, k) == GAP_COLUMN:
        return scores.base_gap
    return float(scores.base[a.codes[i], b.codes[k]])


@jit
def rescore_forest(
    columns: Columns, scores: Scores, a: AlignedRna, b: AlignedRna
) -> tuple[float, float]:
    """A forest alignment's score, and the mean score of each row against itself."""
    score = 0.0
    for column in range(len(columns)):
        i, k, symbol = columns[column, FIRST], columns[column, SECOND], columns[column, SYMBOL]
        if symbol == MATCHED_OPEN:
            score += scores.pair[_pair_label(a, i), _pair_label(b, k)]
        elif symbol == UNMATCHED:
            pair_indels = _opens(a, i) + _opens(b, k)
            score += _base_score(scores, a, b, i, k) + scores.pair_gap * pair_indels
        elif symbol == CUT:
            score += scores.pair_gap
    return score, _mean_self_score(columns, scores, a, b)


@jit(inline=True)
def _unmatched_arc(
    columns: Columns, scores: Scores, a: AlignedRna, b: AlignedRna, first: int, last: int
) -> tuple[int, float]:
    """How many bases of the arc in two columns are aligned with a base, and its score."""
    kept, altered, broken = 0, scores.altering, scores.breaking
    for column in (first, last):
        i, k = columns[column, FIRST], columns[column, SECOND]
        if min(i, k) != GAP_COLUMN:
            kept += 1
            altered += scores.altering_base[a.codes[i], b.codes[k]]
            broken += scores.breaking_base[a.codes[i], b.codes[k]]
    return kept, (scores.pair_gap, altered, broken)[kept]


@jit
def find_edits(
    columns: Columns,
    scores: Scores,
    a: AlignedRna,
    b: AlignedRna,
    column_of: Int64Matrix,
    edits: ColumnEdits,
) -> tuple[float, float]:
    """Fill `edits`, and `column_of` by row and position. Returns what `rescore_forest` does."""
    for column in range(len(columns)):
        edits.mark[column], edits.edit[column] = columns[column, SYMBOL], NO_EDIT
        for row in (FIRST, SECOND):
            if columns[column, row] != GAP_COLUMN:
                column_of[row, columns[column, row]] = column
    total = 0.0
    for column in range(len(columns)):
        i, k, last = columns[column, FIRST], columns[column, SECOND], column
        if edits.mark[column] == MATCHED_OPEN:
            x, y, last = _pair_label(a, i), _pair_label(b, k), column_of[FIRST, a.partner[i]]
            edit, score = _ARC_MISMATCH if x != y else NO_EDIT, scores.pair[x, y]
        elif edits.mark[column] != UNMATCHED:
            continue
        elif _opens(a, i) or _opens(b, k):
            in_a = _opens(a, i)
            last = column_of[FIRST, a.partner[i]] if in_a else column_of[SECOND, b.partner[k]]
            kept, score = _unmatched_arc(columns, scores, a, b, column, int(last))
            edit = _ARC_REMOVING + kept
            edits.mark[column] = edits.mark[last] = _ARC_MARKS[kept]
        elif min(i, k) == GAP_COLUMN:
            edit, score = _BASE_DELETION if k == GAP_COLUMN else _BASE_INSERTION, scores.base_gap
        else:
            edit = _BASE_MISMATCH if a.codes[i] != b.codes[k] else NO_EDIT
            score = _base_score(scores, a, b, i, k)
        total += score
        edits.edit[column], edits.last_column[column], edits.score[column] = edit, last, score
    return total, _mean_self_score(columns, scores, a, b)


def empty_edits(columns: int) -> ColumnEdits:
    """Room for the edits of this many columns."""
    mark, edit, last_column = np.empty((3, columns), np.int32)
    return ColumnEdits(mark, edit, last_column, np.empty(columns))


class ArcEditScript:
    """Given columns under the scores of `arcs`: their `score`, `self_score` and `marks`."""

    def __init__(self, columns: Columns, scores: Scores, a: AlignedRna, b: AlignedRna) -> None:
        edits = empty_edits(len(columns))
        column_of = np.empty((2, max(len(a.codes), len(b.codes))), np.int64)
        self.score, self.self_score = find_edits(columns, scores, a, b, column_of, edits)
        self.marks = marks_of(edits.mark)
