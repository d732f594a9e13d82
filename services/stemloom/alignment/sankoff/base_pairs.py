"""The probability that each pair of one RNA belongs to its conserved structure.

`pair_network` weighs the ensembles, a given structure and reactivities against each other. It was
fitted on given structures that are right, partial or merely predicted, and tells these apart by
how they agree with the ensembles.
"""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from stemloom.alignment.sankoff.evidence import StructureEvidence
from stemloom.alignment.sankoff.layers import Layers
from stemloom.alignment.sankoff.model import Weights
from stemloom.alignment.sankoff.pair_network import Candidates, by_column, pair_log_odds, write
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.alphabet import BASES, GAP, IUPAC, LETTERS
from stemloom.rna.arrays import (
    BoolArray,
    Float32Array,
    Float32Matrix,
    Float64Array,
    Int32Array,
    Int64Array,
)

# Whether a sequence is the RNA itself, has it somewhere between flanks, or may be a piece of it.
Ends = Literal["exact", "flanked", "fragment"]

CANONICAL = ("GC", "CG", "AU", "UA", "GU", "UG")
# By the codes of two letters or gaps: the index in CANONICAL, or its length for any other pair.
PAIR_TYPE = np.array(
    [[(*CANONICAL, x + y).index(x + y) for y in LETTERS + GAP] for x in LETTERS + GAP], np.uint8
)
# By the code of a letter: the share that each of the four bases has in it.
BASE_SHARES = np.array(
    [[(base in bases) / len(bases) for base in BASES] for bases in IUPAC.values()], np.float32
)

_BASES, _TYPES = len(BASES), len(CANONICAL) + 1
_BASE_INPUTS, _PAIR_INPUTS = _BASES + 6, _TYPES + 6
_MIN_PROBABILITY = 1e-3
# Only repeats have more likely pairs than this, and the work grows with their square.
_MAX_PAIRS_PER_BASE = 8


class ProbablePairs(NamedTuple):
    """0-based base pairs, in order of i, then j."""

    i: Int64Array
    j: Int64Array
    probability: Float64Array


def probable_pairs(evidence: StructureEvidence, ends: Ends, weights: Weights) -> ProbablePairs:
    layers, candidates = Layers(), candidates_of(evidence, ends)
    probability = layers.sigmoid(pair_log_odds(layers, weights, candidates))[:, 0]
    floor, most = _MIN_PROBABILITY, _MAX_PAIRS_PER_BASE * len(evidence.codes)
    if len(probability) > most:
        floor = max(floor, np.partition(probability, -most)[-most])
    kept = probability > floor
    return ProbablePairs(
        *np.divmod(evidence.keys[kept], len(evidence.codes)), probability[kept].astype(float)
    )


def candidates_of(evidence: StructureEvidence, ends: Ends) -> Candidates:
    """What the network reads. Inputs are scaled to lie roughly between -1 and 1."""
    length, mean = len(evidence.codes), evidence.mean_probability()
    i, j = (end.astype(np.int32) for end in np.divmod(evidence.keys, length))
    base_inputs = np.empty((length, _BASE_INPUTS), np.float32)
    own, conflicts = np.empty((len(i), _PAIR_INPUTS), np.float32), np.empty(len(i), bool)
    sums = _SumsByBase(*np.zeros((len(_SumsByBase._fields), length)))
    _fill_base_inputs(evidence, i, j, mean, sums, base_inputs)
    _fill_pair_inputs(evidence, i, j, mean, sums, own, conflicts)
    inputs = by_column(
        np.sqrt(evidence.probability),
        np.log(evidence.probability + 1e-4) / 5 + 1,
        own,
        whole_rna_inputs(evidence, ends),
        _agreement(evidence, mean, conflicts),
        rows=len(i),
    )
    weight = np.sqrt(np.maximum(mean, evidence.is_given))[:, None]
    return Candidates(i, j, inputs, weight, base_inputs)


class _SumsByBase(NamedTuple):
    opens: Float64Array  # in the ensembles
    closes: Float64Array
    given_opens: Float64Array
    given_closes: Float64Array
    given_depth: Float64Array


@jit
def _fill_base_inputs(
    evidence: StructureEvidence,
    i: Int32Array,
    j: Int32Array,
    mean: Float32Array,
    sums: _SumsByBase,
    inputs: Float32Matrix,
) -> None:
    """Fill `sums` too."""
    for pair in range(len(i)):
        sums.opens[i[pair]] += mean[pair]
        sums.closes[j[pair]] += mean[pair]
        sums.given_opens[i[pair]] += evidence.is_given[pair]
        sums.given_closes[j[pair]] += evidence.is_given[pair]
    depth = 0.0
    for x in range(len(inputs)):
        sums.given_depth[x] = depth = depth + sums.given_opens[x] - sums.given_closes[x]
        for base in range(_BASES):
            inputs[x, base] = pointer(BASE_SHARES, evidence.codes[x] * _BASES)[base]
        reactivity = evidence.reactivity[x]
        values = (
            sums.opens[x],
            sums.closes[x],
            sums.given_opens[x],
            sums.given_closes[x],
            math.sqrt(min(reactivity, 4.0)) - 0.4**0.5 if reactivity >= 0 else 0.0,
            math.exp(-min(x, len(inputs) - 1 - x) / 6),
        )
        write(pointer(inputs, x * _BASE_INPUTS + _BASES), values)


@jit
def _fill_pair_inputs(
    evidence: StructureEvidence,
    left: Int32Array,
    right: Int32Array,
    mean: Float32Array,
    sums: _SumsByBase,
    inputs: Float32Matrix,
    conflicts: BoolArray,
) -> None:
    for pair in range(len(inputs)):
        i, j, is_given = left[pair], right[pair], 1.0 * evidence.is_given[pair]
        inputs[pair, 0] = mean[pair]
        for kind in range(_TYPES):
            inputs[pair, 1 + kind] = kind == PAIR_TYPE[evidence.codes[i], evidence.codes[j]]
        # Whether the pair takes a base of the given structure, or crosses that.
        taken = (
            sums.given_opens[i] + sums.given_closes[i] + sums.given_opens[j] + sums.given_closes[j]
        )
        takes = taken * (1 - is_given)
        crosses = min(abs(sums.given_depth[i] - sums.given_depth[j] - is_given), 2.0)
        values = (
            math.log(min(j - i, 300)) / 2 - 1.7,
            math.exp(max(4 - j + i, -150) / 3),
            is_given,
            takes,
            crosses,
        )
        write(pointer(inputs, pair * _PAIR_INPUTS + 1 + _TYPES), values)
        conflicts[pair] = takes + crosses > 0


def whole_rna_inputs(evidence: StructureEvidence, ends: Ends) -> Float32Matrix:
    """One row, which starts with the constant that gives each layer its bias."""
    codes = evidence.codes
    strong = np.count_nonzero((codes == BASES.index("G")) | (codes == BASES.index("C")))
    values = [
        1,
        *(ends == each for each in get_args(Ends)),
        np.log(min(len(codes), 500) / 120),
        4 * (strong / len(codes) - 0.5),
        evidence.is_given.any(),
        1 - np.count_nonzero(np.isnan(evidence.reactivity)) / len(codes),
    ]
    return np.array([values], np.float32)


def _agreement(
    evidence: StructureEvidence, mean: Float32Array, conflicts: BoolArray
) -> Float32Matrix:
    """One row: how sure the ensembles are, and how like a prediction the given structure is."""
    values = [
        2 * (mean * mean).sum() / (mean.sum() + 1e-3) - 1,
        evidence.has_one_ensemble,
        *[0] * 6,
    ]
    if evidence.is_given.any():
        turner = evidence.probability[:, 0]
        given = turner[evidence.is_given]
        is_lacking = (turner > 0.4) & ~evidence.is_given
        flaws = given < 0.01, given < 0.1, is_lacking & ~conflicts, conflicts & (turner > 0.6)
        counts = np.array([np.count_nonzero(flaw) for flaw in flaws]) / 2
        values[2:] = [
            given.mean(),
            given.sum() / (turner.sum() + 1e-3),
            # A prediction has no unlikely pair, and neither lacks nor contradicts a likely one.
            *(2 * np.tanh(counts) - 1),
        ]
    return np.array([values], np.float32)
