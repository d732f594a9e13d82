"""The nested subset of base pairs with the highest total gain: a sparse Nussinov algorithm.

Positions are 0-based. Let value(h, k) be the gain of a pair plus the best total that it encloses.
Inside a pair (i, j), the best total of the bases from i + 1 to k is

    best[k] = max(best[k - 1], best[h - 1] + value(h, k) for each pair (h, k) with h > i)

and value(i, j) = gain(i, j) + best[j - 1]. One row is kept, and filled again for the traceback.
"""

from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int64Array, UInt8Array

_DOT, _OPEN, _CLOSE = b".()"


class _NussinovTables(NamedTuple):
    """The pairs, in order of j, and one row of the recurrence, which has base k at index k + 1."""

    i: Int64Array
    j: Int64Array
    value: Float64Array
    first_ending_at: Int64Array  # by k: the first pair whose j is at least k
    best: Float64Array
    last: Int64Array  # the pair that gave `best`, or -1 for an unpaired base


def best_nested(length: int, i: Int64Array, j: Int64Array, gain: Float64Array) -> str:
    """The dot-bracket of the best nested subset of the pairs.

    >>> best_nested(8, np.array([0, 1, 2]), np.array([5, 7, 6]), np.array([3.0, 2.0, 2.0]))
    '.((...))'
    """
    positive = (gain > 0).nonzero()[0]
    i, j = i[positive].astype(np.int64, copy=False), j[positive].astype(np.int64, copy=False)
    order = (j * length - i).argsort(kind="stable")
    j = j[order]
    tables = _NussinovTables(
        i=i[order],
        j=j,
        value=gain[positive[order]].astype(np.float64, copy=False),
        first_ending_at=j.searchsorted(np.arange(length + 1)),
        best=np.zeros(length + 1),
        last=np.zeros(length + 1, np.int64),
    )
    symbols = np.empty(length, np.uint8)
    _fill_and_trace(tables, np.empty(len(j), np.int64), symbols)
    return symbols.tobytes().decode()


@jit(inline=True)
def _fill_between(tables: _NussinovTables, i: int, j: int) -> float:
    """Fill the row for the bases strictly between i and j, and return their best total."""
    best = tables.best
    best[i + 1] = 0.0
    for k in range(i + 1, j):
        best[k + 1], tables.last[k + 1] = best[k], -1
        for pair in range(tables.first_ending_at[k], tables.first_ending_at[k + 1]):
            if tables.i[pair] > i and best[tables.i[pair]] + tables.value[pair] > best[k + 1]:
                best[k + 1], tables.last[k + 1] = best[tables.i[pair]] + tables.value[pair], pair
    return float(best[j])


@jit(inline=True)
def _trace_between(tables: _NussinovTables, i: int, j: int, chosen: Int64Array, count: int) -> int:
    """Append the outermost pairs between i and j to the `count` in `chosen`; the new count."""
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
def _fill_and_trace(tables: _NussinovTables, chosen: Int64Array, symbols: UInt8Array) -> None:
    """Write the dot-bracket of the best subset. `chosen` is scratch for its pairs."""
    length = len(symbols)
    for k in range(length):
        symbols[k] = _DOT
    for pair in range(len(tables.i)):
        tables.value[pair] += _fill_between(tables, tables.i[pair], tables.j[pair])
    traced, count = 0, _trace_between(tables, -1, length, chosen, 0)
    while traced < count:
        pair = chosen[traced]
        count = _trace_between(tables, tables.i[pair], tables.j[pair], chosen, count)
        symbols[tables.i[pair]], symbols[tables.j[pair]] = _OPEN, _CLOSE
        traced += 1
