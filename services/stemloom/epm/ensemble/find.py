"""Maximal exact matches over all likely structures of two RNAs."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stemloom.epm.ensemble.fill import fill_arc_matches, fill_top_level
from stemloom.epm.ensemble.loops import SIZE_RADIX, UNITS_PER_POINT, LikelyLoops, likely_loops
from stemloom.epm.ensemble.matrices import (
    ArcMatchIndex,
    EpmMatrices,
    allocate,
    cost_of,
    index_arcs,
    top_level_work,
    work_of,
)
from stemloom.epm.ensemble.probabilities import in_loop_probabilities
from stemloom.epm.ensemble.traceback import (
    MatchedElements,
    find_starts,
    rule_out_ends,
    trace_matches,
)
from stemloom.epm.long_rnas import bands_for
from stemloom.epm.options import ENSEMBLE_MIN_SIZE, EpmOptions
from stemloom.epm.table import MatchPool, MatchTable, empty_table
from stemloom.folding.options import FoldOptions
from stemloom.folding.probabilities import representative, to_ensemble
from stemloom.rna.arrays import Int64Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

# Python sees Ctrl-C between kernel calls, so each call compares about this many members.
_WORK_PER_CALL = 20_000_000
_WORK_PER_TRACED_BASE = 1_000
# For a matched base, here and as part of a `Match`; and for ranking one match.
_BYTES_PER_BASE = 128
_BYTES_PER_END = 32
# In all matches together, unless `max_matches` is set. Repeats have hundreds of millions.
MAX_LISTED_BASES = 5_000_000
# For each base of the two RNAs: a band that takes more is narrowed. Genomes need a tenth of it.
_MOST_STEPS_PER_BASE = 2_000_000
_ADVICE = "raise --min-pair-probability or --min-score, or set a small --band or --max-matches"


class RnaWithLoops(NamedTuple):
    """One RNA, folded once for all the RNAs that it is matched with.

    Unless its known structure is used, `rna` has its likely base pairs as its ensemble, and the
    structure of maximum expected accuracy.
    """

    rna: Rna
    loops: LikelyLoops
    warnings: tuple[str, ...]


def prepare(
    rna: Rna, use_structure: bool, options: EpmOptions, budget: MemoryBudget
) -> RnaWithLoops:
    """Find the likely loops. The RNA is folded unless it has an ensemble, or `use_structure`."""
    found, warnings = in_loop_probabilities(rna, use_structure, options, budget)
    if not use_structure:
        pairs = found._replace(loop_members=None).above(options.min_pair_probability)
        structure = representative(pairs, len(rna), FoldOptions())
        rna = replace(rna, structure=structure, energy=None, ensemble=to_ensemble(pairs))
    return RnaWithLoops(rna, likely_loops(rna.sequence, found, options), tuple(warnings))


def find_in_ensembles(
    a: RnaWithLoops, b: RnaWithLoops, options: EpmOptions, budget: MemoryBudget
) -> MatchPool:
    """For each two positions, the best match that ends there, if it is maximal; the best first.

    `docs/epm.md` defines a match and its score.
    """
    job = f"matching {a.rna.name!r} with {b.rna.name!r}"
    most_steps = _MOST_STEPS_PER_BASE * (len(a.rna) + len(b.rna))
    for band, warnings in bands_for(a.rna, b.rna, options, "ensemble"):  # noqa: B007
        arc_index = index_arcs(a.loops, b.loops, options, band)
        if cost_of(a.loops, b.loops, arc_index).steps <= most_steps:
            break
    table, total = _fill_and_trace(a.loops, b.loops, arc_index, options, budget, job)
    warnings, kept = a.warnings + b.warnings + warnings, len(table.scores)
    if total > kept:
        warnings += (f"kept the best {kept:,} of {total:,} matches; see --max-matches",)
    return MatchPool(table, (a.rna, b.rna), "ensemble", warnings)


def _fill_and_trace(
    a: LikelyLoops,
    b: LikelyLoops,
    arc_index: ArcMatchIndex,
    options: EpmOptions,
    budget: MemoryBudget,
    job: str,
) -> tuple[MatchTable, int]:
    """The matches to keep, and how many there are.

    Only the filled matrices tell how much memory the result takes. If that is more than was
    reserved, start again: two threads that ask for more while holding some could deadlock.
    """
    cost = cost_of(a, b, arc_index)
    cells = arc_index.band.cells
    expected = (_BYTES_PER_BASE + _BYTES_PER_END) * min(cells, MAX_LISTED_BASES)
    allowance = min(expected, max(budget.limit - cost.memory, 0))
    while True:
        with budget.reserve(cost._replace(memory=cost.memory + allowance), job, _ADVICE):
            dp = allocate(a, b, arc_index)
            _fill(dp, options)
            total = dp.ruled_out.size - int(np.count_nonzero(dp.ruled_out))
            needed = _BYTES_PER_END * total
            if needed <= allowance:
                ends = _best_ends(dp, options.max_matches)
                needed += _BYTES_PER_BASE * int((dp.top_level[ends] % SIZE_RADIX).sum())
                if needed <= allowance:
                    return _trace(dp, ends), total
            del dp
        allowance = needed


def _fill(dp: EpmMatrices, options: EpmOptions) -> None:
    a, b, arc_index = dp.a, dp.b, dp.arc_index
    inner_first = np.argsort((a.last - a.first)[: a.pair_count], kind="stable")
    for pairs in _batches(inner_first, work_of(a, b, arc_index)[inner_first]):
        fill_arc_matches(dp, pairs)
    batches = _row_batches(dp)
    for batch in batches:
        fill_top_level(dp, batch)
    min_value = math.ceil(round(options.min_score * UNITS_PER_POINT, 6)) * SIZE_RADIX
    min_size, run = int(options.min_size or ENSEMBLE_MIN_SIZE), _scratch_for(min(dp.left.shape))
    for batch in batches:
        rule_out_ends(dp, batch, min_value, min_size, run)


def _row_batches(dp: EpmMatrices) -> list[Int64Array]:
    return _batches(np.arange(len(dp.rows.low)), top_level_work(dp.a, dp.b, dp.rows))


def _best_ends(dp: EpmMatrices, max_matches: int | None) -> Int64Array:
    """The cells in `top_level` of the matches to list, the best first."""
    ends = np.flatnonzero(~dp.ruled_out)
    ends = ends[np.argsort(-dp.top_level[ends], kind="stable")]
    if max_matches is not None:
        return ends[: int(max_matches)]
    sizes, order = dp.top_level[ends] % SIZE_RADIX, np.arange(len(ends))
    if sizes.sum() > MAX_LISTED_BASES and not dp.arc_index.band.is_whole:
        # Between near copies, the best matches are all variants of the longest one.
        order = np.argsort(_ranks_by_start(dp, ends), kind="stable")
    count = np.searchsorted(np.cumsum(sizes[order]), MAX_LISTED_BASES, "right")
    return ends[np.sort(order[:count])]


def _ranks_by_start(dp: EpmMatrices, ends: Int64Array) -> Int64Array:
    """For each match, how many earlier ones in `ends` start where it does."""
    starts = np.empty(len(dp.top_level), np.int64)
    for batch in _row_batches(dp):
        find_starts(dp, batch, starts)
    order = np.argsort(starts[ends], kind="stable")
    grouped, ranks = starts[ends[order]], np.empty(len(ends), np.int64)
    ranks[order] = np.arange(len(ends)) - np.searchsorted(grouped, grouped)
    return ranks


def _trace(dp: EpmMatrices, ends: Int64Array) -> MatchTable:
    units, sizes = np.divmod(dp.top_level[ends], SIZE_RADIX)
    table, at = empty_table(sizes, units / UNITS_PER_POINT), 0
    table = table._replace(symbols=np.empty(len(table.a), np.uint8))
    x = np.searchsorted(dp.rows.offset + dp.rows.high, ends, "right")
    places = np.column_stack([x, ends - dp.rows.offset[x]])
    scratch = _scratch_for(int(sizes.max(initial=0)) + 1)
    for batch in _batches(places, sizes * _WORK_PER_TRACED_BASE):
        at = trace_matches(dp, batch, at, scratch, table)
    order = np.argsort(np.repeat(np.arange(len(ends)) << 32, sizes) | table.a, kind="stable")
    return table._replace(a=table.a[order], b=table.b[order], symbols=table.symbols[order])


def _scratch_for(elements: int) -> MatchedElements:
    return MatchedElements(*np.empty((2, elements), np.int64))


def _batches(items: Int64Array, work: Int64Array) -> list[Int64Array]:
    """Split the items into kernel calls, given the work of each."""
    calls = np.cumsum(work) // _WORK_PER_CALL
    return np.split(items, np.flatnonzero(np.diff(calls)) + 1)
