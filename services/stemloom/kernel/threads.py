"""Many jobs on many cores, with results in input order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


def batched(jobs: Iterable[Job], size: Callable[[Job], int], full: int) -> Iterator[list[Job]]:
    """Runs of jobs whose sizes just reach `full`, so that small ones share a hand-over.

    >>> list(batched([1, 2, 9, 1], lambda job: job, 3))
    [[1, 2], [9], [1]]
    """
    batch, total = [], 0
    for job in jobs:
        batch.append(job)
        total += size(job)
        if total >= full:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch


def ordered_chain(
    work: Callable[[Job], Iterable[Result]], jobs: Iterable[Job], threads: int
) -> Iterator[Result]:
    """The results of each job in turn. Only a few jobs run ahead, so memory stays flat.

    An error comes after exactly the results that precede it, whatever the number of threads.
    """
    if threads == 1:
        for job in jobs:
            yield from work(job)
        return

    def run(job: Job, results: list[Result]) -> None:
        results.extend(work(job))

    def collect() -> Iterator[Result]:
        future, results = running.popleft()
        error = future.exception()
        yield from results
        if error:
            raise error

    running: deque[tuple[Future[None], list[Result]]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for job in jobs:
            results: list[Result] = []
            running.append((pool.submit(run, job, results), results))
            if len(running) > 2 * threads:
                yield from collect()
        while running:
            yield from collect()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
