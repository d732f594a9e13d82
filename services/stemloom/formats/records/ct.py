"""Connectivity tables, as mfold, RNAstructure and the CRW site write them.

A record is a line with the number of bases, perhaps an energy, and the name. Then each base has a
row: position, base, previous position, next position, partner, and its number in some other count.
"""

import re
from collections.abc import Iterator

from stemloom.formats.common import base_rows
from stemloom.formats.common.base_rows import BASE, COUNT, BaseRow, is_header, unexpected
from stemloom.formats.common.source import NumberedLine, RnaOrAlignment, Source
from stemloom.formats.records.pair_table import check_position, partners, table_rna, two_strands
from stemloom.formats.records.titles import format_title, name_and_energy
from stemloom.rna.errors import counted
from stemloom.rna.molecule import Rna

_FIRST_LINE = re.compile(rf"\s*({COUNT})(?:\s+(.*))?")
_ROW = re.compile(rf"\s*({COUNT})\s+({BASE})\s+({COUNT})\s+({COUNT})\s+({COUNT})(?:\s+-?\d.*)?")
_FIXED_COLUMNS = ((0, 5), (5, 7), (7, 15), (15, 20), (20, 25), (25, 30))
_FILLS_A_COLUMN = 10_000
_A_ROW = "a row of position, base, previous, next and partner, such as '1 G 0 2 72 1'"
_A_FIRST_LINE = "a line with the number of bases and the name, such as '73 tRNA'"


def recognises(source: Source) -> bool:
    """Whether the text starts like a CT file."""
    lines = base_rows.first_lines(source)
    return base_rows.enough_rows(sum(bool(_ROW.fullmatch(line)) for line in lines), len(lines))


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One RNA for each structure."""
    lines = list(source.numbered())
    headers: list[str] = []
    index = length = 0
    while index < len(lines):
        number, line = lines[index]
        index += 1
        if first := _first_line(line, lines[index][1] if index < len(lines) else "", length):
            length = int(first[1])
            rows = _rows(source, number, length, lines[index : index + length])
            name, energy = name_and_energy(source, number, first[2] or "")
            yield table_rna(source, name or base_rows.name_in(headers), rows, energy)
            headers, index = [], index + length
        elif is_header(line):
            headers.append(line)
        elif length:
            raise unexpected(
                source, number, f"the record to end after its {counted(length, 'base')}"
            )
        elif _ROW.fullmatch(line):
            raise unexpected(source, number, f"above it {_A_FIRST_LINE}")
        else:
            source.warn(number, "skipped a title line")
    if not length:
        raise source.error(1, f"no record; expected {_A_FIRST_LINE}")


def format_ct(rna: Rna) -> str:
    """One record, in RNAstructure's columns."""
    title = format_title(rna.name, rna.energy)
    lines = [f"{len(rna):5}  {title}".rstrip()]
    for k, (base, partner) in enumerate(zip(rna.sequence, partners(rna), strict=True), 1):
        following = k + 1 if k < len(rna) else 0
        lines.append(f"{k:5} {base} {k - 1:7} {following:4} {partner:4} {k:4}")
    return "\n".join(lines) + "\n"


def _first_line(line: str, below: str, length_before: int) -> re.Match[str] | None:
    """A title may start with a number and a name may look like a row: the line below decides."""
    row_below = _ROW.fullmatch(below)
    if _ROW.fullmatch(line):
        starts = bool(row_below and int(row_below[1]) == 1)
    else:
        starts = bool(length_before or re.match(rf"\s*[01]\s+{BASE}\s", below) or row_below)
    return _FIRST_LINE.fullmatch(line) if starts else None


def _rows(source: Source, first_line: int, length: int, lines: list[NumberedLine]) -> list[BaseRow]:
    if not length:
        raise source.error(first_line, "the record has 0 bases; expected at least 1")
    rows = []
    for position, (number, line) in enumerate(lines, 1):
        found = _ROW.fullmatch(_spaced(line) if length >= _FILLS_A_COLUMN else line)
        if not found:
            raise unexpected(
                source, number, f"base {position} of the {length} on line {first_line}: {_A_ROW}"
            )
        row = BaseRow(number, int(found[1]), found[2], int(found[5]))
        check_position(source, row, position)
        _check_backbone(source, row, int(found[3]), int(found[4]), length)
        rows.append(row)
    if len(rows) < length:
        raise source.error(
            first_line,
            f"the record should have {counted(length, 'base')}, "
            f"but the file ends after {len(rows):,}; is it cut short?",
        )
    return rows


def _spaced(line: str) -> str:
    """Fixed columns run together where a number has five digits."""
    if len(line) != _FIXED_COLUMNS[-1][1] or len(line.split()) >= len(_FIXED_COLUMNS):
        return line
    return " ".join(line[start:end] for start, end in _FIXED_COLUMNS)


def _check_backbone(source: Source, row: BaseRow, before: int, after: int, length: int) -> None:
    if row.position > 1 and before == 0:
        raise two_strands(source, row.line, f"a new strand starts at base {row.position}")
    if row.position == length > 1 and after == 1:
        source.warn(row.line, "read a circular RNA as linear")
    elif row.position < length and after not in (0, row.position + 1):
        raise source.error(
            row.line, f"base {row.position} is followed by {after}; expected {row.position + 1}"
        )
