"""The best match under each two pairs, and the best that ends at each two positions.

Inside two matched pairs, a match is a run from the left end of their loops and a run to the right
end, either of which may be empty. For members m and n that end at stops x and y, and start at x'
and y', with value(m, n) that of two bases or closed(m, n) for two pairs, plus any stacking:

    left[x, y]   = max(left[x', y'] + value(m, n)),  from left[0, 0] = 0
    gap[x, y]    = max(left[x, y], gap[x - 1, y], gap[x, y - 1])
    right[x, y]  = max(gap[x, y], right[x', y'] + value(m, n))
    closed(p, q) = the value of the four paired bases + right[last stop, last stop]

At the top level a match is one run, which may start anywhere:

    top[x, y]    = max(0, top[x', y'] + value(m, n))
"""

from stemloom.epm.ensemble.loops import NOT_STACKED, Loops
from stemloom.epm.ensemble.tables import Problem
from stemloom.folding.nesting import Indices
from stemloom.kernel.jit import jit

# Stays negative whatever a match adds to it; every real value is at least 0.
IMPOSSIBLE = -(2**62)


@jit(inline=True)
def stop_count(side: Loops, loop: int) -> int:
    return int(side.stops[loop + 1] - side.stops[loop])


@jit(inline=True)
def ending_at(side: Loops, loop: int, stop: int) -> tuple[int, int]:
    """The range of the loop's members that end at one of its stops."""
    return side.ending[side.stops[loop] + stop], side.ending[side.stops[loop] + stop + 1]


@jit(inline=True)
def _near(problem: Problem, e: int, f: int) -> bool:
    a, b, partners, _ = problem
    shift = max(abs(a.first[e] - b.first[f]), abs(a.last[e] - b.last[f]))
    return bool(shift <= partners.max_shift)


@jit(inline=True)
def element_value(problem: Problem, e: int, f: int) -> int:
    """The value of two bases, or of two pairs with the best that they enclose."""
    a, b, partners, tables = problem
    if a.letters[e] != b.letters[f]:
        return IMPOSSIBLE
    if e >= a.pair_count:
        return a.worth[e] + b.worth[f] + 1 if _near(problem, e, f) else IMPOSSIBLE
    if not partners.low[e] <= partners.rank[f] < partners.high[e]:
        return IMPOSSIBLE
    return int(tables.closed[partners.row[e] + partners.rank[f] - partners.low[e]])


@jit(inline=True)
def member_value(problem: Problem, m: int, n: int) -> int:
    a, b, _, _ = problem
    value = element_value(problem, a.element[m], b.element[n])
    if a.stacking[m] != NOT_STACKED and b.stacking[n] != NOT_STACKED:
        value += a.stacking[m] + b.stacking[n]
    return value


@jit(inline=True)
def _fill_cell(problem: Problem, p: int, q: int, x: int, y: int) -> None:
    a, b, _, tables = problem
    left = right = 0 if x == y == 0 else IMPOSSIBLE
    for m in range(*ending_at(a, p, x)):
        for n in range(*ending_at(b, q, y)):
            value = member_value(problem, m, n)
            if value >= 0:
                left = max(left, tables.left[a.origin[m], b.origin[n]] + value)
                right = max(right, tables.right[a.origin[m], b.origin[n]] + value)
    gap = max(left, tables.gap[x - 1, y] if x else 0, tables.gap[x, y - 1] if y else 0)
    tables.left[x, y], tables.gap[x, y], tables.right[x, y] = left, gap, max(gap, right)


@jit
def fill_loops(problem: Problem, p: int, q: int) -> int:
    """Fill `left`, `gap` and `right` for the loops of two pairs; return the best inside them."""
    rows, columns = stop_count(problem.a, p), stop_count(problem.b, q)
    for x in range(rows):
        for y in range(columns):
            _fill_cell(problem, p, q, x, y)
    return int(problem.tables.right[rows - 1, columns - 1])


@jit
def fill_closed(problem: Problem, pairs: Indices) -> None:
    """Match these pairs of A with all their partners. The pairs inside them must be done."""
    a, b, partners, tables = problem
    for p in pairs:
        for rank in range(partners.low[p], partners.high[p]):
            q, value = partners.ranked[rank], IMPOSSIBLE
            if _near(problem, p, q):
                value = a.worth[p] + b.worth[q] + 2 + fill_loops(problem, p, q)
            tables.closed[partners.row[p] + rank - partners.low[p]] = value


@jit
def fill_top(problem: Problem, rows: Indices) -> None:
    """Fill these rows of `top`, and note in `extends` where two members start."""
    a, b, _, tables = problem
    for x in rows:
        for m in range(*ending_at(a, a.pair_count, x)):
            for y in range(stop_count(b, b.pair_count)):
                for n in range(*ending_at(b, b.pair_count, y)):
                    value = element_value(problem, a.element[m], b.element[n])
                    if value >= 0:
                        origin = a.origin[m], b.origin[n]
                        tables.top[x, y] = max(tables.top[x, y], tables.top[origin] + value)
                        tables.extends[origin] = True
