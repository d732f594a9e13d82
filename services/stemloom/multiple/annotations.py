"""The markup of given alignments, carried into the alignment that they became part of."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.annotation import BLANK, SCORE_CUTOFFS, Annotation, without_covariation_marks
from stemloom.rna.arrays import Int64Array
from stemloom.rna.errors import counted
from stemloom.rna.structure import Pair, crossing_pairs, parse_pairs

_ROW_COUNT = "SQ"
# A tree and its name, and a row's weight, hold for one set of rows.
_TREE_TAGS, _WEIGHT = ("NH", "TN"), "WT"
# Readers take one line of each.
_SINGLE_TAGS = ("AC", "DE", "AU", "SE", "SS", "TP", "BM", "SM", "CB", *SCORE_CUTOFFS)
_LEFT_OUT = -1


class GivenAlignment(NamedTuple):
    """An alignment of the input, and the index of its first row among all records."""

    alignment: Alignment
    first_record: int


def with_annotations(
    alignment: Alignment, records: Sequence[int], given: Sequence[GivenAlignment]
) -> Alignment:
    """`records` has the index of each row's record. What no longer holds is warned of."""
    row_of = {record: index for index, record in enumerate(records)}
    parts = [(each.alignment, row_of[each.first_record]) for each in given if each[1] in row_of]
    if not parts:
        return alignment
    rows, warnings = list(alignment.rows), list[str]()
    has_grown = len(rows) > len(parts[0][0].rows)
    consensus = set(parse_pairs(alignment.consensus_structure))
    by_column: dict[str, str] = {}
    for old, first in parts:
        move = _ColumnMove(old.rows, rows[first : first + len(old.rows)], warnings)
        for index, row in enumerate(old.rows, first):
            kept = tuple(x for x in row.annotations if not (has_grown and x.tag == _WEIGHT))
            if kept != row.annotations:
                warnings.append(f"left out {_WEIGHT}: the weights of rows no longer hold")
            lines = tuple(map(move, row.column_annotations))
            rows[index] = replace(rows[index], annotations=kept, column_annotations=lines)
        knot = crossing_pairs(parse_pairs(old.consensus_structure))
        if lost := [pair for pair in knot if move.pair(*pair) not in consensus]:
            warnings.append(
                f"the consensus lacks {counted(len(lost), 'crossing pair')} of a given "
                "alignment's, which most rows cannot form or do not have"
            )
        lines, dropped = without_covariation_marks(old.column_annotations)
        warnings += dropped
        for tag, text in map(move, lines):
            by_column[tag] = _overlaid(tag, by_column.get(tag, text), text, warnings)
    by_column.pop("seq_cons", None)  # The result's own consensus replaces it.
    features = _features([old for old, _ in parts], len(rows), has_grown, warnings)
    return replace(
        alignment,
        rows=tuple(rows),
        name=alignment.name or "+".join(dict.fromkeys(old.name for old, _ in parts if old.name)),
        annotations=tuple(features),
        column_annotations=tuple(map(Annotation._make, by_column.items())),
        warnings=(*alignment.warnings, *dict.fromkeys(warnings)),
    )


class _ColumnMove:
    """Moves a line from the columns of the old rows to those of the same rows with more gaps."""

    def __init__(self, old: Sequence[Row], new: Sequence[Row], warnings: list[str]) -> None:
        self._width, self._warnings = len(new[0].sequence), warnings
        self._target = np.full(len(old[0].sequence), _LEFT_OUT)
        self._target[_filled_columns(old)] = _filled_columns(new)

    def pair(self, i: int, j: int) -> Pair:
        return int(self._target[i]), int(self._target[j])

    def __call__(self, line: Annotation) -> Annotation:
        symbols = [BLANK] * self._width
        for symbol, column in zip(line.text, self._target.tolist(), strict=True):
            if column != _LEFT_OUT:
                symbols[column] = symbol
            elif symbol not in (BLANK, GAP):
                self._warnings.append(f"left out what {line.tag} says of columns of gaps alone")
        return Annotation(line.tag, "".join(symbols))


def _filled_columns(rows: Sequence[Row]) -> Int64Array:
    letters = np.array([np.frombuffer(row.sequence.encode(), np.uint8) for row in rows])
    return np.flatnonzero((letters != ord(GAP)).any(axis=0))


def _overlaid(tag: str, first: str, second: str, warnings: list[str]) -> str:
    columns = list(zip(first, second, strict=True))
    if any(x != y and BLANK not in (x, y) for x, y in columns):
        warnings.append(f"the alignments differ in {tag}; kept the first one's symbols there")
    return "".join([y if x == BLANK else x for x, y in columns])


def _features(
    olds: Sequence[Alignment], rows: int, has_grown: bool, warnings: list[str]
) -> Iterator[Annotation]:
    """The `#=GF` lines of all, but those that contradict each other or the new rows."""
    untrue = set(_TREE_TAGS) if has_grown else set()
    for tag in _SINGLE_TAGS:
        texts = {tuple(x.text for x in old.annotations if x.tag == tag) for old in olds}
        untrue |= {tag} if len(texts - {()}) > 1 else set()
    seen: set[Annotation] = set()
    for old in olds:
        lines = [x._replace(text=str(rows)) if x.tag == _ROW_COUNT else x for x in old.annotations]
        if dropped := sorted(untrue.intersection(line.tag for line in lines)):
            warnings.append(f"left out {', '.join(dropped)}: not true of the new alignment")
        # A reference is a run of lines, which stays whole even if it repeats another's.
        yield from (x for x in lines if x.tag not in untrue and (x not in seen or x.tag[0] == "R"))
        seen.update(lines)
