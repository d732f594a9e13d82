import random

import autograd
import numpy as np
import pytest

from stemloom.alignment.sankoff.align import best_columns
from stemloom.alignment.sankoff.base_pairs import probable_pairs
from stemloom.alignment.sankoff.features import features_of
from stemloom.alignment.sankoff.model import fitted_model, read_model
from stemloom.alignment.sankoff.posteriors import MatchLayers
from stemloom.alignment.significance.null import fitted_null
from stemloom.rna.limits import MemoryBudget
from tests.fitting import matches, significance
from tests.fitting.__main__ import fit, write_weights
from tests.fitting.examples import examples_of, folded
from tests.fitting.rfam import families


@pytest.fixture(scope="module")
def pool(data):
    short = [
        each for each in families() if each.is_typical and not each.is_bench and each.length < 80
    ]
    return examples_of([each._replace(rows=each.rows[:8]) for each in short[:14]])


def test_a_short_fit_learns_to_align_families_it_never_saw(pool, tmp_path):
    write_weights(fit(pool[4:], effort=0.01)._asdict(), tmp_path / "weights.npy")
    model, rng, shares = read_model(tmp_path / "weights.npy"), random.Random(0), []
    for ours, shipped in zip(model, fitted_model(), strict=True):
        assert {name: x.shape for name, x in ours.items()} == {
            name: x.shape for name, x in shipped.items()
        }
    for family in pool[:4]:
        two = family.by_ends["exact"][0], family.by_ends["exact"][-1]
        rnas = (folded(each, "exact", False, model, rng) for each in two)
        found = best_columns(*rnas, "global", (), MemoryBudget()).columns[:, :2] @ (1000, 1)
        shares.append(np.isin(matches.reference_of(*two) @ (1000, 1), found).mean())
    assert np.mean(shares) > 0.7


def test_the_gradient_of_the_posteriors_equals_their_differences(pool, monkeypatch):
    """Through the pair HMM and the last round, for the cross-entropy alone."""
    monkeypatch.setattr(matches, "LIKELIHOOD_SHARE", 0)
    monkeypatch.setattr(matches, "EARLY_ROUND_SHARE", 0)
    model, two = fitted_model(), (pool[0].by_ends["exact"][0], pool[0].by_ends["exact"][-1])
    a, b = (
        features_of(x.evidence, "exact", probable_pairs(x.evidence, "exact", model.base_pairs))
        for x in two
    )
    reference, name = matches.reference_of(*two), f"round{matches.LATER_ROUNDS - 1}"

    def traced(weights):
        matches.run(trainer := matches.Trainer(reference, False), weights, a, b)
        return trainer.loss

    def loss(change):
        cells, p, _ = matches.run(
            MatchLayers(), model.matches | {name: model.matches[name] + change}, a, b
        )
        is_right = matches.reference_counts(cells, reference)[:, 0]
        return -np.log(np.where(is_right, p + 0.02, 1.02 - p), dtype=float).sum()

    gradient = autograd.grad(traced)(model.matches)[name]
    step = np.float32(1e-3) * gradient / np.linalg.norm(gradient)
    assert (loss(step) - loss(-step)) / 2 == pytest.approx((gradient * step).sum(), rel=0.1)


def test_a_short_fit_of_the_nulls_holds_for_new_unrelated_rnas(data):
    allowed = [each for each in families() if not each.is_bench]
    nulls = significance.fit_nulls(allowed, effort=0.03)
    for name, null in nulls.items():
        assert [np.size(x) for x in null] == [np.size(x) for x in fitted_null(name)]
    new = significance.sequence_sets(allowed, 30, random.Random(1))
    log_p = np.concatenate([nulls["sequence"].log_p(*found) for _, *found in new])
    assert np.exp(log_p).mean() == pytest.approx(0.5, abs=0.1)
