"""The table that CT and BPSEQ share: each base with its partner, 1-based, and 0 for none."""

from collections.abc import Sequence

from stemloom.formats.common.base_rows import BaseRow, sequence_of
from stemloom.formats.common.source import Source
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import format_pairs

_LINKER = "III"


def table_rna(
    source: Source, name: str, rows: Sequence[BaseRow], energy: float | None = None
) -> Rna:
    """The RNA of a table, which must be one strand, numbered from 1, and agree with itself."""
    for position, row in enumerate(rows, 1):
        check_position(source, row, position)
    _check_no_linker(source, rows)
    for row in rows:
        if row.partner:
            _check_partner(source, row, rows)
    sequence = sequence_of(source, rows)
    pairs = [(row.position - 1, row.partner - 1) for row in rows if row.position < row.partner]
    with source.at(rows[0].line):
        return Rna(source.record_name(name), sequence, format_pairs(len(rows), pairs), energy)


def partners(rna: Rna) -> list[int]:
    """The partner column of an RNA."""
    column = [0] * len(rna)
    for i, j in rna.pairs:
        column[i], column[j] = j + 1, i + 1
    return column


def check_position(source: Source, row: BaseRow, expected: int) -> None:
    """Raise `InputError` unless the row has the expected number."""
    if row.position != expected:
        raise source.error(
            row.line,
            f"the base is numbered {row.position}; expected {expected}, "
            "since bases count from 1 with none left out or repeated",
        )


def two_strands(source: Source, line: int, evidence: str) -> InputError:
    """The error for a table of two molecules; `evidence` says what shows it."""
    return source.error(
        line, f"{evidence}; two strands are not supported, so give each as its own record"
    )


def _check_no_linker(source: Source, rows: Sequence[BaseRow]) -> None:
    start = "".join("." if row.partner else row.base for row in rows).find(_LINKER)
    if start > 0:
        raise two_strands(source, rows[start].line, f"{_LINKER} is RNAstructure's strand linker")


def _check_partner(source: Source, row: BaseRow, rows: Sequence[BaseRow]) -> None:
    claim = f"base {row.position} pairs with {row.partner}"
    if row.partner == row.position:
        raise source.error(row.line, f"{claim}, itself; expected another base, or 0 for none")
    if row.partner > len(rows):
        raise source.error(
            row.line, f"{claim}, but the last base is {len(rows)}; is the record cut short?"
        )
    other = rows[row.partner - 1]
    if other.partner != row.position:
        answer = f"pairs with {other.partner}" if other.partner else "is unpaired"
        raise source.error(
            row.line,
            f"{claim}, but line {other.line} says that {other.position} {answer}; "
            "the two rows of a pair must name each other",
        )
