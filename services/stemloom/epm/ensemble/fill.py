"""The recurrences of ExpaRNA-P. `loops.py` defines members, boundaries and values.

An arc match is two base pairs, p in RNA A and q in B, with the same letters. In their loops an
exact pattern match has a part that is connected to the left ends, then a gap, then a part that is
connected to the right ends; each may be empty. Let members m and n run from boundaries x' and y'
to x and y, and value(m, n) be that of two equal bases, or arc_match(m, n) for two base pairs,
plus any stacking on p and q. Each maximum is over all such m and n:

    left[x, y]      = max(left[x', y'] + value(m, n)),  from left[0, 0] = 0
    gap[x, y]       = max(left[x, y], gap[x - 1, y], gap[x, y - 1])
    right[x, y]     = max(gap[x, y], right[x', y'] + value(m, n))
    arc_match(p, q) = the value of the four paired bases + right[last boundary, last boundary]

Outside its arc matches, a match has no gap and may start anywhere. The best that ends at x, y is

    top_level[x, y] = max(0, top_level[x', y'] + value(m, n))

In Radwan's thesis (see docs/methods.md), left is A, gap G, right B, arc_match R and top_level F.
"""

from stemloom.epm.ensemble.loops import NOT_STACKED, LikelyLoops
from stemloom.epm.ensemble.matrices import EpmMatrices
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Int64Array

# Stays negative whatever a match adds to it; every real value is at least 0.
IMPOSSIBLE = -(2**62)


@jit(inline=True)
def boundary_count(loops: LikelyLoops, loop: int) -> int:
    return int(loops.boundaries[loop + 1] - loops.boundaries[loop])


@jit(inline=True)
def members_ending_at(loops: LikelyLoops, loop: int, boundary: int) -> range:
    """The members of a loop that end at one of its boundaries."""
    at = loops.boundaries[loop] + boundary
    return range(loops.ending[at], loops.ending[at + 1])


@jit(inline=True)
def cell_of(dp: EpmMatrices, x: int, y: int) -> int:
    """Where `top_level` keeps (x, y)."""
    return int(dp.rows.offset[x] + y)


@jit(inline=True)
def _may_match(dp: EpmMatrices, i: int, k: int) -> bool:
    """Whether two positions lie in the band, and close enough together."""
    band = dp.arc_index.band
    return bool(band.low[i] <= k < band.high[i] and abs(i - k) <= dp.arc_index.max_shift)


@jit(inline=True)
def _pairs_may_match(dp: EpmMatrices, p: int, q: int) -> bool:
    i, j, k, l = dp.a.first[p], dp.a.last[p], dp.b.first[q], dp.b.last[q]
    has_like_span = abs((j - i) - (l - k)) <= dp.arc_index.max_span_difference
    return bool(has_like_span and _may_match(dp, i, k) and _may_match(dp, j, l))


@jit(inline=True)
def element_value(dp: EpmMatrices, e: int, f: int) -> int:
    """The value of matching two bases, or two base pairs with the best match in their loops."""
    a, b, arc_index = dp.a, dp.b, dp.arc_index
    if a.letters[e] != b.letters[f]:
        return IMPOSSIBLE
    if e >= a.pair_count:
        value = a.half_value[e] + b.half_value[f] + 1
        return value if _may_match(dp, a.first[e], b.first[f]) else IMPOSSIBLE
    if not arc_index.low[e] <= arc_index.rank[f] < arc_index.high[e]:
        return IMPOSSIBLE
    return int(dp.arc_match[arc_index.row[e] + arc_index.rank[f] - arc_index.low[e]])


@jit(inline=True)
def member_value(dp: EpmMatrices, m: int, n: int) -> int:
    """`element_value`, plus the stacking score if both members stack on their closing pairs."""
    a, b = dp.a, dp.b
    value = element_value(dp, a.element[m], b.element[n])
    if a.stacking[m] != NOT_STACKED and b.stacking[n] != NOT_STACKED:
        value += a.stacking[m] + b.stacking[n]
    return value


@jit(inline=True)
def _fill_cell(dp: EpmMatrices, p: int, q: int, x: int, y: int) -> None:
    a, b = dp.a, dp.b
    left = right = 0 if x == y == 0 else IMPOSSIBLE
    for m in members_ending_at(a, p, x):
        for n in members_ending_at(b, q, y):
            value = member_value(dp, m, n)
            if value >= 0:
                left = max(left, dp.left[a.start_boundary[m], b.start_boundary[n]] + value)
                right = max(right, dp.right[a.start_boundary[m], b.start_boundary[n]] + value)
    gap = max(left, dp.gap[x - 1, y] if x else 0, dp.gap[x, y - 1] if y else 0)
    dp.left[x, y], dp.gap[x, y], dp.right[x, y] = left, gap, max(gap, right)


@jit
def fill_loops(dp: EpmMatrices, p: int, q: int) -> int:
    """Fill `left`, `gap` and `right` for the loops of two pairs; return the best inside them."""
    rows, columns = boundary_count(dp.a, p), boundary_count(dp.b, q)
    for x in range(rows):
        for y in range(columns):
            _fill_cell(dp, p, q, x, y)
    return int(dp.right[rows - 1, columns - 1])


@jit
def fill_arc_matches(dp: EpmMatrices, pairs: Int64Array) -> None:
    """Fill `arc_match` for these base pairs of A. The base pairs inside them must be done."""
    a, b, arc_index = dp.a, dp.b, dp.arc_index
    for p in pairs:
        for rank in range(arc_index.low[p], arc_index.high[p]):
            q, value = arc_index.ranked[rank], IMPOSSIBLE
            if _pairs_may_match(dp, p, q):
                value = a.half_value[p] + b.half_value[q] + 2 + fill_loops(dp, p, q)
            dp.arc_match[arc_index.row[p] + rank - arc_index.low[p]] = value


@jit
def fill_top_level(dp: EpmMatrices, rows: Int64Array) -> None:
    """Fill these rows of `top_level`, and rule out each end from which a match can go on."""
    a, b = dp.a, dp.b
    for x in rows:
        for m in members_ending_at(a, a.pair_count, x):
            for y in range(dp.rows.low[x], dp.rows.high[x]):
                for n in members_ending_at(b, b.pair_count, y):
                    value = element_value(dp, a.element[m], b.element[n])
                    if value >= 0:
                        start = cell_of(dp, a.start_boundary[m], b.start_boundary[n])
                        end = cell_of(dp, x, y)
                        dp.top_level[end] = max(dp.top_level[end], dp.top_level[start] + value)
                        dp.ruled_out[start] = True
