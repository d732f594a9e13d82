"""The recurrence of forest alignment, for one loop of F against one loop of G.

f[i] and g[k] are the children of the two loops. S(i, k) is the best gain (see `tables`) of the
closed subforests f[i:j] and g[k:l], for fixed ends j and l:

    S(i, k) = max of
        stop(i, k)                                          align nothing more
        S(i+1, k+1) + match(f[i], g[k])                     two B-nodes, or two P-nodes
        S(i+1, k)                                           delete the tree f[i]
        S(i, k+1)                                           insert the tree g[k]
        S(i+1, r) + pair_deleted(f[i], g[k:r])    r > k     delete the P-node f[i] alone
        S(r, k+1) + pair_inserted(g[k], f[i:r])   r > i     insert the P-node g[k] alone

The children of a deleted P-node take its place, and align with some siblings g[k:r]. That gain,
like the gain of two matched P-nodes, comes from inner loops, which `fill` has compared before.

stop(i, k) is 0 if i <= j and k <= l, and impossible otherwise. Nothing else depends on the ends.
So a cell of the grid is a SIMD vector, each lane of which has other ends (j, l), and one pass
over the starts (i, k) gives S for all of them.

A free end, for local alignment and prefix locality, does not pay for the siblings after the stop.
So its term of stop(i, k) is gap_before[i] in place of 0: the score of deleting the siblings before
i, which rises as the stop moves left. That is off by a constant, which whoever reads such a cell
subtracts: `_fill_row` subtracts stop(i, k) at the start, and
`fill._finish_p_node` gap_before at the interval's end.

Gapped locality lets each loop leave out one sibling interval for free: an exclusion. A cell then
has four states S[a, b], where a and b are the exclusions (1 or 0) that F's loop and G's have left.
Each case above keeps the state, with these additions and their mirror images for G:

        S[0, b](r, k) - gap_score(f[i:r])         a = 1     exclude f[i:r]
        S[a, 0](i+1, r) + pair_deleted(...)       b = 1     G's exclusion lies within g[k:r]
        S[a, b](i+1, k) + gain of the exclusion   any a     the deleted tree f[i] excludes what its
                                                            pair encloses, by its own exclusion

`gapped` is a constant wherever speed matters, so the other localities compile to one state.
"""

from typing import NamedTuple

from stemloom.alignment.forest.layout import B_NODE
from stemloom.alignment.forest.tables import (
    IMPOSSIBLE,
    ForestTables,
    SiblingInterval,
    children_against,
    gap_score,
    is_p_node,
    row_of,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Lanes, Pointer, maximum, pointer, where

GAPPED_STATES = 4
# Two rows of working values follow the last row of S, at these distances from it.
_STOP_ROW, _EXCLUSION_ROW = 1, 2
# A cell of the exclusion row has two values for F, by b, and then two for G, by a.
_IN_F, _IN_G = 0, 2


class LoopGrid(NamedTuple):
    """Where the cells S(i, k) of two sibling intervals are."""

    origin: Pointer  # where S(0, 0) would be
    row_stride: int
    states: int


class LaneEnds(NamedTuple):
    """By lane: the ends j and l, and masks that have all bits set where an end is free."""

    f: Lanes
    g: Lanes
    free_f: Lanes
    free_g: Lanes


class ForestNode(NamedTuple):
    """A child of a loop, as the recurrence reads it."""

    child: int
    exists: bool  # false at the end of the sibling interval
    is_pair: bool
    inner_loop: int
    label: int
    indel_gain: int  # for deleting its tree: 0, unless the inside of a base pair can be excluded


@jit(inline=True)
def grid_over(cells: Pointer, f: SiblingInterval, g: SiblingInterval, gapped: bool) -> LoopGrid:
    """The grid whose first cell, S(f.start, g.start), is at `cells`."""
    states = GAPPED_STATES if gapped else 1
    row_stride = states * (g.stop - g.start + 1)
    return LoopGrid(pointer(cells, -f.start * row_stride - g.start * states), row_stride, states)


@jit(inline=True)
def cell(grid: LoopGrid, i: int, k: int) -> Pointer:
    """Indexed by `state`: S(i, k)."""
    return pointer(grid.origin, i * grid.row_stride + k * grid.states)


@jit(inline=True)
def state(a: int, b: int) -> int:
    return 2 * a + b


@jit(inline=True)
def exclusions_of(f: SiblingInterval, gapped: bool) -> tuple[int, int]:
    """The a and b with which two loops start. In motif mode F has no exclusion."""
    return (f.loop.rules.exclusions, 1) if gapped else (0, 0)


@jit(inline=True)
def node_at(side: SiblingInterval, child: int, exists: bool, gapped: bool) -> ForestNode:
    loop, is_pair, indel_gain = side.loop, exists and is_p_node(side, child), 0
    if gapped and is_pair and loop.rules.exclusions:
        empty_pair = loop.rules.pair_gap + 2 * loop.rules.base_gap
        indel_gain = empty_pair - gap_score(side, child, child + 1)
    return ForestNode(child, exists, is_pair, loop.inner_loop[child], loop.label[child], indel_gain)


@jit(inline=True)
def _b_node_at(side: SiblingInterval, child: int) -> ForestNode:
    """`node_at` for a known B-node, so that the compiler drops the cases of a P-node."""
    return ForestNode(child, True, False, B_NODE, side.loop.label[child], 0)


@jit(inline=True)
def can_match(x: ForestNode, y: ForestNode) -> bool:
    return x.exists and y.exists and x.is_pair == y.is_pair


@jit(inline=True)
def match_gain(tables: ForestTables, x: ForestNode, y: ForestNode) -> int:
    if x.is_pair:
        return int(row_of(tables.pair_matched, x.inner_loop)[y.inner_loop])
    return int(row_of(tables.base_gain, x.label)[y.label])


@jit(inline=True)
def can_exclude(side: SiblingInterval, child: int) -> bool:
    """The two bases of the loop's own pair cannot be excluded."""
    own_bases = int(side.loop.has_parent)
    return own_bases <= child < min(side.stop, side.width - own_bases)


@jit(inline=True)
def _extend_exclusions(
    grid: LoopGrid, f: SiblingInterval, g: SiblingInterval, i: int, k: int, impossible: Lanes
) -> None:
    """Note in the exclusion row the best gain of an exclusion that starts at f[i], or at g[k].

    As with an affine gap, it ends after that child or extends the one from the next child. So no
    cell has to try every r.
    """
    here, right = cell(grid, f.stop + _EXCLUSION_ROW, k), cell(grid, f.stop + _EXCLUSION_ROW, k + 1)
    for b in range(2):
        if f.loop.rules.exclusions and can_exclude(f, i):
            after = maximum(here[_IN_F + b], cell(grid, i + 1, k)[state(0, b)])
            here[_IN_F + b] = after - gap_score(f, i, i + 1)
        else:
            here[_IN_F + b] = impossible
    for a in range(f.loop.rules.exclusions + 1):
        if can_exclude(g, k):
            after = maximum(right[_IN_G + a], cell(grid, i, k + 1)[state(a, 0)])
            here[_IN_G + a] = after - gap_score(g, k, k + 1)
        else:
            here[_IN_G + a] = impossible


@jit(inline=True)
def _fill_cell(
    grid: LoopGrid,
    tables: ForestTables,
    f: SiblingInterval,
    g: SiblingInterval,
    x: ForestNode,
    y: ForestNode,
    stop: Lanes,
    right: Lanes,
    gapped: bool,
) -> Lanes:
    """Fill S(i, k) for x = f[i] and y = g[k], and return it in the starting state.

    `right` is what that gave for S(i, k+1); with one state, it saves a load from memory.
    """
    i, k, best = x.child, y.child, stop
    excluded = cell(grid, f.stop + _EXCLUSION_ROW, k)
    if gapped:
        _extend_exclusions(grid, f, g, i, k, (stop - stop) + IMPOSSIBLE)
    for a in range(f.loop.rules.exclusions + 1 if gapped else 1):
        for b in range(2 if gapped else 1):
            now, best = state(a, b), stop
            if a:
                best = maximum(best, excluded[_IN_F + b])
            if b:
                best = maximum(best, excluded[_IN_G + a])
            if x.exists:
                best = maximum(best, cell(grid, i + 1, k)[now] + x.indel_gain)
            if x.is_pair:
                for used in range(b + 1):
                    deleted = children_against(x.inner_loop, g, k, used)
                    for r in range(k + 1, g.stop + 1):
                        best = maximum(best, cell(grid, i + 1, r)[state(a, b - used)] + deleted[r])
            if y.is_pair:
                for used in range(a + 1):
                    inserted = children_against(y.inner_loop, f, i, used)
                    for r in range(i + 1, f.stop + 1):
                        best = maximum(best, cell(grid, r, k + 1)[state(a - used, b)] + inserted[r])
            if can_match(x, y):
                best = maximum(best, cell(grid, i + 1, k + 1)[now] + match_gain(tables, x, y))
            if y.exists:
                best = maximum(best, cell(grid, i, k + 1)[now] + y.indel_gain if gapped else right)
            cell(grid, i, k)[now] = best
    return best


@jit(inline=True)
def _stop_term(side: SiblingInterval, child: int, end: Lanes, free: Lanes) -> Lanes:
    """One forest's term of stop(i, k)."""
    return where(child <= end, free & side.loop.gap_before[child], IMPOSSIBLE)


@jit(inline=True)
def _fill_row(
    grid: LoopGrid,
    tables: ForestTables,
    f: SiblingInterval,
    g: SiblingInterval,
    x: ForestNode,
    ends: LaneEnds,
    gapped: bool,
) -> Lanes:
    """Fill the row of x from right to left. Returns its best S(i, k) - stop(i, k)."""
    stop_f = _stop_term(f, x.child, ends.f, ends.free_f)
    stop_gain = stop_f + cell(grid, f.stop + _STOP_ROW, g.stop)[0]
    best = _fill_cell(
        grid, tables, f, g, x, node_at(g, g.stop, False, gapped), stop_gain, stop_gain, gapped
    )
    local = best - stop_gain
    for k in range(g.stop - 1, g.start - 1, -1):
        stop_gain = stop_f + cell(grid, f.stop + _STOP_ROW, k)[0]
        best = _fill_cell(
            grid, tables, f, g, x, node_at(g, k, True, gapped), stop_gain, best, gapped
        )
        local = maximum(local, best - stop_gain)
    return local


@jit(inline=True)
def fill_grid(
    grid: LoopGrid,
    tables: ForestTables,
    f: SiblingInterval,
    g: SiblingInterval,
    ends: LaneEnds,
    gapped: bool,
) -> Lanes:
    """Fill S. Returns the best S(i, k) - stop(i, k): with free ends, the best local score."""
    for k in range(g.start, g.stop + 1):
        cell(grid, f.stop + _STOP_ROW, k)[0] = _stop_term(g, k, ends.g, ends.free_g)
    local = _fill_row(grid, tables, f, g, node_at(f, f.stop, False, gapped), ends, gapped)
    for i in range(f.stop - 1, f.start - 1, -1):
        x = node_at(f, i, True, gapped)
        if gapped or f.is_stack or x.is_pair:
            local = maximum(local, _fill_row(grid, tables, f, g, x, ends, gapped))
        else:
            local = maximum(local, _fill_row(grid, tables, f, g, _b_node_at(f, i), ends, gapped))
    return local
