"""Sankoff's recurrences: the least alignment cost plus free energy of two equivalent structures.

Two points u and v of the lattice bound a stretch of each RNA. A step is one column; u' and v' are
the points one match inside u and v. Each energy is the sum of that in both RNAs.

    plain(u, v)  = min over the last step of plain(u, v - step) + cost(step)
    closed(u, v) = the cost of the two matches at the ends + min of
                       hairpin + plain(u', v'),
                       interior loop + plain(u', p) + closed(p, q) + plain(q, v'),
                       multiloop closing + split(u', v')
    split(u, v)  = min over h of multi(u, h) + multi(h, v)
    multi(u, v)  = min of closed(u, v) + branch, split(u, v),
                       and multi without its first or last step + cost(step) + its unpaired bases
    whole(v)     = min of whole(v - step) + cost(step), whole(h) + closed(h, v) + exterior

Each `best_` function returns a value and the two points that it rests on, for fill and traceback.
"""

from typing import NamedTuple

from stemloom.alignment.sankoff.exact.lattice import OUTSIDE, Lattice, moved, point
from stemloom.folding.options import MAX_LOOP
from stemloom.folding.vienna.loop_energies import NO_PAIR, Energies, LoopEnergies
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer

# Sums of a few of these fit 32 bits, and stay above `POSSIBLE` whatever energies are added.
INFINITE = 4 * 10**8
POSSIBLE = INFINITE // 2
HAIRPIN, SPLIT, CLOSED = -2, -3, -4
_STEPS = ((1, 1), (1, 0), (0, 1))

Choice = tuple[int, int, int]


class Job(NamedTuple):
    lattice: Lattice
    a: LoopEnergies
    b: LoopEnergies
    match: Energies  # by position in a, then in b
    gap: int


class Tables(NamedTuple):
    """By u and v. `multi` also has each entry mirrored, so that a split reads two rows."""

    plain: Energies
    closed: Energies
    split: Energies
    multi: Energies
    whole: Energies


@jit(inline=True)
def _step_cost(job: Job, before: int, in_a: int, in_b: int) -> int:
    if in_a and in_b:
        return int(job.match[job.lattice.i[before], job.lattice.k[before]])
    return job.gap


@jit(inline=True)
def _end_pairs(job: Job, u: int, v: int) -> tuple[int, int]:
    """In each RNA, the number of the pair of the stretch's two ends."""
    i, k = job.lattice.i, job.lattice.k
    if i[v] <= i[u] or k[v] <= k[u]:
        return NO_PAIR, NO_PAIR
    return job.a.pair[i[u], i[v] - 1], job.b.pair[k[u], k[v] - 1]


@jit
def best_plain(job: Job, tables: Tables, u: int, v: int) -> Choice:
    best = (0 if u == v else INFINITE), u, u
    for in_a, in_b in _STEPS:
        before = moved(job.lattice, v, -in_a, -in_b)
        if before >= u:
            value = tables.plain[u, before] + _step_cost(job, before, in_a, in_b)
            best = (value, u, before) if value < best[0] else best
    return best


@jit(inline=True)
def _best_interior(job: Job, tables: Tables, u: int, v: int, x: int, y: int) -> Choice:
    """Between u and v, which lie just inside pair x of a and pair y of b."""
    lattice = job.lattice
    best = INFINITE, OUTSIDE, OUTSIDE
    i, k, j, l = lattice.i[u], lattice.k[u], lattice.i[v], lattice.k[v]
    for p_a in range(i, min(j, i + MAX_LOOP + 1)):
        for q_a in range(j, max(p_a, j - MAX_LOOP - 1 + p_a - i), -1):
            if job.a.pair[p_a, q_a - 1] == NO_PAIR:
                continue
            loop_a = job.a.interior[x, p_a - i, j - q_a]
            for p_b in range(max(k, lattice.start[p_a]), min(lattice.stop[p_a], k + MAX_LOOP + 1)):
                p = point(lattice, p_a, p_b)
                left = loop_a + tables.plain[u, p]
                first = max(lattice.start[q_a], l - MAX_LOOP + p_b - k)
                for q_b in range(first, min(lattice.stop[q_a], l + 1)):
                    q = lattice.base[q_a] + q_b
                    right = job.b.interior[y, p_b - k, l - q_b] + tables.plain[q, v]
                    value = left + tables.closed[p, q] + right
                    best = (value, p, q) if value < best[0] else best
    return best


@jit
def best_closed(job: Job, tables: Tables, u: int, v: int) -> Choice:
    """The points are those of the enclosed pairs, or HAIRPIN or SPLIT."""
    x, y = _end_pairs(job, u, v)
    first, last = moved(job.lattice, u, 1, 1), moved(job.lattice, v, -1, -1)
    if NO_PAIR in (x, y) or OUTSIDE in (first, last):
        return INFINITE, OUTSIDE, OUTSIDE
    hairpin = job.a.hairpin[x] + job.b.hairpin[y] + tables.plain[first, last]
    multiloop = job.a.multi_closing[x] + job.b.multi_closing[y] + tables.split[first, last]
    value, p, q = _best_interior(job, tables, first, last, x, y)
    if multiloop < value:
        value, p, q = multiloop, SPLIT, SPLIT
    if hairpin < value:
        value, p, q = hairpin, HAIRPIN, HAIRPIN
    return value + _step_cost(job, u, 1, 1) + _step_cost(job, last, 1, 1), p, q


@jit
def best_multi(job: Job, tables: Tables, u: int, v: int) -> Choice:
    """The points are those of the shorter `multi`, or CLOSED or SPLIT."""
    best = int(tables.split[u, v]), SPLIT, SPLIT
    if tables.closed[u, v] < POSSIBLE:
        x, y = _end_pairs(job, u, v)
        value = tables.closed[u, v] + job.a.branch[x] + job.b.branch[y]
        best = (value, CLOSED, CLOSED) if value < best[0] else best
    for in_a, in_b in _STEPS:
        unpaired = in_a * job.a.multi_base + in_b * job.b.multi_base
        after, before = moved(job.lattice, u, in_a, in_b), moved(job.lattice, v, -in_a, -in_b)
        if u < after < v:
            value = tables.multi[after, v] + _step_cost(job, u, in_a, in_b) + unpaired
            best = (value, after, v) if value < best[0] else best
        if before > u:
            value = tables.multi[u, before] + _step_cost(job, before, in_a, in_b) + unpaired
            best = (value, u, before) if value < best[0] else best
    return best


@jit
def best_whole(job: Job, tables: Tables, v: int) -> Choice:
    """The first point ends the shorter `whole`; the second is CLOSED if two pairs follow it."""
    best = (0 if v == 0 else INFINITE), OUTSIDE, OUTSIDE
    for in_a, in_b in _STEPS:
        before = moved(job.lattice, v, -in_a, -in_b)
        if before != OUTSIDE:
            value = tables.whole[before] + _step_cost(job, before, in_a, in_b)
            best = (value, before, v) if value < best[0] else best
    for h in range(v):
        if tables.closed[h, v] < POSSIBLE:
            x, y = _end_pairs(job, h, v)
            value = tables.whole[h] + tables.closed[h, v] + job.a.exterior[x] + job.b.exterior[y]
            best = (value, h, CLOSED) if value < best[0] else best
    return best


@jit(inline=True)
def _least_split(tables: Tables, u: int, v: int) -> int:
    left, right = pointer(tables.multi[u], 0), pointer(tables.multi[v], 0)
    least = left[u]
    for h in range(u + 1, v):
        least = min(least, left[h] + right[h])
    return int(least)


@jit(inline=True)
def _capped(value: int) -> int:
    return value if value < POSSIBLE else INFINITE


@jit
def fill_from(job: Job, tables: Tables, u: int) -> None:
    """Fill the stretches that start at u. The tables start INFINITE, and u runs downwards."""
    for v in range(u, len(tables.whole)):
        if job.lattice.k[v] >= job.lattice.k[u]:
            tables.plain[u, v] = _capped(best_plain(job, tables, u, v)[0])
            tables.closed[u, v] = _capped(best_closed(job, tables, u, v)[0])
            tables.split[u, v] = _capped(_least_split(tables, u, v))
            tables.multi[u, v] = tables.multi[v, u] = _capped(best_multi(job, tables, u, v)[0])


@jit
def fill_whole(job: Job, tables: Tables) -> None:
    for v in range(len(tables.whole)):
        tables.whole[v] = _capped(best_whole(job, tables, v)[0])
