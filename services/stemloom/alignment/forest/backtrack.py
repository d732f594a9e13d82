"""From the filled tables to the columns of an alignment.

Tasks wait on a stack, so that deep nesting costs no call depth. A task is either two closed
subforests still to be aligned, or a run of finished columns: their symbol in place of the kind,
and sequence positions in place of the children. Tasks are pushed from 5' to 3', so the columns
come off from 3' to 5'.
"""

from typing import Any

import numpy as np

from stemloom.alignment.columns import (
    CUT,
    FIRST,
    GAP_COLUMN,
    LEFT_OUT,
    MATCHED_CLOSE,
    MATCHED_OPEN,
    SECOND,
    SYMBOL,
    UNMATCHED,
    Columns,
    Span,
)
from stemloom.alignment.forest.arcs import IN_F, IN_G, arc_ends, end_against
from stemloom.alignment.forest.grid import state
from stemloom.alignment.forest.layout import B_NODE, Forest, Subforest, SubforestPair
from stemloom.alignment.forest.tables import SiblingInterval, width_of
from stemloom.alignment.forest.trace import (
    DELETE_P_NODE,
    DELETE_TREE,
    EXCLUDE,
    INSERT_P_NODE,
    INSERT_TREE,
    MATCH,
    ForestComparison,
    GridEntry,
    fill_subforests,
    filled_grid,
    gain_at,
    intervals_of,
    is_gapped,
    step_back,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Int64Matrix

TASK_FIELDS = 8
_KIND, _STATE, _LOOP_F, _START_F, _STOP_F, _LOOP_G, _START_G, _STOP_G = range(TASK_FIELDS)
# Kinds: the first two subforests; any others; an unmatched arc of F, or of G, with its inside.
_TOP, _INNER, _ARC_OF_F, _ARC_OF_G = range(4)


@jit(inline=True)
def _span(side: SiblingInterval, start: int, stop: int) -> Any:
    return np.int64(side.loop.position[start]), np.int64(side.loop.position[stop])


@jit(inline=True)
def _children(forest: Forest, p_node: int, trimmed: int) -> Subforest:
    """The children of a P-node, without `trimmed` of them at each end."""
    return Subforest(p_node, trimmed, width_of(forest, p_node) - trimmed)


@jit(inline=True)
def _push(tasks: Int64Matrix, count: int, kind: int, f: Subforest, g: Subforest, now: int) -> int:
    """Like every function here that takes `count`, returns the new number of tasks."""
    task = pointer(tasks, count * TASK_FIELDS)
    task[_KIND], task[_STATE] = kind, now
    task[_LOOP_F], task[_START_F], task[_STOP_F] = f
    task[_LOOP_G], task[_START_G], task[_STOP_G] = g
    return count + 1


@jit(inline=True)
def _push_columns(
    tasks: Int64Matrix, count: int, symbol: int, own: Span, other: Span, own_is_f: bool
) -> int:
    (i, j), (k, l) = (own, other) if own_is_f else (other, own)
    if i == j and k == l:
        return count
    return _push(tasks, count, symbol, Subforest(0, i, j), Subforest(0, k, l), 0)


@jit(inline=True)
def _push_rest(
    tasks: Int64Matrix, count: int, side: SiblingInterval, child: int, in_f: bool
) -> int:
    """The siblings after the alignment has stopped: left out of a prefix, or else deleted."""
    rules, (start, stop) = side.loop.rules, _span(side, child, side.stop)
    # If even the 5' base is left out, its column has to carry the deletion of the P-node.
    is_cut = rules.prefix_mask != 0 and rules.own_bases and child == 0 and side.loop.has_parent
    middle = min(start + is_cut, stop)
    count = _push_columns(tasks, count, CUT, (start, middle), (stop, stop), in_f)
    symbol = LEFT_OUT if rules.prefix_mask else UNMATCHED
    return _push_columns(tasks, count, symbol, (middle, stop), (stop, stop), in_f)


@jit(inline=True)
def _trace_subforests(
    forests: ForestComparison,
    parts: SubforestPair,
    at: GridEntry,
    is_inner: bool,
    tasks: Int64Matrix,
    count: int,
) -> int:
    """Trace one grid from `at`, and push what each step aligns."""
    f, g = intervals_of(forests, parts)
    rules_f, rules_g, own_bases = f.loop.rules, g.loop.rules, f.loop.rules.own_bases
    free_f, free_g = is_inner * rules_f.prefix_mask, is_inner * rules_g.prefix_mask
    fill_subforests(forests, parts, free_f != 0, free_g != 0)
    grid = filled_grid(forests.tables, f, g)
    # Under a locality, part of a deleted tree may be left out, so the trace has to enter it.
    enters_f, enters_g = rules_f.prefix_mask or is_gapped(g), rules_g.prefix_mask or is_gapped(g)
    while at.i < f.stop or at.k < g.stop:
        stop = (free_f & f.loop.gap_before[at.i]) + (free_g & g.loop.gap_before[at.k])
        if (free_g or is_gapped(g)) and gain_at(grid, at) == stop:
            return _push_rest(tasks, _push_rest(tasks, count, f, at.i, True), g, at.k, False)
        case, source = step_back(grid, forests.tables, f, g, at)
        x: Any = np.int64(f.loop.inner_loop[at.i])
        y: Any = np.int64(g.loop.inner_loop[at.k])
        span_f, span_g = _span(f, at.i, source.i), _span(g, at.k, source.k)
        if case == DELETE_P_NODE or (case == DELETE_TREE and x != B_NODE and enters_f):
            in_f, in_g = _children(forests.f, x, 0), Subforest(parts.g.loop, at.k, source.k)
            now = state(rules_f.exclusions, at.b - source.b)
            count = _push(tasks, count, _INNER if own_bases else _ARC_OF_F, in_f, in_g, now)
        elif case == INSERT_P_NODE or (case == INSERT_TREE and y != B_NODE and enters_g):
            in_f, in_g = Subforest(parts.f.loop, at.i, source.i), _children(forests.g, y, 0)
            now = state(at.a - source.a, rules_g.exclusions)
            count = _push(tasks, count, _INNER if own_bases else _ARC_OF_G, in_f, in_g, now)
        elif case == MATCH and x != B_NODE:
            (i, j), (k, l) = span_f, span_g
            in_f, in_g = _children(forests.f, x, own_bases), _children(forests.g, y, own_bases)
            now = state(rules_f.exclusions, rules_g.exclusions)
            count = _push_columns(tasks, count, MATCHED_OPEN, (i, i + 1), (k, k + 1), True)
            count = _push(tasks, count, _INNER, in_f, in_g, now)
            count = _push_columns(tasks, count, MATCHED_CLOSE, (j - 1, j), (l - 1, l), True)
        else:
            symbol = LEFT_OUT if case == EXCLUDE else UNMATCHED
            count = _push_columns(tasks, count, symbol, span_f, span_g, True)
        at = source
    return count


@jit(inline=True)
def _inside_arc(parts: SubforestPair, arc_in_f: bool, five: int, three: int) -> SubforestPair:
    """The parts without the siblings (0 or 1 at each end) that are aligned with the arc's bases."""
    other = parts.g if arc_in_f else parts.f
    rest = Subforest(other.loop, other.start + five, other.stop - three)
    return SubforestPair(parts.f, rest) if arc_in_f else SubforestPair(rest, parts.g)


@jit(inline=True)
def _trace_arc(
    forests: ForestComparison, parts: SubforestPair, arc_in_f: bool, tasks: Int64Matrix, count: int
) -> int:
    """Find whether an unmatched arc is removed, altered or broken, and push its three parts."""
    f, g = intervals_of(forests, parts)
    own, other = (f, g) if arc_in_f else (g, f)
    free_f, free_g = f.loop.rules.prefix_mask != 0, g.loop.rules.prefix_mask != 0
    best = best_five = best_three = 0
    if other.start < other.stop:
        end_5, end_3 = arc_ends(forests.tables, IN_F if arc_in_f else IN_G, own)
        altered_5, broken_5 = end_against(end_5, other, other.start)
        altered_3, broken_3 = end_against(end_3, other, other.stop - 1)
        for three in range(2):
            for five in range(min(2, other.stop - other.start - three + 1)):
                gain = (
                    broken_5 + broken_3 if five and three else five * altered_5 + three * altered_3
                )
                inside = _inside_arc(parts, arc_in_f, five, three)
                gain += fill_subforests(forests, inside, free_f, free_g)
                gain -= other.loop.rules.prefix_mask & other.loop.gap_before[other.stop - three]
                if gain > best:
                    best, best_five, best_three = gain, five, three
    (i, j), (k, l) = _span(own, 0, own.width), _span(other, other.start, other.stop)
    inside = _inside_arc(parts, arc_in_f, best_five, best_three)
    count = _push_columns(tasks, count, UNMATCHED, (i - 1, i), (k, k + best_five), arc_in_f)
    count = _push(tasks, count, _INNER, inside.f, inside.g, 0)
    return _push_columns(tasks, count, UNMATCHED, (j, j + 1), (l - best_three, l), arc_in_f)


@jit
def backtrack(
    forests: ForestComparison, top: SubforestPair, tasks: Int64Matrix, columns: Columns
) -> int:
    """Write the alignment of two closed subforests to the end of `columns`; returns its start."""
    now = state(forests.f.rules.exclusions, forests.g.rules.exclusions)
    count, column = _push(tasks, 0, _TOP, top.f, top.g, now), len(columns)
    while count:
        count -= 1
        task = pointer(tasks, count * TASK_FIELDS)
        kind, (a, b) = task[_KIND], divmod(task[_STATE], 2)
        f = Subforest(task[_LOOP_F], task[_START_F], task[_STOP_F])
        g = Subforest(task[_LOOP_G], task[_START_G], task[_STOP_G])
        if kind <= _INNER:
            at = GridEntry(f.start, g.start, a, b)
            count = _trace_subforests(forests, SubforestPair(f, g), at, kind != _TOP, tasks, count)
        elif kind <= _ARC_OF_G:
            count = _trace_arc(forests, SubforestPair(f, g), kind == _ARC_OF_F, tasks, count)
        else:
            for back in range(1, max(f.stop - f.start, g.stop - g.start) + 1):
                column -= 1
                columns[column, FIRST] = f.stop - back if f.start < f.stop else GAP_COLUMN
                columns[column, SECOND] = g.stop - back if g.start < g.stop else GAP_COLUMN
                columns[column, SYMBOL] = kind
    return column
