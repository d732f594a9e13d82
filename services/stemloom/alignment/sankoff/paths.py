"""The chance that two bases are aligned, over all alignments: a pair partition function.

An alignment weighs the product of the odds of its matches, of its gaps, and of its two ends.
A gap of n bases weighs the sum over two kinds, short and long, of open x extend^(n-1), times
the `link` of both RNAs at each of its two edges. For the alignments of a[..i] and b[..k]:

    enter(i, k)    = begin(i, k) + match(i-1, k-1) + link_a(i) link_b(k) gap(i-1, k-1)
    match(i, k)    = odds(i, k) enter(i, k)
    leave(i, k)    = link_a(i+1) link_b(k+1) match(i, k)
    deleted(i, k)  = extend deleted(i-1, k) + open leave(i-1, k)
    inserted(i, k) = extend inserted(i, k-1) + open (leave(i, k-1) + deleted(i, k-1))
    gap            = deleted + inserted, of both kinds

The model reads the same backwards, so one sweep from each end gives the probabilities.
"""

import math
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.profile import Reals, Singles
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer

# Keeps far cells clear of subnormal numbers, which are slow.
_NEGLIGIBLE = 1e-150


class Edge(NamedTuple):
    """One RNA's part in the weights, from the end where a sweep starts."""

    link: Reals  # by i, from 0 to the length: between bases i-1 and i
    overhang: Reals  # by term, then the number of bases outside the matches; terms are summed


class Paths(NamedTuple):
    """The weights of all but the matches."""

    gaps: tuple[float, float, float, float]  # open and extend of short gaps, then of long ones
    a: Edge
    b: Edge


def reversed_paths(paths: Paths) -> Paths:
    """The same weights, for a sweep from the 3' end."""
    a, b = (Edge(edge.link[::-1].copy(), edge.overhang) for edge in paths[1:])
    return Paths(paths.gaps, a, b)


@jit
def sweep(
    paths: Paths, odds: Singles, step: int, enter: Reals, log_scale: Reals, rows: Reals
) -> float:
    """Fill `enter`, each row in units of exp(log_scale), and return the log of the total weight.

    `step` is 1 from the 5' end and -1 from the 3' end. `rows` is scratch.
    """
    (open_short, extend_short, open_long, extend_long), a, b = paths
    n, m = enter.shape
    rows[:] = 0.0
    # All four are left by the row above.
    match, gap = pointer(rows[0], 0), pointer(rows[1], 0)
    next_short, next_long = pointer(rows[2], 0), pointer(rows[3], 0)
    link, first, second = pointer(b.link, 0), pointer(b.overhang[0], 0), pointer(b.overhang[1], 0)
    total, scale, shrink = 0.0, 0.0, 1.0
    for row in range(n):
        i, column = (row, 0) if step > 0 else (n - 1 - row, m - 1)
        row_odds, row_enter = pointer(odds[i], column), pointer(enter[i], column)
        unit, link_in, link_out = math.exp(-scale), a.link[row], a.link[row + 1]
        begin_first, begin_second = unit * a.overhang[0, row], unit * a.overhang[1, row]
        end_first, end_second = a.overhang[0, n - 1 - row], a.overhang[1, n - 1 - row]
        log_scale[i], total = scale, total * shrink
        from_match = from_gap = short = long = mass = 0.0
        for k in range(m):
            begin = begin_first * first[k] + begin_second * second[k] + _NEGLIGIBLE
            row_enter[k * step] = entered = begin + shrink * (
                from_match + link_in * link[k] * from_gap
            )
            from_match, from_gap = match[k], gap[k]
            match[k] = matched = entered * row_odds[k * step]
            total += matched * (end_first * first[m - 1 - k] + end_second * second[m - 1 - k])

            leave = matched * link_out * link[k + 1]
            deleted_short, deleted_long = shrink * next_short[k], shrink * next_long[k]
            next_short[k] = extend_short * deleted_short + open_short * leave
            next_long[k] = extend_long * deleted_long + open_long * leave
            deleted = deleted_short + deleted_long
            gap[k] = deleted + short + long
            short = extend_short * short + open_short * (leave + deleted)
            long = extend_long * long + open_long * (leave + deleted)
            mass += matched + deleted
        shrink = 1 / max(mass, begin_first + begin_second)
        scale -= math.log(shrink)
    return math.log(total) + float(log_scale[n - 1 if step > 0 else 0])


@jit
def combine(
    odds: Singles, sweeps: Reals, log_scales: Reals, log_total: float, chance: Singles
) -> None:
    """chance(i, k) = enter from the left x odds x enter from the right, over the total."""
    for i in range(sweeps.shape[1]):
        unit = math.exp(min(log_scales[0, i] + log_scales[1, i] - log_total, 600.0))
        left, right = pointer(sweeps[0, i], 0), pointer(sweeps[1, i], 0)
        row_odds, row_chance = pointer(odds[i], 0), pointer(chance[i], 0)
        for k in range(sweeps.shape[2]):
            row_chance[k] = np.float32(
                min(max(left[k] * unit * right[k] * row_odds[k], 1e-20), 1.0)
            )
