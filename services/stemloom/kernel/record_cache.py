"""What is computed once for a record and used in many pairs, kept within a number of bytes."""

import random
import sys
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from stemloom.rna.molecule import Rna

Prepared = TypeVar("Prepared")


class RecordCache:
    """Threads may share it. Those that need the same record wait for one computation of it."""

    def __init__(self, rnas: Sequence[Rna], max_bytes: int) -> None:
        self._rnas, self._free = rnas, max_bytes
        # Counting takes longer than aligning two short RNAs, so it is done only where it matters.
        at_most = sum(64 * len(rna) ** 2 + 2**16 for rna in rnas)
        self._all_fit = len(rnas) <= 2 or at_most <= max_bytes
        self._kept: dict[Hashable, Any] = {}
        self._sizes: list[tuple[Hashable, int]] = []
        self._locks: dict[int, threading.Lock] = {}
        self._changing = threading.Lock()
        self._random = random.Random(0)

    def prepared(self, build: Callable[..., Prepared], index: int, *arguments: object) -> Prepared:
        """`build(rnas[index], *arguments)`."""
        key = build, index, arguments
        made: Prepared | None = self._kept.get(key)
        if made is not None:
            return made
        with self._locks.setdefault(index, threading.Lock()):
            if (made := self._kept.get(key)) is None:
                made = build(self._rnas[index], *arguments)
                self._keep(key, made)
            return made

    def _keep(self, key: Hashable, made: object) -> None:
        size = 0 if self._all_fit else size_of(made)
        with self._changing:
            # All pairs go round the records, so the one used longest ago is needed next.
            while size > self._free and len(self._sizes) > 1:
                dropped, freed = self._sizes.pop(self._random.randrange(len(self._sizes)))
                del self._kept[dropped]
                self._free += freed
            self._kept[key] = made
            self._sizes.append((key, size))
            self._free -= size


def size_of(value: object, depth: int = 4) -> int:
    """About the bytes of an object, with the arrays and tuples in it.

    >>> 8_000 < size_of((np.zeros(500), np.zeros(1_000)[::2].copy())) < 9_000
    True
    """
    if isinstance(value, np.ndarray):
        return value.nbytes + 128
    parts = value if isinstance(value, tuple | list) else getattr(value, "__dict__", {}).values()
    return sys.getsizeof(value) + sum(size_of(part, depth - 1) for part in parts if depth)
