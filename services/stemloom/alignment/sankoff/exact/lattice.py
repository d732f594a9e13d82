"""The points that an alignment may pass. Point (i, k) lies after i bases of a and k of b."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Int64Array
from stemloom.rna.errors import InputError

OUTSIDE = -1


class Lattice(NamedTuple):
    """Points are numbered row by row. Row i has the k in [start[i], stop[i])."""

    start: Int64Array
    stop: Int64Array
    base: Int64Array  # point (i, k) has the number base[i] + k
    i: Int64Array  # by number
    k: Int64Array


def lattice_of(n: int, m: int, band: int | None, anchors: Sequence[tuple[int, int]]) -> Lattice:
    """The points within `band` of the diagonal, on the paths that match every anchor."""
    rows, slack = np.arange(n + 1), m if band is None else band
    start = (rows * m // n - slack).clip(0)
    # A row reaches to just before the next one's diagonal, so that a steep diagonal has no breaks.
    stop = (np.maximum((rows + 1) * m // n, rows * m // n + 1) + slack).clip(max=m + 1)
    for i, k in anchors:
        stop[: i + 1] = stop[: i + 1].clip(max=k + 1)
        start[i + 1 :] = start[i + 1 :].clip(k + 1)
    if (start >= stop).any() or (start[1:] > stop[:-1]).any():
        raise InputError(f"an anchor lies outside the band of {band}; widen --band")
    base = np.cumsum(stop - start) - stop
    row = np.repeat(rows, stop - start)
    return Lattice(start, stop, base, row, np.arange(len(row)) - base[row])


@jit(inline=True)
def point(lattice: Lattice, i: int, k: int) -> int:
    """The number of (i, k), or OUTSIDE."""
    if 0 <= i < len(lattice.start) and lattice.start[i] <= k < lattice.stop[i]:
        return int(lattice.base[i] + k)
    return OUTSIDE


@jit(inline=True)
def moved(lattice: Lattice, number: int, in_a: int, in_b: int) -> int:
    """The point so many bases further on, or OUTSIDE."""
    return point(lattice, lattice.i[number] + in_a, lattice.k[number] + in_b)
