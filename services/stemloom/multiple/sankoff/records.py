"""The records to align, folded once, and the comparison of any two of them."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from stemloom.alignment.anchors import anchored_cells
from stemloom.alignment.sankoff.align import best_columns, compare, relative_score
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.alignment.sankoff.mea import MatchProbabilities
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.multiple.groups import Join, Progress
from stemloom.multiple.guide import kmer_tree, kmer_vectors
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

Item = TypeVar("Item")
Result = TypeVar("Result")
IndexPair = tuple[int, int]
Members = tuple[int, ...]

_MIN_POSTERIOR = 0.01
_BATCH_SIZE = 4


def each_with_progress(
    stage: str,
    work: Callable[[Item], Result],
    items: Sequence[Item],
    threads: int,
    progress: Progress,
) -> Iterator[Result]:
    """The result of each item in order, from all threads."""
    batches = batched(items, lambda _: 1, _BATCH_SIZE)
    results = ordered_chain(lambda batch: map(work, batch), batches, threads)
    for done, result in enumerate(results, 1):
        progress(stage, done, len(items))
        yield result


class FoldedRecords:
    """Records are known by their index. `warnings` collects those of all work on them."""

    def __init__(
        self,
        rnas: Sequence[Rna],
        fold: Callable[[Rna], FoldedRna],
        budget: MemoryBudget,
        threads: int,
        progress: Progress,
        band: int | None = None,
    ) -> None:
        self.band = band
        self.rnas, self.budget, self.progress, self._threads = rnas, budget, progress, threads
        self.kmers = kmer_vectors([rna.sequence for rna in rnas])
        self.warnings: set[str] = set()
        self._kmer_trees: dict[tuple[Members, ...], list[Join]] = {}
        self.folded = list(self.each("records folded", fold, rnas))

    def each(
        self, stage: str, work: Callable[[Item], Result], items: Sequence[Item]
    ) -> Iterator[Result]:
        return each_with_progress(stage, work, items, self._threads, self.progress)

    def kmer_tree(self, parts: Sequence[Members]) -> list[Join]:
        """The tree of sets of records, by their mean k-mers. Pivots and joins often share one."""
        if (key := tuple(parts)) not in self._kmer_trees:
            means = np.array([self.kmers[list(part)].mean(axis=0) for part in parts])
            self._kmer_trees[key] = kmer_tree(means)
        return self._kmer_trees[key]

    def posteriors(self, pair: IndexPair) -> MatchProbabilities:
        """By position in each record: the probability that they are aligned, if not negligible."""
        a, b = (self.folded[index] for index in pair)
        matches = compare(a, b, anchored_cells(a.rna, b.rna), self.budget, self.band).matches
        return matches.where(matches.probability >= _MIN_POSTERIOR)

    def relative_score(self, pair: IndexPair) -> float:
        """What `align` would give for the two."""
        a, b = (self.folded[index] for index in pair)
        anchors = anchored_cells(a.rna, b.rna)
        best = best_columns(a, b, "global", anchors, self.budget, self.band)
        self.warnings.update(best.warnings)
        return relative_score(best.score, a, b)
