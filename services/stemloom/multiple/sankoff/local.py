"""Local mode: the part that records share, and which of them have it.

1. A few records are compared with each other, as flanked RNAs. The one with most relatives is the
   seed, and its part and theirs are the first references. Given alignments take their place.
2. Each reference, as an RNA with exact ends, is aligned into each whole record. Windows around the
   two parts then tell whether the record is related.
3. That is done again with references from all parts found, which are better cut and more diverse.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.sizes import LONG
from stemloom.multiple.groups import Progress
from stemloom.multiple.guide import cheap_tree, leaf_order, spread
from stemloom.multiple.parts import Part
from stemloom.multiple.sankoff.coverage import FoldedPart, Overlap, PartComparer
from stemloom.multiple.sankoff.records import each_with_progress
from stemloom.rna.arrays import Float64Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

REFERENCES = 6

_SEED_CANDIDATES, _ROUNDS = 8, 2
# A long part is dear to compare, and leaves little doubt about who has it.
_LONG_REFERENCES = 2
# For the mean over the nearer half of the references.
_MIN_LOG_ODDS = 1.5
# Past this, a closer relative has no more say on where a part ends.
_MAX_WEIGHT = 15


class _Reference(NamedTuple):
    exact: FoldedPart
    window: FoldedPart


class PartFinder:
    """Records are known by their index."""

    def __init__(
        self,
        rnas: Sequence[Rna],
        budget: MemoryBudget,
        threads: int,
        progress: Progress,
        band: int | None = None,
        max_span: int | None = None,
    ) -> None:
        self._rnas, self._comparer = rnas, PartComparer(rnas, budget, band, max_span)
        self._each = partial(each_with_progress, threads=threads, progress=progress)

    def parts(self, given: Sequence[int], singles: Sequence[int], many: bool) -> dict[int, Part]:
        """The parts of those `singles` that have one: of one family, or of `many`.

        `given` are the rows of given alignments.
        """
        found: dict[int, Part] = {}
        if given and singles:
            found = self._family([], singles, [Part(x, 0, len(self._rnas[x])) for x in given])
        candidates = [x for x in singles if x not in found] if many or not given else []
        while len(candidates) > 1:
            tried, seeds = self._first_seeds(candidates)
            remaining = [x for x in singles if x not in found]
            family = self._family(seeds, remaining, []) if seeds else {}
            found |= family
            if family and not many:
                break
            candidates = [x for x in candidates if x not in found and x not in tried]
        anchored = [x for x in singles if self._comparer.anchored[x] and x not in found]
        return found | {x: Part(x, 0, len(self._rnas[x])) for x in anchored}

    def _first_seeds(self, candidates: list[int]) -> tuple[set[int], list[Part]]:
        """The records that need not be tried again, and the first seeds found."""
        tried: set[int] = set()
        for batch in self._batches(candidates):
            if seeds := self._seeds(batch):
                return tried | {part.record for part in seeds}, seeds
            tried |= set(batch)
        return tried, []

    def _batches(self, records: list[int]) -> Iterator[list[int]]:
        """A sample, where the largest family shows; then neighbours, where a small one does."""
        sequences = [self._rnas[x].sequence for x in records]
        yield [records[index] for index in spread(sequences, _SEED_CANDIDATES)]
        if len(records) > _SEED_CANDIDATES:
            order = [records[index] for index in leaf_order(cheap_tree(sequences), len(records))]
            for first in range(0, len(order) - 1, _SEED_CANDIDATES - 1):
                yield order[first : first + _SEED_CANDIDATES]

    def _seeds(self, records: list[int]) -> list[Part]:
        """The parts of the record with most relatives among these, and of those relatives."""
        list(self._each("records folded", self._comparer.whole, records))
        pairs = list(combinations(records, 2))
        overlaps = self._each("pairs compared", self._in_windows, pairs)
        relatives: dict[int, dict[int, tuple[float, Float64Array]]] = {x: {} for x in records}
        for (x, y), (log_odds, (of_x, of_y)) in zip(pairs, overlaps, strict=True):
            if log_odds > math.log(len(pairs)):
                relatives[x][y], relatives[y][x] = (log_odds, of_x), (log_odds, of_y)
        seed = max(records, key=lambda x: sum(_weight(odds) for odds, _ in relatives[x].values()))
        family = [seed, *relatives[seed]] if relatives[seed] else []
        return [
            self._comparer.covered(x, _mean([relatives[x][y] for y in family if y in relatives[x]]))
            for x in family
        ]

    def _in_windows(self, pair: tuple[int, int]) -> Overlap:
        comparer = self._comparer
        a, b = map(comparer.whole, pair)
        overlap = comparer.overlap(a, b)
        in_a, in_b = map(comparer.window, map(comparer.covered, pair, overlap.coverage))
        return overlap if in_a is a and in_b is b else comparer.overlap(in_a, in_b)

    def _family(
        self, seeds: list[Part], records: Sequence[int], given: list[Part]
    ) -> dict[int, Part]:
        """The parts of the records that are related to the seeds, or to the given rows."""
        found = {part.record: part for part in seeds}
        is_long = min(part.length for part in (*seeds, *given)) > LONG
        count = _LONG_REFERENCES if is_long else REFERENCES
        for _ in range(_ROUNDS):
            # Given rows have the ends that the user wants, so they come first.
            chosen = self._spread(given, count)
            chosen += self._spread(list(found.values()), max(count - len(chosen), 2))
            references = list(self._each("references folded", self._reference, chosen))
            search = partial(self._search, references, found)
            parts = [part for part in self._each("records searched", search, records) if part]
            if not given and len(parts) < 2:
                return {}
            found = {part.record: part for part in parts}
        return found

    def _spread(self, parts: list[Part], count: int) -> list[Part]:
        sequences = [self._rnas[record].sequence[start:stop] for record, start, stop in parts]
        return [parts[index] for index in spread(sequences, count)]

    def _reference(self, part: Part) -> _Reference:
        return _Reference(self._comparer.fold(part, "exact"), self._comparer.window(part))

    def _search(
        self, references: list[_Reference], found: dict[int, Part], record: int
    ) -> Part | None:
        """The record's part, if it has one. It is looked for where it was last found."""
        comparer = self._comparer
        exact, windows = zip(*(x for x in references if x.exact.part.record != record), strict=True)

        def compared(own: FoldedPart, others: Sequence[FoldedPart]) -> tuple[float, Float64Array]:
            overlaps = [comparer.overlap(other, own) for other in others]
            nearer = sorted(each.log_odds for each in overlaps)[len(overlaps) // 2 :]
            coverage = _mean([(each.log_odds, each.coverage[1]) for each in overlaps])
            return sum(nearer) / len(nearer), coverage

        target = comparer.window(found[record]) if record in found else comparer.whole(record)
        exact_odds, coverage = compared(target, exact)
        part = comparer.covered(record, coverage)
        if record not in found or part.start <= target.part.start or part.stop >= target.part.stop:
            target = comparer.window(part)
        log_odds, in_windows = compared(target, windows)
        # Windows alone miss distant relatives, and exact ends alone let in too many strangers.
        if (exact_odds + log_odds) / 2 < _MIN_LOG_ODDS and not comparer.anchored[record]:
            return None
        return comparer.covered(record, (coverage + in_windows) / 2)


def _weight(log_odds: float) -> float:
    return min(max(log_odds, 1), _MAX_WEIGHT)


def _mean(coverages: Sequence[tuple[float, Float64Array]]) -> Float64Array:
    """The mean of coverages, each of which comes after its log odds."""
    log_odds, values = zip(*coverages, strict=True)
    return np.asarray(np.average(values, axis=0, weights=list(map(_weight, log_odds))))
