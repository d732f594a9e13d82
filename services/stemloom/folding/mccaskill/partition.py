"""The partition function of one sequence: run the two passes, and read out probabilities."""

import numpy as np

from stemloom.folding.mccaskill.in_loop import PROBABILITY_COLUMN, list_loop_members
from stemloom.folding.mccaskill.inside import fill_inside
from stemloom.folding.mccaskill.outside import fill_outside
from stemloom.folding.mccaskill.parameters import energy_model
from stemloom.folding.mccaskill.probabilities import PairList, list_pairs
from stemloom.folding.mccaskill.tables import MARGIN, allocate, table_bytes
from stemloom.folding.options import DEFAULT_PARAMETERS, MAX_LOOP
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float64Array, Float64Matrix
from stemloom.rna.limits import Cost

# Python sees Ctrl-C between kernel calls, so each call takes about this many cells.
_CELLS_PER_CALL = 500_000
# Where an outside value is this large, an inside value that matters may have underflowed to 0.
_LARGEST_SAFE_OUTSIDE = 1e280
_CODES = np.array([BASES.find(chr(letter)) + 1 for letter in range(128)])
_NO_WEIGHTS = np.empty(0)


class OutOfRangeError(ArithmeticError):
    """The Boltzmann weights of the structures span more than a double can hold."""


def partition_cost(length: int, max_span: int | None) -> Cost:
    """What a `PartitionFunction` takes: linear in the length under a span limit."""
    span = min(max_span or length, length)
    return Cost(table_bytes(length, span), length * span * (span // 100 + 50))


class PartitionFunction:
    """The ensemble of a sequence. `energy` is its free energy in kcal/mol.

    No pair (i, j) has j - i + 1 above `max_span`. Letters other than A, C, G and U never pair.
    `pairing_weights` has a factor for each base, which applies to structures that pair it.
    A `longest_side` from 3 to below MAX_LOOP saves time by leaving out the largest interior loops.
    """

    def __init__(
        self,
        sequence: str,
        temperature: float = 37.0,
        max_span: int | None = None,
        parameters: str = DEFAULT_PARAMETERS,
        pairing_weights: Float64Array | None = None,
        longest_side: int = MAX_LOOP,
    ) -> None:
        model, length = energy_model(parameters, temperature), len(sequence)
        span = min(max_span or length, length)
        codes = _CODES[np.frombuffer(sequence.encode(), np.uint8)]
        pairing = _NO_WEIGHTS if pairing_weights is None else pairing_weights
        tables = allocate(codes, span, longest_side, model.hairpin_sizes(span), pairing)
        self._tables, self._weights, self._length = tables, model.weights, length

        ranges = _row_ranges(length, span)
        for start, stop in reversed(ranges):
            fill_inside(tables, model.weights, start, stop)
        for scratch in tables.one_branch, tables.spare_row, tables.rings, tables.generic_sums:
            scratch.fill(0)
        tables.q5[MARGIN] = 1
        outside = sum(fill_outside(tables, model.weights, start, stop) for start, stop in ranges)
        scale = tables.scale[MARGIN : MARGIN + length]
        if not (outside < _LARGEST_SAFE_OUTSIDE and scale.all()):
            raise OutOfRangeError
        self.energy = model.kt * float(np.log(scale).sum())

    def pairs(self, cutoff: float) -> PairList:
        """The pairs with a probability of at least `cutoff`."""
        capacity = 8 * self._length
        while True:
            i, j = np.empty((2, capacity), np.int64)
            found = PairList(i, j, probability=np.empty(capacity), stacking=np.empty(capacity))
            count = list_pairs(self._tables, self._weights, float(cutoff), found)
            if count <= capacity:
                return PairList._make(column[:count] for column in found)
            capacity = count

    def loop_members(self, cutoff: float) -> Float64Matrix:
        """The rows of `list_loop_members` with a probability of at least `cutoff`."""
        pairs = self.pairs(cutoff)
        capacity = 32 * len(pairs.i) + self._length
        while True:
            found = np.empty((capacity, PROBABILITY_COLUMN + 1))
            count = list_loop_members(self._tables, self._weights, pairs, float(cutoff), found)
            if count <= capacity:
                return found[:count]
            capacity = count


def _row_ranges(length: int, span: int) -> list[tuple[int, int]]:
    stride = _CELLS_PER_CALL // max(span, 1) + 1
    return [(start, min(start + stride, length)) for start in range(0, length, stride)]
