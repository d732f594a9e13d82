"""Progress on standard error, once work has gone on for a while."""

import sys
import time
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeVar

from stemloom.cli import messages

Item = TypeVar("Item")

_SECONDS_BEFORE_A_BAR = 1
_SECONDS_BETWEEN_LINES = 10


def tracked(items: Iterable[Item], total: int, unit: str) -> Iterator[Item]:
    """`items` as they come, counted by a bar on a terminal and by occasional lines in a log."""
    remaining = iter(items)
    delay = _SECONDS_BEFORE_A_BAR if sys.stderr.isatty() else _SECONDS_BETWEEN_LINES
    due = time.monotonic() + delay
    for done, item in enumerate(remaining):
        if time.monotonic() >= due and done + 1 < total and not messages.is_quiet():
            if sys.stderr.isatty():
                yield from _under_a_bar(chain([item], remaining), done, total, unit)
                return
            messages.say(f"{done + 1:,} of {total:,} {unit}")
            due = time.monotonic() + delay
        yield item


class StageProgress:
    """A `progress` callback that shows each stage as `tracked` does; `with` clears the last."""

    def __init__(self) -> None:
        self._stage: tuple[str, int] | None = None
        self._steps: Iterator[int] = iter(())
        self._done = 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        if (stage, total) != self._stage or done < self._done:
            # Dropping a generator closes it, which takes its bar away.
            self._stage, self._done = (stage, total), 0
            self._steps = tracked(range(total), total, stage)
        for _ in range(self._done, done):
            next(self._steps, None)
        self._done = done

    def __enter__(self) -> "StageProgress":
        return self

    def __exit__(self, *_: object) -> None:
        self._steps = iter(())


def _under_a_bar(items: Iterator[Item], done: int, total: int, unit: str) -> Iterator[Item]:
    from rich import progress
    from rich.console import Console

    class KeepsCursor(Console):
        def show_cursor(self, show: bool = True) -> bool:
            """An interrupt exits at once, and would leave a hidden cursor hidden."""
            return False

    count, time_left = progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    columns = progress.BarColumn(), count, unit, time_left
    console = KeepsCursor(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(unit, total=total, completed=done)
        for item in items:
            # Results on the same terminal would land in the middle of the bar's line.
            if sys.stdout.isatty():
                console.file.write("\r\x1b[K")
                console.file.flush()
            yield item
            bar.advance(task)
