"""Alignments laid out in interleaved blocks, as Stockholm, Clustal and `.pp` have them."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from stemloom.formats.alignments.wuss import parse_wuss
from stemloom.formats.common.source import NumberedLine, Source
from stemloom.rna.alignment import Row, projected, whole_row
from stemloom.rna.alphabet import GAP
from stemloom.rna.annotation import Annotation
from stemloom.rna.errors import InputError, LimitError, counted
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.structure import Pair

_HEADER_WITHIN = 10


class NumberedText(NamedTuple):
    """Text, and the number of the line that it is on."""

    number: int
    text: str


class InterleavedText:
    """A track, that is a row or an annotation, put together from a piece in each block."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.pieces: list[NumberedText] = []

    @property
    def number(self) -> int:
        """The line on which it starts."""
        return self.pieces[0].number

    def text(self) -> str:
        """The pieces joined."""
        return "".join([piece.text for piece in self.pieces])


class GappedRow(NamedTuple):
    """A row in IUPAC letters and `-`, and the line on which it starts."""

    name: str
    sequence: str
    number: int
    structure: InterleavedText | None
    confidence: InterleavedText | None
    annotations: tuple[Annotation, ...] = ()


class InterleavedReader:
    """Collects the lines of one alignment.

    A name that comes again in a later block continues its row; in the same block it starts another
    row. So the key of a row is its name and its occurrence, from 0, among the rows of that name.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.annotations: dict[str, InterleavedText] = {}
        self._rows: dict[tuple[str, int], InterleavedText] = {}
        self._structures: dict[tuple[str, int], InterleavedText] = {}
        self._confidences: dict[tuple[str, int], InterleavedText] = {}
        self._row_annotations: dict[tuple[str, int], dict[str, InterleavedText]] = {}
        self._occurrences: dict[str, int] = {}
        self._since_break: set[str] = set()

    def add_break(self) -> None:
        """A line that may end a block."""
        self._since_break.clear()

    def add_row(self, number: int, name: str, text: str) -> None:
        """A piece of a sequence."""
        occurrence = self._occurrences[name] + 1 if name in self._since_break else 0
        self._occurrences[name] = occurrence
        self._since_break.add(name)
        if occurrence:
            self.source.warn(number, "a name repeats within a block; read as separate rows")
        track = self._rows.setdefault((name, occurrence), InterleavedText(f"row {name!r}"))
        track.pieces.append(NumberedText(number, self.source.letters(number, text)))

    def add_structure(self, number: int, name: str, text: str) -> None:
        """A piece of the structure of the latest row of that name."""
        self._extend_structure((name, self._occurrences.get(name, 0)), NumberedText(number, text))

    def add_structure_at(self, number: int, index: int, text: str) -> None:
        """A piece of the structure of the row with that index."""
        self._extend_structure(list(self._rows)[index], NumberedText(number, text))

    def add_confidence(self, number: int, name: str, text: str) -> None:
        """A piece of the confidences of the latest row of that name. `rows` does not check it."""
        key = name, self._occurrences.get(name, 0)
        track = self._confidences.setdefault(key, InterleavedText(f"the confidence of {name!r}"))
        track.pieces.append(NumberedText(number, text))

    def add_row_annotation(self, number: int, name: str, tag: str, text: str) -> None:
        """A piece of another line by column of the latest row of that name."""
        tracks = self._row_annotations.setdefault((name, self._occurrences.get(name, 0)), {})
        track = tracks.setdefault(tag, InterleavedText(f"{tag} of {name!r}"))
        track.pieces.append(NumberedText(number, text))

    def add_annotation(self, number: int, label: str, text: str) -> None:
        """A piece of a line that describes the columns."""
        self.annotations.setdefault(label, InterleavedText(label)).pieces.append(
            NumberedText(number, text)
        )
        self.add_break()

    def rows(self, number: int) -> list[GappedRow]:
        """The rows, once the tracks are checked to be as wide; `number` is the header's line."""
        if not self._rows:
            raise self.source.error(number, "the alignment has no rows")
        for key, track in self._structures.items():
            if key not in self._rows:
                raise self.source.error(track.number, f"{track.label} has no row of that name")
        for key in self._row_annotations.keys() - self._rows.keys():
            for track in self._row_annotations[key].values():
                self.source.warn(track.number, f"left out {track.label}, which is no row")
        first = next(iter(self._rows.values()))
        width = len(first.text())
        for track in *self._rows.values(), *self._structures.values(), *self.annotations.values():
            if len(track.text()) != width:
                self._refuse_width(track, first)
        if width > MAX_LENGTH:
            with self.source.at(first.number):
                raise LimitError(f"{width:,} columns, but the limit is {MAX_LENGTH:,}; split it")
        return [
            GappedRow(
                key[0],
                track.text(),
                track.number,
                self._structures.get(key),
                self._confidences.get(key),
                whole_annotations(self.source, self._row_annotations.get(key, {}), width),
            )
            for key, track in self._rows.items()
        ]

    def _extend_structure(self, key: tuple[str, int], piece: NumberedText) -> None:
        track = self._structures.setdefault(key, InterleavedText(f"the structure of {key[0]!r}"))
        track.pieces.append(piece)

    def _refuse_width(self, track: InterleavedText, first: InterleavedText) -> None:
        piece, expected = next(
            (piece, expected)
            for piece, expected in zip_longest(track.pieces, first.pieces)
            if not piece or not expected or len(piece.text) != len(expected.text)
        )
        raise self.source.error(
            (piece or expected).number,
            f"{track.label} has {counted(len(track.text()), 'column')}, but {first.label} has "
            f"{len(first.text()):,}; look for a line that is cut, missing or doubled",
        )


def whole_annotations(
    source: Source, tracks: dict[str, InterleavedText], width: int
) -> tuple[Annotation, ...]:
    """The tracks by their tags. One of another width is left out, with a warning."""
    whole = []
    for tag, track in tracks.items():
        if len(text := track.text()) == width and len(text.split()) == 1:
            whole.append(Annotation(tag, text))
        else:
            source.warn(track.number, f"left out {track.label}, which lacks a symbol a column")
    return tuple(whole)


def parse_structure(source: Source, track: InterleavedText | None) -> tuple[str, tuple[Pair, ...]]:
    """Dot-bracket and pairs from a track in WUSS or dot-bracket; both empty without a track."""
    if track is None:
        return "", ()
    with source.at(track.number):
        try:
            return parse_wuss(track.text())
        except InputError as error:
            raise InputError(f"{track.label}: {error}") from None


def structured_row(source: Source, row: GappedRow, consensus: str, pairs: tuple[Pair, ...]) -> Row:
    """A row with its own structure, or else the consensus `pairs` projected onto it."""
    structure = consensus
    if row.structure:
        structure, pairs = parse_structure(source, row.structure)
        if any(row.sequence[i] == GAP or row.sequence[j] == GAP for i, j in pairs):
            source.warn(row.structure.number, "left out a row's pairs that join a gap")
    return whole_row(
        row.name, row.sequence, structure and projected(structure, row.sequence, pairs)
    )


def header_line(source: Source, header: re.Pattern[str]) -> int | None:
    """The number of the line near the top that starts with `header`, above any FASTA record."""
    for number, line in islice(source.numbered(), _HEADER_WITHIN):
        if header.match(line.lstrip()):
            return number
        if line.startswith(">"):
            break
    return None


def lines_from(source: Source, start: int) -> Iterator[NumberedLine]:
    """The lines from number `start` on, blank ones too; text above it is warned of."""
    for number, line in enumerate(source.lines[: start - 1], 1):
        if line:
            source.warn(number, "ignored text above the header")
    return islice(enumerate(source.lines, 1), start - 1, None)


def split_at_headers(
    source: Source, start: int, is_header: Callable[[str], object]
) -> Iterator[list[tuple[int, str]]]:
    """The lines from number `start` on, in a list for each header."""
    lines: list[tuple[int, str]] = []
    for number, line in lines_from(source, start):
        if lines and is_header(line):
            yield lines
            lines = []
        lines.append((number, line))
    yield lines


def format_blocks(tracks: Sequence[tuple[str, str]], columns: int | None = None) -> str:
    """Labelled texts in blocks of `columns`, or in one block, with a blank line above each."""
    margin = max(len(label) for label, _ in tracks) + 2
    width = len(tracks[0][1])
    step = columns or width or 1
    return "".join(
        "\n" + "".join(f"{label:<{margin}}{text[at : at + step]}\n" for label, text in tracks)
        for at in range(0, width, step)
    )
