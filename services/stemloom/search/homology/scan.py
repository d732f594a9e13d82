"""The search for homologues: the library's entry point."""

from collections.abc import Iterable, Sequence
from functools import partial

from stemloom.multiple.options import MsaOptions
from stemloom.rna.alignment import Alignment
from stemloom.rna.distances import Shard
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna
from stemloom.rna.targets import Target
from stemloom.search.homology.options import ScanOptions
from stemloom.search.homology.rounds import Backend, ScanProgress, scan_rounds
from stemloom.search.homology.scanner import Scanners


def scan(
    query: Rna | Alignment | Sequence[Rna | Alignment],
    targets: Iterable[Target | Rna],
    options: ScanOptions | None = None,
    *,
    shard: Shard | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: ScanProgress | None = None,
) -> list[Alignment]:
    """Find the homologues of an RNA or a family, by sequence and structure, on both strands.

    Parameters
    ----------
    query : Rna or Alignment, or a sequence of them
        What is not given of its structure is predicted. Each of several is scanned for on its own.
    targets : iterable of Target or Rna
        They are streamed, so `read_targets` of a genome takes little memory. Each round reads them
        again.
    options : ScanOptions, optional
        The E-value to report up to, and the rounds.
    shard : Shard, optional
        Scan only this share of the targets, with the E-values of all. The shards' hits together
        are those of the whole scan.
    threads : int, optional
        By default, one for each core. The result does not depend on it.
    max_memory : int, optional
        The memory budget, in bytes.
    progress : callable, optional
        Called as ``progress(stage, bases done, all bases or None)``.

    Returns
    -------
    list of Alignment
        The hits, query by query and then from the lowest `e_value`. `score` is in bits. The first
        row is the query or its consensus. The second is the target's, reverse-complemented if
        `strand` is ``-``; its `start` <= `end` are 1-based and inclusive, on the given strand.

    Raises
    ------
    InputError
        If a query is too short or too long, or the targets have no bases.
    LimitError
        If the work would pass `max_memory`.

    Examples
    --------
    >>> hairpin = Rna("hairpin", "GGCGAUCAGGUUCGCCUGAUCGCC", "((((((((((....))))))))))")
    >>> contig = Target("contig", "ACUUAGAUCAAUUACGUA" + hairpin.sequence + "AUCAUUGACAUUAGA")
    >>> best = scan(hairpin, [contig])[0]
    >>> best.strand, best.rows[1].start, best.rows[1].end, best.e_value < 0.01
    ('+', 19, 42, True)
    """
    from stemloom.multiple.progressive import align_multiple

    chosen, budget, count = (
        options or ScanOptions(),
        MemoryBudget(max_memory),
        thread_count(threads),
    )

    def align(rnas: Sequence[Rna], alignments: Sequence[Alignment]) -> Alignment:
        untested = MsaOptions("sankoff", statistics=False)
        return align_multiple(
            rnas, untested, alignments=alignments, threads=count, max_memory=max_memory
        )[0]

    backend = Backend(partial(Scanners().scan_chunks, options=chosen, budget=budget), align, count)
    queries = [query] if isinstance(query, Rna | Alignment) else query
    return scan_rounds(queries, targets, chosen, backend, progress, shard)
