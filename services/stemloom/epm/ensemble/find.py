"""Maximal exact matches over all likely structures of two RNAs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stemloom.epm.ensemble.fill import fill_closed, fill_top
from stemloom.epm.ensemble.loops import SIZES, UNITS_PER_POINT, Loops, loops_of
from stemloom.epm.ensemble.sources import likely_in, serves_as_ensemble
from stemloom.epm.ensemble.tables import Problem, allocate, comparisons, cost_of, partners_of
from stemloom.epm.ensemble.trace import Edges, Elements, mark_unwanted, trace_matches
from stemloom.epm.options import ENSEMBLE_MIN_SIZE, EpmOptions
from stemloom.epm.table import MatchTable, starts_of
from stemloom.folding.nesting import Indices
from stemloom.folding.options import FoldOptions
from stemloom.folding.probabilities import representative, to_ensemble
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
_ADVICE = (
    "raise --min-pair-probability or --min-score, or set --max-position-difference or --max-matches"
)


class Prepared(NamedTuple):
    """What matching needs of one RNA."""

    rna: Rna
    loops: Loops
    warnings: tuple[str, ...]


class Found(NamedTuple):
    """Matches, the best first, and the RNAs as `structures_holding` needs them.

    A known structure that served as an ensemble stays. Any other RNA has its likely pairs as its
    ensemble, and the structure of maximum expected accuracy.
    """

    table: MatchTable
    rnas: tuple[Rna, Rna]
    warnings: tuple[str, ...]


def find_in_ensembles(a: Rna, b: Rna, options: EpmOptions, budget: MemoryBudget) -> Found:
    """For each two positions, the best match that ends there, if nothing can be added to it.

    After Radwan's ExpaRNA-P; `docs/epm.md` defines a match and its score.

    >>> a, b = Rna("a", "GGGCGAAAGCCC"), Rna("b", "AGGGCUUCGGCCC")
    >>> best = find_in_ensembles(a, b, EpmOptions(), MemoryBudget()).table.to_matches()[0]
    >>> best.positions_b, best.structure
    ((2, 3, 4, 5, 10, 11, 12, 13), '(((())))')
    """
    first = prepare(a, serves_as_ensemble(a, b), options, budget)
    second = prepare(b, serves_as_ensemble(b, a), options, budget)
    return find_in_prepared(first, second, options, budget)


def prepare(rna: Rna, is_certain: bool, options: EpmOptions, budget: MemoryBudget) -> Prepared:
    """Fold the RNA, unless it has an ensemble or its structure `is_certain`."""
    found, warnings = likely_in(rna, is_certain, options, budget)
    if not is_certain:
        pairs = found._replace(loop_members=None).above(options.min_pair_probability)
        structure = representative(pairs, len(rna), FoldOptions())
        rna = replace(rna, structure=structure, energy=None, ensemble=to_ensemble(pairs))
    return Prepared(rna, loops_of(rna.sequence, found, options), tuple(warnings))


def find_in_prepared(a: Prepared, b: Prepared, options: EpmOptions, budget: MemoryBudget) -> Found:
    """`find_in_ensembles` after the folding, so that many pairs can share that."""
    job = f"matching {a.rna.name!r} with {b.rna.name!r}"
    table, total = _search(a.loops, b.loops, options, budget, job)
    warnings, kept = a.warnings + b.warnings, len(table.scores)
    if total > kept:
        warnings += (f"kept the best {kept:,} of {total:,} matches; see --max-matches",)
    return Found(table, (a.rna, b.rna), warnings)


def _search(
    a: Loops, b: Loops, options: EpmOptions, budget: MemoryBudget, job: str
) -> tuple[MatchTable, int]:
    """The matches to keep, and how many there are.

    Only the filled tables tell how large the result is. If it outgrows its room, start again:
    to ask for more while holding some could leave two threads waiting for each other.
    """
    partners = partners_of(a, b, options)
    cost = cost_of(a, b, partners)
    cells = len(a.opening) * len(b.opening)
    expected = (_BYTES_PER_BASE + _BYTES_PER_END) * min(cells, MAX_LISTED_BASES)
    room = min(expected, max(budget.limit - cost.memory, 0))
    while True:
        with budget.reserve(cost._replace(memory=cost.memory + room), job, _ADVICE):
            problem = allocate(a, b, partners)
            _fill(problem, options)
            total = problem.tables.extends.size - int(np.count_nonzero(problem.tables.extends))
            needed = _BYTES_PER_END * total
            if needed <= room:
                ends = _best_ends(problem, options.max_matches)
                needed += _BYTES_PER_BASE * int((problem.tables.top.flat[ends] % SIZES).sum())
                if needed <= room:
                    return _trace(problem, ends), total
            del problem
        room = needed


def _fill(problem: Problem, options: EpmOptions) -> None:
    a, b, partners, tables = problem
    inner_first = np.argsort((a.last - a.first)[: a.pair_count], kind="stable")
    for pairs in _batches(inner_first, comparisons(a, b, partners)[inner_first]):
        fill_closed(problem, pairs)
    rows = np.arange(len(tables.top))
    batches = list(_batches(rows, np.full(len(rows), len(b.first) * len(a.first) // len(rows))))
    for batch in batches:
        fill_top(problem, batch)
    min_value = math.ceil(round(options.min_score * UNITS_PER_POINT, 6)) * SIZES
    min_size, run = int(options.min_size or ENSEMBLE_MIN_SIZE), _room_for(tables.left)
    for batch in batches:
        mark_unwanted(problem, batch, min_value, min_size, run)


def _best_ends(problem: Problem, most: int | None) -> Indices:
    ends = np.flatnonzero(~problem.tables.extends)
    ends = ends[np.argsort(-problem.tables.top.flat[ends], kind="stable")]
    if most is None:
        bases = np.cumsum(problem.tables.top.flat[ends] % SIZES)
        most = int(np.searchsorted(bases, MAX_LISTED_BASES, "right"))
    return ends[: int(most)]


def _trace(problem: Problem, ends: Indices) -> MatchTable:
    units, sizes = np.divmod(problem.tables.top.flat[ends], SIZES)
    starts = starts_of(sizes)
    a, b = np.empty((2, starts[-1]), np.int32)
    edges, place = Edges(a, b, np.empty(starts[-1], np.uint8)), 0
    for batch in _batches(ends, sizes * _WORK_PER_TRACED_BASE):
        place = trace_matches(problem, batch, place, _room_for(problem.tables.top), edges)
    order = np.argsort(np.repeat(np.arange(len(ends)) << 32, sizes) | a, kind="stable")
    return MatchTable(starts, a[order], b[order], units / UNITS_PER_POINT, edges.symbols[order])


def _room_for(table: Indices) -> Elements:
    """For one element more than any path through the table has."""
    return Elements(*np.empty((2, min(table.shape)), np.int64))


def _batches(items: Indices, work: Indices) -> Iterator[Indices]:
    calls = np.cumsum(work) // _WORK_PER_CALL
    yield from np.split(items, np.flatnonzero(np.diff(calls)) + 1)
