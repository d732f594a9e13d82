"""The records of a block: which lines belong together when they wrap, alternate or repeat."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from stemloom.formats.dot_bracket_blocks import Block
from stemloom.formats.dot_bracket_lines import Body, Line, depth
from stemloom.formats.entries import Entry, Wrapped, joined
from stemloom.formats.source import Source
from stemloom.rna.molecule import Anchor

NO_ANCHOR = "."

_SUBOPT_SUFFIX = re.compile(r" \[\d+\]$")


@dataclass
class _Structure:
    pieces: list[tuple[int, str]] = field(default_factory=list)
    length: int = 0
    energy: float | None = None
    _depth: int = 0
    _counted: int = 0

    def is_balanced(self) -> bool:
        self._depth += depth(joined(self.pieces[self._counted :]))
        self._counted = len(self.pieces)
        return self._depth <= 0


@dataclass
class _Draft:
    """One sequence with all that stands under it. `name` is as in `Block`."""

    number: int
    name: str | None
    sequence: list[tuple[int, str]] = field(default_factory=list)
    length: int = 0
    structures: list[_Structure] = field(default_factory=list)
    tagged: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    alternates: bool = False

    def is_unfinished(self) -> bool:
        """Whether the last structure needs more symbols."""
        if not self.structures or (last := self.structures[-1]).energy is not None:
            return False
        return last.length < self.length if self.length else not last.is_balanced()


def entries_of(source: Source, block: Block) -> Iterator[Entry]:
    """An entry for each structure of the block, and for each sequence that has none."""
    for draft in _drafts(source, block):
        if _is_bare_list(source, draft):
            for number, text in draft.sequence:
                yield Entry(number, source.record_name(""), text)
        else:
            yield from _entries(source, draft)


def _drafts(source: Source, block: Block) -> Iterator[_Draft]:
    body, draft = Body(source, block), _Draft(block.number, block.name)
    for index, line in enumerate(body.lines):
        if line.tag:
            draft.tagged.setdefault(line.tag, []).append((line.number, line.text))
        elif body.is_structure(index, draft.length, draft.is_unfinished()):
            _add_structure(source, draft, line)
        else:
            if _ends_before(source, draft, line):
                yield draft
                draft = _Draft(line.number, None)
            _add_sequence(source, draft, line)
    yield draft


def _add_sequence(source: Source, draft: _Draft, line: Line) -> None:
    draft.sequence.append((line.number, source.letters(line.number, line.text)))
    draft.length += len(line.text)
    if line.from_subopt and draft.name:
        draft.name = _SUBOPT_SUFFIX.sub("", draft.name)
    if line.energy is not None:
        source.warn(line.number, "left out the number that follows the sequence")


def _add_structure(source: Source, draft: _Draft, line: Line) -> None:
    if "&" in line.text:
        source.letters(line.number, "&")  # Refuses two strands, in the same words as elsewhere.
    wraps = draft.is_unfinished() or (
        # With no sequence to give the length, a header stands for one structure.
        draft.name is not None
        and not draft.sequence
        and draft.structures
        and draft.structures[-1].energy is None
    )
    if not wraps:
        draft.structures.append(_Structure())
    last = draft.structures[-1]
    last.pieces.append((line.number, line.text))
    last.length += len(line.text)
    last.energy = line.energy


def _ends_before(source: Source, draft: _Draft, line: Line) -> bool:
    """Whether a sequence line begins a record without a header, or continues the draft."""
    if not draft.structures:
        return bool(draft.tagged) and draft.name is None
    last = draft.structures[-1]
    if not draft.sequence:
        return draft.name is None
    if last.length < draft.length and not draft.alternates and draft.name is not None:
        raise source.error(
            last.pieces[0][0],
            f"lengths differ: the sequence has {draft.length:,} bases, "
            f"but the structure has {last.length:,} symbols",
        )
    if len(draft.structures) > 1 or last.energy is not None or last.length != draft.length:
        return True
    if last.is_balanced():
        if draft.name is None or len(line.text) > len(draft.sequence[-1][1]):
            return True
        if not draft.alternates:
            source.warn(
                line.number,
                "read this sequence as the rest of the record above; "
                "if it is a new one, put a '>name' line above it",
            )
    draft.alternates = True
    return False


def _is_bare_list(source: Source, draft: _Draft) -> bool:
    """Lines of bases with no header are one sequence if they wrap evenly; else one on each."""
    if draft.name is not None or draft.structures or draft.tagged or len(draft.sequence) < 2:
        return False
    number = draft.sequence[0][0]
    if source.lines[number - 1].split()[0].isdecimal():
        return False
    *full, last = (len(text) for _, text in draft.sequence)
    is_list = len(set(full)) > 1 or last > full[0]
    reading = "each line as a sequence of its own" if is_list else "these lines as one sequence"
    source.warn(number, f"read {reading}; to say otherwise, put a '>name' line above each sequence")
    return is_list


def _entries(source: Source, draft: _Draft) -> Iterator[Entry]:
    sequence = joined(draft.sequence)
    constraint: Wrapped = draft.tagged.pop("S", ())
    structures = [(structure.pieces, structure.energy) for structure in draft.structures]
    if not constraint and structures and sequence and _is_constraint(joined(structures[0][0])):
        constraint, _ = structures.pop(0)
        source.warn(constraint[0][0], "read a line with 'x' or '|' as a folding constraint")
    if "FS" in draft.tagged:
        structures.append((draft.tagged.pop("FS"), None))
    for pieces, energy in structures or [([], None)]:
        bases = sequence or "N" * len(joined(pieces))
        if bases and not sequence:
            source.warn(pieces[0][0], "a structure has no sequence, so its bases are read as N")
        anchors = _anchors(source, draft.tagged, len(bases)) if draft.tagged else ()
        name = source.record_name(draft.name or "")
        yield Entry(draft.number, name, bases, pieces, energy, constraint, anchors)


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
