"""The records of a block: which lines belong together when they wrap, alternate or repeat."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from stemloom.formats.common.source import Source
from stemloom.formats.records.dot_bracket_blocks import FastaBlock
from stemloom.formats.records.dot_bracket_lines import BlockLines, DataLine, open_pairs
from stemloom.formats.records.raw_records import (
    RawRecord,
    WrappedText,
    joined,
    warn_of_missing_sequence,
)
from stemloom.formats.records.titles import name_and_energy
from stemloom.rna.molecule import Anchor

NO_ANCHOR = "."

_SUBOPT_SUFFIX = re.compile(r" \[\d+\]$")


@dataclass
class _PartialStructure:
    pieces: list[tuple[int, str]] = field(default_factory=list)
    length: int = 0
    energy: float | None = None
    _open_pairs: int = 0
    _counted: int = 0

    def is_balanced(self) -> bool:
        self._open_pairs += open_pairs(joined(self.pieces[self._counted :]))
        self._counted = len(self.pieces)
        return self._open_pairs <= 0


@dataclass
class _PartialRecord:
    """One sequence and the lines read under it so far. `name` is as in `FastaBlock`."""

    number: int
    name: str | None
    sequence: list[tuple[int, str]] = field(default_factory=list)
    length: int = 0
    structures: list[_PartialStructure] = field(default_factory=list)
    tagged: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    alternates: bool = False

    def is_unfinished(self) -> bool:
        """Whether the last structure needs more symbols."""
        if not self.structures or (last := self.structures[-1]).energy is not None:
            return False
        return last.length < self.length if self.length else not last.is_balanced()


def raw_records_of(source: Source, block: FastaBlock) -> Iterator[RawRecord]:
    """A record for each structure of the block, and for each sequence that has none."""
    body = BlockLines(source, block)
    if body.is_missing and not body.lines:
        warn_of_missing_sequence(source, block.number, block.name or "")
        return
    for record in _partial_records(source, block, body):
        if _is_sequence_list(source, record):
            for number, text in record.sequence:
                yield RawRecord(number, source.record_name(""), text)
        else:
            yield from _raw_records(source, record)


def _partial_records(
    source: Source, block: FastaBlock, body: BlockLines
) -> Iterator[_PartialRecord]:
    record = _PartialRecord(block.number, block.name)
    for index, line in enumerate(body.lines):
        if line.tag:
            record.tagged.setdefault(line.tag, []).append((line.number, line.text))
        elif body.is_structure(index, record.length, record.is_unfinished()):
            _add_structure(source, record, line)
        else:
            if _ends_before(source, record, line):
                yield record
                record = _PartialRecord(line.number, None)
            _add_sequence(source, record, line)
    yield record


def _add_sequence(source: Source, record: _PartialRecord, line: DataLine) -> None:
    record.sequence.append((line.number, source.letters(line.number, line.text)))
    record.length += len(line.text)
    if line.from_subopt and record.name:
        record.name = _SUBOPT_SUFFIX.sub("", record.name)
    if line.energy is not None:
        source.warn(line.number, "left out the number that follows the sequence")


def _add_structure(source: Source, record: _PartialRecord, line: DataLine) -> None:
    if "&" in line.text:
        source.letters(line.number, "&")  # Refuses two strands, in the same words as elsewhere.
    wraps = record.is_unfinished() or (
        # With no sequence to give the length, a header stands for one structure.
        record.name is not None
        and not record.sequence
        and record.structures
        and record.structures[-1].energy is None
    )
    if not wraps:
        record.structures.append(_PartialStructure())
    last = record.structures[-1]
    last.pieces.append((line.number, line.text))
    last.length += len(line.text)
    last.energy = line.energy


def _ends_before(source: Source, record: _PartialRecord, line: DataLine) -> bool:
    """Whether a sequence line begins a record without a header, or continues the record."""
    if not record.structures:
        return bool(record.tagged) and record.name is None
    last = record.structures[-1]
    if not record.sequence:
        return record.name is None
    if last.length < record.length and not record.alternates and record.name is not None:
        raise source.error(
            last.pieces[0][0],
            f"lengths differ: the sequence has {record.length:,} bases, "
            f"but the structure has {last.length:,} symbols",
        )
    if len(record.structures) > 1 or last.energy is not None or last.length != record.length:
        return True
    if last.is_balanced():
        if record.name is None or len(line.text) > len(record.sequence[-1][1]):
            return True
        if not record.alternates:
            source.warn(
                line.number,
                "read this sequence as the rest of the record above; "
                "if it is a new one, put a '>name' line above it",
            )
    record.alternates = True
    return False


def _is_sequence_list(source: Source, record: _PartialRecord) -> bool:
    """Lines of bases with no header are one sequence if they wrap evenly; else one on each."""
    if record.name is not None or record.structures or record.tagged or len(record.sequence) < 2:
        return False
    number = record.sequence[0][0]
    if source.lines[number - 1].split()[0].isdecimal():
        return False
    *full, last = (len(text) for _, text in record.sequence)
    is_list = len(set(full)) > 1 or last > full[0]
    reading = "each line as a sequence of its own" if is_list else "these lines as one sequence"
    source.warn(number, f"read {reading}; to say otherwise, put a '>name' line above each sequence")
    return is_list


def _raw_records(source: Source, record: _PartialRecord) -> Iterator[RawRecord]:
    sequence = joined(record.sequence)
    constraint: WrappedText = record.tagged.pop("S", ())
    structures = [(structure.pieces, structure.energy) for structure in record.structures]
    if not constraint and structures and sequence and _is_constraint(joined(structures[0][0])):
        constraint, _ = structures.pop(0)
        source.warn(constraint[0][0], "read a line with 'x' or '|' as a folding constraint")
    if "FS" in record.tagged:
        structures.append((record.tagged.pop("FS"), None))
    for pieces, energy in structures or [([], None)]:
        length = len(sequence or joined(pieces))
        anchors = _anchors(source, record.tagged, length) if record.tagged else ()
        name = record.name or ""
        if pieces:
            name, in_title = name_and_energy(source, record.number, name)
            energy = in_title if energy is None else energy
        name = source.record_name(name)
        yield RawRecord(record.number, name, sequence, pieces, energy, constraint, anchors)


def _is_constraint(text: str) -> bool:
    return "|" in text or ("x" in text and "X" not in text)


def _anchors(
    source: Source, tagged: dict[str, list[tuple[int, str]]], length: int
) -> tuple[Anchor, ...]:
    """An anchor's name is read down its column, from line `#1` on."""
    rows = []
    for tag in sorted(tagged, key=lambda tag: int(tag.removeprefix("A"))):
        rows.append(joined(tagged[tag]).replace("-", NO_ANCHOR))
        if len(rows[-1]) != length:
            raise source.error(
                tagged[tag][0][0],
                f"lengths differ: the sequence has {length:,} bases, "
                f"but the anchor line #{tag} has {len(rows[-1]):,} symbols",
            )
    names = ("".join(column).rstrip(NO_ANCHOR) for column in zip(*rows, strict=True))
    return tuple(Anchor(name, position) for position, name in enumerate(names, 1) if name)
