"""The hits of a scan, as the writers and the pictures take them."""

from collections.abc import Iterable
from typing import TypeGuard

from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP


def is_scan_hit(result: object) -> TypeGuard[Alignment]:
    """Whether a result, perhaps one from a file, has all that a hit of `scan` has."""
    return (
        isinstance(result, Alignment)
        and result.method == "scan"
        and len(result.rows) == 2
        and result.strand in ("+", "-")
        and all(row.sequence.strip(GAP) for row in result.rows)
    )


def ranked(hits: Iterable[Alignment]) -> list[Alignment]:
    """One query's hits from the best, in an order that does not depend on how they were found."""

    def rank(hit: Alignment) -> tuple[object, ...]:
        return hit.e_value or 0, -hit.score, hit.rows[-1].name, hit.rows[-1].start, hit.strand

    return sorted(hits, key=rank)


def by_query(hits: Iterable[Alignment]) -> dict[str, list[Alignment]]:
    """The hits under the name of their query, in their order."""
    groups: dict[str, list[Alignment]] = {}
    for hit in hits:
        groups.setdefault(hit.rows[0].name, []).append(hit)
    return groups
