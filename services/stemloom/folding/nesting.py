"""The nested set of pairs with the highest summed gain. Positions here are 0-based.

With the pairs in order of j, and `value` a pair's gain plus the best that it can enclose, the
best within the bases after i and up to k is

    best[k] = max(best[k - 1], best[h - 1] + value(h, k) for each pair (h, k) with h > i)

and value(i, j) = gain(i, j) + best[j - 1]. One row is kept, and filled again for the traceback.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.kernel.jit import jit

Indices = NDArray[np.int64]
Reals = NDArray[np.float64]


class _Tables(NamedTuple):
    """Pairs `ending[k]` to `ending[k + 1]` end at k. `best` and `last` are shifted by one."""

    i: Indices
    j: Indices
    value: Reals
    ending: Indices
    best: Reals
    last: Indices  # the pair that gave `best`, or -1 for an unpaired base


def best_nested(length: int, i: Indices, j: Indices, gain: Reals) -> str:
    """The dot-bracket of the best nested subset of the pairs.

    >>> best_nested(8, np.array([0, 1, 2]), np.array([5, 7, 6]), np.array([3.0, 2.0, 2.0]))
    '.((...))'
    """
    useful = np.flatnonzero(gain > 0)
    useful = useful[np.lexsort((-i[useful], j[useful]))]
    i, j = i[useful], j[useful]
    ending = np.searchsorted(j, np.arange(length + 1))
    tables = _Tables(i, j, gain[useful], ending, np.zeros(length + 1), np.zeros_like(ending))
    chosen = np.empty(len(i), np.int64)
    chosen = chosen[: _choose(tables, length, chosen)]
    symbols = np.full(length, b".")
    symbols[i[chosen]], symbols[j[chosen]] = b"(", b")"
    return symbols.tobytes().decode()


@jit(inline=True)
def _fill_between(tables: _Tables, i: int, j: int) -> float:
    best = tables.best
    best[i + 1] = 0.0
    for k in range(i + 1, j):
        best[k + 1], tables.last[k + 1] = best[k], -1
        for pair in range(tables.ending[k], tables.ending[k + 1]):
            if tables.i[pair] > i and best[tables.i[pair]] + tables.value[pair] > best[k + 1]:
                best[k + 1], tables.last[k + 1] = best[tables.i[pair]] + tables.value[pair], pair
    return float(best[j])


@jit(inline=True)
def _trace_between(tables: _Tables, i: int, j: int, chosen: Indices, count: int) -> int:
    _fill_between(tables, i, j)
    k = j - 1
    while k > i:
        pair = tables.last[k + 1]
        if pair >= 0:
            chosen[count] = pair
            count += 1
        k = tables.i[pair] - 1 if pair >= 0 else k - 1
    return count


@jit
def _choose(tables: _Tables, length: int, chosen: Indices) -> int:
    for pair in range(len(tables.i)):
        tables.value[pair] += _fill_between(tables, tables.i[pair], tables.j[pair])
    traced, count = 0, _trace_between(tables, -1, length, chosen, 0)
    while traced < count:
        pair = chosen[traced]
        count = _trace_between(tables, tables.i[pair], tables.j[pair], chosen, count)
        traced += 1
    return count
