"""Progress on standard error, once work has gone on for a while."""

import sys
import time
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

from stemloom.cli import messages

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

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


class CountProgress:
    """A `progress` callback for counts that rise in large steps, to a total that may be unknown."""

    def __init__(self) -> None:
        self._delay = _SECONDS_BEFORE_A_BAR if sys.stderr.isatty() else _SECONDS_BETWEEN_LINES
        self._due = time.monotonic() + self._delay
        self._bar: Progress | None = None
        self._stage = ""

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._due or messages.is_quiet():
            return
        count = f"{done:,} of {total:,} {stage}" if total else f"{done:,} {stage}"
        if not sys.stderr.isatty():
            messages.say(count)
            self._due = time.monotonic() + self._delay
            return
        if self._bar is None or stage != self._stage:
            self.__exit__()
            self._bar, self._stage = _bar("{task.description}"), stage
            self._bar.add_task(count, total=total, completed=done)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=count, completed=done)

    def __enter__(self) -> "CountProgress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()


def _bar(*labels: "str | ProgressColumn") -> "Progress":
    from rich import progress
    from rich.console import Console

    class KeepsCursor(Console):
        def show_cursor(self, show: bool = True) -> bool:
            """An interrupt exits at once, and would leave a hidden cursor hidden."""
            return False

    columns = progress.BarColumn(), *labels, progress.TimeRemainingColumn()
    console = KeepsCursor(stderr=True)
    return progress.Progress(*columns, console=console, transient=True, redirect_stdout=False)


def _under_a_bar(items: Iterator[Item], done: int, total: int, unit: str) -> Iterator[Item]:
    from rich.progress import MofNCompleteColumn

    with _bar(MofNCompleteColumn(), unit) as bar:
        task = bar.add_task(unit, total=total, completed=done)
        for item in items:
            # Results on the same terminal would land in the middle of the bar's line.
            if sys.stdout.isatty():
                bar.console.file.write("\r\x1b[K")
                bar.console.file.flush()
            yield item
            bar.advance(task)
