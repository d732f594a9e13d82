"""The order in which profiles are joined: by matching (algorithms 5.1 and 5.2), or by a tree."""

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from stemloom.kernel.threads import batched, ordered_chain
from stemloom.multiple.forest.profile import StructureProfile, stacked
from stemloom.multiple.forest.scores import ProfileForest, ProfileScorer
from stemloom.multiple.groups import Join, Progress
from stemloom.multiple.options import MsaOptions
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import DECIMALS

# Matching compares all with all. Beyond this many, a tree from a cheap distance sets the order.
MAX_MATCHED = 100

_CELLS_PER_BATCH = 500_000
_TIE_BITS = 32

Edge = tuple[int, int]  # two clusters, by number
Unjoined = list[int]  # clusters that the cutoff has kept apart


class _ProfileCluster(NamedTuple):
    """A cluster that may still be joined; `self_score` is the sum over its rows."""

    profile: StructureProfile
    forest: ProfileForest
    self_score: float


class ProfileJoiner:
    """Joins clusters by aligning their profiles. They are numbered as the children of a `Join`."""

    def __init__(
        self,
        rnas: Sequence[Rna],
        scorer: ProfileScorer,
        options: MsaOptions,
        threads: int,
        progress: Progress,
    ) -> None:
        self._rnas, self._scorer, self._options, self._threads = rnas, scorer, options, threads
        self.clusters: dict[int, _ProfileCluster] = {}
        self.joins: list[Join] = []
        self._progress, self._count = progress, 0

    def add(self, profile: StructureProfile, self_score: float) -> int:
        """Take in a cluster, and return its number."""
        name = repr(self._rnas[profile.group.members[0]].name)
        name += f" and {profile.rows - 1:,} more" * (profile.rows > 1)
        self.clusters[self._count] = _ProfileCluster(
            profile, self._scorer.forest(profile, name), self_score
        )
        self._count += 1
        return self._count - 1

    def join_all(self, order: Iterable[Sequence[int]] | None) -> None:
        """Join as far as the cutoff allows; `order` has the children of each inner tree node."""
        parts = [[number] for number in self.clusters]
        for children in [range(len(parts))] if order is None else order:
            parts.append(self._join_children([parts[child] for child in children]))

    def _join_children(self, parts: list[Unjoined]) -> Unjoined:
        """Join the children of one tree node, in an order of our own choice."""
        if len(parts) <= MAX_MATCHED:
            return self._join_by_matching(parts)

        from stemloom.multiple.guide import cheap_tree

        firsts = (self.clusters[part[0]].profile.group.members[0] for part in parts)
        for join in cheap_tree([self._rnas[first].sequence for first in firsts]):
            parts.append(self._join_by_matching([parts[child] for child in join.children]))
        return parts[-1]

    def _join_by_matching(self, parts: list[Unjoined]) -> Unjoined:
        left = [number for part in parts for number in part]
        if len(left) == 2:
            joined = self._join(left[0], left[1], self._options.cutoff)
            return left if joined is None else [joined]
        edges = self._similar([edge for two in combinations(parts, 2) for edge in product(*two)])
        while edges:
            chosen = next_joins(edges, self._options.join_threshold)
            gone = {number for edge in chosen for number in edge}
            left = [number for number in left if number not in gone]
            edges = {edge: score for edge, score in edges.items() if gone.isdisjoint(edge)}
            fresh: list[Edge] = []
            for edge in chosen:
                self._join(*edge)
                fresh += [(other, self._count - 1) for other in left]
                left.append(self._count - 1)
            edges |= self._similar(fresh)
        return left

    def _join(self, a: int, b: int, cutoff: float | None = None) -> int | None:
        first, second = self.clusters[a], self.clusters[b]
        score, columns = self._scorer.align(first.forest, second.forest)
        similarity = _relative(score, first, second)
        if cutoff is not None and similarity < cutoff:
            return None
        del self.clusters[a], self.clusters[b]
        self.joins.append(Join((a, b), (1 - similarity) / 2))
        joined = self.add(
            stacked([first.profile, second.profile], columns), first.self_score + second.self_score
        )
        self._report()
        return joined

    def _similar(self, edges: list[Edge]) -> dict[Edge, float]:
        """The relative scores that reach the cutoff."""

        def cells(edge: Edge) -> int:
            return self.clusters[edge[0]].profile.width * self.clusters[edge[1]].profile.width

        def score(batch: list[Edge]) -> Iterator[float]:
            for a, b in batch:
                first, second = self.clusters[a], self.clusters[b]
                yield _relative(self._scorer.score(first.forest, second.forest), first, second)

        batches, cutoff = list(batched(edges, cells, _CELLS_PER_BATCH)), self._options.cutoff
        scores = ordered_chain(score, batches, self._threads if len(batches) > 1 else 1)
        similar = {}
        for done, (edge, similarity) in enumerate(zip(edges, scores, strict=True), 1):
            if cutoff is None or similarity >= cutoff:
                similar[edge] = similarity
            if self.joins:
                self._report()
            else:
                self._progress("pairs compared", done, len(edges))
        return similar

    def _report(self) -> None:
        self._progress("joins", len(self.joins), len(self.joins) + len(self.clusters) - 1)


def _relative(score: float, a: _ProfileCluster, b: _ProfileCluster) -> float:
    """Equation 5.6, but over the self-scores of the rows: a diverse profile's can be 0 or less."""
    self_score = (a.self_score / a.profile.rows + b.self_score / b.profile.rows) / 2
    return round(score / self_score if self_score > 0 else score, DECIMALS)


def next_joins(similarity: dict[Edge, float], threshold: float) -> list[Edge]:
    """The best edge of a maximum weighted matching, and its others that reach `threshold`.

    >>> next_joins({(0, 1): 0.8, (1, 2): 0.9, (2, 3): 0.75}, 0.7)
    [(0, 1), (2, 3)]
    """
    import rustworkx

    # Random low bits settle ties, which the library would settle differently in each run.
    ties = random.Random(0)
    weighted = [
        (a, b, (round(score * 10**DECIMALS) << 2 * _TIE_BITS) + ties.getrandbits(_TIE_BITS))
        for (a, b), score in similarity.items()
        if score > 0
    ]
    if not weighted:
        return [max(similarity, key=similarity.__getitem__)]
    numbers = sorted({number for edge in weighted for number in edge[:2]})
    graph: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
    node = dict(zip(numbers, graph.add_nodes_from(numbers), strict=True))
    graph.add_edges_from([(node[a], node[b], weight) for a, b, weight in weighted])
    ends = [(graph[a], graph[b]) for a, b in rustworkx.max_weight_matching(graph, weight_fn=int)]
    edges = [edge if edge in similarity else (edge[1], edge[0]) for edge in ends]
    best, *others = sorted(edges, key=lambda edge: (-similarity[edge], edge))
    return [best, *(edge for edge in others if similarity[edge] >= threshold)]
