"""A record whose structure method `forest` must predict, from its Turner ensemble."""

import numpy as np

from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.nesting import best_nested
from stemloom.folding.options import MIN_HAIRPIN, FoldOptions
from stemloom.multiple.forest.profile import WeightedPairs, ends_of
from stemloom.rna.arrays import Int32Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import PROBABILITY_DECIMALS

_FOLDING = FoldOptions(min_probability=1e-3)
_CANONICAL = {"GC", "CG", "AU", "UA", "GU", "UG"}
# More than all other pairs of an RNA can gain together.
_FORCED_GAIN = 1e7


class PredictedRna:
    def __init__(self, rna: Rna, budget: MemoryBudget) -> None:
        found = probabilities_of(rna, _FOLDING, budget)
        self._rna, self._i, self._j = rna, found.i, found.j
        self._keys = found.i * len(rna) + found.j
        # Rounded as a saved ensemble is, so that saving one changes no result.
        self._probability = found.probability.round(PROBABILITY_DECIMALS)

    def pairs(self, min_probability: float) -> WeightedPairs:
        """The nested pairs of the highest summed probability, of those that reach the minimum."""
        length, probability = len(self._rna), self._probability
        gain = probability * (probability >= min_probability)
        ends = ends_of(best_nested(length, self._i, self._j, gain))
        return WeightedPairs(ends, probability[np.searchsorted(self._keys, ends @ (length, 1))])

    def refolded(self, positions: Int32Array, consensus: str) -> str:
        """The MEA structure that has the consensus pairs which this row can form."""
        rna, probability = self._rna, self._probability
        pairs = [
            (i, j)
            for i, j in positions[ends_of(consensus)].tolist()
            if i >= 0 and j - i > MIN_HAIRPIN and rna.sequence[i] + rna.sequence[j] in _CANONICAL
        ]
        forced = np.array(pairs, np.int64).reshape(-1, 2)
        if rna.constraint or rna.is_probed:  # these outrank what the other rows say
            forced = forced[np.isin(forced @ (len(rna), 1), self._keys)]
        paired = np.bincount(np.r_[self._i, self._j], np.r_[probability, probability], len(rna))
        gain = 2 * probability - (1 - paired[self._i]) - (1 - paired[self._j])
        i, j = np.r_[forced[:, 0], self._i], np.r_[forced[:, 1], self._j]
        return best_nested(len(rna), i, j, np.r_[np.full(len(forced), _FORCED_GAIN), gain])
