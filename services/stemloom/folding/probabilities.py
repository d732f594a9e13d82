"""An ensemble as arrays, and the structures that stand for it. Positions here are 0-based."""

import math
from typing import NamedTuple

import numpy as np

from stemloom.folding.nesting import Indices, Reals, best_nested
from stemloom.folding.options import FoldOptions
from stemloom.folding.vienna.tasks import PairColumns
from stemloom.rna.ensemble import BaseInLoop, Ensemble, PairInLoop, PairProbability
from stemloom.rna.rounding import PROBABILITY_DECIMALS, rounded


class Probabilities(NamedTuple):
    """Pairs in order of i, then j. `stacking` is NaN where a saved ensemble does not have it.

    A row of `loop_members` is (i, j, k, l, probability): the pair (k, l), or the base k if l is k,
    in the loop that (i, j) closes. The exterior loop is (-1, length). None unless asked for.
    """

    i: Indices
    j: Indices
    probability: Reals
    stacking: Reals
    energy: float | None
    engine: str | None
    loop_members: Reals | None = None

    def above(self, floor: float) -> "Probabilities":
        """Only what has a probability of at least `floor`."""
        kept, members = self.probability >= floor, self.loop_members
        return self._replace(
            i=self.i[kept],
            j=self.j[kept],
            probability=self.probability[kept],
            stacking=self.stacking[kept],
            loop_members=None if members is None else members[members[:, 4] >= floor],
        )


def from_vienna(columns: PairColumns) -> Probabilities:
    """What a worker has sent."""
    energy, i, j, probability, stacking = columns
    return Probabilities(
        np.array(i), np.array(j), np.array(probability), np.array(stacking), energy, "viennarna"
    )


def from_ensemble(ensemble: Ensemble, in_loop: bool) -> Probabilities:
    """The arrays of a saved ensemble."""
    pairs = np.array(sorted(ensemble.pairs), float).reshape(-1, 4)
    i, j, probability, stacking = np.ascontiguousarray(pairs.T)
    members = None
    if in_loop:
        bases = [(*base[:3], base.k, base.probability) for base in ensemble.bases_in_loops]
        members = np.array(sorted([*bases, *ensemble.pairs_in_loops]), float).reshape(-1, 5)
        members[:, :4] -= 1
    return Probabilities(
        i.astype(np.int64) - 1,
        j.astype(np.int64) - 1,
        probability,
        stacking,
        ensemble.ensemble_energy,
        ensemble.engine,
        members,
    )


def to_ensemble(found: Probabilities) -> Ensemble:
    """The noun, without the last digits, which depend on the processor."""
    stacking = [None if math.isnan(each) else each for each in _rounded(found.stacking)]
    columns = (found.i + 1).tolist(), (found.j + 1).tolist(), _rounded(found.probability), stacking
    members = np.empty((0, 5)) if found.loop_members is None else found.loop_members
    members = members[np.lexsort(members.T[::-1])]
    places = (members[:, :4].astype(np.int64) + 1).tolist()
    rows = list(zip(places, _rounded(members[:, 4]), strict=True))
    return Ensemble(
        pairs=tuple(map(PairProbability, *columns)),
        bases_in_loops=tuple([BaseInLoop(i, j, k, p) for (i, j, k, l), p in rows if k == l]),
        pairs_in_loops=tuple([PairInLoop(i, j, k, l, p) for (i, j, k, l), p in rows if k != l]),
        ensemble_energy=None if found.energy is None else rounded(found.energy),
        engine=found.engine,
    )


def _rounded(probabilities: Reals) -> list[float]:
    rounded: list[float] = probabilities.round(PROBABILITY_DECIMALS).tolist()
    return rounded


def floor_for_structure(options: FoldOptions) -> float:
    """The least probability that `representative` counts; ViennaRNA's choice."""
    return 1e-4 / (1 + options.gamma)


def representative(found: Probabilities, length: int, options: FoldOptions) -> str:
    """The centroid if that is `options.method`, else the structure of maximum expected accuracy.

    The centroid has the pairs above one half. The other maximises the sum of 2 * gamma * p over
    its pairs and of the chance to be unpaired over its other bases.
    """
    i, j, probability, *_ = found.above(floor_for_structure(options))
    if options.method == "centroid":
        return best_nested(length, i, j, probability - 0.5)
    unpaired = 1 - np.bincount(i, probability, length) - np.bincount(j, probability, length)
    return best_nested(length, i, j, 2 * options.gamma * probability - unpaired[i] - unpaired[j])
