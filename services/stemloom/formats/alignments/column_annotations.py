"""LocARNA's lines under an alignment: `#S` constraint, `#FS` structure, `#A1`... anchor names."""

import re

from stemloom.formats.alignments import interleaved
from stemloom.formats.alignments.interleaved import InterleavedReader, InterleavedText
from stemloom.formats.common.source import Source, split_fields
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, warn
from stemloom.rna.molecule import Anchor, Rna
from stemloom.rna.structure import UNPAIRED, parse_pairs

_LABEL = re.compile(r"#(?:S|FS|A\d+)(?!\S)")
_NOT_A_CONSTRAINT = re.compile(r"[^.x|<>()]")
_NO_NAME = ".-"
_WRITABLE_NAME = re.compile(rf"[!-~]+(?<![{_NO_NAME}])")


def add_line(blocks: InterleavedReader, number: int, line: str) -> None:
    """Take in a row, which may end in a residue count, or an annotation, or a comment."""
    source = blocks.source
    if _LABEL.match(line):
        label, text = split_fields(source, number, line, "a label", "a symbol for each column")
        blocks.add_annotation(number, label, text)
    elif line.startswith("#"):
        if re.match(r"#\w", line):
            source.warn(number, "ignored a '#' line that is not #S, #FS or #A1, #A2, ...")
    else:
        fields = line.split()
        if len(fields) != 3 or not fields[2].isdecimal():
            split_fields(source, number, line, "a name", "its sequence")
        blocks.add_row(number, fields[0], fields[1])


def annotated_alignment(blocks: InterleavedReader, start: int) -> Alignment:
    """The alignment whose header is on line `start`; `#FS` is projected onto each row."""
    gapped = blocks.rows(start)
    source, tracks = blocks.source, dict(blocks.annotations)
    consensus, pairs = interleaved.parse_structure(source, tracks.pop("#FS", None))
    constraint = _constraint(source, tracks.pop("#S", None))
    rows = tuple(interleaved.structured_row(source, row, consensus, pairs) for row in gapped)
    return Alignment(rows, consensus, constraint=constraint, anchors=_anchors(source, tracks))


def _constraint(source: Source, track: InterleavedText | None) -> str | None:
    if track is None:
        return None
    constraint = track.text().replace(GAP, UNPAIRED)
    with source.at(track.number):
        if stray := _NOT_A_CONSTRAINT.search(constraint):
            raise InputError(
                f"the constraint has {stray[0]!r} in column {stray.start() + 1}; "
                "expected one of . x | < > ( )"
            )
        parse_pairs(re.sub("[^()]", UNPAIRED, constraint))
    return constraint


def _anchors(source: Source, tracks: dict[str, InterleavedText]) -> tuple[Anchor, ...]:
    """A column's name is read downwards, from `#A1` on."""
    labels = [f"#A{level}" for level in range(1, len(tracks) + 1)]
    if missing := [label for label in labels if label not in tracks]:
        stray = tracks[min(tracks.keys() - labels)]
        raise source.error(
            stray.number, f"found the anchor line {stray.label}, but no {missing[0]}"
        )
    columns = zip(*(tracks[label].text() for label in labels), strict=True)
    names = ("".join(column).rstrip(_NO_NAME) for column in columns)
    return tuple(Anchor(name, column) for column, name in enumerate(names, 1) if name)


def annotation_tracks(rna: Rna) -> list[tuple[str, str]]:
    """The labels and texts for an RNA's constraint and anchors."""
    names: dict[int, str] = {}
    for name, position in rna.anchors:
        if _WRITABLE_NAME.fullmatch(name):
            names.setdefault(position, name)
    if len(names) < len(rna.anchors):
        warn(
            f"record {rna.name!r}: left out anchors, since a position can have one name only, "
            "of ASCII without spaces"
        )
    depth = max(map(len, names.values()), default=0)
    columns = [names.get(at, "").ljust(depth, ".") for at in range(1, len(rna) + 1)]
    tracks = [("#S", rna.constraint)] if rna.constraint else []
    levels = enumerate(zip(*columns, strict=True), 1)
    return tracks + [(f"#A{level}", "".join(symbols)) for level, symbols in levels]
