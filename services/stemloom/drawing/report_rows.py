"""The rows of the report's mouse-over: each base's pairing partner and aligned bases."""

from typing import NamedTuple

from stemloom.drawing.kinds import Drawable
from stemloom.drawing.rows import with_structures
from stemloom.drawing.scan_hits import is_from_scan, renumbered
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import parse_pairs

_MOST_ROWS, _MOST_LETTERS = 100, 100_000


class ReportRow(NamedTuple):
    """`sequence` and `structure` may have gaps. The lists have an entry a base, from `start`.

    Positions are 0-based. `partners` holds each base's pairing partner, or -1 if it is unpaired.
    Bases that are aligned or matched share a number in `columns`; -1 means that there is none.
    """

    name: str
    sequence: str
    structure: str
    start: int
    partners: list[int]
    columns: list[int]


def report_rows_of(result: Drawable) -> list[ReportRow]:
    """The RNAs of a result, up to the size limits of a page. Of several hits, those of the best."""
    if is_from_scan(result):
        result = renumbered(result)
    match result:
        case [Alignment() as best, *_]:
            return report_rows_of(best)
        case Rna() if len(result) <= _MOST_LETTERS:
            return [_whole(result, [-1] * len(result))]
        case Matches():
            columns = [[-1] * len(rna) for rna in result.rnas]
            for match in sorted(result.matches, key=lambda match: -match.score):
                for i, k in zip(match.positions_a, match.positions_b, strict=True):
                    if columns[0][i - 1] == columns[1][k - 1] == -1:
                        columns[0][i - 1] = columns[1][k - 1] = i
            return list(map(_whole, result.rnas, columns))
        case Alignment() if result.rows[0].sequence:
            count = min(_MOST_ROWS, _MOST_LETTERS // len(result.rows[0].sequence))
            return list(map(_aligned, with_structures(result).rows[:count]))
    return []


def _aligned(row: Row) -> ReportRow:
    columns = [column for column, letter in enumerate(row.sequence) if letter != GAP]
    return _report_row(row.name, row.sequence, row.structure, row.start - 1, columns)


def _whole(rna: Rna, columns: list[int]) -> ReportRow:
    return _report_row(rna.name, rna.sequence, rna.structure or "", 0, columns)


def _report_row(
    name: str, sequence: str, structure: str, start: int, columns: list[int]
) -> ReportRow:
    partners = [-1] * len(columns)
    for i, j in parse_pairs(structure.replace(GAP, "")):
        partners[i], partners[j] = start + j, start + i
    return ReportRow(name, sequence, structure, start, partners, columns)
