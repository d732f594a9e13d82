"""The ranked hits of a search, for people, as a table, and as BED."""

from collections.abc import Iterator, Sequence

from stemloom.formats.common.names import printable, single_line, table_cell, unique_identifiers
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.tsv import aligned_columns, tsv_line
from stemloom.formats.writing import format_alignments
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import counted, warn

_COLUMNS = (
    "rank target start end score p_value relative_score better method motif "
    "target_sequence motif_sequence target_structure motif_structure consensus_structure"
)
MAX_BED_SCORE = 1_000


def format_text(hits: Sequence[Alignment]) -> Iterator[str]:
    if not hits:
        yield "no hits\n"
        return
    best = hits[0]
    yield (
        f"{single_line(best.rows[0].name)}: {counted(len(hits), 'hit')} by "
        f"{printable(best.method)} alignment ({_better(best)} is better)\n\n"
    )
    yield from _overview(hits)
    for rank, text in enumerate(format_alignments(hits, "text"), 1):
        yield f"{rank}. {text}"


def _overview(hits: Sequence[Alignment]) -> Iterator[str]:
    rows = [["rank", "score", "p-value", "start", "end", "target"]]
    for rank, hit in enumerate(hits, 1):
        found, p_value = hit.rows[1], f"{hit.p_value:.3g}" if hit.p_value else "-"
        cells = rank, format_number(hit.score), p_value, found.start, found.end
        rows.append([*map(str, cells), single_line(found.name)])
    yield aligned_columns(rows) + "\n"


def format_table(hits: Sequence[Alignment]) -> Iterator[str]:
    yield tsv_line(*_COLUMNS.split())
    for rank, hit in enumerate(hits, 1):
        motif, found = hit.rows
        yield tsv_line(
            *(rank, table_cell(found.name), found.start, found.end),
            *map(format_number, (hit.score, hit.p_value, hit.relative_score)),
            *(_better(hit), table_cell(hit.method), table_cell(motif.name)),
            *(found.sequence, motif.sequence, found.structure, motif.structure),
            hit.consensus_structure,
        )


def format_bed(hits: Sequence[Alignment]) -> Iterator[str]:
    words = bed_identifiers([row.name for hit in hits for row in hit.rows[1:]])
    for hit in hits:
        motif, found = hit.rows
        score = min(max(round(hit.score), 0), MAX_BED_SCORE)
        if score != hit.score:
            warn(f"BED scores are made whole numbers from 0 to {MAX_BED_SCORE}; tsv is exact")
        label = "_".join(printable(motif.name).split()) or "motif"
        yield tsv_line(words[found.name], found.start - 1, found.end, label, score, "+")


def bed_identifiers(names: list[str]) -> dict[str, str]:
    """Each name's first word, by which FASTA indexes know it, if that tells the names apart."""
    names = list(dict.fromkeys(names))
    words = [printable(word) for name in names for word in name.split()[:1]]
    if len(set(words)) < len(names) or any(word.startswith("#") for word in words):
        words = unique_identifiers(names, "BED")
    elif words != names:
        warn("BED names each target by the first word of its name")
    return dict(zip(names, words, strict=True))


def _better(hit: Alignment) -> str:
    return "higher" if hit.higher_is_better else "lower"
