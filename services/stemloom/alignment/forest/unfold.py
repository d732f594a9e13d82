"""From a region to the columns of its alignment.

Work waits on a stack, so that deep nesting costs no call depth. A task is a kind and a region;
or, once it is ready for output, a mark and positions [i, j) and [k, l) in place of the children.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.columns import (
    CUT,
    GAP_COLUMN,
    LEFT_OUT,
    MATCHED_CLOSE,
    MATCHED_OPEN,
    UNMATCHED,
)
from stemloom.alignment.forest.arcs import end_gains, kept_on
from stemloom.alignment.forest.grid import Siblings, Tables, grid_row, row_of, width_of
from stemloom.alignment.forest.layout import BASE, Forest, Ints, outermost
from stemloom.alignment.forest.trace import (
    DELETE,
    DELETE_BOND,
    INSERT,
    INSERT_BOND,
    MATCH,
    Region,
    fill_one_end,
    sides,
    step,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer

TASK_SIZE = 7
# The first region; any other; and that of a pair of F, or of G, whose own bases are not settled.
_TOP, _REGION, _ARC_OF_F, _ARC_OF_G = range(4)

Problem = tuple[Ints, Tables, Forest, Forest]
Tasks = NDArray[np.int64]
Span = tuple[int, int]


@jit(inline=True)
def _span(side: Siblings, start: int, stop: int) -> Any:
    return np.int64(side.position[start]), np.int64(side.position[stop])


@jit(inline=True)
def _push(tasks: Tasks, count: int, kind: int, region: Region) -> int:
    top = row_of(tasks, count)
    top[0] = kind
    top[1], top[2], top[3], top[4], top[5], top[6] = region
    return count + 1


@jit(inline=True)
def _emit(tasks: Tasks, count: int, mark: int, own: Span, other: Span, own_is_f: bool) -> int:
    (i, j), (k, l) = (own, other) if own_is_f else (other, own)
    return _push(tasks, count, mark, (0, i, j, 0, k, l)) if i < j or k < l else count


@jit(inline=True)
def _emit_rest(
    tasks: Tasks, count: int, forest: Forest, side: Siblings, child: int, of_f: bool
) -> int:
    """One side's children after the alignment has stopped."""
    start, stop = _span(side, child, side.stop)
    bond_is_paid = (
        side.free != 0 and forest.own_bases and child == 0 and side.loop < outermost(forest)
    )
    middle = min(start + bond_is_paid, stop)
    count = _emit(tasks, count, CUT, (start, middle), (stop, stop), of_f)
    return _emit(
        tasks, count, LEFT_OUT if side.free else UNMATCHED, (middle, stop), (stop, stop), of_f
    )


@jit(inline=True)
def _expand(problem: Problem, region: Region, may_stop: bool, tasks: Tasks, count: int) -> int:
    """Push the parts of a region's alignment from left to right."""
    scratch, tables, forest_f, forest_g = problem
    f, g = sides(tables, forest_f, forest_g, region)
    may_stop = may_stop and g.free != 0
    fill_one_end(scratch, tables, forest_f, forest_g, region, (may_stop and f.free != 0, may_stop))
    grid, own = pointer(scratch, 0), forest_f.own_bases
    i, k = f.start, g.start
    while i < f.stop or k < g.stop:
        if may_stop and grid_row(grid, f, g, i)[k] == (f.free & f.gap_before[i]) + g.gap_before[k]:
            count = _emit_rest(tasks, count, forest_f, f, i, True)
            return _emit_rest(tasks, count, forest_g, g, k, False)
        case, j, l = step(grid, tables, f, g, i, k)
        pair_f, pair_g = f.inner_loop[i], g.inner_loop[k]
        (a, b), (c, d) = _span(f, i, j), _span(g, k, l)
        if case == DELETE_BOND or (case == DELETE and pair_f != BASE and f.free):
            inside = pair_f, 0, width_of(forest_f, pair_f), g.loop, k, l
            count = _push(tasks, count, _REGION if own else _ARC_OF_F, inside)
        elif case == INSERT_BOND or (case == INSERT and pair_g != BASE and g.free):
            around = f.loop, i, j, pair_g, 0, width_of(forest_g, pair_g)
            count = _push(tasks, count, _REGION if own else _ARC_OF_G, around)
        elif case == MATCH and pair_f != BASE:
            p, q = width_of(forest_f, pair_f), width_of(forest_g, pair_g)
            count = _emit(tasks, count, MATCHED_OPEN, (a, a + 1), (c, c + 1), True)
            count = _push(tasks, count, _REGION, (pair_f, own, p - own, pair_g, own, q - own))
            count = _emit(tasks, count, MATCHED_CLOSE, (b - 1, b), (d - 1, d), True)
        else:
            count = _emit(tasks, count, UNMATCHED, (a, b), (c, d), True)
        i, k = j, l
    return count


@jit(inline=True)
def _shrunk(region: Region, of_f: bool, five: int, three: int) -> Region:
    """The region without the siblings that take the bases of a pair of F, or else of G."""
    loop_f, i, j, loop_g, k, l = region
    return (
        (loop_f, i, j, loop_g, k + five, l - three)
        if of_f
        else (loop_f, i + five, j - three, loop_g, k, l)
    )


@jit(inline=True)
def _expand_arc(problem: Problem, region: Region, of_f: bool, tasks: Tasks, count: int) -> int:
    """Find which of its bases a pair keeps, and push them around its inside."""
    scratch, tables, forest_f, forest_g = problem
    f, g = sides(tables, forest_f, forest_g, region)
    own, other = (f, g) if of_f else (g, f)
    best = choice = 0
    if other.start < other.stop:
        ends = end_gains(tables, int(not of_f), own)
        altered_5, broken_5 = kept_on(ends.altered_5, ends.broken_5, other, other.start)
        altered_3, broken_3 = kept_on(ends.altered_3, ends.broken_3, other, other.stop - 1)
        gains = best, altered_5, altered_3, broken_5 + broken_3
        for kept in range(4 if other.stop - other.start > 1 else 3):
            inside = _shrunk(region, of_f, kept & 1, kept >> 1)
            fill_one_end(scratch, tables, forest_f, forest_g, inside, (f.free != 0, g.free != 0))
            gain = scratch[0] - (other.free & other.gap_before[other.stop - (kept >> 1)])
            gain += gains[kept]
            if gain > best:
                best, choice = gain, kept
    five, three = choice & 1, choice >> 1
    (first, last), (start, stop) = _span(own, 0, own.width), _span(other, other.start, other.stop)
    count = _emit(tasks, count, UNMATCHED, (first - 1, first), (start, start + five), of_f)
    count = _push(tasks, count, _REGION, _shrunk(region, of_f, five, three))
    return _emit(tasks, count, UNMATCHED, (last, last + 1), (stop - three, stop), of_f)


@jit
def unfold(problem: Problem, top: Region, tasks: Tasks, columns: Ints) -> int:
    """Write the region's alignment to the end of `columns`; returns where it starts."""
    count, column = _push(tasks, 0, _TOP, top), len(columns)
    while count:
        count -= 1
        task = row_of(tasks, count)
        kind, region = task[0], (task[1], task[2], task[3], task[4], task[5], task[6])
        if kind <= _REGION:
            count = _expand(problem, region, kind == _REGION, tasks, count)
        elif kind <= _ARC_OF_G:
            count = _expand_arc(problem, region, kind == _ARC_OF_F, tasks, count)
        else:
            _, i, j, _, k, l = region
            for back in range(1, max(j - i, l - k) + 1):
                column -= 1
                columns[column, 0] = j - back if i < j else GAP_COLUMN
                columns[column, 1] = l - back if k < l else GAP_COLUMN
                columns[column, 2] = kind
    return column
