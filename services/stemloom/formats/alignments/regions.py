"""Ranked conserved regions: for people, as a table, and as BED.

Each writer takes the regions of one alignment after those of another.
"""

import textwrap
from collections.abc import Iterator, Sequence

from stemloom.formats.common.names import single_line, table_cell
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.tsv import aligned_columns, tsv_line
from stemloom.formats.matches.hits import MAX_BED_SCORE, bed_identifiers
from stemloom.rna.conserved_region import SCORE_MEANING, ConservedRegion
from stemloom.rna.errors import counted

_MEASURES = ("pairs", "covarying", "incompatible", "identity", "confidence")
_MOST_ROWS_IN_TEXT = 3


def format_text(regions: Sequence[ConservedRegion]) -> Iterator[str]:
    for own in _by_alignment(regions):
        spans = own[0].rows[:_MOST_ROWS_IN_TEXT]
        title = f"{single_line(own[0].alignment)}: " * bool(own[0].alignment)
        title += counted(len(own), "conserved region")
        if len(spans) < len(own[0].rows):
            title += f"; positions in the first {len(spans)} rows, and with --format tsv in all"
        names = [" ".join(single_line(span.name).split()[:1]) for span in spans]
        table = [["rank", "score", "columns", *_MEASURES, *names, ""], *map(_text_cells, own)]
        lines = (line.rstrip() + "\n" for line in aligned_columns(table).splitlines())
        yield f"{title}\n\n{''.join(lines)}\n"
    yield textwrap.fill(SCORE_MEANING, 100) + "\n" if regions else "no conserved regions\n"


def _text_cells(region: ConservedRegion) -> list[str]:
    spans = region.rows[:_MOST_ROWS_IN_TEXT]
    return [
        *(str(region.rank), f"{region.score:.1f}", f"{region.start}-{region.end}"),
        *map(str, (region.pairs, region.covarying, region.incompatible)),
        *("-" if x is None else f"{x:.2f}" for x in (region.identity, region.confidence)),
        *(f"{span.start}-{span.end}" if span.start else "-" for span in spans),
        "",
    ]


def format_table(regions: Sequence[ConservedRegion]) -> Iterator[str]:
    """A line a region, with a column for each RNA in any of the alignments."""
    places = [_places(region) for region in regions]
    rnas = list(dict.fromkeys(key for own in places for key in own))
    yield tsv_line(
        *("alignment", "rank", "score", "start_column", "end_column", *_MEASURES, "structure"),
        *(table_cell(name) for name, _ in rnas),
    )
    own_places = iter(places)
    for number, own in enumerate(_by_alignment(regions), 1):
        for region, place in zip(own, own_places, strict=False):
            yield tsv_line(
                table_cell(region.alignment or f"alignment_{number}"),
                *(region.rank, format_number(region.score), region.start, region.end),
                *(format_number(getattr(region, name)) for name in _MEASURES),
                region.structure,
                *(place.get(key, "") for key in rnas),
            )


def _places(region: ConservedRegion) -> dict[tuple[str, int], str]:
    """By each row's name, and the number of earlier rows with that name."""
    places: dict[tuple[str, int], str] = {}
    seen: dict[str, int] = {}
    for name, start, end in region.rows:
        seen[name] = seen.get(name, -1) + 1
        places[name, seen[name]] = f"{start}-{end}" if start else ""
    return places


def format_bed(regions: Sequence[ConservedRegion]) -> Iterator[str]:
    """A line for each region in each RNA that has bases there. Scores are rounded."""
    words = bed_identifiers([span.name for region in regions for span in region.rows])
    for region in regions:
        score = min(round(region.score), MAX_BED_SCORE)
        for name, start, end in region.rows:
            if start:
                yield tsv_line(words[name], start - 1, end, f"region_{region.rank}", score)


def _by_alignment(regions: Sequence[ConservedRegion]) -> list[list[ConservedRegion]]:
    """The ranks start again with each alignment."""
    groups: list[list[ConservedRegion]] = []
    for region in regions:
        if not groups or region.rank <= groups[-1][-1].rank:
            groups.append([])
        groups[-1].append(region)
    return groups
