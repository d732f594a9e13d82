"""Chains against brute force, and clusters against their constraints."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given

from stemloom import (
    ChainOptions,
    InputError,
    Match,
    MatchClusterOptions,
    Matches,
    OptionError,
    Rna,
    anchored,
    chain_matches,
    cluster_matches,
    find_matches,
    match_patterns,
    read_rnas,
)
from stemloom.epm.chain import _chain_among
from stemloom.epm.table import table_of
from stemloom.rna.limits import MemoryBudget
from tests.reference import epm as reference
from tests.strategies import random_rna, seeds
from tests.support import TRNA

WEIGHTS = {
    "score": lambda match: match.score,
    "size": lambda match: len(match.positions_a),
    "size-squared": lambda match: len(match.positions_a) ** 2,
}


def plain(*matches, length=40):
    return Matches(0, matches, (Rna("plain", "A" * length, "." * length),) * 2)


def any_matches(rng):
    """Of any shape and score, overlapping freely, and often with left bounds in common."""
    length = rng.choice([6, 12, 90])

    def positions(size):
        start = rng.choice([1, rng.randint(1, length - size + 1)])
        room = range(start, min(length, start + rng.choice([size, length])) + 1)
        return tuple(sorted(rng.sample(room, size)))

    sizes = rng.choices([1, 2, 2, 3], k=rng.randint(0, 28))
    matches = (Match(positions(n), positions(n), rng.uniform(-1, 9)) for n in sizes)
    return plain(*matches, length=length)


def found_matches(rng, longest):
    return find_matches(*(random_rna(rng, longest, name, "AC", longest // 2) for name in "ab"))


@pytest.mark.parametrize("source", [any_matches, lambda rng: found_matches(rng, 16)])
@given(seeds)
def test_a_chain_is_the_heaviest_compatible_set(source, rng):
    found, weight = source(rng), rng.choice(list(WEIGHTS))
    chain = chain_matches(found, ChainOptions(weight))
    assert set(chain.matches) <= set(found.matches)
    assert all(reference.compatible(*two) for two in combinations(chain.matches, 2))
    assert chain.score == pytest.approx(sum(map(WEIGHTS[weight], chain.matches)))
    assert chain.score == pytest.approx(reference.heaviest_chain(found.matches, WEIGHTS[weight]))
    assert chain.matched_bases == sum(map(WEIGHTS["size"], chain.matches))


@given(seeds)
def test_upper_bounds_rule_out_no_match_that_is_needed(rng):
    found = found_matches(rng, 120)
    table = table_of(found.matches)
    unpruned = _chain_among(np.arange(len(table.scores)), table, table.scores, MemoryBudget())
    assert chain_matches(found).score == table.scores[unpruned].sum()


@pytest.mark.parametrize("source", [any_matches, lambda rng: found_matches(rng, 40)])
@given(seeds)
def test_clusters_keep_their_constraints(source, rng):
    found = source(rng)
    strategy, distance = rng.choice(["max-1", "max-2"]), rng.choice(["sequence", "equal", "path"])
    options = MatchClusterOptions(strategy, distance, rng.randint(1, 9), rng.randint(0, 2), 6)
    clusters = cluster_matches(found, options)
    assert 1 <= len(clusters) <= 6
    assert all(first.score >= second.score for first, second in pairwise(clusters))
    assert clusters[0].score >= max(map(WEIGHTS["size"], found.matches), default=0)
    members = [match for cluster in clusters for match in cluster.matches]
    assert len(members) == len(set(members) & set(found.matches))
    for cluster in clusters:
        assert cluster.score == sum(map(WEIGHTS["size"], cluster.matches))
        assert all(reference.compatible(*two) for two in combinations(cluster.matches, 2))
        *others, _ = sorted(cluster.matches, key=lambda match: match.positions_a[-1]) or [None]
        for match in others:
            assert any(reference.is_near(*found.rnas, match, x, options) for x in cluster.matches)


def test_only_the_second_strategy_extends_a_cluster_twice():
    start, small = Match((1, 2, 3), (1, 2, 3)), Match((5, 6), (9, 10))
    found = plain(start, small, Match((6, 7, 8, 9), (5, 6, 7, 8)))
    sizes = [
        cluster_matches(found, MatchClusterOptions(each))[0].score for each in ("max-1", "max-2")
    ]
    assert sizes == [5, 7]


@pytest.mark.parametrize(
    ("distance", "steps", "size"),
    [("sequence", 9, 2), ("sequence", 10, 4), ("equal", 10, 2), ("path", 2, 2), ("path", 3, 4)],
)
def test_a_path_steps_over_an_inserted_stem(distance, steps, size):
    a, b = Rna("a", "ACGGGAAACCCUG", "..(((...))).."), Rna("b", "ACAUG", ".....")
    found = Matches(0, (Match((1, 2), (1, 2)), Match((12, 13), (4, 5))), (a, b))
    options = MatchClusterOptions(distance=distance, max_distance=steps)
    assert cluster_matches(found, options)[0].score == size


def test_the_calls_compose_to_the_one_call():
    a, b = read_rnas(TRNA)
    found = find_matches(a, b)
    assert [chain_matches(found)] == match_patterns(a, b)
    assert cluster_matches(found) == match_patterns(a, b, select="clusters")


def test_anchors_join_the_matched_bases_of_a_chain_only():
    found = find_matches(*read_rnas(TRNA))
    chain = chain_matches(found)
    a, b = anchored(chain)
    joined = {(position, dict(b.anchors)[name]) for name, position in a.anchors}
    assert joined == set().union(*map(reference.edges_of, chain.matches))
    with pytest.raises(InputError, match="chain the matches first"):
        anchored(found)


@pytest.mark.parametrize(
    ("found", "message"),
    [
        (replace(plain(), rnas=()), "expected two"),
        (plain(Match((1, 2), (1,))), "as many in both"),
        (plain(Match((), ())), "at least one"),
        (plain(Match((2, 2), (1, 2))), "do not ascend"),
        (plain(Match((0, 1), (1, 2))), "from 1 to 40"),
        (plain(Match((1, 2), (40, 41))), "from 1 to 40"),
        (plain(Match((1, 2), (1, 2), float("nan"))), "not a number"),
    ],
)
@pytest.mark.parametrize("select", [chain_matches, cluster_matches])
def test_bad_matches_never_reach_a_kernel(select, found, message):
    with pytest.raises(InputError, match=message):
        select(found)


def test_a_chain_of_matches_without_scores_says_why_it_is_empty():
    assert "--weight size" in chain_matches(plain(Match((1, 2), (1, 2)))).warnings[0]


@pytest.mark.parametrize("bad", [{"max_distance": 0}, {"max_clusters": 1.5}, {"strategy": "max"}])
def test_bad_options_are_refused(bad):
    with pytest.raises(OptionError, match=next(iter(bad))):
        MatchClusterOptions(**bad)
