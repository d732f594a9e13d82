"""The fit of a pair network, by cross-entropy: here that of one RNA."""

from itertools import accumulate

import autograd
import numpy as np

from stemloom.alignment.sankoff.base_pairs import candidates_of
from stemloom.alignment.sankoff.layers import NARROW, WIDE
from stemloom.alignment.sankoff.pair_network import UPDATES, pair_log_odds
from tests.fitting.adam import descend
from tests.fitting.differentiable import (
    PLAIN,
    DifferentiableLayers,
    Initialiser,
    loss_with_gradient,
)
from tests.fitting.examples import evidence_for

RATE, DECAY = 4e-3, 0.05
SHAPES = {
    "input": (WIDE, 1),
    "input_5": (WIDE, 0.3),
    "input_3": (WIDE, 0.3),
    "output": (NARROW, 0.1),
}
for _update in range(UPDATES):
    SHAPES |= {f"update{_update}{side}": (WIDE, 0.1 if side else 0.5) for side in ("", "_5", "_3")}


def fit_pair_network(draw, steps, rng):
    """`draw()` gives candidates, the share of each that is true, and how much each counts."""
    initialiser = Initialiser(SHAPES, np.random.default_rng(rng.getrandbits(32)))
    pair_log_odds(initialiser, initialiser.names, draw()[0])

    def loss(weights):
        candidates, truth, importance = draw()
        log_odds = pair_log_odds(layers := DifferentiableLayers(), weights, candidates)
        error = PLAIN.sigmoid(layers.constant(log_odds))[:, 0] - truth
        return loss_with_gradient(log_odds, (importance * error)[:, None])

    return descend(initialiser.weights, autograd.grad(loss), steps, RATE, DECAY)


def family_weight(examples):
    """Families count evenly, but those with a real structure more, and those of few rows less."""
    family, rows = examples.family, len(examples.by_ends["exact"])
    return (1 if family.is_typical else 0.35 if family.is_structured else 0.06) * min(1, rows / 5)


def fit_base_pairs(pool, steps, rng):
    totals = list(accumulate(map(family_weight, pool)))

    def draw():
        (chosen,) = rng.choices(pool, cum_weights=totals)
        example = rng.choice([each for part in chosen.by_ends.values() for each in part])
        evidence = evidence_for(example, rng.random() < 0.45, rng)
        truth = np.isin(evidence.keys, np.r_[example.true_pairs, example.non_canonical])
        # In local mode, some RNAs have no flanks after all.
        ends = example.ends if rng.random() > 0.05 else rng.choice(list(chosen.by_ends))
        return candidates_of(evidence, ends), truth, 1

    return fit_pair_network(draw, steps, rng)
