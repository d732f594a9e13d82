"""Streams that report their progress before their results, at the server and at the client."""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from stemloom.multiple.groups import Progress

Response = TypeVar("Response")
Result = TypeVar("Result")

_SECONDS_BETWEEN_REPORTS = 0.25


def reporting(
    response: Callable[..., Response],
    work: Callable[[Progress], Result],
) -> Generator[Response, None, Result]:
    """Run `work` in a thread, yielding its progress. Closing the generator stops the work."""
    latest: list[tuple[str, int, int]] = []
    abandoned = threading.Event()

    def note(stage: str, done: int, total: int) -> None:
        if abandoned.is_set():
            raise CancelledError
        latest[:] = [(stage, done, total)]

    with ThreadPoolExecutor(1) as pool:
        try:
            running, finished = pool.submit(work, note), False
            while not finished:
                finished = bool(wait([running], _SECONDS_BETWEEN_REPORTS).done)
                for stage, done, total in latest.copy():
                    yield response(progress={"stage": stage, "done": done, "total": total})
            return running.result()
        finally:
            abandoned.set()


def results_of(responses: Iterable[Any], progress: Progress | None) -> Iterator[Any]:
    """The responses that hold a result. The others go to `progress`."""
    for response in responses:
        if not response.HasField("progress"):
            yield response
        elif progress is not None:
            progress(response.progress.stage, response.progress.done, response.progress.total)
