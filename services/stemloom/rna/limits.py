"""The stated limits, and the memory budget in which a job reserves before it allocates."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple, Protocol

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
_CGROUP_MEMORY = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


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


class MemoryBudget:
    """Refuses a job that can never fit, and makes one wait that does not fit yet.

    Threads share one budget, so whether a job runs never depends on their number.
    """

    def __init__(self, limit: int | None = None, counter: MemoryCounter | None = None) -> None:
        if limit is not None and limit <= 0:
            raise OptionError(f"max_memory is {limit}; expected a positive number of bytes")
        self.limit = default_memory() if limit is None else limit
        self._counter = counter or _ThreadMemoryCounter(self.limit)

    def capped(self, limit: int | None) -> "MemoryBudget":
        """The same budget, for a caller that allows each job only `limit` bytes."""
        return self if limit is None else MemoryBudget(min(limit, self.limit), self._counter)

    def check(self, cost: Cost, job: str, advice: str) -> None:
        """Raise a `LimitError`, worded with `job` and `advice`, if a job can never run."""
        if cost.memory > self.limit:
            raise LimitError(
                f"{job} needs about {format_size(cost.memory)} of memory, but the limit is "
                f"{format_size(self.limit)}; raise --max-memory, or {advice}"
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


@cache
def default_memory() -> int:
    """Four fifths of the machine's memory, or of the container's share of it."""
    available = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CGROUP_MEMORY:
        with suppress(OSError, ValueError):
            available = min(available, int(Path(path).read_text()))
    return available * 4 // 5


def thread_count(threads: int | None = None) -> int:
    """`threads` checked, or else the cores this process may use within a container's quota."""
    if threads is not None:
        check_range("threads", threads, 1, MAX_THREADS)
        return threads
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores or 1, -(-int(quota) // int(period)))
    return cores or 1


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
