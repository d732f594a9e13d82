"""Groups sorted into clusters at a cutoff, by average linkage over a few scored pairs for each."""

from collections.abc import Iterator, Sequence

import numpy as np

from stemloom.multiple.groups import Group
from stemloom.multiple.sankoff.ordering import representatives
from stemloom.multiple.sankoff.records import FoldedRecords, IndexPair
from stemloom.rna.linkage import sparse_clusters

_NEIGHBOURS = _LANDMARKS = 8
_ALL_PAIRS_UP_TO = 32


def clusters_of(records: FoldedRecords, groups: Sequence[Group], cutoff: float) -> list[list[int]]:
    """The indices of the groups in each cluster. A group's first row stands for it."""
    firsts = [group.members[0] for group in groups]

    def scores_of(edges: Sequence[IndexPair]) -> Iterator[float]:
        pairs = [(firsts[x], firsts[y]) for x, y in edges]
        return records.each("pairs scored", records.relative_score, pairs)

    return sparse_clusters(len(groups), _edges(records, firsts), scores_of, cutoff)


def _edges(records: FoldedRecords, members: list[int]) -> list[IndexPair]:
    """Each record with its nearest by k-mers, and with a few that are spread over all."""
    count, kmers = len(members), records.kmers[members]
    landmarks = representatives(
        records, members, count if count <= _ALL_PAIRS_UP_TO else _LANDMARKS
    )
    edges = set()
    for x in range(count):
        nearest = np.argsort(-(kmers @ kmers[x]), kind="stable")[: _NEIGHBOURS + 1].tolist()
        edges |= {(min(x, y), max(x, y)) for y in (*nearest, *landmarks) if y != x}
    return sorted(edges)
