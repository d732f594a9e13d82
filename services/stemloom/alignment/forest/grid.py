"""The recurrence of forest alignment, between one loop of F and one loop of G.

Scores here are gains: what an alignment scores above deleting everything. So a gap gains 0,
and only matches add. For children f[i:] and g[k:] up to some end, the best gain is

    S(i, k) = max of
        stop(i, k)                                      end here
        S(i+1, k)                                       delete f[i] whole
        S(i, k+1)                                       insert g[k] whole
        S(i+1, k+1) + match(f[i], g[k])                 two bases, or two pairs
        S(i+1, r) + over_g(f[i], k, r)   for r > k      delete the bond of pair f[i]
        S(r, k+1) + over_f(g[k], i, r)   for r > i      insert the bond of pair g[k]

where over_g(p, k, r) is the best gain of the children of p against g[k:r], and over_f is its
mirror. Only `stop` depends on where the two intervals end, so each lane of a vector takes
another end, and one grid serves them all.
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from stemloom.alignment.forest.layout import (
    BASE,
    Forest,
    Ints,
    interval_row,
    outermost,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Lanes, Pointer, maximum, pointer, where

# Real values stay within SCORE_RANGE, so IMPOSSIBLE loses to them, and twice it fits an int32.
SCORE_RANGE = 2**28
IMPOSSIBLE = -(2**29 + 2**28)


class Tables(NamedTuple):
    """The gains of single matches, and all that outlasts the grid of two loops."""

    base_gain: Ints  # by label in F, label in G
    pair_gain: Ints  # by pair label in F, pair label in G
    end_gain: Ints  # for arcs: see `Gains.ends`
    matched: Ints  # by pair of F, pair of G: their gain as a match, insides included
    over_g: Ints  # by pair of F, sibling interval of G
    over_f: Ints  # by loop of F, pair of G, sibling interval of that loop
    best_local: Ints  # by loop of F, loop of G: the best score of any two intervals


class Siblings(NamedTuple):
    """Children [start, stop) of a loop that has `width` children."""

    loop: int
    width: int
    start: int
    stop: int
    is_stack: bool  # a constant in the caller turns the grid into straight-line code
    free: int
    inner_loop: Pointer
    label: Pointer
    position: Pointer
    gap_before: Pointer
    unbonded: Pointer  # this loop's intervals in over_f or over_g, for the other forest's pair 0
    pair_stride: int  # and the distance from there to those for its next pair


class Ends(NamedTuple):
    """Where each lane's intervals end. A free lane may also end sooner, and skip the gaps."""

    f: Lanes
    g: Lanes
    free_f: Lanes
    free_g: Lanes


@jit(inline=True)
def width_of(forest: Forest, loop: int) -> int:
    first_slot = pointer(forest.first_slot, loop)
    return int(first_slot[1] - first_slot[0] - 1)


@jit(inline=True)
def _whole_loop(forest: Forest, loop: int, unbonded: Pointer, pair_stride: int) -> Siblings:
    slot, width = pointer(forest.first_slot, loop)[0], width_of(forest, loop)
    return Siblings(
        *(loop, width, 0, width, False, forest.free),
        pointer(forest.inner_loop, slot),
        pointer(forest.label, slot),
        pointer(forest.position, slot),
        pointer(forest.gap_before, slot),
        unbonded,
        pair_stride,
    )


@jit(inline=True)
def loop_of_f(tables: Tables, forest: Forest, loop: int) -> Siblings:
    """All children of a loop of F."""
    intervals = pointer(forest.first_interval, loop)
    unbonded = pointer(tables.over_f, intervals[0] * tables.matched.shape[1])
    return _whole_loop(forest, loop, unbonded, intervals[1] - intervals[0])


@jit(inline=True)
def loop_of_g(tables: Tables, forest: Forest, loop: int) -> Siblings:
    """All children of a loop of G."""
    intervals = pointer(forest.first_interval, 0)
    unbonded = pointer(tables.over_g, intervals[loop])
    return _whole_loop(forest, loop, unbonded, intervals[outermost(forest) + 1])


@jit(inline=True)
def narrowed(side: Siblings, start: int, stop: int) -> Siblings:
    return Siblings(side.loop, side.width, start, stop, *side[4:])


@jit(inline=True)
def as_stack(side: Siblings, width: int) -> Siblings:
    """A loop known to enclose one pair and nothing else."""
    return Siblings(side.loop, width, 0, width, True, *side[5:])


@jit(inline=True)
def is_pair(side: Siblings, child: int) -> bool:
    return child == side.width >> 1 if side.is_stack else bool(side.inner_loop[child] != BASE)


@jit(inline=True)
def unbonded(pair: int, side: Siblings, start: int) -> Pointer:
    """Indexed by r: the gain of the children of the other forest's pair against side[start:r]."""
    return pointer(side.unbonded, pair * side.pair_stride + interval_row(side.width, start))


@jit(inline=True)
def row_of(table: NDArray[Any], row: int) -> Pointer:
    return pointer(table, row * table.shape[1])


@jit(inline=True)
def grid_row(grid: Pointer, f: Siblings, g: Siblings, i: int) -> Pointer:
    """Indexed by k: S(i, k). Row `f.stop + 1` holds G's share of stop(i, k)."""
    return pointer(grid, (i - f.start) * (g.stop - g.start + 1) - g.start)


@jit(inline=True)
def stop_share(side: Siblings, child: int, end: Lanes, free: Lanes) -> Lanes:
    """One forest's share of stop(i, k)."""
    return where(child <= end, free & side.gap_before[child], IMPOSSIBLE)


@jit(inline=True)
def fill_grid(grid: Pointer, tables: Tables, f: Siblings, g: Siblings, ends: Ends) -> Lanes:
    """Fill S for f and g. Returns the best S(i, k) - stop(i, k): a free lane's local score."""
    stop_g = grid_row(grid, f, g, f.stop + 1)
    row = grid_row(grid, f, g, f.stop)
    stop_f = stop_share(f, f.stop, ends.f, ends.free_f)
    best = stop_f + stop_share(g, g.stop, ends.g, ends.free_g)
    local = best - best
    for k in range(g.stop, g.start - 1, -1):
        stop_g[k] = stop_share(g, k, ends.g, ends.free_g)
        row[k] = best = maximum(best, stop_f + stop_g[k])
        local = maximum(local, best - (stop_f + stop_g[k]))

    for i in range(f.stop - 1, f.start - 1, -1):
        below, row = row, grid_row(grid, f, g, i)
        pair_f = f.inner_loop[i]
        base_gain = row_of(tables.base_gain, f.label[i])
        stop_f = stop_share(f, i, ends.f, ends.free_f)
        stop = stop_f + stop_g[g.stop]
        row[g.stop] = right = maximum(below[g.stop], stop)
        local = maximum(local, right - stop)

        for k in range(g.stop - 1, g.start - 1, -1):
            pair_g = g.inner_loop[k]
            stop = stop_f + stop_g[k]
            best = maximum(stop, below[k])
            if is_pair(f, i):
                over_g = unbonded(pair_f, g, k)
                for r in range(k + 1, g.stop + 1):
                    best = maximum(best, below[r] + over_g[r])
            if is_pair(g, k):
                over_f = unbonded(pair_g, f, i)
                for r in range(i + 1, f.stop + 1):
                    best = maximum(best, grid_row(grid, f, g, r)[k + 1] + over_f[r])
                if is_pair(f, i):
                    best = maximum(best, below[k + 1] + row_of(tables.matched, pair_f)[pair_g])
            elif not is_pair(f, i):
                best = maximum(best, below[k + 1] + base_gain[g.label[k]])
            row[k] = right = maximum(best, right)
            local = maximum(local, right - stop)
    return local
