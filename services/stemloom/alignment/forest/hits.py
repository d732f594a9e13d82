"""The closed subforests that a mode aligns: the whole forests, or local or motif hits.

As in Höchsmann 3.4.3, a local hit is new if it shares no base with earlier hits in at least one
of the two RNAs; so one hairpin may hit two copies of itself. A motif hit is new in the second.
"""

import heapq
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Protocol

import numpy as np

from stemloom.alignment.forest.layout import SizedForest, Subforest, SubforestPair
from stemloom.alignment.forest.tables import SCORE_RANGE
from stemloom.alignment.options import AlignOptions
from stemloom.rna.arrays import BoolArray, Int32Matrix


class FilledAligner(Protocol):
    """`FilledForests`, or a `TransferAligner` whose tables are filled."""

    f: SizedForest
    g: SizedForest

    def local_scores(self) -> Int32Matrix:
        """By two loops, except the outermost two: the best score of two sibling intervals."""

    def best_hit(self, parts: SubforestPair, free_f: bool) -> tuple[int, SubforestPair]:
        """The best score within `parts`, and where. Unless `free_f`, it has all of F's part."""


def find_hits(aligner: FilledAligner, options: AlignOptions) -> list[SubforestPair]:
    """The best hit, then all new ones that score within `options.suboptimal` percent of it.

    Each two loops wait in a priority queue under the best score that they could give. Earlier
    hits can only lower that score, so a hit that still has it is the best one left.
    """
    f, g, local, percent = aligner.f, aligner.g, options.mode == "local", options.suboptimal
    whole = SubforestPair(f.whole(), g.whole())
    if options.mode == "global":
        return [whole]
    used_f, used_g = np.zeros(f.slots, bool), np.zeros(g.slots, bool)

    def best_new(loop_f: int, loop_g: int) -> tuple[int, SubforestPair] | None:
        all_f, all_g = f.children(loop_f), g.children(loop_g)
        unused = {SubforestPair(all_f, run) for run in _unused_runs(g, loop_g, used_g)}
        if local:
            unused |= {SubforestPair(run, all_g) for run in _unused_runs(f, loop_f, used_f)}
        found = (aligner.best_hit(parts, local) for parts in sorted(unused))
        with_bases = ((score, hit) for score, hit in found if _has_bases(hit, local))
        return max(with_bases, key=itemgetter(0), default=None)

    if local:
        bounds = aligner.local_scores()
        bounds[-1, -1], _ = aligner.best_hit(whole, True)
    else:
        targets = (SubforestPair(whole.f, g.children(loop)) for loop in range(g.pairs + 1))
        bounds = np.array([[aligner.best_hit(parts, False)[0] for parts in targets]])
    first_f = 0 if local else f.pairs
    best = int(bounds.max())
    cutoff = max(best - abs(best) * (percent or 0) / 100, 1 if local else -SCORE_RANGE)
    queue = [
        (-int(bounds[x, y]), int(x) + first_f, int(y)) for x, y in np.argwhere(bounds >= cutoff)
    ]
    heapq.heapify(queue)

    hits: list[SubforestPair] = []
    while queue and (percent is not None or not hits):
        bound, loop_f, loop_g = heapq.heappop(queue)
        if (found := best_new(loop_f, loop_g)) is None:
            continue
        score, hit = found
        if score == -bound:
            hits.append(hit)
            used_f[slice(*f.span(hit.f))] = used_g[slice(*g.span(hit.g))] = True
        if score >= cutoff:
            heapq.heappush(queue, (-score, loop_f, loop_g))
    empty_f, empty_g = Subforest(f.pairs, 0, 0), Subforest(g.pairs, 0, 0)
    return hits or [SubforestPair(empty_f if local else whole.f, empty_g)]


def _has_bases(hit: SubforestPair, local: bool) -> bool:
    """An empty hit uses no base, so it would be found again for ever."""
    return hit.g.start < hit.g.stop and (hit.f.start < hit.f.stop or not local)


def _unused_runs(sized: SizedForest, loop: int, used: BoolArray) -> Iterator[Subforest]:
    """The longest sibling intervals of a loop that hold no used position."""
    slots = sized.forest.first_slot
    edges = sized.forest.position[slots[loop] : slots[loop + 1]]
    touched = np.logical_or.reduceat(used[: edges[-1]], edges[:-1])
    start = 0
    for is_used, run in groupby(touched.tolist()):
        stop = start + len(list(run))
        if not is_used:
            yield Subforest(loop, start, stop)
        start = stop
