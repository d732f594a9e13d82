"""Groups sorted into clusters at a cutoff, by average linkage over a few pairs for each."""

import heapq
from collections.abc import Sequence

import numpy as np

from stemloom.multiple.groups import Group
from stemloom.multiple.sankoff.family import Couple, Family
from stemloom.multiple.sankoff.ordering import spread_over

_NEIGHBOURS = _LANDMARKS = 8
_ALL_PAIRS_UP_TO = 32


def clusters_of(family: Family, groups: Sequence[Group], cutoff: float) -> list[list[int]]:
    """The indices of the groups in each cluster. A group's first row stands for it."""
    firsts = [group.members[0] for group in groups]
    edges = _edges(family, firsts)
    couples = [(firsts[x], firsts[y]) for x, y in edges]
    # By two clusters: the sum of the scores known between them, and their number.
    links: dict[int, dict[int, tuple[float, int]]] = {index: {} for index in range(len(groups))}
    best = []
    for (x, y), score in zip(
        edges, family.each("pairs scored", family.relative_score, couples), strict=True
    ):
        links[x][y] = links[y][x] = score, 1
        best.append((-score, x, y))
    heapq.heapify(best)
    clusters, joined = {index: [index] for index in links}, len(links)
    while best and -best[0][0] >= cutoff:
        _, x, y = heapq.heappop(best)
        if x not in clusters or y not in clusters:
            continue
        clusters[joined], links[joined] = clusters.pop(x) + clusters.pop(y), {}
        of_x, of_y = links.pop(x), links.pop(y)
        for other in (of_x.keys() | of_y.keys()) - {x, y}:
            (s, n), (t, m) = links[other].pop(x, (0, 0)), links[other].pop(y, (0, 0))
            links[other][joined] = links[joined][other] = s + t, n + m
            heapq.heappush(best, (-(s + t) / (n + m), other, joined))
        joined += 1
    return sorted(map(sorted, clusters.values()))


def _edges(family: Family, records: list[int]) -> list[Couple]:
    """Each record with its nearest by words, and with a few that are spread over all."""
    count, words = len(records), family.words[records]
    landmarks = spread_over(words, count if count <= _ALL_PAIRS_UP_TO else _LANDMARKS)
    edges = set()
    for x in range(count):
        nearest = np.argsort(-(words @ words[x]), kind="stable")[: _NEIGHBOURS + 1].tolist()
        edges |= {(min(x, y), max(x, y)) for y in (*nearest, *landmarks) if y != x}
    return sorted(edges)
