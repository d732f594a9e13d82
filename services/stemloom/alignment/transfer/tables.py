"""What the kernels of structure transfer read, and where their tables keep an interval."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.forest.layout import LETTER_COUNT, Forest, Ints
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer

MIN_ENCLOSED = 3


class Band(NamedTuple):
    """The alignments that are searched.

    After i known bases, an alignment has passed between i + `low` and i + `high` plain ones.
    No pair or loop lies over more than `longest` plain bases.
    """

    low: int
    high: int
    longest: int


class Problem(NamedTuple):
    """A known structure, whose loops lack their pair's bases, and a plain sequence.

    Scores are gains over deleting everything, indexed by the known RNA and then the plain one.
    """

    known: Forest
    plain: NDArray[np.uint8]
    base_gain: Ints
    pair_gain: Ints  # far below zero if the plain letters are not complementary
    altering_gain: Ints  # for the one base that stays
    breaking_gain: Ints  # for the 5' base, then the 3' one
    base_gap: int
    band: Band
    cells: Ints  # a row for the table of each pair, and two for work


class Table(NamedTuple):
    """The best gain of some stretch of the known RNA against plain[k:l], by k and l."""

    cells: Pointer
    first_start: int
    last_start: int
    first_end: int
    last_end: int
    longest: int
    stride: int


@jit(inline=True)
def table_of(problem: Problem, number: int, start: int, stop: int) -> Table:
    """The table of known[start:stop], in a row of `problem.cells`."""
    (low, high, longest), length = problem.band, len(problem.plain)
    return Table(
        pointer(problem.cells, number * problem.cells.shape[1]),
        max(start + low, 0),
        min(start + high, length),
        max(stop + low, 0),
        min(stop + high, length),
        longest,
        min(high - low, longest, length) + 1,
    )


@jit(inline=True)
def table_of_pair(problem: Problem, pair: int) -> Table:
    """The table of a pair with all that it encloses."""
    first_slot, position = problem.known.first_slot, problem.known.position
    return table_of(
        problem, pair, position[first_slot[pair]] - 1, position[first_slot[pair + 1] - 1] + 1
    )


@jit(inline=True)
def ends(table: Table, k: int) -> tuple[int, int]:
    """The ends [first, stop) that a table has for start k."""
    if k < table.first_start or k > table.last_start:
        return 0, 0
    return max(table.first_end, k), min(table.last_end, k + table.longest) + 1


@jit(inline=True)
def row(table: Table, k: int) -> Pointer:
    """Indexed by l: the gain against plain[k:l]."""
    return pointer(table.cells, (k - table.first_start) * table.stride - max(table.first_end, k))


@jit(inline=True)
def pair_label(problem: Problem, pair: int) -> int:
    """A known pair's letters, as one code."""
    return int(problem.known.label[problem.known.first_slot[pair + 1] - 1])


@jit(inline=True)
def as_broken(problem: Problem, label: int, k: int, last: int) -> int:
    """The gain of a known pair's bases on plain[k] and plain[last], which stay unpaired."""
    five, three = divmod(label, LETTER_COUNT)
    gains, plain = problem.breaking_gain, problem.plain
    return int(gains[0, five, plain[k]] + gains[1, three, plain[last]])


@jit(inline=True)
def as_pair(problem: Problem, label: int, k: int, last: int) -> int:
    """Their gain if plain[k] and plain[last], which are far enough apart, pair."""
    return int(problem.pair_gain[label, problem.plain[k] * LETTER_COUNT + problem.plain[last]])
