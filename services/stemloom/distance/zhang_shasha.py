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
"""

from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Int32Array, Int32Matrix, Int64Array

NodeRange = tuple[int, int]  # [first, stop) in postorder

UNMAPPED = -1


class PostorderForest(NamedTuple):
    """A forest, or several end to end."""

    label: Int32Array  # by node
    leftmost: Int32Array  # by node
    # The range of nodes under each keyroot that is no leaf, and last of the whole forest.
    keyroot_first: Int32Array
    keyroot_stop: Int32Array


class ForestList(NamedTuple):
    """Many forests, and where the nodes and the keyroots of each begin in `joined`."""

    joined: PostorderForest
    node_starts: Int64Array
    keyroot_starts: Int64Array


class TreeEditTables(NamedTuple):
    """`tree` and `forest` are flat, with space for (n + 1) * (m + 1) cells."""

    gain: Int32Matrix  # by two labels
    tree: Int32Array
    forest: Int32Array


@jit(inline=True)
def _add_descendants(
    tables: TreeEditTables, g: PostorderForest, i: int, row: int, range_g: NodeRange
) -> None:
    """Complete tree[i, j] for each j whose descendants start where `range_g` does."""
    first, stop = range_g
    tree = pointer(tables.tree, i * len(g.label))
    below = pointer(tables.forest, row * (stop - first + 1) - first)
    for j in range(first + 1, stop):
        if g.leftmost[j] == first:
            tree[j] += below[j]


@jit(inline=True)
def _fill_forest(
    tables: TreeEditTables,
    f: PostorderForest,
    g: PostorderForest,
    range_f: NodeRange,
    range_g: NodeRange,
    updates_tree: bool,
) -> int:
    """The best saving for two ranges. `forest` is indexed from their first nodes."""
    (first_f, stop_f), (first_g, stop_g) = range_f, range_g
    width = stop_g - first_g + 1
    leftmost = pointer(g.leftmost, first_g)
    tables.forest[:width] = 0
    for i in range(first_f, stop_f):
        if updates_tree and f.leftmost[i] == first_f:
            _add_descendants(tables, g, i, i - first_f, range_g)
        above = pointer(tables.forest, (i - first_f) * width)
        here = pointer(above, width)
        before = pointer(tables.forest, (f.leftmost[i] - first_f) * width - first_g)
        tree = pointer(tables.tree, i * len(g.label) + first_g)
        best = here[0] = np.int32(0)
        for j in range(width - 1):
            best = max(best, max(above[j + 1], np.int32(before[leftmost[j]] + tree[j])))
            here[j + 1] = best
    return int(tables.forest[(stop_f - first_f + 1) * width - 1])


@jit
def best_saving(tables: TreeEditTables, f: PostorderForest, g: PostorderForest) -> int:
    """Fill `tree`, and return the best saving for the whole forests."""
    for i in range(len(f.label)):
        gain, tree = tables.gain[f.label[i]], pointer(tables.tree, i * len(g.label))
        for j in range(len(g.label)):
            tree[j] = gain[g.label[j]]
    saving = 0
    for x in range(len(f.keyroot_first)):
        range_f = f.keyroot_first[x], f.keyroot_stop[x]
        for y in range(len(g.keyroot_first)):
            range_g = g.keyroot_first[y], g.keyroot_stop[y]
            saving = _fill_forest(tables, f, g, range_f, range_g, True)
    return saving


@jit
def savings_row(
    tables: TreeEditTables, f: PostorderForest, others: ForestList, start: int, savings: Int32Array
) -> None:
    """The best saving of F with each forest of `others`, from number `start` on."""
    label, leftmost, first, stop = others.joined
    for n in range(start, start + len(savings)):
        nodes = slice(others.node_starts[n], others.node_starts[n + 1])
        keyroots = slice(others.keyroot_starts[n], others.keyroot_starts[n + 1])
        g = PostorderForest(label[nodes], leftmost[nodes], first[keyroots], stop[keyroots])
        savings[n - start] = best_saving(tables, f, g)


@jit
def trace_mapping(
    tables: TreeEditTables,
    f: PostorderForest,
    g: PostorderForest,
    image: Int32Array,
    pending: Int32Array,
) -> None:
    """After `best_saving`: set image[i] to j for each node i of F that maps to a node j of G.

    `pending` is a stack of the mapped nodes whose descendants are yet to be traced.
    """
    first_f, i, first_g, j, count = 0, len(f.label), 0, len(g.label), 0
    while True:
        _fill_forest(tables, f, g, (first_f, i), (first_g, j), False)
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
