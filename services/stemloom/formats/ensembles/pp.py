"""LocARNA's `.pp`: a sequence or an alignment, and the probabilities of its pairs."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from stemloom.formats.alignments import column_annotations, interleaved
from stemloom.formats.alignments.interleaved import InterleavedReader, header_line
from stemloom.formats.common.names import unique_identifiers
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.ensembles.pp_probabilities import PpProbabilities
from stemloom.rna.alphabet import GAP
from stemloom.rna.ensemble import BaseInLoop, Ensemble, PairInLoop, PairProbability
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna

_HEADER = re.compile(r"#PP\s+\d")
_SCORE = re.compile(r"SCORE:\s*\S+$")
_HEADER_OR_SCORE = re.compile(f"{_HEADER.pattern}|{_SCORE.pattern}")
_ROW = r"[^\s>#]\S*[ \t]+[-A-Za-z.~_]+\n"
_FIRST_VERSION = re.compile(rf"^(?:SCORE:.*\n{_ROW}|{_ROW}#\n\d+[ \t]+\d+[ \t]+[\d.])", re.M)
_SETTING = re.compile(r"#(?:BPCUT|STACKS?|BPILCUT|UILCUT)(?!\S)")
_END = "#END"
_ROWS, _PAIRS, _LOOPS = "rows", "BASEPAIRS", "INLOOP"


def recognises(source: Source) -> bool:
    """Whether the top has the header of version 2, or the layout of version 1."""
    if header_line(source, _HEADER) is not None:
        return True
    top = [line for _, line in islice(source.numbered(), 50)]
    if any(line.startswith(">") for line in top):
        return False
    return bool(_FIRST_VERSION.search("\n".join(top) + "\n"))


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """An RNA for each row, with the probabilities of the columns in which it has bases."""
    start = header_line(source, _HEADER_OR_SCORE) or 1
    for lines in interleaved.split_at_headers(source, start, _HEADER_OR_SCORE.match):
        yield from _parse_record(source, lines)


def _parse_record(source: Source, lines: list[tuple[int, str]]) -> Iterator[Rna]:
    start, header = lines[0]
    split = _sections if _HEADER.match(header.lstrip()) else _sections_of_first_version
    sections = split(source, lines)
    blocks = InterleavedReader(source)
    for number, line in sections[_ROWS]:
        if line[:1].strip():
            column_annotations.add_line(blocks, number, line)
        else:
            blocks.add_break()
    alignment = column_annotations.annotated_alignment(blocks, start)
    probabilities = PpProbabilities(source, len(alignment.rows[0].sequence))
    for section, add in (_PAIRS, probabilities.add_pair), (_LOOPS, probabilities.add_loop):
        for number, line in _joined_lines(sections[section]):
            add(number, line)
    ensemble = probabilities.ensemble()
    if len(alignment.rows) > 1:
        source.warn(
            start,
            "read each row as an RNA with the probabilities of its columns; "
            "the gaps, and the pairs that join a gap, are not kept",
        )
    elif GAP in alignment.rows[0].sequence:
        source.warn(start, "left out the gaps, and the pairs that join a gap")
    with source.at(start):
        rnas = [
            replace(rna, ensemble=_without_gaps(ensemble, row.sequence))
            for rna, row in zip(alignment.rnas(), alignment.rows, strict=True)
        ]
    yield from rnas


def _sections(source: Source, lines: list[tuple[int, str]]) -> dict[str, list[tuple[int, str]]]:
    """Each section of version 2 ends with `#END`; an indented line is a comment."""
    sections: dict[str, list[tuple[int, str]]] = {_ROWS: [], _PAIRS: [], _LOOPS: []}
    current: str | None = _ROWS
    for number, line in lines[1:]:
        if current and line.startswith("#SECTION"):
            raise source.error(number, f"a section starts before the last one's {_END}")
        if current and line == _END:
            current = None
        elif current:
            sections[current].append((number, line))
        elif line[:1].strip():
            current = line.removeprefix("#SECTION").strip()
            if current not in (_PAIRS, _LOOPS):
                raise source.error(
                    number,
                    f"found {line[:40]!r}; expected '#SECTION {_PAIRS}' or '#SECTION {_LOOPS}'",
                )
    last = max(number for number, line in lines if line)
    if current:
        raise source.error(last, f"the last section has no {_END}; is the file cut short?")
    if not any(line.split() == ["#SECTION", _PAIRS] for _, line in lines):
        raise source.error(last, f"there is no '#SECTION {_PAIRS}'; is the file cut short?")
    return sections


def _sections_of_first_version(
    source: Source, lines: list[tuple[int, str]]
) -> dict[str, list[tuple[int, str]]]:
    """A lone `#` separates the rows from the pairs."""
    body = [(number, line.lstrip()) for number, line in lines if not _SCORE.match(line.lstrip())]
    cut = next((index for index, (_, line) in enumerate(body) if line == "#"), None)
    if cut is None:
        raise source.error(
            lines[0][0], "expected the header '#PP 2.0', or a line '#' between rows and pairs"
        )
    return {_ROWS: body[:cut], _PAIRS: body[cut + 1 :], _LOOPS: []}


def _joined_lines(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Lines joined where one ends in a backslash, without comments and cut-off settings."""
    rest = iter(lines)
    for number, line in rest:
        if line[:1].strip() and not _SETTING.match(line):
            parts = [line]
            while parts[-1].endswith("\\"):
                parts[-1:] = parts[-1][:-1], next((text for _, text in rest if text), "")
            yield number, " ".join(parts)


def _without_gaps(ensemble: Ensemble, row: str) -> Ensemble:
    if GAP not in row:
        return ensemble
    columns = [column for column, letter in enumerate(f"({row})") if letter != GAP]
    at = {column: position for position, column in enumerate(columns)}
    pairs = tuple(
        PairProbability(at[i], at[j], p, stacking if i + 1 in at and j - 1 in at else None)
        for i, j, p, stacking in ensemble.pairs
        if i in at and j in at
    )
    bases = tuple(
        BaseInLoop(at[i], at[j], at[k], p)
        for i, j, k, p in ensemble.bases_in_loops
        if at.keys() >= {i, j, k}
    )
    branches = tuple(
        PairInLoop(at[i], at[j], at[k], at[l], p)
        for i, j, k, l, p in ensemble.pairs_in_loops
        if at.keys() >= {i, j, k, l}
    )
    return replace(ensemble, pairs=pairs, bases_in_loops=bases, pairs_in_loops=branches)


def format_pp(rna: Rna) -> str:
    """Version 2, from the RNA's ensemble, or else from its structure's pairs at probability 1."""
    if rna.ensemble is None and rna.structure is None:
        raise InputError(
            f"record {rna.name!r} has neither pair probabilities nor a structure, which .pp "
            "needs; run 'stemloom fold --ensemble' first"
        )
    ensemble = rna.ensemble or Ensemble(
        tuple(PairProbability(i + 1, j + 1, 1.0) for i, j in rna.pairs)
    )
    [identifier] = unique_identifiers([rna.name], ".pp")
    rows = interleaved.format_blocks(
        [(identifier, rna.sequence), *column_annotations.annotation_tracks(rna)]
    )
    text = f"#PP 2.0\n{rows}\n{_END}\n" + _format_section(_PAIRS, _pair_lines(ensemble))
    if ensemble.bases_in_loops or ensemble.pairs_in_loops:
        text += _format_section(_LOOPS, _loop_lines(ensemble))
    return text


def _format_section(name: str, lines: Iterator[str]) -> str:
    return "\n".join(["", f"#SECTION {name}", "", *lines, "", _END, ""])


def _pair_lines(ensemble: Ensemble) -> Iterator[str]:
    if any(pair.stacking is not None for pair in ensemble.pairs):
        yield "#STACK"
    for pair in ensemble.pairs:
        yield " ".join(str(value) for value in pair if value is not None)


def _loop_lines(ensemble: Ensemble) -> Iterator[str]:
    branches, bases = defaultdict(list), defaultdict(list)
    for i, j, k, l, probability in ensemble.pairs_in_loops:
        branches[i, j].append(f"{k} {l} {probability}")
    for i, j, k, probability in ensemble.bases_in_loops:
        bases[i, j].append(f"{k} {probability}")
    for i, j in sorted(branches.keys() | bases.keys()):
        yield " ".join([f"{i} {j} :", *branches[i, j], ";", *bases[i, j]])
