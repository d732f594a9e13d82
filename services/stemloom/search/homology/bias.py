"""The correction for hits that a simpler model explains as well as the query's.

Poly-A, a microsatellite or a long perfect hairpin can score well against a profile without being
related to it. So the null is a mixture: mostly the background, but with a little weight on models
of such sequence. The correction is the log odds of that mixture against the background alone.
"""

import math

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float32Matrix, Float64Array, Float64Matrix, UInt8Array
from stemloom.search.homology.background import UNKNOWN

LONGEST_PERIOD = 60

_WEIGHT_OF_EACH = 0.01
# In a tandem repeat, that a base is as one period before; in an inverted one, that it pairs.
_REPEATED, _COMPLEMENTARY = 0.9, 0.97


def bias_bits(codes: UInt8Array, odds: Float32Matrix, start: int, stop: int) -> float:
    """What to take off the score of the hit codes[start:stop]. It is never below 0."""
    # By position: its cost in bits under the background.
    cost = np.log2(odds[:, start:stop].max(axis=0), dtype=float)
    hit, counts = codes[start:stop], np.full((UNKNOWN + 1, UNKNOWN), 0.5)
    savings = [
        _markov_saving(hit, cost, 0, counts.copy()),
        _markov_saving(hit, cost, 1, counts),
        _tandem_saving(codes, start, cost),
        _hairpin_saving(hit, cost),
    ]
    return float(
        np.logaddexp2.reduce([0, *(saving + math.log2(_WEIGHT_OF_EACH) for saving in savings)])
    )


@jit
def _markov_saving(hit: UInt8Array, cost: Float64Array, order: int, counts: Float64Matrix) -> float:
    """In bits, for the hit's own composition of bases or dinucleotides, learnt as it is read."""
    saving = 0.0
    for x in range(len(hit)):
        if hit[x] != UNKNOWN:
            seen = counts[hit[x - 1] if order and x else UNKNOWN]
            saving += cost[x] + math.log2(seen[hit[x]] / (seen[0] + seen[1] + seen[2] + seen[3]))
            seen[hit[x]] += 1
    return saving


@jit
def _tandem_saving(codes: UInt8Array, start: int, cost: Float64Array) -> float:
    """For the best period, copying from before the hit or from after it."""
    best, same, other = -math.inf, math.log2(_REPEATED), math.log2((1 - _REPEATED) / 3)
    for step in range(-LONGEST_PERIOD, LONGEST_PERIOD + 1):
        # The best stretch of the hit, since a repeat may cover a part of it only.
        saving = 0.0
        for x in range(len(cost)):
            here, there = start + x, start + x + step
            if step and 0 <= there < len(codes) and max(codes[here], codes[there]) < UNKNOWN:
                saving = max(
                    saving + cost[x] + (same if codes[here] == codes[there] else other), 0.0
                )
                best = max(best, saving)
    return best - math.log2(LONGEST_PERIOD * len(cost) ** 2)


@jit
def _hairpin_saving(hit: UInt8Array, cost: Float64Array) -> float:
    """For the best inverted repeat without gaps."""
    best, same, other = 0.0, math.log2(_COMPLEMENTARY), math.log2((1 - _COMPLEMENTARY) / 3)
    for ends in range(2 * len(hit)):
        saving = 0.0
        for i in range(max(0, ends - len(hit) + 1), (ends + 1) // 2):
            j = ends - i
            if max(hit[i], hit[j]) < UNKNOWN:
                # The codes of complementary bases add up to 3.
                saving = max(
                    saving + (cost[i] + cost[j]) / 2 + (same if hit[i] + hit[j] == 3 else other),
                    0.0,
                )
                best = max(best, saving)
    return best - math.log2(len(hit) ** 3 / 12)
