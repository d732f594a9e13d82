"""The tables of forest alignment, filled loop by loop from the inside out.

For loops of p and q children, the lanes of the grid are these ends, in order:

    (p, 1) ... (p, q)      over_g: all of F's loop against each interval of G's
    (1, q) ... (p, q)      over_f: the mirror
    (p-1, q-1)             matched: the two loops without their closing bases
    free                   best_local

No pair closes an outermost loop, so the lanes that would describe that pair are left out.
Under prefix locality every lane is free, and its gains are mended once they are stored.
"""

from stemloom.alignment.forest.arcs import settle_ends
from stemloom.alignment.forest.grid import (
    Ends,
    Siblings,
    Tables,
    as_stack,
    fill_grid,
    grid_row,
    is_pair,
    loop_of_f,
    loop_of_g,
    narrowed,
    row_of,
    unbonded,
)
from stemloom.alignment.forest.layout import Forest, Ints, outermost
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
_STACK_LANES = 8
_STACK_CELLS = 20

# Whether a pair closes F's loop, and G's; and `own_bases`.
Closure = tuple[bool, bool, int]


@jit(inline=True)
def _fill_lanes(
    grid: Pointer,
    tables: Tables,
    f: Siblings,
    g: Siblings,
    closure: Closure,
    numbers: Lanes,
    first: int,
    last: int,
) -> None:
    """Fill one grid for lanes `first` to `last`, and keep what outer loops will ask for."""
    p, q, (closed_f, closed_g, own) = f.width, g.width, closure
    g_lanes, f_lanes = q * closed_f, p * closed_g
    inside = g_lanes + f_lanes
    g_end = numbers + (first + 1)
    f_end = g_end - g_lanes
    is_over_g = g_end <= g_lanes
    is_over_f = (f_end > 0) & (f_end <= f_lanes)
    is_inside, is_free = g_end == inside + 1, g_end == inside + 2
    ends = Ends(
        where(is_over_f, f_end, where(is_inside, p - own, p)),
        where(is_over_g, g_end, where(is_inside, q - own, q)),
        where(is_free, -1, f.free),
        where(is_free, -1, g.free),
    )
    # Cells past every lane's end need no filling.
    if not g.is_stack and last < g_lanes:
        g = narrowed(g, 0, last + 1)
    if not f.is_stack and g_lanes <= first and last < inside:
        f = narrowed(f, 0, last + 1 - g_lanes)
    local = fill_grid(grid, tables, f, g, ends)

    if first < g_lanes:
        for k in range(g.stop):
            target = pointer(unbonded(f.loop, g, k), first + 1)
            store_where(is_over_g & (k < g_end), target, grid_row(grid, f, g, 0)[k])
    if f_lanes and last >= g_lanes:
        for i in range(f.stop):
            target = pointer(unbonded(g.loop, f, i), first + 1 - g_lanes)
            store_where(is_over_f & (i < f_end), target, grid_row(grid, f, g, i)[0])
    if closed_f and closed_g and first <= inside <= last:
        closing = row_of(tables.pair_gain, f.label[p])[g.label[q]]
        insides = lane(grid_row(grid, f, g, own)[own], inside - first)
        insides += (f.free & f.gap_before[own]) + (g.free & g.gap_before[own])
        row_of(tables.matched, f.loop)[g.loop] = closing + insides
    if last > inside:
        row_of(tables.best_local, f.loop)[g.loop] = lane(local, inside + 1 - first)


@jit(inline=True)
def _settle(tables: Tables, owner: int, own: Siblings, other: Siblings, own_bases: int) -> None:
    """Finish the gains of one loop's pair against the intervals of the other loop."""
    if other.free:  # a free lane counts the gaps up to where it stops, not up to its end
        for start in range(other.width):
            for stop in range(start + 1, other.width + 1):
                unbonded(own.loop, other, start)[stop] -= other.gap_before[stop]
    if not own_bases and not other.is_stack:
        settle_ends(tables, owner, own, other)


@jit(inline=True)
def _fill_loops(scratch: Ints, tables: Tables, f: Siblings, g: Siblings, closure: Closure) -> None:
    closed_f, closed_g, own_bases = closure
    numbers = lane_numbers(LANES)
    grid = vectors(scratch, numbers)
    for first in range(0, g.width * closed_f + f.width * closed_g + 2, LANES):
        _fill_lanes(grid, tables, f, g, closure, numbers, first, first + LANES - 1)
    if closed_f:
        _settle(tables, 0, f, g, own_bases)
    if closed_g:
        _settle(tables, 1, g, f, own_bases)


@jit(inline=True)
def _fill_stacks(tables: Tables, f: Siblings, g: Siblings, own_bases: int) -> None:
    numbers = lane_numbers(_STACK_LANES)
    grid = registers(_STACK_CELLS, numbers)
    _fill_lanes(grid, tables, f, g, (True, True, own_bases), numbers, 0, _STACK_LANES - 1)
    _settle(tables, 0, f, g, own_bases)
    _settle(tables, 1, g, f, own_bases)


@jit(inline=True)
def _fill_rows(
    scratch: Ints,
    tables: Tables,
    forest_f: Forest,
    forest_g: Forest,
    start: int,
    stop: int,
    own_bases: int,
) -> None:
    """Most loops are stacks, so each case with a stack is compiled apart."""
    stack = 1 + 2 * own_bases
    for loop_f in range(start, stop):
        f = loop_of_f(tables, forest_f, loop_f)
        closed_f = loop_f < outermost(forest_f)
        stack_f = closed_f and f.width == stack and is_pair(f, own_bases)
        for loop_g in range(outermost(forest_g) + closed_f):
            g = loop_of_g(tables, forest_g, loop_g)
            closed_g = loop_g < outermost(forest_g)
            stack_g = closed_g and g.width == stack and is_pair(g, own_bases)
            closure = closed_f, closed_g, own_bases
            if stack_f and stack_g:
                _fill_stacks(tables, as_stack(f, stack), as_stack(g, stack), own_bases)
            elif stack_f:
                _fill_loops(scratch, tables, as_stack(f, stack), g, closure)
            elif stack_g:
                _fill_loops(scratch, tables, f, as_stack(g, stack), closure)
            else:
                _fill_loops(scratch, tables, f, g, closure)


@jit
def fill_tables(scratch: Ints, tables: Tables, f: Forest, g: Forest, start: int, stop: int) -> None:
    """Fill the tables for loops [start, stop) of F against every loop of G.

    The two outermost loops are left out: they need one end only, which the traceback supplies.
    """
    _fill_rows(scratch, tables, f, g, start, stop, 1)


@jit
def fill_arcs(scratch: Ints, tables: Tables, f: Forest, g: Forest, start: int, stop: int) -> None:
    """`fill_tables` for the method `arcs`."""
    _fill_rows(scratch, tables, f, g, start, stop, 0)
