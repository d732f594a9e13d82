"""Which cells of `top_level` end a maximal match, and their traceback. Positions are 0-based."""

from typing import NamedTuple

from stemloom.epm.ensemble import fill
from stemloom.epm.ensemble.fill import boundary_count, cell_of, members_ending_at
from stemloom.epm.ensemble.loops import SIZE_RADIX, LikelyLoops
from stemloom.epm.ensemble.matrices import EpmMatrices
from stemloom.epm.table import MatchTable
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Int64Array, Int64Matrix

_UNPAIRED, _OPENS, _CLOSES = b".()"


class MatchedElements(NamedTuple):
    """Room for the elements of one match: `a[k]` matches `b[k]`."""

    a: Int64Array
    b: Int64Array


@jit
def _step_back(
    dp: EpmMatrices,
    matrix: Int64Matrix,
    p: int,
    q: int,
    x: int,
    y: int,
    found: MatchedElements,
    count: int,
) -> tuple[int, int, int]:
    """Append the two elements that gave `matrix[x, y]`; return their start and the new count."""
    a, b = dp.a, dp.b
    for m in members_ending_at(a, p, x):
        for n in members_ending_at(b, q, y):
            value = fill.member_value(dp, m, n)
            from_x, from_y = a.start_boundary[m], b.start_boundary[n]
            if value >= 0 and matrix[from_x, from_y] + value == matrix[x, y]:
                found.a[count], found.b[count] = a.element[m], b.element[n]
                return from_x, from_y, count + 1
    return 0, 0, count  # Not reached: the cell got its value from two of these members.


@jit
def _last_members(dp: EpmMatrices, x: int, y: int) -> tuple[int, int]:
    """The two members that gave `top_level` its value at (x, y), which must be positive."""
    a, b = dp.a, dp.b
    for m in members_ending_at(a, a.pair_count, x):
        for n in members_ending_at(b, b.pair_count, y):
            value = fill.element_value(dp, a.element[m], b.element[n])
            start = cell_of(dp, a.start_boundary[m], b.start_boundary[n])
            if value >= 0 and dp.top_level[start] + value == dp.top_level[cell_of(dp, x, y)]:
                return m, n
    return 0, 0  # Not reached.


@jit
def find_starts(dp: EpmMatrices, rows: Int64Array, starts: Int64Array) -> None:
    """For each cell of these rows, the cell at which its match starts. Earlier rows come first."""
    for x in rows:
        for y in range(dp.rows.low[x], dp.rows.high[x]):
            cell = cell_of(dp, x, y)
            starts[cell] = cell
            if dp.top_level[cell] > 0:
                m, n = _last_members(dp, x, y)
                starts[cell] = starts[cell_of(dp, dp.a.start_boundary[m], dp.b.start_boundary[n])]


@jit
def _trace_top_level(dp: EpmMatrices, x: int, y: int, found: MatchedElements) -> int:
    """List the outermost elements of the best match that ends at (x, y), from the right.

    It stops when `found` is full.
    """
    a, b, count = dp.a, dp.b, 0
    while dp.top_level[cell_of(dp, x, y)] > 0 and count < len(found.a):
        m, n = _last_members(dp, x, y)
        found.a[count], found.b[count] = a.element[m], b.element[n]
        x, y, count = a.start_boundary[m], b.start_boundary[n], count + 1
    return count


@jit(inline=True)
def _trace_loops(dp: EpmMatrices, p: int, q: int, found: MatchedElements, count: int) -> int:
    """Append the elements that are matched in the loops of base pairs `p` and `q`."""
    left, gap, right = dp.left, dp.gap, dp.right
    fill.fill_loops(dp, p, q)
    x, y = boundary_count(dp.a, p) - 1, boundary_count(dp.b, q) - 1
    while right[x, y] != gap[x, y]:
        x, y, count = _step_back(dp, right, p, q, x, y, found, count)
    while gap[x, y] != left[x, y]:
        x, y = (x - 1, y) if x and gap[x - 1, y] == gap[x, y] else (x, y - 1)
    while x:
        x, y, count = _step_back(dp, left, p, q, x, y, found, count)
    return count


@jit
def _are_members(loops: LikelyLoops, loop: int, run: Int64Array, count: int) -> bool:
    """Whether the first `count` elements of `run`, listed from the right, are all in a loop."""
    seen = 0
    first, end = loops.ending[loops.boundaries[loop]], loops.ending[loops.boundaries[loop + 1]]
    for member in range(end - 1, first - 1, -1):
        if seen < count and loops.element[member] == run[seen]:
            seen += 1
    return seen == count


@jit(inline=True)
def _encloses(dp: EpmMatrices, p: int, q: int, run: MatchedElements, count: int) -> bool:
    """Whether `p` and `q` are an arc match whose loops have all the elements of `run`."""
    if p >= dp.a.pair_count or q >= dp.b.pair_count or fill.element_value(dp, p, q) < 0:
        return False
    return _are_members(dp.a, p, run.a, count) and _are_members(dp.b, q, run.b, count)


@jit(inline=True)
def _can_be_enclosed(dp: EpmMatrices, x: int, y: int, run: MatchedElements) -> bool:
    """Whether an adjacent arc match could extend the best match that ends at (x, y)."""
    a, b = dp.a, dp.b
    count = _trace_top_level(dp, x, y, run)
    if count == len(run.a):
        return False
    i, k = a.first[run.a[count - 1]] - 1, b.first[run.b[count - 1]] - 1
    if i >= 0 and k >= 0:
        for p in range(a.opening[i], a.opening[i + 1]):
            for q in range(b.opening[k], b.opening[k + 1]):
                if _encloses(dp, p, q, run, count):
                    return True
    if x + 1 < boundary_count(a, a.pair_count) and y + 1 < boundary_count(b, b.pair_count):
        for m in members_ending_at(a, a.pair_count, x + 1):
            for n in members_ending_at(b, b.pair_count, y + 1):
                if _encloses(dp, a.element[m], b.element[n], run, count):
                    return True
    return False


@jit
def rule_out_ends(
    dp: EpmMatrices, rows: Int64Array, min_value: int, min_size: int, run: MatchedElements
) -> None:
    """Rule out the ends in these rows whose match is too weak, too small, or not maximal.

    `run` is scratch space for more elements than the loop of any base pair can match.
    """
    for x in rows:
        for y in range(dp.rows.low[x], dp.rows.high[x]):
            cell = cell_of(dp, x, y)
            if not dp.ruled_out[cell]:
                value = dp.top_level[cell]
                is_too_small = value < min_value or value % SIZE_RADIX < min_size
                dp.ruled_out[cell] = is_too_small or _can_be_enclosed(dp, x, y, run)


@jit(inline=True)
def _write_base(out: MatchTable, at: int, i: int, k: int, symbol: int) -> int:
    out.a[at], out.b[at], out.symbols[at] = i, k, symbol
    return at + 1


@jit
def trace_matches(
    dp: EpmMatrices, ends: Int64Matrix, at: int, found: MatchedElements, out: MatchTable
) -> int:
    """Write the best match that ends at each (x, y) of `top_level`, into `out` from `at` on.

    The bases of a match are in no order. Returns the index after the last.
    """
    a, b = dp.a, dp.b
    for end in range(len(ends)):
        done, count = 0, _trace_top_level(dp, ends[end, 0], ends[end, 1], found)
        while done < count:
            e, f = found.a[done], found.b[done]
            if e < a.pair_count:
                at = _write_base(out, at, a.first[e], b.first[f], _OPENS)
                at = _write_base(out, at, a.last[e], b.last[f], _CLOSES)
                count = _trace_loops(dp, e, f, found, count)
            else:
                at = _write_base(out, at, a.first[e], b.first[f], _UNPAIRED)
            done += 1
    return at
