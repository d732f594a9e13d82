"""The heaviest chain of matches that neither overlap nor cross, as in ExpaRNA."""

import numpy as np

from stemloom.epm.chain_kernels import ChainTables, fill_holes, trace_chain
from stemloom.epm.chain_pruning import upper_bounds
from stemloom.epm.options import Weight
from stemloom.epm.prefix_maxima import NONE, allocate_maxima
from stemloom.epm.table import (
    FEWER_MATCHES,
    MatchBounds,
    MatchTable,
    holes_of,
    order_by,
    outside_bounds,
)
from stemloom.rna.arrays import Float64Array, Int64Array
from stemloom.rna.limits import Cost, MemoryBudget

_BYTES_PER_MATCH = 120
_BYTES_PER_BASE = 48
_STEPS_PER_VISIT = 20
_TRIAL_MATCHES_PER_ROW = 2
_ROUNDING = 1e-9


def weights_of(table: MatchTable, weight: Weight) -> Float64Array:
    sizes = table.sizes.astype(np.float64)
    return {"score": table.scores, "size": sizes, "size-squared": sizes * sizes}[weight]


def best_chain(table: MatchTable, weights: Float64Array, budget: MemoryBudget) -> Int64Array:
    """Indices of the heaviest chain, from the 5' end. It depends on positions and weights alone.

    Of any two matches in a chain, one lies before the other, or in one hole of it, in both RNAs.
    """
    if not len(weights):
        return np.zeros(0, np.int64)
    job = f"chaining {len(weights):,} matches"
    with budget.reserve(Cost(_memory_for(table.sizes)), job, FEWER_MATCHES):
        at_most = upper_bounds(table, weights)
    # Chain the matches with the highest upper bounds first. A match whose bound is below the
    # weight of that trial chain cannot be in the best chain.
    others = max(0, len(weights) - _TRIAL_MATCHES_PER_ROW * (int(table.a.max()) + 1))
    promising = at_most >= np.partition(at_most, others)[others]
    trial = _chain_among(np.flatnonzero(promising), table, weights, budget)
    candidates = at_most >= weights[trial].sum() * (1 - _ROUNDING)
    if promising[candidates].all():
        return trial
    return _chain_among(np.flatnonzero(candidates), table, weights, budget)


def _memory_for(sizes: Int64Array) -> int:
    return _BYTES_PER_MATCH * len(sizes) + _BYTES_PER_BASE * int(sizes.sum())


def _chain_among(
    chosen: Int64Array, table: MatchTable, weights: Float64Array, budget: MemoryBudget
) -> Int64Array:
    """The heaviest chain of the `chosen` matches, without pruning."""
    job, memory = f"chaining {len(weights):,} matches", _memory_for(table.sizes[chosen])
    with budget.reserve(Cost(memory), job, FEWER_MATCHES):
        first = table.starts[chosen]
        order = chosen[order_by(table.a[first], table.b[first])]
        table = table.take(order)
        holes = holes_of(table)
        tables = _chain_tables(table, weights[order], len(holes.owner) + 1)
        hole_order = np.lexsort((holes.bounds.right_a, holes.bounds.left_b, holes.bounds.left_a))
        regions = holes.bounds.take(hole_order)
        group_starts = _group_starts(regions)
        rows, columns = len(tables.first_ending_in_row), int(table.b.max()) + 1
        steps = _STEPS_PER_VISIT * _visits(tables, regions, group_starts, columns)
    with budget.reserve(Cost(memory, steps), job, FEWER_MATCHES):
        fill_holes(tables, regions, holes.owner[hole_order], group_starts)
        whole = MatchBounds(*np.array([[-1], [-1], [rows], [columns]], np.int32))
        chain = np.empty(rows, np.int64)
        return order[np.sort(chain[: trace_chain(tables, whole, holes, chain)])]


def _chain_tables(table: MatchTable, weights: Float64Array, region_count: int) -> ChainTables:
    bounds, count, rows = outside_bounds(table), len(weights), int(table.a.max()) + 1
    return ChainTables(
        bounds,
        row_starts=np.searchsorted(bounds.left_a, np.arange(rows + 1)),
        filled_weight=weights.astype(np.float64),
        ending=np.empty(count),
        previous=np.empty(count, np.int32),
        next_ending=np.empty(count, np.int32),
        first_ending_in_row=np.full(rows, NONE, np.int32),
        maxima=allocate_maxima(int(table.b.max()) + 2),
        best=np.empty(region_count),
    )


def _group_starts(regions: MatchBounds) -> Int64Array:
    """Where each group of holes with the same left bounds starts, and then where the last ends."""
    is_start = np.ones(len(regions.left_a) + 1, bool)
    is_start[1:-1] = (np.diff(regions.left_a) != 0) | (np.diff(regions.left_b) != 0)
    return np.flatnonzero(is_start)


def _visits(
    tables: ChainTables, regions: MatchBounds, group_starts: Int64Array, columns: int
) -> int:
    """The rows and matches that filling the holes visits, if matches are spread evenly."""
    longest = regions.take(group_starts[1:] - 1)
    in_rows = tables.row_starts[longest.right_a] - tables.row_starts[longest.left_a]
    share = (longest.right_b - longest.left_b) / columns
    return int((in_rows * share + longest.right_a - longest.left_a).sum())
