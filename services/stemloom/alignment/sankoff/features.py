"""The features of one RNA that match probabilities are computed from. Positions are 0-based.

Each base has these rows in `RnaFeatures.table`:

    NUCLEOTIDE      four rows, for A, C, G and U; an ambiguity code is shared among its bases
    OPENS, CLOSES   square root of the probability that it pairs downstream, or upstream
    UNPAIRED        square root of the probability that it does neither
    PAIRED_NEARBY   mean probability of being paired, over the seven bases around it
    BEST_PAIR       probability of its likeliest base pair
    NEAR_END        1 at either end of the RNA, halving with each base inwards
    SPAN_BINS       ten rows: OPENS, then CLOSES, split by the span j - i of the base pair
"""

from typing import NamedTuple

import numpy as np

from stemloom.rna.alphabet import BASES, IUPAC, encode
from stemloom.rna.arrays import Float32Array, Float32Matrix, Float64Array, Int64Array, UInt8Array

WIDTH = 32  # cells of a row that a kernel takes at once

# A base pair is shared between the two bins whose spans are nearest to its own.
_LOG_SPANS = np.log([6, 11, 20, 40, 100])
_BINS = len(_LOG_SPANS)

NUCLEOTIDE = 0
OPENS, CLOSES, UNPAIRED, PAIRED_NEARBY, BEST_PAIR, NEAR_END, SPAN_BINS = range(4, 11)
FEATURES = SPAN_BINS + 2 * _BINS

_SHARES = np.array([[(base in bases) / len(bases) for bases in IUPAC.values()] for base in BASES])


class ProbablePairs(NamedTuple):
    """Base pairs (i, j) with their probabilities, in order of i, then j."""

    i: Int64Array
    j: Int64Array
    probability: Float64Array


class RnaFeatures(NamedTuple):
    """One RNA as the kernels read it.

    The last three arrays list the pairing partners of every base. Those upstream of base i are
    the entries from first[2i] up to first[2i+1]; those downstream follow, up to first[2i+2].
    """

    codes: UInt8Array  # the sequence
    table: Float32Matrix  # by feature, then position + 1; zero in the margins
    stacked: Float64Array  # by i, from 0 to the length: the probability that i-1 and i are stacked
    first: Int64Array
    partner: Int64Array
    root: Float32Array  # the square root of the base pair's probability
    fourth_root: Float32Array


def padded(length: int) -> int:
    """The length of a row of whole vectors, with a margin of one cell at each end."""
    return -(-length // WIDTH) * WIDTH + 2


def features_of(sequence: str, pairs: ProbablePairs) -> RnaFeatures:
    """The features of a sequence with these base-pair probabilities."""
    length, (i, j, probability) = len(sequence), pairs
    codes = np.frombuffer(encode(sequence), np.uint8)
    table = np.zeros((FEATURES, padded(length)), np.float32)
    table[:, 1 : length + 1] = np.vstack([_SHARES[:, codes], *_structure_rows(length, pairs)])

    # (i, j) and (i+1, j-1) are taken to stack with the lesser of their probabilities.
    keys = i * length + j
    inner = np.searchsorted(keys, keys + length - 1).clip(max=len(keys) - 1)
    in_stack = np.minimum(probability, probability[inner]) * (keys[inner] == keys + length - 1)
    stacked = np.bincount(np.r_[i + 1, j], np.r_[in_stack, in_stack], length + 1).astype(float)

    lists = np.r_[2 * j, 2 * i + 1]
    order = np.argsort(lists, kind="stable")
    first = np.searchsorted(lists[order], np.arange(2 * length + 1))
    root = np.sqrt(np.r_[probability, probability][order]).astype(np.float32)
    return RnaFeatures(codes, table, stacked, first, np.r_[i, j][order], root, np.sqrt(root))


def _structure_rows(length: int, pairs: ProbablePairs) -> list[Float64Array]:
    """The rows from OPENS on."""
    i, j, probability = pairs
    place = np.interp(np.log(j - i), _LOG_SPANS, np.arange(_BINS))
    lower = np.minimum(place.astype(int), _BINS - 2)
    bins = np.r_[lower, lower + 1, lower + _BINS, lower + 1 + _BINS]
    share = np.tile(np.r_[probability * (lower + 1 - place), probability * (place - lower)], 2)
    by_span = np.bincount(bins * length + np.r_[i, i, j, j], share, 2 * _BINS * length)

    opens, closes = by_span.reshape(2, _BINS, length).sum(axis=1)
    unpaired = (1 - opens - closes).clip(0)
    best_pair = np.zeros(length)
    np.maximum.at(best_pair, np.r_[i, j], np.r_[probability, probability])
    paired_nearby = np.convolve(1 - unpaired, np.ones(7) / 7)[3:-3]
    near_end = 0.5 ** np.minimum(np.arange(length), np.arange(length)[::-1])
    span_bins = np.sqrt(by_span).reshape(-1, length)
    return [*np.sqrt([opens, closes, unpaired]), paired_nearby, best_pair, near_end, span_bins]
