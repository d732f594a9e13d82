"""Each base pair of the known structure against every interval of the other sequence, inside out.

A table X(k, l) is the best gain of a subsequence of the known RNA against plain[k:l]. It never
falls as the interval grows, since a gap gains 0. From the table Y of a shorter subsequence:

    a base before it    X(k, l) = max(X(k+1, l), Y(k, l), Y(k+1, l) + base(k))
    a base after it     X(k, l) = max(X(k, l-1), Y(k, l), Y(k, l-1) + base(l-1))
    a pair P before it  X(k, l) = max over r of P(k, r) + Y(r, l)
    a pair around it    X(k, l) = max of X(k+1, l), X(k, l-1) and
                            Y(k, l)                                         removed
                            Y(k+1, l) + altered(k), Y(k, l-1) + altered(l-1)
                            Y(k+1, l-1) + max(broken, paired)(k, l-1)

A loop starts from the table of its last pair, so only loops that branch need the cubic case.
Each case runs along a row, over all ends l at once. Two spare tables take turns as X and Y.
"""

import numpy as np

from stemloom.alignment.forest.layout import B_NODE, LETTER_COUNT, outermost
from stemloom.alignment.transfer.tables import (
    MIN_HAIRPIN,
    IntervalTable,
    TransferTables,
    broken_gain,
    ends,
    pair_label,
    paired_gain,
    row,
    table_of,
    table_of_pair,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer


@jit(inline=True)
def _shared_ends(x: IntervalTable, k: int, y: IntervalTable, r: int, shift: int) -> range:
    """Each l for which both X(k, l) and Y(r, l - shift) exist."""
    (first_x, stop_x), (first_y, stop_y) = ends(x, k), ends(y, r)
    return range(max(first_x, first_y + shift), min(stop_x, stop_y + shift))


@jit(inline=True)
def _clear(x: IntervalTable, k: int) -> None:
    target, (first, stop) = row(x, k), ends(x, k)
    for l in range(first, stop):
        target[l] = 0


@jit(inline=True)
def _maximise(x: IntervalTable, k: int, y: IntervalTable, r: int, gain: int) -> None:
    """Raise X(k, l) to Y(r, l) + gain."""
    target, source = row(x, k), row(y, r)
    for l in _shared_ends(x, k, y, r, 0):
        target[l] = max(target[l], np.int32(source[l] + gain))


@jit(inline=True)
def _maximise_last_base(
    x: IntervalTable, k: int, y: IntervalTable, gains: Pointer, plain: Pointer
) -> None:
    """Raise X(k, l) to Y(k, l-1) + the gain of plain[l-1], and then to X(k, l-1)."""
    target, source, (first, stop) = row(x, k), row(y, k), ends(x, k)
    for l in _shared_ends(x, k, y, k, 1):
        target[l] = max(target[l], np.int32(source[l - 1] + gains[plain[l - 1]]))
    best = np.int32(0)
    for l in range(first, stop):
        target[l] = best = max(best, target[l])


@jit(inline=True)
def _base_before(tables: TransferTables, x: IntervalTable, y: IntervalTable, letter: int) -> None:
    for k in range(x.last_start, x.first_start - 1, -1):
        _clear(x, k)
        _maximise(x, k, y, k, 0)
        if k < len(tables.plain):
            _maximise(x, k, x, k + 1, 0)
            _maximise(x, k, y, k + 1, tables.gains.base[letter, tables.plain[k]])


@jit(inline=True)
def _base_after(tables: TransferTables, x: IntervalTable, y: IntervalTable, letter: int) -> None:
    gains = pointer(tables.gains.base, letter * LETTER_COUNT)
    for k in range(x.first_start, x.last_start + 1):
        _clear(x, k)
        _maximise(x, k, y, k, 0)
        _maximise_last_base(x, k, y, gains, pointer(tables.plain, 0))


@jit(inline=True)
def _pair_before(x: IntervalTable, y: IntervalTable, pair: IntervalTable) -> None:
    """Only an r at which P(k, r) beats both P(k, r-1) and P(k+1, r) can add anything."""
    for k in range(x.last_start, x.first_start - 1, -1):
        _clear(x, k)
        _maximise(x, k, x, k + 1, 0)
        gains, (first, stop) = row(pair, k), ends(pair, k)
        below, (first_below, stop_below) = row(pair, k + 1), ends(pair, k + 1)
        for r in range(first, stop):
            if r > first and gains[r] == gains[r - 1]:
                continue
            if first_below <= r < stop_below and gains[r] == below[r]:
                continue
            _maximise(x, k, y, r, gains[r])


@jit(inline=True)
def _pair_around(tables: TransferTables, x: IntervalTable, y: IntervalTable, label: int) -> None:
    five, three = divmod(label, LETTER_COUNT)
    altered = pointer(tables.gains.altered, three * LETTER_COUNT)
    for k in range(x.last_start, x.first_start - 1, -1):
        _clear(x, k)
        _maximise(x, k, y, k, 0)
        if k < len(tables.plain):
            _maximise(x, k, x, k + 1, 0)
            _maximise(x, k, y, k + 1, tables.gains.altered[five, tables.plain[k]])
        target, inside = row(x, k), row(y, k + 1)
        for l in _shared_ends(x, k, y, k + 1, 1):
            gain = broken_gain(tables, label, k, l - 1)
            if l - k - 2 >= MIN_HAIRPIN:
                gain = max(gain, paired_gain(tables, label, k, l - 1))
            target[l] = max(target[l], np.int32(inside[l - 1] + gain))
        _maximise_last_base(x, k, y, altered, pointer(tables.plain, 0))


@jit
def fill_pair(tables: TransferTables, pair: int) -> None:
    """Fill the table of a pair, given those of the pairs in its loop."""
    known, spare = tables.known, outermost(tables.known)
    first, end = known.first_slot[pair], known.first_slot[pair + 1] - 1
    # Start from the last pair, add the bases after it, then add the children before it.
    middle = end
    while middle > first and known.inner_loop[middle - 1] == B_NODE:
        middle -= 1
    if middle > first:
        start, y = middle - 1, table_of_pair(tables, known.inner_loop[middle - 1])
    else:
        start = middle = end
        y = table_of(tables, spare + 1, known.position[end], known.position[end])
        for k in range(y.first_start, y.last_start + 1):
            _clear(y, k)

    turn = 0
    for slot in range(middle, end):
        x = table_of(tables, spare + turn, known.position[start], known.position[slot + 1])
        _base_after(tables, x, y, known.label[slot])
        y, turn = x, 1 - turn
    for slot in range(start - 1, first - 1, -1):
        x = table_of(tables, spare + turn, known.position[slot], known.position[end])
        if known.inner_loop[slot] == B_NODE:
            _base_before(tables, x, y, known.label[slot])
        else:
            _pair_before(x, y, table_of_pair(tables, known.inner_loop[slot]))
        y, turn = x, 1 - turn
    _pair_around(tables, table_of_pair(tables, pair), y, pair_label(tables, pair))
