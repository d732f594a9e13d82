"""An RNA with its base-pair probabilities, prepared once for many alignments."""

from functools import cached_property

import numpy as np

from stemloom.alignment.columns import Columns, row_from, structure_within
from stemloom.alignment.sankoff.consensus import AlignedEnsemble, can_pair
from stemloom.alignment.sankoff.features import ProbablePairs, features_of
from stemloom.alignment.sankoff.mea import scored_arcs, self_score
from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.nesting import best_nested
from stemloom.folding.options import FoldOptions
from stemloom.rna.alignment import Row
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import PROBABILITY_DECIMALS
from stemloom.rna.structure import parse_pairs

_FOLDING = FoldOptions(min_probability=1e-3)
# More than all other pairs of an RNA can gain together.
_FORCED_GAIN = 1e7


class FoldedRna:
    """The pairs come from a saved ensemble, else from a known structure, else from folding."""

    def __init__(self, rna: Rna, budget: MemoryBudget) -> None:
        self.rna = rna
        self.is_known = rna.ensemble is None and rna.structure is not None
        if self.is_known:
            i, j = np.array(rna.pairs, np.int64).reshape(-1, 2).T.copy()
            self.pairs = ProbablePairs(i, j, np.ones(len(i)))
        else:
            found = probabilities_of(rna, _FOLDING, budget)
            # Rounded as a saved ensemble is, so that saving one changes no result.
            rounded = found.probability.round(PROBABILITY_DECIMALS)
            self.pairs = ProbablePairs(found.i, found.j, rounded)
        self.features = features_of(rna.sequence, self.pairs)
        self.arcs = scored_arcs(self.pairs)

    @cached_property
    def self_score(self) -> float:
        """What the RNA would score against itself if every match were certain."""
        return self_score(len(self.rna), self.arcs)

    def aligned(self, positions: Columns) -> AlignedEnsemble:
        """The RNA as a row that has these positions, -1 for a gap."""
        column = np.full(len(self.rna), -1)
        column[positions[positions >= 0]] = np.flatnonzero(positions >= 0)
        return AlignedEnsemble(self.features.codes, self.pairs, column)

    def row(self, positions: Columns, consensus: str) -> Row:
        """The row, with its known structure or else the MEA structure under the consensus."""
        shown = positions[positions >= 0]
        start, stop = (int(shown[0]), int(shown[-1]) + 1) if len(shown) else (0, 0)
        if self.is_known:
            return row_from(self.rna, positions, structure_within(self.rna, start, stop))
        i, j = positions[np.array(parse_pairs(consensus), int).reshape(-1, 2)].T.astype(np.int64)
        forced = can_pair(self.features.codes, i, j)
        length, (own_i, own_j, probability) = len(self.rna), self.pairs
        if self.rna.constraint or self.rna.reactivities:  # these outrank what the other rows say
            forced &= np.isin(i * length + j, own_i * length + own_j)
        unpaired = 1 - np.bincount(np.r_[own_i, own_j], np.r_[probability, probability], length)
        is_shown = (own_i >= start) & (own_j < stop)
        gain = (2 * probability - unpaired[own_i] - unpaired[own_j]) * is_shown
        gains = np.r_[np.full(forced.sum(), _FORCED_GAIN), gain]
        structure = best_nested(length, np.r_[i[forced], own_i], np.r_[j[forced], own_j], gains)
        return row_from(self.rna, positions, structure)
