"""An RNA with its likely pairs, prepared once for many alignments."""

from functools import cached_property

import numpy as np

from stemloom.alignment.columns import Columns, row_from, structure_within
from stemloom.alignment.sankoff.consensus import Member, formable
from stemloom.alignment.sankoff.matching import candidates_of, own_score
from stemloom.alignment.sankoff.profile import PAIR_FLOOR, Pairs, profile_of
from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.nesting import best_nested
from stemloom.folding.options import FoldOptions
from stemloom.rna.alignment import Row
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import PROBABILITY_DECIMALS
from stemloom.rna.structure import parse_pairs

_FOLDING = FoldOptions(min_probability=PAIR_FLOOR)
# More than all other pairs of an RNA can gain together.
_CERTAIN = 1e7


class FoldedRna:
    """The pairs come from a saved ensemble, else from a known structure, else from folding."""

    def __init__(self, rna: Rna, budget: MemoryBudget) -> None:
        self.rna = rna
        self.is_known = rna.ensemble is None and rna.structure is not None
        if self.is_known:
            i, j = np.array(rna.pairs, np.int64).reshape(-1, 2).T.copy()
            self.pairs = Pairs(i, j, np.ones(len(i)))
        else:
            found = probabilities_of(rna, _FOLDING, budget)
            # Rounded as a saved ensemble is, so that saving one changes no result.
            self.pairs = Pairs(found.i, found.j, found.probability.round(PROBABILITY_DECIMALS))
        self.profile = profile_of(rna.sequence, self.pairs)
        self.candidates = candidates_of(self.pairs)

    @cached_property
    def own_score(self) -> float:
        """What the RNA would score against itself if every match were certain."""
        return own_score(len(self.rna), self.candidates)

    def member(self, positions: Columns) -> Member:
        """The RNA as a row that has these positions, -1 for a gap."""
        column = np.full(len(self.rna), -1)
        column[positions[positions >= 0]] = np.flatnonzero(positions >= 0)
        return Member(self.profile.codes, self.pairs, column)

    def row(self, positions: Columns, consensus: str) -> Row:
        """The row, with its known structure or else the likeliest under the consensus."""
        shown = positions[positions >= 0]
        start, stop = (int(shown[0]), int(shown[-1]) + 1) if len(shown) else (0, 0)
        if self.is_known:
            return row_from(self.rna, positions, structure_within(self.rna, start, stop))
        i, j = positions[np.array(parse_pairs(consensus), int).reshape(-1, 2)].T.astype(np.int64)
        held = formable(self.profile.codes, i, j)
        length, (own_i, own_j, probability) = len(self.rna), self.pairs
        if self.rna.constraint or self.rna.reactivities:  # these outrank what the other rows say
            held &= np.isin(i * length + j, own_i * length + own_j)
        unpaired = 1 - np.bincount(np.r_[own_i, own_j], np.r_[probability, probability], length)
        gain = (
            (2 * probability - unpaired[own_i] - unpaired[own_j])
            * (own_i >= start)
            * (own_j < stop)
        )
        gains = np.r_[np.full(held.sum(), _CERTAIN), gain]
        return row_from(
            self.rna,
            positions,
            best_nested(length, np.r_[i[held], own_i], np.r_[j[held], own_j], gains),
        )
