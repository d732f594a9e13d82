"""The forward and backward algorithms of the pair HMM, and the posteriors that they give.

The states are match, short and long deletion, and short and long insertion. Weights are not
normalised state by state, as in a conditional random field: an alignment's probability is its
weight over the total Z of all alignments. Its weight is the product of

- the emission odds of each match;
- for each gap of n bases between matches, open x extend^(n-1), summed over short and long;
- for each edge between a match and a gap, `gap_edge` of both RNAs, which is small in a helix;
- `begin` and `end`, for the bases that overhang the first match and the last.

The forward algorithm sums over the alignments of a[..i] and b[..k]:

    enter(i, k)    = begin(i, k) + match(i-1, k-1) + gap_edge_a(i) gap_edge_b(k) gap(i-1, k-1)
    match(i, k)    = odds(i, k) enter(i, k)
    leave(i, k)    = gap_edge_a(i+1) gap_edge_b(k+1) match(i, k)
    deleted(i, k)  = extend deleted(i-1, k) + open leave(i-1, k)
    inserted(i, k) = extend inserted(i, k-1) + open (leave(i, k-1) + deleted(i, k-1))
    gap(i, k)      = deleted(i, k) + inserted(i, k)
    Z              = sum over i and k of match(i, k) end(i, k)

`deleted` and `inserted` exist once for short gaps and once for long ones; on the right of
`inserted` and `gap`, the other states stand for both. A deletion never follows an insertion, so
that each set of matches counts once. `enter` is the weight of all that can precede the match
(i, k). The model is symmetric, so the backward algorithm is the same kernel run from the 3' ends,
where `enter` is the weight of all that can follow it:

    posterior(i, k) = forward enter(i, k) x odds(i, k) x backward enter(i, k) / Z
"""

import math
from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Float32Matrix, Float64Array, Float64Matrix

FORWARD, BACKWARD = 1, -1
# Keeps far cells clear of subnormal numbers, which are slow.
_NEGLIGIBLE = 1e-150


class RnaTransitions(NamedTuple):
    """One RNA's factors in the transition weights.

    An end with x bases of a and y bases of b outside the matches has the weight
    a.overhang[x] b.overhang[y] + a.other_overhang[x] b.other_overhang[y].
    The second term is zero except in mode free-ends, where either RNA may be the free one.
    """

    gap_edge: Float64Array  # by i, from 0 to the length: for a gap's edge between bases i-1 and i
    overhang: Float64Array
    other_overhang: Float64Array


class Transitions(NamedTuple):
    """All weights of the pair HMM but the emission odds."""

    open_short: float
    extend_short: float
    open_long: float
    extend_long: float
    a: RnaTransitions
    b: RnaTransitions


class ForwardTable(NamedTuple):
    """The result of a forward or backward pass. Rows are scaled, so that none overflows."""

    enter: Float64Matrix  # by i and k, in units of exp(log_scale[i])
    log_scale: Float64Array


class _PreviousRow(NamedTuple):
    """By k: the states of the row above, and the deletions that it passes down."""

    match: Float64Array
    gap: Float64Array
    deleted_short: Float64Array
    deleted_long: Float64Array


def run_pass(hmm: Transitions, odds: Float32Matrix, direction: int, table: ForwardTable) -> float:
    """Fill `table` in the direction FORWARD or BACKWARD, and return log Z."""
    if direction == BACKWARD:
        a, b = (rna._replace(gap_edge=rna.gap_edge[::-1].copy()) for rna in (hmm.a, hmm.b))
        hmm = hmm._replace(a=a, b=b)
    above = _PreviousRow._make(np.zeros((len(_PreviousRow._fields), table.enter.shape[1])))
    return _fill_pass(hmm, odds, direction, table, above)


@jit
def _fill_pass(
    hmm: Transitions, odds: Float32Matrix, direction: int, table: ForwardTable, above: _PreviousRow
) -> float:
    """`row` and `k` count from the end where the pass starts; `odds` and `table` from 5'."""
    a, b, (n, m) = hmm.a, hmm.b, table.enter.shape
    match, gap, edge_b = pointer(above.match, 0), pointer(above.gap, 0), pointer(b.gap_edge, 0)
    down_short, down_long = pointer(above.deleted_short, 0), pointer(above.deleted_long, 0)
    overhang_b, other_b = pointer(b.overhang, 0), pointer(b.other_overhang, 0)
    total, log_scale, rescale = 0.0, 0.0, 1.0  # `rescale` converts from the row above's units
    for row in range(n):
        i, column = (row, 0) if direction == FORWARD else (n - 1 - row, m - 1)
        row_odds, row_enter = pointer(odds[i], column), pointer(table.enter[i], column)
        unit, edge_before, edge_after = math.exp(-log_scale), a.gap_edge[row], a.gap_edge[row + 1]
        begin_a, other_begin_a = unit * a.overhang[row], unit * a.other_overhang[row]
        end_a, other_end_a = a.overhang[n - 1 - row], a.other_overhang[n - 1 - row]
        table.log_scale[i], total = log_scale, total * rescale
        diagonal_match = diagonal_gap = inserted_short = inserted_long = row_sum = 0.0
        for k in range(m):
            begin = begin_a * overhang_b[k] + other_begin_a * other_b[k] + _NEGLIGIBLE
            enter = begin + rescale * (diagonal_match + edge_before * edge_b[k] * diagonal_gap)
            row_enter[k * direction], diagonal_match, diagonal_gap = enter, match[k], gap[k]
            match[k] = matched = enter * row_odds[k * direction]
            total += matched * (end_a * overhang_b[m - 1 - k] + other_end_a * other_b[m - 1 - k])

            leave = matched * edge_after * edge_b[k + 1]
            deleted_short, deleted_long = rescale * down_short[k], rescale * down_long[k]
            down_short[k] = hmm.extend_short * deleted_short + hmm.open_short * leave
            down_long[k] = hmm.extend_long * deleted_long + hmm.open_long * leave
            deleted = deleted_short + deleted_long
            gap[k] = deleted + inserted_short + inserted_long
            inserted_short = hmm.extend_short * inserted_short + hmm.open_short * (leave + deleted)
            inserted_long = hmm.extend_long * inserted_long + hmm.open_long * (leave + deleted)
            row_sum += matched + deleted
        rescale = 1 / max(row_sum, begin_a + other_begin_a)
        log_scale -= math.log(rescale)
    return math.log(total) + float(table.log_scale[n - 1 if direction == FORWARD else 0])


@jit
def fill_posterior(
    forward: ForwardTable,
    odds: Float32Matrix,
    backward: ForwardTable,
    log_z: float,
    out: Float32Matrix,
) -> None:
    """Set out[i, k] to the posterior probability of the match (i, k)."""
    n, m = forward.enter.shape
    for i in range(n):
        unit = math.exp(min(forward.log_scale[i] + backward.log_scale[i] - log_z, 600.0))
        before, after = pointer(forward.enter[i], 0), pointer(backward.enter[i], 0)
        row_odds, row = pointer(odds[i], 0), pointer(out[i], 0)
        for k in range(m):
            row[k] = np.float32(min(max(before[k] * unit * after[k] * row_odds[k], 1e-20), 1.0))
