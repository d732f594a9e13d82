"""The interface between the all-against-all loop and a metric."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from stemloom.distance.options import METRICS, DistanceOptions
from stemloom.folding.structures import with_structure
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.arrays import Float64Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

Encoded = TypeVar("Encoded")

_BASES_PER_BATCH = 2_000


class MatrixInput(NamedTuple):
    """The records of a distance matrix, its options, and the memory and threads it may use."""

    rnas: Sequence[Rna]
    options: DistanceOptions
    budget: MemoryBudget
    threads: int

    def prepare(self, encode: Callable[[Rna, Vienna], Encoded]) -> list[Encoded]:
        """Apply `encode` to each record. Threads are used only if some record must be folded."""
        threads = self.threads if any(rna.structure is None for rna in self.rnas) else 1
        batches = batched(self.rnas, len, _BASES_PER_BATCH)
        with Vienna(self.budget) as vienna:
            return list(
                ordered_chain(
                    lambda batch: (encode(rna, vienna) for rna in batch), batches, threads
                )
            )

    def with_structures(self) -> tuple[list[Rna], tuple[str, ...]]:
        """The records, folded where they have no structure, and a warning for each of those."""
        folded = self.prepare(with_structure)
        return [rna for rna, _ in folded], tuple(text for _, texts in folded for text in texts)


class DistanceScorer(Protocol):
    """A metric, made from a `MatrixInput`. Threads share it."""

    warnings: tuple[str, ...]

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        """Record a against the records [start, stop). Threads help if it releases the GIL."""


class FunctionScorer:
    """The scorer of a metric that is a plain function of two RNAs."""

    def __init__(self, job: MatrixInput, distance: Callable[[Rna, Rna], float]) -> None:
        self._rnas, self.warnings = job.with_structures()
        self._distance = distance

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        return np.array([self._distance(self._rnas[a], b) for b in self._rnas[start:stop]], float)


def scorer_for(job: MatrixInput) -> DistanceScorer:
    """The scorer that METRICS names for the job's metric, with its records prepared."""
    module, name = METRICS[job.options.metric].scorer.split(".")
    metric = getattr(import_module(f"{__package__}.{module}"), name)
    return metric(job) if isinstance(metric, type) else FunctionScorer(job, metric)
