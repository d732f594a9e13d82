"""Motif search: the library's entry points."""

from collections.abc import Iterator, Sequence

from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna
from stemloom.search.hits import Found, ranked
from stemloom.search.options import SearchOptions
from stemloom.search.searcher import Searcher


def search(
    motif: Rna,
    targets: Sequence[Rna],
    options: SearchOptions | None = None,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
) -> list[Alignment]:
    """The hits of a motif in all targets, best first. The second row of each is the target's.

    Targets without a structure are folded locally. A hit's `p_value` is the chance that a shuffle
    of its target, with the same dinucleotides and folded anew, has a hit at least as good anywhere.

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
    """What `search` gives for each target alone, in order, as the targets finish.

    By default all cores work; together they stay within `max_memory` bytes.
    """
    budget = MemoryBudget(max_memory)
    results = search_records(motif, targets, options, budget, thread_count(threads))
    return (found.announced() for found in results)


def search_records(
    motif: Rna,
    targets: Sequence[Rna],
    options: SearchOptions | None,
    budget: MemoryBudget,
    threads: int,
) -> Iterator[Found]:
    """The result for each target. Threads that have no target of their own help with shuffles."""
    at_once = max(1, min(threads, len(targets)))
    with Vienna(budget) as vienna:
        searcher = Searcher(motif, options or SearchOptions(), vienna)
        yield from ordered_chain(
            lambda target: [searcher.search(target, threads // at_once)], targets, at_once
        )
