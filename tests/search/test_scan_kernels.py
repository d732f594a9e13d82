"""Each stage of `scan` against a literal reference."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

from stemloom import Rna, Target
from stemloom.alignment.sankoff.base_pairs import ProbablePairs
from stemloom.search.homology import background, chunks, inside
from stemloom.search.homology.bias import bias_bits
from stemloom.search.homology.calibration import tail_of
from stemloom.search.homology.covariance_model import covariance_model_of
from stemloom.search.homology.profile import fitted_weights, inputs_of, profile_of
from stemloom.search.homology.query import Query, letters_of
from stemloom.search.homology.sequence_filter import forward_totals, profile_hmm_of
from stemloom.search.homology.traceback import best_matches
from tests.reference import scan as reference
from tests.strategies import random_sequence, seeds

STRUCTURES = [
    "..............",
    "((((....))))..",
    ".((...))((...)).",
    "((.((...)).((...))((...))))",
    "(...)(...)(...).",
]


def profile_for(sequence, structure):
    i, j = np.array(Rna("x", sequence, structure).pairs, np.int64).reshape(-1, 2).T.copy()
    query = Query(letters_of([sequence]), ProbablePairs(i, j, np.ones(len(i))), True)
    return profile_of(inputs_of(query), fitted_weights())


def odds_of(sequence):
    return background.odds_of(background.codes_of(sequence))


@pytest.mark.parametrize("structure", STRUCTURES)
@settings(max_examples=3)
@given(rng=seeds)
def test_inside_equals_its_recurrence(structure, rng):
    sequence = random_sequence(rng, len(structure))
    model = covariance_model_of(profile_for(sequence, structure))
    odds = odds_of(random_sequence(rng, rng.randint(0, 12)) + "N" + sequence[rng.randint(0, 5) :])
    # A stretch that starts before the window has odds too, of unrelated or inserted bases.
    margin = int(model.longest.max())
    odds = np.hstack([np.zeros((4, margin), np.float32), odds])
    expected = reference.inside_totals(model, odds)[margin:]
    for rows, dtype in (
        (inside.shared_rows(model), np.float32),
        (inside.separate_rows(model), np.float64),
    ):
        assert inside.Inside(model, odds, rows, dtype).total[margin:] == pytest.approx(
            expected, rel=1e-4
        )


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_model_is_a_distribution_over_sequences(structure):
    """On unknown letters every emission has the odds 1. Only the bands lower the sum."""
    model = covariance_model_of(profile_for("ACGU" * 7, structure.ljust(28, ".")))
    odds = np.ones((4, 100), np.float32)
    without_ends = model._replace(local_end=0 * model.local_end)
    assert inside.total_odds(without_ends, odds, inside.shared_rows(model))[-1] == pytest.approx(
        1, abs=0.03
    )


@settings(max_examples=6)
@given(seeds)
def test_the_filter_equals_its_recurrence(rng):
    sequence = random_sequence(rng, 14)
    hmm = profile_hmm_of(profile_for(sequence, STRUCTURES[1]))
    before = rng.choice([0, 30, 1015])  # the last puts the copy across two blocks
    odds = odds_of(random_sequence(rng, before) + sequence[:7] + "AN" + sequence[7:] + "GA")
    assert forward_totals(hmm, odds) == pytest.approx(reference.forward_totals(hmm, odds), rel=1e-4)


@settings(max_examples=10)
@given(seeds)
def test_the_background_is_the_composition_around_each_base(rng):
    sequence = "".join(rng.choices("ACGUN", [5, 1, 1, 3, 1], k=rng.choice([1, 50, 900])))
    odds = odds_of(sequence)
    for at in rng.sample(range(len(sequence)), min(len(sequence), 20)):
        around = sequence[max(at - 300, 0) : at] + sequence[at + 1 : at + 301]
        counts = np.array([around.count(base) + 15 for base in "ACGU"])
        steps = [
            ("N" + sequence)[x : x + 2] for x in range(len(sequence)) if 0 < abs(x - at) <= 300
        ]
        after = np.array([steps.count(("N" + sequence)[at] + base) for base in "ACGU"])
        probability = (after + 200 * counts / counts.sum()) / (after.sum() + 200)
        expected = (np.array(list("ACGU")) == sequence[at]) / probability
        assert odds[:, at] == pytest.approx([1] * 4 if sequence[at] == "N" else expected)


@settings(max_examples=10)
@given(seeds)
def test_a_copy_with_an_insertion_and_a_deletion_is_traced(rng):
    structure = "((((((..((((......))))...((((.......))))..))))))............"
    sequence = list(random_sequence(rng, len(structure)))
    for i, j in Rna("x", "N" * len(structure), structure).pairs:
        sequence[j] = "UGCA"["ACGU".index(sequence[i])]
    sequence = "".join(sequence)
    target = random_sequence(rng, 40) + sequence[:15] + "CCC" + sequence[15:32] + sequence[33:]
    model = covariance_model_of(profile_for(sequence, structure))
    found = dict(
        best_matches(model, odds_of(target + "AAAAA"), slice(90, len(target) + 6)).tolist()
    )
    assert [found.get(column) for column in (2, 9, 20, 27, 38, 45)] == [42, 49, 63, 70, 80, 87]


@pytest.mark.parametrize(
    ("hit", "least", "most"),
    [
        ("GGGGCUAUAGCUCAGCUGGGAGAGCGCUUGCAUGGCAUGCAAGAGGUCAGCGGUUCGAUCCCGCUUAGCUCCACCA", 0, 0.5),
        ("A" * 60, 70, 130),
        ("CA" * 30, 70, 130),
        ("GGCUAGCAUUCGA" * 5, 60, 130),
        ("GACUGCAUCGGAUACGCUAGGUCA" + "UUCG" + "UGACCUAGCGUAUCCGAUGCAGUC", 20, 50),
    ],
    ids=["tRNA", "poly-A", "microsatellite", "tandem repeat", "inverted repeat"],
)
def test_the_bias_is_about_the_bits_that_a_repeat_saves(hit, least, most):
    flank = "ACGUUGCAGAUCCGAUAGCUGACU" * 13
    codes = background.codes_of(flank + "N" * 60 + hit + "N" * 60 + flank)
    start = len(flank) + 60
    assert least <= bias_bits(codes, background.odds_of(codes), start, start + len(hit)) <= most


def test_the_tail_of_exponential_scores_is_recovered():
    scores = np.random.default_rng(0).exponential(1 / math.log(2), 100_000)
    expected = 100_000 * 2.0**-20 / 10**6
    assert math.exp(tail_of(scores, 10**6).log_rate_at(20)) == pytest.approx(expected, rel=0.5)


@given(seeds)
def test_chunks_do_not_depend_on_how_a_target_was_read(rng):
    sequence, overlap = random_sequence(rng, rng.randint(1, 90)), rng.randint(0, 25)
    cuts = [0, *sorted(rng.choices(range(len(sequence)), k=4)), len(sequence)]
    parts = [Target("x", sequence[cuts[n] : cuts[n + 1]], continues=n > 0) for n in range(5)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "CHUNK_LENGTH", 20)
        found = list(chunks.chunks_of([Target("empty", ""), *parts], overlap))
    starts = range(0, len(sequence), 20)
    assert [(each.offset + each.core_start, len(each)) for each in found] == [
        (x, min(20, len(sequence) - x)) for x in starts
    ]
    assert [each.sequence for each in found] == [
        sequence[max(x - overlap, 0) : x + 20 + overlap] for x in starts
    ]
