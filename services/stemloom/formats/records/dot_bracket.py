"""FASTA, and dot-bracket in its dialects: ViennaRNA's, bpRNA's, LocARNA's and RNAstructure's."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from stemloom.formats.common.names import single_line, unique_identifiers
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.records.dot_bracket_blocks import blocks
from stemloom.formats.records.dot_bracket_records import NO_ANCHOR, raw_records_of
from stemloom.formats.records.structure_records import with_structure_records
from stemloom.formats.records.titles import format_title
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import warn
from stemloom.rna.molecule import Rna

_UNSAFE_IN_ANCHOR = re.compile(r"\W", re.ASCII)


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """A record for each structure or lone sequence; or one alignment, if they are its rows."""
    records = [record for block in blocks(source) for record in raw_records_of(source, block)]
    return with_structure_records(source, records)


def format_fasta(rna: Rna) -> str:
    """The name and the sequence."""
    return f">{single_line(rna.name)}\n{rna.sequence}\n"


def format_dot_bracket(rna: Rna) -> str:
    """The name, the sequence, and any structure with its energy, as RNAfold writes them.

    >>> print(format_dot_bracket(Rna("hairpin", "GGAAACC", "((...))", -1.2)), end="")
    >hairpin
    GGAAACC
    ((...)) ( -1.20)
    """
    if rna.structure is None:
        return format_fasta(rna)
    symbols = list(rna.structure)
    for position in rna.quadruplex:
        symbols[position - 1] = "+"
    energy = "" if rna.energy is None else f" ({_format_energy(rna.energy)})"
    return f">{format_title(rna.name)}\n{rna.sequence}\n{''.join(symbols)}{energy}\n"


def format_gapped(alignment: Alignment, structures: bool = False) -> str:
    """Aligned FASTA; with `structures`, each row's dot-bracket stands under it."""
    lines = []
    for row in alignment.rows:
        lines += [f">{single_line(row.name)}", row.sequence]
        if structures and row.structure.strip(GAP):
            lines.append(row.structure)
    return "".join(f"{line}\n" for line in lines)


def format_gapped_structures(alignment: Alignment) -> str:
    """Aligned dot-bracket."""
    return format_gapped(alignment, structures=True)


def format_locarna_file(rnas: Iterable[Rna]) -> Iterator[str]:
    """Records with distinct names and equally many anchor lines, as mlocarna needs them."""
    records = list(rnas)
    names = unique_identifiers([rna.name for rna in records], "LocARNA")
    records = [replace(rna, name=name) for rna, name in zip(records, names, strict=True)]
    anchor_lines = count_anchor_lines(records)
    return (format_locarna(rna, anchor_lines) for rna in records)


def format_locarna(rna: Rna, anchor_lines: int = 0) -> str:
    """FASTA with LocARNA's lines for a fixed structure, a constraint and anchors.

    Short anchor names are padded with dots. mlocarna wants as many anchor lines under each
    record of a file: pass `count_anchor_lines` of them all.
    """
    tagged = [(rna.structure, "FS"), (rna.constraint, "S")]
    names = _anchor_names(rna)
    for index in range(max([anchor_lines, *map(len, names.values())])):
        symbols = [NO_ANCHOR] * len(rna)
        for position, name in names.items():
            symbols[position - 1] = name[index : index + 1] or NO_ANCHOR
        tagged.append(("".join(symbols), str(index + 1)))
    return format_fasta(rna) + "".join(f"{text} #{tag}\n" for text, tag in tagged if text)


def count_anchor_lines(rnas: Iterable[Rna]) -> int:
    """How many lines the longest anchor name takes."""
    return max((len(_safe_anchor(name)) for rna in rnas for name, _ in rna.anchors), default=0)


def _format_energy(energy: float) -> str:
    """Two decimals, unless that would round."""
    return f"{energy:6.2f}" if round(energy, 2) == round(energy, 6) else format_number(energy)


def _safe_anchor(name: str) -> str:
    return _UNSAFE_IN_ANCHOR.sub(lambda found: f"_{ord(found[0]):x}", name) or "_"


def _anchor_names(rna: Rna) -> dict[int, str]:
    """Names by position. A name changes alike in every record, so anchors still match."""
    names: dict[int, str] = {}
    for name, position in rna.anchors:
        safe = _safe_anchor(name)
        if safe != name:
            warn(f"the anchor {name!r} is written as {safe!r}, since the format cannot hold it")
        if names.setdefault(position, safe) != safe:
            warn(f"record {rna.name!r}: left out the anchor {name!r}; a position holds only one")
    return names
