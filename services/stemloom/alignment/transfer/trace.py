"""One loop against one plain interval, given the tables of its pairs.

With the end fixed, the best gain of children c... against plain[k:] is

    S(c, k) = max of
        stop(c, k)                          end here
        S(c+1, k), S(c, k+1)                delete child c, insert plain[k]
        S(c+1, k+1) + base(c, k)            for a base
        S(c+1, r) + P(k, r)   for r > k     for a pair with table P
"""

import numpy as np

from stemloom.alignment.forest.grid import IMPOSSIBLE
from stemloom.alignment.forest.layout import BASE, LETTER_COUNT, Ints
from stemloom.alignment.forest.trace import Region
from stemloom.alignment.transfer.tables import (
    MIN_ENCLOSED,
    Problem,
    Table,
    as_broken,
    as_pair,
    ends,
    pair_label,
    row,
    table_of_pair,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer

# Whether the known side, and the plain one, may start and stop anywhere.
Free = tuple[bool, bool]


@jit(inline=True)
def _grid_row(grid: Ints, region: Region, child: int) -> Pointer:
    """Indexed by k: S(child, k)."""
    _, start, _, _, first, last = region
    return pointer(grid, (child - start) * (last - first + 1) - first)


@jit(inline=True)
def _gaps_before(problem: Problem, region: Region, child: int, k: int) -> int:
    return int(
        problem.known.gap_before[problem.known.first_slot[region[0]] + child] + k * problem.base_gap
    )


@jit(inline=True)
def _stop(problem: Problem, region: Region, free: Free, child: int, k: int) -> int:
    return _gaps_before(
        problem, region, child if free[0] else region[2], k if free[1] else region[5]
    )


@jit(inline=True)
def _best_over(table: Table, k: int, last: int, below: Pointer) -> int:
    """The best P(k, r) + S(c+1, r)."""
    gains, (first, stop), best = row(table, k), ends(table, k), np.int32(IMPOSSIBLE)
    for r in range(first, min(stop, last + 1)):
        best = max(best, np.int32(gains[r] + below[r]))
    return int(best)


@jit(inline=True)
def _placed(problem: Problem, slot: int, k: int, last: int, below: Pointer) -> int:
    """The best gain if the child in a slot starts at plain[k]."""
    pair = problem.known.inner_loop[slot]
    if pair != BASE:
        return _best_over(table_of_pair(problem, pair), k, last, below)
    return int(below[k + 1] + problem.base_gain[problem.known.label[slot], problem.plain[k]])


@jit
def _fill_grid(grid: Ints, problem: Problem, region: Region, free: Free) -> None:
    loop, start, stop, _, first, last = region
    for child in range(stop, start - 1, -1):
        here, below = _grid_row(grid, region, child), _grid_row(grid, region, child + 1)
        slot = problem.known.first_slot[loop] + child
        for k in range(last, first - 1, -1):
            best = _stop(problem, region, free, child, k)
            if k < last:
                best = max(best, here[k + 1])
            if child < stop:
                best = max(best, below[k])
                if k < last:
                    best = max(best, _placed(problem, slot, k, last, below))
            here[k] = best


@jit(inline=True)
def _best_start(grid: Ints, problem: Problem, region: Region, free: Free) -> tuple[int, int, int]:
    _, start, stop, _, first, last = region
    best = IMPOSSIBLE, start, first
    for child in range(start, (stop if free[0] else start) + 1):
        for k in range(first, (last if free[1] else first) + 1):
            score = _grid_row(grid, region, child)[k] - _gaps_before(problem, region, child, k)
            if score > best[0]:
                best = score, child, k
    return best


@jit(inline=True)
def _end_of_child(
    problem: Problem, slot: int, k: int, last: int, here: Pointer, below: Pointer
) -> int:
    """Where a child from plain[k] ends on the best way on; k if it does not start there."""
    if k == last or here[k] != _placed(problem, slot, k, last, below):
        return k
    if problem.known.inner_loop[slot] == BASE:
        return k + 1
    table = table_of_pair(problem, problem.known.inner_loop[slot])
    r = ends(table, k)[0]
    while here[k] != row(table, k)[r] + below[r]:
        r += 1
    return r


@jit
def walk(
    grid: Ints, problem: Problem, region: Region, free: Free, path: Ints
) -> tuple[int, Region, int]:
    """The best score in a region, the part that has it, and the number of rows put in `path`.

    Each row is the slot of a child that is not deleted, and the plain interval under it.
    """
    _fill_grid(grid, problem, region, free)
    loop, _, stop, _, _, last = region
    score, start, first = _best_start(grid, problem, region, free)
    child, k, count = start, first, 0
    while _grid_row(grid, region, child)[k] != _stop(problem, region, free, child, k):
        here, below = _grid_row(grid, region, child), _grid_row(grid, region, child + 1)
        slot = problem.known.first_slot[loop] + child
        r = _end_of_child(problem, slot, k, last, here, below) if child < stop else k
        if r > k:
            path[count, 0], path[count, 1], path[count, 2] = slot, k, r
            child, k, count = child + 1, r, count + 1
        elif child < stop and here[k] == below[k]:
            child += 1
        else:
            k += 1
    return score, (loop, start, child if free[0] else stop, 0, first, k if free[1] else last), count


@jit(inline=True)
def _tightened(table: Table, k: int, l: int) -> tuple[int, int]:
    """The interval without the plain bases that are inserted around the pair."""
    while (
        ends(table, k + 1)[0] <= l < ends(table, k + 1)[1]
        and row(table, k + 1)[l] == row(table, k)[l]
    ):
        k += 1
    while l > ends(table, k)[0] and row(table, k)[l - 1] == row(table, k)[l]:
        l -= 1
    return k, l


@jit
def settle_pair(
    grid: Ints, problem: Problem, pair: int, k: int, l: int
) -> tuple[int, int, int, int, bool]:
    """The best use of a pair on plain[k:l].

    Returns the interval under its loop, whether it keeps its 5' and its 3' base, which then lie
    next to that interval, and whether they pair. Pairing wins ties.
    """
    k, l = _tightened(table_of_pair(problem, pair), k, l)
    label, first_slot = pair_label(problem, pair), problem.known.first_slot
    width = first_slot[pair + 1] - first_slot[pair] - 1
    best, choice = IMPOSSIBLE, (k, l, 0, 0, False)
    for three in range(min(l - k, 1), -1, -1):
        region = pair, 0, width, 0, k, l - three
        _fill_grid(grid, problem, region, (False, False))
        for five in range(min(l - three - k, 1), -1, -1):
            gain, is_paired = 0, False
            if five and three:
                gain = as_broken(problem, label, k, l - 1)
                is_paired = l - k - 2 >= MIN_ENCLOSED and as_pair(problem, label, k, l - 1) >= gain
                gain = as_pair(problem, label, k, l - 1) if is_paired else gain
            elif five:
                gain = problem.altering_gain[label // LETTER_COUNT, problem.plain[k]]
            elif three:
                gain = problem.altering_gain[label % LETTER_COUNT, problem.plain[l - 1]]
            gain += _grid_row(grid, region, 0)[k + five] - _gaps_before(
                problem, region, width, l - three
            )
            if gain > best:
                best, choice = gain, (k + five, l - three, five, three, is_paired)
    return choice
