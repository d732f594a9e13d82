"""Global scores of many RNAs against each other, a row of the matrix in one kernel call."""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.encoded import EncodedRna, forest_rules
from stemloom.alignment.forest.aligner import ADVICE, TablePlan
from stemloom.alignment.forest.fill import fill_arcs, fill_forest
from stemloom.alignment.forest.layout import (
    Forest,
    Subforest,
    SubforestPair,
    outermost,
)
from stemloom.alignment.forest.packed import PackedForests, forest_at, pack
from stemloom.alignment.forest.rescore import NO_PAIR, AlignedRna, self_score
from stemloom.alignment.forest.tables import SCORE_RANGE, ForestTables, width_of
from stemloom.alignment.forest.trace import ForestComparison, fill_subforests
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.weights import scheme_of
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array
from stemloom.rna.limits import MemoryBudget


class ForestScorer:
    """Scores without alignments. Weights are rounded once, to suit the longest record."""

    def __init__(
        self, rnas: Sequence[EncodedRna], options: AlignOptions, budget: MemoryBudget
    ) -> None:
        self._rnas, self._budget = rnas, budget
        self._scheme = scheme_of(options.scoring, options.method == "arcs")
        self._gains = self._scheme.gains(2 * max(len(each.rna) for each in rnas), SCORE_RANGE)
        self._packed, self._largest = pack(rnas, forest_rules(self._gains))

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        """The scores of record a against records [start, stop)."""
        f, scores = self._rnas[a].forest(self._gains), np.empty(stop - start)
        plan = TablePlan(f.sizes, self._largest, gapped=False)
        job = f"comparing {self._rnas[a].rna.name!r} with the largest record"
        with self._budget.reserve(plan.cost, job, ADVICE):
            score_row = _arcs_row if self._gains.arcs else _forest_row
            score_row(plan.allocate(self._gains), f.forest, self._packed, start, scores)
        return self._scheme.sign * scores / self._gains.scale + 0.0

    def self_scores(self) -> Float64Array:
        """Each record's score against itself."""
        whole = (AlignedRna(rna.codes, rna.partner, NO_PAIR) for rna in self._rnas)
        return np.array([self._scheme.sign * self_score(self._scheme.scores, rna) for rna in whole])


@jit(inline=True)
def _global_score(tables: ForestTables, f: Forest, g: Forest) -> int:
    whole = SubforestPair(
        Subforest(outermost(f), 0, width_of(f, outermost(f))),
        Subforest(outermost(g), 0, width_of(g, outermost(g))),
    )
    gain = fill_subforests(ForestComparison(tables, f, g), whole, False, False)
    return int(gain + f.gap_before[-1] + g.gap_before[-1])


# Two kernels, so that each method compiles only its own fill.
@jit
def _forest_row(
    tables: ForestTables, f: Forest, packed: PackedForests, start: int, scores: Float64Array
) -> None:
    for offset in range(len(scores)):
        g = forest_at(packed, start + offset)
        fill_forest(tables, f, g, 0, outermost(f) + 1)
        scores[offset] = _global_score(tables, f, g)


@jit
def _arcs_row(
    tables: ForestTables, f: Forest, packed: PackedForests, start: int, scores: Float64Array
) -> None:
    for offset in range(len(scores)):
        g = forest_at(packed, start + offset)
        fill_arcs(tables, f, g, 0, outermost(f) + 1)
        scores[offset] = _global_score(tables, f, g)
