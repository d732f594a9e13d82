"""The Inside algorithm of a covariance model, at every end position of a window at once.

For a node, A(d, j) is the odds against the background that its columns gave the d bases which
end before position j. B(d, j) is the same if the node above was deleted, which makes another
deletion likelier. With a and b for the child's tables, and e for the odds of the emitted bases:

    LEFT           present = e(j-d) a(d-1, j)
    RIGHT          present = e(j-1) a(d-1, j-1)
    PAIR           present = (1 - 2 half) e(j-d, j-1) a(d-2, j-1) + half x (as LEFT + as RIGHT)
                   A = (1 - open) present + open b(d, j) + local_end,  and B with extend for open
    INSERT_LEFT    run(d, j) = extend run(d-1, j) + a(d-1, j)
    INSERT_RIGHT   run(d, j) = extend run(d-1, j-1) + a(d-1, j-1)
                   A = (1 - open) a + open (1 - extend) run,  and B with b for a
    FORK           A = sum over k of left a(d-k, j-k) x right a(k, j),  and B likewise

    total(j) = sum over nodes and d of local_begin x A(d, j)

No entry depends on another of the same d, so j runs along the vector lanes. Odds, not their
logarithms, make each term one multiply-add. Single precision holds 127 bits; a window that has more
is done again in double precision.
"""

from typing import Any, NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, aligned_empty, load, multiply_add, pointer, store
from stemloom.rna.arrays import Float32Matrix, Float64Array, Float64Matrix, Int32Array
from stemloom.search.homology.covariance_model import (
    EMPTY,
    FORK,
    INSERT_RIGHT,
    LEFT,
    PAIR,
    RIGHT,
    CovarianceModel,
)

LANES = 16
# The rows of `tables` before those of the nodes.
_ZEROS, _TOTAL, _RUN, _FIRST_NODE_ROW = 0, 1, 2, 4
# The rows of `odds`: one for each base; the node's two columns alone; its pair, by the left base.
# Those of a right base are for position j - 1, so that their loads are aligned.
_LEFT_ODDS, _RIGHT_ODDS, _PAIR_ODDS, _ODDS_ROWS = 4, 5, 6, 10
_BASES = 4


class Inside:
    """The tables for one window. `odds` are by base and position, as `background` gives them."""

    def __init__(
        self, model: CovarianceModel, odds: Float32Matrix, first_row: Int32Array, dtype: Any
    ) -> None:
        self.model, self._first_row, length = model, first_row, odds.shape[1]
        # Each row starts with zeros, for the positions before the window.
        self._margin = -(-int(model.longest.max() + 1) // LANES) * LANES
        width = (length // LANES + 1) * LANES
        rows = int((first_row + 2 * (model.longest - model.shortest + 1)).max())
        self._tables = aligned_empty(rows * (LANES + width), dtype).reshape(rows, -1)
        self._tables[:, :LANES] = self._tables[:_FIRST_NODE_ROW] = 0
        self._odds = aligned_empty(_ODDS_ROWS * (self._margin + width), dtype).reshape(
            _ODDS_ROWS, -1
        )
        self._odds[:] = 0
        self._odds[:_BASES, self._margin : self._margin + length] = odds
        fill = _fill_singles if dtype == np.float32 else _fill_doubles
        fill(model, first_row, self._odds, self._tables)
        self.total: Float64Array = self._tables[_TOTAL, LANES : LANES + length + 1].astype(float)

    def table(self, node: int, after_deletion: bool) -> Float64Matrix:
        """By d - shortest, then j: A or B. Only with `separate_rows` does it outlast the fill."""
        first, lengths = (
            self._first_row[node],
            self.model.longest[node] - self.model.shortest[node] + 1,
        )
        return self._tables[first + after_deletion : first + 2 * lengths : 2, LANES:]


def separate_rows(model: CovarianceModel) -> Int32Array:
    """By node: its first row, where every table is kept for the traceback."""
    rows = 2 * (model.longest - model.shortest + 1)
    return np.asarray(_FIRST_NODE_ROW + rows.cumsum() - rows, np.int32)


def shared_rows(model: CovarianceModel) -> Int32Array:
    """The same where a node overwrites its child's table, which saves a third of the time.

    Each unfinished branch has one table, with a row for every d. A FORK fills a spare one.
    """
    in_use: list[int] = []
    tables = []
    for kind in model.kind.tolist():
        if kind in (EMPTY, FORK):
            spare = min(set(range(len(in_use) + 1)) - set(in_use))
            in_use[len(in_use) - 2 * (kind == FORK) :] = [spare]
        tables.append(in_use[-1])
    rows = np.array(tables) * (model.longest.max() + 1) + model.shortest
    return np.asarray(_FIRST_NODE_ROW + 2 * rows, np.int32)


def total_odds(model: CovarianceModel, odds: Float32Matrix, first_row: Int32Array) -> Float64Array:
    """total(j), for j from 0 to the window's length."""
    total = Inside(model, odds, first_row, np.float32).total
    return total if np.isfinite(total).all() else Inside(model, odds, first_row, np.float64).total


class _Window(NamedTuple):
    model: CovarianceModel
    first_row: Int32Array
    odds: Any
    tables: Any
    width: int


@jit(inline=True)
def _scratch(window: _Window, row: int) -> Pointer:
    return pointer(window.tables, row * window.tables.shape[1] + LANES)


@jit(inline=True)
def _rows(window: _Window, node: int, d: int) -> tuple[Pointer, Pointer]:
    """Indexed by j: A(d, j) and B(d, j). Outside the node's band they are 0."""
    if not window.model.shortest[node] <= d <= window.model.longest[node]:
        return _scratch(window, _ZEROS), _scratch(window, _ZEROS)
    row = window.first_row[node] + 2 * (d - window.model.shortest[node])
    return _scratch(window, row), _scratch(window, row + 1)


@jit(inline=True)
def _odds(window: _Window, row: int) -> Pointer:
    return pointer(window.odds, (row + 1) * window.odds.shape[1] - window.width)


@jit(inline=True)
def _mix_odds(window: _Window, row: int, emission: Pointer, shift: int) -> None:
    """Fill a row of `odds` with those of emitting the base at j - shift."""
    for j in range(0, window.width, LANES):
        mixed = load(_odds(window, 0), j - shift, LANES) * emission[0]
        for base in range(1, _BASES):
            mixed = multiply_add(load(_odds(window, base), j - shift, LANES), emission[base], mixed)
        store(_odds(window, row), j, mixed)


@jit(inline=True)
def _emit(window: _Window, node: int, kind: int) -> None:
    """LEFT, RIGHT or PAIR. The kind is a constant in the caller, so each is compiled apart."""
    model, left, right = window.model, _odds(window, _LEFT_ODDS), _odds(window, _RIGHT_ODDS)
    opens, extends, half, local_end = (
        model.open[node],
        model.extend[node],
        model.half[node],
        model.local_end[node],
    )
    if kind != RIGHT:
        _mix_odds(window, _LEFT_ODDS, pointer(model.left[node], 0), 0)
    if kind != LEFT:
        _mix_odds(window, _RIGHT_ODDS, pointer(model.right[node], 0), 1)
    for base in range(_BASES * (kind == PAIR)):
        _mix_odds(window, _PAIR_ODDS + base, pointer(model.emission[node], _BASES * base), 1)
    total, local_begin = _scratch(window, _TOTAL), model.local_begin[node]
    # Downwards, so that the shorter rows of the child are still there.
    for d in range(model.longest[node], model.shortest[node] - 1, -1):
        (own_a, own_b), (_, deleted) = _rows(window, node, d), _rows(window, node - 1, d)
        (one_less, _), (two_less, _) = (
            _rows(window, node - 1, d - 1),
            _rows(window, node - 1, d - 2),
        )
        for j in range(0, window.width, LANES):
            as_left = load(left, j - d, LANES) * load(one_less, j, LANES)
            as_right = load(right, j, LANES) * load(one_less, j - 1, LANES)
            present = as_left if kind == LEFT else as_right
            if kind == PAIR:
                both = load(_odds(window, 0), j - d, LANES) * load(
                    _odds(window, _PAIR_ODDS), j, LANES
                )
                for base in range(1, _BASES):
                    given_left = load(_odds(window, _PAIR_ODDS + base), j, LANES)
                    both = multiply_add(load(_odds(window, base), j - d, LANES), given_left, both)
                both = both * load(two_less, j - 1, LANES)
                present = multiply_add(both, 1 - 2 * half, (as_left + as_right) * half)
            absent = load(deleted, j, LANES)
            a = multiply_add(present, 1 - opens, multiply_add(absent, opens, local_end))
            store(own_a, j, a)
            store(own_b, j, multiply_add(present, 1 - extends, absent * extends))
            store(total, j, multiply_add(a, local_begin, load(total, j, LANES)))


@jit(inline=True)
def _insert(window: _Window, node: int, shift: int) -> None:
    """`shift` is 1 on the right, where an inserted base moves the end position."""
    model, shorter = window.model, _scratch(window, _ZEROS)
    opens, extends = model.open[node], model.extend[node]
    for d in range(model.shortest[node], model.longest[node] + 1):
        (own_a, own_b), (a, b) = _rows(window, node, d), _rows(window, node - 1, d)
        next_run = _scratch(window, _RUN + (d & 1))
        for j in range(0, window.width, LANES):
            run, without = load(shorter, j - shift, LANES), load(a, j, LANES)
            store(next_run, j, multiply_add(run, extends, without))
            inserted = run * (opens * (1 - extends))
            store(own_a, j, multiply_add(without, 1 - opens, inserted))
            store(own_b, j, multiply_add(load(b, j, LANES), 1 - opens, inserted))
        shorter = next_run


@jit(inline=True)
def _fork(window: _Window, node: int) -> None:
    model, left, right = window.model, window.model.left_child[node], node - 1
    total, stride = _scratch(window, _TOTAL), 2 * window.tables.shape[1]
    for d in range(model.shortest[node], model.longest[node] + 1):
        own_a, own_b = _rows(window, node, d)
        first = max(model.shortest[right], d - model.longest[left])
        last = min(model.longest[right], d - model.shortest[left])
        (left_a, left_b), (right_a, right_b) = (
            _rows(window, left, d - first),
            _rows(window, right, first),
        )
        for j in range(0, window.width, LANES):
            a = b = load(_scratch(window, _ZEROS), 0, LANES)
            for k in range(first, min(last, j + LANES) + 1):
                at_left, at_right = j - k - (k - first) * stride, j + (k - first) * stride
                a = multiply_add(load(left_a, at_left, LANES), load(right_a, at_right, LANES), a)
                b = multiply_add(load(left_b, at_left, LANES), load(right_b, at_right, LANES), b)
            store(own_a, j, a)
            store(own_b, j, b)
            store(total, j, multiply_add(a, model.local_begin[node], load(total, j, LANES)))


@jit(inline=True)
def _fill(model: CovarianceModel, first_row: Int32Array, odds: Any, tables: Any) -> None:
    window = _Window(model, first_row, odds, tables, tables.shape[1] - LANES)
    for node in range(len(model.kind)):
        kind = model.kind[node]
        if kind == LEFT:
            _emit(window, node, LEFT)
        elif kind == RIGHT:
            _emit(window, node, RIGHT)
        elif kind == PAIR:
            _emit(window, node, PAIR)
        elif kind == FORK:
            _fork(window, node)
        elif kind == EMPTY:
            a, b = _rows(window, node, 0)
            for j in range(window.width):
                a[j] = b[j] = 1
        else:
            _insert(window, node, int(kind == INSERT_RIGHT))


@jit
def _fill_singles(
    model: CovarianceModel, first_row: Int32Array, odds: Float32Matrix, tables: Float32Matrix
) -> None:
    _fill(model, first_row, odds, tables)


@jit
def _fill_doubles(
    model: CovarianceModel, first_row: Int32Array, odds: Float64Matrix, tables: Float64Matrix
) -> None:
    _fill(model, first_row, odds, tables)
