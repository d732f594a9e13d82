"""From a hit to all that its `Alignment` shows: rows as text, scores, and edit operations."""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import (
    COLUMN_FIELDS,
    CUT,
    FIRST,
    GAP_COLUMN,
    LEFT_OUT,
    MATCHED_CLOSE,
    MATCHED_OPEN,
    SECOND,
    SYMBOL,
    UNMATCHED,
    Columns,
)
from stemloom.alignment.forest.backtrack import TASK_FIELDS, backtrack
from stemloom.alignment.forest.layout import Forest, Subforest, SubforestPair, outermost
from stemloom.alignment.forest.packed import Bases
from stemloom.alignment.forest.rescore import (
    NO_EDIT,
    NO_PAIR,
    AlignedRna,
    ColumnEdits,
    empty_edits,
    find_edits,
    rescore_forest,
)
from stemloom.alignment.forest.trace import ForestComparison
from stemloom.alignment.weights import Scores
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.alphabet import GAP, LETTERS
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int32Matrix, Int64Matrix, UInt8Array

# The lines of a hit: sequence and structure of each row, the consensus structure, and the marks.
LINES = 6
# An operation: its edit, then the 1-based positions in both rows at its 5' end and at its 3' end.
OPERATION_FIELDS = 5

_LETTERS = np.frombuffer(LETTERS.encode(), np.uint8)
_GAP, _NEWLINE = ord(GAP), ord("\n")


class Results(NamedTuple):
    """What the kernels write for many hits."""

    text: UInt8Array  # LINES lines for each hit
    spans: Int64Matrix  # by hit: the start and end of each row
    scores: Float64Matrix  # by hit: the score, and the mean score of each row against itself
    operations: Int32Matrix
    operation_scores: Float64Array
    before: Int64Matrix  # by hit, and one past the last: the text and the operations before it


class Traceback(NamedTuple):
    """Room for one traceback, reused for every hit."""

    tasks: Int64Matrix
    columns: Columns
    edits: ColumnEdits
    column_of: Int64Matrix


def empty_results(hits: int, columns: int, arcs: bool) -> Results:
    """Room for hits that have at most this many columns together."""
    return Results(
        np.empty(LINES * (columns + hits), np.uint8),
        np.empty((hits, 4), np.int64),
        np.empty((hits, 2)),
        np.empty((columns * arcs, OPERATION_FIELDS), np.int32),
        np.empty(columns * arcs),
        np.zeros((hits + 1, 2), np.int64),
    )


def empty_traceback(slots: int, arcs: bool) -> Traceback:
    """Room for two forests that have this many slots together."""
    return Traceback(
        np.empty((2 * slots, TASK_FIELDS), np.int64),
        np.empty((2 * slots, COLUMN_FIELDS), np.int32),
        empty_edits(slots * arcs),
        np.empty((2, slots * arcs), np.int64),
    )


@jit(inline=True)
def _deletions_first(columns: Columns, ordered: Columns) -> None:
    """Copy the columns, with the deletions before the insertions between every two matches."""
    start = count = 0
    for stop in range(1, len(columns) + 1):
        if stop == len(columns) or min(columns[stop, FIRST], columns[stop, SECOND]) != GAP_COLUMN:
            for insertions in (False, True):
                for column in range(start, stop):
                    if (columns[column, FIRST] == GAP_COLUMN) == insertions:
                        for field in range(COLUMN_FIELDS):
                            ordered[count, field] = columns[column, field]
                        count += 1
            start = stop


@jit(inline=True)
def _aligned(bases: Bases, forest: Forest, part: Subforest) -> AlignedRna:
    """A closed subforest may hold its parent's bases, but not their base pair."""
    parent_pair = NO_PAIR
    if part.loop < outermost(forest) and forest.rules.own_bases:
        parent_pair = forest.position[forest.first_slot[part.loop]]
    return AlignedRna(bases.codes, bases.partner, parent_pair)


@jit(inline=True)
def _write_row(
    text: Pointer, columns: Columns, row: int, bases: Bases, parent_pair: int
) -> tuple[int, int]:
    """Write the sequence, and the structure without the pairs that leave the row.

    Returns the row's first and last position, 1-based.
    """
    sequence, structure = text, pointer(text, len(columns) + 1)
    start = end = 0
    for column in range(len(columns)):
        if columns[column, row] != GAP_COLUMN:
            end = columns[column, row] + 1
            start = start or end
    for column in range(len(columns)):
        i = columns[column, row]
        if i == GAP_COLUMN:
            sequence[column] = structure[column] = _GAP
        else:
            j = pointer(bases.partner_with_crossing, i)[0]
            is_shown = (start <= j + 1) & (j < end) & (min(i, j) != parent_pair)
            sequence[column] = _LETTERS[pointer(bases.codes, i)[0]]
            structure[column] = pointer(bases.structure, i)[0] if is_shown else UNMATCHED
    sequence[len(columns)] = structure[len(columns)] = _NEWLINE
    return start, end


@jit(inline=True)
def _write_consensus(text: Pointer, columns: Columns) -> None:
    for column in range(len(columns)):
        symbol = columns[column, SYMBOL]
        text[column] = UNMATCHED if symbol in (LEFT_OUT, CUT) else symbol
    text[len(columns)] = _NEWLINE


@jit(inline=True)
def _write_marks(text: Pointer, symbols: Pointer, stride: int, count: int) -> None:
    for column in range(count):
        symbol = symbols[column * stride]
        text[column] = UNMATCHED if symbol in (MATCHED_OPEN, MATCHED_CLOSE) else symbol
    text[count] = _NEWLINE


@jit(inline=True)
def _write_operations(results: Results, count: int, columns: Columns, edits: ColumnEdits) -> int:
    """Append the edits from 5' to 3' to `count` earlier ones, and return the new count."""
    for first in range(len(columns)):
        if edits.edit[first] != NO_EDIT:
            last, operation = edits.last_column[first], results.operations[count]
            operation[0] = edits.edit[first]
            # Position 0 stands for a gap, and for the 3' base that an edit of one base lacks.
            for row in (FIRST, SECOND):
                operation[1 + row] = columns[first, row] + 1
                operation[3 + row] = (columns[last, row] + 1) * (last != first)
            results.operation_scores[count] = edits.score[first]
            count += 1
    return count


@jit
def write_hit(
    forests: ForestComparison,
    bases_a: Bases,
    bases_b: Bases,
    hit: SubforestPair,
    scores: Scores,
    room: Traceback,
    results: Results,
    number: int,
) -> None:
    """Trace a hit back, and append it to the `number` hits that `results` has."""
    columns = room.columns[backtrack(forests, hit, room.tasks, room.columns) :]
    rules, width = forests.g.rules, len(columns)
    if rules.exclusions:  # The columns fill less than the second half of their room.
        _deletions_first(columns, room.columns)
        columns = room.columns[:width]
    a, b = _aligned(bases_a, forests.f, hit.f), _aligned(bases_b, forests.g, hit.g)
    written, operations = results.before[number, 0], results.before[number, 1]
    text, line, span = pointer(results.text, written), width + 1, results.spans[number]
    span[0], span[1] = _write_row(text, columns, FIRST, bases_a, a.parent_pair)
    span[2], span[3] = _write_row(pointer(text, 2 * line), columns, SECOND, bases_b, b.parent_pair)
    _write_consensus(pointer(text, 4 * line), columns)
    if scores.arcs:
        score, self_score = find_edits(columns, scores, a, b, room.column_of, room.edits)
        operations = _write_operations(results, operations, columns, room.edits)
        marks, stride, marked = pointer(room.edits.mark, 0), 1, width
    else:
        score, self_score = rescore_forest(columns, scores, a, b)
        marks, stride = pointer(columns, SYMBOL), COLUMN_FIELDS
        marked = width if rules.exclusions or rules.prefix_mask else 0
    _write_marks(pointer(text, 5 * line), marks, stride, marked)
    results.scores[number, 0], results.scores[number, 1] = score, self_score
    results.before[number + 1, 0] = written + 5 * line + marked + 1
    results.before[number + 1, 1] = operations
