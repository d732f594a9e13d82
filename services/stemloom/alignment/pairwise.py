"""Pairwise alignment: the library's entry points, and the choice of method."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from stemloom.alignment.forest.align import align_forests
from stemloom.alignment.operand import Operand
from stemloom.alignment.options import AlignMethod, AlignOptions
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.pairing import Pairing, pair_batches, pair_up
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna

_PREPARED_RECORDS = 16_384


def align(
    a: Rna, b: Rna, options: AlignOptions | None = None, *, max_memory: int | None = None
) -> Alignment:
    """The best alignment of two RNAs.

    A record without a structure is folded first, and the result's `warnings` say so.
    Raises `LimitError`, before any work, if that would take more than `max_memory` bytes.

    >>> paired, unpaired = Rna("a", "GAAAC", "(...)"), Rna("b", "GAAA", "....")
    >>> found = align(paired, unpaired)
    >>> found.score, found.rows[1].sequence
    (-11.0, 'GAAA-')
    """
    return align_hits(a, b, options, max_memory=max_memory)[0]


def align_hits(
    a: Rna, b: Rna, options: AlignOptions | None = None, *, max_memory: int | None = None
) -> list[Alignment]:
    """The best alignment, then the further hits that `options.suboptimal` asks for.

    >>> hairpin, twice = Rna("a", "GAAAC", "(...)"), Rna("b", "GAAACUGAAAC", "(...).(...)")
    >>> hits = align_hits(hairpin, twice, AlignOptions(mode="motif", suboptimal=10))
    >>> [(hit.rows[1].start, hit.rows[1].end) for hit in hits]
    [(1, 5), (7, 11)]
    """
    return next(align_pairs((a, b), [(0, 1)], options, MemoryBudget(max_memory), threads=1))


def align_many(
    rnas: Sequence[Rna],
    options: AlignOptions | None = None,
    *,
    pairs: Pairing = "all",
    threads: int | None = None,
    max_memory: int | None = None,
) -> Iterator[list[Alignment]]:
    """What `align_hits` gives for each pair of records, in order, as the pairs finish.

    `pairs` is `all`, `consecutive` (1-2, 3-4, ...) or `first` (the first against each other).
    By default all cores work; together they stay within `max_memory` bytes.
    """
    indices = pair_up(len(rnas), pairs)
    return align_pairs(rnas, indices, options, MemoryBudget(max_memory), thread_count(threads))


def method_for(a: Rna, b: Rna, options: AlignOptions) -> AlignMethod:
    """The method that `auto` stands for with these two."""
    if options.method != "auto":
        return options.method
    has_one_structure = (a.structure is None) != (b.structure is None)
    return "transfer" if has_one_structure and options.locality == "closed" else "forest"


def align_pairs(
    rnas: Sequence[Rna],
    pairs: Iterable[tuple[int, int]],
    options: AlignOptions | None,
    budget: MemoryBudget,
    threads: int,
) -> Iterator[list[Alignment]]:
    """The hits of each two indices into `rnas`."""
    chosen = options or AlignOptions()
    locks: dict[int, threading.Lock] = {}

    @lru_cache(_PREPARED_RECORDS)
    def prepared(index: int) -> Operand:
        return Operand(rnas[index], vienna)

    def operand(index: int) -> Operand:
        # Threads that need the same record wait for one fold of it.
        with locks.setdefault(index, threading.Lock()):
            return prepared(index)

    def align_batch(batch: list[tuple[int, int]]) -> Iterator[list[Alignment]]:
        for a, b in batch:
            if method_for(rnas[a], rnas[b], chosen) == "transfer":
                from stemloom.alignment.transfer.align import align_transfer

                yield align_transfer(rnas[a], rnas[b], chosen, budget)
            else:
                yield align_forests(operand(a), operand(b), chosen, budget)

    with Vienna(budget) as vienna:
        yield from ordered_chain(align_batch, pair_batches(rnas, pairs), threads)
