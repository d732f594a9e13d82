"""The forward and backward algorithms, over all alignments whose matches are among given cells.

An alignment weighs the product of its cells' weights and its gaps'. Each cell has five: for the
match itself, for following a gap, for preceding one, and for being the first or the last match.
Skipping x bases of the first RNA and y of the second weighs, summed over eight kinds of gap,
open x down^x x right^y. For the alignments of a[..i] and b[..k]:

    entered(i, k) = begin(i, k) + match(i-1, k-1) + after_gap(i, k) x sum of open x gap(i-1, k-1)
    match(i, k)   = odds(i, k) x entered(i, k)
    leaving(i, k) = before_gap(i, k) x match(i, k)
    run(i, k)     = right x (run(i, k-1) + leaving(i, k-1))
    gap(i, k)     = down x (gap(i-1, k) + leaving(i-1, k)) + run(i, k)

`run` and `gap` have a lane for each kind. The model reads the same backwards, so the posterior
of a cell is entered from the 5' end x odds x entered from the 3' end, over the total.

In a long repeat, two cells of one row can differ by more than a double can span, and both count.
So each column k has its own power of two as its unit.
"""

import math
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.cells import Cells
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import (
    Lanes,
    aligned_empty,
    filled,
    lane,
    lane_sum,
    load,
    multiply_add,
    pointer,
    store,
)
from stemloom.rna.arrays import Float32Array, Float32Matrix, Float64Array, Float64Matrix, Int32Array

# The columns of a cell's weights.
ODDS, AFTER_GAP, BEFORE_GAP, BEGIN, END = range(5)

# A matrix of weights has this many columns, of which the last are unused.
WEIGHTS = 8

# Times the odds, plus the next row: 1 in the lanes that a cell has no weight of its own for.
_IS_ODDS = np.array([np.arange(WEIGHTS) == ODDS, np.arange(WEIGHTS) != ODDS], np.float32)
_KINDS = 8
_MAX_EXPONENT = 1000
# Columns are rescaled every few rows, by this many bits at a time.
_ROWS_PER_RESCALING, _BITS = 4, 64
# Keeps far cells clear of subnormal numbers, which are slow.
_NEGLIGIBLE = 1e-200


class GapModel(NamedTuple):
    """By kind of gap."""

    open: Float64Array
    down: Float64Array
    right: Float64Array
    powers_of_two: Float64Array  # from the exponent -_MAX_EXPONENT


def _gap_model() -> GapModel:
    """A mixture of geometric lengths, estimated from pairs of Rfam rows below 65% identity.

    Three kinds are deletions, three insertions, and two both. The last is drawn out, so that a gap
    of thousands of bases stays possible.
    """
    extend, share = np.array([0.185, 0.607, 0.905]), np.array([0.0129, 0.0113, 0.0019])
    both, both_open, none = np.array([0.51, 0.99]), np.array([1.3e-3, 1e-6]), np.zeros(3)
    one_sided = share * (1 - extend) / extend
    return GapModel(
        np.r_[one_sided, one_sided, both_open],
        np.r_[extend, none, both],
        np.r_[none, extend, both],
        np.ldexp(1.0, np.arange(-_MAX_EXPONENT, _MAX_EXPONENT + 1)),
    )


GAPS = _gap_model()


class CellWeights(NamedTuple):
    """A weight is the product of three, by ODDS to END. `own` may have the column ODDS alone."""

    own: Float32Matrix  # by cell
    of_a: Float32Matrix  # by i
    of_b: Float32Matrix  # by k


class Forward(NamedTuple):
    """By cell: entered(i, k) is `entered` x 2^`exponent`, and `from_gap` its last term."""

    entered: Float64Array
    exponent: Int32Array
    from_gap: Float64Array  # may be empty: only the fit needs it


class Columns(NamedTuple):
    """The state of a pass. Index k + 1 is for column k, in that column's unit."""

    gap: Float64Matrix
    match: Float64Matrix  # for the last two rows, in turn
    leaving: Float64Matrix
    exponent: Int32Array
    from_left: Float64Array  # the unit of the column before, in this one's
    one: Float64Array  # 1 in this column's unit
    reach: Int32Array  # by row: the first column that it or any later row has


def forward_backward(
    cells: Cells, weights: CellWeights, keep_gaps: bool = False
) -> tuple[Float32Array, float, Forward, Forward]:
    """The posterior of each cell, the log of the total weight, and the tables of both passes."""
    count, width = len(cells.k), cells.width + 1
    tables, gap = [], aligned_empty(width * _KINDS, np.float64).reshape(width, _KINDS)
    for step in (1, -1):
        table = Forward(np.empty(count), np.empty(count, np.int32), np.empty(count * keep_gaps))
        gap[:] = 0
        columns = Columns(
            gap,
            np.zeros((2, width)),
            np.zeros((2, width)),
            np.zeros(width, np.int32),
            np.ones(width),
            np.ones(width),
            np.empty(len(cells.first), np.int32),
        )
        _forward(cells, weights, GAPS, step, columns, table)
        tables.append(table)
    (left, right), posterior = tables, np.empty(count, np.float32)
    return posterior, _combine(cells, weights, GAPS, left, right, posterior), left, right


@jit(inline=True)
def weights_at(cells: Cells, weights: CellWeights, cell: int) -> Lanes:
    """All the weights of a cell, a lane each."""
    of_a = load(pointer(weights.of_a, 0), pointer(cells.i, cell)[0] * WEIGHTS, WEIGHTS)
    both = of_a * load(pointer(weights.of_b, 0), pointer(cells.k, cell)[0] * WEIGHTS, WEIGHTS)
    if weights.own.shape[1] == WEIGHTS:
        return both * load(pointer(weights.own, 0), cell * WEIGHTS, WEIGHTS)
    return both * multiply_add(
        load(pointer(_IS_ODDS, 0), 0, WEIGHTS),
        pointer(weights.own, cell)[0],
        load(pointer(_IS_ODDS, 0), WEIGHTS, WEIGHTS),
    )


@jit(inline=True)
def power_of_two(gaps: GapModel, exponent: int) -> float:
    return float(
        pointer(gaps.powers_of_two, _MAX_EXPONENT)[
            max(-_MAX_EXPONENT, min(exponent, _MAX_EXPONENT))
        ]
    )


@jit(inline=True)
def _cells_of_row(cells: Cells, row: int, step: int) -> tuple[int, int]:
    """The first cell of a row and its number of cells, in the direction of the pass."""
    i = row if step > 0 else len(cells.first) - 2 - row
    start, stop = np.int64(cells.first[i]), np.int64(cells.first[i + 1])
    return start if step > 0 else stop - 1, stop - start  # type: ignore[return-value]


@jit(inline=True)
def _column(cells: Cells, cell: int, step: int) -> int:
    k = np.int64(pointer(cells.k, cell)[0])
    return k if step > 0 else cells.width - 1 - k  # type: ignore[return-value]


@jit(inline=True)
def _rescale(columns: Columns, gaps: GapModel, row: int, start: int, stop: int) -> None:
    """Bring each column's values near 1. No unit is below 1: an alignment may begin anywhere."""
    for k in range(start, stop):
        gap = load(pointer(columns.gap, 0), k * _KINDS, _KINDS)
        mass, bits = lane_sum(gap) + columns.match[row & 1, k], 0
        while mass * power_of_two(gaps, -bits) > 2.0**_BITS and bits < _MAX_EXPONENT:
            bits += _BITS
        while mass * power_of_two(gaps, -bits) < 2.0**-_BITS and columns.exponent[k] + bits > 0:
            bits -= _BITS
        if bits:
            factor = power_of_two(gaps, -bits)
            store(pointer(columns.gap, 0), k * _KINDS, gap * factor)
            columns.match[row & 1, k] *= factor
            columns.leaving[row & 1, k] *= factor
            columns.exponent[k] += bits
            columns.one[k] = power_of_two(gaps, -columns.exponent[k])
        if k:
            columns.from_left[k] = power_of_two(gaps, columns.exponent[k - 1] - columns.exponent[k])


@jit(inline=True)
def _pass(
    cells: Cells, weights: CellWeights, gaps: GapModel, step: int, columns: Columns, table: Forward
) -> None:
    """Fill `table` from the 5' end if `step` is 1, and from the 3' end if it is -1."""
    begin, after_gap, before_gap = (
        (BEGIN, AFTER_GAP, BEFORE_GAP) if step > 0 else (END, BEFORE_GAP, AFTER_GAP)
    )
    opening, gap = load(pointer(gaps.open, 0), 0, _KINDS), pointer(columns.gap, 0)
    down, right = load(pointer(gaps.down, 0), 0, _KINDS), load(pointer(gaps.right, 0), 0, _KINDS)
    from_left, rows, last = pointer(columns.from_left, 0), len(cells.first) - 1, 0
    columns.reach[rows] = cells.width
    for row in range(rows - 1, -1, -1):
        first, count = _cells_of_row(cells, row, step)
        columns.reach[row] = min(
            columns.reach[row + 1], _column(cells, first, step) if count else cells.width
        )

    for row in range(rows):
        match, above = pointer(columns.match[row & 1], 0), pointer(columns.match[~row & 1], 0)
        leaving, left_above = (
            pointer(columns.leaving[row & 1], 0),
            pointer(columns.leaving[~row & 1], 0),
        )
        first, count = _cells_of_row(cells, row, step)
        # A column that no row has reached holds only what runs in from the left.
        start = columns.reach[row]
        needed = _column(cells, first + step * (count - 1), step) if count else start
        while last <= min(needed, cells.width - 1):
            store(
                gap,
                (last + 1) * _KINDS,
                right * (load(gap, last * _KINDS, _KINDS) + left_above[last]),
            )
            columns.exponent[last + 1], columns.one[last + 1] = (
                columns.exponent[last],
                columns.one[last],
            )
            last += 1
        for k in range(start, last + 1):
            match[k] = leaving[k] = 0.0

        for cell in range(first, first + step * count, step):
            k, own = _column(cells, cell, step), weights_at(cells, weights, cell)
            from_gap = lane_sum(opening * load(gap, k * _KINDS, _KINDS)) * from_left[k + 1]
            from_gap *= lane(own, after_gap)
            entered = lane(own, begin) * pointer(columns.one, k)[1]
            entered += above[k] * from_left[k + 1] + from_gap
            match[k + 1] = entered * lane(own, ODDS)
            leaving[k + 1] = match[k + 1] * lane(own, before_gap)
            pointer(table.entered, cell)[0] = entered
            pointer(table.exponent, cell)[0] = pointer(columns.exponent, k)[1]
            if len(table.from_gap):
                table.from_gap[cell] = from_gap

        run = filled(0.0, _KINDS)
        for k in range(start, last + 1):
            if k > start:
                factor = right * from_left[k]
                run = multiply_add(factor, run, factor * (leaving[k - 1] + _NEGLIGIBLE))
            store(
                gap,
                k * _KINDS,
                multiply_add(down, load(gap, k * _KINDS, _KINDS) + left_above[k], run),
            )
        if row % _ROWS_PER_RESCALING == _ROWS_PER_RESCALING - 1:
            _rescale(columns, gaps, row, start, last + 1)


@jit
def _forward(
    cells: Cells, weights: CellWeights, gaps: GapModel, step: int, columns: Columns, table: Forward
) -> None:
    """Each direction is compiled apart."""
    if step > 0:
        _pass(cells, weights, gaps, 1, columns, table)
    else:
        _pass(cells, weights, gaps, -1, columns, table)


@jit
def _combine(
    cells: Cells,
    weights: CellWeights,
    gaps: GapModel,
    left: Forward,
    right: Forward,
    posterior: Float32Array,
) -> float:
    """Fill `posterior`, and return the log of the total weight."""
    total, unit = _NEGLIGIBLE, 0
    for cell in range(len(posterior)):
        if left.exponent[cell] > unit:
            total, unit = (
                total * power_of_two(gaps, unit - left.exponent[cell]),
                left.exponent[cell],
            )
        own = weights_at(cells, weights, cell)
        ending = np.float64(lane(own, ODDS)) * lane(own, END)
        total += left.entered[cell] * ending * power_of_two(gaps, left.exponent[cell] - unit)
    share = 1 / total
    for cell in range(len(posterior)):
        odds = lane(weights_at(cells, weights, cell), ODDS)
        both = left.entered[cell] * share * right.entered[cell] * odds
        both *= power_of_two(gaps, left.exponent[cell] + right.exponent[cell] - unit)
        posterior[cell] = min(max(both, 1e-20), 1.0)
    return math.log(total) + unit * math.log(2)
