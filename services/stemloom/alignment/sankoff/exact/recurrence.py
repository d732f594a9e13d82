"""Sankoff's recurrences: the least alignment cost plus free energy of two equivalent structures.

Two points u and v of the lattice bound a subsequence of each RNA. A step is one column; u' and v'
are the points one match inside u and v. Each energy is the sum of that in both RNAs. The tables
extend those of Zuker's algorithm: the subsequences have no base pair (`unpaired`), are closed by
one (`closed`), hold two branches of a multiloop or more (`split`) or one or more (`multi`), or are
prefixes of the RNAs (`exterior`).

    unpaired(u, v) = min over the last step of unpaired(u, v - step) + cost(step)
    closed(u, v)   = the cost of the two matches at the ends + min of
                         hairpin + unpaired(u', v'),
                         interior loop + unpaired(u', p) + closed(p, q) + unpaired(q, v'),
                         multiloop closing + split(u', v')
    split(u, v)    = min over h of multi(u, h) + multi(h, v)
    multi(u, v)    = min of closed(u, v) + branch, split(u, v),
                         and multi without its first or last step + cost(step) + its unpaired bases
    exterior(v)    = min of exterior(v - step) + cost(step),
                         and exterior(h) + closed(h, v) + the helix's energy in the exterior loop

Each `best_` function returns the minimum, and for the traceback the two points that give it.
"""

from typing import NamedTuple

from stemloom.alignment.sankoff.exact.lattice import OUTSIDE, Lattice, moved, point
from stemloom.folding.options import MAX_LOOP
from stemloom.folding.vienna.loop_energies import NO_PAIR, LoopEnergies
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Int32Array, Int32Matrix

# Sums of a few of these fit 32 bits, and stay above `POSSIBLE` whatever energies are added.
INFINITE = 4 * 10**8
POSSIBLE = INFINITE // 2
HAIRPIN, SPLIT, CLOSED = -2, -3, -4
_STEPS = ((1, 1), (1, 0), (0, 1))

Optimum = tuple[int, int, int]  # a minimum, and the two points that give it


class SankoffInput(NamedTuple):
    """The loop energies of two RNAs and the alignment costs, in hundredths of a kcal/mol."""

    lattice: Lattice
    a: LoopEnergies
    b: LoopEnergies
    match: Int32Matrix  # by position in a, then in b
    gap: int


class SankoffTables(NamedTuple):
    """By u and v. `multi` also has each entry mirrored, so that a split reads two rows."""

    unpaired: Int32Matrix
    closed: Int32Matrix
    split: Int32Matrix
    multi: Int32Matrix
    exterior: Int32Array


@jit(inline=True)
def _better(best: Optimum, value: int, p: int, q: int) -> Optimum:
    least, _, _ = best
    return (value, p, q) if value < least else best


@jit(inline=True)
def _step_cost(given: SankoffInput, before: int, in_a: int, in_b: int) -> int:
    if in_a and in_b:
        return int(given.match[given.lattice.i[before], given.lattice.k[before]])
    return given.gap


@jit(inline=True)
def _end_pairs(given: SankoffInput, u: int, v: int) -> tuple[int, int]:
    """In each RNA, the number of the pair of the subsequence's two ends."""
    i, k = given.lattice.i, given.lattice.k
    if i[v] <= i[u] or k[v] <= k[u]:
        return NO_PAIR, NO_PAIR
    return given.a.pair[i[u], i[v] - 1], given.b.pair[k[u], k[v] - 1]


@jit
def best_unpaired(given: SankoffInput, tables: SankoffTables, u: int, v: int) -> Optimum:
    best = (0 if u == v else INFINITE), u, u
    for in_a, in_b in _STEPS:
        before = moved(given.lattice, v, -in_a, -in_b)
        if before >= u:
            value = tables.unpaired[u, before] + _step_cost(given, before, in_a, in_b)
            best = _better(best, value, u, before)
    return best


@jit(inline=True)
def _best_interior(
    given: SankoffInput, tables: SankoffTables, u: int, v: int, x: int, y: int
) -> Optimum:
    """Between u and v, which lie just inside pair x of a and pair y of b."""
    lattice = given.lattice
    best = INFINITE, OUTSIDE, OUTSIDE
    i, k, j, l = lattice.i[u], lattice.k[u], lattice.i[v], lattice.k[v]
    for p_a in range(i, min(j, i + MAX_LOOP + 1)):
        for q_a in range(j, max(p_a, j - MAX_LOOP - 1 + p_a - i), -1):
            if given.a.pair[p_a, q_a - 1] == NO_PAIR:
                continue
            loop_a = given.a.interior[x, p_a - i, j - q_a]
            for p_b in range(max(k, lattice.start[p_a]), min(lattice.stop[p_a], k + MAX_LOOP + 1)):
                p = point(lattice, p_a, p_b)
                left = loop_a + tables.unpaired[u, p]
                first = max(lattice.start[q_a], l - MAX_LOOP + p_b - k)
                for q_b in range(first, min(lattice.stop[q_a], l + 1)):
                    q = lattice.base[q_a] + q_b
                    right = given.b.interior[y, p_b - k, l - q_b] + tables.unpaired[q, v]
                    value = left + tables.closed[p, q] + right
                    best = _better(best, value, p, q)
    return best


@jit
def best_closed(given: SankoffInput, tables: SankoffTables, u: int, v: int) -> Optimum:
    """The points are those of the enclosed pairs, or HAIRPIN or SPLIT."""
    x, y = _end_pairs(given, u, v)
    first, last = moved(given.lattice, u, 1, 1), moved(given.lattice, v, -1, -1)
    if NO_PAIR in (x, y) or OUTSIDE in (first, last):
        return INFINITE, OUTSIDE, OUTSIDE
    hairpin = given.a.hairpin[x] + given.b.hairpin[y] + tables.unpaired[first, last]
    multiloop = given.a.multi_closing[x] + given.b.multi_closing[y] + tables.split[first, last]
    best = _better(_best_interior(given, tables, first, last, x, y), multiloop, SPLIT, SPLIT)
    value, p, q = _better(best, hairpin, HAIRPIN, HAIRPIN)
    return value + _step_cost(given, u, 1, 1) + _step_cost(given, last, 1, 1), p, q


@jit
def best_multi(given: SankoffInput, tables: SankoffTables, u: int, v: int) -> Optimum:
    """The points are those of the shorter `multi`, or CLOSED or SPLIT."""
    best = int(tables.split[u, v]), SPLIT, SPLIT
    if tables.closed[u, v] < POSSIBLE:
        x, y = _end_pairs(given, u, v)
        value = tables.closed[u, v] + given.a.branch[x] + given.b.branch[y]
        best = _better(best, value, CLOSED, CLOSED)
    for in_a, in_b in _STEPS:
        of_bases = in_a * given.a.multi_base + in_b * given.b.multi_base
        after, before = moved(given.lattice, u, in_a, in_b), moved(given.lattice, v, -in_a, -in_b)
        if u < after < v:
            value = tables.multi[after, v] + _step_cost(given, u, in_a, in_b) + of_bases
            best = _better(best, value, after, v)
        if before > u:
            value = tables.multi[u, before] + _step_cost(given, before, in_a, in_b) + of_bases
            best = _better(best, value, u, before)
    return best


@jit
def best_exterior(given: SankoffInput, tables: SankoffTables, v: int) -> Optimum:
    """The first point ends the shorter `exterior`; the second is CLOSED if two pairs follow it."""
    best = (0 if v == 0 else INFINITE), OUTSIDE, OUTSIDE
    for in_a, in_b in _STEPS:
        before = moved(given.lattice, v, -in_a, -in_b)
        if before != OUTSIDE:
            value = tables.exterior[before] + _step_cost(given, before, in_a, in_b)
            best = _better(best, value, before, v)
    for h in range(v):
        if tables.closed[h, v] < POSSIBLE:
            x, y = _end_pairs(given, h, v)
            helix = tables.closed[h, v] + given.a.exterior[x] + given.b.exterior[y]
            best = _better(best, tables.exterior[h] + helix, h, CLOSED)
    return best


@jit(inline=True)
def _least_split(tables: SankoffTables, u: int, v: int) -> int:
    left, right = pointer(tables.multi[u], 0), pointer(tables.multi[v], 0)
    least = left[u]
    for h in range(u + 1, v):
        least = min(least, left[h] + right[h])
    return int(least) if least < POSSIBLE else INFINITE


@jit(inline=True)
def _value(optimum: Optimum) -> int:
    """The entry for a table. Capping it keeps later sums from overflowing."""
    value, _, _ = optimum
    return value if value < POSSIBLE else INFINITE


@jit
def fill_from(given: SankoffInput, tables: SankoffTables, u: int) -> None:
    """Fill the subsequences that start at u. The tables start INFINITE, and u runs downwards."""
    for v in range(u, len(tables.exterior)):
        if given.lattice.k[v] >= given.lattice.k[u]:
            tables.unpaired[u, v] = _value(best_unpaired(given, tables, u, v))
            tables.closed[u, v] = _value(best_closed(given, tables, u, v))
            tables.split[u, v] = _least_split(tables, u, v)
            tables.multi[u, v] = tables.multi[v, u] = _value(best_multi(given, tables, u, v))


@jit
def fill_exterior(given: SankoffInput, tables: SankoffTables) -> None:
    for v in range(len(tables.exterior)):
        tables.exterior[v] = _value(best_exterior(given, tables, v))
