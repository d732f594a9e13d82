"""Exact pattern matches: the library's entry points, and the choice of method."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from stemloom.epm.ensemble.known import has_known_structure, uses_known_structure
from stemloom.epm.fixed.find import find_in_structures
from stemloom.epm.long_rnas import bands_for, span_for
from stemloom.epm.options import (
    ENSEMBLE_RANGES,
    ChainOptions,
    EpmOptions,
    MatchClusterOptions,
    Selection,
    selector,
)
from stemloom.epm.selection import pool_of, select_from
from stemloom.epm.table import MatchPool
from stemloom.folding.structures import with_structure
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.record_cache import RecordCache
from stemloom.kernel.record_pairs import Pairing, pair_batches, pair_up
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.errors import counted
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import format_pairs

if TYPE_CHECKING:
    from stemloom.epm.ensemble.find import RnaWithLoops


_RnaAndWarnings = tuple[Rna, tuple[str, ...]]


def find_matches(
    a: Rna, b: Rna, options: EpmOptions | None = None, *, max_memory: int | None = None
) -> Matches:
    """Find all maximal exact pattern matches of two RNAs.

    An exact pattern match is a connected piece of sequence and structure that both RNAs have.

    Parameters
    ----------
    a, b : Rna
        The two RNAs.
    options : EpmOptions, optional
        How to find the matches.
    max_memory : int, optional
        The memory budget, in bytes.

    Returns
    -------
    Matches
        The matches, the best first. Positions are 1-based.

    Raises
    ------
    LimitError
        If the work would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> best = find_matches(a, b).matches[0]
    >>> best.positions_a, best.positions_b
    ((1, 2, 6, 7), (1, 2, 7, 8))
    >>> [(match.positions_a, match.positions_b) for match in find_matches(a, b).matches[1:]]
    [((1, 7), (2, 7)), ((2, 6), (1, 8)), ((3, 4), (4, 5)), ((4, 5), (4, 5))]
    """
    return match_patterns(a, b, options, select="all", max_memory=max_memory)[0]


def chain_matches(
    found: Matches, options: ChainOptions | None = None, *, max_memory: int | None = None
) -> Matches:
    """Find the heaviest chain: a set of matches in which none overlap or cross.

    Parameters
    ----------
    found : Matches
        The matches of two RNAs, as from `find_matches`.
    options : ChainOptions, optional
        The weight of a match.
    max_memory : int, optional
        The memory budget, in bytes.

    Returns
    -------
    Matches
        The chain, from the 5' end, with its weight as `score`. Positions are 1-based.

    Raises
    ------
    InputError
        If `found` does not have two RNAs, or a match does not fit them.
    LimitError
        If the work would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> chain = chain_matches(find_matches(a, b))
    >>> chain.matched_bases, chain.coverage
    (6, 0.8)
    """
    return select_from(pool_of(found), options or ChainOptions(), MemoryBudget(max_memory))[0]


def cluster_matches(
    found: Matches, options: MatchClusterOptions | None = None, *, max_memory: int | None = None
) -> list[Matches]:
    """Find local clusters: matches that do not cross, and lie close together in both RNAs.

    Parameters
    ----------
    found : Matches
        The matches of two RNAs, as from `find_matches`.
    options : MatchClusterOptions, optional
        The clustering strategy and the distance.
    max_memory : int, optional
        The memory budget, in bytes.

    Returns
    -------
    list of Matches
        The clusters, the largest first, each with its number of bases as `score`. No match is in
        two. Without matches there is one empty cluster. Positions are 1-based.

    Raises
    ------
    InputError
        If `found` does not have two RNAs, or a match does not fit them,
        or the distance is `path` and an RNA has no structure.
    LimitError
        If the work would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> cluster_matches(find_matches(a, b))[0].matched_bases
    6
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
    """Find the exact pattern matches of two RNAs, and chain or cluster them.

    This is faster than two calls, since only the selected matches become Python objects.

    Parameters
    ----------
    a, b : Rna
        The two RNAs.
    options : EpmOptions, optional
        How to find the matches.
    select : {"chain", "all", "clusters"} or ChainOptions or MatchClusterOptions
        What to report of the matches.
    max_memory : int, optional
        The memory budget, in bytes.

    Returns
    -------
    list of Matches
        One result for `chain` or `all`, or one for each cluster. Positions are 1-based.

    Raises
    ------
    OptionError
        If `select` is none of the above.
    LimitError
        If the work would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> (chain,) = match_patterns(a, b)
    >>> [match.positions_a for match in chain.matches]
    [(1, 2, 6, 7), (3, 4)]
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
    """Run `match_patterns` on many pairs of RNAs.

    Parameters
    ----------
    rnas : sequence of Rna
        The RNAs to compare.
    options : EpmOptions, optional
        How to find the matches.
    select : {"chain", "all", "clusters"} or ChainOptions or MatchClusterOptions
        What to report of the matches.
    pairs : {"all", "consecutive", "first"}
        Each two RNAs; 1 with 2, 3 with 4 and so on; or the first with each other one.
    threads : int, optional
        By default, one for each core. They share the memory budget.
    max_memory : int, optional
        The memory budget, in bytes.

    Yields
    ------
    list of Matches
        What `match_patterns` gives for each pair, in order. Positions are 1-based.

    Raises
    ------
    InputError
        If the number of RNAs does not suit `pairs`.
    OptionError
        If `select`, `pairs` or `threads` is not valid.
    LimitError
        If the work would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> [chain.matched_bases for (chain,) in match_many([a, b, a], pairs="first")]
    [6, 7]
    """
    indices, budget = pair_up(len(rnas), pairs), MemoryBudget(max_memory)
    return match_pairs(rnas, indices, options, selector(select), budget, thread_count(threads))


def match_pairs(
    rnas: Sequence[Rna],
    pairs: Iterable[tuple[int, int]],
    options: EpmOptions | None,
    selecting: ChainOptions | MatchClusterOptions | None,
    budget: MemoryBudget,
    threads: int,
) -> Iterator[list[Matches]]:
    """The results for each pair of 0-based indices into `rnas`. Each RNA is folded only once."""
    chosen = options or EpmOptions()
    cache = RecordCache(rnas, budget.cache_bytes)

    def structure_of(index: int, span: int | None) -> _RnaAndWarnings:
        return cache.prepared(_with_nested_structure, index, span, vienna)

    def loops_of(index: int, other: int, span: int | None) -> "RnaWithLoops":
        from stemloom.epm.ensemble.find import prepare

        use_structure = uses_known_structure(rnas[index], rnas[other])
        return cache.prepared(prepare, index, use_structure, replace(chosen, max_span=span), budget)

    def match_batch(batch: list[tuple[int, int]]) -> Iterator[list[Matches]]:
        for a, b in batch:
            are_known = has_known_structure(rnas[a]) and has_known_structure(rnas[b])
            is_fixed = chosen.method == "fixed" or (chosen.method == "auto" and are_known)
            span, warnings = span_for(rnas[a], rnas[b], chosen, "fixed" if is_fixed else "ensemble")
            if is_fixed:
                pool = _in_structures(structure_of(a, span), structure_of(b, span), chosen, budget)
            else:
                from stemloom.epm.ensemble.find import find_in_ensembles

                pool = find_in_ensembles(loops_of(a, b, span), loops_of(b, a, span), chosen, budget)
            yield select_from(pool._replace(warnings=warnings + pool.warnings), selecting, budget)

    with Vienna(budget) as vienna:
        yield from ordered_chain(match_batch, pair_batches(rnas, pairs), threads)


def _with_nested_structure(rna: Rna, span: int | None, vienna: Vienna) -> _RnaAndWarnings:
    rna, warnings = with_structure(rna, vienna, span)
    if crossing := len(rna.pairs) - len(rna.nested_pairs):
        rna = replace(rna, structure=format_pairs(len(rna), rna.nested_pairs), energy=None)
        warnings += (f"record {rna.name!r}: took {counted(crossing, 'crossing pair')} as unpaired",)
    return rna, warnings


def _in_structures(
    first: _RnaAndWarnings, second: _RnaAndWarnings, options: EpmOptions, budget: MemoryBudget
) -> MatchPool:
    (a, warnings_a), (b, warnings_b) = first, second
    band, of_band = next(bands_for(a, b, options, "fixed"))
    table, left_out = find_in_structures(a, b, band, options, budget)
    warnings = warnings_a + warnings_b + of_band
    if ignored := [n for n in ENSEMBLE_RANGES if getattr(options, n) != getattr(EpmOptions, n)]:
        warnings += (f"the method is fixed, so these do nothing: {', '.join(ignored)}",)
    if left_out:
        kept = len(table.scores)
        warnings += (f"kept the best {kept:,} of {kept + left_out:,} matches",)
    return MatchPool(table, (a, b), "fixed", warnings)
