"""What a metric is given, and what it must offer."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple, Protocol, TypeVar

from stemloom.distance.options import METRICS, DistanceOptions
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.distances import Floats
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

FoldedRna = TypeVar("FoldedRna")

_BASES_PER_BATCH = 2_000


class Job(NamedTuple):
    """All records of a matrix, and what may be spent on it."""

    rnas: Sequence[Rna]
    options: DistanceOptions
    budget: MemoryBudget
    threads: int

    def prepare(self, one: Callable[[Rna, Vienna], FoldedRna]) -> list[FoldedRna]:
        """What `one` makes of each record. Threads pay only where there is folding to do."""
        threads = self.threads if any(rna.structure is None for rna in self.rnas) else 1
        batches = batched(self.rnas, len, _BASES_PER_BATCH)
        with Vienna(self.budget) as vienna:
            return list(
                ordered_chain(lambda batch: (one(rna, vienna) for rna in batch), batches, threads)
            )


class Scorer(Protocol):
    """A metric, made from a `Job`. Threads share it."""

    warnings: tuple[str, ...]

    def row(self, a: int, start: int, stop: int) -> Floats:
        """Record a against the records [start, stop), in one call that releases the GIL."""


def scorer_for(job: Job) -> Scorer:
    """The job's metric, with its records prepared."""
    module, name = METRICS[job.options.metric].scorer.split(".")
    scorer: Scorer = getattr(import_module(f"{__package__}.{module}"), name)(job)
    return scorer
