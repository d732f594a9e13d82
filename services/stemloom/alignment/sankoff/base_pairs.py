"""The probability that each pair of one RNA belongs to its conserved structure.

`pair_network` weighs the ensembles, a given structure and reactivities against each other. It was
fitted on given structures that are right, partial or merely predicted, and tells these apart by
how they agree with the ensembles.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from stemloom.alignment.sankoff.evidence import StructureEvidence
from stemloom.alignment.sankoff.layers import Layers
from stemloom.alignment.sankoff.model import Weights
from stemloom.alignment.sankoff.pair_network import Candidates, by_column, pair_log_odds
from stemloom.rna.alphabet import BASES, GAP, IUPAC, LETTERS
from stemloom.rna.arrays import BoolArray, Float32Matrix, Float64Array, Int64Array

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

_ONE_HOT_TYPE = np.eye(len(CANONICAL) + 1, dtype=np.float32)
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
    codes, probability, is_given = evidence.codes, evidence.probability, evidence.is_given
    length = len(codes)
    i, j = np.divmod(evidence.keys, length)
    mean = evidence.mean_probability()
    given_opens, given_closes = (np.bincount(end, is_given, length) for end in (i, j))
    given_paired, given_depth = given_opens + given_closes, np.cumsum(given_opens - given_closes)
    has_reactivity, position = ~np.isnan(evidence.reactivity), np.arange(length)
    base_inputs = by_column(
        BASE_SHARES.take(codes, axis=0),
        np.bincount(i, mean, length),
        np.bincount(j, mean, length),
        given_opens,
        given_closes,
        np.sqrt(np.minimum(np.where(has_reactivity, evidence.reactivity, 0.4), 4)) - 0.4**0.5,
        np.exp(-np.minimum(position, position[::-1]) / 6),
        rows=length,
    )
    # Whether a pair takes a base of the given structure, or crosses that.
    takes = (given_paired[i] + given_paired[j]) * ~is_given
    crosses = np.minimum(abs(given_depth[i] - given_depth[j] - is_given), 2)
    inputs = by_column(
        np.sqrt(probability),
        np.log(probability + 1e-4) / 5 + 1,
        mean,
        _ONE_HOT_TYPE.take(PAIR_TYPE[codes[i], codes[j]], axis=0),
        np.log(np.minimum(j - i, 300)) / 2 - 1.7,
        np.exp((4 - j + i) / 3),
        is_given,
        takes,
        crosses,
        whole_rna_inputs(evidence, ends),
        _agreement(evidence, mean, takes + crosses > 0),
        rows=len(i),
    )
    weight = np.sqrt(np.maximum(mean, is_given))[:, None]
    return Candidates(i.astype(np.int32), j.astype(np.int32), inputs, weight, base_inputs)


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
    evidence: StructureEvidence, mean: Float64Array, conflicts: BoolArray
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
