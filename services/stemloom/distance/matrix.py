"""All against all: the library's entry points."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from stemloom.distance.options import DistanceOptions
from stemloom.distance.plan import WORK_PER_CALL, RowSpan, plan_spans
from stemloom.distance.scorer import MatrixInput, scorer_for
from stemloom.kernel.record_pairs import pair_up
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.distances import DistanceMatrix, DistanceRun, Shard
from stemloom.rna.errors import check_range
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import DECIMALS


def distance_matrix(
    rnas: Sequence[Rna],
    options: DistanceOptions | None = None,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
) -> DistanceMatrix:
    """Compare every RNA with every other.

    Parameters
    ----------
    rnas : sequence of Rna
        At least two. Except under metric `sankoff`, a record without a structure is folded first.
    options : DistanceOptions, optional
        By default the forest alignment distance.
    threads : int, optional
        By default one for each core. The results do not depend on it.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.

    Returns
    -------
    DistanceMatrix
        Values have at most six decimals. Its `warnings` name the records that were folded.

    Raises
    ------
    InputError
        If there are fewer than two records, or the metric cannot score one.
    LimitError
        If the work needs more than `max_memory`.

    Examples
    --------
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
    """Stream the cells above the diagonal of the distance matrix, without holding the matrix.

    Parameters
    ----------
    rnas : sequence of Rna
        At least two. Except under metric `sankoff`, a record without a structure is folded first.
    options : DistanceOptions, optional
        By default the forest alignment distance.
    shard : Shard, optional
        Compute only this part of the cells.
    threads : int, optional
        By default one for each core. The results do not depend on it.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.

    Yields
    ------
    DistanceRun
        Consecutive cells of one row, in order. `row` and `start` are 0-based indices into `rnas`.
        The first run has the warnings.

    Raises
    ------
    InputError
        If there are fewer than two records, or the metric cannot score one.
    LimitError
        If the work needs more than `max_memory`.

    Examples
    --------
    >>> rnas = [Rna("a", "GAAAC", "(...)"), Rna("b", "GAAAC", "....."), Rna("c", "GAAA", "....")]
    >>> [run.distances for run in distance_runs(rnas, DistanceOptions("tree-edit"))]
    [(4.0, 3.0), (1.0,)]
    """
    job = MatrixInput(
        rnas, options or DistanceOptions(), MemoryBudget(max_memory), thread_count(threads)
    )
    return runs_of(job, shard)


def runs_of(job: MatrixInput, shard: Shard | None, skip: int = 0) -> Iterator[DistanceRun]:
    """`distance_runs`, within a budget that others share. The first run has the warnings."""
    pair_up(len(job.rnas), "all")  # refuses fewer than two
    check_range("skip_runs", skip, 0, 2**62)
    return _runs(job, islice(plan_spans(job.rnas, job.options.metric, shard), skip, None), skip > 0)


def _runs(job: MatrixInput, spans: Iterator[RowSpan], has_warned: bool) -> Iterator[DistanceRun]:
    first = next(spans, None)
    if first is None:
        return
    scorer = scorer_for(job)

    def score(batch: list[RowSpan]) -> Iterator[DistanceRun]:
        for span in batch:
            # Rounded as when printed, so that a saved matrix gives the same tree as a fresh one.
            values = scorer.row(span.row, span.start, span.stop).round(DECIMALS) + 0.0
            warnings = scorer.warnings if span is first and not has_warned else ()
            yield DistanceRun(span.row, span.start, tuple(values.tolist()), warnings)

    batches = batched(chain([first], spans), lambda span: span.work, WORK_PER_CALL)
    yield from ordered_chain(score, batches, job.threads)
