"""PHYLIP alignments: interleaved or sequential, with names of ten characters or of one word."""

import re
from collections.abc import Callable, Iterator
from itertools import product

from stemloom.formats.alignments import interleaved
from stemloom.formats.alignments.interleaved import InterleavedReader
from stemloom.formats.common.source import NumberedLine, RnaOrAlignment, Source
from stemloom.rna.alignment import Alignment, whole_row

_HEADER = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})(?:\s+[A-Za-z])*")
_NAME_WIDTH = 10

_Split = Callable[[str], tuple[str, str]]
# A row's name, and its pieces with the numbers of their lines.
_Row = tuple[str, list[NumberedLine]]


def recognises(source: Source) -> bool:
    """Whether two counts are followed by a name and bases, and not by a table's numbers."""
    lines = source.numbered()
    header, row = (next(lines, (0, ""))[1] for _ in range(2))
    return bool(_HEADER.fullmatch(header) and re.search(r"\S.*[-?A-Za-z]{2}$|\D{11}", row))


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """An alignment for each header. Its layout is the first that fits the header's counts."""
    start = next(source.numbered())[0]
    for (number, header), *rest in interleaved.split_at_headers(source, start, _HEADER.fullmatch):
        count, width = map(int, header.split()[:2])
        lines = [line for line in rest if line[1]]
        readings = (
            layout(lines, count, width, split)
            for split, layout in product((_at_space, _at_tenth), (_interleaved, _sequential))
        )
        rows = next((rows for rows in readings if _fits(rows, count, width)), None)
        if not rows:
            raise source.error(
                number,
                f"expected {count:,} rows of {width:,} columns, as PHYLIP's header says",
            )
        blocks = InterleavedReader(source)
        for index, (_, pieces) in enumerate(rows):
            for at, text in pieces:
                blocks.add_break()
                blocks.add_row(at, str(index), text.replace("?", "N"))
        names = (name for name, _ in rows)
        yield Alignment(tuple(map(whole_row, names, (row.sequence for row in blocks.rows(number)))))


def _at_space(line: str) -> tuple[str, str]:
    name, *rest = line.split()
    return name, "".join(rest)


def _at_tenth(line: str) -> tuple[str, str]:
    return line[:_NAME_WIDTH].strip(), "".join(line[_NAME_WIDTH:].split())


def _interleaved(lines: list[NumberedLine], count: int, _: int, split: _Split) -> list[_Row]:
    rows = [(split(line)[0], [(number, split(line)[1])]) for number, line in lines[:count]]
    for index, (number, line) in enumerate(lines[count:] if rows else ()):
        rows[index % count][1].append((number, "".join(line.split())))
    return rows


def _sequential(lines: list[NumberedLine], _: int, width: int, split: _Split) -> list[_Row]:
    rows: list[_Row] = []
    missing = 0
    for number, line in lines:
        if missing > 0:
            text = "".join(line.split())
        else:
            (name, text), missing = split(line), width
            rows.append((name, []))
        rows[-1][1].append((number, text))
        missing -= len(text)
    return rows


def _fits(rows: list[_Row], count: int, width: int) -> bool:
    widths = {sum(len(text) for _, text in pieces) for _, pieces in rows}
    return len(rows) == count and widths == {width} and width > 0
