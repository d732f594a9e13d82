"""The tables of forest alignment, and the views of a loop through which the kernels read them.

All scores here are gains: what an alignment scores above deleting both forests whole. So a
deletion or an insertion gains 0, and only matches add. Under gapped locality an exclusion gains
too, since it is not paid for as a deletion is.

Höchsmann's table has an entry for every closed subforest of F against every one of G. These keep
only the entries that outer loops read: those where one side is all the children of a P-node.
"""

from typing import NamedTuple

from stemloom.alignment.forest.layout import B_NODE, Forest, ForestRules, outermost
from stemloom.alignment.weights import ArcEndTable
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.arrays import Int32Array, Int32Matrix

# Real values stay within SCORE_RANGE, so IMPOSSIBLE loses to them, and twice it fits an int32.
SCORE_RANGE = 2**28
IMPOSSIBLE = -(2**29 + 2**28)


class ForestTables(NamedTuple):
    """The gains of single matches, the results for every two loops, and room for one grid.

    Under gapped locality, `pair_deleted` and `pair_inserted` have two halves: the sibling interval
    has no exclusion in the first, and may have one in the second.
    """

    base_gain: Int32Matrix  # by the letters of a base of F and a base of G
    pair_gain: Int32Matrix  # by the letters of a base pair of F and a base pair of G
    arc_end_gain: ArcEndTable  # for `arcs`: see `Gains.arc_ends`
    pair_matched: Int32Matrix  # two P-nodes matched, with their children aligned
    pair_deleted: Int32Array  # the children of a P-node of F against a sibling interval of G
    pair_inserted: Int32Array  # the children of a P-node of G against a sibling interval of F
    best_local: Int32Matrix  # by two loops: the best score (not gain) of two sibling intervals
    grid: Int32Array  # reused for every two loops


class ForestLoop(NamedTuple):
    """One loop of a forest. The four arrays are those of `Forest`, indexed by child."""

    number: int
    has_parent: bool  # false for the outermost loop
    rules: ForestRules
    inner_loop: Pointer
    label: Pointer
    position: Pointer
    gap_before: Pointer
    interval_gains: Pointer  # its part of `pair_inserted` (in F) or of `pair_deleted` (in G)
    pair_stride: int  # the distance there between two P-nodes of the other forest
    exclusion_stride: int  # and between the two halves


class SiblingInterval(NamedTuple):
    """Children [start, stop) of a loop that has `width` children."""

    loop: ForestLoop
    width: int
    start: int
    stop: int
    is_stack: bool  # known at compile time to enclose one base pair and nothing else


@jit(inline=True)
def width_of(forest: Forest, loop: int) -> int:
    """The number of children in a loop."""
    first_slot = pointer(forest.first_slot, loop)
    return int(first_slot[1] - first_slot[0] - 1)


@jit(inline=True)
def _children(
    forest: Forest, number: int, table: Int32Array, offset: int, pair_stride: int
) -> SiblingInterval:
    slot, width = pointer(forest.first_slot, number)[0], width_of(forest, number)
    loop = ForestLoop(
        number=number,
        has_parent=number < outermost(forest),
        rules=forest.rules,
        inner_loop=pointer(forest.inner_loop, slot),
        label=pointer(forest.label, slot),
        position=pointer(forest.position, slot),
        gap_before=pointer(forest.gap_before, slot),
        interval_gains=pointer(table, offset),
        pair_stride=pair_stride,
        exclusion_stride=len(table) >> 1,
    )
    return SiblingInterval(loop, width, 0, width, False)


@jit(inline=True)
def children_in_f(tables: ForestTables, forest: Forest, loop: int) -> SiblingInterval:
    """All children of a loop of F. `pair_inserted` is ordered by loop, P-node, interval."""
    first = pointer(forest.first_interval, loop)
    offset = first[0] * tables.pair_matched.shape[1]
    return _children(forest, loop, tables.pair_inserted, offset, first[1] - first[0])


@jit(inline=True)
def children_in_g(tables: ForestTables, forest: Forest, loop: int) -> SiblingInterval:
    """All children of a loop of G. `pair_deleted` is ordered by P-node, loop, interval."""
    first = pointer(forest.first_interval, 0)
    return _children(forest, loop, tables.pair_deleted, first[loop], first[outermost(forest) + 1])


@jit(inline=True)
def narrowed(side: SiblingInterval, start: int, stop: int) -> SiblingInterval:
    """Children [start, stop) of the same loop."""
    return SiblingInterval(side.loop, side.width, start, stop, side.is_stack)


@jit(inline=True)
def as_stack(side: SiblingInterval, width: int) -> SiblingInterval:
    """A stack with its constant width, so that the compiler unrolls the loops over it."""
    return SiblingInterval(side.loop, width, 0, width, True)


@jit(inline=True)
def is_p_node(side: SiblingInterval, child: int) -> bool:
    if side.is_stack:
        return child == side.width >> 1
    return bool(side.loop.inner_loop[child] != B_NODE)


@jit(inline=True)
def gap_score(side: SiblingInterval, start: int, stop: int) -> int:
    """The score for deleting children [start, stop) with their descendants."""
    return int(side.loop.gap_before[stop] - side.loop.gap_before[start])


@jit(inline=True)
def children_against(p_node: int, side: SiblingInterval, start: int, exclusions: int) -> Pointer:
    """Indexed by r: the gain of the children of the other forest's P-node against side[start:r].

    That is a row of `pair_deleted` if `side` is in G, and of `pair_inserted` if it is in F.
    """
    loop = side.loop
    # A loop's intervals are packed as a triangle, by start and then by stop.
    row = (start * (2 * side.width - start - 1) >> 1) - 1
    offset = p_node * loop.pair_stride + exclusions * loop.exclusion_stride + row
    return pointer(loop.interval_gains, offset)


@jit(inline=True)
def row_of(table: Int32Matrix, row: int) -> Pointer:
    return pointer(table, row * table.shape[1])
