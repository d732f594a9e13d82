"""Where the bases of a nested structure lie in the plane, with nothing overlapping.

Loops are circles and helices are straight. Loops are laid out from the inside outwards. While two
branches of a loop collide, the backbone between them is stretched, which turns them apart and
widens the loop; a branch that curls back onto the loop itself gets a longer helix.

Points are complex numbers, in steps of the backbone. ViennaRNA's layouts will not do: one bars
commercial use, and the one that avoids overlaps returns NaN for some ordinary structures.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.spatial import KDTree

from stemloom.rna.arrays import BoolArray, Float64Array, Int64Array
from stemloom.rna.structure import Pair

Points = NDArray[np.complex128]

PAIR_WIDTH = 1.7
# Branches stay _CLEARANCE apart, falling to _LEAST_DISTANCE where they leave their loop.
_LEAST_DISTANCE, _CLEARANCE = 0.9, 2.0
_LOOP = -1
# The stretch of each round. Ribosomal RNAs need under half of the rounds; after the last, an
# overlap would stay.
_STRETCHES = 0.5 * 1.08 ** np.arange(70)


def lay_out(length: int, pairs: Sequence[Pair]) -> Points:
    """The place of each base. `pairs` are nested and in order.

    >>> points = lay_out(7, [(0, 6), (1, 5)])
    >>> round(float(abs(points[0] - points[6])), 1)
    1.7
    """
    # A pair around the whole closes the exterior loop, and leaves a gap between the two ends.
    closing = {0: length + 1} | {i + 1: j + 1 for i, j in pairs}
    points = np.zeros(length + 2, complex)
    for i, j in reversed(closing.items()):
        if closing.get(i + 1) == j - 1:
            points[i + 1 : j] += 1j
        else:
            _Loop(i, j, closing, points).place_without_overlap()
        points[[i, j]] = -PAIR_WIDTH / 2, PAIR_WIDTH / 2
    return _rotated(points[1:-1], pairs)


def along_backbone(points: Points) -> tuple[Points, Int64Array]:
    """Points interpolated along the backbone, and for each the base that precedes it."""
    steps = np.append(np.diff(points), 0)
    counts = np.maximum(np.ceil(abs(steps) / 1.2), 1).astype(int)
    base = np.repeat(np.arange(len(points)), counts)
    fraction = (np.arange(len(base)) - (counts.cumsum() - counts)[base]) / counts[base]
    return points[base] + fraction * steps[base], base


def as_rows(points: Points) -> NDArray[np.float64]:
    """Complex points as real coordinates, with x and y in a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)


class _Loop:
    """The loop that (i, j) closes, laid out above that pair.

    Its branches are already laid out, each pointing up from the origin. A run is the stretch of
    backbone from one helix of the loop to the next.
    """

    def __init__(self, i: int, j: int, closing: dict[int, int], points: Points) -> None:
        self._start, self._stop, self._points = i, j + 1, points
        self._branches, at = [], i + 1
        while at < j:
            if at in closing:
                self._branches.append((at, closing[at]))
            at = closing.get(at, at) + 1
        self._branch_points = [points[k : l + 1].copy() for k, l in self._branches]
        ends = [i, *(end for branch in self._branches for end in branch), j]
        self._runs = list(zip(ends[::2], ends[1::2], strict=True))
        self._lengths = np.array([stop - start for start, stop in self._runs], float)
        if len(self._runs) == 2:  # evening out the sides keeps the helix nearly straight
            self._lengths = np.minimum(self._lengths.max(), self._lengths + 1.5)
        self._lifts = [_lift(k, l, closing) for k, l in self._branches]

    def place_without_overlap(self) -> None:
        """Place the loop, and stretch it until nothing collides."""
        for stretch in _STRETCHES:
            centre, radius = self._place()
            if not (collisions := self._collisions(centre, radius) if self._branches else []):
                return
            wider = np.zeros(len(self._runs))
            for a, b in collisions:
                if a == _LOOP:
                    self._branch_points[b] += 1j * stretch * self._lifts[b]
                else:
                    between = self._runs_between(a, b)
                    wider = np.maximum(wider, between / between.sum())
            self._lengths += stretch * wider

    def _runs_between(self, a: int, b: int) -> BoolArray:
        """Which runs lie between branches a and b, on the shorter way round the loop."""
        runs = np.zeros(len(self._runs), bool)
        runs[a + 1 : b + 1] = True
        this, other = ((self._lengths[way] + PAIR_WIDTH).sum() for way in (runs, ~runs))
        return runs if this <= other else ~runs

    def _place(self) -> tuple[complex, float]:
        """Put the loop on a circle, clockwise from its bottom."""
        sides, total = len(self._runs), self._lengths.sum()

        def excess_angle(radius: float) -> float:
            return float(
                2 * sides * np.arcsin(PAIR_WIDTH / 2 / radius) + total / radius - 2 * np.pi
            )

        least = PAIR_WIDTH / 2
        radius = (
            brentq(excess_angle, least, total + 2 * sides) if excess_angle(least) > 0 else least
        )
        half = np.arcsin(least / radius)
        centre, angle = 1j * radius * np.cos(half), -np.pi / 2 - half
        turns = self._lengths * (2 * np.pi - 2 * sides * half) / total
        for number, ((start, stop), turn) in enumerate(zip(self._runs, turns, strict=True)):
            angles = np.linspace(angle, angle - turn, stop - start + 1)
            # The first base of a later run is the last of a branch, which has its place.
            first = min(number, 1)
            self._points[start + first : stop + 1] = centre + radius * np.exp(1j * angles[first:])
            angle -= turn + 2 * half
            if number < len(self._branches):
                (k, l), outward = self._branches[number], np.exp(1j * (angle + half))
                foot = centre + outward * radius * np.cos(half)
                self._points[k : l + 1] = foot + self._branch_points[number] * outward / 1j
        return centre, radius

    def _collisions(self, centre: complex, radius: float) -> list[tuple[int, int]]:
        """The parts that come too close: branches by number, then the loop's own stem."""
        points, base = along_backbone(self._points[self._start : self._stop])
        owner, number = np.full(len(points), _LOOP), np.arange(len(points))
        for branch, ends in enumerate(self._branches):
            first, last = np.searchsorted(base, np.array(ends) - self._start)
            owner[first : last + 1] = branch
        # Keep a widening corridor free below the loop, for the helix that closes it.
        down = np.arange(1, 3 - points.imag.min() if self._start else 0, 0.8)
        side = PAIR_WIDTH / 2 + 0.25 * down
        points = np.concatenate([points, side - 1j * down, -side - 1j * down, -1j * down])
        owner = np.append(owner, np.full(len(points) - len(number), len(self._branches)))
        p, q = KDTree(as_rows(points)).query_pairs(_CLEARANCE, output_type="ndarray").T
        a, b = np.minimum(owner[p], owner[q]), np.maximum(owner[p], owner[q])
        outside = (abs(points - centre) - radius).clip(0)
        needed = np.where(
            a == _LOOP, _LEAST_DISTANCE, _LEAST_DISTANCE + 0.3 * (outside[p] + outside[q])
        )
        are_neighbours = (q - p == 1) | ((a == _LOOP) & (b == len(self._branches)))
        hit = (a != b) & (abs(points[p] - points[q]) < needed) & ~are_neighbours
        return sorted(set(zip(a[hit].tolist(), b[hit].tolist(), strict=True)))


def _lift(i: int, j: int, closing: dict[int, int]) -> Float64Array:
    """How far each base of a branch rises when its first helix grows by 1."""
    stacks = 1
    while closing.get(i + stacks + 1) == j - stacks - 1 and closing.get(i + stacks) == j - stacks:
        stacks += 1
    from_start = np.arange(j - i + 1)
    return np.asarray(np.minimum(from_start, from_start[::-1]).clip(max=stacks) / stacks)


def _rotated(points: Points, pairs: Sequence[Pair]) -> Points:
    """Rotate a small RNA to put its widest pair level, and a large one to take least area."""
    if len(points) < 200:
        i, j = max(pairs, key=lambda pair: pair[1] - pair[0], default=(0, -1))
        return np.asarray(points * np.exp(-1j * np.angle(points[j] - points[i])))
    rotated = np.multiply.outer(np.exp(1j * np.radians(np.arange(0, 180, 10))), points)
    return np.asarray(
        rotated[(np.ptp(rotated.real, axis=1) * np.ptp(rotated.imag, axis=1) ** 1.2).argmin()]
    )
