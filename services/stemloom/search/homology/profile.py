"""What a distant homologue of the query has at each consensus column.

Infernal turns counts into probabilities with general priors. Here a network does, fitted to Rfam
families: it reads each column's counts, its neighbours and its place in the structure, so it knows
that a tetraloop is conserved and where insertions go, even from one sequence.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.base_pairs import BASE_SHARES, ProbablePairs
from stemloom.alignment.sankoff.features import context_of
from stemloom.alignment.sankoff.layers import NO_ROW, Layers, Rows, shifted
from stemloom.alignment.sankoff.model import Weights, read_weights
from stemloom.alignment.sankoff.pair_network import by_column, windows
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float32Array, Float32Matrix, Int32Array, Int64Array
from stemloom.search.homology.query import GAP_CODE, Query

WEIGHTS_FILE = Path(__file__).with_name("weights.npy")

_SHARES = np.vstack([BASE_SHARES, np.zeros_like(BASE_SHARES[0])])
_CONSENSUS_SHARE = 0.45
_WINDOW, _REACH = 3, 4
# Added to a frequency before its logarithm is taken.
_PSEUDOCOUNT = 0.1


class Profile(NamedTuple):
    """By consensus column, or by pair of them. Bases are in the order of BASES."""

    base: Float32Matrix  # the probability of each base
    delete_open: Float32Array  # that it is missing, if the column before it is not
    delete_extend: Float32Array  # and if that is missing too
    insert_open: Float32Array  # that bases are inserted after it
    insert_extend: Float32Array  # that such a base is followed by another
    pairs: ProbablePairs
    pair: Float32Matrix  # by pair: the probability of each two bases, 4 x left + right

    def part(self, start: int, stop: int) -> "Profile":
        """Those columns, with the pairs that lie within them."""
        i, j, probability = self.pairs
        kept = (i >= start) & (j < stop)
        pairs = ProbablePairs(i[kept] - start, j[kept] - start, probability[kept])
        return Profile._make([*(each[start:stop] for each in self[:-2]), pairs, self.pair[kept]])


class ProfileInputs(NamedTuple):
    columns: Int64Array  # of the query: those in which most rows have a base
    frequencies: Float32Matrix  # by consensus column and base
    pairs: ProbablePairs  # of consensus columns
    partner: Int32Array  # by consensus column, or NO_ROW
    of_columns: Float32Matrix
    of_pairs: Float32Matrix
    plain: Float32Matrix  # by consensus column: the log frequencies, which every layer reads


@cache
def fitted_weights() -> Weights:
    return read_weights(WEIGHTS_FILE)["profile"]


def profile_of(inputs: ProfileInputs, weights: Weights) -> Profile:
    layers = Layers()
    of_columns, of_pairs = profile_logits(layers, weights, inputs)
    base, transitions = (
        softmax(of_columns[:, : len(BASES)]),
        layers.sigmoid(of_columns[:, len(BASES) :]),
    )
    delete_open, delete_extend, insert_open, insert_extend = transitions.clip(1e-4, 0.95).T.copy()
    return Profile(
        base,
        delete_open,
        delete_extend,
        insert_open,
        insert_extend,
        inputs.pairs,
        softmax(of_pairs),
    )


def profile_logits(
    layers: Layers, weights: Weights, inputs: ProfileInputs
) -> tuple[Float32Matrix, Float32Matrix]:
    """By column: four for the bases, then the transitions as in `Profile`. By pair: 16."""
    first = layers.relu(layers.linear(weights["column0"], inputs.of_columns))
    around = (Rows(first, shifted(len(inputs.columns), step * _REACH)) for step in (-1, 1))
    second = layers.relu(
        layers.linear(weights["column1"], first, Rows(first, inputs.partner), *around)
    )
    of_columns = layers.linear(weights["column"], second, first, inputs.plain)
    i, j = inputs.pairs.i.astype(np.int32), inputs.pairs.j.astype(np.int32)
    hidden = layers.relu(
        layers.linear(weights["pair0"], Rows(second, i), Rows(second, j), inputs.of_pairs)
    )
    return of_columns, layers.linear(
        weights["pair"], hidden, Rows(of_columns, i), Rows(of_columns, j), inputs.of_pairs
    )


def softmax(logits: Float32Matrix) -> Float32Matrix:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def inputs_of(query: Query) -> ProfileInputs:
    weights, has_base = query.row_weights(), query.letters != GAP_CODE
    occupancy = np.einsum("r,rc->c", weights, has_base)
    # Where rows are fragments, a column is judged against the share that covers a usual column.
    is_within = (has_base.cumsum(axis=1) > 0) & (has_base[:, ::-1].cumsum(axis=1) > 0)[:, ::-1]
    covered = np.sort(np.einsum("r,rc->c", weights, is_within)[occupancy > 0])
    usual = covered[len(covered) // 2]
    (columns,) = (occupancy >= min(_CONSENSUS_SHARE * usual, occupancy.max())).nonzero()
    count, shares, occupancy = len(columns), _SHARES[query.letters[:, columns]], occupancy[columns]
    frequencies = np.einsum("r,rcx->cx", weights, shares) / occupancy[:, None]
    inserted = (
        np.diff(has_base.cumsum(axis=1)[:, columns] - has_base[:, columns], append=0)
        - has_base[:, columns]
    )
    inserted[:, -1] = 0

    number = np.full(has_base.shape[1], NO_ROW)
    number[columns] = np.arange(count)
    i, j = number[query.pairs.i], number[query.pairs.j]
    kept = np.minimum(i, j) != NO_ROW
    i, j, probability = pairs = ProbablePairs(i[kept], j[kept], query.pairs.probability[kept])
    partner = np.full(count, NO_ROW, np.int32)
    partner[i], partner[j] = j, i

    context, conservation = context_of(pairs, count), (frequencies**2).sum(axis=1)
    composition, position = frequencies.mean(axis=0), np.arange(count)
    kind = [
        1,
        query.is_given,
        len(weights) > 1,
        np.log(min(len(weights), 30)) / 2,
        3 * (1 - conservation.mean()),
    ]
    whole = np.array([[*kind, *4 * (composition - 0.25), np.log(min(count, 400) / 120)]])
    own = by_column(
        frequencies - 0.25,
        conservation - conservation.mean(),
        np.sqrt((1 - occupancy / usual).clip(0)),
        np.sqrt(np.einsum("r,rc->c", weights, inserted > 0)),
        context.opens,
        context.closes,
        rows=count,
    )
    runs = np.column_stack(
        [context.unpaired_5, context.unpaired_3, context.stack_5, context.stack_3]
    )
    of_columns = by_column(
        windows(own, _WINDOW),
        2 / (2 + runs),
        np.exp(-abs(context.unpaired_5 - context.unpaired_3) / 2),
        np.log1p(context.unpaired_5 + context.unpaired_3).clip(max=5) / 2,
        context.side_5,
        context.side_3,
        np.log1p(np.einsum("r,rc->c", weights, inserted)),
        np.exp(-np.column_stack([position, position[::-1]]) / 5),
        whole,
        rows=count,
    )
    together = np.einsum("r,rpx,rpy->pxy", weights, shares[:, i], shares[:, j]).reshape(
        -1, len(BASES) ** 2
    )
    of_pairs = by_column(np.sqrt(together), probability, whole, rows=len(i))
    plain = by_column(np.log(frequencies + _PSEUDOCOUNT) / 2, whole, rows=count)
    return ProfileInputs(
        columns, frequencies.astype(np.float32), pairs, partner, of_columns, of_pairs, plain
    )
