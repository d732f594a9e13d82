"""What pictures read off the rows of an alignment."""

from collections.abc import Sequence

import numpy as np

from stemloom.drawing.canvas import Canvas, label
from stemloom.drawing.layout import Points
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import counted
from stemloom.rna.structure import UNPAIRED, Pair, parse_pairs


def column_pairs(row: Row) -> tuple[Pair, ...]:
    return parse_pairs(row.structure.replace(GAP, UNPAIRED))


def numbers_of(row: Row) -> list[int]:
    """By column: the 1-based position, or 0 for a gap."""
    has_base = np.array([letter != GAP for letter in row.sequence], bool)
    return list(((has_base.cumsum() + row.start - 1) * has_base).tolist())


def mark_rows(canvas: Canvas, alignment: Alignment, places: Sequence[Points]) -> None:
    """`places` has, for some first rows, where each column lies."""
    for index, (row, at) in enumerate(zip(alignment.rows, places, strict=False)):
        numbers = np.array(numbers_of(row), int)
        canvas.mark(index, numbers[numbers > 0] - 1, at[numbers > 0])


def title_of(alignment: Alignment) -> str:
    rows = alignment.rows
    if len(rows) == 2:
        title = f"{label(rows[0].name)} and {label(rows[1].name)}"
    else:
        title = f"{label(alignment.name)}, " * bool(alignment.name) + counted(len(rows), "row")
    if not alignment.method:
        return title
    how = label(f"{alignment.method}, {alignment.mode}")
    return f"{title}: {how}, score {alignment.score:.6g}"
