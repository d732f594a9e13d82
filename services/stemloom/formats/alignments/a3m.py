"""A3M: aligned FASTA in which lower case is an insertion, with no gaps in the other rows."""

import re
from collections.abc import Iterator

from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.records.dot_bracket_blocks import FastaBlock, blocks
from stemloom.rna.alignment import Alignment, whole_row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import LimitError
from stemloom.rna.limits import MAX_LENGTH

_ROW = re.compile("[-A-Za-z]+")
_COLUMN = re.compile("([-A-Z])")


def recognises(source: Source) -> bool:
    """Whether rows of several lengths are equally long without their lower case.

    A soft-masked FASTA file could be so by chance, but would hardly have a gap, or begin with a
    row that is all upper case.
    """
    lengths, columns, has_gap, first = set(), set(), False, ""
    for block in blocks(Source(source.name, source.lines)):
        text = _text(block)
        columns.add(len(_COLUMN.findall(text)))
        if len(columns) > 1 or not _ROW.fullmatch(text):
            return False
        lengths.add(len(text))
        has_gap, first = has_gap or GAP in text, first or text
    return len(lengths) > 1 and columns != {0} and (has_gap or first.isupper())


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One alignment. Insertions are not aligned to each other: each starts at the left."""
    records = list(blocks(source))
    # Insertions and single columns alternate.
    pieces = [_COLUMN.split(_text(block)) for block in records]
    widths = [max(map(len, same_place)) for same_place in zip(*pieces, strict=True)]
    if sum(widths) > MAX_LENGTH:
        raise LimitError(f"{source.name}: {sum(widths):,} columns, but the limit is {MAX_LENGTH:,}")
    rows = []
    for block, own in zip(records, pieces, strict=True):
        text = "".join([piece.ljust(width, GAP) for piece, width in zip(own, widths, strict=True)])
        name = source.record_name(block.name or "")
        rows.append(whole_row(name, source.letters(block.number, text)))
    yield Alignment(tuple(rows))


def _text(block: FastaBlock) -> str:
    return "".join([line for _, line in block.lines])
