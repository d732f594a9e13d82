"""All against all: the library's entry points."""

from collections.abc import Iterator, Sequence
from itertools import chain

from stemloom.distance.options import DistanceOptions
from stemloom.distance.plan import WORK_PER_CALL, Span, plan_spans
from stemloom.distance.scorer import Job, scorer_for
from stemloom.kernel.pairing import pair_up
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.distances import DistanceMatrix, DistanceRun, Shard
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import DECIMALS

# As many as are printed, so that a saved matrix gives the same tree as a fresh one.


def distance_matrix(
    rnas: Sequence[Rna],
    options: DistanceOptions | None = None,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
) -> DistanceMatrix:
    """Every record against every other.

    A record without a structure is folded first, and the result's `warnings` say so.

    >>> rnas = [Rna("a", "GAAAC", "(...)"), Rna("b", "GAAAC", "....."), Rna("c", "GAAA", "....")]
    >>> distance_matrix(rnas, DistanceOptions("tree-edit")).condensed
    array([4., 3., 1.])
    """
    names, options = [rna.name for rna in rnas], options or DistanceOptions()
    runs = distance_runs(rnas, options, threads=threads, max_memory=max_memory)
    return DistanceMatrix.from_runs(
        names, runs, options.metric, options.higher_is_better, max_memory=max_memory
    )


def distance_runs(
    rnas: Sequence[Rna],
    options: DistanceOptions | None = None,
    *,
    shard: Shard | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
) -> Iterator[DistanceRun]:
    """The cells above the diagonal, or one shard of them, in order and in constant memory."""
    job = Job(rnas, options or DistanceOptions(), MemoryBudget(max_memory), thread_count(threads))
    return runs_of(job, shard)


def runs_of(job: Job, shard: Shard | None) -> Iterator[DistanceRun]:
    """`distance_runs`, within a budget that others share. The first run has the warnings."""
    pair_up(len(job.rnas), "all")  # refuses fewer than two
    return _runs(job, plan_spans(job.rnas, job.options.metric, shard))


def _runs(job: Job, spans: Iterator[Span]) -> Iterator[DistanceRun]:
    first = next(spans, None)
    if first is None:
        return
    scorer = scorer_for(job)

    def score(batch: list[Span]) -> Iterator[DistanceRun]:
        for span in batch:
            values = scorer.row(span.row, span.start, span.stop).round(DECIMALS) + 0.0
            warnings = scorer.warnings if span is first else ()
            yield DistanceRun(span.row, span.start, tuple(values.tolist()), warnings)

    batches = batched(chain([first], spans), lambda span: span.work, WORK_PER_CALL)
    yield from ordered_chain(score, batches, job.threads)
