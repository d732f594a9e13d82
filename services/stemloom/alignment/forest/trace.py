"""Steps back through one grid, and the best hit within it.

Grids are not kept. Each one that the alignment passes through is filled again, for one end.
"""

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
)
from stemloom.alignment.forest.layout import BASE, Forest, Ints
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, lane_numbers, pointer, vectors

# A loop of F with children [i, j), and a loop of G with children [k, l).
Region = tuple[int, int, int, int, int, int]

MATCH, DELETE, INSERT, DELETE_BOND, INSERT_BOND = range(5)


@jit(inline=True)
def sides(
    tables: Tables, forest_f: Forest, forest_g: Forest, region: Region
) -> tuple[Siblings, Siblings]:
    loop_f, i, j, loop_g, k, l = region
    f, g = loop_of_f(tables, forest_f, loop_f), loop_of_g(tables, forest_g, loop_g)
    return narrowed(f, i, j), narrowed(g, k, l)


@jit
def fill_one_end(
    scratch: Ints,
    tables: Tables,
    forest_f: Forest,
    forest_g: Forest,
    region: Region,
    free: tuple[bool, bool],
) -> None:
    """Fill the grid of a region. Its first cell, `scratch[0]`, is that of the region's start."""
    f, g = sides(tables, forest_f, forest_g, region)
    zero = lane_numbers(1)
    ends = Ends(zero + f.stop, zero + g.stop, zero - int(free[0]), zero - int(free[1]))
    fill_grid(vectors(scratch, zero), tables, f, g, ends)


@jit(inline=True)
def step(
    grid: Pointer, tables: Tables, f: Siblings, g: Siblings, i: int, k: int
) -> tuple[int, int, int]:
    """The case that gave S(i, k), and the cell it came from. Matches win ties."""
    if i == f.stop or k == g.stop:
        return (INSERT, i, k + 1) if i == f.stop else (DELETE, i + 1, k)
    row, below = grid_row(grid, f, g, i), grid_row(grid, f, g, i + 1)
    pair_f, pair_g = f.inner_loop[i], g.inner_loop[k]
    gain = IMPOSSIBLE
    if pair_f == BASE and pair_g == BASE:
        gain = row_of(tables.base_gain, f.label[i])[g.label[k]]
    elif pair_f != BASE and pair_g != BASE:
        gain = row_of(tables.matched, pair_f)[pair_g]
    if row[k] == below[k + 1] + gain:
        return MATCH, i + 1, k + 1
    if row[k] == below[k]:
        return DELETE, i + 1, k
    if row[k] == row[k + 1]:
        return INSERT, i, k + 1
    if pair_f != BASE:
        for r in range(k + 1, g.stop + 1):
            if row[k] == below[r] + unbonded(pair_f, g, k)[r]:
                return DELETE_BOND, i + 1, r
    for r in range(i + 1, f.stop):
        if row[k] == grid_row(grid, f, g, r)[k + 1] + unbonded(pair_g, f, i)[r]:
            return INSERT_BOND, r, k + 1
    return INSERT_BOND, f.stop, k + 1


@jit
def best_hit(
    scratch: Ints, tables: Tables, forest_f: Forest, forest_g: Forest, region: Region, free_f: bool
) -> tuple[int, Region]:
    """The best score of an interval of G's side against one of F's side, or against all of it."""
    fill_one_end(scratch, tables, forest_f, forest_g, region, (free_f, True))
    f, g = sides(tables, forest_f, forest_g, region)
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
        _, i, k = step(grid, tables, f, g, i, k)
    return score, (f.loop, start_f, i if free_f else f.stop, g.loop, start_g, k)
