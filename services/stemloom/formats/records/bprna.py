"""bpRNA's structure-type files (`.st`).

Under `#` headers come the sequence, the structure, a line of loop types, a line that marks
pseudoknots, and a list of elements. The last three follow from the structure, and are not kept.
"""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

from stemloom.formats.common.base_rows import name_in, unexpected
from stemloom.formats.common.source import NumberedLine, RnaOrAlignment, Source
from stemloom.rna.molecule import Rna

_LOOP_TYPES = re.compile("[SHBIMXE]+")
_KNOT_MARKS = re.compile("[NK]+")
_ELEMENT = re.compile(r"(?:[SHBIMXE]|PK|NCBP|segment)\d+(?:\.\d+)?\s+\d")
_STEM_OR_END = re.compile(r'[SE]1\s+\d+\.\.\d+\s+"')
_LENGTH = re.compile(r"#\s*Length:\s*([0-9][0-9,]{0,11})")
_PARTS = ("sequence", "structure", "loop types", "pseudoknot marks")


def recognises(source: Source) -> bool:
    """Whether the text starts like a `.st` file; bpRNA's `.dbn` has only the headers in common."""
    lines = [line.strip() for _, line in islice(source.numbered(), 30)]
    return any(map(_STEM_OR_END.match, lines)) or (
        any(map(_LENGTH.match, lines))
        and any(_LOOP_TYPES.fullmatch(a) and _KNOT_MARKS.fullmatch(b) for a, b in pairwise(lines))
    )


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One RNA for each group of headers."""
    lines = [(number, line.strip()) for number, line in source.numbered()]
    titles = next((k for k, (_, line) in enumerate(lines) if line.startswith("#")), 0)
    if any(_ELEMENT.match(line) for _, line in lines[:titles]):
        titles = 0  # a record without headers
    for number, _ in lines[:titles]:
        source.warn(number, "skipped a title line")
    headers: list[NumberedLine] = []
    body: list[NumberedLine] = []
    for number, line in lines[titles:]:
        if line.startswith("#") and body:
            yield _record(source, headers, body)
            headers, body = [], []
        (headers if line.startswith("#") else body).append((number, line))
    yield _record(source, headers, body)


def _record(source: Source, headers: list[NumberedLine], body: list[NumberedLine]) -> Rna:
    if len(body) < len(_PARTS):
        last = max((number for number, _ in headers + body), default=1)
        raise source.error(last, f"the record ends here; expected its {_PARTS[len(body)]} next")
    name = source.record_name(name_in([line for _, line in headers]))
    sequence = source.letters(*body[0])
    with source.at(body[0][0]):
        Rna(name, sequence)  # so that a fault of the sequence gets the sequence's line
    with source.at(body[1][0]):
        rna = Rna(name, sequence, body[1][1])
    _check_length(source, headers, len(rna))
    _check_annotation(source, body[2:], len(rna))
    return rna


def _check_length(source: Source, headers: list[NumberedLine], length: int) -> None:
    for number, line in headers:
        if (found := _LENGTH.match(line)) and int(found[1].replace(",", "")) != length:
            raise source.error(
                number, f"the length is given as {found[1]}, but the sequence has {length:,} bases"
            )


def _check_annotation(source: Source, lines: list[NumberedLine], length: int) -> None:
    kinds = (_LOOP_TYPES, "loop types (S, H, B, I, M, X, E)"), (_KNOT_MARKS, "marks (N, K)")
    for (number, line), (pattern, what) in zip(lines, kinds, strict=False):
        if len(line) != length or not pattern.fullmatch(line):
            raise unexpected(source, number, f"{length:,} {what}")
    for number, line in lines[len(kinds) :]:
        if not _ELEMENT.match(line):
            raise unexpected(source, number, "an element such as 'S1 1..6 ...', or '#Name:'")
