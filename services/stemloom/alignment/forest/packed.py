"""Many RNAs and their forests, end to end in arrays, so that one kernel call reads them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.layout import (
    Forest,
    ForestRules,
    ForestSizes,
    empty_forest,
    lay_out,
    sizes_of,
)
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Int32Array, Int64Array, UInt8Array


class Bases(NamedTuple):
    """By position: what `EncodedRna.as_bytes` has."""

    codes: UInt8Array
    partner: Int32Array
    partner_with_crossing: Int32Array  # also the pairs of pseudoknots, which rows show
    structure: UInt8Array  # dot-bracket


class PackedForests(NamedTuple):
    """The arrays of all records, and by record the number of bases and pairs before its own."""

    bases: Bases
    forests: Forest
    bases_before: Int64Array
    pairs_before: Int64Array


def pack(rnas: Sequence[EncodedRna], rules: ForestRules) -> tuple[PackedForests, ForestSizes]:
    """Also returns the largest of each size: tables for those have room for any of the forests."""
    parts = zip(*[rna.as_bytes for rna in rnas], strict=True)
    codes, partner, partner_with_crossing, structure = map(b"".join, parts)
    bases = Bases(
        np.frombuffer(codes, np.uint8),
        np.frombuffer(partner, np.int32),
        np.frombuffer(partner_with_crossing, np.int32),
        np.frombuffer(structure, np.uint8),
    )
    bases_before = np.array([0, *[rna.length for rna in rnas]]).cumsum()
    pairs_before = np.array([0, *[rna.pairs for rna in rnas]]).cumsum()
    forests = empty_forest(len(bases.codes), int(pairs_before[-1]), rules, len(rnas))
    packed = PackedForests(bases, forests, bases_before, pairs_before)
    return packed, _lay_out_all(packed, np.empty(len(bases.codes), np.int32))


@jit(inline=True)
def bases_at(packed: PackedForests, record: int) -> Bases:
    own, bases = slice(packed.bases_before[record], packed.bases_before[record + 1]), packed.bases
    return Bases(
        bases.codes[own], bases.partner[own], bases.partner_with_crossing[own], bases.structure[own]
    )


@jit(inline=True)
def _starts(packed: PackedForests, record: int) -> tuple[int, int]:
    """Where a record's arrays by loop and by slot begin."""
    bases, pairs = packed.bases_before[record], packed.pairs_before[record]
    return pairs + 2 * record, bases + 2 * pairs * packed.forests.rules.own_bases + record


@jit(inline=True)
def forest_at(packed: PackedForests, record: int) -> Forest:
    first_loop, first_slot = _starts(packed, record)
    next_loop, next_slot = _starts(packed, record + 1)
    loops, slots = slice(first_loop, next_loop), slice(first_slot, next_slot)
    return Forest(
        packed.forests.first_slot[loops],
        packed.forests.first_interval[loops],
        packed.forests.inner_loop[slots],
        packed.forests.label[slots],
        packed.forests.position[slots],
        packed.forests.gap_before[slots],
        packed.forests.rules,
    )


@jit
def _lay_out_all(packed: PackedForests, loop_at: Int32Array) -> ForestSizes:
    largest = ForestSizes(0, 0, 0, 0, 0, 0, 0)
    for record in range(len(packed.bases_before) - 1):
        forest, bases = forest_at(packed, record), bases_at(packed, record)
        lay_out(forest, bases.codes, bases.partner, loop_at)
        own = sizes_of(forest)
        largest = ForestSizes(
            max(largest.pairs, own.pairs),
            max(largest.slots, own.slots),
            max(largest.inner_slots, own.inner_slots),
            max(largest.intervals, own.intervals),
            max(largest.roots, own.roots),
            max(largest.widest, own.widest),
            max(largest.cubes, own.cubes),
        )
    return largest
