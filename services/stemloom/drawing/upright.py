"""A layout for print, as RNAs are drawn by hand: a level backbone, and helices at right angles.

Helices run straight through bulges and internal loops. At a junction each branch takes a direction
on a grid of 45 degrees; the likeliest choices are each stretched until nothing collides, and the
one with the shortest backbone wins. Points are as in `layout`, which is the fallback.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import KDTree

from stemloom.drawing.layout import PAIR_WIDTH, Points, along_backbone, as_rows, lay_out
from stemloom.rna.arrays import Float64Array
from stemloom.rna.structure import Pair

_MOST_BASES, _MOST_CHOICES, _MOST_ASYMMETRY = 800, 24, 7
_LEAST_DISTANCE, _CLEARANCE = 0.95, 2.4
_STRETCHES = 0.3 * 1.2 ** np.arange(18)
# Turns from straight ahead, clockwise, and their penalties in steps of stretched backbone.
_TURNS = np.radians([-135, -90, -45, 0, 45, 90, 135])
_TURN_PENALTIES = np.array([7, 0, 2, 0, 2, 0, 7])
_SLANT_PENALTIES = 0.15 * np.array([1, 0, 1, 0, 1, 0, 1])  # for each base of a branch
_OVERHANG_PENALTY = 1.5
_ENDS = np.array([-PAIR_WIDTH / 2, PAIR_WIDTH / 2], complex)


def lay_out_upright(length: int, pairs: Sequence[Pair]) -> Points:
    """The place of each base. `pairs` are nested and in order.

    >>> lay_out_upright(8, [(1, 7), (2, 6)])[:3].round(1).tolist()
    [0j, (1+0j), (1+1j)]
    """
    if length > _MOST_BASES:
        return lay_out(length, pairs)
    closing, points = dict(pairs), np.zeros(length, complex)
    for i, j in reversed(pairs):
        branches = [(k - i, l - i) for k, l in _branches(i + 1, j, closing)]
        if closing.get(i + 1) == j - 1:
            points[i + 1 : j] += 1j
        elif not branches:
            points[i : j + 1] = _arc(_ENDS[0], _ENDS[1], j - i)
        elif (placed := _Loop(points[i : j + 1], branches).best()) is not None:
            points[i : j + 1] = placed
        else:
            return lay_out(length, pairs)
        points[[i, j]] = _ENDS
    _place_exterior(points, list(_branches(0, length, closing)))
    return lay_out(length, pairs) if _has_crossing_lines(points, pairs) else points


def _has_crossing_lines(points: Points, pairs: Sequence[Pair]) -> bool:
    """Whether two lines of backbone or pairs cross, as they can in a crowded junction."""
    lines = np.array([*pairwise(range(len(points))), *pairs], int).reshape(-1, 2)
    start, end = points[lines].T
    sides = [(np.conj(end - start)[:, None] * (at - start[:, None])).imag for at in (start, end)]
    straddles = sides[0] * sides[1] < -1e-9
    return bool((straddles & straddles.T).any())


def _branches(start: int, stop: int, closing: dict[int, int]) -> Iterator[Pair]:
    while start < stop:
        if start in closing:
            yield start, closing[start]
        start = closing.get(start, start) + 1


def _arc(start: complex, end: complex, steps: int) -> Points:
    """From start to end, bulging to the left, in steps of 1 or as much more as it takes."""
    chord = np.clip(abs(end - start), 1e-3, 0.95 * steps)
    if steps == 1:
        return np.array([start, end])
    turn = brentq(lambda x: np.sin(steps * x / 2) / np.sin(x / 2) - chord, 1e-6, 2 * np.pi / steps)
    curve = np.exp(-1j * turn * np.arange(steps + 1)) - 1
    return np.asarray(start + curve * (end - start) / curve[-1])


def _place_exterior(points: Points, branches: Sequence[Pair]) -> None:
    """Stand the branches on a level line, each as far left as it can be."""
    done, x = 0, 0.0
    for k, l in branches:
        points[done:k] = x + np.arange(k - done)
        x += k - done + PAIR_WIDTH / 2
        own = along_backbone(points[k : l + 1])[0]
        left = -k - 3 if k == branches[0][0] else -np.inf
        right = len(points) - l + 2 if k == branches[-1][0] else np.inf
        is_wider = abs(own.real) > PAIR_WIDTH / 2 + 0.05
        overhang = own[is_wider & (left < own.real) & (own.real < right)]
        lift = 1j * (1.3 - overhang.imag.min(initial=1.3))
        if done:
            placed = along_backbone(points[:done])[0]
            above = KDTree(as_rows(placed[placed.imag > 0.5]))
            while above.query(as_rows(own[own.imag != 0] + x + lift))[0].min(initial=9) < 2:
                x += 0.5
            points[done:k] = np.linspace(points[done - 1].real, x + _ENDS[0], k - done + 2)[1:-1]
        points[k : l + 1] += x + lift
        done, x = l + 1, x + PAIR_WIDTH / 2 + 1
    points[done:] = x + np.arange(len(points) - done)


class _Loop:
    """A loop above its closing pair, whose branches each point up from the origin.

    Its parts are numbered along the backbone: 0 is the closing helix, odd numbers are the runs of
    unpaired bases, and even ones the branches between them.
    """

    def __init__(self, points: Points, branches: Sequence[Pair]) -> None:
        self._points, self._branches = points, branches
        self._ends = [0, *(end for branch in branches for end in branch), len(points) - 1]
        self._steps = np.diff(self._ends)[::2]

    def best(self) -> Points | None:
        """The points of the best placement in which nothing collides, if one is found."""
        if len(self._branches) == 1 and np.ptp(self._steps) <= _MOST_ASYMMETRY:
            least = max(0.75 * self._steps.min() + 0.25, 0.42 * self._steps.max() + 0.4)
            for height in least + np.append(0, _STRETCHES.cumsum()):
                points = self._place(np.array([1j * height]), np.ones(1, complex))
                if not self._collisions(points):
                    return points
        best, least = None, np.inf
        for penalty, turns in self._choices():
            for lifted in range(-1, len(self._branches)):
                if found := self._stretched(np.exp(-1j * turns), lifted, least - penalty):
                    least, best = found[0] + penalty, found[1]
        return best

    def _choices(self) -> list[tuple[float, Float64Array]]:
        """The likeliest turns of the branches, with their penalties, by a beam search."""
        choices: list[tuple[float, tuple[float, ...]]] = [(0, ())]
        radials = self._on_circle(self._steps.astype(float))[1]
        for (k, l), radial in zip(self._branches, radials, strict=True):
            penalties = _TURN_PENALTIES + (l - k) * _SLANT_PENALTIES + 3 * (_TURNS - radial) ** 2
            choices = sorted(
                (total + penalty + 3 * (turns[-1:] == (turn,)), (*turns, turn))
                for total, turns in choices
                for turn, penalty in zip(_TURNS, penalties, strict=True)
                if not turns or turn >= turns[-1]
            )[:_MOST_CHOICES]
        return [(penalty, np.array(turns)) for penalty, turns in choices]

    def _stretched(
        self, rotations: Points, lifted: int, most: float
    ) -> tuple[float, Points] | None:
        """Widen the loop, or move branch `lifted` outwards, while that costs less than `most`."""
        lengths, lifts = self._steps.astype(float), np.zeros(len(rotations))
        for stretch in _STRETCHES:
            points = self._place(self._on_circle(lengths)[0] + 1j * rotations * lifts, rotations)
            spans = abs(np.diff(points[self._ends]))[::2]
            if (excess := (spans - self._steps).clip(0).sum() + 0.3 * lifts.sum()) >= most:
                break
            if not (collisions := self._collisions(points)):
                # What hangs below the closing pair is in the way of the enclosing loop.
                penalty = excess + _OVERHANG_PENALTY * (-points.imag - 1).clip(0).max()
                return (penalty, points) if penalty < most else None
            wider = np.zeros(len(lengths), bool)
            if lifted >= 0 and any(2 * lifted + 2 in parts for parts in collisions):
                lifts[lifted] += stretch
                continue
            for a, b in collisions:
                between = np.isin(2 * np.arange(len(lengths)) + 1, range(a, b + 1))
                is_shorter = lengths[between].sum() <= lengths[~between].sum() or b - a < 3
                wider |= between if is_shorter or between.all() else ~between
            lengths += stretch * wider
        return None

    def _on_circle(self, lengths: Float64Array) -> tuple[Points, Float64Array]:
        """Where the branches start if runs have these lengths, and their turns if radial."""
        along = (lengths + PAIR_WIDTH).cumsum()
        radius, turns = along[-1] / (2 * np.pi), 2 * np.pi * along[:-1] / along[-1] - np.pi
        return 0.95j * radius * (1 + np.exp(-1j * turns)), turns

    def _place(self, feet: Points, rotations: Points) -> Points:
        points = self._points.copy()
        points[[0, -1]] = _ENDS
        for (k, l), foot, rotation in zip(self._branches, feet, rotations, strict=True):
            points[k : l + 1] = foot + rotation * points[k : l + 1]
        for start, stop in list(pairwise(self._ends))[::2]:
            points[start : stop + 1] = _arc(points[start], points[stop], stop - start)
        return points

    def _collisions(self, bases: Points) -> set[tuple[int, int]]:
        """The parts that come too close. Those near each other on the backbone may come closer."""
        points, base = along_backbone(bases)
        bounds = np.searchsorted(base, self._ends) + np.arange(1, len(self._ends) + 1) % 2
        parts = np.searchsorted(bounds, np.arange(len(points)), "right") % len(bounds)
        down = 1j * np.arange(1, 3 - bases.imag.min())
        points = np.concatenate([_ENDS[0] - down[::-1], points, _ENDS[1] - down])
        parts = np.pad(parts, len(down))
        p, q = KDTree(as_rows(points)).query_pairs(_CLEARANCE, output_type="ndarray").T
        a, b = np.minimum(parts[p], parts[q]), np.maximum(parts[p], parts[q])
        most = np.where((a % 2 == 0) & (b % 2 == 0), _CLEARANCE, 1.6)
        if len(self._branches) == 1:  # the two helices may be as close as stacked pairs
            most[(np.minimum(abs(points[p]), abs(points[q])) < 2)] = _LEAST_DISTANCE
        needed = np.minimum(_LEAST_DISTANCE + 0.2 * (q - p - 2).clip(0), most)
        is_line = q - p == 1
        hit = (a != b) & (abs(points[p] - points[q]) < needed) & ~is_line
        first = np.arange(len(bases) - 1)[abs(np.diff(bases)) < _LEAST_DISTANCE]
        tight = np.searchsorted(self._ends, first, "right").tolist()
        return {*zip(a[hit].tolist(), b[hit].tolist(), strict=True), *((x, x) for x in tight)}
