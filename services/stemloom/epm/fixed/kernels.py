"""The kernels that count and list the maximal exact pattern matches of two structures, in O(nm).

Two bases agree if they have the same letter and the same structural type: unpaired, left end or
right end of a base pair. The elements of a loop are its unpaired bases and the base pairs that
branch from it. A run is a stretch of consecutive elements of a loop in each RNA that agree one by
one. It ends early at two base pairs of which only the nearer ends agree. With

    left(p, q), right(p, q) = the matched bases of the run that goes inward
                              from the left (right) ends of base pairs p and q

the matched bases that two base pairs and their loops add to a run are

    arc_match_size[p, q] = 1 + left            if only their left ends agree
                           1 + right           if only their right ends agree
                           2 + left + right    if both do; runs that overlap are cut
                                               where that keeps the most bases

A run is a maximal match unless it reaches the ends of its closing base pairs and those agree: then
it is part of a larger match. Positions are 1-based, between two sentinels that agree with nothing.
Only the matches whose outermost run starts in the band are counted and listed.
"""

from typing import NamedTuple

from stemloom.epm.band import Band
from stemloom.epm.table import MatchTable, bisect_right
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Int32Array, Int32Matrix, Int64Array, Int64Matrix

# The columns of the traceback's stack.
STACK_COLUMNS = 5
_I, _J, _STEP, _COUNT, _AT = range(STACK_COLUMNS)


class FixedStructure(NamedTuple):
    """One RNA with a nested structure. Base pairs are numbered by their left ends.

    code           by position: the letter and the structural type; equal codes agree
    partner        by position: the base that it pairs with, or itself
    pair           by position: the number of its base pair
    openers        by base pair: its left end
    loop_elements  by base pair: the number of elements in the loop that it closes
    by_code        positions sorted by code; those of code `c` begin at `code_starts[c]`
    """

    code: Int32Array
    partner: Int32Array
    pair: Int32Array
    openers: Int32Array
    loop_elements: Int32Array
    by_code: Int32Array
    code_starts: Int32Array


class RunTables(NamedTuple):
    """The table of the recurrence, and scratch space.

    `left[x]` and `right[x]` are the matched bases in the first `x` elements of the latest left and
    right run. `stack` holds the runs that the traceback has yet to write.
    """

    arc_match_size: Int32Matrix
    left: Int32Array
    right: Int32Array
    stack: Int64Matrix


@jit(inline=True)
def _extends_run(a: FixedStructure, b: FixedStructure, i: int, j: int, step: int) -> bool:
    """Whether `i` and `j` agree, and begin loop elements when read in the direction `step`."""
    return bool(a.code[i] == b.code[j] and (a.partner[i] - i) * step >= 0)


@jit(inline=True)
def _partners_agree(a: FixedStructure, b: FixedStructure, i: int, j: int) -> bool:
    return bool(a.code[a.partner[i]] == b.code[b.partner[j]])


@jit(inline=True)
def _matched_bases(
    a: FixedStructure, b: FixedStructure, arc_match_size: Int32Matrix, i: int, j: int
) -> int:
    return 1 if a.partner[i] == i else int(arc_match_size[a.pair[i], b.pair[j]])


@jit(inline=True)
def _run(
    a: FixedStructure,
    b: FixedStructure,
    arc_match_size: Int32Matrix,
    i: int,
    j: int,
    step: int,
    sums: Int32Array,
) -> tuple[int, bool]:
    """Follow the run from `i` and `j` towards 3' (`step` 1) or 5' (-1), summing bases in `sums`.

    Returns its number of elements, and whether it reaches closing bases that agree.
    """
    count = 0
    while _extends_run(a, b, i, j, step):
        sums[count + 1] = sums[count] + _matched_bases(a, b, arc_match_size, i, j)
        count += 1
        if not _partners_agree(a, b, i, j):
            return count, False
        i, j = a.partner[i] + step, b.partner[j] + step
    return count, bool(a.code[i] == b.code[j])


@jit
def _inner_runs(
    a: FixedStructure, b: FixedStructure, tables: RunTables, i: int, j: int
) -> tuple[int, int]:
    """The elements in the left and the right run inside the pairs that open at `i` and `j`."""
    k, l = a.partner[i], b.partner[j]
    left = right = 0
    if a.code[i] == b.code[j]:
        left, _ = _run(a, b, tables.arc_match_size, i + 1, j + 1, 1, tables.left)
    if a.code[k] == b.code[l]:
        right, _ = _run(a, b, tables.arc_match_size, k - 1, l - 1, -1, tables.right)
    room = min(a.loop_elements[a.pair[i]], b.loop_elements[b.pair[j]])
    if left + right <= room:
        return left, right
    cut = room - right
    for x in range(cut + 1, left + 1):
        if tables.left[x] + tables.right[room - x] > tables.left[cut] + tables.right[room - cut]:
            cut = x
    return cut, room - cut


@jit
def fill_arc_match_sizes(a: FixedStructure, b: FixedStructure, tables: RunTables) -> None:
    """Fill `arc_match_size`, inner base pairs before those around them."""
    for p in range(len(a.openers) - 1, -1, -1):
        for q in range(len(b.openers)):
            i, j = a.openers[p], b.openers[q]
            ends = int(a.code[i] == b.code[j]) + int(_partners_agree(a, b, i, j))
            if ends:
                left, right = _inner_runs(a, b, tables, i, j)
                tables.arc_match_size[p, q] = ends + tables.left[left] + tables.right[right]


@jit(inline=True)
def _match_from(
    a: FixedStructure, b: FixedStructure, tables: RunTables, i: int, j: int
) -> tuple[int, int, int]:
    """The maximal match whose outermost run starts at `i` and `j`; its size is 0 if none does.

    A match may start with two base pairs of which only the right ends, `i` and `j`, agree. Returns
    the matched bases of those, the number of elements that follow, and the size of the match.
    """
    leading = 0
    if a.partner[i] < i:
        if _partners_agree(a, b, i, j):
            return 0, 0, 0
        leading = _matched_bases(a, b, tables.arc_match_size, i, j)
        i, j = i + 1, j + 1
    elif a.code[i - 1] == b.code[j - 1]:
        return 0, 0, 0
    count, is_enclosed = _run(a, b, tables.arc_match_size, i, j, 1, tables.left)
    return leading, count, 0 if is_enclosed else leading + tables.left[count]


@jit(inline=True)
def _agreeing(a: FixedStructure, b: FixedStructure, band: Band, i: int) -> range:
    """Where `b.by_code` has the positions in the (0-based) band that agree with `i`."""
    start, end = int(b.code_starts[a.code[i]]), int(b.code_starts[a.code[i] + 1])
    first = bisect_right(b.by_code, start, end, band.low[i - 1])
    return range(first, bisect_right(b.by_code, first, end, band.high[i - 1]))


@jit
def count_by_size(
    a: FixedStructure, b: FixedStructure, band: Band, tables: RunTables, counts: Int64Array
) -> None:
    """`counts[s]` becomes the number of matches of `s` bases, for `s > 0`."""
    for i in range(1, len(a.code) - 1):
        for at in _agreeing(a, b, band, i):
            _, _, size = _match_from(a, b, tables, i, b.by_code[at])
            counts[size] += 1


@jit(inline=True)
def _push(tables: RunTables, top: int, i: int, j: int, step: int, count: int, at: int) -> int:
    """Put a run on the stack unless it is empty; return the new height."""
    run = tables.stack[top]
    run[_I], run[_J], run[_STEP], run[_COUNT], run[_AT] = i, j, step, count, at
    return top + int(count > 0)


@jit
def _write_runs(
    a: FixedStructure, b: FixedStructure, tables: RunTables, top: int, out: MatchTable
) -> None:
    """Trace back each run on the stack: `count` elements by `step`, into `out` from `at` on."""
    while top:
        top -= 1
        run = tables.stack[top]
        i, j, step, count, at = run[_I], run[_J], run[_STEP], run[_COUNT], run[_AT]
        for _ in range(count):
            k, l = a.partner[i], b.partner[j]
            far = at + step * (_matched_bases(a, b, tables.arc_match_size, i, j) - 1)
            out.a[at], out.b[at] = i - 1, j - 1
            if k != i:
                if _partners_agree(a, b, i, j):
                    out.a[far], out.b[far] = k - 1, l - 1
                left, right = _inner_runs(a, b, tables, min(i, k), min(j, l))
                top = _push(tables, top, min(i, k) + 1, min(j, l) + 1, 1, left, min(at, far) + 1)
                top = _push(tables, top, max(i, k) - 1, max(j, l) - 1, -1, right, max(at, far) - 1)
            i, j, at = k + step, l + step, far + step


@jit
def write_matches(
    a: FixedStructure,
    b: FixedStructure,
    band: Band,
    tables: RunTables,
    next_row: Int64Array,
    out: MatchTable,
) -> None:
    """Trace back each match of `s` bases into row `next_row[s]` of `out`, while rows remain.

    The scores of `out` are set already: they are the sizes that its rows are for.
    """
    for i in range(1, len(a.code) - 1):
        for place in _agreeing(a, b, band, i):
            j = b.by_code[place]
            leading, count, size = _match_from(a, b, tables, i, j)
            row = next_row[size]
            if row < len(out.scores) and out.scores[row] == size:
                at = out.starts[row] + leading
                next_row[size] += 1
                closes = int(leading > 0)
                top = _push(tables, 0, i, j, -1, closes, at - 1)
                top = _push(tables, top, i + closes, j + closes, 1, count, at)
                _write_runs(a, b, tables, top, out)
