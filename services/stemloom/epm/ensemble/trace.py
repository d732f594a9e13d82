"""From the filled tables to the maximal matches. Positions here are 0-based."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.ensemble.fill import (
    element_value,
    ending_at,
    fill_loops,
    member_value,
    stop_count,
)
from stemloom.epm.ensemble.loops import SIZES, Loops
from stemloom.epm.ensemble.tables import Problem
from stemloom.folding.nesting import Indices
from stemloom.kernel.jit import jit

_UNPAIRED, _OPENS, _CLOSES = b".()"


class Elements(NamedTuple):
    """Room for the elements of one match: `a[k]` matches `b[k]`."""

    a: Indices
    b: Indices


class Edges(NamedTuple):
    """Matched bases, with the dot-bracket symbol that they share."""

    a: NDArray[np.int32]
    b: NDArray[np.int32]
    symbols: NDArray[np.uint8]


@jit
def _last_members(
    problem: Problem, table: Indices, p: int, q: int, x: int, y: int
) -> tuple[int, int]:
    """The two members that gave `table[x, y]`."""
    a, b, _, _ = problem
    for m in range(*ending_at(a, p, x)):
        for n in range(*ending_at(b, q, y)):
            value = member_value(problem, m, n)
            if value >= 0 and table[a.origin[m], b.origin[n]] + value == table[x, y]:
                return m, n
    raise AssertionError("no members give the value of a cell")


@jit(inline=True)
def _step_back(
    problem: Problem, members: tuple[int, int], found: Elements, count: int
) -> tuple[int, int, int]:
    """Note two members; return the stops that they start at, and the new count."""
    a, b, _, _ = problem
    m, n = members
    found.a[count], found.b[count] = a.element[m], b.element[n]
    return a.origin[m], b.origin[n], count + 1


@jit
def _trace_top(problem: Problem, x: int, y: int, found: Elements) -> int:
    """List the outermost elements of the best match that ends at (x, y), from the right.

    It stops when `found` is full.
    """
    top, p, q, count = problem.tables.top, problem.a.pair_count, problem.b.pair_count, 0
    while top[x, y] > 0 and count < len(found.a):
        x, y, count = _step_back(problem, _last_members(problem, top, p, q, x, y), found, count)
    return count


@jit(inline=True)
def _trace_loops(problem: Problem, p: int, q: int, found: Elements, count: int) -> int:
    _, left, gap, right, _, _ = problem.tables
    fill_loops(problem, p, q)
    x, y = stop_count(problem.a, p) - 1, stop_count(problem.b, q) - 1
    while right[x, y] != gap[x, y]:
        x, y, count = _step_back(problem, _last_members(problem, right, p, q, x, y), found, count)
    while gap[x, y] != left[x, y]:
        x, y = (x - 1, y) if x and gap[x - 1, y] == gap[x, y] else (x, y - 1)
    while x:
        x, y, count = _step_back(problem, _last_members(problem, left, p, q, x, y), found, count)
    return count


@jit
def _holds(side: Loops, loop: int, run: Indices, count: int) -> bool:
    """Whether all of a run, listed from the right, are members of a loop."""
    held = 0
    first, stop = side.ending[side.stops[loop]], side.ending[side.stops[loop + 1]]
    for member in range(stop - 1, first - 1, -1):
        if held < count and side.element[member] == run[held]:
            held += 1
    return held == count


@jit(inline=True)
def _encloses(problem: Problem, p: int, q: int, run: Elements, count: int) -> bool:
    a, b, _, _ = problem
    if p >= a.pair_count or q >= b.pair_count or element_value(problem, p, q) < 0:
        return False
    return _holds(a, p, run.a, count) and _holds(b, q, run.b, count)


@jit(inline=True)
def _can_be_enclosed(problem: Problem, x: int, y: int, run: Elements) -> bool:
    """Whether two pairs next to the best match that ends at (x, y) could take it in their loops."""
    a, b, _, _ = problem
    count = _trace_top(problem, x, y, run)
    if count == len(run.a):
        return False
    i, k = a.first[run.a[count - 1]] - 1, b.first[run.b[count - 1]] - 1
    if i >= 0 and k >= 0:
        for p in range(a.opening[i], a.opening[i + 1]):
            for q in range(b.opening[k], b.opening[k + 1]):
                if _encloses(problem, p, q, run, count):
                    return True
    if x + 1 < stop_count(a, a.pair_count) and y + 1 < stop_count(b, b.pair_count):
        for m in range(*ending_at(a, a.pair_count, x + 1)):
            for n in range(*ending_at(b, b.pair_count, y + 1)):
                if _encloses(problem, a.element[m], b.element[n], run, count):
                    return True
    return False


@jit
def mark_unwanted(
    problem: Problem, rows: Indices, min_value: int, min_size: int, run: Elements
) -> None:
    """Leave `extends` clear only where a maximal match ends that is good and large enough.

    `run` has room for more elements than any run inside a pair.
    """
    top, extends = problem.tables.top, problem.tables.extends
    for x in rows:
        for y in range(top.shape[1]):
            if not extends[x, y]:
                slight = top[x, y] < min_value or top[x, y] % SIZES < min_size
                extends[x, y] = slight or _can_be_enclosed(problem, x, y, run)


@jit(inline=True)
def _put(edges: Edges, place: int, i: int, k: int, symbol: int) -> int:
    edges.a[place], edges.b[place], edges.symbols[place] = i, k, symbol
    return place + 1


@jit
def trace_matches(
    problem: Problem, ends: Indices, place: int, found: Elements, edges: Edges
) -> int:
    """Write the best match that ends at each flat index of `top`, its bases in no order."""
    a, b, _, tables = problem
    for end in ends:
        x, y = divmod(end, tables.top.shape[1])
        done, count = 0, _trace_top(problem, x, y, found)
        while done < count:
            e, f = found.a[done], found.b[done]
            if e < a.pair_count:
                place = _put(edges, place, a.first[e], b.first[f], _OPENS)
                place = _put(edges, place, a.last[e], b.last[f], _CLOSES)
                count = _trace_loops(problem, e, f, found, count)
            else:
                place = _put(edges, place, a.first[e], b.first[f], _UNPAIRED)
            done += 1
    return place
