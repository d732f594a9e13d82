"""Trace back through the grid of two closed subforests, and find the best local hit in it.

Grids are not kept. Each one that an alignment passes through is filled again, with one lane.
"""

from typing import NamedTuple

from stemloom.alignment.forest.grid import (
    LaneEnds,
    LoopGrid,
    can_exclude,
    can_match,
    cell,
    fill_grid,
    grid_over,
    match_gain,
    node_at,
    state,
)
from stemloom.alignment.forest.layout import Forest, Subforest, SubforestPair
from stemloom.alignment.forest.tables import (
    IMPOSSIBLE,
    ForestTables,
    SiblingInterval,
    children_against,
    children_in_f,
    children_in_g,
    gap_score,
    narrowed,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import lane_numbers, pointer, vectors

# The cases of the recurrence.
MATCH, DELETE_TREE, INSERT_TREE, DELETE_P_NODE, INSERT_P_NODE, EXCLUDE = range(6)


class ForestComparison(NamedTuple):
    """Two forests and their filled tables."""

    tables: ForestTables
    f: Forest
    g: Forest


class GridEntry(NamedTuple):
    """The indices of S[a, b](i, k). Except under gapped locality, a and b are 0."""

    i: int
    k: int
    a: int
    b: int


@jit(inline=True)
def is_gapped(g: SiblingInterval) -> bool:
    return g.loop.rules.exclusions != 0


@jit(inline=True)
def intervals_of(
    forests: ForestComparison, parts: SubforestPair
) -> tuple[SiblingInterval, SiblingInterval]:
    f = children_in_f(forests.tables, forests.f, parts.f.loop)
    g = children_in_g(forests.tables, forests.g, parts.g.loop)
    return narrowed(f, parts.f.start, parts.f.stop), narrowed(g, parts.g.start, parts.g.stop)


@jit
def fill_subforests(
    forests: ForestComparison, parts: SubforestPair, free_f: bool, free_g: bool
) -> int:
    """Fill the grid of two closed subforests, whose ends may be free. Returns S at their starts."""
    tables, (f, g) = forests.tables, intervals_of(forests, parts)
    zero = lane_numbers(1)
    ends = LaneEnds(zero + f.stop, zero + g.stop, zero - int(free_f), zero - int(free_g))
    cells = vectors(tables.grid, zero)
    if is_gapped(g):
        fill_grid(grid_over(cells, f, g, True), tables, f, g, ends, True)
    else:
        fill_grid(grid_over(cells, f, g, False), tables, f, g, ends, False)
    return int(tables.grid[state(f.loop.rules.exclusions, g.loop.rules.exclusions)])


@jit(inline=True)
def filled_grid(tables: ForestTables, f: SiblingInterval, g: SiblingInterval) -> LoopGrid:
    """The grid that `fill_subforests` has left, with plain integers for cells."""
    return grid_over(pointer(tables.grid, 0), f, g, is_gapped(g))


@jit(inline=True)
def gain_at(grid: LoopGrid, at: GridEntry) -> int:
    return int(cell(grid, at.i, at.k)[state(at.a, at.b)])


@jit(inline=True)
def step_back(
    grid: LoopGrid, tables: ForestTables, f: SiblingInterval, g: SiblingInterval, at: GridEntry
) -> tuple[int, GridEntry]:
    """The case that gave an entry of S, and the entry that it read. Earlier cases win ties."""
    (i, k, a, b), gain = at, gain_at(grid, at)
    x, y = node_at(f, i, i < f.stop, is_gapped(g)), node_at(g, k, k < g.stop, is_gapped(g))
    source = GridEntry(i + 1, k + 1, a, b)
    if can_match(x, y) and gain == gain_at(grid, source) + match_gain(tables, x, y):
        return MATCH, source
    source = GridEntry(i, k, 0, b)
    while a and can_exclude(f, source.i):
        source = GridEntry(source.i + 1, k, 0, b)
        if gain == gain_at(grid, source) - gap_score(f, i, source.i):
            return EXCLUDE, source
    source = GridEntry(i, k, a, 0)
    while b and can_exclude(g, source.k):
        source = GridEntry(i, source.k + 1, a, 0)
        if gain == gain_at(grid, source) - gap_score(g, k, source.k):
            return EXCLUDE, source
    source = GridEntry(i + 1, k, a, b)
    if x.exists and (not y.exists or gain == gain_at(grid, source) + x.indel_gain):
        return DELETE_TREE, source
    source = GridEntry(i, k + 1, a, b)
    if not x.exists or gain == gain_at(grid, source) + y.indel_gain:
        return INSERT_TREE, source
    if x.is_pair:
        for r in range(k + 1, g.stop + 1):
            for used in range(b + 1):
                source = GridEntry(i + 1, r, a, b - used)
                if gain == gain_at(grid, source) + children_against(x.inner_loop, g, k, used)[r]:
                    return DELETE_P_NODE, source
    for r in range(i + 1, f.stop + 1):
        for used in range(a + 1):
            source = GridEntry(r, k + 1, a - used, b)
            if gain == gain_at(grid, source) + children_against(y.inner_loop, f, i, used)[r]:
                return INSERT_P_NODE, source
    return INSERT_P_NODE, source  # not reached: one of the cases gave the gain


@jit(inline=True)
def _extended(part: Subforest, start: int, stop: int) -> Subforest:
    """`part` and then children [start, stop). Either may be empty."""
    if start == stop:
        return part
    return Subforest(part.loop, part.start if part.start < part.stop else start, stop)


@jit
def best_hit(
    forests: ForestComparison, parts: SubforestPair, free_f: bool
) -> tuple[int, SubforestPair]:
    """The best score of a sibling interval within G's part against one within F's, and the two.

    Unless `free_f`, all of F's part is aligned. A hit neither starts nor ends with an exclusion.
    """
    fill_subforests(forests, parts, free_f, True)
    f, g = intervals_of(forests, parts)
    grid = filled_grid(forests.tables, f, g)
    a, b = f.loop.rules.exclusions, g.loop.rules.exclusions
    score, at = IMPOSSIBLE, GridEntry(f.start, g.start, a, b)
    for i in range(f.start, f.stop + 1 if free_f else f.start + 1):
        gaps_f = -f.loop.gap_before[i] if free_f else gap_score(f, i, f.stop)
        for k in range(g.start, g.stop + 1):
            from_here = cell(grid, i, k)[state(a, b)] + gaps_f - g.loop.gap_before[k]
            if from_here > score:
                score, at = from_here, GridEntry(i, k, a, b)
    in_f, in_g = Subforest(parts.f.loop, at.i, at.i), Subforest(parts.g.loop, at.k, at.k)
    while gain_at(grid, at) != free_f * f.loop.gap_before[at.i] + g.loop.gap_before[at.k]:
        case, source = step_back(grid, forests.tables, f, g, at)
        if case != EXCLUDE:
            in_f, in_g = _extended(in_f, at.i, source.i), _extended(in_g, at.k, source.k)
        at = source
    return score, SubforestPair(in_f if free_f else parts.f, in_g)
