"""All hits of a query as one alignment, joined through the query's columns."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stemloom.formats.alignments.interleaved import format_blocks
from stemloom.formats.alignments.wuss import format_wuss
from stemloom.formats.common.names import unique_identifiers
from stemloom.formats.common.numbers import format_e_value, format_number
from stemloom.formats.scan.hits import hit_name
from stemloom.rna.alignment import Alignment, projected, whole_row
from stemloom.rna.alphabet import GAP
from stemloom.rna.hits import by_query
from stemloom.rna.structure import format_pairs, parse_pairs

_INSERT_GAP = "."


class _Joined(NamedTuple):
    """As in Infernal, insertions are lower case, and `.` fills their columns in other rows."""

    rows: list[str]
    reference: str
    structure: str


def format_stockholm(hits: Sequence[Alignment]) -> Iterator[str]:
    """An alignment for each query. `RF` has the query's bases, and `SS_cons` its pairs."""
    groups = by_query(hits)
    identifiers = unique_identifiers(list(groups), "Stockholm")
    for identifier, ranked in zip(identifiers, groups.values(), strict=True):
        joined = _joined(ranked)
        names = unique_identifiers([hit_name(hit) for hit in ranked], "Stockholm")
        descriptions = "".join(
            f"#=GS {name} DE E-value {format_e_value(hit.e_value)}, "
            f"{format_number(hit.score)} bits\n"
            for name, hit in zip(names, ranked, strict=True)
        )
        tracks = [
            *zip(names, joined.rows, strict=True),
            ("#=GC SS_cons", format_wuss(joined.structure)),
            ("#=GC RF", joined.reference),
        ]
        yield f"# STOCKHOLM 1.0\n#=GF ID {identifier}\n{descriptions}{format_blocks(tracks)}//\n"


def hit_alignments(hits: Sequence[Alignment]) -> Iterator[Alignment]:
    """The alignments that `format_stockholm` writes."""
    for query, ranked in by_query(hits).items():
        joined = _joined(ranked)
        pairs = parse_pairs(joined.structure)
        sequences = (row.upper().replace(_INSERT_GAP, GAP) for row in joined.rows)
        rows = tuple(
            whole_row(hit_name(hit), sequence, projected(joined.structure, sequence, pairs))
            for hit, sequence in zip(ranked, sequences, strict=True)
        )
        yield Alignment(rows, joined.structure, name=query)


def _joined(hits: Sequence[Alignment]) -> _Joined:
    """Columns of the query that no hit reaches are left out."""
    segments = [_segments(hit) for hit in hits]
    reference = {
        column: base
        for query, _ in (hit.rows for hit in hits)
        for column, base in enumerate(query.sequence.replace(GAP, ""), query.start)
    }
    columns = sorted(set().union(*segments))
    widths = [max(len(each.get(column, GAP)) for each in segments) for column in columns]

    def row(texts: dict[int, str]) -> str:
        return "".join(
            texts.get(column, GAP).ljust(width, _INSERT_GAP)
            for column, width in zip(columns, widths, strict=True)
        )

    starts, length = {}, 0
    for column, width in zip(columns, widths, strict=True):
        starts[column], length = length, length + width
    pairs = [(starts[i], starts[j]) for i, j in _query_pairs(hits)]
    return _Joined([row(each) for each in segments], row(reference), format_pairs(length, pairs))


def _segments(hit: Alignment) -> dict[int, str]:
    """By column of the query: the target's base or gap, and the bases inserted after it."""
    query, found = hit.rows
    column, segments = query.start - 1, {}
    for wanted, base in zip(query.sequence, found.sequence, strict=True):
        if wanted != GAP:
            column += 1
            segments[column] = base
        elif base != GAP:
            segments[column] = segments.get(column, GAP) + base.lower()
    return segments


def _query_pairs(hits: Sequence[Alignment]) -> list[tuple[int, int]]:
    """A hit shows the pairs that lie within it. Where joined files disagree, the earlier counts."""
    pairs: list[tuple[int, int]] = []
    paired: set[int] = set()
    for query, _ in (hit.rows for hit in hits):
        for i, j in parse_pairs(query.structure.replace(GAP, "")):
            if paired.isdisjoint(pair := (query.start + i, query.start + j)):
                pairs.append(pair)
                paired.update(pair)
    return pairs
