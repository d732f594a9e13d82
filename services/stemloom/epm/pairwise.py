"""Exact pattern matches: the library's entry points, and the choice of method."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from stemloom.epm.ensemble.find import Prepared, find_in_prepared, prepare
from stemloom.epm.ensemble.sources import serves_as_ensemble
from stemloom.epm.fixed.find import find_in_structures
from stemloom.epm.options import (
    ENSEMBLE_RANGES,
    ChainOptions,
    EpmMethod,
    EpmOptions,
    MatchClusterOptions,
    Selection,
    selector,
)
from stemloom.epm.selection import Pool, pool_of, select_from
from stemloom.folding.structures import with_structure
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.pairing import Pairing, pair_batches, pair_up
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.errors import counted
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import format_pairs

_PREPARED_RECORDS = 16_384
_PREPARED_ENSEMBLES = 1_024

_Prepared = tuple[Rna, tuple[str, ...]]


def find_matches(
    a: Rna, b: Rna, options: EpmOptions | None = None, *, max_memory: int | None = None
) -> Matches:
    """All maximal exact pattern matches of two RNAs, the best first.

    Raises `LimitError` if finding or listing them would take more than `max_memory` bytes.

    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> [(match.positions_a, match.positions_b) for match in find_matches(a, b).matches]
    [((1, 2, 6, 7), (1, 2, 7, 8)), ((1, 7), (2, 7)), ((2, 6), (1, 8)), ((3, 4), (4, 5)), \
((4, 5), (4, 5))]
    """
    return match_patterns(a, b, options, select="all", max_memory=max_memory)[0]


def chain_matches(
    found: Matches, options: ChainOptions | None = None, *, max_memory: int | None = None
) -> Matches:
    """The heaviest set of the matches in which none overlap or cross, from the 5' end.

    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> chain = chain_matches(find_matches(a, b))
    >>> chain.matched_bases, chain.coverage
    (6, 0.8)
    """
    return select_from(pool_of(found), options or ChainOptions(), MemoryBudget(max_memory))[0]


def cluster_matches(
    found: Matches, options: MatchClusterOptions | None = None, *, max_memory: int | None = None
) -> list[Matches]:
    """Groups of the matches that lie close together and do not cross, the largest first.

    No match is in two clusters. Where there are no matches, there is one empty cluster.
    """
    return select_from(pool_of(found), options or MatchClusterOptions(), MemoryBudget(max_memory))


def match_patterns(
    a: Rna,
    b: Rna,
    options: EpmOptions | None = None,
    *,
    select: Selection = "chain",
    max_memory: int | None = None,
) -> list[Matches]:
    """Find and select in one call, which is faster since it lists only what is selected.

    `select` is `chain` or `all` for one result, or `clusters` for one each; or else the
    `ChainOptions` or `MatchClusterOptions` to use.
    """
    budget = MemoryBudget(max_memory)
    (results,) = match_pairs((a, b), [(0, 1)], options, selector(select), budget, threads=1)
    return results


def match_many(
    rnas: Sequence[Rna],
    options: EpmOptions | None = None,
    *,
    select: Selection = "chain",
    pairs: Pairing = "all",
    threads: int | None = None,
    max_memory: int | None = None,
) -> Iterator[list[Matches]]:
    """What `match_patterns` gives for each pair of records, in order, as the pairs finish.

    `pairs` is `all`, `consecutive` (1-2, 3-4, ...) or `first` (the first against each other).
    By default all cores work; together they stay within `max_memory` bytes.
    """
    indices, budget = pair_up(len(rnas), pairs), MemoryBudget(max_memory)
    return match_pairs(rnas, indices, options, selector(select), budget, thread_count(threads))


def method_for(a: Rna, b: Rna, options: EpmOptions) -> EpmMethod:
    """The method that `auto` stands for with these two."""
    if options.method != "auto":
        return options.method
    are_known = all(rna.structure is not None and rna.ensemble is None for rna in (a, b))
    return "fixed" if are_known else "ensemble"


def match_pairs(
    rnas: Sequence[Rna],
    pairs: Iterable[tuple[int, int]],
    options: EpmOptions | None,
    selecting: ChainOptions | MatchClusterOptions | None,
    budget: MemoryBudget,
    threads: int,
) -> Iterator[list[Matches]]:
    """The results of each two indices into `rnas`."""
    chosen = options or EpmOptions()
    locks: dict[int, threading.Lock] = {}

    @lru_cache(_PREPARED_RECORDS)
    def prepared(index: int) -> _Prepared:
        return _with_nested_structure(rnas[index], vienna)

    def structured(index: int) -> _Prepared:
        # Threads that need the same record wait for one fold of it.
        with locks.setdefault(index, threading.Lock()):
            return prepared(index)

    @lru_cache(_PREPARED_ENSEMBLES)
    def folded(index: int, is_certain: bool) -> Prepared:
        return prepare(rnas[index], is_certain, chosen, budget)

    def likely(index: int, other: int) -> Prepared:
        with locks.setdefault(index, threading.Lock()):
            return folded(index, serves_as_ensemble(rnas[index], rnas[other]))

    def match_batch(batch: list[tuple[int, int]]) -> Iterator[list[Matches]]:
        for a, b in batch:
            if method_for(rnas[a], rnas[b], chosen) == "fixed":
                pool = _in_structures(structured(a), structured(b), chosen, budget)
            else:
                pool = _in_ensembles(likely(a, b), likely(b, a), chosen, budget)
            yield select_from(pool, selecting, budget)

    with Vienna(budget) as vienna:
        yield from ordered_chain(match_batch, pair_batches(rnas, pairs), threads)


def _with_nested_structure(rna: Rna, vienna: Vienna) -> _Prepared:
    rna, warnings = with_structure(rna, vienna)
    if crossing := len(rna.pairs) - len(rna.nested_pairs):
        rna = replace(rna, structure=format_pairs(len(rna), rna.nested_pairs), energy=None)
        warnings += (f"record {rna.name!r}: took {counted(crossing, 'crossing pair')} as unpaired",)
    return rna, warnings


def _in_structures(
    first: _Prepared, second: _Prepared, options: EpmOptions, budget: MemoryBudget
) -> Pool:
    (a, warnings_a), (b, warnings_b) = first, second
    table, left_out = find_in_structures(a, b, options, budget)
    warnings = warnings_a + warnings_b
    if idle := [n for n in ENSEMBLE_RANGES if getattr(options, n) != getattr(EpmOptions, n)]:
        warnings += (f"the method is fixed, so these do nothing: {', '.join(idle)}",)
    if left_out:
        kept = len(table.scores)
        warnings += (f"kept the best {kept:,} of {kept + left_out:,} matches",)
    return Pool(table, (a, b), "fixed", warnings)


def _in_ensembles(a: Prepared, b: Prepared, options: EpmOptions, budget: MemoryBudget) -> Pool:
    found = find_in_prepared(a, b, options, budget)
    return Pool(found.table, found.rnas, "ensemble", found.warnings)
