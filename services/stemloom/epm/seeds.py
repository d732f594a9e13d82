"""The best chain of seeds: stretches that two sequences share exactly. Positions are 0-based.

A seed scores its bases in bits, less the bits that it takes to say where it lies. After a seed p,
at a distance d and on a diagonal s away from p's,

    score[seed] = bits(seed) + max(-log2(n m), score[p] - log2((d + 1) (2 s + 1))) - margin

So seeds that chance explains lose, and a long insertion costs little more than a short one.
"""

import math
from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float64Array, Int64Array

# Below 2, since genomes do not use the four bases evenly.
_BITS_PER_BASE = 1.8
_MARGIN_BITS = 6.0
# Words are so long that about one base in this many starts a seed by chance.
_BASES_PER_CHANCE_SEED = 20
# A word that gives more hits than this is a repeat.
_MOST_HITS_OF_A_WORD = 16
# A seed may follow the best one so far, or one of this many before it.
_LOOK_BACK = 128
_CODES = np.array([BASES.find(chr(letter)) for letter in range(128)])


class Seeds(NamedTuple):
    """Seed `s` is `length[s]` equal bases, from `a[s]` and from `b[s]` on. In order of `a`."""

    a: Int64Array
    b: Int64Array
    length: Int64Array


def chained_seeds(a: str, b: str) -> Seeds:
    """The best chain, whose seeds do not overlap. It is empty if chance would give as good a one.

    >>> shared = "GAUUACAGGCUAACGUCC"
    >>> [side.tolist() for side in chained_seeds("AAA" + shared, shared + "UU")]
    [[3], [0], [18]]
    """
    seeds = _seeds(a, b)
    count = len(seeds.a)
    score, previous = np.empty(count), np.empty(count, np.int64)
    chain, last = [], _fill(seeds, math.log2(len(a) * len(b)), score, previous)
    while last >= 0:
        chain.append(last)
        last = previous[last]
    i, k, length = (side[np.array(chain[::-1], np.int64)] for side in seeds)
    overlap = np.zeros(len(i), np.int64)
    overlap[1:] = np.maximum(length[:-1] - np.minimum(np.diff(i), np.diff(k)), 0)
    return Seeds(i + overlap, k + overlap, length - overlap)


def _seeds(a: str, b: str) -> Seeds:
    """The runs of shared words along a diagonal."""
    size = math.ceil(math.log(_BASES_PER_CHANCE_SEED * min(len(a), len(b)), len(BASES)))
    (in_a, words_a), (in_b, words_b) = _sorted_words(a, size), _sorted_words(b, size)
    first = words_b.searchsorted(words_a)
    hits = words_b.searchsorted(words_a, "right") - first
    copies = words_a.searchsorted(words_a, "right") - words_a.searchsorted(words_a)
    hits[hits * copies > _MOST_HITS_OF_A_WORD] = 0
    i = np.repeat(in_a, hits)
    k = in_b[np.repeat(first + hits - np.cumsum(hits), hits) + np.arange(len(i))]
    along = np.lexsort((i, k - i))
    i, k = i[along], k[along]
    starts = np.flatnonzero((np.diff(i, prepend=-2) != 1) | (np.diff(k, prepend=-2) != 1))
    i, k, length = i[starts], k[starts], np.diff(starts, append=len(i)) + size - 1
    order = np.lexsort((k, i))
    return Seeds(i[order], k[order], length[order])


def _sorted_words(sequence: str, size: int) -> tuple[Int64Array, Int64Array]:
    """Where each word of A, C, G and U starts, and the word as a number."""
    codes = _CODES[np.frombuffer(sequence.encode(), np.uint8)]
    count = max(len(codes) - size + 1, 0)
    words, is_plain = np.zeros(count, np.int64), np.ones(count, bool)
    for offset in range(size):
        words = len(BASES) * words + codes[offset : offset + count]
        is_plain &= codes[offset : offset + count] >= 0
    places = np.flatnonzero(is_plain)
    places = places[np.argsort(words[places], kind="stable")]
    return places, words[places]


@jit(inline=True)
def _gain_after(seeds: Seeds, p: int, s: int) -> float:
    """What seed `s` adds to a chain that ends with `p`, not counting the bases that they share."""
    gap_a = seeds.a[s] - seeds.a[p] - seeds.length[p]
    gap_b = seeds.b[s] - seeds.b[p] - seeds.length[p]
    distance = min(gap_a, gap_b)
    bases = seeds.length[s] + min(distance, 0)
    if bases <= 0 or distance <= -seeds.length[p]:
        return -math.inf
    places = (max(distance, 0) + 1) * (2 * abs(gap_a - gap_b) + 1)
    return float(_BITS_PER_BASE * bases - math.log2(places) - _MARGIN_BITS)


@jit
def _fill(seeds: Seeds, start_bits: float, score: Float64Array, previous: Int64Array) -> int:
    """Fill `score` and `previous`. Returns the best chain's last seed, or -1 if none is above 0."""
    best, best_score = -1, 0.0
    for s in range(len(seeds.a)):
        score[s], previous[s] = _BITS_PER_BASE * seeds.length[s] - start_bits - _MARGIN_BITS, -1
        for back in range(min(s, _LOOK_BACK) + 1):
            p = s - back if back else best
            if p >= 0 and score[p] + _gain_after(seeds, p, s) > score[s]:
                score[s], previous[s] = score[p] + _gain_after(seeds, p, s), p
        if score[s] > best_score:
            best, best_score = s, score[s]
    return best
