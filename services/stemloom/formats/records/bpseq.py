"""BPSEQ: a row of position, base and partner for each base."""

import re
from collections.abc import Iterator

from stemloom.formats.common import base_rows
from stemloom.formats.common.base_rows import BASE, COUNT, BaseRow
from stemloom.formats.common.names import single_line
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.records import ct
from stemloom.formats.records.pair_table import partners, table_rna
from stemloom.formats.records.titles import without_remarks
from stemloom.rna.molecule import Rna

_ROW = re.compile(rf"\s*({COUNT})\s+({BASE})\s+({COUNT})")
_SHAPE_ROW = re.compile(rf"\s*{COUNT}\s+{BASE}\s+(?:-?\d*[.,]\d\S*|-999|nan?|n/a)", re.IGNORECASE)
_A_ROW = "a row of position, base and partner (0 for none), such as '1 G 72'"


def recognises(source: Source) -> bool:
    """Whether the text starts like BPSEQ.

    A SHAPE file has the same columns and may hold zeros, so the third column must have at least
    as many partners as decimal numbers.
    """
    lines = base_rows.first_lines(source)
    column = [int(found[3]) for found in map(_ROW.fullmatch, lines) if found]
    reactivities = sum(bool(_SHAPE_ROW.fullmatch(line)) for line in lines)
    return (
        base_rows.enough_rows(len(column), len(lines))
        and len(column) - column.count(0) >= reactivities
        and not ct.recognises(source)
    )


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One RNA for each run of rows from position 1."""
    for headers, rows in base_rows.record_rows(source, _row, _A_ROW):
        name = without_remarks(source, rows[0].line, base_rows.name_in(headers, or_comment=True))
        yield table_rna(source, name, rows)


def format_bpseq(rna: Rna) -> str:
    """One record, with its name in a comment."""
    rows = enumerate(zip(rna.sequence, partners(rna), strict=True), 1)
    header = f"#Name: {single_line(rna.name)}".rstrip()
    return f"{header}\n" + "".join(f"{k} {base} {partner}\n" for k, (base, partner) in rows)


def _row(number: int, line: str) -> BaseRow | None:
    found = _ROW.fullmatch(line)
    return BaseRow(number, int(found[1]), found[2], int(found[3])) if found else None
