"""Match probabilities: for base i of RNA a and base k of RNA b, how probably they are aligned.

They are the posteriors of a pair HMM, as in ProbCons, but a fitted network gives its weights, so
that it is a conditional random field. They are refined in rounds:

1. Each base gets an embedding from its letter, its pairing and its surroundings (`features`).
2. The first round scores every cell (i, k) by the product of the two embeddings, and `pair_hmm`
   sums over all alignments. Only the cells with some probability go on.
3. Each later round updates a hidden state for each cell, from the last posteriors of the cell, of
   its neighbours on the diagonal, and of the cells of its pairing partners (`support`). That state
   corrects the cell's scores, and `pair_hmm` runs again.

So the first round sees whether two bases pair alike, and the others whether their helices align.
Where an alignment begins and ends is scored too, which is all that sets the modes apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.features import RnaFeatures, cell_inputs
from stemloom.alignment.sankoff.layers import NARROW, Layers, Rows, shifted
from stemloom.alignment.sankoff.model import Weights
from stemloom.alignment.sankoff.pair_hmm import ODDS, CellWeights, forward_backward
from stemloom.alignment.sankoff.support import ArcMatches, arc_matches, complementarity, support_of
from stemloom.rna.arrays import Float32Array, Float32Matrix, Int32Array
from stemloom.rna.limits import Cost

LATER_ROUNDS = 2
# Of the flanked pairs that the fit saw, this share were unrelated.
STRANGER_SHARE = 0.12

_MIN_POSTERIOR, _MAX_CELLS_PER_BASE = 1e-3, 20
# The second layer of an embedding also reads the bases this far away.
_EMBEDDING_REACH = 5
# Three such weights multiply within single precision.
_SCORE_RANGE = np.float32(-25), np.float32(12)
_ODDS_COLUMN = np.eye(1, NARROW, ODDS, np.float32)
# Half of the kinds of support pass on a posterior, and half its square root.
_PASSED_ON = np.eye(2, dtype=np.float32).repeat(NARROW // 2, axis=1)
# Per match, in a typical alignment: support, equal bases, and the posterior.
_TYPICAL = np.array([0.2, 0.6, 0.5], np.float32)


class Posteriors(NamedTuple):
    """The probability of each cell, given that the two RNAs are related. Other cells have none."""

    cells: Cells
    probability: Float32Array
    log_total: float  # for two flanked RNAs, the log odds that they are related


class Embedding(NamedTuple):
    """By base: its part in the scores of a cell, and in the first hidden state."""

    factors: Float32Matrix  # for the first round's products
    scores: Float32Matrix
    state: Float32Matrix
    state_factors: Float32Matrix


class Scores(NamedTuple):
    """The logarithms of `CellWeights`."""

    own: Float32Matrix
    of_a: Float32Matrix
    of_b: Float32Matrix


class FirstRound(NamedTuple):
    """The cells that go on to the later rounds. Each matrix has one column."""

    cells: Cells
    odds: Float32Matrix
    posterior: Float32Matrix
    log_total: float


class MatchLayers(Layers):
    """With the two operations that only this network has."""

    def __init__(self, anchors: Sequence[Cell] = ()) -> None:
        self._anchors = anchors

    def posteriors(self, cells: Cells, scores: Scores) -> tuple[Float32Matrix, float]:
        """One column of probabilities, and the log of the total weight."""
        posterior, log_total, _, _ = forward_backward(cells, self.weights_of(cells, scores))
        return posterior[:, None], log_total

    def weights_of(self, cells: Cells, scores: Scores) -> CellWeights:
        weights = CellWeights(*(np.exp(each.clip(*_SCORE_RANGE)) for each in scores))
        if self._anchors:
            weights.own[:, ODDS] *= cells.anchor_odds(self._anchors)
        return weights

    def support(self, arcs: ArcMatches, messages: Float32Matrix) -> Float32Matrix:
        return support_of(arcs, messages)


def posteriors_cost(
    n: int, m: int, cells: int | None = None, cells_per_base: int = _MAX_CELLS_PER_BASE
) -> Cost:
    """What the rounds take for these lengths, if the first has so many cells, or all."""
    cells = cells or n * m
    later_cells = min(cells, cells_per_base * (n + m))
    return Cost(max(48 * cells, 16 * cells + 1_500 * later_cells), 100 * cells)


def embedding_of(layers: Layers, weights: Weights, rna: RnaFeatures) -> Embedding:
    first = layers.relu(layers.linear(weights["base0"], rna.inputs))
    around = (Rows(first, shifted(len(rna.codes), step * _EMBEDDING_REACH)) for step in (-1, 1))
    second = layers.relu(layers.linear(weights["base1"], first, *around))
    return Embedding(
        *(
            layers.linear(weights[name], second, first, rna.plain_inputs)
            for name in Embedding._fields
        )
    )


def match_posteriors(
    layers: MatchLayers,
    weights: Weights,
    a: RnaFeatures,
    b: RnaFeatures,
    of_a: Embedding,
    of_b: Embedding,
) -> Posteriors:
    """The last round's posteriors, from all cells. Positions are 0-based."""
    odds = layers.products(of_a.factors * weights["signs"], of_b.factors)
    first = first_round(layers, Cells.all(len(a.codes), len(b.codes)), odds, of_a, of_b)
    return later_rounds(layers, weights, a, b, of_a, of_b, first)


def first_round(
    layers: MatchLayers,
    cells: Cells,
    odds: Float32Matrix,
    of_a: Embedding,
    of_b: Embedding,
    cells_per_base: int = _MAX_CELLS_PER_BASE,
) -> FirstRound:
    """`odds` are the products of the two embeddings, by cell."""
    posterior, log_total = layers.posteriors(cells, Scores(odds, of_a.scores, of_b.scores))
    posterior = layers.constant(posterior)
    kept = _likely(posterior[:, 0], cells_per_base * (len(cells.first) - 1 + cells.width))
    return FirstRound(cells.only(kept), layers.take(odds, kept), posterior[kept], log_total)


def later_rounds(
    layers: MatchLayers,
    weights: Weights,
    a: RnaFeatures,
    b: RnaFeatures,
    of_a: Embedding,
    of_b: Embedding,
    first: FirstRound,
) -> Posteriors:
    (cells, odds, posterior, log_total), n, m = first, len(a.codes), len(b.codes)
    i, k, (before, after) = cells.i, cells.k, cells.neighbours()
    scores = layers.plus(
        layers.linear(_ODDS_COLUMN, odds), Rows(of_a.scores, i), Rows(of_b.scores, k)
    )
    no_scores = np.zeros((n, NARROW), np.float32), np.zeros((m, NARROW), np.float32)

    arcs, inputs = arc_matches(a.pairs, b.pairs, cells, posterior[:, 0]), cell_inputs(a, b, cells)
    products = layers.take(of_a.state_factors, i) * layers.take(of_b.state_factors, k)
    state = layers.linear(weights["cell"], inputs, products)
    state = layers.relu(layers.plus(state, Rows(of_a.state, i), Rows(of_b.state, k)))
    is_equal, only_row = layers.columns(inputs, 0, 1), np.zeros(len(i), np.int32)
    for number in range(LATER_ROUNDS):
        root, gate = layers.root(posterior), layers.linear(weights[f"gate{number}"], state)
        messages = layers.linear(_PASSED_ON, posterior, root) * layers.sigmoid(gate)
        support = layers.root(layers.support(arcs, messages))
        can_pair = complementarity(a, b, cells, layers.constant(posterior)[:, 0])
        own = layers.join(root, layers.root(root), support, can_pair, is_equal)
        # What the other cells of the same two bases have, and what the whole alignment has.
        mass = layers.join(
            posterior,
            posterior * layers.columns(support, 1, 2),
            posterior * is_equal,
            posterior * posterior,
        )
        of_i, of_k = layers.sum_by(mass, i, n), layers.sum_by(mass, k, m)
        shared = layers.plus(layers.take(of_i, i), Rows(of_k, k))
        whole = _whole_alignment(np.einsum("ix->x", layers.constant(of_i)), log_total)
        change = layers.linear(
            weights[f"round{number}"], state, own, Rows(own, before), Rows(own, after), shared
        )
        change = layers.relu(
            layers.plus(change, Rows(layers.linear(weights[f"whole{number}"], whole), only_row))
        )
        state, scores = state + change, scores + layers.linear(weights[f"scores{number}"], change)
        posterior, log_total = layers.posteriors(cells, Scores(scores, *no_scores))
    return Posteriors(cells, layers.constant(posterior)[:, 0], log_total)


def _likely(posterior: Float32Array, most: int) -> Int32Array:
    """The indices of the cells that go on to the later rounds. There is at least one."""
    kept = np.flatnonzero(posterior >= min(_MIN_POSTERIOR, posterior.max()))
    if len(kept) > most:
        kept = np.sort(kept[np.argpartition(posterior[kept], -most)[-most:]])
    return kept.astype(np.int32)


def _whole_alignment(mass: Float32Array, log_total: float) -> Float32Matrix:
    """One row: the means per match, how strong the alignment is, and a constant."""
    matches = mass[0] + 1
    return np.array(
        [[*3 * (mass[1:] / matches - _TYPICAL), np.tanh(log_total / matches), 1]], np.float32
    )
