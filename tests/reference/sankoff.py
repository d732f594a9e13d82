"""The two parts of the method `sankoff` without bands, scaling or shared tables."""

from functools import cache
from itertools import pairwise

import numpy as np

from stemloom.alignment.sankoff.pair_hmm import AFTER_GAP, BEFORE_GAP, BEGIN, END, ODDS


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


def log_weight(cells, logs, gaps):
    """Of the alignment with these matches. `logs` map a cell to the logs of its five weights."""
    total = logs[cells[0]][BEGIN] + logs[cells[-1]][END] + sum(logs[cell][ODDS] for cell in cells)
    for (i, k), (j, l) in pairwise(cells):
        if (j, l) != (i + 1, k + 1):
            gap = (gaps.open * gaps.down ** (j - i - 1) * gaps.right ** (l - k - 1)).sum()
            total += logs[i, k][BEFORE_GAP] + np.log(gap) + logs[j, l][AFTER_GAP]
    return total


def match_posteriors(logs, gaps):
    """By cell, and the log of the total weight: from a list of every non-empty alignment."""
    chains = [[cell] for cell in sorted(logs)]
    for chain in chains:
        chains += [[*chain, (j, l)] for j, l in logs if j > chain[-1][0] and l > chain[-1][1]]
    weights = np.array([log_weight(chain, logs, gaps) for chain in chains])
    total, posterior = np.logaddexp.reduce(weights), dict.fromkeys(logs, 0)
    for chain, share in zip(chains, np.exp(weights - total), strict=True):
        for cell in chain:
            posterior[cell] += share
    return posterior, total


def shared_kmers(a, b, length):
    """The starts of equal k-mers of plain bases."""
    return [
        (i, k)
        for i in range(len(a) - length + 1)
        for k in range(len(b) - length + 1)
        if a[i : i + length] == b[k : k + length] and set(a[i : i + length]) <= set("ACGU")
    ]


def chain_scores(seeds, log_odds, walk):
    """By seed, the best score of a chain that ends in it. A step leaves a diagonal's last seed."""
    length, reach, scores = walk.seed_length, len(walk.log_shift) // 2, {}
    for (i, k), odds in zip(seeds, log_odds, strict=True):
        last = {h - g: (h, g) for h, g in scores}.values()
        cases = [odds]
        for (h, g), score in scores.items():
            distance, shift = min(i - h, k - g), (k - g) - (i - h)
            if distance >= length:
                cases.append(score + odds - walk.jump)
            if (h, g) in last and distance >= length and abs(shift) <= reach:
                between = (distance - length) / walk.distance
                cases.append(score + odds + walk.log_shift[reach + shift] - between)
            elif (h, g) in last and shift == 0:
                cases.append(score + distance * (odds / length + np.log(0.7)))
        scores[i, k] = max(cases)
    return list(scores.values())
