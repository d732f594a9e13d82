"""Base pairs, position numbers and titles from the rows of an alignment."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemloom.drawing.canvas import Canvas, label
from stemloom.drawing.layout import Points
from stemloom.rna.alignment import Alignment, Row, majority_structure, projected
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import counted
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import UNPAIRED, Pair, parse_pairs


def column_pairs(row: Row) -> tuple[Pair, ...]:
    return parse_pairs(row.structure.replace(GAP, UNPAIRED))


def with_structures(alignment: Alignment) -> Alignment:
    """Fill in row structures from the consensus, or a missing consensus by majority of rows."""
    rows, consensus = alignment.rows, alignment.consensus_structure
    if consensus:
        pairs = parse_pairs(consensus)
        filled = (
            replace(row, structure=row.structure or projected(consensus, row.sequence, pairs))
            for row in rows
        )
        return replace(alignment, rows=tuple(filled))
    if not any(row.structure for row in rows):
        return alignment
    return replace(alignment, consensus_structure=majority_structure(rows))


def holds(rna: Rna, row: Row) -> bool:
    """Whether a row is a stretch of this record. Names alone may repeat."""
    stretch = slice(max(row.start - 1, 0), row.end)
    return rna.name == row.name and rna.sequence[stretch] == row.sequence.replace(GAP, "")


def numbers_of(row: Row) -> list[int]:
    """By column: the 1-based position, or 0 for a gap."""
    has_base = np.array([letter != GAP for letter in row.sequence], bool)
    return list(((has_base.cumsum() + row.start - 1) * has_base).tolist())


def mark_rows(canvas: Canvas, alignment: Alignment, places: Sequence[Points]) -> None:
    """Record where each base is drawn. `places[r]` has the point of each column of row r."""
    for index, (row, at) in enumerate(zip(alignment.rows, places, strict=False)):
        numbers = np.array(numbers_of(row), int)
        canvas.mark(index, numbers[numbers > 0] - 1, at[numbers > 0])


def name_of(row: Row, alignment: Alignment) -> str:
    """A row's name and, in a region that was cut out, its positions."""
    is_region = not alignment.method and any(each.start > 1 for each in alignment.rows)
    return label(row.name) + f"/{row.start}-{row.end}" * (is_region and row.start > 0)


def title_of(alignment: Alignment) -> str:
    rows = alignment.rows
    if len(rows) == 2:
        title = " and ".join(name_of(row, alignment) for row in rows)
    else:
        title = f"{label(alignment.name)}, " * bool(alignment.name) + counted(len(rows), "row")
    if not alignment.method:
        return title
    how = label(f"{alignment.method}, {alignment.mode}")
    e_value = "" if alignment.e_value is None else f", E = {alignment.e_value:.3g}"
    return f"{title}: {how}, score {alignment.score:.6g}{e_value}"
