"""MAF, the blocks of a genome alignment, as UCSC, LAST and Cactus write them."""

from collections.abc import Iterator

from stemloom.formats.alignments import interleaved
from stemloom.formats.common.source import NumberedLine, RnaOrAlignment, Source, split_fields
from stemloom.rna.alignment import Alignment, Row, whole_row

_FIELDS = ("s", "a name", "start", "size", "strand", "the source's size", "the sequence")
# Notes on a row, a species without bases, qualities, and LAST's probabilities.
_OTHER_LINES = ("i", "e", "q", "p", "c", "track")


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """An alignment for each block. A row is named `source/start-end`, falling on the - strand."""
    for lines in interleaved.split_at_headers(source, 1, lambda line: line.split()[:1] == ["a"]):
        if rows := list(_rows(source, lines)):
            alignment = Alignment(tuple(rows))
            with source.at(lines[0][0]):
                alignment.check()
            yield alignment


def _rows(source: Source, lines: list[NumberedLine]) -> Iterator[Row]:
    for number, line in lines:
        kind = "".join(line.split()[:1])
        if kind == "s":
            yield _row(source, number, line)
        elif kind not in ("", "a", *_OTHER_LINES) and not kind.startswith("#"):
            raise source.error(number, f"found {line[:40]!r}; expected a MAF line, 'a' or 's'")


def _row(source: Source, number: int, line: str) -> Row:
    _, name, start, size, strand, total, text = split_fields(source, number, line, *_FIELDS)
    counts = start, size, total
    if strand not in ("+", "-") or not all(x.isdecimal() and len(x) < 19 for x in counts):
        raise source.error(number, "expected whole numbers for start and sizes, and strand + or -")
    # MAF counts from 0, and on the - strand from the other end.
    first, last = int(start) + 1, int(start) + int(size)
    if strand == "-":
        first, last = int(total) + 1 - first, int(total) + 1 - last
    row = whole_row(f"{name}/{first}-{last}", source.letters(number, text))
    if row.end != int(size):
        raise source.error(number, f"the row has {row.end:,} bases, but its size is {size}")
    return row
