"""Metrics that compare pairs where they stand, with no alignment (Höchsmann 2005, 2.5.1).

Crossing pairs count like any other.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stemloom.distance.scorer import Job
from stemloom.folding.structures import with_structure
from stemloom.kernel.jit import jit
from stemloom.rna.distances import Floats
from stemloom.rna.errors import counted
from stemloom.rna.molecule import Rna

Ints = NDArray[np.int32]
Offsets = NDArray[np.int64]

_OPENS_NONE = 0


class _ByPosition:
    """One number for each base of each record, end to end; record r starts at `_starts[r]`."""

    def __init__(self, job: Job) -> None:
        prepared = job.prepare(with_structure)
        self._rnas = [rna for rna, _ in prepared]
        self._values = np.concatenate([self._profile(rna) for rna in self._rnas])
        self._starts = np.cumsum([0, *map(len, self._rnas)])
        self.warnings = tuple(text for _, said in prepared for text in said)
        self.warnings += _unequal_lengths(self._rnas, job.options.metric)

    @staticmethod
    def _profile(rna: Rna) -> Ints:
        """Where the pair that a base opens closes."""
        closes = np.full(len(rna), _OPENS_NONE, np.int32)
        left, right = np.array(rna.pairs, np.int32).reshape(-1, 2).T
        closes[left] = right
        return closes


class BasePairDistance(_ByPosition):
    """The number of pairs that are in one structure and not in the other."""

    def row(self, a: int, start: int, stop: int) -> Floats:
        distances = np.empty(stop - start)
        _base_pair_row(self._values, self._starts, a, start, distances)
        return distances


class HausdorffDistance(_ByPosition):
    """How far a pair can be from the nearest pair of the other structure."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        if unpaired := [rna.name for rna in self._rnas if not rna.pairs]:
            self.warnings += (
                f"found {counted(len(unpaired), 'record')} without pairs, first {unpaired[0]!r}; "
                "the Hausdorff distance to one with pairs is taken as the longer one's length",
            )

    def row(self, a: int, start: int, stop: int) -> Floats:
        distances = np.empty(stop - start)
        _hausdorff_row(self._values, self._starts, a, start, distances)
        return distances


class MountainDistance(_ByPosition):
    """The p-norm of the difference of two mountains."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._exponent = float(job.options.exponent or 1)
        self._powers = np.arange(self._values.max() + 1.0) ** self._exponent

    @staticmethod
    def _profile(rna: Rna) -> Ints:
        """The height at k: the pairs (i, j) with i <= k < j."""
        steps = np.zeros(len(rna), np.int32)
        left, right = np.array(rna.pairs, np.int32).reshape(-1, 2).T
        steps[left], steps[right] = 1, -1
        return steps.cumsum(dtype=np.int32)

    def row(self, a: int, start: int, stop: int) -> Floats:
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
def _shorter_first(values: Ints, starts: Offsets, a: int, b: int) -> tuple[Ints, Ints]:
    x, y = values[starts[a] : starts[a + 1]], values[starts[b] : starts[b + 1]]
    return (x, y) if len(x) <= len(y) else (y, x)


@jit
def _base_pair_row(closes: Ints, starts: Offsets, a: int, start: int, distances: Floats) -> None:
    for n in range(len(distances)):
        x, y = _shorter_first(closes, starts, a, start + n)
        count = 0
        for i in range(len(x)):
            count += (x[i] != y[i]) * ((x[i] != _OPENS_NONE) + (y[i] != _OPENS_NONE))
        for i in range(len(x), len(y)):
            count += y[i] != _OPENS_NONE
        distances[n] = count


@jit(inline=True)
def _offset(j: int, closes: Ints, k: int, apart: int, otherwise: int) -> int:
    """From a pair that closes at j to the one that k opens, whose left ends are `apart`."""
    if 0 <= k < len(closes) and closes[k] != _OPENS_NONE:
        return int(max(apart, abs(j - closes[k])))
    return otherwise


@jit(inline=True)
def _farthest(x: Ints, y: Ints, farthest: int, limit: int) -> int:
    """max over (i, j) in x of min over (k, l) in y of max(|i - k|, |j - l|), if above `farthest`.

    The search goes outward from i, until no nearer pair can follow or none would matter.
    """
    for i in range(len(x)):
        if x[i] == _OPENS_NONE:
            continue
        nearest, apart = limit, 0
        while nearest > max(apart, farthest):
            nearest = min(nearest, _offset(x[i], y, i - apart, apart, limit))
            nearest = min(nearest, _offset(x[i], y, i + apart, apart, limit))
            apart += 1
        farthest = max(farthest, nearest)
    return farthest


@jit
def _hausdorff_row(closes: Ints, starts: Offsets, a: int, start: int, distances: Floats) -> None:
    for n in range(len(distances)):
        x, y = _shorter_first(closes, starts, a, start + n)
        distances[n] = _farthest(y, x, _farthest(x, y, 0, len(y)), len(y))


@jit
def _mountain_row(
    heights: Ints, starts: Offsets, a: int, start: int, powers: Floats, sums: Floats
) -> None:
    for n in range(len(sums)):
        x, y = _shorter_first(heights, starts, a, start + n)
        total = 0.0
        for i in range(len(x)):
            total += powers[abs(x[i] - y[i])]
        for i in range(len(x), len(y)):
            total += powers[y[i]]
        sums[n] = total
