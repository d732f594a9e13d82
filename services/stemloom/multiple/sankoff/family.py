"""The records of one job, folded once, and what any two of them say of each other."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np
from scipy.sparse import coo_array

from stemloom.alignment.anchors import anchored_cells
from stemloom.alignment.sankoff.align import ADVICE, best_columns, relative_score
from stemloom.alignment.sankoff.chances import chances_cost, match_chances
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.alignment.sankoff.model import Model
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.multiple.groups import Progress
from stemloom.multiple.guide import word_vectors
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

Job = TypeVar("Job")
Result = TypeVar("Result")
Couple = tuple[int, int]

CHANCE_FLOOR = 0.01
_JOBS_A_HANDOVER = 4


class Family:
    """Records are known by their index."""

    def __init__(
        self,
        rnas: Sequence[Rna],
        model: Model,
        budget: MemoryBudget,
        threads: int,
        progress: Progress,
    ) -> None:
        self.rnas, self.budget, self.progress, self._threads = rnas, budget, progress, threads
        self.model = model
        self.words = word_vectors([rna.sequence for rna in rnas])
        self.sides = list(self.each("records folded", lambda rna: FoldedRna(rna, budget), rnas))

    def each(
        self, stage: str, work: Callable[[Job], Result], jobs: Sequence[Job]
    ) -> Iterator[Result]:
        """The result of each job in turn, from all threads."""
        batches = batched(jobs, lambda _: 1, _JOBS_A_HANDOVER)
        results = ordered_chain(lambda batch: map(work, batch), batches, self._threads)
        for done, result in enumerate(results, 1):
            self.progress(stage, done, len(jobs))
            yield result

    def chances(self, couple: Couple) -> coo_array:
        """By position in each record: the probability that they are aligned, if not negligible."""
        a, b = (self.sides[index] for index in couple)
        job = f"aligning {a.rna.name!r} with {b.rna.name!r}"
        with self.budget.reserve(chances_cost(len(a.rna), len(b.rna)), job, ADVICE):
            chance = match_chances(
                a.profile, b.profile, "global", anchored_cells(a.rna, b.rna), self.model.rounds
            )
            i, k = (axis.astype(np.int32) for axis in np.nonzero(chance >= CHANCE_FLOOR))
            return coo_array((chance[i, k], (i, k)), chance.shape)

    def relative_score(self, couple: Couple) -> float:
        """What `align` would give for the two."""
        a, b = (self.sides[index] for index in couple)
        score, _, _ = best_columns(
            a, b, "global", anchored_cells(a.rna, b.rna), self.budget, self.model.rounds
        )
        return relative_score(score, a, b)
