"""Alignments as tab-separated rows."""

from collections.abc import Iterable, Iterator, Sequence

from stemloom.formats.common.names import table_cell
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.tsv import tsv_line, with_header
from stemloom.rna.alignment import Alignment

_COLUMNS = (
    "name_a name_b score relative_score better method mode start_a end_a start_b end_b "
    "sequence_a sequence_b structure_a structure_b consensus_structure marks"
)


def format_table(alignments: Iterable[Alignment]) -> Iterator[str]:
    """Pairwise alignments, a line each."""
    return with_header(tsv_line(*_COLUMNS.split()), map(_format_row, alignments))


def _format_row(alignment: Alignment) -> str:
    """An alignment without a method has no score."""
    a, b = alignment.rows
    direction = "higher" if alignment.higher_is_better else "lower"
    score, better = (format_number(alignment.score), direction) if alignment.method else ("", "")
    return tsv_line(
        *(table_cell(a.name), table_cell(b.name)),
        *(score, format_number(alignment.relative_score), better),
        *(table_cell(alignment.method), table_cell(alignment.mode)),
        *(a.start, a.end, b.start, b.end),
        *(a.sequence, b.sequence, a.structure, b.structure, alignment.consensus_structure),
        table_cell(alignment.marks),
    )


def format_msa_table(clusters: Sequence[Alignment]) -> Iterator[str]:
    """Multiple alignments, with a line for each of their rows. Local ones add its positions."""
    positions = ("start", "end") if any(each.mode == "local" for each in clusters) else ()
    yield tsv_line("cluster", "name", "sequence", "structure", "consensus_structure", *positions)
    for number, cluster in enumerate(clusters, 1):
        label = table_cell(cluster.name or f"cluster_{number}")
        for row in cluster.rows:
            cells = table_cell(row.name), row.sequence, row.structure, cluster.consensus_structure
            yield tsv_line(label, *cells, *(getattr(row, name) for name in positions))
