"""RNAforester's input and layout, as scripts written for version 2.0.1 expect them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from stemloom.formats.common.decoding import PathLike, open_source
from stemloom.formats.common.names import printable
from stemloom.formats.common.source import Source
from stemloom.formats.reading import as_rnas, refuse
from stemloom.formats.records import dot_bracket
from stemloom.formats.registry import NOT_RNA, detect, refused
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna

PROMPT = (
    "\nInput string (upper or lower case); & to end for multiple alignments, @ to quit\n"
    "\x1b[22;36m" + "".join(f"....,....{ten}" for ten in range(1, 9)) + "\x1b[0;0m\n"
)

BLOCK_WIDTH, NAME_WIDTH, MARGIN = 55, 20, 25
_OTHER_FORMATS = [row for row in refused() if row.order >= NOT_RNA]
_MODE_NAMES = {"global": "global", "local": "local", "motif": "small-in-large"}
_ENERGY = re.compile(r"[-+\d.\s()\[\]{}]*\d[\s)\]}]*")


class ForesterLayout(NamedTuple):
    """What is shown of an alignment. Scores are shown times `unit`."""

    score_only: bool = False
    relative: bool = False
    fasta: bool = False
    unit: int = 1


class _ForesterSource(Source):
    def record_name(self, given: str) -> str:
        return given or "unknown"


def read_groups(path: PathLike, splits_groups: bool) -> list[list[Rna]]:
    """The records up to `@`: in groups that end at each `&`, or else as one group.

    A line of data ends at its first blank.
    """
    opened = open_source(path)
    sources: list[Source] = [_ForesterSource(opened.name, [])]
    for number, line in enumerate(opened.lines, 1):
        data, *rest = line.split(maxsplit=1) or [""]
        if data.startswith((">", "#", ";")):
            data = line
        elif rest and not _ENERGY.fullmatch(rest[0]):
            opened.warn(number, "left out all that follows a blank")
        sources[-1].lines.append("" if data == "&" else data)
        splits_groups &= data != "@"  # The parser says what follows it.
        if data == "&" and splits_groups:  # Blank lines keep the line numbers of messages right.
            sources.append(_ForesterSource(opened.name, [""] * number))
    groups = []
    for source in (source for source in sources if any(source.lines)):
        refuse(source, detect(source, _OTHER_FORMATS))
        groups.append(list(dot_bracket.parse(source)))
    if not any(groups):
        raise InputError(f"{opened.name}: no records; expected two or more")
    for source in opened, *sources:
        source.issue_warnings()
    return [list(as_rnas(items, opened.name)) for items in groups if items]


def format_parameters(
    kind: str, weights: Mapping[str, float], is_ribosum: bool, suboptimal: float | None
) -> str:
    """The heading of a run. `weights` are by their labels."""
    lines = ["*** Scoring parameters ***", "", f"Scoring type: {kind}", "Scoring parameters:"]
    if is_ribosum:
        lines.append("RIBOSUM85-60 Scoring matrix")
    width = 13 if is_ribosum else 18
    lines += [f"{label + ':':<{width}}{weight:g}" for label, weight in weights.items()]
    if suboptimal is not None:
        lines += ["", f"calculate suboptimals within {suboptimal:g}% of global optimum"]
    return "\n".join([*lines, "", ""])


def format_pair(hits: list[Alignment], layout: ForesterLayout) -> str:
    """The hits of two records; or the best score alone."""
    shown = hits[:1] if layout.score_only else hits
    return "".join(f"{line}\n" for hit in shown for line in _lines(hit, layout))


def _lines(hit: Alignment, layout: ForesterLayout) -> Iterator[str]:
    label = "" if layout.score_only else f"{_MODE_NAMES[hit.mode]} optimal score: "
    yield f"{label}{hit.score * layout.unit:.10g}"
    if layout.relative:
        yield _relative_score(hit)
    if layout.score_only:
        return
    first, second = (max(row.start - 1, 0) for row in hit.rows)
    if hit.mode == "local":
        yield f"starting at positions: {first},{second}\n"
    elif hit.mode == "motif":
        yield f"starting at position: {second}\n"
    a, b = hit.rows
    names = printable(a.name), printable(b.name)
    if layout.fasta:
        for name, row in zip(names, hit.rows, strict=True):
            yield from (name, row.sequence.lower(), row.structure)
        yield ""
    else:
        for texts in (a.sequence, b.sequence), (a.structure, b.structure):
            yield from chain(*format_blocks(names, texts), [""])


def _relative_score(hit: Alignment) -> str:
    if hit.relative_score is None:
        names = " and ".join(repr(row.name) for row in hit.rows)
        raise InputError(
            f"{names} have no relative score, since against themselves they score 0 or less; "
            "leave out -r, or reward matches"
        )
    return f"{hit.relative_score:g}"


def format_blocks(names: Sequence[str], texts: Sequence[str]) -> Iterator[list[str]]:
    """The lines of each block of columns, with a star under each conserved column."""
    stars = "".join("*" if len(set(column)) == 1 else " " for column in zip(*texts, strict=True))
    lines = [*zip(names, texts, strict=True), *[("", stars)] * (len(texts) > 1)]
    for start in range(0, len(stars), BLOCK_WIDTH):
        block = slice(start, start + BLOCK_WIDTH)
        yield [name[:NAME_WIDTH].ljust(MARGIN) + text[block] for name, text in lines]
