"""An RNA with its base-pair probabilities, prepared once for many alignments."""

from functools import cached_property

import numpy as np

from stemloom.alignment.columns import Columns, row_from, structure_within
from stemloom.alignment.sankoff.base_pairs import CANONICAL, PAIR_TYPE, Ends, probable_pairs
from stemloom.alignment.sankoff.consensus import PAIR_PENALTY, AlignedRna, ConsensusPairs
from stemloom.alignment.sankoff.evidence import StructureEvidence, evidence_of, has_known_structure
from stemloom.alignment.sankoff.features import features_of
from stemloom.alignment.sankoff.layers import NO_ROW, Layers
from stemloom.alignment.sankoff.mea import scored_arcs, self_score
from stemloom.alignment.sankoff.model import SankoffModel, fitted_model
from stemloom.alignment.sankoff.pair_network import index_of
from stemloom.alignment.sankoff.posteriors import embedding_of
from stemloom.alignment.sankoff.sizes import span_for
from stemloom.folding.nesting import best_nested
from stemloom.folding.options import MIN_HAIRPIN
from stemloom.rna.alignment import Row
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import parse_pairs

# More than all other pairs of an RNA can gain together.
_FORCED_GAIN = 1e5
# For a pair on which the other rows have nothing to say.
_OWN_PAIR_PENALTY = 0.5
_NO_INPUTS = np.empty((0, 0), np.float32)
# What the networks take while they run.
_BYTES_A_PAIR, _BYTES_A_BASE = 800, 1_500


def fold_for_alignment(
    rna: Rna, budget: MemoryBudget, ends: Ends, max_span: int | None = None
) -> "FoldedRna":
    """Without a `max_span`, a long RNA gets the default."""
    evidence = evidence_of(rna, budget, span_for(len(rna), max_span))
    cost = Cost(_BYTES_A_PAIR * len(evidence.keys) + _BYTES_A_BASE * len(rna))
    with budget.reserve(cost, f"weighing the pairs of {rna.name!r}", "set a smaller --max-span"):
        return FoldedRna(rna, evidence, ends, fitted_model())


class FoldedRna:
    """`pairs` are the probabilities of the conserved structure, given all the evidence."""

    def __init__(
        self, rna: Rna, evidence: StructureEvidence, ends: Ends, model: SankoffModel
    ) -> None:
        self.rna, self.ends, self.model = rna, ends, model
        self.pairs = probable_pairs(evidence, ends, model.base_pairs)
        self.arcs = scored_arcs(self.pairs)
        features = features_of(evidence, ends, self.pairs)
        self.embedding = embedding_of(Layers(), model.matches, features)
        # The inputs have served, and a large family would hold them for every record.
        self.features = features._replace(inputs=_NO_INPUTS, plain_inputs=_NO_INPUTS)
        self._has_given = bool(evidence.is_given.any())
        # A constraint or probing data outrank what the other rows say.
        self._possible = evidence.keys if rna.constraint or rna.is_probed else None

    @cached_property
    def self_score(self) -> float:
        """What the RNA would score against itself if every match were certain."""
        return self_score(len(self.rna), self.arcs)

    def aligned(self, positions: Columns) -> AlignedRna:
        """The RNA as a row that has these positions, -1 for a gap."""
        column = np.full(len(self.rna), -1)
        column[positions[positions >= 0]] = np.flatnonzero(positions >= 0)
        return AlignedRna(self.features.codes, self.pairs, column, self._has_given)

    def row(self, positions: Columns, pairs: ConsensusPairs, consensus: str) -> Row:
        """The row, with its known structure, or else the likeliest that has the consensus."""
        shown = positions[positions >= 0]
        start, stop = (int(shown[0]), int(shown[-1]) + 1) if len(shown) else (0, 0)
        if has_known_structure(self.rna):
            return row_from(self.rna, positions, structure_within(self.rna, start, stop))
        length, width, codes = len(self.rna), len(positions), self.features.codes
        in_consensus = [x * width + y for x, y in parse_pairs(consensus)]
        gain = pairs.probability - PAIR_PENALTY
        gain[np.searchsorted(pairs.i * width + pairs.j, in_consensus)] = _FORCED_GAIN
        i, j = positions[pairs.i].astype(np.int64), positions[pairs.j].astype(np.int64)
        can_form = (
            (i >= 0) & (j - i > MIN_HAIRPIN) & (PAIR_TYPE[codes[i], codes[j]] < len(CANONICAL))
        )
        if self._possible is not None:
            can_form &= index_of(self._possible, i * length + j) != NO_ROW
        i, j, gain = i[can_form], j[can_form], gain[can_form]
        own_i, own_j, probability = self.pairs
        is_own = (own_i >= start) & (own_j < stop) & (probability > _OWN_PAIR_PENALTY)
        is_own &= index_of(i * length + j, own_i * length + own_j) == NO_ROW
        i, j = np.concatenate([i, own_i[is_own]]), np.concatenate([j, own_j[is_own]])
        gain = np.concatenate([gain, probability[is_own] - _OWN_PAIR_PENALTY])
        if self.rna.constraint and self._possible is not None:
            # Any pair of the constrained ensemble may serve, for a base that has to pair.
            more = np.array(np.divmod(self._possible, length))
            more = more[:, (more[0] >= start) & (more[1] < stop)]
            i, j = np.concatenate([i, more[0]]), np.concatenate([j, more[1]])
            must_pair = np.array([symbol in "|<>()" for symbol in self.rna.constraint], float)
            gain = np.append(gain, np.full(more.shape[1], -_OWN_PAIR_PENALTY))
            gain += _FORCED_GAIN * length * (must_pair[i] + must_pair[j])
        structure = best_nested(length, i, j, gain)
        return row_from(self.rna, positions, structure)
