"""Base pair probabilities as arrays, and centroid and MEA structures. Positions are 0-based."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stemloom.folding.mccaskill.in_loop import PROBABILITY_COLUMN
from stemloom.folding.nesting import best_nested
from stemloom.folding.options import FoldOptions
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Array
from stemloom.rna.ensemble import BaseInLoop, Ensemble, PairInLoop, PairProbability
from stemloom.rna.rounding import PROBABILITY_DECIMALS, rounded

if TYPE_CHECKING:
    from stemloom.folding.vienna.tasks import ViennaPairList


class Probabilities(NamedTuple):
    """Pairs in order of i, then j. `stacking` is NaN where a saved ensemble does not have it.

    A row of `loop_members` is (i, j, k, l, probability): the pair (k, l), or the base k if l is k,
    in the loop that (i, j) closes. The exterior loop is (-1, length). None unless asked for.
    """

    i: Int64Array
    j: Int64Array
    probability: Float64Array
    stacking: Float64Array
    energy: float | None
    engine: str | None
    loop_members: Float64Matrix | None = None

    def above(self, cutoff: float) -> "Probabilities":
        """Only what has a probability of at least `cutoff`."""
        kept, members = self.probability >= cutoff, self.loop_members
        if members is not None:
            members = members[members[:, PROBABILITY_COLUMN] >= cutoff]
        return self._replace(
            i=self.i[kept],
            j=self.j[kept],
            probability=self.probability[kept],
            stacking=self.stacking[kept],
            loop_members=members,
        )


def from_vienna(columns: "ViennaPairList") -> Probabilities:
    """The probabilities that a ViennaRNA worker has computed."""
    arrays = columns.i, columns.j, columns.probability, columns.stacking
    i, j, probability, stacking = map(np.array, arrays)
    return Probabilities(i, j, probability, stacking, columns.energy, "viennarna")


def from_ensemble(ensemble: Ensemble, in_loop: bool) -> Probabilities:
    """The arrays of a saved ensemble."""
    pairs = np.array(sorted(ensemble.pairs), float).reshape(-1, 4)
    i, j, probability, stacking = np.ascontiguousarray(pairs.T)
    members = None
    if in_loop:
        bases = [(i, j, k, k, p) for i, j, k, p in ensemble.bases_in_loops]
        members = np.array(sorted([*bases, *ensemble.pairs_in_loops]), float).reshape(-1, 5)
        members[:, :PROBABILITY_COLUMN] -= 1
    first, second = i.astype(np.int64) - 1, j.astype(np.int64) - 1
    energy = ensemble.ensemble_energy
    return Probabilities(first, second, probability, stacking, energy, ensemble.engine, members)


def to_ensemble(found: Probabilities) -> Ensemble:
    """The 1-based `Ensemble`, rounded, since the last digits depend on the processor."""
    stacking = [None if math.isnan(each) else each for each in _rounded(found.stacking)]
    columns = (found.i + 1).tolist(), (found.j + 1).tolist(), _rounded(found.probability), stacking
    members = np.empty((0, 5)) if found.loop_members is None else found.loop_members
    members = members[np.lexsort(members.T[::-1])]
    positions = (members[:, :PROBABILITY_COLUMN].astype(np.int64) + 1).tolist()
    rows = list(zip(positions, _rounded(members[:, PROBABILITY_COLUMN]), strict=True))
    return Ensemble(
        pairs=tuple(map(PairProbability, *columns)),
        bases_in_loops=tuple([BaseInLoop(i, j, k, p) for (i, j, k, l), p in rows if k == l]),
        pairs_in_loops=tuple([PairInLoop(i, j, k, l, p) for (i, j, k, l), p in rows if k != l]),
        ensemble_energy=None if found.energy is None else rounded(found.energy),
        engine=found.engine,
    )


def _rounded(probabilities: Float64Array) -> list[float]:
    rounded: list[float] = probabilities.round(PROBABILITY_DECIMALS).tolist()
    return rounded


def structure_cutoff(options: FoldOptions) -> float:
    """The least probability that counts for a centroid or MEA structure, as in ViennaRNA."""
    return 1e-4 / (1 + options.gamma)


def representative(found: Probabilities, length: int, options: FoldOptions) -> str:
    """The centroid if that is `options.method`, else the structure of maximum expected accuracy.

    The centroid has the pairs above one half. The other maximises the sum of 2 * gamma * p over
    its pairs and of the unpaired probability over its other bases.
    """
    likely = found.above(structure_cutoff(options))
    i, j, probability = likely.i, likely.j, likely.probability
    if options.method == "centroid":
        return best_nested(length, i, j, probability - 0.5)
    unpaired = 1 - np.bincount(i, probability, length) - np.bincount(j, probability, length)
    return best_nested(length, i, j, 2 * options.gamma * probability - unpaired[i] - unpaired[j])
