"""Motif search: the library's entry points."""

from collections.abc import Iterator, Sequence

from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna
from stemloom.search.motif_hits import TargetHits, ranked
from stemloom.search.motif_searcher import MotifSearcher
from stemloom.search.options import SearchOptions


def search(
    motif: Rna,
    targets: Sequence[Rna],
    options: SearchOptions | None = None,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
) -> list[Alignment]:
    """Find the hits of a sequence-structure motif in many RNAs.

    A hit's `p_value` is the probability that a dinucleotide shuffle of its target, folded anew,
    has a hit at least as good anywhere.

    Parameters
    ----------
    motif : Rna
        The motif. N stands for any base. Without a structure it is folded.
    targets : sequence of Rna
        The RNAs to search, on the given strand. Those without a structure are folded locally.
    options : SearchOptions, optional
        The scoring, the cutoffs and the number of shuffles.
    threads : int, optional
        By default, one for each core. They share the memory budget.
    max_memory : int, optional
        The memory budget, in bytes.

    Returns
    -------
    list of Alignment
        The hits, best first. The second row of each is the target's; its `start` and `end` are
        1-based and inclusive.

    Raises
    ------
    OptionError
        If `threads` or `max_memory` is out of range.
    LimitError
        If the work would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> hairpin = Rna("hairpin", "NNNNGAAANNNN", "((((....))))")
    >>> (hit,) = search(hairpin, [Rna("target", "AAUACAGCGCGAAAGCGCACAUA")])
    >>> hit.rows[1].start, hit.rows[1].end, hit.p_value < 0.1
    (7, 18, True)
    """
    each = search_each(motif, targets, options, threads=threads, max_memory=max_memory)
    return ranked(each, options.top if options else None)


def search_each(
    motif: Rna,
    targets: Sequence[Rna],
    options: SearchOptions | None = None,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
) -> Iterator[list[Alignment]]:
    """Search for a motif, and give the hits of each target as it finishes.

    Parameters
    ----------
    motif : Rna
        The motif. N stands for any base. Without a structure it is folded.
    targets : sequence of Rna
        The RNAs to search, on the given strand. Those without a structure are folded locally.
    options : SearchOptions, optional
        The scoring, the cutoffs and the number of shuffles.
    threads : int, optional
        By default, one for each core. They share the memory budget.
    max_memory : int, optional
        The memory budget, in bytes.

    Yields
    ------
    list of Alignment
        What `search` gives for each target alone, in order. Positions are 1-based and inclusive.

    Raises
    ------
    OptionError
        If `threads` or `max_memory` is out of range.
    LimitError
        If the work would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> hairpin = Rna("hairpin", "NNNNGAAANNNN", "((((....))))")
    >>> targets = [Rna("a", "GCGCGAAAGCGC"), Rna("b", "AAGCGCGAAAGCGC")]
    >>> [hits[0].rows[1].start for hits in search_each(hairpin, targets)]
    [1, 3]
    """
    budget = MemoryBudget(max_memory)
    results = search_records(motif, targets, options, budget, thread_count(threads))
    return (found.issue_warnings() for found in results)


def search_records(
    motif: Rna,
    targets: Sequence[Rna],
    options: SearchOptions | None,
    budget: MemoryBudget,
    threads: int,
) -> Iterator[TargetHits]:
    """The result for each target. Threads that have no target of their own help with shuffles."""
    at_once = max(1, min(threads, len(targets)))
    with Vienna(budget) as vienna:
        searcher = MotifSearcher(motif, options or SearchOptions(), vienna)
        yield from ordered_chain(
            lambda target: [searcher.search(target, threads // at_once)], targets, at_once
        )
