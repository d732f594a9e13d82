"""All that is known of one RNA's structure: its ensembles, and what the user gave.

There is an ensemble for each set of energy parameters. Their errors differ, so together they find
more true pairs than any one.
"""

from typing import NamedTuple

import numpy as np

from stemloom.folding.constraints import forced_pairs
from stemloom.folding.ensembles import pair_probabilities, probabilities_of
from stemloom.folding.options import PARAMETER_SETS, FoldOptions
from stemloom.folding.vienna.fold_input import effective_constraint
from stemloom.rna.alphabet import encode
from stemloom.rna.arrays import BoolArray, Float32Array, Float32Matrix, Int64Array, UInt8Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

# Folding takes most of the time of a longer RNA, so that is folded once.
MAX_LENGTH_FOR_ALL_SETS = 600

_MIN_PROBABILITY, _MIN_MEAN_PROBABILITY = 1e-4, 3e-4
_FOLDING = FoldOptions(min_probability=_MIN_PROBABILITY)
# Deigan's pseudo-energy of a paired base is slope x ln(reactivity + 1) + intercept, for each stack
# that it is in. This turns it into the log of a Boltzmann weight at 37 °C.
_STACKS_PER_KT = 1.5 / 0.616


class StructureEvidence(NamedTuple):
    """The pairs that some ensemble or the given structure has, as i x length + j, ascending."""

    codes: UInt8Array
    keys: Int64Array
    probability: Float32Matrix  # by pair, then parameter set
    is_given: BoolArray  # by pair
    reactivity: Float32Array  # by base; NaN where there is none
    has_one_ensemble: bool  # it then stands for every parameter set

    def with_given(self, pairs: Int64Array) -> "StructureEvidence":
        """With the pairs of a given structure, as keys."""
        keys = np.union1d(self.keys, pairs)
        probability = np.zeros((len(keys), len(PARAMETER_SETS)), np.float32)
        probability[np.searchsorted(keys, self.keys)] = self.probability
        return self._replace(keys=keys, probability=probability, is_given=np.isin(keys, pairs))


def has_known_structure(rna: Rna) -> bool:
    """A structure beside an ensemble is only a prediction from it."""
    return rna.structure is not None and rna.ensemble is None


def evidence_of(rna: Rna, budget: MemoryBudget) -> StructureEvidence:
    length, reactivity = len(rna), np.full(len(rna), np.nan, np.float32)
    for position, value in rna.reactivities:
        reactivity[position - 1] = max(value, 0)
    ensembles = _ensembles(rna, reactivity, budget)
    keys, index = np.unique(np.concatenate([keys for keys, _ in ensembles]), return_inverse=True)
    probability, start = np.zeros((len(keys), len(PARAMETER_SETS)), np.float32), 0
    for number, (_, own) in enumerate(ensembles):
        probability[index[start : start + len(own)], number] = own
        start += len(own)
    if len(ensembles) == 1:
        probability[:] = probability[:, :1]
    kept = probability.mean(axis=1) >= _MIN_MEAN_PROBABILITY
    evidence = StructureEvidence(
        np.frombuffer(encode(rna.sequence), np.uint8),
        keys[kept],
        probability[kept],
        np.zeros(kept.sum(), bool),
        reactivity,
        len(ensembles) == 1,
    )
    given = rna.pairs if has_known_structure(rna) else forced_pairs(rna.constraint or "")
    return evidence.with_given(np.array(given) @ (length, 1)) if given else evidence


def _ensembles(
    rna: Rna, reactivity: Float32Array, budget: MemoryBudget
) -> list[tuple[Int64Array, Float32Array]]:
    """The keys and probabilities of each ensemble."""
    weights = None
    if rna.reactivities:
        energy = (
            _FOLDING.shape_slope * np.log1p(reactivity.clip(max=4), dtype=float)
            + _FOLDING.shape_intercept
        )
        weights = np.exp(-_STACKS_PER_KT * np.nan_to_num(energy))

    def folded(parameters: str) -> tuple[Int64Array, Float32Array]:
        found = pair_probabilities(rna.sequence, parameters, _MIN_PROBABILITY, budget, weights)
        return found.i * len(rna) + found.j, found.probability.astype(np.float32)

    is_long = len(rna) > MAX_LENGTH_FOR_ALL_SETS
    if rna.ensemble is None and not effective_constraint(rna.constraint):
        return [folded(each) for each in PARAMETER_SETS[: 1 if is_long else None]]
    found = probabilities_of(rna, _FOLDING, budget)
    own = found.i * len(rna) + found.j, found.probability.astype(np.float32)
    # A saved ensemble that says nothing new must not cost the other two.
    if (
        rna.ensemble is not None
        and not is_long
        and _are_alike(own, usual := folded(PARAMETER_SETS[0]))
    ):
        return [usual, *map(folded, PARAMETER_SETS[1:])]
    return [own]


def _are_alike(a: tuple[Int64Array, Float32Array], b: tuple[Int64Array, Float32Array]) -> bool:
    _, index = np.unique(np.r_[a[0], b[0]], return_inverse=True)
    return bool(abs(np.bincount(index, np.r_[a[1], -b[1]])).max(initial=0) < 0.02)
