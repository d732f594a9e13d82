"""The dynamic programming of chaining: ExpaRNA's LCS-EPM, over matches instead of matrix cells.

A region is a hole, or the whole of both RNAs. With best(region) the weight of the heaviest chain
that lies strictly between its bounds,

    filled_weight[m] = weight[m] + the sum of best(h) over the holes h of match m
    ending[m]        = filled_weight[m] + the largest ending[k] of a match k in the region
                       that ends before m starts in both RNAs
    best(region)     = the largest ending[m] of a match in the region

A region is filled row by row, a row being a position of RNA A. Holes with the same left bounds
are filled in one pass. Those further 3' go first, so `filled_weight` of a match is complete
before any region around it is filled.
"""

from typing import NamedTuple

from stemloom.epm.prefix_maxima import NONE, PrefixMaxima, add_chain, best_weight, clear, last_match
from stemloom.epm.table import Holes, MatchBounds, bisect_right
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int32Array, Int64Array


class ChainTables(NamedTuple):
    """Matches sorted by their left bounds; those that start in row `i` begin at `row_starts[i]`.

    `previous[m]` is the match before m in its best chain. A match can be followed only below the
    row where it ends, so until then it is kept in that row's linked list, which runs from
    `first_ending_in_row[row]` through `next_ending`. `maxima` is the current row, and `best`
    is by region.
    """

    bounds: MatchBounds
    row_starts: Int64Array
    filled_weight: Float64Array
    ending: Float64Array
    previous: Int32Array
    next_ending: Int32Array
    first_ending_in_row: Int32Array
    maxima: PrefixMaxima
    best: Float64Array


@jit(inline=True)
def _start_matches(tables: ChainTables, i: int, left: int, right: int, bottom: int) -> None:
    """Extend the best chains by the matches that start in row `i` and stay inside the region."""
    bounds, end = tables.bounds, tables.row_starts[i + 1]
    for m in range(bisect_right(bounds.left_b, tables.row_starts[i], end, left), end):
        if bounds.left_b[m] >= right:
            break
        k, l = bounds.right_a[m], bounds.right_b[m]
        if k < bottom and l < right:
            before = bounds.left_b[m] - left - 1
            ending = best_weight(tables.maxima, before) + tables.filled_weight[m]
            if ending > best_weight(tables.maxima, l - left):
                tables.ending[m], tables.previous[m] = ending, last_match(tables.maxima, before)
                tables.next_ending[m] = tables.first_ending_in_row[k]
                tables.first_ending_in_row[k] = m


@jit(inline=True)
def _end_matches(tables: ChainTables, i: int, left: int, width: int) -> None:
    """Make the chains that end in row `i` available to the rows below."""
    m, tables.first_ending_in_row[i] = tables.first_ending_in_row[i], NONE
    while m != NONE:
        add_chain(tables.maxima, tables.bounds.right_b[m] - left, width, tables.ending[m], m)
        m = tables.next_ending[m]


@jit
def _fill_regions(tables: ChainTables, regions: MatchBounds, start: int, end: int) -> int:
    """Set `best` of the regions from `start` up to `end`; return the last one's last match.

    These regions have the same left bounds, and are sorted by their right bound in RNA A.
    """
    i, left, bottom = regions.left_a[start] + 1, regions.left_b[start], regions.right_a[end - 1]
    right = left
    for region in range(start, end):
        right = max(right, regions.right_b[region])
    clear(tables.maxima, right - left)
    for region in range(start, end):
        while i < regions.right_a[region]:
            _start_matches(tables, i, left, right, bottom)
            _end_matches(tables, i, left, right - left)
            i += 1
        tables.best[region] = best_weight(tables.maxima, regions.right_b[region] - left - 1)
    return last_match(tables.maxima, regions.right_b[end - 1] - left - 1)


@jit
def fill_holes(
    tables: ChainTables, regions: MatchBounds, owner: Int64Array, group_starts: Int64Array
) -> None:
    """Add the best chain in each hole to the `filled_weight` of its `owner`.

    `regions` are the holes, sorted; those with the same left bounds form a group.
    """
    for group in range(len(group_starts) - 2, -1, -1):
        start, end = group_starts[group], group_starts[group + 1]
        _fill_regions(tables, regions, start, end)
        for region in range(start, end):
            tables.filled_weight[owner[region]] += tables.best[region]


@jit(inline=True)
def _append_chain(tables: ChainTables, m: int, chain: Int64Array, count: int) -> int:
    while m != NONE:
        chain[count], m = m, tables.previous[m]
        count += 1
    return count


@jit
def trace_chain(tables: ChainTables, whole: MatchBounds, holes: Holes, chain: Int64Array) -> int:
    """Write the best chain in the region `whole`, with those in its holes; return its length."""
    count = _append_chain(tables, _fill_regions(tables, whole, 0, 1), chain, 0)
    done = 0
    while done < count:
        for hole in range(holes.starts[chain[done]], holes.starts[chain[done] + 1]):
            last = _fill_regions(tables, holes.bounds, hole, hole + 1)
            count = _append_chain(tables, last, chain, count)
        done += 1
    return count
