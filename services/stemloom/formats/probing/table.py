"""Reactivities under a header that names the columns, such as ShapeMapper's `_profile.txt`."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise, takewhile

from stemloom.formats.common.base_rows import COUNT, BaseRow, unexpected
from stemloom.formats.common.notation import is_missing_value
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.common.table_header import MAX_LINES_ABOVE, TableHeader, cells_of
from stemloom.formats.probing.profile import (
    VALUE,
    ReactivityProfile,
    as_records,
    checked_profile,
    reactivity_in,
)

# Headings in lower case and without punctuation. Of two in one table, the earlier is used.
_HEADINGS = {
    "position": "position pos nucleotide nt index residue base",
    "value": "normprofile normalizedreactivity normalisedreactivity normreactivity reactivity "
    "reactivities shapereactivity shape dmsreactivity dms hqprofile reactivityprofile",
    "base": "sequence seq base nucleotide nt residue",
    "name": "name transcript transcriptid rna id reference",
}
_CELLS = {"position": re.compile(rf"{COUNT}(?:\.0*)?"), "base": re.compile("[A-Za-z]")}


def recognises(source: Source) -> bool:
    """Whether a header names a column of positions and one of reactivities."""
    return _header(source) is not None


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One RNA for each profile, which must give every base."""
    return as_records(profiles(source))


def profiles(source: Source) -> Iterator[ReactivityProfile]:
    """A profile for each name, or one for the whole table."""
    header = _header(source)
    if header is None:
        raise source.error(1, "expected a header with a 'position' and a 'reactivity' column")
    by_name: dict[str, list[BaseRow]] = {}
    for number, line in source.numbered():
        if number <= header.number or line.startswith("#"):
            continue
        cells = _cells(line, header.separator)
        given = {role: "".join(cells[at : at + 1]) for role, at in header.columns.items()}
        value = "" if is_missing_value(given["value"]) else given["value"]
        is_valid = all(_CELLS[role].fullmatch(given[role]) for role in _CELLS if role in given)
        if not is_valid or (value and not re.fullmatch(VALUE, value, re.IGNORECASE)):
            raise unexpected(source, number, "a position and a reactivity, as the header says")
        position = int(given["position"].partition(".")[0])
        row = BaseRow(number, position, given.get("base", ""), 0, reactivity_in(value))
        by_name.setdefault(given.get("name", ""), []).append(row)
    says_dms = header.headings[header.columns["value"]].startswith("dms")
    return (checked_profile(source, name, rows, says_dms) for name, rows in by_name.items())


def _header(source: Source) -> TableHeader | None:
    top = [each for each in islice(source.numbered(), MAX_LINES_ABOVE) if each[1][0] != "#"]
    if any(line.startswith(">") for _, line in top):
        return None
    # A title may stand above the header, but a row of numbers may not.
    candidates = takewhile(lambda both: not both[0][1][0].isdigit(), pairwise(top))
    headers = (_header_in(number, line, below) for (number, line), (_, below) in candidates)
    return next(filter(None, headers), None)


def _header_in(number: int, line: str, below: str) -> TableHeader | None:
    separator = next((mark for mark in "\t;," if mark in line), " ")
    headings = [re.sub(r"[\W_]", "", cell.lower()) for cell in _cells(line, separator)]
    first = dict(enumerate(_cells(below, separator)))
    columns = {}
    for role, spellings in _HEADINGS.items():
        found = [headings.index(word) for word in spellings.split() if word in headings]
        if role in _CELLS:  # `Nucleotide` heads positions in one program, and bases in another.
            found = [at for at in found if _CELLS[role].fullmatch(first.get(at, ""))]
        if found:
            columns[role] = found[0]
    is_table = {"position", "value"} <= columns.keys()
    return TableHeader(number, separator, headings, columns) if is_table else None


def _cells(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == " " else line
    return [cell.strip() for cell in cells_of(line, separator)]
