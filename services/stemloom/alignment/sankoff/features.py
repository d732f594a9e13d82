"""What the match network reads of one base, and of two bases that may be aligned."""

import math
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.base_pairs import BASE_SHARES, Ends, ProbablePairs, whole_rna_inputs
from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.evidence import StructureEvidence
from stemloom.alignment.sankoff.layers import NO_ROW
from stemloom.alignment.sankoff.pair_network import by_column, index_of, windows, write
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import (
    Float32Array,
    Float32Matrix,
    Float64Array,
    Int32Array,
    Int64Array,
    UInt8Array,
)

# A pair counts towards the two of these spans that are nearest to its own.
_SPANS = np.log([5, 10, 20, 45, 120])
_WINDOW = 3
_PLAIN_BASES = len(BASES)
_HALF = np.float32(0.5)
_OWN_INPUTS, _PLACE_INPUTS = 8, 17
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
    length = len(codes)
    by_span = _paired_by_span(pairs, length)
    context, whole = _context(pairs, by_span, length), whole_rna_inputs(evidence, ends)
    own = np.empty((length, _OWN_INPUTS), np.float32)
    place = np.empty((length, _PLACE_INPUTS), np.float32)
    surest, in_ensembles = np.zeros((2, length))
    _sum_by_base(pairs, evidence.keys, evidence.mean_probability(), surest, in_ensembles)
    _fill_base_inputs(codes, BASE_SHARES, context, surest, in_ensembles, own, place)
    inputs = by_column(windows(own, _WINDOW), np.sqrt(by_span), place, whole, rows=length)
    first = np.searchsorted(i, np.arange(length + 1)).astype(np.int32)
    sparse = SparsePairs(
        i.astype(np.int32), j.astype(np.int32), np.sqrt(probability, dtype=np.float32), first
    )
    return RnaFeatures(codes, sparse, context, inputs, by_column(own, whole, rows=length))


@jit
def _sum_by_base(
    pairs: ProbablePairs,
    keys: Int64Array,
    mean: Float32Array,
    surest: Float64Array,
    in_ensembles: Float64Array,
) -> None:
    """The probability of each base's likeliest pair, and that the ensembles pair it."""
    for pair in range(len(pairs.i)):
        for x in (pairs.i[pair], pairs.j[pair]):
            surest[x] = max(surest[x], pairs.probability[pair])
    for pair in range(len(keys)):
        for x in divmod(keys[pair], len(surest)):
            in_ensembles[x] += mean[pair]


@jit
def _fill_base_inputs(
    codes: UInt8Array,
    shares: Float32Matrix,
    context: Context,
    surest: Float64Array,
    in_ensembles: Float64Array,
    own: Float32Matrix,
    place: Float32Matrix,
) -> None:
    """`own` is a base's letter and pairing, and `place` where it stands in the RNA."""
    paired, paired_so_far = 0.0, 0.0
    for x in range(len(codes)):
        paired += context.opens[x] + context.closes[x]
    for x in range(len(codes)):
        for base in range(_PLAIN_BASES):
            own[x, base] = shares[codes[x], base] - 0.25
        pairing = (
            context.opens[x],
            context.closes[x],
            context.stacked[x],
            np.float32(in_ensembles[x] - 0.5),
        )
        write(pointer(own, x * _OWN_INPUTS + _PLAIN_BASES), pairing)
        paired_so_far += context.opens[x] + context.closes[x]
        rest = len(codes) - 1 - x
        unpaired_5, unpaired_3 = context.unpaired_5[x], context.unpaired_3[x]
        off_centre = (unpaired_5 - unpaired_3) / 2
        values = (
            surest[x],
            math.sqrt(min(max(context.height[x], 0.0), 40.0)) / 3,
            1 / (1 + x),
            1 / (1 + rest),
            math.log(1 + min(x, 300)) / 3 - 1,
            math.log(1 + min(rest, 300)) / 3 - 1,
            math.exp(-paired_so_far / 4),
            math.exp((paired_so_far - paired) / 4),
            2 / (2 + unpaired_5),
            2 / (2 + unpaired_3),
            2 / (2 + context.stack_5[x]),
            2 / (2 + context.stack_3[x]),
            1 - 2 / (1 + math.exp(min(2 * off_centre, 40.0))),  # tanh
            math.exp(-abs(off_centre)),
            min(math.log(1.0 + unpaired_5 + unpaired_3), 5.0) / 2,
            1.0 * context.side_5[x],
            1.0 * context.side_3[x],
        )
        write(pointer(place, x * _PLACE_INPUTS), values)


def context_of(pairs: ProbablePairs, length: int) -> Context:
    return _context(pairs, _paired_by_span(pairs, length), length)


def _paired_by_span(pairs: ProbablePairs, length: int) -> Float32Matrix:
    """By base: the probability that it opens a pair of each span, then that it closes one."""
    by_span = np.zeros((length, 2 * len(_SPANS)), np.float32)
    _add_by_span(pairs, _SPANS, by_span)
    return by_span


@jit
def _add_by_span(pairs: ProbablePairs, spans: Float64Array, by_span: Float32Matrix) -> None:
    for pair in range(len(pairs.i)):
        i, j, lower = pairs.i[pair], pairs.j[pair], 0
        span = math.log(j - i)
        while lower < len(spans) - 2 and span >= spans[lower + 1]:
            lower += 1
        upper_share = min(max((span - spans[lower]) / (spans[lower + 1] - spans[lower]), 0.0), 1.0)
        for x, column in ((i, lower), (j, len(spans) + lower)):
            by_span[x, column] += pairs.probability[pair] * (1 - upper_share)
            by_span[x, column + 1] += pairs.probability[pair] * upper_share


def _context(pairs: ProbablePairs, by_span: Float32Matrix, length: int) -> Context:
    keys = pairs.i * length + pairs.j
    opens, closes, *rest = np.zeros((len(Context._fields) - 1, length), np.float32)
    context = Context(opens, closes, np.zeros(length + 1, np.float32), *rest)
    _fill_pairing(pairs, index_of(keys, keys + (length - 1)), by_span, context)
    _fill_runs(context)
    return context


@jit
def _fill_pairing(
    pairs: ProbablePairs, inner: Int32Array, by_span: Float32Matrix, context: Context
) -> None:
    for pair in range(len(inner)):
        if inner[pair] != NO_ROW:
            in_stack = min(pairs.probability[pair], pairs.probability[inner[pair]])
            for x in (pairs.i[pair] + 1, pairs.j[pair]):
                context.stacked[x] = min(context.stacked[x] + in_stack, 1.0)
    height, spans = np.float32(0), by_span.shape[1] // 2
    for x in range(len(by_span)):
        for span in range(spans):
            context.opens[x] += by_span[x, span]
            context.closes[x] += by_span[x, spans + span]
        height += context.opens[x] - context.closes[x]
        context.height[x] = height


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
        write(write(write(pointer(inputs, cell * CELL_INPUTS), sequence), ends), structure)
