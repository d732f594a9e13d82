"""The fit of `scan`'s profile network: the likelihood of a family's other rows, given a query."""

from itertools import accumulate

import autograd
import numpy as np

from stemloom.alignment.sankoff.base_pairs import ProbablePairs, probable_pairs
from stemloom.alignment.sankoff.consensus import consensus_pairs
from stemloom.alignment.sankoff.layers import NARROW, WIDE
from stemloom.rna.alphabet import BASES
from stemloom.search.homology.profile import inputs_of, profile_logits, softmax
from stemloom.search.homology.query import GAP_CODE, Query, letters_of, nested
from tests.fitting.adam import descend
from tests.fitting.differentiable import (
    PLAIN,
    DifferentiableLayers,
    Initialiser,
    loss_with_gradient,
)
from tests.fitting.examples import evidence_for, folded

RATE, DECAY = 4e-3, 0.1
SHAPES = {
    "column0": (WIDE, 1),
    "column1": (WIDE, 1),
    "column": (NARROW, 0.1),
    "pair0": (WIDE, 1),
    "pair": (len(BASES) ** 2, 0.1),
}
# Close homologues are found by any profile, so it is fitted to those below about this identity.
DISTANT, HOMOLOGUES = 0.7, 24


def draw_query(examples, model, rng):
    """Some rows of a family as a query, with their columns in the seed alignment."""
    bare = list({each.row: each for each in examples.by_ends["exact"]}.values())
    chosen = rng.sample(bare, min(rng.choice([1, 1, 1, 1, 1, 2, 3, 4, 6, 10, 20]), len(bare) - 1))
    letters, is_known = letters_of([each.row for each in chosen]), rng.random() < 0.5
    width = letters.shape[1]
    if len(chosen) == 1:
        (column,) = (letters[0] != GAP_CODE).nonzero()
        evidence = evidence_for(chosen[0], is_known, rng)
        i, j, probability = probable_pairs(evidence, "exact", model.base_pairs)
        pairs = ProbablePairs(column[i], column[j], probability)
    elif is_known:
        i, j = np.array(examples.family.pairs, np.int64).reshape(-1, 2).T.copy()
        pairs = ProbablePairs(i, j, np.ones(len(i)))
    else:
        rows = [
            folded(each, "exact", False, model, rng).aligned(each.positions) for each in chosen[:6]
        ]
        i, j, probability, share = consensus_pairs(rows, np.full(width, 0.9), model.consensus)
        pairs = ProbablePairs(i, j, probability * share)
    return Query(letters, nested(pairs, width), is_known)


def homologues(family, query, rng):
    """Other rows, and a weight for each that falls with its identity to the query."""
    rows = letters_of(rng.sample(family.rows, min(HOMOLOGUES, len(family.rows))))
    has_base = rows != GAP_CODE
    equal = ((rows[:, None] == query.letters) & has_base[:, None]).sum(axis=2).max(axis=1)
    identity = equal / has_base.sum(axis=1)
    weights = np.exp((DISTANT - identity) / 0.06).clip(max=1) * (identity < 1)
    return rows, weights / max(weights.sum(), 1)


def gradients(inputs, logits, rows, weights):
    """Of the negative log likelihood, by the logits of the columns and of the pairs."""
    (of_columns, of_pairs), letters = logits, rows[:, inputs.columns]
    one_hot = (letters[:, :, None] == np.arange(len(BASES))).astype(np.float32)
    counts = np.einsum("r,rcx->cx", weights, one_hot)
    pairs = np.einsum(
        "r,rpx,rpy->pxy", weights, one_hot[:, inputs.pairs.i], one_hot[:, inputs.pairs.j]
    )
    pairs = pairs.reshape(of_pairs.shape)

    is_missing, has_base = letters == GAP_CODE, rows != GAP_CODE
    after_missing = np.pad(is_missing[:, :-1], ((0, 0), (1, 0)))
    inserted = np.diff(has_base.cumsum(axis=1)[:, inputs.columns], append=0) - np.roll(
        ~is_missing, -1, axis=1
    )
    inserted[:, -1] = 0
    # A long insertion is beyond any band, and must not make all others long.
    inserted = inserted.clip(max=20)
    happened = (
        is_missing & ~after_missing,
        is_missing & after_missing,
        inserted > 0,
        (inserted - 1).clip(0),
    )
    chances = ~after_missing, after_missing, np.ones_like(inserted), inserted
    events, trials = (
        np.einsum("r,trc->ct", weights, np.array(each, float)) for each in (happened, chances)
    )
    bases = softmax(of_columns[:, : len(BASES)]) * counts.sum(axis=1, keepdims=True) - counts
    transitions = PLAIN.sigmoid(of_columns[:, len(BASES) :]) * trials - events
    return np.hstack([bases, transitions]), softmax(of_pairs) * pairs.sum(
        axis=1, keepdims=True
    ) - pairs


def fit_profile(pool, model, steps, rng):
    pool = [each for each in pool if len({x.row for x in each.by_ends["exact"]}) > 1]
    kinds = (
        1 if each.family.is_typical else 0.5 if each.family.is_structured else 0.15 for each in pool
    )
    totals = list(accumulate(kinds))

    def draw():
        while True:
            (examples,) = rng.choices(pool, cum_weights=totals)
            query = draw_query(examples, model, rng)
            rows, weights = homologues(examples.family, query, rng)
            # Families with only close rows are drawn as seldom as they would count.
            if rng.random() < weights.sum():
                return inputs_of(query), rows, weights / weights.sum()

    def loss(weights):
        (inputs, rows, row_weights), layers = draw(), DifferentiableLayers()
        logits = profile_logits(layers, weights, inputs)
        found = gradients(inputs, tuple(map(layers.constant, logits)), rows, row_weights)
        return sum(map(loss_with_gradient, logits, found))

    initialiser = Initialiser(SHAPES, np.random.default_rng(rng.getrandbits(32)))
    profile_logits(initialiser, initialiser.names, draw()[0])
    # Start from the query's own frequencies, and from pairs whose two bases are independent.
    weights, bases = initialiser.weights, np.eye(len(BASES), dtype=np.float32)
    weights["column"][2 * WIDE : 2 * WIDE + len(BASES), : len(BASES)] += 1.5 * bases
    weights["column"][2 * WIDE + len(BASES), len(BASES) :] = -3.5, 0, -3.5, 0
    weights["pair"][WIDE : WIDE + len(BASES)] += np.repeat(bases, len(BASES), axis=1)
    weights["pair"][WIDE + NARROW : WIDE + NARROW + len(BASES)] += np.tile(bases, len(BASES))
    return descend(weights, autograd.grad(loss), steps, RATE, DECAY)
