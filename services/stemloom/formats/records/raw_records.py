"""Sequences and structures as a file has them, made into `Rna`s or into one `Alignment`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from stemloom.formats.alignments.interleaved import InterleavedText, NumberedText, parse_structure
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.rna.alignment import Alignment, Row, projected, whole_row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.molecule import Anchor, Rna
from stemloom.rna.structure import UNPAIRED, parse_pairs

_OTHER_UNPAIRED = re.compile("[-_,:~]")
_POSITION = re.compile(r"at position (\d+)")

# The pieces of a wrapped text, each with the number of its line.
WrappedText = Sequence[tuple[int, str]]


class RawRecord(NamedTuple):
    """An unchecked record, perhaps with gaps. `number` is that of its first line."""

    number: int
    name: str
    sequence: str
    structure: WrappedText = ()
    energy: float | None = None
    constraint: WrappedText = ()
    anchors: tuple[Anchor, ...] = ()


def joined(pieces: WrappedText) -> str:
    """The text without its line breaks."""
    return "".join([text for _, text in pieces])


def warn_of_missing_sequence(source: Source, number: int, name: str) -> None:
    """Note that a record is left out, since a mark such as `NA` stands in place of its bases."""
    source.warn(number, f"left out {repr(name) if name else 'a record'}, whose sequence is missing")


def records_or_alignment(source: Source, records: Sequence[RawRecord]) -> Iterator[RnaOrAlignment]:
    """One alignment if the records have gaps and one width; otherwise an `Rna` for each."""
    records = [_with_bases(source, record) for record in records]
    if not _is_alignment(records):
        return (_rna(source, _without_gaps(source, record)) for record in records)
    return iter([Alignment(tuple(_row(source, record) for record in records))])


def alignment_with_consensus(
    source: Source, records: Sequence[RawRecord], consensus: RawRecord
) -> Alignment:
    """The records as rows; those without a structure get the consensus projected on them."""
    track = InterleavedText(consensus.name)
    track.pieces += [NumberedText(*piece) for piece in consensus.structure]
    structure, pairs = parse_structure(source, track)
    rows = (_row(source, record) for record in records)
    return Alignment(
        tuple(
            replace(row, structure=row.structure or projected(structure, row.sequence, pairs))
            for row in rows
        ),
        structure,
    )


def _with_bases(source: Source, record: RawRecord) -> RawRecord:
    if record.sequence or not record.structure:
        return record
    source.warn(record.structure[0][0], "a structure has no sequence, so its bases are read as N")
    return record._replace(sequence="N" * len(joined(record.structure)))


def _is_alignment(records: Sequence[RawRecord]) -> bool:
    """A row has no place for anchors or a constraint, and those matter more than the gaps."""
    return (
        any(GAP in record.sequence for record in records)
        and len({len(record.sequence) for record in records}) == 1
        and not any(record.anchors or record.constraint for record in records)
        and (len(records) > 1 or records[0].energy is None)  # RNAalifold's consensus has gaps
    )


def _row(source: Source, record: RawRecord) -> Row:
    if record.energy is not None:
        source.warn(record.number, "left out the energy, since the record is a row of an alignment")
    return whole_row(record.name, record.sequence, _gapped_structure(source, record))


def _without_gaps(source: Source, record: RawRecord) -> RawRecord:
    if GAP not in record.sequence:
        return record
    source.warn(record.number, "removed the gaps, since the records are not a plain alignment")
    columns = [column for column, letter in enumerate(record.sequence, 1) if letter != GAP]
    position = {column: position for position, column in enumerate(columns, 1)}
    if any(column not in position for _, column in record.anchors):
        source.warn(record.number, "left out an anchor that lies on a gap")
    structure, constraint = _gapped_structure(source, record), joined(record.constraint)
    if len(constraint) == len(record.sequence):
        with source.at(record.constraint[0][0]):
            constraint = projected(constraint, record.sequence).replace(GAP, "")
    return record._replace(
        sequence=record.sequence.replace(GAP, ""),
        structure=[(number, structure.replace(GAP, "")) for number, _ in record.structure[:1]],
        constraint=[(number, constraint) for number, _ in record.constraint[:1]],
        anchors=tuple(Anchor(name, position[at]) for name, at in record.anchors if at in position),
    )


def _gapped_structure(source: Source, record: RawRecord) -> str:
    """The structure with the sequence's gaps, whether the file gave it with them or without."""
    if not record.structure:
        return ""
    number, text = record.structure[0][0], joined(record.structure)
    is_base = [letter != GAP for letter in record.sequence]
    spans_gaps = len(text) == len(is_base)
    if not spans_gaps and len(text) != sum(is_base):
        raise source.error(
            number,
            f"record {record.name!r}: lengths differ: the sequence has {len(is_base):,} columns, "
            f"but the structure has {len(text):,} symbols",
        )
    _warn_of_other_unpaired(
        source, number, "".join(compress(text, is_base)) if spans_gaps else text
    )
    text = _OTHER_UNPAIRED.sub(UNPAIRED, text)
    try:
        pairs = parse_pairs(text)
    except InputError as error:
        at = _line_at_fault(record.structure, error)
        raise source.error(at, f"record {record.name!r}: {error}") from None
    if not spans_gaps:
        symbols = iter(text)
        return "".join([next(symbols) if base else GAP for base in is_base])
    if not all(is_base[i] and is_base[j] for i, j in pairs):
        source.warn(number, "left out the pairs that have a gap at one end")
    return projected(text, record.sequence, pairs)


def _rna(source: Source, record: RawRecord) -> Rna:
    structure = joined(record.structure)
    if structure and _warn_of_other_unpaired(source, record.structure[0][0], structure):
        structure = _OTHER_UNPAIRED.sub(UNPAIRED, structure)
    try:
        return Rna(
            record.name,
            record.sequence,
            structure or None,
            record.energy,
            joined(record.constraint) or None,
            anchors=record.anchors,
        )
    except (InputError, LimitError) as error:
        with source.at(_faulty_line(record, structure, error)):
            raise


def _warn_of_other_unpaired(source: Source, number: int, structure: str) -> bool:
    symbols = dict.fromkeys(_OTHER_UNPAIRED.findall(structure))
    for symbol in symbols:
        source.warn(number, f"read {symbol!r} in the structure as unpaired")
    return bool(symbols)


def _faulty_line(record: RawRecord, structure: str, error: Exception) -> int:
    """`Rna` checks sequence, structure and constraint in turn; find the one that it refused."""
    if isinstance(error, LimitError) or not record.sequence:
        return record.number
    try:
        Rna(record.name, record.sequence, structure or None)
    except InputError:
        return _line_at_fault(record.structure, error)
    return _line_at_fault(record.constraint, error) if record.constraint else record.number


def _line_at_fault(pieces: WrappedText, error: Exception) -> int:
    """The line that holds the position which the error names, or else the first."""
    positions = _POSITION.findall(str(error))
    left = int(positions[-1]) if positions else 0
    for number, text in pieces:
        left -= len(text)
        if left <= 0:
            return number
    return pieces[0][0]
