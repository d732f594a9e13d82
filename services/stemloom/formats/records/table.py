"""Records as rows of a CSV or TSV table, under a header that names the columns."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from stemloom.formats.common.names import name_in_cell, table_cell
from stemloom.formats.common.notation import is_missing_value, without_notation
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.common.table_header import (
    MAX_HEADER_LENGTH,
    MAX_LINES_ABOVE,
    TableHeader,
    cells_of,
)
from stemloom.formats.common.tsv import tsv_line, with_header
from stemloom.formats.records.raw_records import (
    RawRecord,
    records_or_alignment,
    warn_of_missing_sequence,
)
from stemloom.rna.limits import MAX_LINE_BYTES
from stemloom.rna.molecule import Rna

RNA_HEADER = "name\tsequence\tstructure\tenergy\n"

# Headings without case, spaces, punctuation or units. Of two in one table, the earlier is used.
_SPELLINGS = {
    "name": "name rnaname sequencename seqname id rnaid sequenceid seqid identifier accession "
    "header title label gene",
    "sequence": "sequence rnasequence seq rnaseq sequences nucleotidesequence primarysequence "
    "dnasequence nucleotides bases",
    "structure": "structure secondarystructure rnastructure dotbracket dotbracketstructure "
    "dotbracketnotation dbn struct ss structures secstruct mfestructure 2dstructure fold",
    "energy": "energy freeenergy mfe minimumfreeenergy mfeenergy deltag dg δg",
}
# A longer heading, such as `Precursor sequence` or `miRNA ID`, is known by its last word.
_LAST_WORDS = {
    "name": "name id accession",
    "sequence": "sequence seq",
    "structure": "structure bracket",
    "energy": "energy mfe",
}
_NOT_OF_A_HEADING = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]")
_SEPARATORS = "\t,;"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\w])"?', re.IGNORECASE)
_ENERGY = re.compile(r"[-+]?(?:\d{1,9}(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,2})?")
_NO_VALUE = ("", "-", "--")
_LONE_CELL = {"sequence": re.compile(r'"?[-A-Za-z]+"?'), "structure": re.compile(r"\S*[.(]\S*")}


def recognises(source: Source) -> bool:
    """Whether a header near the top names a sequence or a structure column."""
    return _header(source) is not None


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """A record for each row that is not empty; or one alignment, if they are its rows."""
    header = _header(source)
    if header is None:
        raise source.error(1, "expected a header with a 'sequence' or a 'structure' column")
    _warn_of_the_rest(source, header)
    rows = [_raw_record(source, header, *row) for row in _rows(source, header)]
    if not rows:
        raise source.error(header.number, "the table has a header but no rows")
    records = [row for row in rows if row.sequence or row.structure]
    if not records:
        raise source.error(rows[0].number, "the sequence is empty or missing, in every row")
    for row in rows:
        if not (row.sequence or row.structure):
            warn_of_missing_sequence(source, row.number, row.name)
    return records_or_alignment(source, records)


def format_table(rnas: Iterable[Rna]) -> Iterator[str]:
    """A header, and a line for each record."""
    return with_header(RNA_HEADER, map(format_rna_row, rnas))


def format_rna_row(rna: Rna) -> str:
    """One line under `RNA_HEADER`."""
    energy = format_number(rna.energy)
    return tsv_line(table_cell(rna.name), rna.sequence, rna.structure or "", energy)


def _header(source: Source) -> TableHeader | None:
    top = list(islice(source.numbered(), MAX_LINES_ABOVE))
    declared = _DECLARED_SEPARATOR.match(top[0][1]) if top else None
    for index, (number, line) in enumerate(top):
        if line.startswith((">", "%", "#=", "# STOCKHOLM")) or len(line) > MAX_HEADER_LENGTH:
            break
        for separator in declared[1] if declared else _SEPARATORS:
            headings = cells_of(line, separator)
            below = [text for _, text in top[index + 1 :]]
            columns = _columns(headings, [cells_of(text, separator) for text in below])
            header = TableHeader(number, separator, headings, columns)
            if _fits(header, below):
                return header
    return None


def _columns(headings: list[str], rows: list[list[str]]) -> dict[str, int]:
    """The column of each part of a record. `rows` are the first few."""
    words = [_NOT_OF_A_HEADING.sub("", heading.lower()) for heading in headings]
    last_words = [_last_word(heading) for heading in headings]
    columns: dict[str, int] = {}
    for role, spellings in _SPELLINGS.items():
        found = [
            at for spelt in spellings.split() for at, word in enumerate(words) if word == spelt
        ]
        if not found and len(headings) > 1:
            found = [at for at, word in enumerate(last_words) if word in _LAST_WORDS[role].split()]
            if role == "sequence":  # of a mature and a precursor sequence, the one that folds
                found.sort(key=lambda at: -sum(map(len, _column(rows, at))))
        if role in _LONE_CELL:
            found = [at for at in found if not _are_numbers(_column(rows, at))]
        if found:
            columns[role] = found[0]
    return columns


def _last_word(heading: str) -> str:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)
    return "".join(_NOT_OF_A_HEADING.sub(" ", spaced).lower().split()[-1:])


def _column(rows: list[list[str]], at: int) -> list[str]:
    cells = (row[at].strip() for row in rows if len(row) > at)
    return [cell for cell in cells if not _is_missing(cell)]


def _are_numbers(cells: list[str]) -> bool:
    return bool(cells) and all(_ENERGY.fullmatch(x.lower().replace(",", ".")) for x in cells)


def _is_missing(cell: str) -> bool:
    return cell in _NO_VALUE or is_missing_value(cell)


def _fits(header: TableHeader, below: list[str]) -> bool:
    """Whether this is a header: not prose with the word 'sequence', nor a SHAPE table's."""
    role = next((role for role in _LONE_CELL if role in header.columns), None)
    if role is None:
        return False
    if len(header.headings) == 1:
        return bool(below) and all(map(_LONE_CELL[role].fullmatch, below))
    column = header.columns[role]
    rows = [cells_of(line, header.separator) for line in below]
    cells = [row[column].strip() for row in rows if len(row) > column and row[column].strip()]
    is_by_base = len(header.columns) == 1 and all(len(cell) == 1 for cell in cells)
    has_cells = any(len(row) > 1 for row in rows) or len(header.columns) > 1
    is_title = bool(below) and below[0].startswith(">") and len(rows[0]) == 1
    return has_cells and not is_by_base and not is_title


def _warn_of_the_rest(source: Source, header: TableHeader) -> None:
    for number, line in enumerate(source.lines[: header.number - 1], 1):
        title = line.strip(f'{header.separator}" ')
        if title and not title.startswith("#") and not _DECLARED_SEPARATOR.match(line):
            source.warn(number, f"left out {title[:40]!r} as a title above the header")
    used = header.columns.values()
    if unused := [x for column, x in enumerate(header.headings) if x and column not in used]:
        source.warn(header.number, f"left out these columns: {', '.join(map(repr, unused))}")


def _rows(source: Source, header: TableHeader) -> Iterator[tuple[int, list[str]]]:
    """Cells with the line on which their row begins; a quoted cell may span several."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    lines = (f"{line}\n" for line in islice(source.lines, header.number, None))
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True, strict=True)
    number, headings = header.number + 1, [heading.strip() for heading in header.headings]
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and cells != headings:  # Joined tables repeat their header.
                yield number, cells
            number = header.number + reader.line_num + 1
    except csv.Error:
        raise source.error(
            number, 'a quote is not closed at the end of its cell; write "" for a quote in a cell'
        ) from None


def _raw_record(source: Source, header: TableHeader, number: int, cells: list[str]) -> RawRecord:
    if any(cells[len(header.headings) :]):
        raise source.error(
            number,
            f"the row has {len(cells)} cells, but the header has {len(header.headings)}; "
            f"put quotes around a cell that holds {header.separator!r}",
        )
    given = {role: cells[column] for role, column in header.columns.items() if column < len(cells)}
    name = source.record_name(name_in_cell(given.get("name", "")))
    structure = "".join(given.get("structure", "").split())
    pieces = [] if _is_missing(structure) else [(number, structure)]
    bases = "".join(given.get("sequence", "").split())
    bases = "" if _is_missing(bases) or bases == "." else without_notation(source, number, bases)
    sequence = source.letters(number, bases)
    return RawRecord(
        number, name, sequence, pieces, _energy(source, number, given.get("energy", ""))
    )


def _energy(source: Source, number: int, cell: str) -> float | None:
    text = cell.lower().removesuffix("kcal/mol").strip().lstrip("'")
    if _is_missing(text):
        return None
    text = text.replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if not _ENERGY.fullmatch(text):
        raise source.error(number, f"the energy is {cell[:20]!r}; expected a number in kcal/mol")
    return float(text)
