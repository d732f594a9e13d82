"""Greedy clustering of matches.

Matches are taken in order of their right bounds, so inner and earlier ones come first. A match
has several regions: each of its holes, and all that lies before it. In each region it joins the
largest candidate, a cluster whose last match ends near the region's right bound:

    size[m] = bases[m] + the sum, over the regions of m, of the largest candidate's size there

Of a candidate that reaches out of a hole, only the part inside counts. Clusters are trees, in
which match m has two nodes: `2m` is m with all that it joined, and `2m + 1` is m alone, the seed.
So `node >> 1` is the match of a node, `node | 1` its seed, and `node & 1` tells a seed.
"""

from typing import NamedTuple

import numpy as np

from stemloom.epm.prefix_maxima import NONE
from stemloom.epm.table import Holes, MatchBounds, bisect_right
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import BoolArray, Int32Array, Int64Array


class Bound(NamedTuple):
    """A position in each RNA."""

    a: np.int32
    b: np.int32


_BEFORE_FIRST_BASE = Bound(np.int32(NONE), np.int32(NONE))


class StructureGraph(NamedTuple):
    """One RNA as a graph: its edges are the backbone, and each base with its `partner`.

    The latest breadth-first search leaves the positions that it `reached`, and by position the
    `steps` to each (`NONE` for all others).
    """

    partner: Int32Array
    steps: Int64Array
    reached: Int64Array


class ClusterTables(NamedTuple):
    """Matches sorted by their right bounds, and the clusters that they form.

    row_starts  by position of RNA A: the first match that ends there
    size        by node: the bases in its cluster
    before      by node: the node that it joined on its 5' side
    leftmost    by node: the match that is reached by following `before` to the end
    inside      by hole: the node that was joined there
    candidate   by match: its node that can still be joined
    """

    bounds: MatchBounds
    holes: Holes
    row_starts: Int64Array
    size: Int64Array
    before: Int64Array
    leftmost: Int64Array
    inside: Int64Array
    candidate: Int64Array
    a: StructureGraph
    b: StructureGraph
    max_distance: int
    max_difference: int
    extends_once: bool  # the strategy `max-1`


@jit(inline=True)
def _find_within(graph: StructureGraph, start: int, limit: int) -> int:
    """Breadth first; returns how many positions lie within `limit` steps."""
    graph.reached[0], graph.steps[start] = start, 0
    done, count = 0, 1
    while done < count and graph.steps[graph.reached[done]] < limit:
        at = graph.reached[done]
        for to in (at - 1, at + 1, np.int64(graph.partner[at])):
            if 0 <= to < len(graph.partner) and graph.steps[to] == NONE:
                graph.reached[count], graph.steps[to] = to, graph.steps[at] + 1
                count += 1
        done += 1
    return count


@jit(inline=True)
def _reset(graph: StructureGraph, count: int) -> None:
    for at in graph.reached[:count]:
        graph.steps[at] = NONE


@jit(inline=True)
def _starts_after(clusters: ClusterTables, m: int, left: Bound) -> bool:
    return bool(clusters.bounds.left_a[m] > left.a and clusters.bounds.left_b[m] > left.b)


@jit(inline=True)
def _size_after(clusters: ClusterTables, node: int, left: Bound) -> int:
    """The bases of a cluster, without the matches that do not start after `left`."""
    if _starts_after(clusters, clusters.leftmost[node], left):
        return int(clusters.size[node])
    outside = node
    while _starts_after(clusters, outside >> 1, left):
        outside = clusters.before[outside]
    return int(clusters.size[node] - clusters.size[outside])


@jit
def _best_candidate(clusters: ClusterTables, left: Bound, right: Bound) -> tuple[int, int]:
    """The largest cluster between two bounds that ends near `right`, and its size between them."""
    a, b = clusters.a, clusters.b
    rows = _find_within(a, int(right.a), clusters.max_distance)
    columns = _find_within(b, int(right.b), clusters.max_distance)
    lowest = int(right.b)
    for j in b.reached[:columns]:
        lowest = min(lowest, j)
    ends, best, largest = clusters.bounds.right_b, NONE, 0
    for i in a.reached[:rows]:
        if not left.a < i < right.a:
            continue
        row_end = clusters.row_starts[i + 1]
        for m in range(bisect_right(ends, clusters.row_starts[i], row_end, lowest - 1), row_end):
            if ends[m] >= right.b:
                break
            node, steps = clusters.candidate[m], b.steps[ends[m]]
            is_near = steps != NONE and abs(steps - a.steps[i]) <= clusters.max_difference
            if is_near and node != NONE and clusters.size[node] > largest:
                size = _size_after(clusters, node, left)
                if size > largest:
                    best, largest = node, size
    _reset(a, rows)
    _reset(b, columns)
    if clusters.extends_once and best != NONE:
        has_seed = clusters.size[best] > clusters.size[best | 1]
        clusters.candidate[best >> 1] = best | 1 if has_seed else NONE
    return best, largest


@jit
def grow_clusters(clusters: ClusterTables, order: Int64Array) -> None:
    """Join each match, in this order, with the best candidate in each of its regions."""
    bounds, holes = clusters.bounds, clusters.holes.bounds
    for m in order:
        for hole in range(clusters.holes.starts[m], clusters.holes.starts[m + 1]):
            left = Bound(holes.left_a[hole], holes.left_b[hole])
            right = Bound(holes.right_a[hole], holes.right_b[hole])
            clusters.inside[hole], size = _best_candidate(clusters, left, right)
            clusters.size[2 * m] += size
        right = Bound(bounds.left_a[m], bounds.left_b[m])
        node, size = _best_candidate(clusters, _BEFORE_FIRST_BASE, right)
        if node != NONE:
            clusters.before[2 * m], clusters.leftmost[2 * m] = node, clusters.leftmost[node]
            clusters.size[2 * m] += size


@jit(inline=True)
def _append_preceding(
    clusters: ClusterTables, node: int, left: Bound, nodes: Int64Array, count: int
) -> int:
    """Append a node and those `before` it that start after `left`; return the new count."""
    while node != NONE and _starts_after(clusters, node >> 1, left):
        nodes[count], node = node, clusters.before[node]
        count += 1
    return count


@jit
def _trace_cluster(clusters: ClusterTables, m: int, taken: BoolArray, nodes: Int64Array) -> int:
    """Write the nodes of the cluster of `m` and count them; 0 if one of its matches is taken."""
    holes = clusters.holes
    done, count = 0, _append_preceding(clusters, 2 * m, _BEFORE_FIRST_BASE, nodes, 0)
    while done < count:
        member, is_seed = nodes[done] >> 1, nodes[done] & 1
        if taken[member]:
            return 0
        if not is_seed:
            for hole in range(holes.starts[member], holes.starts[member + 1]):
                left = Bound(holes.bounds.left_a[hole], holes.bounds.left_b[hole])
                count = _append_preceding(clusters, clusters.inside[hole], left, nodes, count)
        done += 1
    return count


@jit
def next_cluster(
    clusters: ClusterTables, ranking: Int64Array, rank: int, taken: BoolArray, nodes: Int64Array
) -> tuple[int, int]:
    """Write the `nodes` of the first cluster from `rank` on that has no match `taken`.

    Returns the rank after it and the number of nodes, which is 0 if no cluster is left.
    """
    count = 0
    while count == 0 and rank < len(ranking):
        count = _trace_cluster(clusters, ranking[rank], taken, nodes)
        rank += 1
    return rank, count
