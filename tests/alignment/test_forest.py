import tracemalloc

import pytest
from hypothesis import given, settings

from stemloom import AlignOptions, LimitError, Rna, Scoring, align, align_hits, read_rnas
from stemloom.rna.limits import parse_size
from tests.reference.forest import closed_subforests, forest_of, forest_scorer, score_of_rows
from tests.strategies import random_rna, random_scoring, random_sequence, random_structure, seeds
from tests.support import TRNA


def check_rows(alignment, rnas, weights):
    for row, rna in zip(alignment.rows, rnas, strict=True):
        assert row.sequence.replace("-", "") == rna.sequence[max(row.start - 1, 0) : row.end]
        assert [c == "-" for c in row.sequence] == [c == "-" for c in row.structure]
    assert score_of_rows(alignment, weights) == pytest.approx(alignment.score, abs=1e-5)


def candidates(a, b, mode, weights):
    """(score, positions in a, positions in b) for every two parts that the mode allows."""
    f, g, score = forest_of(a), forest_of(b), forest_scorer(weights)
    parts_f = [(), *closed_subforests(f)] if mode == "local" else [f]
    parts_g = [g] if mode == "global" else [(), *closed_subforests(g)]

    def positions(part):
        return set(range(part[0].start, part[-1].stop)) if part else set()

    return [(score(x, y), positions(x), positions(y)) for x in parts_f for y in parts_g]


@pytest.mark.parametrize(
    ("mode", "objective"),
    [
        ("global", "similarity"),
        ("global", "distance"),
        ("local", "similarity"),
        ("motif", "similarity"),
        ("motif", "distance"),
    ],
)
@given(rng=seeds)
def test_every_mode_equals_the_definition(mode, objective, rng):
    letters = rng.choice(["ACGU", "ACGU", "ACGUNRYB"])
    a, b = random_rna(rng, 11, "a", letters), random_rna(rng, 11, "b", letters)
    scoring = random_scoring(rng, objective)
    found = align(a, b, AlignOptions(mode=mode, scoring=scoring))
    best = max if objective == "similarity" else min
    expected = best(score for score, _, _ in candidates(a, b, mode, scoring.weights))
    assert found.score == pytest.approx(expected, abs=1e-3)
    check_rows(found, (a, b), scoring.weights)


@settings(max_examples=12)
@given(seeds)
def test_loops_wider_than_a_vector_equal_the_definition(rng):
    def wide(name):
        inside = random_structure(rng, rng.randint(14, 36), 0.03) + "(.)"
        structure = rng.choice(["({})", ".(({}))", "{}", "({}).()"]).format(inside)
        return Rna(name, random_sequence(rng, len(structure)), structure)

    a, b, scoring = wide("a"), wide("b"), random_scoring(rng)
    found = align(a, b, AlignOptions(scoring=scoring))
    assert found.score == forest_scorer(scoring.weights)(forest_of(a), forest_of(b))
    check_rows(found, (a, b), scoring.weights)


@pytest.mark.parametrize("mode", ["local", "motif"])
@given(rng=seeds)
def test_each_suboptimal_hit_is_the_best_new_one(mode, rng):
    a, b = random_rna(rng, 9 if mode == "local" else 4, "a"), random_rna(rng, 12, "b")
    scoring, percent = random_scoring(rng), rng.choice([0, 30, 100])
    if max(scoring.weights.base_indel, scoring.weights.pair_indel) >= 0:
        return
    hits = align_hits(a, b, AlignOptions(mode=mode, scoring=scoring, suboptimal=percent))
    everything = candidates(a, b, mode, scoring.weights)
    empty = max(score for score, _, in_b in everything if not in_b)
    floor = hits[0].score - abs(hits[0].score) * percent / 100
    used_a, used_b = set(), set()

    def is_new(in_a, in_b):
        return not in_b & used_b or (mode == "local" and not in_a & used_a)

    for hit in hits:
        check_rows(hit, (a, b), scoring.weights)
        assert hit.score == max(score for score, x, y in everything if is_new(x, y)) >= floor
        in_a, in_b = (set(range(row.start - 1, row.end)) for row in hit.rows)
        assert is_new(in_a, in_b)
        used_a |= in_a
        used_b |= in_b
    assert not [s for s, x, y in everything if is_new(x, y) and s >= floor and s > empty]


def test_the_two_trnas_score_as_published():
    found = align(*read_rnas(TRNA))
    assert (found.score, found.method, found.higher_is_better) == (111, "forest", True)


@pytest.mark.parametrize(("sequence", "score"), [("GAAAC", 0), ("GAAA", -11)])
def test_deleting_a_p_node_frees_its_bases(sequence, score):
    unpaired = Rna("b", sequence, "." * len(sequence))
    assert align(Rna("a", "GAAAC", "(...)"), unpaired).score == score


@pytest.mark.parametrize("preset", ["structure", "ribosum"])
def test_relative_score_is_against_the_mean_self_score(preset):
    a, b = read_rnas(TRNA)
    ab, aa, bb = (align(x, y, AlignOptions(scoring=preset)) for x, y in [(a, b), (a, a), (b, b)])
    assert aa.relative_score == 1
    assert ab.relative_score == pytest.approx(2 * ab.score / (aa.score + bb.score), abs=1e-6)


def test_an_rna_with_iupac_letters_is_at_no_distance_from_itself():
    rna = Rna("a", "GNRAYC", "(....)")
    found = align(rna, rna, AlignOptions(scoring="distance"))
    assert (found.score, found.relative_score, found.higher_is_better) == (0, None, False)
    assert align(Rna("a", "R", "."), Rna("b", "A", ".")).score == 0.5


def test_ribosum_is_the_published_matrix(data):
    lines = [line.split() for line in (data / "RIBOSUM85-60.mat").read_text().splitlines()]
    rows = [line[1:] for line in lines if line[1:] and line[0].isalpha() and "." in line[1]]
    weights = Scoring("ribosum").weights
    for side, table, published in (
        (4, weights.base_table, rows[:4]),
        (16, weights.pair_table, rows[4:]),
    ):
        assert len(published) == side
        for x, row in enumerate(published):
            assert [table[side * x + y] for y in range(x + 1)] == [float(cell) for cell in row]


def test_crossing_pairs_are_set_aside_and_kept():
    knotted = Rna("knot", "GGAAACCCUUU", "(([[[.))]]]")
    found = align(knotted, Rna("plain", "GGAAACCCUUU", "..(((...)))"))
    assert (found.score, found.consensus_structure) == (35, "..(((...)))")
    assert found.rows[0].structure == knotted.structure
    assert found.warnings == (
        "record 'knot': 2 crossing pairs of 5 set aside for the comparison; a row still shows them",
    )


def test_nothing_similar_gives_an_empty_local_alignment():
    found = align(Rna("a", "A", "."), Rna("b", "C", "."), AlignOptions(mode="local"))
    assert (found.score, found.rows[0].sequence, found.rows[0].start) == (0, "", 0)


@pytest.mark.parametrize("mode", ["global", "local", "motif"])
@pytest.mark.parametrize(
    ("structure", "score"),
    [("." * 5000, 5000), ("(" * 3000 + "..." + ")" * 3000, 30003)],
    ids=["unpaired", "nested"],
)
def test_extreme_structures(structure, score, mode):
    rna = Rna("a", "G" * len(structure), structure)
    assert align(rna, rna, AlignOptions(mode=mode), max_memory=2**30).score == score


def test_the_estimate_is_close_above_what_is_allocated(data):
    a, b = read_rnas(data / "pairs/16s.dbn")
    with pytest.raises(LimitError, match="raise --max-memory") as refusal:
        align(a, b, max_memory=2**20)
    estimate = parse_size(str(refusal.value).split("about ")[1].split(" of")[0])
    align(a, b)
    tracemalloc.start()
    align(a, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.8 * estimate < peak < 1.02 * estimate


def test_weights_that_would_lose_their_fractions_are_refused():
    rna = Rna("a", "A" * 4000, "." * 4000)
    with pytest.raises(LimitError, match="too large to add up exactly"):
        align(rna, rna, AlignOptions(scoring=Scoring(base_indel=-1000, base_match=0.25)))
