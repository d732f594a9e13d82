"""One sequence's partition function, from its cost to its probabilities."""

from collections.abc import Iterator

import numpy as np

from stemloom.folding.mccaskill.in_loop import list_loop_members
from stemloom.folding.mccaskill.inside import fill_inside
from stemloom.folding.mccaskill.loops import NO_BASE, Reals
from stemloom.folding.mccaskill.outside import fill_outside
from stemloom.folding.mccaskill.parameters import model_at
from stemloom.folding.mccaskill.probabilities import LikelyPairs, list_pairs
from stemloom.folding.mccaskill.tables import MARGIN, allocate, memory_of
from stemloom.rna.alphabet import BASES
from stemloom.rna.limits import Cost

# Python sees Ctrl-C between kernel calls, so each call takes about this many cells.
_CELLS_PER_CALL = 500_000
# Where an outside weight is this large, an inside weight that counts may have become 0.
_LARGEST_SAFE_OUTSIDE = 1e280
_CODES = np.array([BASES.find(chr(letter)) + 1 for letter in range(128)])


class OutOfRangeError(ArithmeticError):
    """The likely structures differ from those of some suffix by more than a double can span."""


def partition_cost(length: int, max_span: int | None) -> Cost:
    """What a `Partition` takes: linear in the length under a span limit."""
    span = min(max_span or length, length)
    return Cost(memory_of(length, span), length * span * (span // 100 + 50))


class Partition:
    """The ensemble of a sequence. `energy` is its free energy in kcal/mol.

    No pair (i, j) has j - i + 1 above `max_span`. Letters other than A, C, G and U never pair.
    """

    def __init__(
        self, sequence: str, temperature: float = 37.0, max_span: int | None = None
    ) -> None:
        model, length = model_at(temperature), len(sequence)
        span = min(max_span or length, length)
        bases = np.zeros(length + 2 * MARGIN, np.int64)
        bases[MARGIN:-MARGIN] = _CODES[np.frombuffer(sequence.encode(), np.uint8)]
        bases[MARGIN - 1] = bases[-MARGIN] = NO_BASE
        tables = allocate(bases, span, model.hairpin_sizes(span), model.special_hairpins(sequence))
        self._problem, self._length = (tables, model.factors), length

        for rows in reversed(list(_slices(length, span))):
            fill_inside(*self._problem, *rows)
        tables.rows[:] = 0
        tables.before[MARGIN] = 1
        for rows in _slices(length, span):
            fill_outside(*self._problem, *rows)
        if not tables.paired_outside.max() < _LARGEST_SAFE_OUTSIDE:
            raise OutOfRangeError
        self.energy = model.kt * float(np.log(tables.scale[MARGIN:-MARGIN]).sum())

    def pairs(self, floor: float) -> LikelyPairs:
        """The pairs with a probability of at least `floor`."""
        room = 8 * self._length
        while True:
            found = LikelyPairs(*np.empty((2, room), np.int64), *np.empty((2, room)))
            count = list_pairs(*self._problem, float(floor), found)
            if count <= room:
                return LikelyPairs._make(column[:count] for column in found)
            room = count

    def loop_members(self, floor: float) -> Reals:
        """The rows of `list_loop_members` with a probability of at least `floor`."""
        pairs = self.pairs(floor)
        room = 32 * len(pairs.i) + self._length
        while True:
            found = np.empty((room, 5))
            count = list_loop_members(*self._problem, pairs, float(floor), found)
            if count <= room:
                return found[:count]
            room = count


def _slices(length: int, span: int) -> Iterator[tuple[int, int]]:
    stride = _CELLS_PER_CALL // span + 1
    return ((start, min(start + stride, length)) for start in range(0, length, stride))
