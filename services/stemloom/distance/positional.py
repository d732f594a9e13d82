"""Metrics that compare base pairs by position, with no alignment (Höchsmann 2005, 2.5.1).

Crossing pairs count like any other.
"""

from collections.abc import Sequence

import numpy as np

from stemloom.distance.scorer import MatrixInput
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Float64Array, Int32Array, Int64Array
from stemloom.rna.errors import counted
from stemloom.rna.molecule import Rna

# For a base that is unpaired or the 3' base of its pair. No pair has its 3' base at 0.
_NO_PARTNER = 0


class _PositionalDistance:
    """One number for each base of each record, end to end; record r starts at `_starts[r]`."""

    def __init__(self, job: MatrixInput) -> None:
        self._rnas, self.warnings = job.with_structures()
        self._values = np.concatenate([self._encode(rna) for rna in self._rnas])
        self._starts = np.cumsum([0, *map(len, self._rnas)])
        self.warnings += _unequal_lengths(self._rnas, job.options.metric)

    @staticmethod
    def _encode(rna: Rna) -> Int32Array:
        """By base i: the j of its pair (i, j), 0-based."""
        partners = np.full(len(rna), _NO_PARTNER, np.int32)
        left, right = np.array(rna.pairs, np.int32).reshape(-1, 2).T
        partners[left] = right
        return partners


class BasePairDistance(_PositionalDistance):
    """The number of pairs that are in one structure and not in the other."""

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        distances = np.empty(stop - start)
        _base_pair_row(self._values, self._starts, a, start, distances)
        return distances


class HausdorffDistance(_PositionalDistance):
    """How far a pair can be from the nearest pair of the other structure."""

    def __init__(self, job: MatrixInput) -> None:
        super().__init__(job)
        if unpaired := [rna.name for rna in self._rnas if not rna.pairs]:
            self.warnings += (
                f"found {counted(len(unpaired), 'record')} without pairs, first {unpaired[0]!r}; "
                "the Hausdorff distance to one with pairs is taken as the longer one's length",
            )

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        distances = np.empty(stop - start)
        _hausdorff_row(self._values, self._starts, a, start, distances)
        return distances


class MountainDistance(_PositionalDistance):
    """The p-norm of the difference of two mountain plots."""

    def __init__(self, job: MatrixInput) -> None:
        super().__init__(job)
        self._exponent = float(job.options.exponent or 1)
        self._powers = np.arange(self._values.max() + 1.0) ** self._exponent

    @staticmethod
    def _encode(rna: Rna) -> Int32Array:
        """The height at k: the pairs (i, j) with i <= k < j."""
        steps = np.zeros(len(rna), np.int32)
        left, right = np.array(rna.pairs, np.int32).reshape(-1, 2).T
        steps[left], steps[right] = 1, -1
        return steps.cumsum(dtype=np.int32)

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        sums = np.empty(stop - start)
        _mountain_row(self._values, self._starts, a, start, self._powers, sums)
        return np.power(sums, 1 / self._exponent)


def _unequal_lengths(rnas: Sequence[Rna], metric: str) -> tuple[str, ...]:
    odd = next((rna for rna in rnas if len(rna) != len(rnas[0])), None)
    if odd is None:
        return ()
    return (
        f"{rnas[0].name!r} has {counted(len(rnas[0]), 'base')} and {odd.name!r} has {len(odd):,}, "
        f"but metric {metric} compares positions as they are, from the 5' end; forest and "
        "tree-edit allow for gaps",
    )


@jit(inline=True)
def _shorter_first(
    values: Int32Array, starts: Int64Array, a: int, b: int
) -> tuple[Int32Array, Int32Array]:
    """The values of records a and b, those of the shorter first."""
    x, y = values[starts[a] : starts[a + 1]], values[starts[b] : starts[b + 1]]
    return (x, y) if len(x) <= len(y) else (y, x)


@jit
def _base_pair_row(
    partners: Int32Array, starts: Int64Array, a: int, start: int, distances: Float64Array
) -> None:
    for n in range(len(distances)):
        x, y = _shorter_first(partners, starts, a, start + n)
        count = 0
        for i in range(len(x)):
            count += (x[i] != y[i]) * ((x[i] != _NO_PARTNER) + (y[i] != _NO_PARTNER))
        for i in range(len(x), len(y)):
            count += y[i] != _NO_PARTNER
        distances[n] = count


@jit(inline=True)
def _pair_distance(j: int, partners: Int32Array, k: int, apart: int, otherwise: int) -> int:
    """From a pair (i, j) to the pair whose 5' base is k, where `apart` is |i - k|."""
    if 0 <= k < len(partners) and partners[k] != _NO_PARTNER:
        return int(max(apart, abs(j - partners[k])))
    return otherwise


@jit(inline=True)
def _directed_hausdorff(x: Int32Array, y: Int32Array, farthest: int, limit: int) -> int:
    """max over (i, j) in x of min over (k, l) in y of max(|i - k|, |j - l|), if above `farthest`.

    The search goes outward from i, until no nearer pair can follow or none would matter.
    """
    for i in range(len(x)):
        if x[i] == _NO_PARTNER:
            continue
        nearest, apart = limit, 0
        while nearest > max(apart, farthest):
            nearest = min(nearest, _pair_distance(x[i], y, i - apart, apart, limit))
            nearest = min(nearest, _pair_distance(x[i], y, i + apart, apart, limit))
            apart += 1
        farthest = max(farthest, nearest)
    return farthest


@jit
def _hausdorff_row(
    partners: Int32Array, starts: Int64Array, a: int, start: int, distances: Float64Array
) -> None:
    for n in range(len(distances)):
        x, y = _shorter_first(partners, starts, a, start + n)
        distances[n] = _directed_hausdorff(y, x, _directed_hausdorff(x, y, 0, len(y)), len(y))


@jit
def _mountain_row(
    heights: Int32Array,
    starts: Int64Array,
    a: int,
    start: int,
    powers: Float64Array,
    sums: Float64Array,
) -> None:
    for n in range(len(sums)):
        x, y = _shorter_first(heights, starts, a, start + n)
        total = 0.0
        for i in range(len(x)):
            total += powers[abs(x[i] - y[i])]
        for i in range(len(x), len(y)):
            total += powers[y[i]]
        sums[n] = total
