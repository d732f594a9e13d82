"""From filled tables to a hit, and from a hit to the columns of its alignment.

Grids are not kept. Each one that the alignment passes through is filled again, for one end.
"""

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.columns import GAP_COLUMN, MATCHED_CLOSE, MATCHED_OPEN, UNMATCHED
from stemloom.alignment.forest.grid import (
    IMPOSSIBLE,
    Ends,
    Siblings,
    Tables,
    fill_grid,
    grid_row,
    loop_of_f,
    loop_of_g,
    narrowed,
    row_of,
    unbonded,
    width_of,
)
from stemloom.alignment.forest.layout import BASE, Forest, Ints
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, lane_numbers, pointer, vectors

# A loop of F with children [i, j), and a loop of G with children [k, l).
Region = tuple[int, int, int, int, int, int]

_MATCH, _DELETE, _INSERT, _DELETE_BOND, _INSERT_BOND = range(5)
# In place of a loop, marks a task that is ready for output: (_COLUMNS, i, j, mark, k, l).
_COLUMNS = -1


@jit(inline=True)
def _sides(
    tables: Tables, forest_f: Forest, forest_g: Forest, region: Region
) -> tuple[Siblings, Siblings]:
    loop_f, i, j, loop_g, k, l = region
    f, g = loop_of_f(tables, forest_f, loop_f), loop_of_g(tables, forest_g, loop_g)
    return narrowed(f, i, j), narrowed(g, k, l)


@jit
def _fill_one_end(
    scratch: Ints,
    tables: Tables,
    forest_f: Forest,
    forest_g: Forest,
    region: Region,
    free: tuple[bool, bool],
) -> None:
    f, g = _sides(tables, forest_f, forest_g, region)
    zero = lane_numbers(1)
    ends = Ends(zero + f.stop, zero + g.stop, zero - int(free[0]), zero - int(free[1]))
    fill_grid(vectors(scratch, zero), tables, f, g, ends)


@jit(inline=True)
def _step(
    grid: Pointer, tables: Tables, f: Siblings, g: Siblings, i: int, k: int
) -> tuple[int, int, int]:
    """The case that gave S(i, k), and the cell it came from. Matches win ties."""
    if i == f.stop or k == g.stop:
        return (_INSERT, i, k + 1) if i == f.stop else (_DELETE, i + 1, k)
    row, below = grid_row(grid, f, g, i), grid_row(grid, f, g, i + 1)
    pair_f, pair_g = f.inner_loop[i], g.inner_loop[k]
    gain = IMPOSSIBLE
    if pair_f == BASE and pair_g == BASE:
        gain = row_of(tables.base_gain, f.label[i])[g.label[k]]
    elif pair_f != BASE and pair_g != BASE:
        gain = row_of(tables.matched, pair_f)[pair_g]
    if row[k] == below[k + 1] + gain:
        return _MATCH, i + 1, k + 1
    if row[k] == below[k]:
        return _DELETE, i + 1, k
    if row[k] == row[k + 1]:
        return _INSERT, i, k + 1
    if pair_f != BASE:
        for r in range(k + 1, g.stop + 1):
            if row[k] == below[r] + unbonded(pair_f, g, k)[r]:
                return _DELETE_BOND, i + 1, r
    for r in range(i + 1, f.stop):
        if row[k] == grid_row(grid, f, g, r)[k + 1] + unbonded(pair_g, f, i)[r]:
            return _INSERT_BOND, r, k + 1
    return _INSERT_BOND, f.stop, k + 1


@jit
def best_hit(
    scratch: Ints, tables: Tables, forest_f: Forest, forest_g: Forest, region: Region, free_f: bool
) -> tuple[int, Region]:
    """The best score of an interval of G's side against one of F's side, or against all of it."""
    _fill_one_end(scratch, tables, forest_f, forest_g, region, (free_f, True))
    f, g = _sides(tables, forest_f, forest_g, region)
    grid = pointer(scratch, 0)
    score, start_f, start_g = IMPOSSIBLE, f.start, g.start
    for i in range(f.start, f.stop + 1 if free_f else f.start + 1):
        gaps_f = -f.gap_before[i] if free_f else f.gap_before[f.stop] - f.gap_before[i]
        for k in range(g.start, g.stop + 1):
            here = grid_row(grid, f, g, i)[k] + gaps_f - g.gap_before[k]
            if here > score:
                score, start_f, start_g = here, i, k
    i, k = start_f, start_g
    while grid_row(grid, f, g, i)[k] != free_f * f.gap_before[i] + g.gap_before[k]:
        _, i, k = _step(grid, tables, f, g, i, k)
    return score, (f.loop, start_f, i if free_f else f.stop, g.loop, start_g, k)


@jit(inline=True)
def _push(tasks: NDArray[np.int64], count: int, task: Region) -> int:
    top = row_of(tasks, count)
    top[0], top[1], top[2], top[3], top[4], top[5] = task
    return count + 1


@jit(inline=True)
def _expand(
    grid: Pointer,
    tables: Tables,
    forest_f: Forest,
    forest_g: Forest,
    region: Region,
    tasks: NDArray[np.int64],
    count: int,
) -> int:
    """Push the parts of a region's alignment from left to right."""
    f, g = _sides(tables, forest_f, forest_g, region)
    i, k = f.start, g.start
    while i < f.stop or k < g.stop:
        case, j, l = _step(grid, tables, f, g, i, k)
        pair_f, pair_g = f.inner_loop[i], g.inner_loop[k]
        a, b, c, d = f.position[i], f.position[j], g.position[k], g.position[l]
        if case == _DELETE_BOND:
            count = _push(tasks, count, (pair_f, 0, width_of(forest_f, pair_f), g.loop, k, l))
        elif case == _INSERT_BOND:
            count = _push(tasks, count, (f.loop, i, j, pair_g, 0, width_of(forest_g, pair_g)))
        elif case == _MATCH and pair_f != BASE:
            p, q = width_of(forest_f, pair_f), width_of(forest_g, pair_g)
            count = _push(tasks, count, (_COLUMNS, a, a + 1, MATCHED_OPEN, c, c + 1))
            count = _push(tasks, count, (pair_f, 1, p - 1, pair_g, 1, q - 1))
            count = _push(tasks, count, (_COLUMNS, b - 1, b, MATCHED_CLOSE, d - 1, d))
        else:
            count = _push(tasks, count, (_COLUMNS, a, b, UNMATCHED, c, d))
        i, k = j, l
    return count


@jit
def trace(
    scratch: Ints,
    tables: Tables,
    forest_f: Forest,
    forest_g: Forest,
    region: Region,
    tasks: NDArray[np.int64],
    columns: Ints,
) -> int:
    """Write the region's alignment to the end of `columns`; returns where it starts.

    `tasks` is a stack, so that deep nesting costs no call depth.
    """
    count, column = _push(tasks, 0, region), len(columns)
    while count:
        count -= 1
        task = row_of(tasks, count)
        region = task[0], task[1], task[2], task[3], task[4], task[5]
        kind, a, b, mark, c, d = region
        if kind != _COLUMNS:
            _fill_one_end(scratch, tables, forest_f, forest_g, region, (False, False))
            count = _expand(pointer(scratch, 0), tables, forest_f, forest_g, region, tasks, count)
            continue
        for back in range(1, max(b - a, d - c) + 1):
            column -= 1
            columns[column, 0] = b - back if a < b else GAP_COLUMN
            columns[column, 1] = d - back if c < d else GAP_COLUMN
            columns[column, 2] = mark
    return column
