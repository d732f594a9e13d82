"""The tables of forest alignment, filled loop by loop from the inside out.

For loops of p and q children, the lanes of the grid are these ends, in order:

    (p, 1) ... (p, q)      over_g: all of F's loop against each interval of G's
    (1, q) ... (p, q)      over_f: the mirror
    (p-1, q-1)             matched: the two loops without their closing bases
    free                   best_local

No pair closes an outermost loop, so the lanes that would describe that pair are left out.
"""

from stemloom.alignment.forest.grid import (
    Ends,
    Tables,
    fill_grid,
    grid_row,
    over_f,
    over_g,
    row_of,
    siblings,
    width_of,
)
from stemloom.alignment.forest.layout import Forest, Ints, outermost
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import (
    Lanes,
    lane,
    lane_numbers,
    pointer,
    store_where,
    vectors,
    where,
)

LANES = 16
STACK = 3


@jit(inline=True)
def _fill_lanes(
    scratch: Ints,
    tables: Tables,
    forest_f: Forest,
    forest_g: Forest,
    loops: tuple[int, int],
    widths: tuple[int, int],
    lane_counts: tuple[int, int],
    numbers: Lanes,
    first: int,
    last: int,
) -> None:
    """Fill one grid for lanes `first` to `last`, and keep what outer loops will ask for."""
    (loop_f, loop_g), (p, q), (g_lanes, f_lanes) = loops, widths, lane_counts
    inside = g_lanes + f_lanes
    g_end = numbers + (first + 1)
    f_end = g_end - g_lanes
    is_over_g = g_end <= g_lanes
    is_over_f = (f_end > 0) & (f_end <= f_lanes)
    is_inside = g_end == inside + 1
    is_free = g_end == inside + 2
    ends = Ends(
        where(is_over_f, f_end, where(is_inside, p - 1, p)),
        where(is_over_g, g_end, where(is_inside, q - 1, q)),
        is_free,
        is_free,
    )
    # Cells past every lane's end are impossible in all of them.
    f = siblings(
        forest_f, loop_f, p, 0, last + 1 - g_lanes if g_lanes <= first and last < inside else p
    )
    g = siblings(forest_g, loop_g, q, 0, last + 1 if last < g_lanes else q)
    grid = vectors(scratch, numbers)
    local = fill_grid(grid, tables, forest_f, forest_g, f, g, ends)

    if first < g_lanes:
        for k in range(g.stop):
            target = pointer(over_g(tables, forest_g, loop_f, g, k), first + 1)
            store_where(is_over_g & (k < g_end), target, grid_row(grid, f, g, 0)[k])
    if f_lanes and last >= g_lanes:
        for i in range(f.stop):
            target = pointer(over_f(tables, forest_f, loop_g, f, i), first + 1 - g_lanes)
            store_where(is_over_f & (i < f_end), target, grid_row(grid, f, g, i)[0])
    if g_lanes and f_lanes and first <= inside <= last:
        label_f, label_g = (
            pointer(forest_f.pair_label, loop_f)[0],
            pointer(forest_g.pair_label, loop_g)[0],
        )
        insides = lane(grid_row(grid, f, g, 1)[1], inside - first)
        row_of(tables.matched, loop_f)[loop_g] = (
            row_of(tables.pair_gain, label_f)[label_g] + insides
        )
    if last > inside:
        row_of(tables.best_local, loop_f)[loop_g] = lane(local, inside + 1 - first)


@jit
def fill_tables(
    scratch: Ints, tables: Tables, forest_f: Forest, forest_g: Forest, start: int, stop: int
) -> None:
    """Fill the tables for loops [start, stop) of F against every loop of G.

    The two outermost loops are left out: they need one end only, which the traceback supplies.
    """
    for loop_f in range(start, stop):
        p = width_of(forest_f, loop_f)
        closed_f = loop_f < outermost(forest_f)
        for loop_g in range(outermost(forest_g) + closed_f):
            q = width_of(forest_g, loop_g)
            closed_g = loop_g < outermost(forest_g)
            problem = scratch, tables, forest_f, forest_g, (loop_f, loop_g)
            if closed_f and closed_g and p == STACK and q == STACK:
                _fill_lanes(*problem, (STACK, STACK), (STACK, STACK), lane_numbers(8), 0, 7)
                continue
            lane_counts = q * closed_f, p * closed_g
            for first in range(0, lane_counts[0] + lane_counts[1] + 2, LANES):
                _fill_lanes(
                    *problem, (p, q), lane_counts, lane_numbers(LANES), first, first + LANES - 1
                )
