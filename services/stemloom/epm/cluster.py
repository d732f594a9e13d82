"""Local clusters: matches that do not cross, each near the next in both RNAs."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from stemloom.epm.cluster_kernels import ClusterTables, StructureGraph, grow_clusters, next_cluster
from stemloom.epm.options import MatchClusterOptions
from stemloom.epm.prefix_maxima import NONE
from stemloom.epm.table import (
    FEWER_MATCHES,
    MatchTable,
    holes_of,
    order_by,
    outside_bounds,
    partner_table,
)
from stemloom.rna.arrays import Int64Array
from stemloom.rna.errors import InputError
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

_BYTES_PER_MATCH = 200
_BYTES_PER_BASE = 40
_STEPS_PER_VISIT = 10
_ADVICE = f"lower --max-distance, or {FEWER_MATCHES}"


def largest_clusters(
    table: MatchTable, rnas: Sequence[Rna], options: MatchClusterOptions, budget: MemoryBudget
) -> list[Int64Array]:
    """The indices of each cluster's matches, from the 5' end. No match is in two clusters."""
    a, b = (_graph_of(rna, options) for rna in rnas)
    job = f"clustering {len(table.scores):,} matches"
    with budget.reserve(_cost(table, rnas, options), job, _ADVICE):
        bounds = outside_bounds(table)
        order = order_by(bounds.right_a, bounds.right_b)
        table = table.take(order)
        clusters = _seeds(table, a, b, options)
        # Where matches end together, the larger choose their candidates first.
        largest_first = np.lexsort((-table.sizes, clusters.bounds.right_a))
        grow_clusters(clusters, largest_first)
        return [order[members] for members in islice(_by_size(clusters), options.max_clusters)]


def _graph_of(rna: Rna, options: MatchClusterOptions) -> StructureGraph:
    if options.distance == "path" and rna.structure is None:
        raise InputError(
            f"record {rna.name!r} has no structure for a path to follow; "
            "fold it first, or use the distance sequence"
        )
    partner = partner_table(len(rna), rna.pairs if options.distance == "path" else ())
    return StructureGraph(partner, np.full(len(rna), NONE), np.empty(len(rna), np.int64))


def _cost(table: MatchTable, rnas: Sequence[Rna], options: MatchClusterOptions) -> Cost:
    """A match has about two regions, and each looks at the matches that end near its bound."""
    count = len(table.scores)
    within_reach = options.max_distance ** (2 if options.distance == "path" else 1)
    rows, columns = (min(within_reach, len(rna)) for rna in rnas)
    window = rows + columns + count * rows * columns // (len(rnas[0]) * len(rnas[1]))
    memory = _BYTES_PER_MATCH * count + _BYTES_PER_BASE * len(table.a)
    return Cost(memory, _STEPS_PER_VISIT * 2 * count * window)


def _seeds(
    table: MatchTable, a: StructureGraph, b: StructureGraph, options: MatchClusterOptions
) -> ClusterTables:
    """Each match as a cluster of its own."""
    bounds, holes, matches = outside_bounds(table), holes_of(table), np.arange(len(table.scores))
    difference = options.max_difference if options.distance == "equal" else options.max_distance
    return ClusterTables(
        bounds,
        holes,
        row_starts=np.searchsorted(bounds.right_a, np.arange(len(a.partner) + 1)),
        size=np.repeat(table.sizes, 2),
        before=np.full(2 * len(matches), NONE),
        leftmost=np.repeat(matches, 2),
        inside=np.full(len(holes.owner), NONE),
        candidate=2 * matches,
        a=a,
        b=b,
        max_distance=int(options.max_distance),
        max_difference=int(difference),
        extends_once=options.strategy == "max-1",
    )


def _by_size(clusters: ClusterTables) -> Iterator[Int64Array]:
    """Clusters, largest first, without those that share a match with a larger one."""
    ranking = np.argsort(-clusters.size[::2], kind="stable")
    taken, nodes = np.zeros(len(ranking), bool), np.empty(len(ranking), np.int64)
    rank, count = next_cluster(clusters, ranking, 0, taken, nodes)
    while count:
        members = nodes[:count] >> 1
        taken[members] = True
        yield members[np.argsort(clusters.bounds.left_a[members])]
        rank, count = next_cluster(clusters, ranking, rank, taken, nodes)
