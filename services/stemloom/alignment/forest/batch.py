"""Global scores of many RNAs against each other, a row of the matrix in one call."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.fill import fill_arcs, fill_tables
from stemloom.alignment.forest.frame import ADVICE, Frame
from stemloom.alignment.forest.grid import SCORE_RANGE, Tables
from stemloom.alignment.forest.layout import Forest, Ints, outermost
from stemloom.alignment.forest.rescore import own_score
from stemloom.alignment.forest.trace import fill_one_end
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.weights import scheme_of
from stemloom.kernel.jit import jit
from stemloom.rna.limits import MemoryBudget


class ForestScorer:
    """Scores without alignments. Weights are rounded once, to suit the longest record."""

    def __init__(
        self, operands: Sequence[EncodedRna], options: AlignOptions, budget: MemoryBudget
    ) -> None:
        self._operands, self._budget = operands, budget
        self._scheme = scheme_of(options.scoring, options.method == "arcs")
        self._gains = self._scheme.gains(2 * max(len(each.rna) for each in operands), SCORE_RANGE)
        self._shapes = [operand.shape(self._gains) for operand in operands]
        forests = [shape.forest for shape in self._shapes]
        arrays = [
            np.concatenate(parts)
            for parts in zip(*(forest[:-2] for forest in forests), strict=True)
        ]
        self._joined = Forest._make([*arrays, *forests[0][-2:]])
        sizes = [(len(forest.first_slot), len(forest.label)) for forest in forests]
        self._starts = np.cumsum([(0, 0), *sizes], axis=0)
        self._largest = self._shapes[0].enveloping(self._shapes)

    def row(self, a: int, start: int, stop: int) -> NDArray[np.float64]:
        """The scores of record a against records [start, stop)."""
        frame, scores = Frame(self._shapes[a], self._largest), np.empty(stop - start)
        job = f"comparing {self._operands[a].rna.name!r} with the largest record"
        with self._budget.reserve(frame.cost, job, ADVICE):
            problem = *frame.allocate(self._gains), frame.f.forest
            score_row = _arcs_row if self._gains.arcs else _forest_row
            score_row(*problem, self._joined, self._starts[start : stop + 1], scores)
        return self._scheme.sign * scores / self._gains.scale + 0.0

    def own_scores(self) -> NDArray[np.float64]:
        """Each record's score against itself."""
        scores = self._scheme.scores
        return np.array(
            [
                self._scheme.sign * own_score(scores, each.codes, each.partner)
                for each in self._operands
            ]
        )


@jit(inline=True)
def _forest_at(joined: Forest, starts: NDArray[np.int64], record: int) -> Forest:
    loops = slice(starts[record, 0], starts[record + 1, 0])
    slots = slice(starts[record, 1], starts[record + 1, 1])
    return Forest(
        joined.first_slot[loops],
        joined.first_interval[loops],
        joined.inner_loop[slots],
        joined.label[slots],
        joined.position[slots],
        joined.gap_before[slots],
        joined.own_bases,
        joined.free,
    )


@jit(inline=True)
def _global_score(scratch: Ints, tables: Tables, f: Forest, g: Forest) -> int:
    top_f, top_g = outermost(f), outermost(g)
    p, q = len(f.label) - 1 - f.first_slot[top_f], len(g.label) - 1 - g.first_slot[top_g]
    fill_one_end(scratch, tables, f, g, (top_f, 0, p, top_g, 0, q), (False, False))
    return int(scratch[0] + f.gap_before[-1] + g.gap_before[-1])


@jit
def _forest_row(
    scratch: Ints,
    tables: Tables,
    f: Forest,
    joined: Forest,
    starts: NDArray[np.int64],
    scores: NDArray[np.float64],
) -> None:
    for record in range(len(scores)):
        g = _forest_at(joined, starts, record)
        fill_tables(scratch, tables, f, g, 0, outermost(f) + 1)
        scores[record] = _global_score(scratch, tables, f, g)


@jit
def _arcs_row(
    scratch: Ints,
    tables: Tables,
    f: Forest,
    joined: Forest,
    starts: NDArray[np.int64],
    scores: NDArray[np.float64],
) -> None:
    for record in range(len(scores)):
        g = _forest_at(joined, starts, record)
        fill_arcs(scratch, tables, f, g, 0, outermost(f) + 1)
        scores[record] = _global_score(scratch, tables, f, g)
