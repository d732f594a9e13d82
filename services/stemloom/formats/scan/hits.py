"""The hits of a scan, for people, as a table, and as BED, GFF3 and FASTA."""

from collections.abc import Iterator, Sequence
from urllib.parse import quote

from stemloom.formats.alignments.text import format_alignment
from stemloom.formats.common.names import printable, single_line, table_cell
from stemloom.formats.common.numbers import format_e_value, format_number
from stemloom.formats.common.tsv import aligned_columns, tsv_line
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import counted, warn
from stemloom.rna.hits import by_query

_COLUMNS = (
    "query rank target start end strand e_value score query_start query_end "
    "target_sequence query_sequence target_structure query_structure consensus_structure"
)
_MAX_BED_SCORE = 1_000
# What GFF3 allows unescaped, beside letters, digits and `_.-`.
_IN_A_SEQID, _IN_AN_ATTRIBUTE = ":^*$@!+?|", ":^*$@!+?|/()[]"


def target_id(hit: Alignment) -> str:
    """The first word of the target's header, by which FASTA indexes know it."""
    return printable(next(iter(hit.rows[1].name.split()), "unnamed"))


def hit_name(hit: Alignment) -> str:
    """`name/start-end` from 5' to 3', as in Infernal: on the minus strand, start is the larger."""
    found = hit.rows[1]
    start, end = (found.start, found.end) if hit.strand == "+" else (found.end, found.start)
    return f"{target_id(hit)}/{start}-{end}"


def format_text(hits: Sequence[Alignment]) -> Iterator[str]:
    """For each query, a ranked table and then each hit's alignment."""
    if not hits:
        yield "no hits\n"
    for query, ranked in by_query(hits).items():
        yield f"{single_line(query)}: {counted(len(ranked), 'hit')} by scan\n\n"
        rows = [["rank", "E-value", "bits", "start", "end", "strand", "columns", "target"]]
        for rank, hit in enumerate(ranked, 1):
            model, found = hit.rows
            cells = rank, format_e_value(hit.e_value), f"{hit.score:.1f}", found.start, found.end
            columns = f"{model.start}-{model.end}"
            rows.append([*map(str, cells), hit.strand, columns, single_line(found.name)])
        yield aligned_columns(rows) + "\n"
        for rank, hit in enumerate(ranked, 1):
            yield f"{rank}. {format_alignment(hit)}"


def format_table(hits: Sequence[Alignment]) -> Iterator[str]:
    yield tsv_line(*_COLUMNS.split())
    for query, ranked in by_query(hits).items():
        for rank, hit in enumerate(ranked, 1):
            model, found = hit.rows
            yield tsv_line(
                *(table_cell(query), rank, table_cell(found.name), found.start, found.end),
                *(hit.strand, format_e_value(hit.e_value), format_number(hit.score)),
                *(model.start, model.end, found.sequence, model.sequence),
                *(found.structure, model.structure, hit.consensus_structure),
            )


def format_bed(hits: Sequence[Alignment]) -> Iterator[str]:
    """BED6. Its score is a whole number from 0 to 1,000: the bits."""
    _warn_of_shared_ids(hits)
    for hit in hits:
        model, found = hit.rows
        label = "_".join(printable(model.name).split()) or "query"
        score = min(max(round(hit.score), 0), _MAX_BED_SCORE)
        yield tsv_line(target_id(hit), found.start - 1, found.end, label, score, hit.strand)


def format_gff3(hits: Sequence[Alignment]) -> Iterator[str]:
    """A `nucleotide_match` for each hit. GFF3's `Target` is what was aligned to it: the query."""
    _warn_of_shared_ids(hits)
    yield "##gff-version 3\n"
    for number, hit in enumerate(hits, 1):
        model, found = hit.rows
        query = quote(model.name or "query", _IN_AN_ATTRIBUTE, errors="replace")
        yield tsv_line(
            *(quote(target_id(hit), _IN_A_SEQID, errors="replace"), "stemloom", "nucleotide_match"),
            *(found.start, found.end, format_number(hit.score), hit.strand, "."),
            f"ID=hit{number};Name={query};Target={query} {model.start} {model.end};"
            f"e_value={format_e_value(hit.e_value)}",
        )


def format_fasta(hits: Sequence[Alignment]) -> Iterator[str]:
    """Each hit's bases from 5' to 3'. With several queries, a header ends with its query's name."""
    _warn_of_shared_ids(hits)
    has_several_queries = len(by_query(hits)) > 1
    for hit in hits:
        model, found = hit.rows
        description = f" {single_line(model.name)}" if has_several_queries else ""
        yield f">{hit_name(hit)}{description}\n{found.sequence.replace(GAP, '')}\n"


def _warn_of_shared_ids(hits: Sequence[Alignment]) -> None:
    names: dict[str, str] = {}
    for hit in hits:
        name = hit.rows[1].name
        if (other := names.setdefault(target_id(hit), name)) != name:
            warn(
                f"the targets {other!r} and {name!r} are both written as {target_id(hit)!r}; "
                "tsv and json hold whole names"
            )
            return
