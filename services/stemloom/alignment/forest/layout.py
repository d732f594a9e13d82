"""A structure as a forest in flat arrays, and where the tables keep its sibling intervals.

A pair is a node whose children are its 5' base, what it encloses, and its 3' base. A loop is
the children of one pair; the outermost loop is the top level of the forest. For the method
`arcs` a loop holds only what its pair encloses.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.kernel.jit import jit
from stemloom.rna.alphabet import LETTERS

BASE = -1
LETTER_COUNT = len(LETTERS)

Ints = NDArray[np.int32]


class Forest(NamedTuple):
    """Loops are numbered inner before outer, so the outermost is the last.

    A loop's children fill consecutive slots, and one more slot marks where the loop ends.
    """

    first_slot: Ints  # by loop, and one past the last
    first_interval: NDArray[np.int64]  # by loop: sibling intervals in all earlier loops
    inner_loop: Ints  # by slot: a pair's loop, or BASE
    label: Ints  # by slot: a base's code; at a loop's end, the code of the pair that closes it
    position: Ints  # by slot: where the child starts in the sequence
    gap_before: Ints  # by slot: the score for deleting all earlier siblings
    own_bases: int  # how many of its pair's bases a loop has at each end: 1, or 0 for arcs
    free: int  # -1 if the rest of any loop may be left out, so that a pair costs only itself; or 0


@jit(inline=True)
def outermost(forest: Forest) -> int:
    """The number of the outermost loop, which is also the number of pairs."""
    return len(forest.first_slot) - 2


@jit(inline=True)
def interval_count(width: int) -> int:
    """Non-empty sibling intervals in a loop of `width` children."""
    return width * (width + 1) >> 1


@jit(inline=True)
def interval_row(width: int, start: int) -> int:
    """Interval [start, stop) of a loop is kept at this offset plus `stop`."""
    return (start * (2 * width - start - 1) >> 1) - 1


@jit(allocates=True)
def build_forest(
    codes: NDArray[np.uint8],
    partner: Ints,
    base_gap: int,
    pair_gap: int,
    own_bases: int = 1,
    free: int = 0,
) -> Forest:
    """The forest of a nested structure. `partner[i]` is i for an unpaired base."""
    length, pairs = len(codes), 0
    for i in range(length):
        pairs += partner[i] > i
    slots = length + 2 * pairs * own_bases + 1
    forest = Forest(
        np.empty(pairs + 2, np.int32),
        np.empty(pairs + 2, np.int64),
        np.empty(slots, np.int32),
        np.empty(slots, np.int32),
        np.empty(slots, np.int32),
        np.empty(slots, np.int32),
        own_bases,
        free,
    )
    forest.first_slot[0] = forest.first_interval[0] = 0
    loop_at = np.empty(length, np.int32)
    loop = slot = 0
    for last in range(length + 1):
        is_outermost = last == length
        if not is_outermost and partner[last] >= last:
            continue
        first, stop = (0, length) if is_outermost else (partner[last], last + 1)
        at, end = (first, stop) if is_outermost or own_bases else (first + 1, last)
        gap = 0
        while True:
            is_pair = at < end and partner[at] > at and (is_outermost or at > first)
            inner = loop_at[at] if is_pair else BASE
            forest.inner_loop[slot] = inner
            forest.label[slot] = codes[min(at, length - 1)]
            forest.position[slot] = at
            forest.gap_before[slot] = gap
            slot += 1
            if at == end:
                break
            if is_pair:
                inside = forest.gap_before[forest.first_slot[inner + 1] - 1]
                at, gap = partner[at] + 1, gap + pair_gap + (0 if free else inside)
            else:
                at, gap = at + 1, gap + base_gap
        width = slot - forest.first_slot[loop] - 1
        forest.first_slot[loop + 1] = slot
        forest.first_interval[loop + 1] = forest.first_interval[loop] + interval_count(width)
        forest.label[slot - 1] = codes[first] * LETTER_COUNT + codes[stop - 1]
        loop_at[first] = loop
        loop += 1
    return forest
