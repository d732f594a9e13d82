"""The fit of the match network, through all its rounds at once.

The loss is the cross-entropy of each later round's posteriors, which is what makes them
calibrated, plus a share of each round's likelihood of the reference alignment. For two flanked
RNAs, the total weight must also tell relatives from strangers.
"""

from itertools import accumulate

import autograd
import numpy as np
from autograd.extend import defvjp, primitive

from stemloom.alignment.sankoff.base_pairs import probable_pairs
from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.features import features_of
from stemloom.alignment.sankoff.layers import NARROW, NO_ROW, WIDE
from stemloom.alignment.sankoff.pair_hmm import (
    AFTER_GAP,
    BEFORE_GAP,
    BEGIN,
    END,
    GAPS,
    ODDS,
    CellWeights,
    Forward,
    GapModel,
    forward_backward,
    power_of_two,
    weights_at,
)
from stemloom.alignment.sankoff.pair_network import index_of
from stemloom.alignment.sankoff.posteriors import (
    LATER_ROUNDS,
    STRANGER_SHARE,
    MatchLayers,
    Scores,
    embedding_of,
    match_posteriors,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import lane
from stemloom.rna.arrays import Float32Array, Float32Matrix
from tests.fitting.adam import descend
from tests.fitting.differentiable import (
    PLAIN,
    DifferentiableLayers,
    Initialiser,
    loss_with_gradient,
)
from tests.fitting.examples import evidence_for
from tests.fitting.rfam import identity

RATE, DECAY = 6e-3, 0.05
LIKELIHOOD_SHARE, EARLY_ROUND_SHARE, RELATEDNESS_SHARE = 0.15, 0.25, 1.5
FACTORS = 16
SHAPES = {
    "base0": (WIDE, 1),
    "base1": (WIDE, 1),
    "factors": (FACTORS, 0.3),
    "scores": (NARROW, 0.05),
    "state": (WIDE, 0.5),
    "state_factors": (FACTORS, 0.7),
    "cell": (WIDE, 1),
}
for _round in range(LATER_ROUNDS):
    _layers = {
        "gate": (NARROW, 0.3),
        "round": (WIDE, 1),
        "whole": (WIDE, 0.2),
        "scores": (NARROW, 0.03),
    }
    SHAPES |= {f"{name}{_round}": shape for name, shape in _layers.items()}

# How often each case is drawn: what the two examples are, and what the mode says that they are.
CASES = {
    ("exact", "exact", "exact", "exact"): 60,
    ("fragment", "exact", "exact", "exact"): 3,
    ("exact", "flanked", "exact", "exact"): 2,
    ("flanked", "flanked", "flanked", "flanked"): 21,
    ("exact", "flanked", "flanked", "flanked"): 2,
    ("exact", "exact", "flanked", "flanked"): 3,
    ("exact", "flanked", "exact", "flanked"): 4,
    ("fragment", "exact", "exact", "flanked"): 1,
    ("fragment", "exact", "fragment", "fragment"): 2,
    ("fragment", "fragment", "fragment", "fragment"): 1,
    ("exact", "flanked", "fragment", "fragment"): 1,
}


@jit
def _fill_counts(
    cells: Cells,
    weights: CellWeights,
    gaps: GapModel,
    left: Forward,
    right: Forward,
    posterior: Float32Array,
    counts: Float32Matrix,
) -> None:
    """How often each weight of each cell is expected to be used: the gradient of the log total."""
    for cell in range(len(posterior)):
        of_left, of_right = (
            posterior[cell] / left.entered[cell],
            posterior[cell] / right.entered[cell],
        )
        own = weights_at(cells, weights, cell)
        begin = lane(own, BEGIN) * power_of_two(gaps, -left.exponent[cell])
        end = lane(own, END) * power_of_two(gaps, -right.exponent[cell])
        counts[cell, ODDS] = posterior[cell]
        counts[cell, AFTER_GAP] = of_left * left.from_gap[cell]
        counts[cell, BEFORE_GAP] = of_right * right.from_gap[cell]
        counts[cell, BEGIN], counts[cell, END] = of_left * begin, of_right * end


def expected_counts(cells, scores):
    """By cell and weight; and the log of the total weight."""
    weights = MatchLayers().weights_of(cells, scores)
    posterior, log_total, left, right = forward_backward(cells, weights, keep_gaps=True)
    counts = np.zeros((len(posterior), NARROW), np.float32)
    _fill_counts(cells, weights, GAPS, left, right, posterior, counts)
    return counts, log_total


def reference_counts(cells, reference):
    """The same for the reference alignment, or what `cells` have of it."""
    at = index_of(cells.i.astype(np.int64) * cells.width + cells.k, reference @ (cells.width, 1))
    counts, found, at = (
        np.zeros((len(cells.k), NARROW), np.float32),
        reference[at != NO_ROW],
        at[at != NO_ROW],
    )
    has_gap = np.diff(found, axis=0).sum(axis=1) > 2
    counts[at, ODDS] = counts[at[1:][has_gap], AFTER_GAP] = counts[at[:-1][has_gap], BEFORE_GAP] = 1
    counts[at[:1], BEGIN] = counts[at[-1:], END] = 1
    return counts


@primitive
def _posterior(own, cells, scores, counts):
    return counts[:, :1].copy()


def _posterior_gradient(_, own, cells, scores, counts):
    """Posteriors are a gradient, so their Jacobian is symmetric: one small step applies it."""

    def by_difference(gradient):
        step, moved = np.float32(0.03 / (abs(gradient).max() + 1e-12)), own.copy()
        moved[:, :1] += step * gradient
        return (expected_counts(cells, scores._replace(own=moved))[0] - counts) / step

    return by_difference


defvjp(_posterior, _posterior_gradient)


class Trainer(DifferentiableLayers, MatchLayers):
    """Sums the `loss` of one example, round by round. Strangers have an empty `reference`."""

    def __init__(self, reference, is_local):
        super().__init__()
        self.loss, self._reference, self._is_local, self._round = 0, reference, is_local, 0

    def posteriors(self, cells, scores):
        plain, are_related = Scores(*map(self.constant, scores)), len(self._reference) > 0
        counts, log_total = expected_counts(cells, plain)
        wanted = reference_counts(cells, self._reference)
        gradient = np.float32(LIKELIHOOD_SHARE * are_related) * (counts - wanted)
        if self._is_local:
            gradient += (
                RELATEDNESS_SHARE * (PLAIN.sigmoid(np.float32(log_total)) - are_related) * counts
            )
        self.loss += loss_with_gradient(scores.own, gradient[:, : plain.own.shape[1]])
        self._round += 1
        if self._round == 1:
            for of_bases, index in (scores.of_a, cells.i), (scores.of_b, cells.k):
                self.loss += loss_with_gradient(
                    of_bases, PLAIN.sum_by(gradient, index, len(of_bases))
                )
            return counts[:, :1].copy(), log_total
        posterior = _posterior(scores.own, cells, plain, counts)
        share = are_related * (1 if self._round > LATER_ROUNDS else EARLY_ROUND_SHARE)
        # The margins keep a hopeless cell from outweighing the rest.
        p, is_right = counts[:, :1], wanted[:, :1]
        self.loss += loss_with_gradient(
            posterior, share * ((1 - is_right) / (1.02 - p) - is_right / (p + 0.02))
        )
        return posterior, log_total


def reference_of(a, b):
    """The aligned positions of two examples, a row each."""
    both = np.column_stack([a.positions, b.positions])
    return both[both.min(axis=1) >= 0]


def run(layers, weights, a, b):
    embeddings = (embedding_of(layers, weights, rna) for rna in (a, b))
    return match_posteriors(layers, weights, a, b, *embeddings)


class PairSampler:
    """Draws two examples of a family, mostly distant ones, or now and then two strangers."""

    def __init__(self, pool, rng):
        self._pool, self._rng = [each for each in pool if len(each.by_ends["exact"]) > 1], rng
        self._totals = list(accumulate(map(self._weight, self._pool)))

    def _weight(self, examples):
        family, bare = examples.family, examples.by_ends["exact"]
        identities = np.array(
            [identity(*(x.row for x in self._rng.sample(bare, 2))) for _ in range(12)]
        )
        difficulty = np.exp((0.62 - identities) / 0.1).clip(max=1).mean() ** 0.5 + 0.03
        kind = 1 if family.is_typical else 0.6 if family.is_structured else 0.2
        return kind * min(1, len(bare) / 8) ** 0.7 * difficulty * min(1, 170 / family.length)

    def family(self):
        return self._rng.choices(self._pool, cum_weights=self._totals)[0]

    def draw(self, with_strangers=True):
        """Two examples, their ends as the mode has them, which are known, and their reference."""
        rng = self._rng
        while True:
            (kind_a, kind_b, *ends), chosen = (
                rng.choices(list(CASES), CASES.values())[0],
                self.family(),
            )
            are_strangers = (
                with_strangers and ends == ["flanked"] * 2 and rng.random() < STRANGER_SHARE
            )
            other = self.family() if are_strangers else chosen
            firsts, seconds = chosen.by_ends[kind_a], other.by_ends[kind_b]
            if not (firsts and seconds) or (are_strangers and other is chosen):
                continue
            pairs = [
                (rng.choice(firsts), rng.choice(seconds)) for _ in range(rng.choice([1, 3, 4]))
            ]
            known = rng.choices(
                [(0, 0), (1, 0), (0, 1), (1, 1)],
                [42, 18, 18, 22] if ends[0] != "flanked" else [75, 8, 8, 9],
            )[0]
            if are_strangers:
                return pairs[0], ends, known, np.empty((0, 2), np.int64)
            pair = min(pairs, key=lambda two: abs(identity(two[0].row, two[1].row) - 0.55))
            if len(reference := reference_of(*pair)) >= 10:
                return pair, ends, known, reference


def first_weights(a, b, rng):
    class First(Initialiser, MatchLayers):
        _anchors = ()

    initialiser = First(SHAPES, np.random.default_rng(rng.getrandbits(32)))
    signs = {"signs": np.resize(np.float32([1, 1, 1, -1]), (1, FACTORS))}
    run(initialiser, initialiser.names | signs, a, b)
    weights = initialiser.weights | signs
    # Start from a plain sequence alignment. The letters are the first of the plain inputs.
    letters, constant = 2 * WIDE + np.arange(4), 2 * WIDE + 8
    weights["factors"][letters, [0, 1, 2, 4]] += 1
    weights["scores"][constant, [ODDS, BEGIN, END]] = -0.1, -2, -2
    return weights


def fit_matches(pool, base_pairs, steps, rng):
    sampler = PairSampler(pool, rng)

    def features(example, ends, is_known):
        evidence = evidence_for(example, is_known, rng)
        return features_of(evidence, ends, probable_pairs(evidence, ends, base_pairs))

    def loss(weights):
        examples, ends, known, reference = sampler.draw()
        trainer = Trainer(reference, ends == ["flanked"] * 2)
        run(trainer, weights, *map(features, examples, ends, known))
        return trainer.loss

    first = first_weights(*map(features, *sampler.draw()[:3]), rng)
    return descend(first, autograd.grad(loss), steps, RATE, DECAY)
