"""The best set of matches that neither overlap nor cross."""

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.bounds import Boxes, holes_of, order_by, outer_bounds
from stemloom.epm.ceilings import ceilings_of
from stemloom.epm.front import NONE, front_of
from stemloom.epm.options import Weight
from stemloom.epm.sweep import Links, fill_holes, trace
from stemloom.epm.table import FEWER_MATCHES, MatchTable
from stemloom.rna.limits import Cost, MemoryBudget

_BYTES_PER_MATCH = 120
_BYTES_PER_EDGE = 48
_STEPS_PER_VISIT = 20
_TRIAL_MATCHES_PER_ROW = 2
_ROUNDING = 1e-9


def weights_of(table: MatchTable, weight: Weight) -> NDArray[np.float64]:
    sizes = table.sizes.astype(np.float64)
    return {"score": table.scores, "size": sizes, "size-squared": sizes * sizes}[weight]


def best_chain(
    table: MatchTable, weights: NDArray[np.float64], budget: MemoryBudget
) -> NDArray[np.int64]:
    """Indices of the heaviest chain, from the 5' end. It depends on positions and weights alone.

    Of any two matches in a chain, one lies before the other, or in one hole of it, in both RNAs.
    """
    if not len(weights):
        return np.zeros(0, np.int64)
    job = f"chaining {len(weights):,} matches"
    with budget.reserve(Cost(_memory_for(table.sizes)), job, FEWER_MATCHES):
        ceilings = ceilings_of(table, weights)
    # A chain of the most promising matches rules out all whose ceiling lies below its weight.
    others = max(0, len(weights) - _TRIAL_MATCHES_PER_ROW * (int(table.a.max()) + 1))
    promising = ceilings >= np.partition(ceilings, others)[others]
    trial = _chain_among(np.flatnonzero(promising), table, weights, budget)
    hopeful = ceilings >= weights[trial].sum() * (1 - _ROUNDING)
    if promising[hopeful].all():
        return trial
    return _chain_among(np.flatnonzero(hopeful), table, weights, budget)


def _memory_for(sizes: NDArray[np.int64]) -> int:
    return _BYTES_PER_MATCH * len(sizes) + _BYTES_PER_EDGE * int(sizes.sum())


def _chain_among(
    chosen: NDArray[np.int64], table: MatchTable, weights: NDArray[np.float64], budget: MemoryBudget
) -> NDArray[np.int64]:
    job, memory = f"chaining {len(weights):,} matches", _memory_for(table.sizes[chosen])
    with budget.reserve(Cost(memory), job, FEWER_MATCHES):
        first = table.starts[chosen]
        order = chosen[order_by(table.a[first], table.b[first])]
        table = table.take(order)
        links, holes = _links_of(table, weights[order]), holes_of(table)
        by_corner = np.lexsort((holes.boxes.right_a, holes.boxes.left_b, holes.boxes.left_a))
        boxes = holes.boxes.take(by_corner)
        corner_starts = _corner_starts(boxes)
        rows, columns = len(links.waiting), int(table.b.max()) + 1
        steps = _STEPS_PER_VISIT * _visits(links, boxes, corner_starts, columns)
    with budget.reserve(Cost(memory, steps), job, FEWER_MATCHES):
        front = front_of(columns + 1)
        best = np.empty(len(by_corner) + 1)
        fill_holes(links, front, boxes, holes.owner[by_corner], corner_starts, best)
        whole = Boxes(*np.array([[-1], [-1], [rows], [columns]], np.int32))
        chain = np.empty(rows, np.int64)
        return order[np.sort(chain[: trace(links, front, whole, holes, best, chain)])]


def _links_of(table: MatchTable, weights: NDArray[np.float64]) -> Links:
    bounds, count, rows = outer_bounds(table), len(weights), int(table.a.max()) + 1
    return Links(
        bounds,
        row_starts=np.searchsorted(bounds.left_a, np.arange(rows + 1)),
        worth=weights.astype(np.float64),
        ending=np.empty(count),
        previous=np.empty(count, np.int32),
        next_waiting=np.empty(count, np.int32),
        waiting=np.full(rows, NONE, np.int32),
    )


def _corner_starts(boxes: Boxes) -> NDArray[np.int64]:
    """Where each run of boxes with one 5' corner starts, and then where the last ends."""
    is_start = np.ones(len(boxes.left_a) + 1, bool)
    is_start[1:-1] = (np.diff(boxes.left_a) != 0) | (np.diff(boxes.left_b) != 0)
    return np.flatnonzero(is_start)


def _visits(links: Links, boxes: Boxes, corner_starts: NDArray[np.int64], columns: int) -> int:
    """Rows and matches that the sweeps will see, if matches are spread evenly along a row."""
    tallest = boxes.take(corner_starts[1:] - 1)
    in_rows = links.row_starts[tallest.right_a] - links.row_starts[tallest.left_a]
    share = (tallest.right_b - tallest.left_b) / columns
    return int((in_rows * share + tallest.right_a - tallest.left_a).sum())
