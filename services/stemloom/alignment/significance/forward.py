"""The Forward algorithm of a local pair HMM: many RNAs against a batch, one in each vector lane.

For position i of one RNA and j of the other, with e for the odds of their two letters:

    match(i, j) = e(i, j) x enter(i-1, j-1)
    down(i, j)  = extend x down(i-1, j)  + gap x match(i-1, j)
    right(i, j) = extend x right(i, j-1) + gap x match(i, j-1)
    enter(i, j) = 1 + stay x match(i, j) + down(i, j) + right(i, j)

The total is the sum of all matches. Past 2^127 it is infinite, which is related enough.
"""

from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import aligned_empty, filled, load, multiply_add, pointer, store
from stemloom.rna.arrays import Float32Matrix, Int64Array, UInt8Array

LANES = 16


class Transitions(NamedTuple):
    stay: float
    gap: float  # of opening a gap in one given RNA, and of closing it
    extend: float


def forward_totals(
    letters: UInt8Array, bounds: Int64Array, odds: Float32Matrix, transitions: Transitions
) -> Float32Matrix:
    """By RNA and lane: the odds of all local alignments.

    RNA x is letters[bounds[x] : bounds[x + 1]]. `odds` is by j, then letter x LANES + lane.
    """
    totals = np.empty((len(bounds) - 1, LANES), np.float32)
    column = aligned_empty(2 * LANES * int(np.diff(bounds).max()), np.float32)
    _forward(letters, bounds, odds, transitions, column.reshape(-1, 2 * LANES), totals)
    return totals


@jit
def _forward(
    letters: UInt8Array,
    bounds: Int64Array,
    odds: Float32Matrix,
    transitions: Transitions,
    column: Float32Matrix,
    totals: Float32Matrix,
) -> None:
    """`column` has, by i, enter(i, j-1) and right(i, j)."""
    zero, one = filled(np.float32(0), LANES), filled(np.float32(1), LANES)
    stay, gap = np.float32(transitions.stay), np.float32(transitions.gap)
    extend, cells = np.float32(transitions.extend), pointer(column, 0)
    for x in range(len(totals)):
        own, length, total = pointer(letters, bounds[x]), bounds[x + 1] - bounds[x], zero
        for i in range(length):
            store(cells, 2 * i * LANES, one)
            store(cells, (2 * i + 1) * LANES, zero)
        for j in range(len(odds)):
            emission, diagonal, down = pointer(odds, j * odds.shape[1]), one, zero
            for i in range(length):
                match = load(emission, int(own[i]) * LANES, LANES) * diagonal
                diagonal = load(cells, 2 * i * LANES, LANES)
                right, opened = load(cells, (2 * i + 1) * LANES, LANES), match * gap
                store(cells, 2 * i * LANES, multiply_add(match, stay, one) + (down + right))
                store(cells, (2 * i + 1) * LANES, multiply_add(right, extend, opened))
                down, total = multiply_add(down, extend, opened), total + match
        store(pointer(totals, 0), x * LANES, total)
