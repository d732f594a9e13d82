"""Alignments as tab-separated rows."""

from collections.abc import Iterable, Iterator

from stemloom.formats.names import table_cell
from stemloom.formats.numbers import format_number
from stemloom.rna.alignment import Alignment

_COLUMNS = (
    "name_a name_b score relative_score better method mode start_a end_a start_b end_b "
    "sequence_a sequence_b structure_a structure_b consensus_structure marks"
)
ALIGNMENT_HEADER = _COLUMNS.replace(" ", "\t") + "\n"


def format_alignment_row(alignment: Alignment) -> str:
    """One line under `ALIGNMENT_HEADER`. An alignment without a method has no score."""
    a, b = alignment.rows
    sense = "higher" if alignment.higher_is_better else "lower"
    score, better = (format_number(alignment.score), sense) if alignment.method else ("", "")
    cells = (
        *(table_cell(a.name), table_cell(b.name)),
        *(score, format_number(alignment.relative_score), better),
        *(table_cell(alignment.method), table_cell(alignment.mode)),
        *(a.start, a.end, b.start, b.end),
        *(a.sequence, b.sequence, a.structure, b.structure, alignment.consensus_structure),
        table_cell(alignment.marks),
    )
    return "\t".join(map(str, cells)) + "\n"


def format_family_table(clusters: Iterable[Alignment]) -> Iterator[str]:
    """Multiple alignments, with a line for each of their rows."""
    yield "cluster\tname\tsequence\tstructure\tconsensus_structure\n"
    for number, cluster in enumerate(clusters, 1):
        label = table_cell(cluster.name or f"cluster_{number}")
        for row in cluster.rows:
            cells = table_cell(row.name), row.sequence, row.structure, cluster.consensus_structure
            yield "\t".join((label, *cells)) + "\n"
