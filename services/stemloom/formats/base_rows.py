"""What CT, BPSEQ and SHAPE files share: a row for each base, under a few header lines."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Generic, NamedTuple, Protocol, TypeVar

from stemloom.formats.letters import as_iupac
from stemloom.formats.source import Source
from stemloom.rna.alphabet import GAP, LETTERS, as_rna
from stemloom.rna.errors import InputError

# Patterns. The bound on digits keeps `int` from refusing a number.
COUNT = "[0-9]{1,9}"
BASE = r"[^\s\d]"

_SAMPLE = 300
_HEADER = re.compile(r"\s*(?:[#>;]|(?:File ?name|Organism|Accession[ \w]*):|Citation\b)", re.I)
_NAME = re.compile(r"(?:>|#\s*Name:)(.*)", re.I)
_FILE_NAME = re.compile(r"(?:#\s*)?File ?name:(.*?)(?:\.(?:ct|bpseq))?", re.I)
_COMMENT = re.compile(r"#(.*)")


class BaseRow(Protocol):
    @property
    def line(self) -> int: ...
    @property
    def position(self) -> int: ...
    @property
    def base(self) -> str: ...


Row = TypeVar("Row", bound=BaseRow)


class Block(NamedTuple, Generic[Row]):
    """The rows of one RNA, and the header lines above them."""

    headers: list[str]
    rows: list[Row]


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


def sample(source: Source) -> list[str]:
    """The first lines that are not headers, for telling the format."""
    return [line for _, line in islice(source.numbered(), _SAMPLE) if not is_header(line)]


def enough(rows: int, lines: int) -> bool:
    """Whether so many rows in a sample mark a format; the rest may be titles and faults."""
    return rows > 0 and 3 * rows >= lines


def unexpected(source: Source, number: int, expected: str) -> InputError:
    """An error that quotes a line."""
    line = source.lines[number - 1].strip()
    shown = line if len(line) <= 60 else f"{line[:57]}..."
    return source.error(number, f"found {shown!r}; expected {expected}")


def blocks(
    source: Source, row_of: Callable[[int, str], Row | None], expected: str
) -> Iterator[Block[Row]]:
    """Rows split where a name or position 1 comes. `expected` describes a row."""
    headers: list[str] = []
    block: Block[Row] | None = None
    last = 1
    for last, line in source.numbered():
        if is_header(line):
            if _NAME.match(line.strip()) and any(_NAME.match(above) for above in headers):
                raise unexpected(source, last, f"rows under the name before it: {expected}")
            headers.append(line.strip())
        elif row := row_of(last, line):
            if block is None or row.position == 1 or name_in(headers):
                if block:
                    yield block
                block = Block(headers, [])
            block.rows.append(row)
            headers = []
        elif block is None and not re.match(r"\s*1[\s,;]+(?:\S(?:\s|$)|[-\d])", line):
            source.warn(last, "skipped a title line")
        else:
            raise unexpected(source, last, expected)
    if block is None or name_in(headers):
        raise source.error(last, f"the file ends without rows; expected {expected}")
    yield block


def sequence_of(source: Source, rows: Sequence[BaseRow]) -> str:
    """The rows' bases in IUPAC letters; an error names the line of the base at fault."""
    unusual = [row for row in rows if as_rna(row.base) not in LETTERS]
    for row in unusual:
        if not _is_base(row.base):
            raise source.error(
                row.line,
                f"the base is {row.base!r}; expected A, C, G, U, T or another IUPAC letter",
            )
    return source.letters((unusual or rows)[0].line, "".join(row.base for row in rows))


def _is_base(symbol: str) -> bool:
    try:
        return as_iupac(symbol)[0] != GAP
    except InputError:
        return False
