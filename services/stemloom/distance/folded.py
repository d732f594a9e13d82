"""The distance of two RNAs that are aligned and folded together."""

import numpy as np

from stemloom.alignment.sankoff.align import best_columns, relative_score
from stemloom.alignment.sankoff.folded import FoldedRna, fold_for_alignment
from stemloom.alignment.sankoff.sizes import size_warnings
from stemloom.distance.scorer import MatrixInput
from stemloom.rna.arrays import Float64Array


class SankoffDistance:
    """One minus the relative score of the method `sankoff`, and 0 between equal records."""

    def __init__(self, job: MatrixInput) -> None:
        self._budget = job.budget
        # `distance` has neither of the options that these name.
        self.warnings = tuple(
            f"{text} in `stemloom align`" for text in size_warnings(job.rnas, None, None)
        )
        self._records = job.prepare(
            lambda rna, vienna: fold_for_alignment(rna, vienna.budget, "exact")
        )

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        return np.array([self._distance(self._records[a], b) for b in self._records[start:stop]])

    def _distance(self, a: FoldedRna, b: FoldedRna) -> float:
        if a.rna.sequence == b.rna.sequence and all(map(np.array_equal, a.pairs, b.pairs)):
            return 0.0
        score = best_columns(a, b, "global", (), self._budget).score
        return max(0.0, round(1 - relative_score(score, a, b), 6))
