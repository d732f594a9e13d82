"""From the table of a pair's matches to results: all of them, their chain, or their clusters."""

import math
from dataclasses import replace

import numpy as np

from stemloom.epm.chain import best_chain, weights_of
from stemloom.epm.cluster import largest_clusters
from stemloom.epm.options import ChainOptions, MatchClusterOptions
from stemloom.epm.table import FEWER_MATCHES, MatchPool, MatchTable, table_of
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.matches import Match, Matches
from stemloom.rna.molecule import Rna

# As Python objects, and again as text or in a message.
_BYTES_PER_MATCH = 700
_BYTES_PER_BASE = 130


def pool_of(found: Matches) -> MatchPool:
    """Check an earlier result, and make it ready to be chained or clustered."""
    found.check()
    return MatchPool(table_of(found.matches), found.rnas, found.method, found.warnings)


def select_from(
    pool: MatchPool, options: ChainOptions | MatchClusterOptions | None, budget: MemoryBudget
) -> list[Matches]:
    """At least one result, which may have no matches. Without options, it has them all."""
    if isinstance(options, ChainOptions):
        return [_chain(pool, options, budget)]
    if isinstance(options, MatchClusterOptions):
        clusters = largest_clusters(pool.table, pool.rnas, options, budget)
        tables = [pool.table.take(members) for members in clusters] or [pool.table]
        return [_result(pool, table, "cluster", len(table.a), budget) for table in tables]
    return [_result(pool, pool.table, "all", max(pool.table.scores, default=0), budget)]


def _chain(pool: MatchPool, options: ChainOptions, budget: MemoryBudget) -> Matches:
    weights = weights_of(pool.table, options.weight)
    chosen = best_chain(pool.table, weights, budget)
    chain = _result(pool, pool.table.take(chosen), "chain", math.fsum(weights[chosen]), budget)
    if len(weights) and not len(chosen):
        warning = "no match has a positive score, so the chain is empty; try --weight size"
        chain = replace(chain, warnings=(*chain.warnings, warning))
    return replace(chain, weight=options.weight)


def _result(
    pool: MatchPool, table: MatchTable, selected: str, score: float, budget: MemoryBudget
) -> Matches:
    count = len(table.scores)
    cost = Cost(_BYTES_PER_MATCH * count + _BYTES_PER_BASE * len(table.a))
    with budget.reserve(cost, f"listing {count:,} matches", FEWER_MATCHES):
        matches = table.to_matches()
    in_a, in_b = (int(np.count_nonzero(np.bincount(side))) for side in (table.a, table.b))
    return Matches(
        float(score),
        matches,
        rnas=_rnas_for(pool, matches, selected, budget),
        method=pool.method,
        selected=selected,
        matched_bases=in_a,
        coverage=(in_a + in_b) / sum(map(len, pool.rnas)),
        warnings=pool.warnings,
    )


def _rnas_for(
    pool: MatchPool, matches: tuple[Match, ...], selected: str, budget: MemoryBudget
) -> tuple[Rna, ...]:
    a, b = pool.rnas
    if pool.method != "ensemble":
        return replace(a, ensemble=None), replace(b, ensemble=None)
    from stemloom.epm.ensemble.structures import compatible_structures

    # A later selection needs the likely pairs, to fold around what it has chosen.
    return (a, b) if selected == "all" else compatible_structures(a, b, matches, budget)
