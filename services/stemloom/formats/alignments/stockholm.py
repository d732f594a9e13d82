"""Stockholm, the alignment format of Rfam and Infernal."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from stemloom.formats.alignments import confidence, covariation, interleaved
from stemloom.formats.alignments import stockholm_notes as notes
from stemloom.formats.alignments.interleaved import header_line, structured_row
from stemloom.formats.alignments.wuss import format_row_wuss, format_wuss
from stemloom.formats.common.names import unique_identifiers
from stemloom.formats.common.source import NumberedLine, RnaOrAlignment, Source, split_fields
from stemloom.rna.alignment import Alignment, Row, majority_structure, projected
from stemloom.rna.alphabet import GAP
from stemloom.rna.annotation import Annotation
from stemloom.rna.consensus import Covariation, check_covariation
from stemloom.rna.fields import from_plain, to_plain
from stemloom.rna.structure import UNPAIRED, Pair, format_pairs, parse_pairs

_HEADER = re.compile(r"#\s*STOCKHOLM\s+\d", re.IGNORECASE)
_HEADER_OR_MARKUP = re.compile(rf"{_HEADER.pattern}|#=G[FSRC]\s", re.IGNORECASE)
_END = "//"
_CONSENSUS = "SS_cons"
# R2R and R-scape give each pseudoknot a line of its own.
_FURTHER_CONSENSUS = re.compile(r"SS_cons_\d+")
_COLUMN_CONFIDENCE = "PP_cons"
_NOTED_FIELDS = "score relative_score higher_is_better method mode unaligned e_value p_value strand"


def recognises(source: Source) -> bool:
    """Whether the header, or else Stockholm's markup, is near the top."""
    return header_line(source, _HEADER_OR_MARKUP) is not None


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """Each alignment. A row has its own `#=GR SS`, or else `SS_cons` projected onto it."""
    lines = interleaved.lines_from(source, header_line(source, _HEADER) or 1)
    for number, line in lines:
        if _HEADER.match(line.lstrip()):
            yield _StockholmParser(source, number).read(lines)
        elif line.lstrip().startswith("#=") or line.lstrip()[:1] not in ("", "#"):
            raise source.error(number, f"found {line[:40]!r}; expected '# STOCKHOLM 1.0' above it")


class _StockholmParser:
    """Reads the alignment whose header is on line `start`."""

    def __init__(self, source: Source, start: int) -> None:
        self.source, self.start = source, start
        self.blocks = interleaved.InterleavedReader(source)
        self.name = ""
        self.features: list[Annotation] = []
        self.row_features: dict[str, list[Annotation]] = {}
        self.first_mention: dict[str, int] = {}
        self.tracks: dict[str, interleaved.InterleavedText] = {}
        self.note: dict[str, Any] = {}
        self.covariation: list[Covariation] = []
        self.row_notes: dict[str, notes.StockholmNote] = {}
        self.column_confidence = interleaved.InterleavedText(_COLUMN_CONFIDENCE)

    def read(self, lines: Iterator[NumberedLine]) -> Alignment:
        last = self.start
        for number, indented in lines:
            line = indented.lstrip()
            if line == _END:
                return self._alignment()
            if not line:
                self.blocks.add_break()
                continue
            last = number
            if not line.startswith("#"):
                name, text = split_fields(self.source, number, line, "a name", "its sequence")
                self.blocks.add_row(number, name, text)
            elif _HEADER.match(line):
                break
            else:
                self._add_markup(number, line)
        raise self.source.error(
            last,
            f"the alignment from line {self.start} does not end with '{_END}'; is it cut short?",
        )

    def _add_markup(self, number: int, line: str) -> None:
        source = self.source
        match line.split(maxsplit=3):
            case ["#=GF", tag, *_]:
                text = "".join(line.split(maxsplit=2)[2:])
                if tag == "ID" and not self.name:
                    self.name = text
                elif not notes.is_note(tag, text):
                    self.features.append(Annotation(tag, text))
                else:
                    _, values = notes.parse_note(source, number, text, notes.ALIGNMENT_FIELDS)
                    with source.at(number):
                        pairs = values.pop("covariation", ())
                        self.covariation += [from_plain(Covariation, pair) for pair in pairs]
                    self.note |= values
            case ["#=GS", name, tag, text] if notes.is_note(tag, text):
                self.row_notes[name] = notes.parse_note(source, number, text, notes.ROW_FIELDS)
            case ["#=GS", name, tag, *rest]:
                self.first_mention.setdefault(name, number)
                self.row_features.setdefault(name, []).append(Annotation(tag, "".join(rest)))
            case ["#=GR", name, "SS", *_]:
                fields = split_fields(source, number, line, "#=GR", "a name", "SS", "a structure")
                self.blocks.add_structure(number, name, fields[-1])
            case ["#=GC", tag, *_] if tag == _CONSENSUS or _FURTHER_CONSENSUS.fullmatch(tag):
                fields = split_fields(source, number, line, "#=GC", tag, "a structure")
                self.blocks.add_annotation(number, tag, fields[-1])
            case ["#=GR", name, "PP", text]:
                self.blocks.add_confidence(number, name, text)
            case ["#=GC", "PP_cons", text, *_]:
                self.column_confidence.pieces.append(interleaved.NumberedText(number, text))
            case ["#=GR", name, tag, text]:
                self._warn_of_other_structure(number, tag)
                self.blocks.add_row_annotation(number, name, tag, text)
            case ["#=GC", tag, *rest]:
                self._warn_of_other_structure(number, tag)
                track = self.tracks.setdefault(tag, interleaved.InterleavedText(f"#=GC {tag}"))
                track.pieces.append(interleaved.NumberedText(number, " ".join(rest)))
            case [mark, *_] if mark.startswith("#="):
                source.warn(number, "left out a line of markup that is incomplete or unknown")

    def _warn_of_other_structure(self, number: int, tag: str) -> None:
        if "SS" in tag.upper().split("_") and not tag.startswith(covariation.STOCKHOLM_TAG):
            self.source.warn(
                number,
                "a structure that is not '#=GR SS' or '#=GC SS_cons' is kept as text, but not used",
            )

    def _consensus(self) -> tuple[str, tuple[Pair, ...]]:
        """`SS_cons`, with the pairs of `SS_cons_1`, ... that join columns which are still free."""
        tracks = dict(self.blocks.annotations)
        consensus, pairs = interleaved.parse_structure(self.source, tracks.pop(_CONSENSUS, None))
        for track in tracks.values():
            text, more = interleaved.parse_structure(self.source, track)
            taken = {column for pair in pairs for column in pair}
            free = {pair for pair in more if taken.isdisjoint(pair)}
            if set(more) - free - set(pairs):
                self.source.warn(track.number, f"left out pairs of {track.label} in paired columns")
            pairs = tuple(sorted(free.union(pairs)))
            with self.source.at(track.number):
                consensus = format_pairs(len(text), pairs)
        return consensus, pairs

    def _alignment(self) -> Alignment:
        gapped = self.blocks.rows(self.start)
        consensus, pairs = self._consensus()
        accession = next((text for tag, text in self.features if tag == "AC"), "")
        fields = {"name": self.name or accession, **self.note}
        if fields.pop("structure_unknown", False) and not pairs:
            consensus = ""
        fields["unaligned"] = tuple(fields.get("unaligned", ()))
        rows = tuple(
            replace(
                self._annotated(structured_row(self.source, row, consensus, pairs)),
                confidence=confidence.parse_row_confidence(
                    self.source, row.confidence, row.sequence
                ),
                annotations=tuple(self.row_features.pop(row.name, ())),
                column_annotations=row.annotations,
            )
            for row in gapped
        )
        for name in self.row_features:
            self.source.warn(self.first_mention[name], "left out a '#=GS' line that names no row")
        if self.covariation:  # Our marks repeat the E-values in the note.
            self.tracks.pop(covariation.STOCKHOLM_TAG, None)
        track = self.column_confidence if self.column_confidence.pieces else None
        by_column = confidence.parse_column_confidence(self.source, track, rows)
        fields["covariation"] = tuple(self.covariation)
        with self.source.at(self.start):
            width = len(rows[0].sequence)
            check_covariation(fields["covariation"], fields.get("covariation_power"), width)
        fields["annotations"] = tuple(self.features)
        fields["column_annotations"] = interleaved.whole_annotations(
            self.source, self.tracks, width
        )
        return Alignment(rows, consensus, confidence=by_column, **fields)

    def _annotated(self, row: Row) -> Row:
        if row.name not in self.row_notes:
            return row
        number, values = self.row_notes[row.name]
        start, end = values.get("start", row.start), values.get("end", row.end)
        if end - start != row.end - row.start or start < row.start:
            self.source.warn(number, "ignored a start and end that do not fit their row")
            start, end = row.start, row.end
        unknown = values.get("structure_unknown") and not row.structure.strip(UNPAIRED + GAP)
        structure = "" if unknown else row.structure
        name, p_value = values.get("name", row.name), values.get("p_value")
        return Row(name, row.sequence, structure, start, end, p_value=p_value)


def format_stockholm(alignment: Alignment) -> str:
    """One block, with `SS_cons`, a structure for each row, and any confidences as `PP` lines.

    Without a consensus, `SS_cons` has the pairs that most rows share. A row without a structure
    gets the consensus projected onto it, or else dots and a note that it is unknown.
    """
    identifiers = unique_identifiers([row.name for row in alignment.rows], "Stockholm")
    consensus = alignment.consensus_structure
    pairs = parse_pairs(consensus)
    tracks, row_notes = [], []
    for identifier, row in zip(identifiers, alignment.rows, strict=True):
        structure = row.structure or (consensus and projected(consensus, row.sequence, pairs))
        tracks += [
            (identifier, row.sequence),
            (f"#=GR {identifier} SS", format_row_wuss(structure, row.sequence)),
        ]
        if row.confidence:
            tracks.append((f"#=GR {identifier} PP", confidence.row_digits(row)))
        tracks += [(f"#=GR {identifier} {tag}", text) for tag, text in row.column_annotations]
        row_notes.append(_row_note(row, identifier, bool(structure)))
    shared = consensus or majority_structure(alignment.rows)
    tracks.append((f"#=GC {_CONSENSUS}", format_wuss(shared)))
    if alignment.covariation:
        tracks.append(
            (f"#=GC {covariation.STOCKHOLM_TAG}", covariation.covariation_marks(alignment))
        )
    if alignment.confidence:
        digits = confidence.confidence_digits(alignment.confidence)
        tracks.append((f"#=GC {_COLUMN_CONFIDENCE}", digits))
    if alignment.consensus:
        tracks.append(("#=GC seq_cons", alignment.consensus.sequence))
    written = {label for label, _ in tracks}
    given = ((f"#=GC {tag}", text) for tag, text in alignment.column_annotations)
    tracks += [track for track in given if track[0] not in written]

    lines = ["# STOCKHOLM 1.0", *_feature_lines(alignment)]
    # Infernal orders rows by their first mention, so all rows get a line or none does.
    is_mentioned = any(row_notes) or any(row.annotations for row in alignment.rows)
    for identifier, row, note in zip(identifiers, alignment.rows, row_notes, strict=True):
        lines += [f"#=GS {identifier} {tag} {text}".rstrip() for tag, text in row.annotations]
        if note or (is_mentioned and not row.annotations):
            lines.append(f"#=GS {identifier} {notes.format_note(note)}")
    return "\n".join(lines) + f"\n{interleaved.format_blocks(tracks)}{_END}\n"


def _feature_lines(alignment: Alignment) -> Iterator[str]:
    note: dict[str, Any] = {}
    if alignment.name:
        [identifier] = unique_identifiers([alignment.name], "Stockholm")
        yield f"#=GF ID {identifier}"
        if identifier != alignment.name:
            note["name"] = alignment.name
    yield from (f"#=GF {tag} {text}".rstrip() for tag, text in alignment.annotations)
    plain = Alignment(())
    for key in _NOTED_FIELDS.split():
        if (value := getattr(alignment, key)) != getattr(plain, key):
            note[key] = notes.ALIGNMENT_FIELDS[key](value)
    if not alignment.consensus_structure:
        note["structure_unknown"] = True
    if alignment.covariation_power is not None:
        note["covariation_power"] = float(alignment.covariation_power)
    if note:
        yield f"#=GF {notes.format_note(note)}"
    if alignment.covariation:
        pairs = [to_plain(pair) for pair in alignment.covariation]
        yield f"#=GF {notes.format_note({'covariation': pairs})}"


def _row_note(row: Row, identifier: str, has_structure: bool) -> dict[str, Any]:
    note: dict[str, Any] = {}
    if identifier != row.name:
        note["name"] = row.name
    if row.start > 1:
        note |= {"start": int(row.start), "end": int(row.end)}
    if row.p_value is not None:
        note["p_value"] = float(row.p_value)
    if not has_structure:
        note["structure_unknown"] = True
    return note
