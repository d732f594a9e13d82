"""The two parts of the method `sankoff` without bands, scaling or shared tables."""

from functools import cache
from itertools import combinations, pairwise

import numpy as np


def best_score(gain, pairs_a, pairs_b):
    """Sankoff's recursion over all intervals. `pairs` map (i, j) to a bonus."""

    @cache
    def best(i, j, k, l):
        """For a[i:j] and b[k:l]."""
        if i >= j or k >= l:
            return 0
        cases = [best(i + 1, j, k, l), best(i, j, k + 1, l), gain[i, k] + best(i + 1, j, k + 1, l)]
        for x in (x for x in range(i, j) if (i, x) in pairs_a):
            for y in (y for y in range(k, l) if (k, y) in pairs_b):
                arc = pairs_a[i, x] + pairs_b[k, y] + gain[i, k] + gain[x, y]
                cases.append(arc + best(i + 1, x, k + 1, y) + best(x + 1, j, y + 1, l))
        return max(cases)

    return best(0, gain.shape[0], 0, gain.shape[1])


def end_weight(hmm, x, y):
    """For an end at which x bases of a and y bases of b lie outside the matches."""
    a, b = hmm.a, hmm.b
    return a.overhang[x] * b.overhang[y] + a.other_overhang[x] * b.other_overhang[y]


def match_posteriors(odds, hmm):
    """By listing every non-empty set of matches."""
    open_short, extend_short, open_long, extend_long, a, b = hmm

    def gap(length):
        return (
            open_short * extend_short ** (length - 1) + open_long * extend_long ** (length - 1)
            if length
            else 1
        )

    def weight(cells):
        (i, k), (j, l) = cells[0], cells[-1]
        total = end_weight(hmm, i, k) * end_weight(hmm, -1 - j, -1 - l)
        for (i, k), (j, l) in pairwise(cells):
            if (j, l) != (i + 1, k + 1):
                edges = a.gap_edge[i + 1] * b.gap_edge[k + 1] * a.gap_edge[j] * b.gap_edge[l]
                total *= gap(j - i - 1) * gap(l - k - 1) * edges
        return total * np.prod([float(odds[cell]) for cell in cells])

    (n, m), total = odds.shape, 0
    sums = np.zeros((n, m))
    for size in range(1, min(n, m) + 1):
        for rows in combinations(range(n), size):
            for columns in combinations(range(m), size):
                found = weight(list(zip(rows, columns, strict=True)))
                sums[rows, columns] += found
                total += found
    return sums / total
