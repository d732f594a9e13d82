"""What the match network reads of one base, and of two bases that may be aligned."""

from typing import Any, NamedTuple

import numpy as np

from stemloom.alignment.sankoff.base_pairs import BASE_SHARES, Ends, ProbablePairs, whole_rna_inputs
from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.evidence import StructureEvidence
from stemloom.alignment.sankoff.layers import NO_ROW
from stemloom.alignment.sankoff.pair_network import by_column, index_of, windows
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float32Array, Float32Matrix, Int32Array, UInt8Array

# A pair counts towards the two of these spans that are nearest to its own.
_SPANS = np.log([5, 10, 20, 45, 120])
_WINDOW = 3
_PLAIN_BASES = len(BASES)
_HALF = np.float32(0.5)
CELL_INPUTS = 24


class Context(NamedTuple):
    """By base: where it stands in the structure. Each is an expected value."""

    opens: Float32Array  # that it pairs with a base on its 3' side
    closes: Float32Array
    stacked: Float32Array  # that it is in one stack with the base before it; one entry more
    height: Float32Array  # the number of pairs around it
    unpaired_5: Float32Array  # the length of the unpaired run before it
    unpaired_3: Float32Array
    stack_5: Float32Array  # how far its stack goes on before it
    stack_3: Float32Array
    side_5: Float32Array  # 1 if the last paired base before it opens, -1 if that closes
    side_3: Float32Array


class SparsePairs(NamedTuple):
    """Base pairs in order of i. Those of base x are from first[x] to first[x + 1]."""

    i: Int32Array
    j: Int32Array
    root: Float32Array  # the square root of the probability
    first: Int32Array


class RnaFeatures(NamedTuple):
    codes: UInt8Array
    pairs: SparsePairs
    context: Context
    inputs: Float32Matrix  # by base: for the first layer
    plain_inputs: (
        Float32Matrix  # by base: its letter, its pairing and the RNA's kind, for all layers
    )


def features_of(evidence: StructureEvidence, ends: Ends, pairs: ProbablePairs) -> RnaFeatures:
    codes, (i, j, probability) = evidence.codes, pairs
    length, position = len(codes), np.arange(len(codes))
    both_ends, twice = np.concatenate([i, j]), np.concatenate([probability, probability])
    by_span = _paired_by_span(pairs, length)
    context = _context(pairs, by_span, length)
    surest = np.zeros(length)
    np.maximum.at(surest, both_ends, twice)
    mean = evidence.probability.mean(axis=1)
    in_ensembles = sum(np.bincount(end, mean, length) for end in np.divmod(evidence.keys, length))
    own = by_column(
        BASE_SHARES[codes] - 0.25,
        context.opens,
        context.closes,
        context.stacked[:-1],
        in_ensembles - 0.5,
        rows=length,
    )
    whole = whole_rna_inputs(evidence, ends)
    paired_so_far = np.cumsum(context.opens + context.closes)
    to_ends = np.column_stack([position, position[::-1]])
    runs = np.column_stack(
        [context.unpaired_5, context.unpaired_3, context.stack_5, context.stack_3]
    )
    off_centre = (context.unpaired_5 - context.unpaired_3) / 2
    inputs = by_column(
        windows(own, _WINDOW),
        np.sqrt(by_span),
        surest,
        np.sqrt(context.height.clip(0, 40)) / 3,
        1 / (1 + to_ends),
        np.log1p(to_ends.clip(max=300)) / 3 - 1,
        np.exp(-paired_so_far / 4),
        np.exp((paired_so_far - paired_so_far[-1]) / 4),
        2 / (2 + runs),
        np.tanh(off_centre),
        np.exp(-abs(off_centre)),
        np.log1p(context.unpaired_5 + context.unpaired_3).clip(max=5) / 2,
        context.side_5,
        context.side_3,
        whole,
        rows=length,
    )
    first = np.searchsorted(i, np.arange(length + 1)).astype(np.int32)
    sparse = SparsePairs(
        i.astype(np.int32), j.astype(np.int32), np.sqrt(probability, dtype=np.float32), first
    )
    return RnaFeatures(codes, sparse, context, inputs, by_column(own, whole, rows=length))


def _paired_by_span(pairs: ProbablePairs, length: int) -> Float32Matrix:
    """By base: the probability that it opens a pair of each span, then that it closes one."""
    (i, j, probability), spans = pairs, len(_SPANS)
    place = np.interp(np.log(j - i), _SPANS, np.arange(spans))
    lower = np.minimum(place.astype(int), spans - 2)
    upper_share = probability * (place - lower)
    at = np.concatenate([2 * spans * i + lower, 2 * spans * j + spans + lower])
    shares = [probability - upper_share] * 2 + [upper_share] * 2
    sums = np.bincount(np.concatenate([at, at + 1]), np.concatenate(shares), 2 * spans * length)
    return sums.astype(np.float32).reshape(length, -1)


def context_of(pairs: ProbablePairs, length: int) -> Context:
    return _context(pairs, _paired_by_span(pairs, length), length)


def _context(pairs: ProbablePairs, by_span: Float32Matrix, length: int) -> Context:
    i, j, probability = pairs
    keys = i * length + j
    inner = index_of(keys, keys + length - 1)
    in_stack = np.minimum(probability, probability[inner]) * (inner != NO_ROW)
    stacked = np.bincount(i + 1, in_stack, length + 1) + np.bincount(j, in_stack, length + 1)
    opens, closes = by_span.reshape(length, 2, -1).sum(axis=2).T.copy()
    runs = np.zeros((6, length), np.float32)
    context = Context(
        opens, closes, stacked.clip(max=1).astype(np.float32), np.cumsum(opens - closes), *runs
    )
    _fill_runs(context)
    return context


@jit
def _fill_runs(context: Context) -> None:
    opens, closes, stacked = context.opens, context.closes, context.stacked
    for x in range(1, len(opens)):
        unpaired = max(0, 1 - opens[x - 1] - closes[x - 1])
        context.unpaired_5[x] = unpaired * (1 + context.unpaired_5[x - 1])
        context.side_5[x] = unpaired * context.side_5[x - 1] + opens[x - 1] - closes[x - 1]
        context.stack_5[x] = stacked[x] * (1 + context.stack_5[x - 1])
    for x in range(len(opens) - 2, -1, -1):
        unpaired = max(0, 1 - opens[x + 1] - closes[x + 1])
        context.unpaired_3[x] = unpaired * (1 + context.unpaired_3[x + 1])
        context.side_3[x] = unpaired * context.side_3[x + 1] + opens[x + 1] - closes[x + 1]
        context.stack_3[x] = stacked[x + 1] * (1 + context.stack_3[x + 1])


def cell_inputs(a: RnaFeatures, b: RnaFeatures, cells: Cells) -> Float32Matrix:
    """By cell: how alike the two bases and their surroundings are. First, if they are equal."""
    inputs = np.empty((len(cells.k), CELL_INPUTS), np.float32)
    _fill_cell_inputs(a, b, cells, inputs)
    return inputs


@jit(inline=True)
def _identity(a: UInt8Array, b: UInt8Array, i: int, k: int, start: int, stop: int) -> float:
    """Equal bases, less those expected by chance, from `start` to `stop` along the diagonal."""
    start, stop = max(start, -i, -k), min(stop, len(a) - i, len(b) - k)
    of_a, of_b, equal = pointer(a, i), pointer(b, k), 0
    for step in range(start, stop):
        equal += (of_a[step] == of_b[step]) & (of_a[step] < _PLAIN_BASES)
    return equal - 0.25 * max(stop - start, 0)


@jit(inline=True)
def _pairing_difference(a: Context, b: Context, i: int, k: int, start: int, stop: int) -> float:
    start, stop = max(start, -i, -k), min(stop, len(a.opens) - i, len(b.opens) - k)
    total = np.float32(0)
    for step in range(start, stop):
        total += abs(pointer(a.opens, i)[step] - pointer(b.opens, k)[step])
        total += abs(pointer(a.closes, i)[step] - pointer(b.closes, k)[step])
    return total  # type: ignore[return-value]


@jit(inline=True)
def _nearness(difference: float, half: float) -> float:
    """1 for no difference, and 0.5 for one of `half`."""
    return np.float32(half) / (np.float32(half) + abs(np.float32(difference)))  # type: ignore[return-value]


@jit(inline=True)
def _write(target: Pointer, values: tuple[Any, ...]) -> Pointer:
    for number in range(len(values)):
        target[number] = values[number]
    return pointer(target, len(values))


@jit
def _fill_cell_inputs(a: RnaFeatures, b: RnaFeatures, cells: Cells, inputs: Float32Matrix) -> None:
    x, y, of_a, of_b = a.codes, b.codes, a.context, b.context
    for cell in range(len(cells.k)):
        i, k = cells.i[cell] + 0, cells.k[cell] + 0  # as 64-bit numbers
        rest_a, rest_b = len(x) - 1 - i, len(y) - 1 - k
        sequence = (
            _identity(x, y, i, k, 0, 1) + 0.25,
            1.0 * ((x[i] ^ 2 == y[k]) & (x[i] < _PLAIN_BASES)),  # a transition
            _identity(x, y, i, k, -1, 0),
            _identity(x, y, i, k, 1, 2),
            _identity(x, y, i, k, -3, -1) * 0.5,
            _identity(x, y, i, k, 2, 4) * 0.5,
            _identity(x, y, i, k, -8, -3) * 0.4,
            _identity(x, y, i, k, 4, 9) * 0.4,
        )
        ends = (
            _nearness(min(i, k), 3),
            _nearness(max(i, k), 3),
            _nearness(min(rest_a, rest_b), 3),
            _nearness(max(rest_a, rest_b), 3),
            _nearness(i - k, 4),
            _nearness(rest_a - rest_b, 4),
        )
        shift_5 = of_a.unpaired_5[i] - of_b.unpaired_5[k]
        shift_3 = of_a.unpaired_3[i] - of_b.unpaired_3[k]
        structure = (
            _nearness(shift_5, 0.5),
            _nearness(shift_3, 0.5),
            _nearness(shift_5 + shift_3, 2),
            _nearness(of_a.stack_5[i] - of_b.stack_5[k], 0.5),
            _nearness(of_a.stack_3[i] - of_b.stack_3[k], 0.5),
            _nearness(of_a.height[i] - of_b.height[k], 2),
            _nearness(
                abs(of_a.side_5[i] - of_b.side_5[k]) + abs(of_a.side_3[i] - of_b.side_3[k]), 1
            ),
            _pairing_difference(of_a, of_b, i, k, 0, 1),
            _pairing_difference(of_a, of_b, i, k, -3, 0) * _HALF,
            _pairing_difference(of_a, of_b, i, k, 1, 4) * _HALF,
        )
        _write(_write(_write(pointer(inputs, cell * CELL_INPUTS), sequence), ends), structure)
