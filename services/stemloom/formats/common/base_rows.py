"""What CT, BPSEQ and SHAPE files share: a row for each base, under a few header lines."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from stemloom.formats.common.letters import as_iupac, has_modified_bases
from stemloom.formats.common.source import Source
from stemloom.rna.alphabet import GAP, LETTERS, as_rna
from stemloom.rna.errors import InputError

# Patterns. The bound on digits keeps `int` from refusing a number.
COUNT = "[0-9]{1,9}"
BASE = r"[^\s\d]"

_FIRST_LINES = 300
_HEADER = re.compile(r"\s*(?:[#>;]|(?:File ?name|Organism|Accession[ \w]*):|Citation\b)", re.I)
_NAME = re.compile(r"(?:>|#\s*Name:)(.*)", re.I)
_FILE_NAME = re.compile(r"(?:#\s*)?File ?name:(.*?)(?:\.(?:ct|bpseq))?", re.I)
_COMMENT = re.compile(r"#(.*)")


class BaseRow(NamedTuple):
    """A row and its line number. Positions are 1-based, and the partner 0 is none."""

    line: int
    position: int
    base: str
    partner: int = 0
    reactivity: float | None = None


class RecordRows(NamedTuple):
    """The rows of one RNA, and the header lines above them."""

    headers: list[str]
    rows: list[BaseRow]


def is_header(line: str) -> bool:
    """A comment, a name, or one of the bare lines that the CRW site writes."""
    return bool(_HEADER.match(line))


def name_in(headers: Sequence[str], *, or_comment: bool = False) -> str:
    """The name in `>` or `#Name:`, else in `Filename:`, else perhaps the first comment."""
    for pattern in (_NAME, _FILE_NAME, _COMMENT) if or_comment else (_NAME, _FILE_NAME):
        for header in headers:
            if found := pattern.fullmatch(header.strip()):
                return found[1].strip()
    return ""


def first_lines(source: Source) -> list[str]:
    """The first lines that are not headers, for detecting the format."""
    return [line for _, line in islice(source.numbered(), _FIRST_LINES) if not is_header(line)]


def enough_rows(rows: int, lines: int) -> bool:
    """Whether a third of the lines are rows; the rest may be titles and malformed rows."""
    return rows > 0 and 3 * rows >= lines


def unexpected(source: Source, number: int, expected: str) -> InputError:
    """An error that quotes a line."""
    line = source.lines[number - 1].strip()
    shown = line if len(line) <= 60 else f"{line[:57]}..."
    return source.error(number, f"found {shown!r}; expected {expected}")


def record_rows(
    source: Source, row_of: Callable[[int, str], BaseRow | None], expected: str
) -> Iterator[RecordRows]:
    """A new record starts at a name or at position 1. `expected` describes a row for errors."""
    headers: list[str] = []
    record: RecordRows | None = None
    last = 1
    for last, line in source.numbered():
        if is_header(line):
            if _NAME.match(line.strip()) and any(_NAME.match(above) for above in headers):
                raise unexpected(source, last, f"rows under the name before it: {expected}")
            headers.append(line.strip())
        elif row := row_of(last, line):
            if record is None or row.position == 1 or name_in(headers):
                if record:
                    yield record
                record = RecordRows(headers, [])
            record.rows.append(row)
            headers = []
        elif record is None and not re.match(r"\s*1[\s,;]+(?:\S(?:\s|$)|[-\d])", line):
            source.warn(last, "skipped a title line")
        else:
            raise unexpected(source, last, expected)
    if record is None or name_in(headers):
        raise source.error(last, f"the file ends without rows; expected {expected}")
    yield record


def sequence_of(source: Source, rows: Sequence[BaseRow]) -> str:
    """The rows' bases in IUPAC letters; an error names the line of the base at fault."""
    unusual = [row for row in rows if as_rna(row.base) not in LETTERS]
    for row in unusual:
        if not _is_base(row.base):
            raise source.error(
                row.line,
                f"the base is {row.base!r}; expected A, C, G, U, T or another IUPAC letter",
            )
    bases = "".join(row.base for row in rows)
    return source.letters((unusual or rows)[0].line, bases, is_modified=has_modified_bases([bases]))


def _is_base(symbol: str) -> bool:
    try:
        return as_iupac(symbol, lambda: True)[0] != GAP
    except InputError:
        return False
