"""For each match, a weight that no chain which holds it can pass.

Share out the weight of each match among its *edges*, each a base matched with a base, and
let a chain take any edges that keep their order. That chain is at least as heavy as a true one,
and the best through every edge comes from one sweep in each direction.
"""

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.bounds import Ints
from stemloom.epm.front import NONE, Front, best_by, clear, front_of, offer
from stemloom.epm.table import MatchTable
from stemloom.kernel.jit import jit

Reals = NDArray[np.float64]


def ceilings_of(table: MatchTable, weights: Reals) -> Reals:
    shares = np.repeat(np.maximum(weights, 0) / table.sizes, table.sizes)
    through = _ending_at(table.a, table.b, shares) - shares
    through += _ending_at(table.a.max() - table.a, table.b.max() - table.b, shares)
    return np.minimum.reduceat(through, table.starts[:-1])


def _ending_at(a: Ints, b: Ints, shares: Reals) -> Reals:
    ending = np.empty(len(a))
    row_starts = np.append(0, np.cumsum(np.bincount(a)))
    by_row = np.empty(len(a), np.int64)
    _sort_by_row(a, row_starts.copy(), by_row)
    _fill_ending(row_starts, b[by_row], shares[by_row], front_of(int(b.max()) + 2), ending)
    by_edge = np.empty(len(a))
    by_edge[by_row] = ending
    return by_edge


@jit
def _sort_by_row(a: Ints, next_in_row: NDArray[np.int64], by_row: NDArray[np.int64]) -> None:
    for edge in range(len(a)):
        by_row[next_in_row[a[edge]]] = edge
        next_in_row[a[edge]] += 1


@jit
def _fill_ending(
    row_starts: NDArray[np.int64], b: Ints, shares: Reals, front: Front, ending: Reals
) -> None:
    """ending[e] = shares[e] + the largest ending of an edge before e in both RNAs."""
    width = len(front.fine.weight)
    clear(front, width)
    for row in range(len(row_starts) - 1):
        for edge in range(row_starts[row], row_starts[row + 1]):
            ending[edge] = best_by(front, b[edge]) + shares[edge]
        for edge in range(row_starts[row], row_starts[row + 1]):
            offer(front, b[edge] + 1, width, ending[edge], NONE)
