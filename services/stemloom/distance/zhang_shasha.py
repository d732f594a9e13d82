"""The tree edit distance of Zhang and Shasha (1989), as the most that a mapping can save.

Deleting all of F and inserting all of G is one way to edit. Mapping node i to node j instead
saves gain(i, j) = indel(i) + indel(j) - relabel(i, j). With nodes in postorder and l(i) the
leftmost leaf under i, the best saving for two runs of nodes that end before i and j is

    grid[i + 1, j + 1] = max(grid[i, j + 1], grid[i + 1, j], grid[l(i), l(j)] + mapped[i, j])
    mapped[i, j]       = gain(i, j) + the best saving for the descendants of i and those of j

The descendants of i are the run from l(i), so nodes with the same l share a grid: that of their
keyroot. A leaf has no descendants, and so needs no grid at all.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer

Ints = NDArray[np.int32]
Run = tuple[int, int]

UNMAPPED = -1


class Postorder(NamedTuple):
    """A forest, or several end to end."""

    label: Ints  # by node
    leftmost: Ints  # by node
    keyruns: Ints  # (first, stop) of the subtree of each inner keyroot, then of the whole forest


class Tables(NamedTuple):
    """`mapped` and `grid` are flat, with room for (n + 1) * (m + 1) cells."""

    gain: Ints  # by two labels
    mapped: Ints
    grid: Ints


@jit(inline=True)
def _add_descendants(tables: Tables, g: Postorder, i: int, row: int, run_g: Run) -> None:
    """Complete mapped[i, j] for each j whose descendants start where the grid does."""
    first, stop = run_g
    mapped = pointer(tables.mapped, i * len(g.label))
    below = pointer(tables.grid, row * (stop - first + 1) - first)
    for j in range(first + 1, stop):
        if g.leftmost[j] == first:
            mapped[j] += below[j]


@jit(inline=True)
def _fill_grid(
    tables: Tables, f: Postorder, g: Postorder, run_f: Run, run_g: Run, completes: bool
) -> int:
    """The best saving for two runs. The grid counts from their first nodes."""
    (first_f, stop_f), (first_g, stop_g) = run_f, run_g
    width = stop_g - first_g + 1
    leftmost = pointer(g.leftmost, first_g)
    tables.grid[:width] = 0
    for i in range(first_f, stop_f):
        if completes and f.leftmost[i] == first_f:
            _add_descendants(tables, g, i, i - first_f, run_g)
        above = pointer(tables.grid, (i - first_f) * width)
        here = pointer(above, width)
        before = pointer(tables.grid, (f.leftmost[i] - first_f) * width - first_g)
        mapped = pointer(tables.mapped, i * len(g.label) + first_g)
        best = here[0] = np.int32(0)
        for j in range(width - 1):
            best = max(best, max(above[j + 1], np.int32(before[leftmost[j]] + mapped[j])))
            here[j + 1] = best
    return int(tables.grid[(stop_f - first_f + 1) * width - 1])


@jit(inline=True)
def _keyrun(forest: Postorder, number: int) -> Run:
    return forest.keyruns[number, 0], forest.keyruns[number, 1]


@jit
def best_saving(tables: Tables, f: Postorder, g: Postorder) -> int:
    """Fill `mapped`, and return the best saving for the whole forests."""
    for i in range(len(f.label)):
        gain, mapped = tables.gain[f.label[i]], pointer(tables.mapped, i * len(g.label))
        for j in range(len(g.label)):
            mapped[j] = gain[g.label[j]]
    saving = 0
    for x in range(len(f.keyruns)):
        for y in range(len(g.keyruns)):
            saving = _fill_grid(tables, f, g, _keyrun(f, x), _keyrun(g, y), True)
    return saving


@jit
def savings_row(
    tables: Tables, f: Postorder, joined: Postorder, starts: NDArray[np.int64], savings: Ints
) -> None:
    """F against each forest of `joined`, whose nodes and keyruns begin at `starts`."""
    for n in range(len(savings)):
        nodes = slice(starts[n, 0], starts[n + 1, 0])
        keyruns = joined.keyruns[starts[n, 1] : starts[n + 1, 1]]
        g = Postorder(joined.label[nodes], joined.leftmost[nodes], keyruns)
        savings[n] = best_saving(tables, f, g)


@jit(allocates=True)
def best_mapping(tables: Tables, f: Postorder, g: Postorder) -> Ints:
    """After `best_saving`: for each node of F, its node of G or `UNMAPPED`."""
    image = np.full(len(f.label), UNMAPPED, np.int32)
    tasks = [(0, len(f.label), 0, len(g.label))]
    while tasks:
        first_f, i, first_g, j = tasks.pop()
        _fill_grid(tables, f, g, (first_f, i), (first_g, j), False)
        width = j - first_g + 1
        grid = pointer(tables.grid, -first_f * width - first_g)
        while i > first_f and j > first_g:
            left_f, left_g = f.leftmost[i - 1], g.leftmost[j - 1]
            saving, mapped = grid[i * width + j], tables.mapped[(i - 1) * len(g.label) + j - 1]
            if saving == grid[left_f * width + left_g] + mapped:
                i, j = i - 1, j - 1
                image[i] = j
                if (left_f, left_g) != (first_f, first_g):  # else this grid has the descendants
                    tasks.append((left_f, i, left_g, j))
                    i, j = left_f, left_g
            elif saving == grid[(i - 1) * width + j]:
                i -= 1
            else:
                j -= 1
    return image
