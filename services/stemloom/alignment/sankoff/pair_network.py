"""A network that gives each candidate base pair a probability, in one RNA or in an alignment.

Each candidate has a hidden state, first made from its own inputs and those around its two bases.
Twice, the state is then updated from the pairs stacked on it, and from all pairs at and beside its
two bases, which compete with it. This is a graph network with the candidates as its nodes.
"""

from typing import Any, NamedTuple

import numpy as np

from stemloom.alignment.sankoff.layers import NO_ROW, Layers, Rows, shifted
from stemloom.alignment.sankoff.model import Weights
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.arrays import Float32Matrix, Int32Array, Int64Array

UPDATES = 2
# The network reads so many bases on each side of a paired one.
WINDOW = 2
_NEARBY = 8


class Candidates(NamedTuple):
    """Pairs of 0-based positions or columns, in order of i, then j."""

    i: Int32Array
    j: Int32Array
    inputs: Float32Matrix  # by candidate
    weight: Float32Matrix  # one column: how much each counts among the pairs of a base
    base_inputs: Float32Matrix  # by position


def pair_log_odds(layers: Layers, weights: Weights, candidates: Candidates) -> Float32Matrix:
    """One column: the log odds that each candidate is a pair of the conserved structure."""
    i, j, inputs, weight, base_inputs = candidates
    length = len(base_inputs)
    keys = i.astype(np.int64) * length + j
    inner, outer = (index_of(keys, keys + step * (length - 1)) for step in (1, -1))
    before, after, window = shifted(length, -1), shifted(length, 1), windows(base_inputs, WINDOW)

    def with_bases(own: Float32Matrix, name: str, *of_bases: Float32Matrix | Rows) -> Float32Matrix:
        left, right = (layers.linear(weights[name + side], *of_bases) for side in ("_5", "_3"))
        return layers.relu(layers.plus(own, Rows(left, i), Rows(right, j)))

    state = with_bases(layers.linear(weights["input"], inputs), "input", window)
    for update in range(UPDATES):
        name, weighted = f"update{update}", state * weight
        at_base = layers.sum_by(weighted, i, length) + layers.sum_by(weighted, j, length)
        stack = layers.linear(weights[name], state, Rows(state, inner), Rows(state, outer))
        state = state + with_bases(
            stack, name, Rows(at_base, before), at_base, Rows(at_base, after)
        )
    return layers.columns(layers.linear(weights["output"], state, inputs), 0, 1)


def index_of(keys: Int64Array, wanted: Int64Array) -> Int32Array:
    """Where each wanted value is in the ascending keys, or NO_ROW."""
    index = np.empty(len(wanted), np.int32)
    _find(np.ascontiguousarray(keys, np.int64), np.ascontiguousarray(wanted, np.int64), index)
    return index


@jit
def _find(keys: Int64Array, wanted: Int64Array, index: Int32Array) -> None:
    """Binary search, unless the value is just after the last one."""
    at = 0
    for number in range(len(wanted)):
        value, stop = wanted[number], min(at + _NEARBY, len(keys))
        if at == stop or not keys[at] <= value <= keys[stop - 1]:
            at, stop = 0, len(keys)
        while at < stop:
            middle = (at + stop) >> 1
            at, stop = (middle + 1, stop) if keys[middle] < value else (at, middle)
        index[number] = at if at < len(keys) and keys[at] == value else NO_ROW


def windows(matrix: Float32Matrix, reach: int) -> Float32Matrix:
    """Row r has rows r - reach to r + reach side by side, with zeros past the ends."""
    count, width = matrix.shape
    padded = np.zeros((count + 2 * reach, width), np.float32)
    padded[reach : reach + count] = matrix
    return np.ndarray(
        (count, (2 * reach + 1) * width), np.float32, padded, 0, padded.strides
    ).copy()


def by_column(*columns: object, rows: int) -> Float32Matrix:
    """A matrix of these vectors, matrices and numbers side by side."""
    parts = [np.asarray(column) for column in columns]
    widths = [part.shape[1] if part.ndim == 2 else 1 for part in parts]
    matrix, start = np.empty((rows, sum(widths)), np.float32), 0
    for part, width in zip(parts, widths, strict=True):
        matrix[:, slice(start, start + width) if part.ndim == 2 else start] = part
        start += width
    return matrix


@jit(inline=True)
def write(target: Pointer, values: tuple[Any, ...]) -> Pointer:
    """Put numbers of one type into a row of inputs, and return where the next ones go."""
    for number in range(len(values)):
        target[number] = values[number]
    return pointer(target, len(values))
