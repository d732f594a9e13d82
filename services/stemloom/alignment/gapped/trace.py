"""The best way through one grid, which is filled again for one end."""

from stemloom.alignment.forest.grid import IMPOSSIBLE, Ends, Tables, is_pair
from stemloom.alignment.forest.layout import Ints
from stemloom.alignment.forest.trace import DELETE, INSERT, MATCH, Region
from stemloom.alignment.gapped.grid import (
    Problem,
    Side,
    cell,
    fill_grid,
    hollow,
    match,
    may_leave_out,
    may_match,
    over,
    part_of,
    saved,
    side_of_f,
    side_of_g,
    state,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, lane_numbers, pointer, vectors

LEAVE_OUT = -1

# Children i and k, and whether F's loop and G's may still leave out a run.
Place = tuple[int, int, int, int]


@jit(inline=True)
def _left_out(grid: Pointer, f: Side, g: Side, place: Place, gain: int) -> Place:
    """Where a run ends whose leaving out gives that gain; or else `place` itself."""
    i, k, a, b = place
    r = i
    while a and may_leave_out(f, r):
        r += 1
        if gain == cell(grid, f, g, r, k)[state(0, b)] + saved(f, i, r):
            return r, k, 0, b
    r = k
    while b and may_leave_out(g, r):
        r += 1
        if gain == cell(grid, f, g, i, r)[state(a, 0)] + saved(g, k, r):
            return i, r, a, 0
    return place


@jit(inline=True)
def _unbonded(grid: Pointer, f: Side, g: Side, place: Place, gain: int) -> tuple[int, Place]:
    """The deletion or insertion of a bond that gives that gain."""
    i, k, a, b = place
    if is_pair(f.run, i):
        for r in range(k + 1, g.run.stop + 1):
            for variant in range(b + 1):
                under = over(variant, f.run.inner_loop[i], g, k)[r]
                if gain == under + cell(grid, f, g, i + 1, r)[state(a, b - variant)]:
                    return DELETE, (i + 1, r, a, b - variant)
    for r in range(i + 1, f.run.stop + 1):
        for variant in range(a + 1):
            under = over(variant, g.run.inner_loop[k], f, i)[r]
            if gain == under + cell(grid, f, g, r, k + 1)[state(a - variant, b)]:
                return INSERT, (r, k + 1, a - variant, b)
    raise AssertionError("no case gives this gain")


@jit(inline=True)
def _step(grid: Pointer, tables: Tables, f: Side, g: Side, place: Place) -> tuple[int, Place]:
    """The case that gave S at a place, and the place that it came from. Matches win ties."""
    i, k, a, b = place
    now = state(a, b)
    gain = cell(grid, f, g, i, k)[now]
    if may_match(f, g, i, k) and gain == cell(grid, f, g, i + 1, k + 1)[now] + match(
        tables, f, g, i, k
    ):
        return MATCH, (i + 1, k + 1, a, b)
    after = _left_out(grid, f, g, place, gain)
    if after != place:
        return LEAVE_OUT, after
    if i < f.run.stop and gain == cell(grid, f, g, i + 1, k)[now] + hollow(f, i):
        return DELETE, (i + 1, k, a, b)
    if k < g.run.stop and gain == cell(grid, f, g, i, k + 1)[now] + hollow(g, k):
        return INSERT, (i, k + 1, a, b)
    return _unbonded(grid, f, g, place, gain)


@jit(inline=True)
def _best_start(
    grid: Pointer, f: Side, g: Side, free: tuple[bool, bool], a: int, b: int
) -> tuple[int, Place]:
    """The best score, and where it starts."""
    score, place = IMPOSSIBLE, (f.run.start, g.run.start, a, b)
    for i in range(f.run.start, (f.run.stop if free[0] else f.run.start) + 1):
        gaps_f = -f.run.gap_before[i] if free[0] else -saved(f, i, f.run.stop)
        for k in range(g.run.start, (g.run.stop if free[1] else g.run.start) + 1):
            gaps_g = -g.run.gap_before[k] if free[1] else -saved(g, k, g.run.stop)
            here = cell(grid, f, g, i, k)[state(a, b)] + gaps_f + gaps_g
            if here > score:
                score, place = here, (i, k, a, b)
    return score, place


@jit
def walk(
    scratch: Ints,
    problem: Problem,
    region: Region,
    gaps: tuple[int, int],
    free: tuple[bool, bool],
    path: Ints,
) -> tuple[int, int]:
    """The best score of a region, and the number of rows written to `path`.

    A `free` side may start and stop anywhere. Each row is a case and the place that it leads to;
    the first holds the start. A side that is not free pays for what follows the last row.
    """
    f = part_of(side_of_f(problem, region[0]), region[1], region[2])
    g = part_of(side_of_g(problem, region[3]), region[4], region[5])
    zero = lane_numbers(1)
    ends = Ends(zero + f.run.stop, zero + g.run.stop, zero - int(free[0]), zero - int(free[1]))
    fill_grid(vectors(scratch, zero), problem.tables, f, g, ends)
    grid = pointer(scratch, 0)
    score, place = _best_start(grid, f, g, free, gaps[0], gaps[1])
    case, count = LEAVE_OUT, 0
    while True:
        i, k, a, b = place
        path[count, 0], path[count, 1], path[count, 2], path[count, 3], path[count, 4] = (
            case,
            i,
            k,
            a,
            b,
        )
        count += 1
        stop = free[0] * f.run.gap_before[i] + free[1] * g.run.gap_before[k]
        if cell(grid, f, g, i, k)[state(a, b)] == stop:
            return score, count
        case, place = _step(grid, problem.tables, f, g, place)
