"""Local clusters: matches that do not cross, each near the next in both RNAs."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from stemloom.epm.bounds import holes_of, order_by, outer_bounds
from stemloom.epm.growth import NONE, Clusters, Indices, Rules, Walk, grow, next_cluster
from stemloom.epm.options import MatchClusterOptions
from stemloom.epm.table import FEWER_MATCHES, MatchTable, mates_of
from stemloom.rna.errors import InputError
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

_BYTES_PER_MATCH = 200
_BYTES_PER_EDGE = 40
_STEPS_PER_VISIT = 10


def largest_clusters(
    table: MatchTable, rnas: Sequence[Rna], options: MatchClusterOptions, budget: MemoryBudget
) -> list[Indices]:
    """The indices of each cluster's matches, from the 5' end. No match is in two clusters."""
    a, b = (_walk_in(rna, options) for rna in rnas)
    job = f"clustering {len(table.scores):,} matches"
    with budget.reserve(
        _cost(table, rnas, options), job, f"lower --max-distance, or {FEWER_MATCHES}"
    ):
        order = order_by(*outer_bounds(table)[2:])
        table = table.take(order)
        clusters = _seeds(table, len(rnas[0]))
        # Where matches end together, the larger have first pick.
        turns = np.lexsort((-table.sizes, clusters.bounds.right_a))
        grow(clusters, a, b, _rules(options), turns)
        return [order[members] for members in islice(_by_size(clusters), options.max_clusters)]


def _walk_in(rna: Rna, options: MatchClusterOptions) -> Walk:
    if options.distance == "path" and rna.structure is None:
        raise InputError(
            f"record {rna.name!r} has no structure for a path to follow; "
            "fold it first, or use the distance sequence"
        )
    mate = mates_of(len(rna), rna.pairs if options.distance == "path" else ())
    return Walk(mate.astype(np.int64), np.full(len(rna), NONE), np.empty(len(rna), np.int64))


def _rules(options: MatchClusterOptions) -> Rules:
    difference = options.max_difference if options.distance == "equal" else options.max_distance
    return Rules(int(options.max_distance), int(difference), options.strategy == "max-1")


def _cost(table: MatchTable, rnas: Sequence[Rna], options: MatchClusterOptions) -> Cost:
    """Each slot, about two a match, looks at the matches that end in a window."""
    count = len(table.scores)
    reach = options.max_distance ** (2 if options.distance == "path" else 1)
    rows, columns = (min(reach, len(rna)) for rna in rnas)
    window = rows + columns + count * rows * columns // (len(rnas[0]) * len(rnas[1]))
    memory = _BYTES_PER_MATCH * count + _BYTES_PER_EDGE * len(table.a)
    return Cost(memory, _STEPS_PER_VISIT * 2 * count * window)


def _seeds(table: MatchTable, rows: int) -> Clusters:
    bounds, holes, matches = outer_bounds(table), holes_of(table), np.arange(len(table.scores))
    return Clusters(
        bounds,
        holes,
        row_starts=np.searchsorted(bounds.right_a, np.arange(rows + 1)),
        size=np.repeat(table.sizes, 2),
        before=np.full(2 * len(matches), NONE),
        leftmost=np.repeat(matches, 2),
        inside=np.full(len(holes.owner), NONE),
        on_offer=2 * matches,
    )


def _by_size(clusters: Clusters) -> Iterator[Indices]:
    """Clusters, largest first, without those that share a match with a larger one."""
    ranking = np.argsort(-clusters.size[::2], kind="stable")
    taken, nodes = np.zeros(len(ranking), bool), np.empty(len(ranking), np.int64)
    rank, count = next_cluster(clusters, ranking, 0, taken, nodes)
    while count:
        members = nodes[:count] >> 1
        taken[members] = True
        yield members[np.argsort(clusters.bounds.left_a[members])]
        rank, count = next_cluster(clusters, ranking, rank, taken, nodes)
