"""The records of one job, with what the methods make of each: made once, shared by all threads."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TypeVar

from stemloom.alignment.anchors import Cell, anchored_cells, epm_cells
from stemloom.alignment.options import Anchoring
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.molecule import Rna

Prepared = TypeVar("Prepared")

_MOST_PREPARED = 16_384


class Records:
    """Methods name a record by its index in `rnas`."""

    def __init__(self, rnas: Sequence[Rna], vienna: Vienna) -> None:
        self.rnas, self.vienna, self.budget = rnas, vienna, vienna.budget
        self._locks: dict[int, threading.Lock] = {}
        self._made = lru_cache(_MOST_PREPARED)(
            lambda build, index, *more: build(rnas[index], *more)
        )

    def prepared(self, build: Callable[..., Prepared], index: int, *arguments: object) -> Prepared:
        """`build(rnas[index], *arguments)`, cached. Threads that need it wait for one fold."""
        with self._locks.get(index) or self._locks.setdefault(index, threading.Lock()):
            made: Prepared = self._made(build, index, *arguments)
            return made

    def anchors(self, a: int, b: int, anchoring: Anchoring) -> list[Cell]:
        """The positions of two records that must be aligned with each other."""
        if anchoring == "epm":
            return epm_cells(self.rnas[a], self.rnas[b], self.budget)
        return anchored_cells(self.rnas[a], self.rnas[b]) if anchoring == "given" else []
