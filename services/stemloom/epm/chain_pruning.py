"""For each match, an upper bound on the weight of any chain that contains it.

Divide the weight of each match evenly among its matched bases, and let a chain take any matched
bases that are in order in both RNAs, whichever match they are from. Such a relaxed chain is at
least as heavy as a true one. A forward and a backward pass give the best through each base, and
the bound of a match is the least of those over its bases.
"""

import numpy as np

from stemloom.epm import prefix_maxima
from stemloom.epm.prefix_maxima import NONE, PrefixMaxima, add_chain, best_weight, clear
from stemloom.epm.table import MatchTable
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int32Array, Int64Array


def upper_bounds(table: MatchTable, weights: Float64Array) -> Float64Array:
    shares = np.repeat(np.maximum(weights, 0) / table.sizes, table.sizes)
    through = _best_ending_at(table.a, table.b, shares) - shares
    through += _best_ending_at(table.a.max() - table.a, table.b.max() - table.b, shares)
    return np.minimum.reduceat(through, table.starts[:-1])


def _best_ending_at(a: Int32Array, b: Int32Array, shares: Float64Array) -> Float64Array:
    """For each matched base, the weight of the best relaxed chain that ends with it."""
    row_starts = np.append(0, np.cumsum(np.bincount(a)))
    by_row, by_base = np.empty(len(a), np.int64), np.empty(len(a))
    _sort_by_row(a, row_starts.copy(), by_row)
    ending = shares[by_row]
    _add_preceding(row_starts, b[by_row], ending, prefix_maxima.allocate_maxima(int(b.max()) + 2))
    by_base[by_row] = ending
    return by_base


@jit
def _sort_by_row(a: Int32Array, next_in_row: Int64Array, by_row: Int64Array) -> None:
    """A counting sort by position in RNA A."""
    for base in range(len(a)):
        by_row[next_in_row[a[base]]] = base
        next_in_row[a[base]] += 1


@jit
def _add_preceding(
    row_starts: Int64Array, b: Int32Array, ending: Float64Array, maxima: PrefixMaxima
) -> None:
    """Add to `ending[x]` the largest `ending` of a matched base before x in both RNAs."""
    width = len(maxima.in_block.weight)
    clear(maxima, width)
    for row in range(len(row_starts) - 1):
        for base in range(row_starts[row], row_starts[row + 1]):
            ending[base] += best_weight(maxima, b[base])
        for base in range(row_starts[row], row_starts[row + 1]):
            add_chain(maxima, b[base] + 1, width, ending[base], NONE)
