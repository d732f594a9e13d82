"""The best chain of seeds of two long RNAs: a guess at their alignment, in about linear time.

A seed is a k-mer that both have. Seeds are so short that distant RNAs still share many, and that
most are there by chance. What tells them apart is that true ones follow each other on nearby
diagonals. So a chain scores the log odds of its seeds under such a walk, against chance:

    score(seed) = max of  odds(seed),
                          odds(seed) + score(earlier seed, anywhere) - jump,
                          odds(seed) + score(seed on a nearby diagonal) + log P(distance, shift),
                          the gain of its further bases + score(seed that it overlaps)

A jump crosses a long insertion or an unrelated stretch. It costs more than a chance chain scores.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.epm import prefix_maxima
from stemloom.epm.prefix_maxima import NONE, PrefixMaxima
from stemloom.kernel.indices import anchor_places, ranges
from stemloom.kernel.jit import jit
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float64Array, Int32Array, Int64Array, UInt8Array

# k is the least that gives this many chance seeds a base. Repeats may give twice as many.
_SHORTEST_SEED, _SEEDS_PER_BASE = 6, 8
# Not fitted, but rough figures for RNAs of about 55% identity: the distance between two shared
# 6-mers, its growth with each further base, the share of steps without a shift, and the mean shift.
_DISTANCE, _DISTANCE_GROWTH, _UNSHIFTED, _SHIFT = 45, 1.6, 0.5, 7
_MAX_SHIFT = 40
# The log of the probability that a run of equal bases goes on.
_LOG_IDENTITY = math.log(0.7)
# A k-mer's frequency is estimated as if this many had been seen at the expected rate.
_PSEUDOCOUNT = 3
# Beyond the log of the number of seeds. A jump also pays for the k-mer that it lands on.
_JUMP_MARGIN = 13


class SeedChain(NamedTuple):
    """The 0-based starts of its seeds, and the anchors. Both positions ascend."""

    i: Int64Array
    k: Int64Array
    is_significant: bool


class _Seeds(NamedTuple):
    """In order of i, then k."""

    i: Int64Array
    k: Int64Array
    log_odds: Float64Array  # minus the log of its k-mer's frequency


class _Walk(NamedTuple):
    seed_length: int
    distance: float  # the mean from a seed to the next
    log_shift: Float64Array  # log P(end of a run, shift) / distance, from the shift -_MAX_SHIFT
    jump: float


def seed_chain(
    a: UInt8Array,
    b: UInt8Array,
    anchors: Sequence[tuple[int, int]] = (),
) -> SeedChain:
    """The best chain of two encoded sequences that crosses none of the ascending anchors."""
    n, m = len(a), len(b)
    most = _SEEDS_PER_BASE * (n + m)
    length = max(_SHORTEST_SEED, math.ceil(math.log(n * m / most, len(BASES))))
    seeds = _shared_kmers(a, b, length, 2 * most)
    in_a, in_b = np.array(anchors, np.int64).reshape(-1, 2).T
    if anchors:
        place = anchor_places(in_a, n)[seeds.i]
        is_between = (place == anchor_places(in_b, m)[seeds.k]) & (place % 2 == 0)
        seeds = _Seeds(*(each[is_between] for each in seeds))
    walk = _walk(length, len(seeds.i))
    score, previous = _best_chains(seeds, walk, n, m)
    chain = [int(score.argmax()) if len(score) else NONE]
    while chain[-1] != NONE:
        chain.append(int(previous[chain[-1]]))
    return SeedChain(
        np.sort(np.r_[seeds.i[chain[:-1]], in_a]),
        np.sort(np.r_[seeds.k[chain[:-1]], in_b]),
        bool(anchors) or bool(score.max(initial=0) > walk.jump),
    )


def _kmers(codes: UInt8Array, length: int) -> tuple[Int64Array, Int64Array]:
    """The starts of the k-mers that have only plain bases, and their numbers."""
    if len(codes) < length:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    (starts,) = (np.convolve(codes >= len(BASES), np.ones(length), "valid") == 0).nonzero()
    return starts, np.convolve(codes, len(BASES) ** np.arange(length), "valid")[starts]


def _shared_kmers(a: UInt8Array, b: UInt8Array, length: int, most: int) -> _Seeds:
    """The commonest k-mers are left out until there are at most so many seeds."""
    (at_a, of_a), (at_b, of_b), kinds = _kmers(a, length), _kmers(b, length), len(BASES) ** length
    in_a, in_b = np.bincount(of_a, minlength=kinds), np.bincount(of_b, minlength=kinds)
    hits = np.sort(in_a * in_b)
    is_used = in_a * in_b < hits[hits.cumsum() > most].min(initial=hits[-1] + 1)
    counts = (in_b * is_used)[of_a]
    k = at_b[of_b.argsort(kind="stable")][ranges((in_b.cumsum() - in_b)[of_a], counts)]
    others, expected = (in_a + in_b)[of_a].repeat(counts) - 2, (len(a) + len(b)) / kinds
    log_odds = np.log(kinds * (expected + _PSEUDOCOUNT) / (others + _PSEUDOCOUNT))
    return _Seeds(at_a.repeat(counts), k, log_odds)


def _walk(seed_length: int, seeds: int) -> _Walk:
    distance = _DISTANCE * _DISTANCE_GROWTH ** (seed_length - _SHORTEST_SEED)
    shift = np.exp(-abs(np.arange(-_MAX_SHIFT, _MAX_SHIFT + 1)) / _SHIFT)
    shift *= (1 - _UNSHIFTED) / (shift.sum() - 1)
    shift[_MAX_SHIFT] = _UNSHIFTED
    shift *= 1 - math.exp(_LOG_IDENTITY)  # the earlier run of equal bases has ended
    return _Walk(
        seed_length, distance, np.log(shift / distance), math.log(seeds + 1) + _JUMP_MARGIN
    )


def _best_chains(seeds: _Seeds, walk: _Walk, n: int, m: int) -> tuple[Float64Array, Int32Array]:
    """By seed: the score of the best chain that ends in it, and the seed before it there."""
    score, previous = np.empty(len(seeds.i)), np.empty(len(seeds.i), np.int32)
    on_diagonal = np.full(n + m + 2 * _MAX_SHIFT, NONE, np.int32)
    _fill_chains(seeds, walk, m, prefix_maxima.allocate_maxima(m), on_diagonal, score, previous)
    return score, previous


@jit(inline=True)
def _step(seeds: _Seeds, walk: _Walk, earlier: int, seed: int) -> float:
    """What a seed adds to a chain that ends on a nearby diagonal."""
    down, right = seeds.i[seed] - seeds.i[earlier], seeds.k[seed] - seeds.k[earlier]
    if down == right and down < walk.seed_length:
        return float(down * (seeds.log_odds[seed] / walk.seed_length + _LOG_IDENTITY))
    if min(down, right) < walk.seed_length:
        return -math.inf
    between = (min(down, right) - walk.seed_length) / walk.distance
    return float(seeds.log_odds[seed] + walk.log_shift[_MAX_SHIFT + right - down] - between)


@jit
def _fill_chains(
    seeds: _Seeds,
    walk: _Walk,
    width: int,
    maxima: PrefixMaxima,
    on_diagonal: Int32Array,
    score: Float64Array,
    previous: Int32Array,
) -> None:
    """`on_diagonal` has the last seed of each diagonal, and `maxima` the chains to jump from."""
    prefix_maxima.clear(maxima, width)
    ended = 0
    for seed in range(len(score)):
        i, k = seeds.i[seed], seeds.k[seed]
        while seeds.i[ended] + walk.seed_length <= i:
            end = seeds.k[ended] + walk.seed_length - 1
            prefix_maxima.add_chain(maxima, end, width, score[ended], ended)
            ended += 1
        best, source = seeds.log_odds[seed], NONE
        if k and prefix_maxima.best_weight(maxima, k - 1) > walk.jump:
            best += prefix_maxima.best_weight(maxima, k - 1) - walk.jump
            source = prefix_maxima.last_match(maxima, k - 1)
        diagonal = i - k + width + _MAX_SHIFT
        for nearby in range(diagonal - _MAX_SHIFT, diagonal + _MAX_SHIFT + 1):
            earlier = on_diagonal[nearby]
            if earlier != NONE:
                total = score[earlier] + _step(seeds, walk, earlier, seed)
                if total > best:
                    best, source = total, earlier
        score[seed], previous[seed], on_diagonal[diagonal] = best, source, seed
