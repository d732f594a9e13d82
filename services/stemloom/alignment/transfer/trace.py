"""One loop of the known structure against one interval of the plain sequence.

With the end of the interval fixed, the best gain of children c... against plain[k:] is

    S(c, k) = max of
        stop(c, k)                          align nothing more
        S(c+1, k), S(c, k+1)                delete child c, insert plain[k]
        S(c+1, k+1) + base(c, k)            for a base
        S(c+1, r) + P(k, r)   for r > k     for a base pair, whose table P is from `fill`

stop(c, k) is the score for deleting all that precedes the end; for a free end, that is c or k.
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.forest.layout import B_NODE, LETTER_COUNT, Subforest
from stemloom.alignment.forest.tables import IMPOSSIBLE, width_of
from stemloom.alignment.transfer.tables import (
    MIN_HAIRPIN,
    IntervalTable,
    TransferTables,
    broken_gain,
    ends,
    pair_label,
    paired_gain,
    row,
    table_of_pair,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.arrays import Int32Matrix

PLACEMENT_FIELDS = 3
_SLOT, _START, _STOP = range(PLACEMENT_FIELDS)


class TransferRegion(NamedTuple):
    """A closed subforest of the known structure, and plain[start:stop]."""

    known: Subforest
    start: int
    stop: int


class FreeSides(NamedTuple):
    """Whether each side of a region may start and stop anywhere."""

    known: bool
    plain: bool


class PairPlacement(NamedTuple):
    """A known pair encloses plain[start:stop]. The bases that it keeps lie next to that."""

    start: int
    stop: int
    keeps_5: bool
    keeps_3: bool
    is_paired: bool


@jit(inline=True)
def _grid_row(tables: TransferTables, region: TransferRegion, child: int) -> Pointer:
    """Indexed by k: S(child, k)."""
    row_stride = region.stop - region.start + 1
    return pointer(tables.grid, (child - region.known.start) * row_stride - region.start)


@jit(inline=True)
def _gaps_before(tables: TransferTables, region: TransferRegion, child: int, k: int) -> int:
    slot = tables.known.first_slot[region.known.loop] + child
    return int(tables.known.gap_before[slot] + k * tables.known.rules.base_gap)


@jit(inline=True)
def _stop(
    tables: TransferTables, region: TransferRegion, free: FreeSides, child: int, k: int
) -> int:
    end = child if free.known else region.known.stop
    return _gaps_before(tables, region, end, k if free.plain else region.stop)


@jit(inline=True)
def _match_gain(tables: TransferTables, slot: int, k: int, last: int, below: Pointer) -> int:
    """The best gain if the child in a slot starts at plain[k]. `below` is S(c+1, ...)."""
    pair = tables.known.inner_loop[slot]
    if pair == B_NODE:
        return int(below[k + 1] + tables.gains.base[tables.known.label[slot], tables.plain[k]])
    table = table_of_pair(tables, pair)
    gains, (first, stop), best = row(table, k), ends(table, k), np.int32(IMPOSSIBLE)
    for r in range(first, min(stop, last + 1)):
        best = max(best, np.int32(gains[r] + below[r]))
    return int(best)


@jit
def _fill_grid(tables: TransferTables, region: TransferRegion, free: FreeSides) -> None:
    known = region.known
    for child in range(known.stop, known.start - 1, -1):
        here, below = _grid_row(tables, region, child), _grid_row(tables, region, child + 1)
        slot = tables.known.first_slot[known.loop] + child
        for k in range(region.stop, region.start - 1, -1):
            best = _stop(tables, region, free, child, k)
            if k < region.stop:
                best = max(best, here[k + 1])
            if child < known.stop:
                best = max(best, below[k])
                if k < region.stop:
                    best = max(best, _match_gain(tables, slot, k, region.stop, below))
            here[k] = best


@jit(inline=True)
def _best_start(
    tables: TransferTables, region: TransferRegion, free: FreeSides
) -> tuple[int, int, int]:
    """The best score, and the child and the plain position at which it starts."""
    known = region.known
    best, best_child, best_k = IMPOSSIBLE, known.start, region.start
    for child in range(known.start, (known.stop if free.known else known.start) + 1):
        for k in range(region.start, (region.stop if free.plain else region.start) + 1):
            score = _grid_row(tables, region, child)[k] - _gaps_before(tables, region, child, k)
            if score > best:
                best, best_child, best_k = score, child, k
    return best, best_child, best_k


@jit(inline=True)
def _end_of_child(
    tables: TransferTables, slot: int, k: int, last: int, here: Pointer, below: Pointer
) -> int:
    """Where a child ends if an optimal alignment starts it at plain[k]; or else k."""
    if k == last or here[k] != _match_gain(tables, slot, k, last, below):
        return k
    if tables.known.inner_loop[slot] == B_NODE:
        return k + 1
    table = table_of_pair(tables, tables.known.inner_loop[slot])
    r, _ = ends(table, k)
    while here[k] != row(table, k)[r] + below[r]:
        r += 1
    return r


@jit
def trace_loop(
    tables: TransferTables, region: TransferRegion, free: FreeSides, placed: Int32Matrix
) -> tuple[int, TransferRegion, int]:
    """The best score in a region, the part that has it, and the number of rows put in `placed`.

    Each row is the slot of a child that is not deleted, and the plain interval aligned with it.
    """
    _fill_grid(tables, region, free)
    loop, stop = region.known.loop, region.known.stop
    score, first_child, first_k = _best_start(tables, region, free)
    child, k, count = first_child, first_k, 0
    while _grid_row(tables, region, child)[k] != _stop(tables, region, free, child, k):
        here, below = _grid_row(tables, region, child), _grid_row(tables, region, child + 1)
        slot = tables.known.first_slot[loop] + child
        r = _end_of_child(tables, slot, k, region.stop, here, below) if child < stop else k
        if r > k:
            placed[count, _SLOT], placed[count, _START], placed[count, _STOP] = slot, k, r
            child, k, count = child + 1, r, count + 1
        elif child < stop and here[k] == below[k]:
            child += 1
        else:
            k += 1
    known = Subforest(loop, first_child, child if free.known else stop)
    return score, TransferRegion(known, first_k, k if free.plain else region.stop), count


@jit(inline=True)
def _trimmed(table: IntervalTable, k: int, l: int) -> tuple[int, int]:
    """The interval without the plain bases that are inserted around the pair."""
    first, stop = ends(table, k + 1)
    while first <= l < stop and row(table, k + 1)[l] == row(table, k)[l]:
        k += 1
        first, stop = ends(table, k + 1)
    first, _ = ends(table, k)
    while l > first and row(table, k)[l - 1] == row(table, k)[l]:
        l -= 1
    return k, l


@jit
def place_pair(tables: TransferTables, pair: int, k: int, l: int) -> PairPlacement:
    """Whether a pair on plain[k:l] is matched, broken, altered or removed. A match wins ties."""
    k, l = _trimmed(table_of_pair(tables, pair), k, l)
    label, inside = pair_label(tables, pair), Subforest(pair, 0, width_of(tables.known, pair))
    best, choice = IMPOSSIBLE, PairPlacement(k, l, False, False, False)
    for three in range(min(l - k, 1), -1, -1):
        region = TransferRegion(inside, k, l - three)
        _fill_grid(tables, region, FreeSides(False, False))
        for five in range(min(l - three - k, 1), -1, -1):
            gain, is_paired = 0, False
            if five and three:
                gain = broken_gain(tables, label, k, l - 1)
                if l - k - 2 >= MIN_HAIRPIN and paired_gain(tables, label, k, l - 1) >= gain:
                    gain, is_paired = paired_gain(tables, label, k, l - 1), True
            elif five:
                gain = tables.gains.altered[label // LETTER_COUNT, tables.plain[k]]
            elif three:
                gain = tables.gains.altered[label % LETTER_COUNT, tables.plain[l - 1]]
            gain += _grid_row(tables, region, 0)[k + five]
            gain -= _gaps_before(tables, region, inside.stop, region.stop)
            if gain > best:
                best = gain
                choice = PairPlacement(k + five, l - three, five > 0, three > 0, is_paired)
    return choice
