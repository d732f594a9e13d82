"""A secondary structure as a forest, in flat arrays (Höchsmann's extended forest representation).

A base is a leaf, or B-node. A base pair is a P-node, whose children are its 5' base, what it
encloses, and its 3' base. For the method `arcs`, they are only what it encloses.

    GAAACU          P       U       loop 1, the outermost (the exterior loop): P U
    (...).      .-.-+-.-.
                G A A A C           loop 0: G A A A C

A loop is the children of one P-node, and has that P-node's number. The roots of the forest are
the outermost loop. A sibling interval is a run of consecutive children of one loop; with all
their descendants they are a closed subforest. Indices are 0-based, and intervals half-open.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.alphabet import LETTERS
from stemloom.rna.arrays import Int32Array, Int64Array, UInt8Array

B_NODE = -1
LETTER_COUNT = len(LETTERS)


class ForestRules(NamedTuple):
    """What the method, the scoring and the locality make of a forest."""

    base_gap: int = 0  # the score for deleting a B-node
    pair_gap: int = 0  # and a P-node, without its children
    own_bases: int = 1  # on each side of a loop, children that are its pair's bases; 0 for `arcs`
    prefix_mask: int = 0  # -1 (all bits set) if the rest of any loop may be left out; else 0
    exclusions: int = 0  # 1 if each loop may leave out one sibling interval (gapped); else 0


class Forest(NamedTuple):
    """Loops are numbered inner before outer, so the outermost is the last.

    A loop's children fill consecutive slots, and one more slot marks where the loop ends.
    """

    first_slot: Int32Array  # by loop, and one past the last
    first_interval: Int64Array  # by loop: the number of sibling intervals in all earlier loops
    inner_loop: Int32Array  # by slot: the loop of a P-node's children, or B_NODE
    label: Int32Array  # by slot: a base's letter; at a loop's end, both letters of its base pair
    position: Int32Array  # by slot: where the child starts in the sequence
    gap_before: Int32Array  # by slot: the score for deleting all earlier siblings, as whole trees
    rules: ForestRules


class Subforest(NamedTuple):
    """A closed subforest: children [start, stop) of a loop, with their descendants."""

    loop: int
    start: int
    stop: int


class SubforestPair(NamedTuple):
    """A closed subforest of the first forest, F, and one of the second, G."""

    f: Subforest
    g: Subforest


class ForestSizes(NamedTuple):
    """The sizes from which the memory and work of an alignment follow."""

    pairs: int
    slots: int
    inner_slots: int  # those outside the outermost loop
    intervals: int
    roots: int
    widest: int  # the most children of a P-node
    cubes: int  # the sum over all loops of their number of children, cubed


class SizedForest:
    """A forest with its sizes, as Python reads it."""

    def __init__(self, forest: Forest) -> None:
        self.forest, self.sizes = forest, sizes_of(forest)
        # By loop: its number of children.
        self.widths: list[int] = [b - a - 1 for a, b in pairwise(forest.first_slot.tolist())]
        self.pairs, self.slots, self.roots = self.sizes.pairs, self.sizes.slots, self.sizes.roots

    def whole(self) -> Subforest:
        """The whole forest."""
        return Subforest(self.pairs, 0, self.roots)

    def children(self, loop: int) -> Subforest:
        """All children of a loop."""
        return Subforest(loop, 0, self.widths[loop])

    def span(self, part: Subforest) -> tuple[int, int]:
        """The sequence positions [start, stop) of a closed subforest."""
        position = self.forest.position[self.forest.first_slot[part.loop] :]
        return int(position[part.start]), int(position[part.stop])


def empty_forest(bases: int, pairs: int, rules: ForestRules, count: int = 1) -> Forest:
    """Room for `count` forests that have this many bases and pairs together."""
    loops, slots = pairs + 2 * count, bases + 2 * pairs * rules.own_bases + count
    return Forest(
        first_slot=np.zeros(loops, np.int32),
        first_interval=np.zeros(loops, np.int64),
        inner_loop=np.empty(slots, np.int32),
        label=np.empty(slots, np.int32),
        position=np.empty(slots, np.int32),
        gap_before=np.empty(slots, np.int32),
        rules=rules,
    )


def build_forest(
    codes: UInt8Array, partner: Int32Array, pairs: int, rules: ForestRules
) -> SizedForest:
    """The forest of a nested structure of that many pairs. `partner[i]` is i if i is unpaired."""
    forest = empty_forest(len(codes), pairs, rules)
    lay_out(forest, codes, partner, np.empty(len(codes), np.int32))
    return SizedForest(forest)


@jit(inline=True)
def outermost(forest: Forest) -> int:
    """The number of the outermost loop, which is also the number of P-nodes."""
    return len(forest.first_slot) - 2


@jit
def sizes_of(forest: Forest) -> ForestSizes:
    pairs, slots = outermost(forest), len(forest.position)
    width = widest = cubes = 0
    for loop in range(pairs + 1):
        widest = max(widest, width)
        width = forest.first_slot[loop + 1] - forest.first_slot[loop] - 1
        cubes += width * width * width
    intervals = forest.first_interval[pairs + 1]
    return ForestSizes(pairs, slots, slots - width - 1, intervals, width, widest, cubes)


@jit
def lay_out(forest: Forest, codes: UInt8Array, partner: Int32Array, loop_at: Int32Array) -> None:
    """Write a loop at each 3' base, then the outermost. `loop_at` maps 5' bases to their loops."""
    length, rules = len(codes), forest.rules
    loop = slot = 0
    for last in range(length + 1):
        is_outermost = last == length
        if not is_outermost and partner[last] >= last:
            continue
        first, stop = (0, length) if is_outermost else (partner[last], last + 1)
        at, end = (first, stop) if is_outermost or rules.own_bases else (first + 1, last)
        gap = 0
        while True:
            is_pair = at < end and partner[at] > at and (is_outermost or at > first)
            inner = loop_at[at] if is_pair else B_NODE
            forest.inner_loop[slot] = inner
            forest.label[slot] = codes[min(at, length - 1)]
            forest.position[slot] = at
            forest.gap_before[slot] = gap
            slot += 1
            if at == end:
                break
            if is_pair:
                # Under prefix locality, the children of a deleted P-node are left out for free.
                inside = forest.gap_before[forest.first_slot[inner + 1] - 1]
                at, gap = partner[at] + 1, gap + rules.pair_gap + (inside & ~rules.prefix_mask)
            else:
                at, gap = at + 1, gap + rules.base_gap
        width = slot - forest.first_slot[loop] - 1
        forest.first_slot[loop + 1] = slot
        forest.first_interval[loop + 1] = forest.first_interval[loop] + width * (width + 1) // 2
        forest.label[slot - 1] = codes[first] * LETTER_COUNT + codes[stop - 1]
        loop_at[first] = loop
        loop += 1
