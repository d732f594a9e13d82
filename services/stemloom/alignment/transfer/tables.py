"""The tables of structure transfer. Scores are gains, as in `forest.tables`."""

from typing import NamedTuple

from stemloom.alignment.forest.layout import LETTER_COUNT, Forest
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.arrays import Int32Array, Int32Matrix, UInt8Array

# An inferred pair encloses at least this many bases.
MIN_HAIRPIN = 3


class TransferBand(NamedTuple):
    """The alignments that are searched.

    After i known bases, an alignment has passed between i + `low` and i + `high` plain ones.
    No pair or loop is aligned with more than `longest` plain bases.
    """

    low: int
    high: int
    longest: int


class TransferGains(NamedTuple):
    """The gains of matches, by the letters of the known RNA and then those of the plain one."""

    base: Int32Matrix
    pair: Int32Matrix  # far below zero if the plain letters are not complementary
    altered: Int32Matrix  # for the one base that an altered pair keeps
    broken_5: Int32Matrix
    broken_3: Int32Matrix


class TransferTables(NamedTuple):
    """A known structure, as a forest of the method `arcs`, a plain sequence, and their tables."""

    known: Forest
    plain: UInt8Array
    gains: TransferGains
    band: TransferBand
    cells: (
        Int32Matrix  # a row for the `IntervalTable` of each known pair, and two for partial loops
    )
    grid: Int32Array  # for `trace`


class IntervalTable(NamedTuple):
    """The best gain of a subsequence of the known RNA against plain[k:l], by k and l."""

    cells: Pointer
    first_start: int
    last_start: int
    first_end: int
    last_end: int
    longest: int
    stride: int


@jit(inline=True)
def table_of(tables: TransferTables, number: int, start: int, stop: int) -> IntervalTable:
    """The table of known[start:stop], in a row of `tables.cells`."""
    (low, high, longest), length = tables.band, len(tables.plain)
    return IntervalTable(
        pointer(tables.cells, number * tables.cells.shape[1]),
        max(start + low, 0),
        min(start + high, length),
        max(stop + low, 0),
        min(stop + high, length),
        longest,
        min(high - low, longest, length) + 1,
    )


@jit(inline=True)
def table_of_pair(tables: TransferTables, pair: int) -> IntervalTable:
    """The table of a pair with all that it encloses."""
    first_slot, position = tables.known.first_slot, tables.known.position
    return table_of(
        tables, pair, position[first_slot[pair]] - 1, position[first_slot[pair + 1] - 1] + 1
    )


@jit(inline=True)
def ends(table: IntervalTable, k: int) -> tuple[int, int]:
    """The ends [first, stop) that a table has for start k."""
    if k < table.first_start or k > table.last_start:
        return 0, 0
    return max(table.first_end, k), min(table.last_end, k + table.longest) + 1


@jit(inline=True)
def row(table: IntervalTable, k: int) -> Pointer:
    """Indexed by l: the gain against plain[k:l]."""
    return pointer(table.cells, (k - table.first_start) * table.stride - max(table.first_end, k))


@jit(inline=True)
def pair_label(tables: TransferTables, pair: int) -> int:
    """A known pair's letters, as one code."""
    return int(tables.known.label[tables.known.first_slot[pair + 1] - 1])


@jit(inline=True)
def broken_gain(tables: TransferTables, label: int, k: int, last: int) -> int:
    """The gain of a known pair's bases on plain[k] and plain[last], which stay unpaired."""
    five, three = divmod(label, LETTER_COUNT)
    gains, plain = tables.gains, tables.plain
    return int(gains.broken_5[five, plain[k]] + gains.broken_3[three, plain[last]])


@jit(inline=True)
def paired_gain(tables: TransferTables, label: int, k: int, last: int) -> int:
    """The gain of a known pair matched with the inferred pair of plain[k] and plain[last]."""
    return int(tables.gains.pair[label, tables.plain[k] * LETTER_COUNT + tables.plain[last]])
