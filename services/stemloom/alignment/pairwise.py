"""Pairwise alignment: the library's entry points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import groupby

from stemloom.alignment.methods import METHODS, are_anchored, automatic_method
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.record_pairs import Pairing, pair_batches, pair_up
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna
from stemloom.rna.unused import unused_beside_structures

_DEFAULTS = AlignOptions()


def align(
    a: Rna, b: Rna, options: AlignOptions | None = None, *, max_memory: int | None = None
) -> Alignment:
    """Align two RNAs by sequence and secondary structure.

    Two known structures are aligned as forests. Otherwise the RNAs are aligned and folded
    together, by method `sankoff`, which infers what is missing from all that is given.

    Parameters
    ----------
    a, b : Rna
        The two RNAs. In motif mode, `a` is the motif.
    options : AlignOptions, optional
        By default, a global alignment by the method that suits the input.
    max_memory : int, optional
        The memory budget, in bytes.

    Returns
    -------
    Alignment
        The best alignment, with 1-based positions. Its `method` says which was used, and its
        `warnings` what was assumed or left out. A local one by `sankoff` has a `p_value`.

    Raises
    ------
    InputError
        If the method cannot take these RNAs, or their anchors contradict each other.
    LimitError
        Before any work, if that would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> paired, unpaired = Rna("a", "GAAAC", "(...)"), Rna("b", "GAAA", "....")
    >>> found = align(paired, unpaired)
    >>> found.score, found.rows[1].sequence
    (-11.0, 'GAAA-')
    """
    return align_hits(a, b, options, max_memory=max_memory)[0]


def align_hits(
    a: Rna, b: Rna, options: AlignOptions | None = None, *, max_memory: int | None = None
) -> list[Alignment]:
    """Align two RNAs as `align` does, and find the suboptimal hits too.

    Parameters
    ----------
    a, b : Rna
        The two RNAs. In motif mode, `a` is the motif.
    options : AlignOptions, optional
        By default, a global alignment by the method that suits the input.
    max_memory : int, optional
        The memory budget, in bytes.

    Returns
    -------
    list of Alignment
        The best alignment, then the further hits that `options.suboptimal` asks for.

    Raises
    ------
    InputError
        If the method cannot take these RNAs, or their anchors contradict each other.
    LimitError
        Before any work, if that would pass `max_memory` or a stated limit.

    Examples
    --------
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
    """Run `align_hits` on many pairs of RNAs. Each RNA is folded or encoded once.

    Parameters
    ----------
    rnas : sequence of Rna
        The RNAs to align.
    options : AlignOptions, optional
        The same for every pair, though `auto` chooses a method for each.
    pairs : {"all", "consecutive", "first"}
        Each two RNAs; 1 with 2, 3 with 4 and so on; or the first with each other one.
    threads : int, optional
        By default, one for each core. They share the memory budget.
    max_memory : int, optional
        The memory budget, in bytes.

    Yields
    ------
    list of Alignment
        The hits of each pair, in the order of the pairs.

    Raises
    ------
    InputError
        If the number of RNAs does not suit `pairs`, or as in `align`.
    LimitError
        If the work on a pair would pass `max_memory` or a stated limit.

    Examples
    --------
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> [best.score for (best,) in align_many([a, b, a], pairs="first")]
    [12.0, 23.0]
    """
    indices = pair_up(len(rnas), pairs)
    return align_pairs(rnas, indices, options, MemoryBudget(max_memory), thread_count(threads))


def align_pairs(
    rnas: Sequence[Rna],
    pairs: Iterable[tuple[int, int]],
    options: AlignOptions | None,
    budget: MemoryBudget,
    threads: int,
) -> Iterator[list[Alignment]]:
    """The hits of each two indices into `rnas`."""
    chosen = options or _DEFAULTS
    methods = chosen.possible_methods()
    # Only these traits of two records decide their method and its warnings.
    traits = [
        (
            rna.structure is None,
            not rna.ensemble,
            not rna.anchors,
            not rna.constraint,
            rna.is_probed,
        )
        for rna in rnas
    ]
    with Vienna(budget) as vienna:
        records = Records(rnas, vienna)

        def align_batch(batch: list[tuple[int, int]]) -> Iterator[Iterable[list[Alignment]]]:
            for _, alike in groupby(batch, lambda pair: (traits[pair[0]], traits[pair[1]])):
                yield from _hits(records, list(alike), methods, chosen)

        # A run may make its alignments only as they are read. So few of them exist at a time, and
        # Python's garbage collector has little to do.
        for run in ordered_chain(align_batch, pair_batches(rnas, pairs), threads):
            yield from run


def _hits(
    records: Records, pairs: list[tuple[int, int]], methods: Sequence[str], options: AlignOptions
) -> Iterator[Iterable[list[Alignment]]]:
    """The hits of pairs that take the same method, in runs of pairs."""
    rnas, name = [records.rnas[index] for index in pairs[0]], options.method
    if name == "auto":
        name = automatic_method(
            methods, rnas, options.anchors == "given", options.scoring != _DEFAULTS.scoring
        )
    module = import_module(METHODS[name].module)
    runs: Iterator[Iterable[list[Alignment]]]
    if hasattr(module, "align_batch"):
        runs = module.align_batch(records, pairs, options)
    else:
        runs = ([module.align_pair(records, a, b, options)] for a, b in pairs)
    unused = tuple(_unused_settings(name, rnas, options))

    def warned(hits: list[Alignment]) -> list[Alignment]:
        return [replace(hit, warnings=hit.warnings + unused) for hit in hits]

    return (map(warned, run) for run in runs) if unused else runs


def _unused_settings(name: str, rnas: Sequence[Rna], options: AlignOptions) -> Iterator[str]:
    method, scoring = METHODS[name], options.scoring
    if "anchors" not in method.options and options.anchors == "given" and are_anchored(rnas):
        yield f"method {name} cannot hold anchors, so they have no effect; use method sankoff"
    if name in ("forest", "arcs", "transfer"):
        yield from unused_beside_structures(rnas, f"method {name}", "method sankoff does")
    if scoring == _DEFAULTS.scoring or scoring.weights.objective in method.scorings:
        return
    if method.scorings:
        yield f"method {name} takes costs, so a similarity scoring has no effect"
    else:
        yield f"method {name} has fitted weights, so the scoring has no effect; use method forest"
