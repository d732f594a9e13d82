"""The kernels behind the match probabilities, against literal references."""

import random

import numpy as np
import pytest
from hypothesis import given, settings

from stemloom import AlignOptions, Rna, align
from stemloom.alignment.sankoff import mea
from stemloom.alignment.sankoff.align import compare
from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.folded import fold_for_alignment
from stemloom.alignment.sankoff.layers import NO_ROW, Layers, Rows
from stemloom.alignment.sankoff.pair_hmm import GAPS, ODDS, WEIGHTS, CellWeights, forward_backward
from stemloom.alignment.sankoff.support import SUPPORT_KINDS, arc_matches, support_of
from stemloom.rna.limits import MemoryBudget
from tests.reference import sankoff as reference
from tests.strategies import random_sequence, seeds


def normal(rng, *shape):
    return np.random.default_rng(rng.getrandbits(32)).normal(size=shape).astype(np.float32)


def some_cells(rng, n, m, share):
    kept = {rng.randrange(n * m)} | {cell for cell in range(n * m) if rng.random() < share}
    return Cells.all(n, m).only(np.array(sorted(kept), np.int32))


def listed(cells):
    return list(zip(cells.i.tolist(), cells.k.tolist(), strict=True))


@pytest.mark.parametrize("odds", [0, 45], ids=["usual", "rescaled"])
@settings(max_examples=400)
@given(rng=seeds)
def test_posteriors_equal_enumeration(odds, rng):
    n, m = rng.randint(1, 13), rng.randint(1, 13)
    cells = some_cells(rng, n, m, min(1, rng.choice([8, 25]) / (n * m)))
    own, of_a, of_b = (2 * normal(rng, count, WEIGHTS) for count in (len(cells.k), n, m))
    own[:, ODDS] += odds
    posterior, log_total, _, _ = forward_backward(
        cells, CellWeights(*map(np.exp, (own, of_a, of_b)))
    )
    logs = dict(zip(listed(cells), own.astype(float) + of_a[cells.i] + of_b[cells.k], strict=True))
    expected, expected_total = reference.match_posteriors(logs, GAPS)
    assert posterior == pytest.approx(list(expected.values()), abs=1e-5)
    assert log_total == pytest.approx(expected_total, abs=1e-4)


@settings(max_examples=12)
@given(seeds)
def test_no_mass_is_lost_in_repeats_of_any_length(rng):
    """With fixed ends, each of the copies is as likely a match as the others."""
    length, copies = rng.choice([30, 200, 700]), rng.randint(2, 3)
    x = np.array(rng.choices(range(4), k=length))
    for a, b in (np.tile(x, copies), x), (x, np.tile(x, copies)):
        odds = np.where(a[:, None] == b, rng.choice([30, 1e4]), 0.01).astype(np.float32)
        ones = (np.ones((len(each), WEIGHTS), np.float32) for each in (a, b))
        cells = Cells.all(len(a), len(b))
        posterior = forward_backward(cells, CellWeights(odds.reshape(-1, 1), *ones))[0].reshape(
            odds.shape
        )
        of_short, of_long = sorted((posterior.sum(axis=0), posterior.sum(axis=1)), key=len)
        assert of_short == pytest.approx(1, abs=0.05)
        assert of_long.reshape(copies, -1).mean(axis=1) == pytest.approx(1 / copies, abs=0.15)


@pytest.mark.parametrize("length", [60, 520, 1100])
def test_a_tandem_copy_scores_the_same_both_ways_round(length):
    x = random_sequence(random.Random(length), length)
    once, twice = Rna("once", x), Rna("twice", x + x)
    assert align(once, twice).score == pytest.approx(align(twice, once).score, rel=1e-3)
    folded = (fold_for_alignment(rna, MemoryBudget(), "exact") for rna in (twice, once))
    i, k, probability = compare(*folded, (), MemoryBudget()).matches
    assert max(np.bincount(i, probability).max(), np.bincount(k, probability).max()) < 1.001
    assert probability.sum() > 0.95 * length


@given(seeds)
def test_a_layer_is_the_product_of_its_inputs_side_by_side(rng):
    count, outputs = rng.randint(0, 11), rng.choice([8, 16, 32, 40, 64])
    own, other = normal(rng, count, rng.randint(1, 9)), normal(rng, 5, rng.randint(1, 19))
    index = np.array(rng.choices(range(NO_ROW, 5), k=count), np.int32)
    taken = other[index] * (index != NO_ROW)[:, None]
    weights, layers = normal(rng, own.shape[1] + other.shape[1], outputs), Layers()
    expected = np.hstack([own, taken]) @ weights
    assert layers.linear(weights, own, Rows(other, index)) == pytest.approx(expected, abs=1e-4)
    assert (layers.take(other, index) == taken).all()
    sums = (np.arange(5)[:, None] == index) @ own
    assert layers.sum_by(own, index, 5) == pytest.approx(sums, abs=1e-5)


@given(seeds)
def test_neighbours_and_anchors_of_cells(rng):
    cells = some_cells(rng, n := rng.randint(2, 9), m := rng.randint(2, 9), 0.6)
    index = {cell: number for number, cell in enumerate(listed(cells))}
    for step, found in zip((-1, 1), cells.neighbours(), strict=True):
        assert found.tolist() == [index.get((i + step, k + step), NO_ROW) for i, k in index]
    anchors = list(zip(*(sorted(rng.sample(range(length), 2)) for length in (n, m)), strict=True))
    for (i, k), odds in zip(index, cells.anchor_odds(anchors), strict=True):
        assert (odds > 0) == all(np.sign(i - x) == np.sign(k - y) for x, y in anchors)
        assert (odds > 1) == ((i, k) in anchors)


@settings(max_examples=15)
@given(seeds)
def test_support_sums_over_the_cells_of_the_partners(rng):
    a, b = (
        fold_for_alignment(Rna("x", random_sequence(rng, 30)), MemoryBudget(), "exact")
        for _ in "ab"
    )
    cells = some_cells(rng, 30, 30, 0.7)
    messages = normal(rng, len(cells.k), SUPPORT_KINDS)
    arcs = arc_matches(a.features.pairs, b.features.pairs, cells, np.ones(len(cells.k), np.float32))
    sent, of_a, of_b = np.zeros((3, 30, 30))
    sent[cells.i, cells.k] = messages[:, 0]
    for matrix, (i, j, probability) in (of_a, a.pairs), (of_b, b.pairs):
        matrix[i, j] = probability
    expected = of_a @ sent @ of_b.T + of_a.T @ sent @ of_b
    assert support_of(arcs, messages)[:, 0] == pytest.approx(expected[cells.i, cells.k], abs=1e-4)


def test_harder_pruning_is_said(monkeypatch):
    a, b = (Rna(name, random_sequence(random.Random(name), 120)) for name in "ab")
    assert align(a, b, AlignOptions("sankoff")).warnings == ()
    monkeypatch.setattr(mea, "_MAX_STEPS", 10)
    (warning,) = align(a, b, AlignOptions("sankoff")).warnings
    assert "'a' and 'b' have so many likely matches that those below" in warning
