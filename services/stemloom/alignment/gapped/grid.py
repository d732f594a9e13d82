"""The recurrence of gapped forest alignment, between one loop of F and one loop of G.

It extends that of `forest.grid`, in the same gains. S[a, b](i, k) is the best gain of f[i:] and
g[k:], where a is 1 while F's loop may still leave out a run, and b says the same for G's:

    S[a, b](i, k) = max of
        stop(i, k)                                          end here
        S[a, b](i+1, k) + hollow(f[i])                      delete f[i]
        S[a, b](i+1, k+1) + match(f[i], g[k])               two bases, or two pairs
        S[a, b-v](i+1, r) + over_g[v](f[i], k, r)           delete the bond of f[i]; v <= b
        S[0, b](r, k) + saved(f[i:r])          if a = 1     leave out f[i:r]
        and the mirror of each

`saved` is what deleting the run would cost, and `hollow` the same for what a pair encloses.
over_g[1] may leave out a run of g[k:r], and over_g[0] may not. A run across r needs no case of
its own, since a larger r takes it in whole.
"""

from typing import NamedTuple

from stemloom.alignment.forest.grid import (
    IMPOSSIBLE,
    Ends,
    Siblings,
    Tables,
    is_pair,
    loop_of_f,
    loop_of_g,
    narrowed,
    row_of,
    stop_share,
    unbonded,
)
from stemloom.alignment.forest.layout import Forest, outermost
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Lanes, Pointer, maximum, pointer

STATES = 4


class Problem(NamedTuple):
    """Two forests and their tables. over_f and over_g hold variant 0, then variant 1."""

    tables: Tables
    f: Forest
    g: Forest
    gaps_in_f: int  # 1 if F may leave runs out, as G always may; else 0
    bare_pair: int  # the score for deleting a pair that encloses nothing


class Side(NamedTuple):
    """Some children of a loop, and what may be left out of them."""

    run: Siblings
    gaps: int  # 1 if the loops of this forest may leave out a run; else 0
    own_bases: int  # 1 if the loop starts and ends with the bases of its pair, which stay
    bare_pair: int
    variant_stride: int


@jit(inline=True)
def side_of_f(problem: Problem, loop: int) -> Side:
    """All children of a loop of F."""
    tables, closed = problem.tables, int(loop < outermost(problem.f))
    run = loop_of_f(tables, problem.f, loop)
    return Side(run, problem.gaps_in_f, closed, problem.bare_pair, len(tables.over_f) >> 1)


@jit(inline=True)
def side_of_g(problem: Problem, loop: int) -> Side:
    """All children of a loop of G."""
    tables, closed = problem.tables, int(loop < outermost(problem.g))
    run = loop_of_g(tables, problem.g, loop)
    return Side(run, 1, closed, problem.bare_pair, len(tables.over_g) >> 1)


@jit(inline=True)
def part_of(side: Side, start: int, stop: int) -> Side:
    return Side(narrowed(side.run, start, stop), *side[1:])


@jit(inline=True)
def state(a: int, b: int) -> int:
    return 2 * a + b


@jit(inline=True)
def cell(grid: Pointer, f: Side, g: Side, i: int, k: int) -> Pointer:
    """Indexed by `state`: S(i, k). Row `f.run.stop + 1` is for `_leave_out`."""
    columns = g.run.stop - g.run.start + 1
    return pointer(grid, STATES * ((i - f.run.start) * columns + k - g.run.start))


@jit(inline=True)
def over(variant: int, pair: int, side: Side, start: int) -> Pointer:
    """Indexed by r: the gain of the children of the other forest's pair against side[start:r]."""
    return pointer(unbonded(pair, side.run, start), variant * side.variant_stride)


@jit(inline=True)
def saved(side: Side, start: int, stop: int) -> int:
    return int(side.run.gap_before[start] - side.run.gap_before[stop])


@jit(inline=True)
def hollow(side: Side, child: int) -> int:
    is_hollowed = side.gaps and is_pair(side.run, child)
    return saved(side, child, child + 1) + side.bare_pair if is_hollowed else 0


@jit(inline=True)
def may_leave_out(side: Side, child: int) -> bool:
    return side.own_bases <= child < min(side.run.stop, side.run.width - side.own_bases)


@jit(inline=True)
def may_match(f: Side, g: Side, i: int, k: int) -> bool:
    return i < f.run.stop and k < g.run.stop and is_pair(f.run, i) == is_pair(g.run, k)


@jit(inline=True)
def match(tables: Tables, f: Side, g: Side, i: int, k: int) -> int:
    if is_pair(f.run, i):
        return int(row_of(tables.matched, f.run.inner_loop[i])[g.run.inner_loop[k]])
    return int(row_of(tables.base_gain, f.run.label[i])[g.run.label[k]])


@jit(inline=True)
def _leave_out(grid: Pointer, f: Side, g: Side, i: int, k: int, nothing: Lanes) -> Pointer:
    """The best gain if a run from f[i] is left out, by b; then from g[k], by 2 + a.

    Each is that of the next child, or the end of the run there; so no cell looks at every r.
    """
    runs, next_runs = cell(grid, f, g, f.run.stop + 1, k), cell(grid, f, g, f.run.stop + 1, k + 1)
    for b in range(2):
        if f.gaps and may_leave_out(f, i):
            runs[b] = maximum(runs[b], cell(grid, f, g, i + 1, k)[state(0, b)]) + saved(f, i, i + 1)
        else:
            runs[b] = nothing
    for a in range(f.gaps + 1):
        if may_leave_out(g, k):
            after = maximum(next_runs[2 + a], cell(grid, f, g, i, k + 1)[state(a, 0)])
            runs[2 + a] = after + saved(g, k, k + 1)
        else:
            runs[2 + a] = nothing
    return runs


@jit(inline=True)
def _delete(grid: Pointer, f: Side, g: Side, i: int, k: int, a: int, b: int) -> Lanes:
    """The best gain if f[i] or its bond is deleted."""
    best = cell(grid, f, g, i + 1, k)[state(a, b)] + hollow(f, i)
    if is_pair(f.run, i):
        for variant in range(b + 1):
            over_g = over(variant, f.run.inner_loop[i], g, k)
            for r in range(k + 1, g.run.stop + 1):
                best = maximum(best, cell(grid, f, g, i + 1, r)[state(a, b - variant)] + over_g[r])
    return best


@jit(inline=True)
def _insert(grid: Pointer, f: Side, g: Side, i: int, k: int, a: int, b: int) -> Lanes:
    """The best gain if g[k] or its bond is inserted."""
    best = cell(grid, f, g, i, k + 1)[state(a, b)] + hollow(g, k)
    if is_pair(g.run, k):
        for variant in range(a + 1):
            over_f = over(variant, g.run.inner_loop[k], f, i)
            for r in range(i + 1, f.run.stop + 1):
                best = maximum(best, cell(grid, f, g, r, k + 1)[state(a - variant, b)] + over_f[r])
    return best


@jit(inline=True)
def fill_grid(grid: Pointer, tables: Tables, f: Side, g: Side, ends: Ends) -> Lanes:
    """Fill S for f and g. Returns the best S(i, k) - stop(i, k): a free lane's local score."""
    local = ends.f - ends.f
    nothing = local + IMPOSSIBLE
    for i in range(f.run.stop, f.run.start - 1, -1):
        stop_f = stop_share(f.run, i, ends.f, ends.free_f)
        for k in range(g.run.stop, g.run.start - 1, -1):
            stop = stop_f + stop_share(g.run, k, ends.g, ends.free_g)
            here, runs = cell(grid, f, g, i, k), _leave_out(grid, f, g, i, k, nothing)
            for a in range(f.gaps + 1):
                for b in range(2):
                    best = maximum(stop, runs[b]) if a else stop
                    if b:
                        best = maximum(best, runs[2 + a])
                    if i < f.run.stop:
                        best = maximum(best, _delete(grid, f, g, i, k, a, b))
                    if k < g.run.stop:
                        best = maximum(best, _insert(grid, f, g, i, k, a, b))
                    if may_match(f, g, i, k):
                        after = cell(grid, f, g, i + 1, k + 1)[state(a, b)]
                        best = maximum(best, after + match(tables, f, g, i, k))
                    here[state(a, b)] = best
            local = maximum(local, here[state(f.gaps, 1)] - stop)
    return local
