"""Matches of fixed structures against their definition, and against published results."""

import pytest
from hypothesis import given

from stemloom import EpmOptions, LimitError, Rna, find_matches, match_patterns, read_rnas
from tests.reference import epm as reference
from tests.strategies import random_rna, seeds
from tests.support import expected_pairs

# By the first record's name: (ExpaRNA's chain, ours). In the last pair its own matches chain to
# ours; in the others its list lacks a match that the definition admits.
HEAVIER_THAN_EXPARNA = {
    "23S_E.coli": (2168, 2175),
    "5s_Samia-cynthia-1": (59, 61),
    "5s_Bacillus-anthracis-3": (81, 82),
    "23s_S.aureus_domain6": (85, 86),
    "23s_T.thermophilus_domain4": (256, 282),
}


def random_pair(rng, longest):
    letters = rng.choice(["A", "AC", "AAC", "ACGU"])
    return (random_rna(rng, longest, name, letters) for name in "ab")


@given(seeds)
def test_each_match_is_connected_exact_arc_preserving_and_maximal(rng):
    a, b = random_pair(rng, 25)
    found = find_matches(a, b)
    found.check()
    matches = [reference.edges_of(match) for match in found.matches]
    for edges, match in zip(matches, found.matches, strict=True):
        assert reference.is_pattern(a, b, edges)
        assert reference.is_maximal(a, b, edges)
        assert match.score == len(edges) >= 2
    assert len(set().union(*matches)) == sum(map(len, matches))


@given(seeds)
def test_no_match_is_missed_and_each_cut_is_a_best_one(rng):
    a, b = random_pair(rng, 18)
    matches = {reference.edges_of(match) for match in find_matches(a, b).matches}
    for edges in reference.components(a, b):
        if reference.is_pattern(a, b, edges):
            assert (edges in matches) == (len(edges) >= 2)
        else:
            largest = max(len(match) for match in matches if match <= edges)
            assert len(edges) > 12 or largest == reference.largest_pattern_size(a, b, edges)


@given(seeds)
def test_limits_keep_the_largest(rng):
    a, b = random_pair(rng, 30)
    size, cap = rng.randint(2, 5), rng.randint(1, 20)
    large = [match for match in find_matches(a, b).matches if match.score >= size]
    found = find_matches(a, b, EpmOptions(min_size=size, max_matches=cap))
    assert list(found.matches) == sorted(large, key=lambda match: -match.score)[:cap]
    assert bool(found.warnings) == (len(large) > cap)


def test_chains_are_those_of_exparna_or_provably_heavier(data):
    heavier = {}
    for a, b, expected in expected_pairs(data, "exparna_chain"):
        (chain,) = match_patterns(a, b)
        if chain.score != expected:
            heavier[a.name] = expected, chain.score
            for place, match in enumerate(chain.matches):
                assert reference.is_pattern(a, b, reference.edges_of(match))
                assert reference.is_maximal(a, b, reference.edges_of(match))
                assert all(reference.compatible(match, other) for other in chain.matches[:place])
    assert heavier == HEAVIER_THAN_EXPARNA


@pytest.mark.parametrize(("name", "bases", "percent"), [("hcv", 175, 45), ("16s", 875, 57)])
def test_the_published_chains(data, name, bases, percent):
    (chain,) = match_patterns(*read_rnas(data / f"pairs/{name}.dbn"))
    assert (chain.score, chain.matched_bases, round(100 * chain.coverage)) == (
        bases,
        bases,
        percent,
    )


@pytest.mark.parametrize("select", ["chain", "clusters"])
@pytest.mark.parametrize(
    ("sequence", "structure"),
    [
        ("A" * 2000, "." * 2000),
        ("GC" * 1000, "(" * 998 + "...." + ")" * 998),
        ("GGGGAAAACCCCA" * 200, "((((....))))." * 200),
    ],
    ids=["poly-A", "GC", "hairpins"],
)
def test_repeats_finish_in_bounded_memory(sequence, structure, select):
    rna = Rna("repeat", sequence, structure)
    assert match_patterns(rna, rna, select=select, max_memory=2**29)[0].coverage == 1


def test_too_many_matches_are_refused_unless_capped():
    rna = Rna("poly-A", "A" * 2000, "." * 2000)
    with pytest.raises(LimitError, match="--max-matches"):
        find_matches(rna, rna, max_memory=2**24)
    assert find_matches(rna, rna, EpmOptions(max_matches=5), max_memory=2**24).score == 2000


def test_what_is_assumed_of_a_record_is_said():
    knot, plain = Rna("knot", "GGGAGAACCCAC", "(((.[..))).]"), Rna("plain", "GGGGAAACCCC")
    found = find_matches(knot, plain, EpmOptions(method="fixed"))
    assert [rna.structure for rna in found.rnas] == ["(((....)))..", "((((...))))"]
    assert "1 crossing pair" in found.warnings[0]
    assert "folded" in found.warnings[1]
