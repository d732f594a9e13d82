"""The stated limits, and the memory budget in which a job reserves before it allocates."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import NamedTuple, Protocol

from stemloom.rna import machine
from stemloom.rna.errors import LimitError, OptionError, check_range

MAX_LENGTH = 1_000_000
MAX_INPUT_BYTES = 2**30
MAX_LINE_BYTES = 128 * 2**20
MAX_EXPANSION = 200
MAX_WEIGHT = 1_000
# About an hour of one core.
MAX_STEPS = 5 * 10**12
MAX_THREADS = 1_024

_SIZE_UNITS = {"K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40}
# A thread's small arrays, and the process in which ViennaRNA folds for it.
THREAD_BYTES = 32 * 2**20
# numpy and the kernels, which a command may load after its budget is drawn up.
_LIBRARY_BYTES = 16 * 2**20
_MOST_CACHE_BYTES = 2**30


class Cost(NamedTuple):
    """What a job will take, estimated from its input: bytes, and steps of a recurrence."""

    memory: int
    steps: int = 0


class MemoryCounter(Protocol):
    """Counts the bytes that running jobs have reserved, like a semaphore."""

    def acquire(self, memory: int) -> None:
        """Wait until this many bytes are free, and reserve them."""

    def release(self, memory: int) -> None: ...


class _ThreadMemoryCounter:
    def __init__(self, total: int) -> None:
        self._free = total
        self._changed = threading.Condition()

    def acquire(self, memory: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._free >= memory)
            self._free -= memory

    def release(self, memory: int) -> None:
        with self._changed:
            self._free += memory
            self._changed.notify_all()


class CommandLimit:
    """A command's `--max-memory` covers its whole process; a library call's, the job alone."""

    is_command = False
    given: int | None = None
    threads: int | None = None

    @classmethod
    def check(cls, memory: int, step: str) -> None:
        """Refuse a step outside any budget, such as reading or drawing, that would not fit."""
        if not cls.is_command:
            return
        needed = machine.resident_memory() + _LIBRARY_BYTES + memory
        if needed > (limit := cls.given or default_memory()):
            raise LimitError(
                f"{step} needs about {format_size(needed)} of memory, but the limit is "
                f"{format_size(limit)}; raise --max-memory"
            )


class MemoryBudget:
    """Refuses a job that can never fit, and makes one wait that does not fit yet.

    Threads share one budget. `limit` is for their tables, `cache_bytes` for the records that they
    keep prepared, and `overhead` is the rest of what the user's limit must cover.
    """

    def __init__(self, limit: int | None = None, counter: MemoryCounter | None = None) -> None:
        if limit is not None and limit <= 0:
            raise OptionError(f"max_memory is {limit}; expected a positive number of bytes")
        self.limit, self.overhead = default_memory() if limit is None else limit, 0
        self.cache_bytes = min(self.limit // 16, _MOST_CACHE_BYTES)
        if CommandLimit.is_command:
            process = machine.resident_memory() + _LIBRARY_BYTES
            self.overhead = process + self.cache_bytes + thread_count() * THREAD_BYTES
            self.limit -= self.overhead
        self._counter = counter or _ThreadMemoryCounter(self.limit)

    def check(self, cost: Cost, job: str, advice: str) -> None:
        """Raise a `LimitError`, worded with `job` and `advice`, if a job can never run."""
        if cost.memory > self.limit:
            needed = format_size(cost.memory + self.overhead)
            raise LimitError(
                f"{job} needs about {needed} of memory, but {self._remedy()}, or {advice}"
            )
        if cost.steps > MAX_STEPS:
            raise LimitError(
                f"{job} needs about {cost.steps:.0e} steps, but the limit is {MAX_STEPS:.0e}; "
                f"{advice}"
            )

    @contextmanager
    def reserve(self, cost: Cost, job: str, advice: str) -> Iterator[None]:
        """`check` a job, and hold its memory for a block."""
        self.check(cost, job, advice)
        self._counter.acquire(cost.memory)
        try:
            yield
        finally:
            self._counter.release(cost.memory)

    def _remedy(self) -> str:
        # Galaxy and Nextflow look for the last words, and then try again with more memory.
        return f"the limit is {format_size(self.limit + self.overhead)}; raise --max-memory"


@cache
def default_memory() -> int:
    """Four fifths of the machine's memory, or of this process's share of it."""
    return machine.total_memory() * 4 // 5


@cache
def _default_threads() -> int:
    return machine.usable_cores()


def thread_count(threads: int | None = None) -> int:
    """`threads` checked, or else the cores that this process may use.

    A command starts no more than fit in a quarter of its memory.
    """
    check_range("threads", threads, 1, MAX_THREADS)
    if not CommandLimit.is_command:
        return threads or _default_threads()
    affordable = (CommandLimit.given or default_memory()) // 4 // THREAD_BYTES
    return max(1, min(threads or CommandLimit.threads or _default_threads(), affordable))


def parse_size(text: str) -> int:
    """Bytes in a size such as `500M`, `4 GB` or `1.5GiB`. Units are powers of 1,024.

    >>> parse_size("1.5 KiB")
    1536
    """
    number = text.strip().upper().removesuffix("B").removesuffix("I")
    unit = _SIZE_UNITS.get(number[-1:], 1)
    with suppress(ValueError, OverflowError):
        size = int(float(number[:-1] if unit > 1 else number) * unit)
        if 0 < size < 2**63:
            return size
    raise OptionError(f"{text!r} is not a size; expected a positive amount such as 500M or 4G")


def format_size(size: int) -> str:
    """A size that `parse_size` reads back.

    >>> format_size(3 * 2**29)
    '1.5 GB'
    """
    for prefix, unit in reversed(_SIZE_UNITS.items()):
        if size >= unit:
            return f"{size / unit:.1f}".removesuffix(".0") + f" {prefix}B"
    return f"{size} B"
