"""From sequences and structures as a file spells them to records, or to one alignment."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from stemloom.formats.source import Item, Source
from stemloom.rna.alignment import Alignment, Row, projected, whole_row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.molecule import Anchor, Rna
from stemloom.rna.structure import UNPAIRED, parse_pairs

_OTHER_DOTS = re.compile("[-_,:~]")
_POSITION = re.compile(r"at position (\d+)")

# The pieces of a wrapped text, each with the number of its line.
Wrapped = Sequence[tuple[int, str]]


class Entry(NamedTuple):
    """A record that may have gaps. `number` is its first line; `sequence` is from `letters`."""

    number: int
    name: str
    sequence: str
    structure: Wrapped = ()
    energy: float | None = None
    constraint: Wrapped = ()
    anchors: tuple[Anchor, ...] = ()


def joined(pieces: Wrapped) -> str:
    """The text without its line breaks."""
    return "".join([text for _, text in pieces])


def items_of(source: Source, entries: Sequence[Entry]) -> Iterator[Item]:
    """One alignment if the entries have gaps and one width; otherwise a record for each."""
    if not _is_alignment(entries):
        return (_rna(source, _without_gaps(source, entry)) for entry in entries)
    return iter([Alignment(tuple(_row(source, entry) for entry in entries))])


def _is_alignment(entries: Sequence[Entry]) -> bool:
    """A row has no place for anchors or a constraint, and those matter more than the gaps."""
    return (
        any(GAP in entry.sequence for entry in entries)
        and len({len(entry.sequence) for entry in entries}) == 1
        and not any(entry.anchors or entry.constraint for entry in entries)
    )


def _row(source: Source, entry: Entry) -> Row:
    if entry.energy is not None:
        source.warn(entry.number, "left out the energy, since the record is a row of an alignment")
    return whole_row(entry.name, entry.sequence, _gapped_structure(source, entry))


def _without_gaps(source: Source, entry: Entry) -> Entry:
    if GAP not in entry.sequence:
        return entry
    source.warn(entry.number, "removed the gaps, since the records are not a plain alignment")
    columns = [column for column, letter in enumerate(entry.sequence, 1) if letter != GAP]
    position = {column: position for position, column in enumerate(columns, 1)}
    if any(column not in position for _, column in entry.anchors):
        source.warn(entry.number, "left out an anchor that lies on a gap")
    structure, constraint = _gapped_structure(source, entry), joined(entry.constraint)
    if len(constraint) == len(entry.sequence):
        with source.at(entry.constraint[0][0]):
            constraint = projected(constraint, entry.sequence).replace(GAP, "")
    return entry._replace(
        sequence=entry.sequence.replace(GAP, ""),
        structure=[(number, structure.replace(GAP, "")) for number, _ in entry.structure[:1]],
        constraint=[(number, constraint) for number, _ in entry.constraint[:1]],
        anchors=tuple(Anchor(name, position[at]) for name, at in entry.anchors if at in position),
    )


def _gapped_structure(source: Source, entry: Entry) -> str:
    """The structure with the sequence's gaps, whether the file gave it with them or without."""
    if not entry.structure:
        return ""
    number, text = entry.structure[0][0], joined(entry.structure)
    is_base = [letter != GAP for letter in entry.sequence]
    spans_gaps = len(text) == len(is_base)
    if not spans_gaps and len(text) != sum(is_base):
        raise source.error(
            number,
            f"record {entry.name!r}: lengths differ: the sequence has {len(is_base):,} columns, "
            f"but the structure has {len(text):,} symbols",
        )
    _warn_of_other_dots(source, number, "".join(compress(text, is_base)) if spans_gaps else text)
    text = _OTHER_DOTS.sub(UNPAIRED, text)
    try:
        pairs = parse_pairs(text)
    except InputError as error:
        at = _line_at_fault(entry.structure, error)
        raise source.error(at, f"record {entry.name!r}: {error}") from None
    if not spans_gaps:
        symbols = iter(text)
        return "".join([next(symbols) if base else GAP for base in is_base])
    if not all(is_base[i] and is_base[j] for i, j in pairs):
        source.warn(number, "left out the pairs that have a gap at one end")
    return projected(text, entry.sequence, pairs)


def _rna(source: Source, entry: Entry) -> Rna:
    structure = joined(entry.structure)
    if structure and _warn_of_other_dots(source, entry.structure[0][0], structure):
        structure = _OTHER_DOTS.sub(UNPAIRED, structure)
    try:
        return Rna(
            entry.name,
            entry.sequence,
            structure or None,
            entry.energy,
            joined(entry.constraint) or None,
            anchors=entry.anchors,
        )
    except (InputError, LimitError) as error:
        with source.at(_faulty_line(entry, structure, error)):
            raise


def _warn_of_other_dots(source: Source, number: int, structure: str) -> bool:
    symbols = dict.fromkeys(_OTHER_DOTS.findall(structure))
    for symbol in symbols:
        source.warn(number, f"read {symbol!r} in the structure as unpaired")
    return bool(symbols)


def _faulty_line(entry: Entry, structure: str, error: Exception) -> int:
    """`Rna` checks sequence, structure and constraint in turn; find the one that it refused."""
    if isinstance(error, LimitError) or not entry.sequence:
        return entry.number
    try:
        Rna(entry.name, entry.sequence, structure or None)
    except InputError:
        return _line_at_fault(entry.structure, error)
    return _line_at_fault(entry.constraint, error) if entry.constraint else entry.number


def _line_at_fault(pieces: Wrapped, error: Exception) -> int:
    """The line that holds the position which the error names, or else the first."""
    positions = _POSITION.findall(str(error))
    left = int(positions[-1]) if positions else 0
    for number, text in pieces:
        left -= len(text)
        if left <= 0:
            return number
    return pieces[0][0]
