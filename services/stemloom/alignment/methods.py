"""The choice of method for two records, and the call of it. A method loads when it is used."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from stemloom.alignment.anchors import Cell, anchored_cells, epm_cells
from stemloom.alignment.options import AlignMethod, AlignOptions
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.rna.scoring import Scoring

Made = TypeVar("Made")

_PREPARED_RECORDS = 16_384


def method_for(a: Rna, b: Rna, options: AlignOptions) -> AlignMethod:
    """The method that `auto` stands for. A structure beside an ensemble is only a prediction."""
    if options.method != "auto":
        return options.method
    if options.needs_sankoff:
        return "sankoff"
    if options.needs_structures:
        return "transfer" if _has_one_structure(a, b) and options.locality == "closed" else "forest"
    if a.ensemble or b.ensemble or _are_anchored(a, b, options):
        return "sankoff"
    if _has_one_structure(a, b):
        return "transfer"
    return "sankoff" if a.structure is None else "forest"


class Aligner:
    """Aligns any two of a list of records. What a method needs of one is made once."""

    def __init__(self, rnas: Sequence[Rna], options: AlignOptions, vienna: Vienna) -> None:
        self._rnas, self._options, self._vienna = rnas, options, vienna
        self._locks: dict[int, threading.Lock] = {}
        self._made = lru_cache(_PREPARED_RECORDS)(lambda kind, index, tool: kind(rnas[index], tool))

    def hits(self, a: int, b: int) -> list[Alignment]:
        """The best alignment of two records, then any suboptimal hits."""
        rnas, options, budget = (self._rnas[a], self._rnas[b]), self._options, self._vienna.budget
        method = method_for(*rnas, options)
        if method == "sankoff":
            hits = [self._by_sankoff(a, b)]
        elif method == "sankoff-exact":
            from stemloom.alignment.exact.align import align_exactly, check_lengths

            check_lengths(*rnas)
            hits = [align_exactly(*rnas, options, self._anchors(*rnas), self._vienna)]
        elif method == "transfer":
            from stemloom.alignment.transfer.align import align_transfer

            hits = align_transfer(*rnas, options, budget)
        else:
            from stemloom.alignment.forest.align import align_forests
            from stemloom.alignment.operand import Operand

            first, second = (self._prepared(Operand, index, self._vienna) for index in (a, b))
            hits = align_forests(first, second, options, budget)
        unused = _unused_settings(method, *rnas, options)
        return [replace(hit, warnings=hit.warnings + unused) for hit in hits] if unused else hits

    def _by_sankoff(self, a: int, b: int) -> Alignment:
        from stemloom.alignment.sankoff.align import ADVICE, align_sankoff
        from stemloom.alignment.sankoff.chances import chances_cost
        from stemloom.alignment.sankoff.prepared import Prepared

        rnas, options, budget = (self._rnas[a], self._rnas[b]), self._options, self._vienna.budget
        # Refuse before folding, which takes longest.
        budget.check(
            chances_cost(*map(len, rnas)),
            f"aligning {rnas[0].name!r} with {rnas[1].name!r}",
            ADVICE,
        )
        anchors = self._anchors(*rnas)
        first, second = (self._prepared(Prepared, index, budget) for index in (a, b))
        return align_sankoff(first, second, options.mode, anchors, budget)

    def _anchors(self, a: Rna, b: Rna) -> list[Cell]:
        if self._options.anchors == "epm":
            return epm_cells(a, b, self._vienna.budget)
        return anchored_cells(a, b) if self._options.anchors == "given" else []

    def _prepared(self, kind: Callable[..., Made], index: int, tool: object) -> Made:
        # Threads that need the same record wait for one fold of it.
        with self._locks.setdefault(index, threading.Lock()):
            made: Made = self._made(kind, index, tool)
            return made


def _has_one_structure(a: Rna, b: Rna) -> bool:
    return (a.structure is None) != (b.structure is None)


def _are_anchored(a: Rna, b: Rna, options: AlignOptions) -> bool:
    return bool(a.anchors and b.anchors) and options.anchors == "given"


def _unused_settings(method: AlignMethod, a: Rna, b: Rna, options: AlignOptions) -> tuple[str, ...]:
    if method == "sankoff-exact":
        return tuple(_unused_by_exact(a, b, options.scoring))
    if method == "sankoff" and options.scoring != Scoring():
        return (
            "method sankoff has fitted weights, so the scoring has no effect; use method forest",
        )
    if not method.startswith("sankoff") and _are_anchored(a, b, options):
        return (f"method {method} cannot hold anchors, so they have no effect; use method sankoff",)
    return ()


def _unused_by_exact(a: Rna, b: Rna, scoring: Scoring) -> Iterator[str]:
    for rna in (a, b):
        if rna.structure or rna.ensemble or rna.constraint or rna.reactivities:
            yield f"method sankoff-exact reads only the sequence of record {rna.name!r}"
    if scoring != Scoring() and scoring.weights.objective != "distance":
        yield "method sankoff-exact takes costs, so a similarity scoring has no effect"
