"""What the report's pointer needs to know of each base: its partner and its counterparts."""

from typing import NamedTuple

from stemloom.drawing.kinds import Drawable
from stemloom.drawing.rows import with_structures
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import parse_pairs

_MOST_ROWS, _MOST_LETTERS = 100, 100_000


class Strand(NamedTuple):
    """`sequence` and `structure` may have gaps; the two lists go by base, from `start` (0-based).

    `partners` are positions, or -1. Counterparts share a number in `columns`; -1 is no number.
    """

    name: str
    sequence: str
    structure: str
    start: int
    partners: list[int]
    columns: list[int]


def strands_of(result: Drawable) -> list[Strand]:
    """The RNAs of a result, as many as a page can bear. Of several hits, those of the best."""
    match result:
        case [best, *_]:
            return strands_of(best)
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
            return [
                _strand(
                    row.name,
                    row.sequence,
                    row.structure,
                    row.start - 1,
                    [column for column, letter in enumerate(row.sequence) if letter != GAP],
                )
                for row in with_structures(result).rows[:count]
            ]
    return []


def _whole(rna: Rna, columns: list[int]) -> Strand:
    return _strand(rna.name, rna.sequence, rna.structure or "", 0, columns)


def _strand(name: str, sequence: str, structure: str, start: int, columns: list[int]) -> Strand:
    partners = [-1] * len(columns)
    for i, j in parse_pairs(structure.replace(GAP, "")):
        partners[i], partners[j] = start + j, start + i
    return Strand(name, sequence, structure, start, partners, columns)
