"""The emission odds of the pair HMM's match state, for base i of RNA a and base k of RNA b.

Where a sequence aligner looks up a substitution matrix, this evaluates a fitted neural network
with one hidden layer. It reads the inputs x of each base alone (see `features` and `support`),
under the same weights for both RNAs, and the inputs y of the match:

    hidden(h, i, k) = max(0, base[h] . (x(i) + x(k)) + match[h] . y(i, k))
    log odds(i, k)  = sum over h of output[h] hidden(h, i, k)

The inputs of a match are sums of products of the two bases' features, and then its support:

    IDENTICAL        the nucleotides are the same
    TRANSITION       they are A and G, or C and U
    NEIGHBOURS       how many of (i-1, k-1) and (i+1, k+1) are identical
    SAME_SPAN        both pair in the same direction, over a similar span
    SAME_SIDE        both pair downstream, or both upstream
    OPPOSITE_SIDES   one pairs downstream and the other upstream
    BOTH_UNPAIRED    neither pairs
    STACK_SUPPORT    square root of the BOTH_PAIRS support of (i-1, k-1) plus that of (i+1, k+1)
    SUPPORT          four inputs: the square root of each kind of support of (i, k)

In the first round all support is zero.
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff import features
from stemloom.alignment.sankoff.features import CLOSES, OPENS, UNPAIRED, WIDTH, RnaFeatures
from stemloom.alignment.sankoff.support import BOTH_PAIRS, SUPPORT_KINDS, Float32Cube
from stemloom.kernel import lanes
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Lanes, Pointer, filled, load, multiply_add, pointer, store
from stemloom.rna.arrays import Float32Array, Float32Matrix

IDENTICAL, TRANSITION, NEIGHBOURS, SAME_SPAN, SAME_SIDE, OPPOSITE_SIDES = range(6)
BOTH_UNPAIRED, STACK_SUPPORT, SUPPORT = range(6, 9)
MATCH_INPUTS = SUPPORT + SUPPORT_KINDS
_SQUARINGS = 8
_MAX_LOG_ODDS = 20.0


class EmissionNetwork(NamedTuple):
    """One round's network for two RNAs. The terms `base[h] . x` are computed beforehand."""

    from_a: Float32Matrix  # by hidden unit, then position + 1
    from_b: Float32Matrix
    match: Float32Matrix  # by hidden unit, then input of the match
    output: Float32Array  # by hidden unit


@jit(inline=True)
def _add_product(
    a: RnaFeatures, b: RnaFeatures, i: int, k: int, feature_a: int, feature_b: int, total: Lanes
) -> Lanes:
    """`total` plus a feature of base i times a feature of each base from k on."""
    of_a = pointer(a.table, feature_a * a.table.shape[1])[i + 1]
    of_b = load(pointer(b.table, feature_b * b.table.shape[1]), k + 1, WIDTH)
    return multiply_add(of_b, of_a, total)


@jit(inline=True)
def _fill_inputs(
    a: RnaFeatures, b: RnaFeatures, support: Float32Cube, i: int, k: int, inputs: Pointer
) -> None:
    """The inputs of the matches (i, k) to (i, k + WIDTH - 1), one match a lane."""
    identical = transition = neighbours = same_span = zero = filled(np.float32(0), WIDTH)
    for base in range(features.NUCLEOTIDE, features.NUCLEOTIDE + 4):
        identical = _add_product(a, b, i, k, base, base, identical)
        transition = _add_product(a, b, i, k, base, base ^ 2, transition)  # in the order ACGU
        neighbours = _add_product(a, b, i - 1, k - 1, base, base, neighbours)
        neighbours = _add_product(a, b, i + 1, k + 1, base, base, neighbours)
    for span in range(features.SPAN_BINS, features.FEATURES):
        same_span = _add_product(a, b, i, k, span, span, same_span)
    inputs[IDENTICAL], inputs[TRANSITION] = identical, transition
    inputs[NEIGHBOURS], inputs[SAME_SPAN] = neighbours, same_span
    both_close = _add_product(a, b, i, k, CLOSES, CLOSES, zero)
    inputs[SAME_SIDE] = _add_product(a, b, i, k, OPENS, OPENS, both_close)
    only_a_closes = _add_product(a, b, i, k, CLOSES, OPENS, zero)
    inputs[OPPOSITE_SIDES] = _add_product(a, b, i, k, OPENS, CLOSES, only_a_closes)
    inputs[BOTH_UNPAIRED] = _add_product(a, b, i, k, UNPAIRED, UNPAIRED, zero)

    stride = support.shape[2]
    here = pointer(support, (i + 1) * SUPPORT_KINDS * stride + k + 1)
    both_pairs, diagonal = pointer(here, BOTH_PAIRS * stride), SUPPORT_KINDS * stride + 1
    before, after = load(both_pairs, -diagonal, WIDTH), load(both_pairs, diagonal, WIDTH)
    inputs[STACK_SUPPORT] = lanes.square_root(multiply_add(before, 1.0, after))
    for kind in range(SUPPORT_KINDS):
        inputs[SUPPORT + kind] = lanes.square_root(load(here, kind * stride, WIDTH))


@jit(inline=True)
def _odds(network: EmissionNetwork, i: int, k: int, inputs: Pointer) -> Lanes:
    """The network's output for the matches from (i, k) on."""
    log_odds = filled(np.float32(0), WIDTH)
    for unit in range(len(network.output)):
        from_a = pointer(network.from_a, unit * network.from_a.shape[1])[i + 1]
        from_b = load(pointer(network.from_b, unit * network.from_b.shape[1]), k + 1, WIDTH)
        hidden = multiply_add(from_b, 1.0, from_a)
        weights, output = pointer(network.match, unit * MATCH_INPUTS), pointer(network.output, 0)
        for n in range(MATCH_INPUTS):
            hidden = multiply_add(inputs[n], weights[n], hidden)
        log_odds = multiply_add(lanes.maximum(hidden, 0.0), output[unit], log_odds)
    log_odds = lanes.minimum(lanes.maximum(log_odds, -_MAX_LOG_ODDS), _MAX_LOG_ODDS)
    # exp(x) is taken as (1 + x / 2^n)^(2^n), which vectorises on every processor.
    odds = multiply_add(log_odds, 0.5**_SQUARINGS, 1.0)
    for _ in range(_SQUARINGS):
        odds = multiply_add(odds, odds, 0.0)
    return odds


@jit
def fill_odds(
    a: RnaFeatures,
    b: RnaFeatures,
    network: EmissionNetwork,
    support: Float32Cube,
    odds: Float32Matrix,
    saved_inputs: Float32Cube,
) -> None:
    """Fill odds[i, k]; and for fitting, saved_inputs[i, input, k] unless that is empty."""
    inputs = lanes.registers(MATCH_INPUTS, filled(np.float32(0), WIDTH))
    for i in range(len(a.codes)):
        for k in range(0, len(b.codes), WIDTH):
            _fill_inputs(a, b, support, i, k, inputs)
            store(pointer(odds[i], 0), k, _odds(network, i, k, inputs))
            for n in range(MATCH_INPUTS if len(saved_inputs) else 0):
                store(pointer(saved_inputs[i, n], 0), k, inputs[n])
