"""The tree edit distance of Zhang and Shasha (1989), computed as a similarity.

Deleting all of forest F and inserting all of G is one edit script. Mapping node i to node j instead
saves gain(i, j) = indel(i) + indel(j) - relabel(i, j), so the distance is the cost of that script
less the best total saving. Nodes are numbered in postorder from 0, and l(i) is the leftmost leaf
under i. The two tables are the paper's forestdist and treedist, as savings:

    forest[i+1, j+1] = max(forest[i, j+1], forest[i+1, j], forest[l(i), l(j)] + tree[i, j])
    tree[i, j]       = gain(i, j) + the best saving for the descendants of i and those of j

forest[i, j] is for two ranges of nodes that stop before i and j; tree[i, j] maps i to j. The
descendants of i are the range from l(i) to i, so all nodes with the same l share one `forest`
table: that of their keyroot, the highest of them. A leaf has no descendants, and needs none.

The keyroots of F that hold node i all have a row for it, and read the same l(i), l(j) and
tree[i, j] there. So a cell of `forest` is a vector, with a lane for each depth of keyroot, and one
pass over a keyroot's nodes also fills the tables of those nested in it, up to LANES deep. A lane
restarts from 0 where a keyroot of its depth starts. Only the previous row is kept, and the first
row of each keyroot that is still open: those are the rows l(i).
"""

from typing import NamedTuple

import numpy as np

from stemloom.distance.keyroots import ForestList, PostorderForest
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import (
    Pointer,
    filled,
    lane,
    lane_numbers,
    maximum,
    pointer,
    vectors,
    where,
)
from stemloom.rna.arrays import Int32Array, Int32Matrix

NodeRange = tuple[int, int]  # [first, stop) in postorder

UNMAPPED = -1
LANES = 8
# Rows of `forest` that take turns as the previous and the current one.
WORKING_ROWS = 2


class TreeEditTables(NamedTuple):
    """Flat tables for forests F and G of n and m nodes.

    `forest` has rows of m + 1 vectors: the working rows, then one for each depth of F. To trace a
    mapping, it must also have space for (n + 1) * (m + 1) numbers.
    """

    gain: Int32Matrix  # by two labels
    forest: Int32Array  # from `aligned_empty`
    tree: Int32Array  # n * m
    path: Int32Array  # up to m: the nodes of G above the leftmost leaf of one keyroot


@jit(inline=True)
def _forest_at(forests: ForestList, number: int) -> PostorderForest:
    label, leftmost, keyroot_stop, depth = forests.joined
    nodes = slice(forests.starts[number], forests.starts[number + 1])
    return PostorderForest(label[nodes], leftmost[nodes], keyroot_stop[nodes], depth[nodes])


@jit(inline=True)
def _leftmost_path(g: PostorderForest, first: int, path: Int32Array) -> int:
    """List in `path` the nodes whose descendants start at node `first`, and count them."""
    count = 0
    for j in range(first + 1, g.keyroot_stop[first]):
        path[count] = j
        count += g.leftmost[j] == first
    return count


@jit(inline=True)
def _fill_row(
    here: Pointer,
    above: Pointer,
    before: Pointer,
    tree: Pointer,
    g: PostorderForest,
    range_g: NodeRange,
) -> None:
    """The recurrence for one node i: forest[i+1] from forest[i], forest[l(i)] and tree[i]."""
    first, stop = range_g
    leftmost = pointer(g.leftmost, 0)
    best = here[first] = filled(np.int32(0), LANES)
    for j in range(first, stop):
        best = maximum(best, maximum(above[j + 1], before[leftmost[j]] + tree[j]))
        here[j + 1] = best


@jit(inline=True)
def _fill_keyroots(
    tables: TreeEditTables, f: PostorderForest, g: PostorderForest, first_f: int, first_g: int
) -> int:
    """Complete `tree` for a keyroot of G, against one of F and those in its lanes.

    Returns the best saving for the two keyroots that start at `first_f` and `first_g`.
    """
    stop_g, width = g.keyroot_stop[first_g], len(g.label) + 1
    path = tables.path[: _leftmost_path(g, first_g, tables.path)]
    zero = filled(np.int32(0), LANES)
    rows = vectors(tables.forest, zero)
    above = rows
    for j in range(first_g, stop_g + 1):
        above[j] = zero
    for i in range(first_f, f.keyroot_stop[first_f]):
        own_lane = f.depth[i] - f.depth[first_f]
        first_row = pointer(rows, (WORKING_ROWS + own_lane) * width)
        tree = pointer(tables.tree, i * len(g.label))
        if f.keyroot_stop[i]:
            restarts = lane_numbers(LANES) == own_lane
            for j in range(first_g, stop_g + 1):
                first_row[j] = where(restarts, zero, above[j])
            above = first_row
        is_leaf = f.leftmost[i] == i
        if not is_leaf and own_lane < LANES:  # a deeper keyroot has had its own pass
            for j in path:
                tree[j] += lane(above[j], own_lane)
        here = pointer(rows, i % WORKING_ROWS * width)
        _fill_row(here, above, above if is_leaf else first_row, tree, g, (first_g, stop_g))
        above = here
    return int(lane(above[stop_g], 0))


@jit(inline=True)
def _best_saving(tables: TreeEditTables, f: PostorderForest, g: PostorderForest) -> int:
    """Fill `tree`, inner keyroots first, and return the best saving for the whole forests."""
    labels_g = pointer(g.label, 0)
    for i in range(len(f.label)):
        gain = pointer(tables.gain, f.label[i] * len(tables.gain))
        tree = pointer(tables.tree, i * len(g.label))
        for j in range(len(g.label)):
            tree[j] = gain[labels_g[j]]
    saving = 0
    for first_f in range(len(f.label) - 1, -1, -1):
        if f.keyroot_stop[first_f] and f.depth[first_f] % LANES == 0:
            for first_g in range(len(g.label) - 1, -1, -1):
                if g.keyroot_stop[first_g]:
                    saving = _fill_keyroots(tables, f, g, first_f, first_g)
    return saving


@jit
def savings_row(
    tables: TreeEditTables, forests: ForestList, a: int, start: int, savings: Int32Array
) -> None:
    """The best saving of forest number `a` with each from number `start` on."""
    f = _forest_at(forests, a)
    for n in range(len(savings)):
        savings[n] = _best_saving(tables, f, _forest_at(forests, start + n))


@jit(inline=True)
def _fill_whole_table(
    tables: TreeEditTables,
    f: PostorderForest,
    g: PostorderForest,
    range_f: NodeRange,
    range_g: NodeRange,
) -> None:
    """Every row of `forest` for two ranges, as plain numbers indexed from their first nodes."""
    (first_f, stop_f), (first_g, stop_g) = range_f, range_g
    width = stop_g - first_g + 1
    leftmost = pointer(g.leftmost, first_g)
    tables.forest[:width] = 0
    for i in range(first_f, stop_f):
        above = pointer(tables.forest, (i - first_f) * width)
        here = pointer(above, width)
        before = pointer(tables.forest, (f.leftmost[i] - first_f) * width - first_g)
        tree = pointer(tables.tree, i * len(g.label) + first_g)
        best = here[0] = np.int32(0)
        for j in range(width - 1):
            best = max(best, max(above[j + 1], np.int32(before[leftmost[j]] + tree[j])))
            here[j + 1] = best


@jit
def trace_mapping(
    tables: TreeEditTables, forests: ForestList, image: Int32Array, pending: Int32Array
) -> None:
    """After `savings_row` of two forests: set image[i] to j where node i of F maps to j of G.

    `pending` is a stack of the mapped nodes whose descendants are yet to be traced.
    """
    f, g = _forest_at(forests, 0), _forest_at(forests, 1)
    first_f, i, first_g, j, count = 0, len(f.label), 0, len(g.label), 0
    while True:
        _fill_whole_table(tables, f, g, (first_f, i), (first_g, j))
        width = j - first_g + 1
        forest = pointer(tables.forest, -first_f * width - first_g)
        while i > first_f and j > first_g:
            left_f, left_g = f.leftmost[i - 1], g.leftmost[j - 1]
            saving, tree = forest[i * width + j], tables.tree[(i - 1) * len(g.label) + j - 1]
            if saving == forest[left_f * width + left_g] + tree:
                i, j = i - 1, j - 1
                image[i] = j
                if (left_f, left_g) != (first_f, first_g):  # else this table has the descendants
                    pending[count], count = i, count + 1
                    i, j = left_f, left_g
            elif saving == forest[(i - 1) * width + j]:
                i -= 1
            else:
                j -= 1
        if not count:
            return
        count -= 1
        i, j = pending[count], image[pending[count]]
        first_f, first_g = f.leftmost[i], g.leftmost[j]
