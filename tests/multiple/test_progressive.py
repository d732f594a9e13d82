import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

from stemloom import (
    Alignment,
    AlignOptions,
    Anchor,
    ConsensusPair,
    Ensemble,
    InputError,
    LimitError,
    MsaOptions,
    OptionError,
    PairProbability,
    Rna,
    Row,
    align,
    align_multiple,
    read_rnas,
    read_tree,
)
from stemloom.alignment.columns import row_from
from stemloom.multiple.forest.joining import MAX_MATCHED, next_joins
from stemloom.multiple.forest.profile import WeightedPairs, ends_of, single_profile, stacked
from stemloom.multiple.forest.scores import ProfileScorer
from stemloom.rna.alphabet import encode
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.structure import parse_pairs
from stemloom.rna.summary import consensus_of
from tests.strategies import random_rna, random_scoring, seeds
from tests.support import TRNA

METHODS = pytest.mark.parametrize("method", ["forest", "sankoff"])
CUTOFFS = {"forest": 0, "sankoff": 0.4}
HAIRPINS = [
    Rna("a", "GGGGAAACCCC", "((((...))))"),
    Rna("b", "GGCGAAAACGCC", "((((....))))"),
    Rna("c", "AGGGGAAACCCC", ".((((...))))"),
    Rna("d", "GGGGAAACCCCUU", "((((...)))).."),
]


def family(rng, most=6, longest=30):
    """Some with a structure, some without."""
    rnas = [random_rna(rng, longest, f"r{n}", "ACGUACGUN") for n in range(rng.randint(1, most))]
    return [rna if rng.random() < 0.5 else Rna(rna.name, rna.sequence) for rna in rnas]


def columns_of(rows):
    columns = zip(*(row.sequence for row in rows), strict=True)
    return [column for column in columns if set(column) != {"-"}]


def clades(tree):
    below = []
    for node, children in zip(tree.nodes, tree.children(), strict=True):
        below.append("".join(sorted("".join(below[child] for child in children) or node.name)))
    return set(below)


def scorer_and_profiles(rnas, scoring):
    scorer = ProfileScorer(scoring, np.arange(4), MemoryBudget())
    profiles = []
    for number, rna in enumerate(rnas):
        pairs = WeightedPairs(ends_of(rna.structure), np.ones(len(rna.pairs)))
        profiles.append(single_profile(number, np.array(list(encode(rna.sequence))), pairs, 4))
    return scorer, profiles


@given(seeds)
def test_two_profiles_of_one_row_score_as_the_pairwise_alignment(rng):
    rnas, scoring = [random_rna(rng, 25), random_rna(rng, 25)], random_scoring(rng)
    scorer, profiles = scorer_and_profiles(rnas, scoring)
    score = scorer.score(*(scorer.forest(profile, "") for profile in profiles))
    assert score == pytest.approx(align(*rnas, AlignOptions(scoring=scoring)).score)


@given(seeds)
def test_two_records_score_as_the_pairwise_alignment(rng):
    rnas = [random_rna(rng, 25, letters="ACGUN"), random_rna(rng, 25)]
    (found,), pairwise = align_multiple(rnas), align(*rnas)
    assert found.score == pytest.approx(pairwise.score)
    assert found.relative_score == pytest.approx(pairwise.relative_score, abs=1e-5)


def sum_of_pairs(a, b):
    """Two rows under the scoring `structure`, column by column."""
    pairs_a, pairs_b = (set(parse_pairs(row.structure.replace("-", "."))) for row in (a, b))
    matched = {column for pair in pairs_a & pairs_b for column in pair}
    bases = (
        0 if x == y == "-" else -10 if "-" in (x, y) else x == y
        for column, (x, y) in enumerate(zip(a.sequence, b.sequence, strict=True))
        if column not in matched
    )
    return 10 * len(pairs_a & pairs_b) - 5 * len(pairs_a ^ pairs_b) + sum(bases)


@given(seeds)
def test_the_score_is_the_mean_over_pairs_of_rows(rng):
    (found,) = align_multiple([random_rna(rng, 20) for _ in range(rng.randint(2, 6))])
    scores = [sum_of_pairs(a, b) for a, b in combinations(found.rows, 2)]
    assert found.score == pytest.approx(np.mean(scores), abs=1e-5)


@given(seeds)
def test_a_profile_scores_the_mean_of_its_rows(rng):
    """Rows of one structure, so that the profile's forest holds all their pairs."""
    first, other = random_rna(rng, 20), random_rna(rng, 20)
    second = Rna("second", "".join(rng.choices("ACGU", k=len(first))), first.structure)
    scorer, (a, b, c) = scorer_and_profiles([first, second, other], MsaOptions().scoring)
    both = stacked([a, b], np.array([range(len(first))] * 2))
    score, columns = scorer.align(scorer.forest(both, ""), scorer.forest(c, ""))
    rows = [
        row_from(rna, positions, rna.structure)
        for rna, positions in zip((first, second, other), columns[[0, 0, 1]], strict=True)
    ]
    assert score == pytest.approx(np.mean([sum_of_pairs(row, rows[2]) for row in rows[:2]]))


@METHODS
@settings(max_examples=30)
@given(seeds)
def test_every_row_without_its_gaps_is_its_input(method, rng):
    rnas, cutoff = family(rng), rng.choice([None, None, 0, 0.5])
    clusters = align_multiple(rnas, MsaOptions(method, cutoff))
    assert cutoff is not None or len(clusters) == 1
    rows = {row.name: row for cluster in clusters for row in cluster.rows}
    assert sum(len(cluster.rows) for cluster in clusters) == len(rnas)
    for rna in rnas:
        assert rows[rna.name].rna().sequence == rna.sequence
        assert rna.structure in (None, rows[rna.name].rna().structure)
    for cluster in clusters:
        cluster.check()
        names = [row.name for row in cluster.rows]
        assert names == sorted(names) == sorted(n.name for n in cluster.guide_tree.nodes if n.name)
        assert len(columns_of(cluster.rows)) == len(cluster.consensus_structure)
        assert all(node.length >= 0 for node in cluster.guide_tree.nodes[:-1])


@METHODS
@settings(max_examples=20)
@given(seeds)
def test_given_columns_stay_intact(method, rng):
    options = MsaOptions(method)
    given = [align_multiple(family(rng, 3), options)[0] for _ in range(rng.randint(1, 2))]
    added = family(rng, 2)[rng.randint(0, 1) :]
    (found,) = align_multiple(added, options, alignments=given)
    rows = list(found.rows)
    for alignment in given:
        assert columns_of(rows[: len(alignment.rows)]) == columns_of(alignment.rows)
        del rows[: len(alignment.rows)]
    assert [row.rna().sequence for row in rows] == [rna.sequence for rna in added]


def test_a_given_alignment_keeps_its_numbering_and_loses_only_empty_columns():
    rows = Row("a", "GA-AAC", "(.-..)", 11, 15), Row("b", "GA--AC", "(.--.)", 1, 4)
    (found,) = align_multiple([], alignments=[Alignment(rows)])
    assert found.rows[0] == Row("a", "GAAAC", "(...)", 11, 15, p_value=1)
    assert found.warnings == ("alignment 1: left out 1 column of gaps alone",)


@METHODS
@pytest.mark.parametrize("copies", [1, 2, 5])
def test_copies_align_without_gaps(method, copies):
    (found,) = align_multiple([Rna("same", "GGGGCAAAAGCCCC")] * copies, MsaOptions(method))
    assert [row.sequence for row in found.rows] == [found.consensus.sequence] * copies
    assert {row.structure for row in found.rows} == {found.consensus_structure}
    assert found.consensus_structure == "(((((....)))))"


@METHODS
def test_a_shuffled_mix_comes_apart_at_the_cutoff(data, method):
    rng = random.Random(1)
    families = [
        rng.sample(read_rnas(data / f"pairs/family-{name}.dbn"), 12) for name in ("trna", "5s")
    ]
    mix = rng.sample(families[0] + families[1], 24)
    clusters = align_multiple(mix, MsaOptions(method, cutoff=CUTOFFS[method]))
    assert {frozenset(row.name for row in each.rows) for each in clusters} == {
        frozenset(rna.name for rna in rnas) for rnas in families
    }


def test_a_large_mix_comes_apart_along_the_cheap_tree(data):
    trnas, others = (
        read_rnas(data / f"pairs/family-{n}.dbn")[:MAX_MATCHED] for n in ("trna", "5s")
    )
    mix = random.Random(1).sample(trnas + others, 2 * MAX_MATCHED)
    clusters = align_multiple(mix, MsaOptions(cutoff=CUTOFFS["forest"]))
    kinds = [Counter(row.name.split("_")[0] for row in each.rows) for each in clusters]
    # The lone one is a nematode's mitochondrial tRNA, which has no T arm.
    assert kinds == [{"5s": 100}, {"tRNA": 99}, {"tRNA": 1}]


def test_a_matching_looks_past_the_best_pair():
    similarity = {(0, 1): 0.6, (1, 2): 0.9, (2, 3): 0.5}
    assert next_joins(similarity, 0.7) == [(0, 1)]
    assert next_joins(similarity, 0.5) == [(0, 1), (2, 3)]
    assert next_joins({(0, 1): -2, (1, 2): -1}, 0.7) == [(1, 2)]


def test_predicted_pairs_need_the_least_probability():
    def consensus(least):
        options = MsaOptions("forest", min_probability=least, min_frequency=0)
        return align_multiple([Rna("a", "GAAAAACC", ensemble=ensemble)], options)[0]

    ensemble = Ensemble((PairProbability(1, 8, 0.6),))
    assert consensus(0.5).consensus_structure == "(......)"
    assert consensus(0.7).consensus_structure == "........"
    # Both have the bond, or one; the bases count unless both have it.
    assert consensus(0.5).score == pytest.approx(0.36 * 10 - 0.48 * 5 + 6 + 2 * 0.64)


@METHODS
def test_a_users_tree_sets_the_order(method, write):
    tree = read_tree(write("((a,(d),other),(c,b));"))
    (found,) = align_multiple(HAIRPINS, MsaOptions(method), tree=tree)
    assert clades(found.guide_tree) == {*"abcd", "ad", "bc", "abcd"}
    assert "first 'other'" in found.warnings[0]
    (found,) = align_multiple(HAIRPINS, MsaOptions(method), tree=read_tree(write("((a,c,d),b);")))
    assert "acd" in clades(found.guide_tree)


@pytest.mark.parametrize(
    ("newick", "problem"),
    [("(a,b,c,e);", "lacks 1 record, first 'd'; its leaf 'e'"), ("(a,b,c,d,a);", "'a' is on 2")],
)
def test_a_tree_must_name_each_record_once(write, newick, problem):
    with pytest.raises(InputError, match=problem):
        align_multiple(HAIRPINS, tree=read_tree(write(newick)))


def test_frequencies_and_covariation():
    sequences = "GAC", "GAC", "GNU", "A-U", "A-A", "--C"
    structures = "(.)", "(.)", "(.)", "(-)", ".-.", "--."
    rows = [Row("", *row, 1, 3) for row in zip(sequences, structures, strict=True)]
    found = consensus_of(rows, "(.)")
    assert found.sequence == "GAC"
    assert found.columns[1] == pytest.approx((9 / 24, 1 / 24, 1 / 24, 1 / 24, 0.5), abs=1e-6)
    assert found.pairs == (ConsensusPair(1, 3, 0.666667, 3, 2, 1, 1, 1, 1),)


def test_auto_goes_by_the_input_and_says_what_has_no_effect():
    anchored = [replace(rna, anchors=(Anchor("x", 5),)) for rna in HAIRPINS]
    assert align_multiple(HAIRPINS)[0].method == "forest"
    assert align_multiple(anchored)[0].method == "sankoff"
    assert "cannot hold anchors" in align_multiple(anchored, MsaOptions("forest"))[0].warnings[0]
    (found,) = align_multiple([*HAIRPINS, Rna("e", "GGGGAAACCCC")], MsaOptions(min_frequency=1))
    assert found.warnings[0].startswith("min_frequency has no effect on method sankoff")


def test_results_do_not_depend_on_threads(data):
    rnas = read_rnas(data / "pairs/family-5s.dbn")[:15] * 2
    assert align_multiple(rnas, threads=1) == align_multiple(rnas, threads=3)


def test_refusals():
    with pytest.raises(InputError, match="nothing to align"):
        align_multiple([])
    with pytest.raises(OptionError, match="relative scores"):
        MsaOptions(scoring="distance")
    with pytest.raises(LimitError, match="aligning 'alanine' with"):
        align_multiple(read_rnas(TRNA), max_memory=10_000)
