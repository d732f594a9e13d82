"""Fill the tables: every loop of F against every loop of G, inner loops first.

Two loops of p and q children take one grid (see `grid`), whose lanes have these ends, in order:

    (p, 1) ... (p, q)   for pair_deleted: all of F's loop against each sibling interval of G's
    (1, q) ... (p, q)   for pair_inserted: the mirror image
    (p-1, q-1)          for pair_matched: the two loops without the bases of their own pairs
    both free           for best_local

If there are more lanes than a vector has, the grid is filled once for each vector. An outermost
loop has no P-node to delete or insert, so it has no lanes for that. The two outermost loops are
not compared here at all: they need one pair of ends only, which `trace` supplies.

Each method and locality has its own entry point, which passes `own_bases` and `gapped` as
constants. So the compiler drops the cases that it does not need.
"""

from stemloom.alignment.forest.arcs import IN_F, IN_G, add_arc_ends
from stemloom.alignment.forest.grid import (
    LaneEnds,
    cell,
    exclusions_of,
    fill_grid,
    grid_over,
    state,
)
from stemloom.alignment.forest.layout import Forest, outermost
from stemloom.alignment.forest.tables import (
    ForestTables,
    SiblingInterval,
    as_stack,
    children_against,
    children_in_f,
    children_in_g,
    is_p_node,
    narrowed,
    row_of,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import (
    Lanes,
    Pointer,
    lane,
    lane_numbers,
    pointer,
    registers,
    store_where,
    vectors,
    where,
)

LANES = 16
_FREE = -1  # all bits set, as a mask
# Two stacks have 3 children each: 3 + 3 + 2 lanes, and 5 rows of 4 cells.
_STACK_LANES = 8
_STACK_CELLS = 20


@jit(inline=True)
def _fill_lanes(
    cells: Pointer,
    tables: ForestTables,
    f: SiblingInterval,
    g: SiblingInterval,
    numbers: Lanes,
    first: int,
    last: int,
    own_bases: int,
    gapped: bool,
) -> None:
    """Fill one grid for lanes `first` to `last`, and copy its results to the tables."""
    p, q, loop_f, loop_g = f.width, g.width, f.loop, g.loop
    deleted_lanes = q * (f.is_stack or loop_f.has_parent)
    inserted_lanes = p * (g.is_stack or loop_g.has_parent)
    matched_lane = deleted_lanes + inserted_lanes
    local_lane = matched_lane + 1

    lanes = numbers + first
    # The lanes of a deleted P-node end at 1 to q in G, and those of an inserted one at 1 to p in F.
    end_g, end_f = lanes + 1, lanes + (1 - deleted_lanes)
    is_deleted, is_inserted = lanes < deleted_lanes, (end_f > 0) & (end_f <= inserted_lanes)
    is_matched, is_local = lanes == matched_lane, lanes == local_lane
    ends = LaneEnds(
        where(is_inserted, end_f, where(is_matched, p - own_bases, p)),
        where(is_deleted, end_g, where(is_matched, q - own_bases, q)),
        where(is_local, _FREE, loop_f.rules.prefix_mask),
        where(is_local, _FREE, loop_g.rules.prefix_mask),
    )
    # Cells past every lane's end need no filling.
    if not g.is_stack and last < deleted_lanes:
        g = narrowed(g, 0, last + 1)
    if not f.is_stack and deleted_lanes <= first and last < matched_lane:
        f = narrowed(f, 0, last + 1 - deleted_lanes)
    grid = grid_over(cells, f, g, gapped)
    local = fill_grid(grid, tables, f, g, ends, gapped)

    a, b = exclusions_of(f, gapped)
    if first < deleted_lanes:
        for used in range(b + 1):
            for k in range(g.stop):
                row = pointer(children_against(loop_f.number, g, k, used), first + 1)
                store_where(is_deleted & (k < end_g), row, cell(grid, 0, k)[state(a, used)])
    if inserted_lanes and last >= deleted_lanes:
        first_end = first + 1 - deleted_lanes
        for used in range(a + 1):
            for i in range(f.stop):
                row = pointer(children_against(loop_g.number, f, i, used), first_end)
                store_where(is_inserted & (i < end_f), row, cell(grid, i, 0)[state(used, b)])
    if loop_f.has_parent and loop_g.has_parent and first <= matched_lane <= last:
        gain = lane(cell(grid, own_bases, own_bases)[state(a, b)], matched_lane - first)
        # Under prefix locality the lane is free, and counts the pair's 5' base as deleted.
        gain += loop_f.rules.prefix_mask & loop_f.gap_before[own_bases]
        gain += loop_g.rules.prefix_mask & loop_g.gap_before[own_bases]
        gain += row_of(tables.pair_gain, loop_f.label[p])[loop_g.label[q]]
        row_of(tables.pair_matched, loop_f.number)[loop_g.number] = gain
    if last >= local_lane:
        row_of(tables.best_local, loop_f.number)[loop_g.number] = lane(local, local_lane - first)


@jit(inline=True)
def _finish_p_node(
    tables: ForestTables, forest: int, own: SiblingInterval, other: SiblingInterval, own_bases: int
) -> None:
    """Finish the gains of the P-node above `own` against the sibling intervals of `other`."""
    if other.loop.rules.prefix_mask:  # subtract the constant of a free end
        for start in range(other.width):
            gains = children_against(own.loop.number, other, start, 0)
            for stop in range(start + 1, other.width + 1):
                gains[stop] -= other.loop.gap_before[stop]
    if not own_bases and not other.is_stack:
        add_arc_ends(tables, forest, own, other)


@jit(inline=True)
def _compare_loops(
    tables: ForestTables, f: SiblingInterval, g: SiblingInterval, own_bases: int, gapped: bool
) -> None:
    numbers = lane_numbers(LANES)
    cells = vectors(tables.grid, numbers)
    for first in range(0, g.width * f.loop.has_parent + f.width * g.loop.has_parent + 2, LANES):
        _fill_lanes(cells, tables, f, g, numbers, first, first + LANES - 1, own_bases, gapped)
    if f.loop.has_parent:
        _finish_p_node(tables, IN_F, f, g, own_bases)
    if g.loop.has_parent:
        _finish_p_node(tables, IN_G, g, f, own_bases)


@jit(inline=True)
def _compare_stacks(
    tables: ForestTables, f: SiblingInterval, g: SiblingInterval, own_bases: int
) -> None:
    """The grid of two stacks is small enough to stay in registers."""
    numbers = lane_numbers(_STACK_LANES)
    cells = registers(_STACK_CELLS, numbers)
    _fill_lanes(cells, tables, f, g, numbers, 0, _STACK_LANES - 1, own_bases, False)
    _finish_p_node(tables, IN_F, f, g, own_bases)
    _finish_p_node(tables, IN_G, g, f, own_bases)


@jit(inline=True)
def _fill_loops(
    tables: ForestTables,
    forest_f: Forest,
    forest_g: Forest,
    start: int,
    stop: int,
    own_bases: int,
    gapped: bool,
) -> None:
    """Most loops are stacks, so with one state each case with a stack is compiled apart."""
    stack = 1 + 2 * own_bases
    for loop_f in range(start, stop):
        f = children_in_f(tables, forest_f, loop_f)
        stack_f = not gapped and f.loop.has_parent and f.width == stack and is_p_node(f, own_bases)
        for loop_g in range(outermost(forest_g) + f.loop.has_parent):
            g = children_in_g(tables, forest_g, loop_g)
            stack_g = g.loop.has_parent and g.width == stack and is_p_node(g, own_bases)
            if stack_f and stack_g:
                _compare_stacks(tables, as_stack(f, stack), as_stack(g, stack), own_bases)
            elif stack_f:
                _compare_loops(tables, as_stack(f, stack), g, own_bases, gapped)
            elif stack_g and not gapped:
                _compare_loops(tables, f, as_stack(g, stack), own_bases, gapped)
            else:
                _compare_loops(tables, f, g, own_bases, gapped)


@jit
def fill_forest(tables: ForestTables, f: Forest, g: Forest, start: int, stop: int) -> None:
    """Fill the tables for loops [start, stop) of F against every loop of G."""
    _fill_loops(tables, f, g, start, stop, 1, False)


@jit
def fill_arcs(tables: ForestTables, f: Forest, g: Forest, start: int, stop: int) -> None:
    """`fill_forest` for the method `arcs`."""
    _fill_loops(tables, f, g, start, stop, 0, False)


@jit
def fill_gapped(tables: ForestTables, f: Forest, g: Forest, start: int, stop: int) -> None:
    """`fill_forest` under gapped locality."""
    _fill_loops(tables, f, g, start, stop, 1, True)
