"""Local and motif hits, best first, without those that only repeat a better one.

As in Höchsmann 3.4.3, a local hit is new if it shares no base with earlier hits in at least one
of the two RNAs; so one hairpin may hit two copies of itself. A motif hit is new in the second.
"""

import heapq
from collections.abc import Iterator
from itertools import groupby
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.forest.frame import Shape
from stemloom.alignment.forest.grid import SCORE_RANGE
from stemloom.alignment.forest.trace import Region

Interval = tuple[int, int, int]  # a loop, and its children [start, stop)


class Searchable(Protocol):
    """What hits are found in: a filled `Frame`, or another method's like it."""

    f: Shape
    g: Shape

    def whole(self) -> Region: ...
    def local_bounds(self) -> NDArray[np.int32]: ...
    def best_hit(self, region: Region, free_f: bool) -> tuple[int, Region]: ...


def span(shape: Shape, interval: Interval) -> tuple[int, int]:
    """The sequence positions [start, stop) under a sibling interval."""
    loop, start, stop = interval
    position = shape.forest.position[shape.forest.first_slot[loop] :]
    return int(position[start]), int(position[stop])


def find_hits(frame: Searchable, local: bool, percent: float | None) -> list[Region]:
    """The best hit, and with `percent` all new ones that score within that much of it.

    Each two loops wait in a queue under the best score they could give. Earlier hits only lower
    it, so a hit that keeps its place after a fresh look is the best one left.
    """
    f, g = frame.f, frame.g
    used_f, used_g = np.zeros(f.slots, bool), np.zeros(g.slots, bool)

    def best_new(loop_f: int, loop_g: int) -> tuple[int, Region] | None:
        all_f, all_g = (loop_f, 0, f.widths[loop_f]), (loop_g, 0, g.widths[loop_g])
        regions = {all_f + run for run in _unused_runs(g, loop_g, used_g)}
        if local:
            regions |= {run + all_g for run in _unused_runs(f, loop_f, used_f)}
        found = (frame.best_hit(region, local) for region in sorted(regions))
        return max((hit for hit in found if _is_real(hit, local)), key=_score, default=None)

    top = frame.whole()
    if local:
        bounds = frame.local_bounds()
        bounds[-1, -1] = frame.best_hit(top, True)[0]
    else:
        bounds = np.array(
            [[frame.best_hit((*top[:3], loop, 0, q), False)[0] for loop, q in enumerate(g.widths)]]
        )
    first_f = 0 if local else f.pairs
    best = int(bounds.max())
    floor = max(best - abs(best) * (percent or 0) / 100, 1 if local else -SCORE_RANGE)
    queue = [
        (-int(bounds[x, y]), int(x) + first_f, int(y)) for x, y in np.argwhere(bounds >= floor)
    ]
    heapq.heapify(queue)

    hits: list[Region] = []
    while queue and (percent is not None or not hits):
        bound, loop_f, loop_g = heapq.heappop(queue)
        hit = best_new(loop_f, loop_g)
        if hit is None or hit[0] < floor:
            continue
        score, region = hit
        if score == -bound:
            hits.append(region)
            used_f[slice(*span(f, region[:3]))] = used_g[slice(*span(g, region[3:]))] = True
        heapq.heappush(queue, (-score, loop_f, loop_g))
    return hits or [(f.pairs, 0, 0 if local else f.top, g.pairs, 0, 0)]


def _score(hit: tuple[int, Region]) -> int:
    return hit[0]


def _is_real(hit: tuple[int, Region], local: bool) -> bool:
    """A hit without bases would never use anything up."""
    _, (_, i, j, _, k, l) = hit
    return k < l and (i < j or not local)


def _unused_runs(shape: Shape, loop: int, used: NDArray[np.bool_]) -> Iterator[Interval]:
    """The longest runs of a loop's children that hold no used position."""
    slots = shape.forest.first_slot
    edges = shape.forest.position[slots[loop] : slots[loop + 1]]
    touched = np.logical_or.reduceat(used[: edges[-1]], edges[:-1])
    start = 0
    for is_used, run in groupby(touched.tolist()):
        stop = start + len(list(run))
        if not is_used:
            yield loop, start, stop
        start = stop
