"""The hits of a scan, as the pictures and the report take them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeGuard

from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError
from stemloom.rna.hits import by_query


def is_from_scan(result: object) -> TypeGuard[Alignment]:
    return isinstance(result, Alignment) and result.method == "scan"


def is_scan(result: object) -> TypeGuard[list[Alignment]]:
    """Whether this is what `scan` returns, which may be an empty list."""
    return isinstance(result, list) and all(map(is_from_scan, result))


def check_hits(hits: Iterable[Alignment]) -> None:
    for hit in hits:
        hit.check()
        is_placed = len(hit.rows) == 2 and 1 <= hit.rows[1].start <= hit.rows[1].end
        if not is_placed or hit.e_value is None or not hit.strand:
            raise InputError(
                f"the hit in {hit.rows[-1].name!r} is incomplete; expected the rows of the query "
                "and the target, an E-value and a strand"
            )


def ranked_by_query(hits: Iterable[Alignment]) -> dict[str, list[Alignment]]:
    """The hits of each query from the lowest E-value, even if they come from several shards."""
    return {
        name: sorted(own, key=lambda hit: (hit.e_value, -hit.score))
        for name, own in by_query(hits).items()
    }


def best_ranks(hits: Iterable[Alignment], count: int) -> list[tuple[int, Alignment]]:
    """Up to `count` hits with their ranks, query by query. The queries share the places evenly."""
    ranked = [each for own in ranked_by_query(hits).values() for each in enumerate(own, 1)]
    kept = sorted(range(len(ranked)), key=lambda index: ranked[index][0])[:count]
    return [ranked[index] for index in sorted(kept)]


def renumbered(hit: Alignment) -> Alignment:
    """The target's row named by its place, as in Stockholm files, and numbered from 1.

    Pictures number a row upwards, but positions on the minus strand run downwards.

    >>> from stemloom import Row
    >>> rows = Row("query", "GAC", "", 1, 3), Row("chr1", "GAC", "", 11, 13)
    >>> renumbered(Alignment(rows, strand="-")).rows[1].name
    'chr1/13-11'
    """
    query, target = hit.rows
    first, last = (target.end, target.start) if hit.strand == "-" else (target.start, target.end)
    name, length = f"{target.name}/{first}-{last}", target.end - target.start + 1
    return replace(hit, rows=(query, replace(target, name=name, start=1, end=length)))
