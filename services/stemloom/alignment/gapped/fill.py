"""The tables of gapped forest alignment, loop by loop, with the lanes of `forest.fill`."""

from stemloom.alignment.forest.grid import Ends, row_of
from stemloom.alignment.forest.layout import Ints, outermost
from stemloom.alignment.gapped.grid import (
    Problem,
    Side,
    cell,
    fill_grid,
    over,
    side_of_f,
    side_of_g,
    state,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import lane, lane_numbers, pointer, store_where, vectors, where

LANES = 16


@jit(inline=True)
def _fill_lanes(scratch: Ints, problem: Problem, f: Side, g: Side, first: int) -> None:
    """Fill one grid for the lanes from `first`, and keep what outer loops will ask for."""
    tables, p, q = problem.tables, f.run.width, g.run.width
    g_lanes, f_lanes = q * f.own_bases, p * g.own_bases
    inside = g_lanes + f_lanes
    g_end = lane_numbers(LANES) + (first + 1)
    f_end = g_end - g_lanes
    is_over_g, is_over_f = g_end <= g_lanes, (f_end > 0) & (f_end <= f_lanes)
    is_inside, is_free = g_end == inside + 1, g_end == inside + 2
    ends = Ends(
        where(is_over_f, f_end, where(is_inside, p - 1, p)),
        where(is_over_g, g_end, where(is_inside, q - 1, q)),
        is_free,
        is_free,
    )
    grid = vectors(scratch, g_end)
    local = fill_grid(grid, tables, f, g, ends)

    for variant in range(2):
        for k in range(g_lanes):
            target = pointer(over(variant, f.run.loop, g, k), first + 1)
            gains = cell(grid, f, g, 0, k)[state(f.gaps, variant)]
            store_where(is_over_g & (k < g_end), target, gains)
    for variant in range(f.gaps + 1):
        for i in range(f_lanes):
            target = pointer(over(variant, g.run.loop, f, i), first + 1 - g_lanes)
            gains = cell(grid, f, g, i, 0)[state(variant, 1)]
            store_where(is_over_f & (i < f_end), target, gains)
    if f.own_bases and g.own_bases and first <= inside < first + LANES:
        closing = row_of(tables.pair_gain, f.run.label[p])[g.run.label[q]]
        insides = lane(cell(grid, f, g, 1, 1)[state(f.gaps, 1)], inside - first)
        row_of(tables.matched, f.run.loop)[g.run.loop] = closing + insides
    if inside + 1 < first + LANES:
        row_of(tables.best_local, f.run.loop)[g.run.loop] = lane(local, inside + 1 - first)


@jit
def fill_tables(scratch: Ints, problem: Problem, start: int, stop: int) -> None:
    """Fill the tables for loops [start, stop) of F against every loop of G.

    The two outermost loops are left out: they need one end only, which the traceback supplies.
    """
    for loop_f in range(start, stop):
        f = side_of_f(problem, loop_f)
        for loop_g in range(outermost(problem.g) + f.own_bases):
            g = side_of_g(problem, loop_g)
            for first in range(0, g.run.width * f.own_bases + f.run.width * g.own_bases + 2, LANES):
                _fill_lanes(scratch, problem, f, g, first)
