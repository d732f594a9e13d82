"""Average linkage of the representatives, cut where a join stops being significant.

The constants gave the best adjusted Rand index, on a grid, for Rfam families outside the bench:
sets of 32 among random RNAs, bare and in flanks, and 185 at once.
"""

import math
from collections.abc import Mapping

import numpy as np

from stemloom.distance.families.sequence_filter import Representatives
from stemloom.multiple.sankoff.records import IndexPair
from stemloom.rna.linkage import merges_of_condensed

# No pair counts for more, so that a few close ones cannot outvote the rest.
CERTAIN = 15

# About the median of the network's log odds, for unrelated RNAs that pass the filter.
_USUAL_LOG_ODDS = -4
# Clusters of n and m join above a mean score of _LEAST_MEAN + noise / sqrt(n m).
_LEAST_MEAN = 1.5
# The best score that chance gives rises with the number of RNAs.
_NOISE, _NOISE_PER_LOG_COUNT = 3.2, 0.5


def clusters_of(
    representatives: Representatives, verified: Mapping[IndexPair, float], stringency: float
) -> list[int]:
    """By representative: a number that those of one cluster share. The scores are overwritten."""
    scores, count = representatives.scores, len(representatives.indices)
    number = {index: x for x, index in enumerate(representatives.indices)}
    for (first, second), log_odds in verified.items():
        if first in number and second in number:
            x, y = number[first], number[second]
            scores[x, y] = (float(scores[x, y]) + log_odds - _USUAL_LOG_ODDS) / 2
    distances = np.concatenate([scores[x, x + 1 :] for x in range(count)], dtype=float)
    np.subtract(CERTAIN, distances, out=distances)
    merges = merges_of_condensed(distances.clip(0, out=distances), "average").tolist()

    noise = _NOISE + _NOISE_PER_LOG_COUNT * math.log(count)
    sizes, is_cluster = [1] * count, [True] * count
    for a, b, distance in merges:
        n, m = sizes[int(a)], sizes[int(b)]
        needed = min(stringency * (_LEAST_MEAN + noise / math.sqrt(n * m)), CERTAIN)
        sizes.append(n + m)
        is_cluster.append(CERTAIN - distance >= needed)
    # From the root down: a cluster takes in all below it, even joins too weak to stand alone.
    cluster = list(range(len(sizes)))
    for node in reversed(range(count, len(sizes))):
        if is_cluster[node] or cluster[node] != node:
            a, b, _ = merges[node - count]
            cluster[int(a)] = cluster[int(b)] = cluster[node]
    return cluster[:count]
