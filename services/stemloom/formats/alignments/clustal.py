"""Clustal, with LocARNA's annotations of the columns."""

import re
from collections.abc import Iterator
from itertools import cycle

from stemloom.formats.alignments import interleaved
from stemloom.formats.alignments.column_annotations import add_line, annotated_alignment
from stemloom.formats.alignments.interleaved import InterleavedReader, NumberedText, header_line
from stemloom.formats.common.names import unique_identifiers
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import warn

_PROGRAMS = ("CLUSTAL", "CLUSTALW", "MUSCLE", "PROBCONS", "MSAPROBS", "Kalign", "Biopython")
_HEADER = re.compile(rf"CLUSTALW?(?!\S)|(?:{'|'.join(_PROGRAMS)}) .*multiple sequence alignment")
_CONSERVATION = re.compile(r"[\s*:.]*")
_UNLABELLED_STRUCTURE = re.compile(r"\s+[-.,_~|()\[\]{}<>]+")
_END_MARK = "//"
_COLUMNS = 60


def recognises(source: Source) -> bool:
    """Whether the header of Clustal, or of a program that imitates it, is near the top."""
    return header_line(source, _HEADER) is not None


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """An alignment for each header."""
    start = header_line(source, _HEADER)
    if start is None:
        raise source.error(1, "expected a header that starts with 'CLUSTAL'")
    for lines in interleaved.split_at_headers(
        source, start, lambda line: _HEADER.match(line.lstrip())
    ):
        yield _parse_alignment(source, lines)


def _parse_alignment(source: Source, lines: list[tuple[int, str]]) -> Alignment:
    (start, header), *body = lines
    blocks, unlabelled = InterleavedReader(source), []
    for number, line in body:
        # LocARNA writes no conservation lines, so its dots are unpaired bases.
        is_structure = _UNLABELLED_STRUCTURE.fullmatch(line) and (
            "LocARNA" in header or line.strip(" .")
        )
        if is_structure:
            unlabelled.append(NumberedText(number, line.strip()))
        if is_structure or _CONSERVATION.fullmatch(line) or line.strip() == _END_MARK:
            blocks.add_break()
        else:
            add_line(blocks, number, line.lstrip())
    if unlabelled:
        _add_unlabelled_structures(blocks, start, unlabelled)
    return annotated_alignment(blocks, start)


def _add_unlabelled_structures(
    blocks: InterleavedReader, start: int, unlabelled: list[NumberedText]
) -> None:
    """`locarna --write-structure` puts one structure above a pair of rows, and one below."""
    rows = blocks.rows(start)
    if len(rows) == 2 and unlabelled[0].number < rows[0].number and len(unlabelled) % 2 == 0:
        for (number, text), index in zip(unlabelled, cycle(range(2))):
            blocks.add_structure_at(number, index, text)
        return
    for number, _ in unlabelled:
        blocks.source.warn(number, "ignored a structure without a label; to keep it, label it #FS")


def format_clustal(alignment: Alignment) -> str:
    """The rows alone, since most readers would take an annotation for one more row."""
    identifiers = unique_identifiers(
        [_unlike_a_header(row.name) for row in alignment.rows], "Clustal"
    )
    tracks = [
        (identifier, row.sequence)
        for identifier, row in zip(identifiers, alignment.rows, strict=True)
    ]
    return (
        f"CLUSTAL W multiple sequence alignment\n\n{interleaved.format_blocks(tracks, _COLUMNS)}\n"
    )


def _unlike_a_header(name: str) -> str:
    if name not in _PROGRAMS:
        return name
    warn(f"the name {name!r} is written as '_{name}', since it would read as a Clustal header")
    return f"_{name}"
