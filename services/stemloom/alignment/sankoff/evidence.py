"""All that is known of one RNA's structure: its ensembles, and what the user gave.

There is an ensemble for each set of energy parameters. Their errors differ, so together they find
more true pairs than any one.
"""

from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.sizes import LONG
from stemloom.folding.constraints import check_forced_pairs, forced_pairs
from stemloom.folding.ensembles import pair_probabilities, probabilities_of
from stemloom.folding.options import PARAMETER_SETS, FoldOptions
from stemloom.folding.vienna.fold_input import effective_constraint
from stemloom.kernel.jit import jit
from stemloom.rna.alphabet import encode
from stemloom.rna.arrays import (
    BoolArray,
    Float32Array,
    Float32Matrix,
    Float64Array,
    Int64Array,
    UInt8Array,
)
from stemloom.rna.errors import InputError
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import DMS_BASES, Rna

# Folding takes most of the time of a longer RNA, or span limit, so that is folded once.
MAX_LENGTH_FOR_ALL_SETS = 600

_MIN_PROBABILITY, _MIN_MEAN_PROBABILITY = 1e-4, 3e-4
# Larger interior loops take a fifth of the time, and seldom move a probability by 0.001.
_LONGEST_SIDE = 16
_NO_KEY = 2**62
# By the symbols of a constraint. The bases of a forced pair take no other.
_CONSTRAINT_WEIGHTS = {".": 1} | dict.fromkeys("x()", 0) | dict.fromkeys("|<>", 100)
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

    def mean_probability(self) -> Float32Array:
        """By pair, over the parameter sets. `mean` is slow along so short an axis."""
        return np.asarray(sum(self.probability.T) / np.float32(len(PARAMETER_SETS)))

    def with_given(self, pairs: Int64Array) -> "StructureEvidence":
        """With the pairs of a given structure, as keys."""
        keys, index = np.unique(np.concatenate([self.keys, pairs]), return_inverse=True)
        probability = np.zeros((len(keys), len(PARAMETER_SETS)), np.float32)
        probability[index[: len(self.keys)]] = self.probability
        is_given = np.bincount(index[len(self.keys) :], minlength=len(keys)) > 0
        return self._replace(keys=keys, probability=probability, is_given=is_given)

    def conflicts(self) -> BoolArray:
        """By pair: whether it is given, takes a base of the given structure, or crosses that."""
        length = len(self.codes)
        i, j = np.divmod(self.keys, length)
        opens, closes = (np.bincount(end, self.is_given, length) for end in (i, j))
        paired, depth = opens + closes, np.cumsum(opens - closes)
        return np.asarray((paired[i] + paired[j] > 0) | (depth[i] != depth[j]))


def has_known_structure(rna: Rna) -> bool:
    """A structure beside an ensemble is only a prediction from it."""
    return rna.structure is not None and rna.ensemble is None


def evidence_of(rna: Rna, budget: MemoryBudget, span: int | None = None) -> StructureEvidence:
    """Folding gives no pair that spans more than `span` bases. Given ones may."""
    length, reactivity = len(rna), np.full(len(rna), np.nan, np.float32)
    dms = [each for each in rna.dms if rna.sequence[each.position - 1] in DMS_BASES]
    for position, value in *dms, *rna.reactivities:  # The networks take one value a base.
        reactivity[position - 1] = max(value, 0)
    ensembles = _ensembles(rna, reactivity, budget, span)
    keys, probability = _side_by_side(ensembles)
    evidence = StructureEvidence(
        np.frombuffer(encode(rna.sequence), np.uint8),
        keys,
        probability,
        np.zeros(len(keys), bool),
        reactivity,
        len(ensembles) == 1,
    )
    is_known = has_known_structure(rna)
    if not (given := rna.pairs if is_known else forced_pairs(rna.constraint or "")):
        return evidence
    informed = evidence.with_given(np.array(given) @ (length, 1))
    return evidence if is_known and _looks_predicted(informed) else informed


def _looks_predicted(evidence: StructureEvidence) -> bool:
    """Whether the given structure has no unlikely pair, and no room for a likely one.

    Nine in ten predicted structures are so, and one in twelve curated ones. Such a structure says
    nothing that the ensembles do not, and trusting it would only hide their doubts.
    """
    turner = evidence.probability[:, 0]
    return bool(
        turner[evidence.is_given].min() >= 0.01 and (turner[~evidence.conflicts()] <= 0.5).all()
    )


def _side_by_side(
    ensembles: list[tuple[Int64Array, Float32Array]],
) -> tuple[Int64Array, Float32Matrix]:
    """The pairs with some mean probability, and a column for each parameter set."""
    own_keys, own = zip(*ensembles * (len(PARAMETER_SETS) // len(ensembles)), strict=True)
    bounds = np.array([0, *accumulate(map(len, own))])
    keys, probability = np.empty(bounds[-1], np.int64), np.empty((bounds[-1], len(own)), np.float32)
    count = _merge(
        np.concatenate(own_keys),
        np.concatenate(own),
        bounds[:-1].copy(),
        bounds[1:],
        keys,
        probability,
    )
    return keys[:count], probability[:count]


@jit
def _merge(
    own_keys: Int64Array,
    own: Float32Array,
    at: Int64Array,
    stop: Int64Array,
    keys: Int64Array,
    probability: Float32Matrix,
) -> int:
    """Merge the ascending lists from `at` to `stop`, and return the number of pairs kept."""
    count = 0
    while True:
        key, total = _NO_KEY, np.float32(0)
        for each in range(len(at)):
            if at[each] < stop[each]:
                key = min(key, own_keys[at[each]])
        if key == _NO_KEY:
            return count
        for each in range(len(at)):
            has_pair = at[each] < stop[each] and own_keys[at[each]] == key
            probability[count, each] = own[at[each]] if has_pair else np.float32(0)
            total += probability[count, each]
            at[each] += has_pair
        keys[count] = key
        count += int(total >= len(at) * _MIN_MEAN_PROBABILITY)


def _ensembles(
    rna: Rna, reactivity: Float32Array, budget: MemoryBudget, span: int | None
) -> list[tuple[Int64Array, Float32Array]]:
    """The keys and probabilities of each ensemble."""
    weights: Float64Array | None = None
    if rna.is_probed:
        is_shape = np.isin(np.arange(1, len(rna) + 1), [at for at, _ in rna.reactivities])
        slope = np.where(is_shape, _FOLDING.shape_slope, _FOLDING.dms_slope)
        intercept = np.where(is_shape, _FOLDING.shape_intercept, _FOLDING.dms_intercept)
        energy = slope * np.log1p(reactivity.clip(max=4), dtype=float) + intercept
        weights = np.exp(-_STACKS_PER_KT * np.nan_to_num(energy))

    def folded(
        parameters: str, weights: Float64Array | None = weights
    ) -> tuple[Int64Array, Float32Array]:
        found = pair_probabilities(
            rna.sequence, parameters, _MIN_PROBABILITY, budget, weights, span, _LONGEST_SIDE
        )
        return found.i * len(rna) + found.j, found.probability.astype(np.float32)

    is_long = (span or len(rna)) > MAX_LENGTH_FOR_ALL_SETS
    if rna.ensemble is None and not effective_constraint(rna.constraint):
        return [folded(each) for each in PARAMETER_SETS[: 1 if is_long else None]]
    if rna.ensemble is None and rna.constraint and span and len(rna) > LONG:
        # ViennaRNA's tables would be square, so the constraint becomes weights of our own kernel.
        held = np.array([_CONSTRAINT_WEIGHTS[symbol] for symbol in rna.constraint], float)
        ensemble = folded(PARAMETER_SETS[0], held if weights is None else held * weights)
        return [_under_constraint(rna, rna.constraint, *ensemble)]
    found = probabilities_of(rna, replace(_FOLDING, max_span=span), budget)
    own = found.i * len(rna) + found.j, found.probability.astype(np.float32)
    # A saved ensemble that says nothing new must not cost the other two.
    if (
        rna.ensemble is not None
        and not is_long
        and _are_alike(own, usual := folded(PARAMETER_SETS[0]))
    ):
        return [usual, *map(folded, PARAMETER_SETS[1:])]
    return [own]


def _under_constraint(
    rna: Rna, constraint: str, keys: Int64Array, probability: Float32Array
) -> tuple[Int64Array, Float32Array]:
    """With the forced pairs, and without those that cross them or point the wrong way."""
    try:
        check_forced_pairs(constraint, None)
    except InputError as error:
        raise InputError(f"record {rna.name!r}: {error}") from None
    forced, loop = sorted(forced_pairs(constraint)), np.full(len(rna), -1)
    for opening, closing in forced:
        loop[opening:closing] = opening
    (i, j), symbols = np.divmod(keys, len(rna)), np.array(list(constraint))
    is_kept = (loop[i] == loop[j]) & (symbols[i] != ">") & (symbols[j] != "<")
    keys = np.r_[keys[is_kept], np.array(forced, np.int64).reshape(-1, 2) @ (len(rna), 1)]
    order = keys.argsort()
    return keys[order], np.r_[probability[is_kept], np.ones(len(forced), np.float32)][order]


def _are_alike(a: tuple[Int64Array, Float32Array], b: tuple[Int64Array, Float32Array]) -> bool:
    _, index = np.unique(np.r_[a[0], b[0]], return_inverse=True)
    return bool(abs(np.bincount(index, np.r_[a[1], -b[1]])).max(initial=0) < 0.02)
