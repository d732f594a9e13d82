"""The two dynamic programmes of `scan`, cell by cell and in double precision."""

from functools import cache

import numpy as np

from stemloom.search.homology import covariance_model as cm
from stemloom.search.homology.sequence_filter import LONGEST_INSERTION


def inside_totals(model, odds):
    """By end position. `odds` are by base and position."""
    odds = odds.astype(float)

    @cache
    def value(node, after_deletion, i, j):
        """The odds that the node gave the bases [i, j)."""
        if not model.shortest[node] <= j - i <= model.longest[node]:
            return 0
        kind, child = model.kind[node], node - 1
        opens, extends, half = (float(x[node]) for x in (model.open, model.extend, model.half))
        if kind == cm.EMPTY:
            return 1
        if kind == cm.FORK:
            left = model.left_child[node]
            return sum(
                value(left, after_deletion, i, k) * value(child, after_deletion, k, j)
                for k in range(i, j + 1)
            )
        if kind in (cm.INSERT_LEFT, cm.INSERT_RIGHT):
            inserted = sum(
                (1 - extends)
                * extends ** (n - 1)
                * value(child, False, *((i + n, j) if kind == cm.INSERT_LEFT else (i, j - n)))
                for n in range(1, j - i + 1)
            )
            return (1 - opens) * value(child, after_deletion, i, j) + opens * inserted
        present = 0
        if j > i:
            left = model.left[node] @ odds[:, i] * value(child, False, i + 1, j)
            right = model.right[node] @ odds[:, j - 1] * value(child, False, i, j - 1)
            present = {cm.LEFT: left, cm.RIGHT: right, cm.PAIR: half * (left + right)}[kind]
        if j - i > 1 and kind == cm.PAIR:
            both = odds[:, i] @ model.emission[node].reshape(4, 4) @ odds[:, j - 1]
            present += (1 - 2 * half) * both * value(child, False, i + 1, j - 1)
        deletes = extends if after_deletion else opens
        local_end = 0 if after_deletion else model.local_end[node]
        return (1 - deletes) * present + deletes * value(child, True, i, j) + local_end

    begins = [(node, float(weight)) for node, weight in enumerate(model.local_begin) if weight]
    return [
        sum(weight * value(node, False, i, j) for node, weight in begins for i in range(j + 1))
        for j in range(odds.shape[1] + 1)
    ]


def forward_totals(hmm, odds):
    columns, length = len(hmm.stay), odds.shape[1]
    emitted = hmm.emission.astype(float) @ odds
    match, delete, enter = np.zeros((3, columns + 1, length + 1))  # the last of each stays 0
    totals = np.zeros(length + columns)
    for k in range(columns):
        for j in range(length):
            match[k, j] = emitted[k, j] * (hmm.begin + enter[k - 1, j - 1])
            delete[k, j] = hmm.open[k - 1] * match[k - 1, j] + hmm.extend[k - 1] * delete[k - 1, j]
            inserted = sum(
                hmm.insert[k, n] * match[k, j - n - 1] for n in range(min(LONGEST_INSERTION, j))
            )
            enter[k, j] = hmm.stay[k] * match[k, j] + (1 - hmm.extend[k]) * delete[k, j] + inserted
            totals[j + columns - k] += match[k, j]
    return totals
