"""The kernels of greedy clustering.

Matches are taken in order of their 3' ends, so inner and earlier ones come first. Each has
*slots*: its holes, and all that lies before it. For each slot it adopts the largest cluster there
whose last match ends near the slot's 3' side:

    size[m] = bases[m] + the sum, over the slots of m, of the largest such size inside the slot

A cluster that reaches out of a hole is adopted as far as it lies inside. Each match is on offer
as two *nodes*: `2m` with all that it adopted, and `2m + 1` alone, as a seed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.bounds import Boxes, Holes, first_above
from stemloom.kernel.jit import jit

NONE = -1

Indices = NDArray[np.int64]
Corner = tuple[Any, Any]


class Rules(NamedTuple):
    max_distance: int
    max_difference: int
    extends_once: bool


class Walk(NamedTuple):
    """One RNA, whose bonds are its backbone and each position's `mate`, and the latest search in
    it: the positions `reached`, and the `steps` to each (`NONE` for all others)."""

    mate: Indices
    steps: Indices
    reached: Indices


class Clusters(NamedTuple):
    """Matches in order of their 3' corners; those that end in row `i` start at `row_starts[i]`.

    `size` and `before` are by node, and `inside` by hole. `on_offer` is by match: the node that
    can still be adopted. `leftmost` is the match where a node's line of `before` ends.
    """

    bounds: Boxes
    holes: Holes
    row_starts: Indices
    size: Indices
    before: Indices
    leftmost: Indices
    inside: Indices
    on_offer: Indices


@jit(inline=True)
def _search(walk: Walk, start: int, limit: int) -> int:
    """Breadth first; returns how many positions lie within `limit` steps."""
    walk.reached[0], walk.steps[start] = start, 0
    done, count = 0, 1
    while done < count and walk.steps[walk.reached[done]] < limit:
        at = walk.reached[done]
        for to in (at - 1, at + 1, walk.mate[at]):
            if 0 <= to < len(walk.mate) and walk.steps[to] == NONE:
                walk.reached[count], walk.steps[to] = to, walk.steps[at] + 1
                count += 1
        done += 1
    return count


@jit(inline=True)
def _forget(walk: Walk, count: int) -> None:
    for at in walk.reached[:count]:
        walk.steps[at] = NONE


@jit(inline=True)
def _starts_after(clusters: Clusters, m: int, left: Corner) -> bool:
    return bool(clusters.bounds.left_a[m] > left[0] and clusters.bounds.left_b[m] > left[1])


@jit(inline=True)
def _size_after(clusters: Clusters, node: int, left: Corner) -> int:
    """The bases of a cluster, without the matches that do not start after `left`."""
    if _starts_after(clusters, clusters.leftmost[node], left):
        return int(clusters.size[node])
    outside = node
    while _starts_after(clusters, outside >> 1, left):
        outside = clusters.before[outside]
    return int(clusters.size[node] - clusters.size[outside])


@jit
def _adopt(
    clusters: Clusters, a: Walk, b: Walk, rules: Rules, left: Corner, right: Corner
) -> tuple[int, int]:
    """The largest cluster between two corners that ends near `right`, and its size there."""
    rows, columns = (
        _search(a, right[0], rules.max_distance),
        _search(b, right[1], rules.max_distance),
    )
    lowest = right[1]
    for j in b.reached[:columns]:
        lowest = min(lowest, j)
    ends, best, largest = clusters.bounds.right_b, NONE, 0
    for i in a.reached[:rows]:
        if not left[0] < i < right[0]:
            continue
        row_end = clusters.row_starts[i + 1]
        for m in range(first_above(ends, clusters.row_starts[i], row_end, lowest - 1), row_end):
            if ends[m] >= right[1]:
                break
            node, steps = clusters.on_offer[m], b.steps[ends[m]]
            is_near = steps != NONE and abs(steps - a.steps[i]) <= rules.max_difference
            if is_near and node != NONE and clusters.size[node] > largest:
                size = _size_after(clusters, node, left)
                if size > largest:
                    best, largest = node, size
    _forget(a, rows)
    _forget(b, columns)
    if rules.extends_once and best != NONE:
        has_seed = clusters.size[best] > clusters.size[best | 1]
        clusters.on_offer[best >> 1] = best | 1 if has_seed else NONE
    return best, largest


@jit
def grow(clusters: Clusters, a: Walk, b: Walk, rules: Rules, order: Indices) -> None:
    """Have each match, in this order, adopt a cluster for each of its slots."""
    bounds, holes = clusters.bounds, clusters.holes.boxes
    for m in order:
        for hole in range(clusters.holes.starts[m], clusters.holes.starts[m + 1]):
            left = np.int64(holes.left_a[hole]), np.int64(holes.left_b[hole])
            right = np.int64(holes.right_a[hole]), np.int64(holes.right_b[hole])
            clusters.inside[hole], size = _adopt(clusters, a, b, rules, left, right)
            clusters.size[2 * m] += size
        right = np.int64(bounds.left_a[m]), np.int64(bounds.left_b[m])
        node, size = _adopt(clusters, a, b, rules, (np.int64(NONE), np.int64(NONE)), right)
        if node != NONE:
            clusters.before[2 * m], clusters.leftmost[2 * m] = node, clusters.leftmost[node]
            clusters.size[2 * m] += size


@jit(inline=True)
def _append_line(clusters: Clusters, node: int, left: Corner, nodes: Indices, count: int) -> int:
    while node != NONE and _starts_after(clusters, node >> 1, left):
        nodes[count], node = node, clusters.before[node]
        count += 1
    return count


@jit
def _unfold(clusters: Clusters, m: int, taken: NDArray[np.bool_], nodes: Indices) -> int:
    """Write the nodes of the cluster of `m` and count them; 0 if one of its matches is taken."""
    holes = clusters.holes
    done, count = 0, _append_line(clusters, 2 * m, (NONE, NONE), nodes, 0)
    while done < count:
        member, is_seed = nodes[done] >> 1, nodes[done] & 1
        if taken[member]:
            return 0
        if not is_seed:
            for hole in range(holes.starts[member], holes.starts[member + 1]):
                left = holes.boxes.left_a[hole], holes.boxes.left_b[hole]
                count = _append_line(clusters, clusters.inside[hole], left, nodes, count)
        done += 1
    return count


@jit
def next_cluster(
    clusters: Clusters, ranking: Indices, rank: int, taken: NDArray[np.bool_], nodes: Indices
) -> tuple[int, int]:
    """The first cluster from `rank` on with no match taken: the rank after it, and its nodes."""
    count = 0
    while count == 0 and rank < len(ranking):
        count = _unfold(clusters, ranking[rank], taken, nodes)
        rank += 1
    return rank, count
