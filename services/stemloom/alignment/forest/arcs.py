"""The edit operations on arcs (Herrbach et al. 2006), added to the grid of forest alignment.

Here the children of a P-node are only what its arc encloses. So the grid gives I(k, r): the gain
of the inside of an arc against the other forest's siblings [k, r). The arc's own two bases are
added afterwards, and the result is what outer grids read as `pair_deleted` or `pair_inserted`:

    max of
        I(k, r)                                     arc-removing
        I(k+1, r)   + altered(5' base, sibling k)   arc-altering
        I(k, r-1)   + altered(3' base, sibling r-1)
        I(k+1, r-1) + broken(both)                  arc-breaking

A sibling that is aligned with one of the two bases must be an unpaired base.
"""

from typing import Any, NamedTuple

import numpy as np

from stemloom.alignment.forest.layout import LETTER_COUNT
from stemloom.alignment.forest.tables import (
    IMPOSSIBLE,
    ForestTables,
    SiblingInterval,
    children_against,
    is_p_node,
)
from stemloom.alignment.weights import ALTERED, ARC_END_CASES, BROKEN_3, BROKEN_5
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer

# The forest that has the arc.
IN_F, IN_G = range(2)


class ArcEnd(NamedTuple):
    """The gains of one base of an arc, by the letter that it is aligned with."""

    altered: Pointer
    broken: Pointer


@jit(inline=True)
def _gains_of(tables: ForestTables, forest: int, case: int, letter: int) -> Pointer:
    row = (forest * ARC_END_CASES + case) * LETTER_COUNT + letter
    return pointer(tables.arc_end_gain, row * LETTER_COUNT)


@jit(inline=True)
def arc_ends(tables: ForestTables, forest: int, own: SiblingInterval) -> tuple[ArcEnd, ArcEnd]:
    """The 5' and the 3' base of the arc that encloses `own`."""
    five, three = divmod(own.loop.label[own.width], LETTER_COUNT)
    return (
        ArcEnd(_gains_of(tables, forest, ALTERED, five), _gains_of(tables, forest, BROKEN_5, five)),
        ArcEnd(
            _gains_of(tables, forest, ALTERED, three), _gains_of(tables, forest, BROKEN_3, three)
        ),
    )


@jit(inline=True)
def end_against(end: ArcEnd, other: SiblingInterval, sibling: int) -> tuple[Any, Any]:
    """The gain of an arc's base against a sibling if the arc is altered, and if it is broken."""
    if is_p_node(other, sibling):
        return IMPOSSIBLE, IMPOSSIBLE
    letter = other.loop.label[sibling]
    return np.int64(end.altered[letter]), np.int64(end.broken[letter])


@jit(inline=True)
def add_arc_ends(
    tables: ForestTables, forest: int, own: SiblingInterval, other: SiblingInterval
) -> None:
    """Apply the recurrence in place. Row k + 1 still holds I while row k is updated."""
    five, three = arc_ends(tables, forest, own)
    for k in range(other.width):
        row = children_against(own.loop.number, other, k, 0)
        next_row = children_against(own.loop.number, other, k + 1, 0)
        altered_5, broken_5 = end_against(five, other, k)
        altered_3, broken_3 = end_against(three, other, k)
        without_last, without_both = row[k + 1], 0
        row[k + 1] = max(without_last, altered_5, altered_3)
        for r in range(k + 2, other.width + 1):
            altered_3, broken_3 = end_against(three, other, r - 1)
            removed, without_first = row[r], next_row[r]
            altered = max(without_first + altered_5, without_last + altered_3)
            row[r] = max(removed, altered, without_both + broken_5 + broken_3)
            without_last, without_both = removed, without_first
