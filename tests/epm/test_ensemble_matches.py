import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from stemloom import Rna
from stemloom.epm.chain import best_chain
from stemloom.epm.ensemble.find import MAX_LISTED_BASES, find_in_ensembles, prepare
from stemloom.epm.ensemble.known import uses_known_structure
from stemloom.epm.ensemble.structures import compatible_structures
from stemloom.epm.options import EpmOptions
from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.options import FoldOptions
from stemloom.folding.probabilities import to_ensemble
from stemloom.rna.ensemble import BaseInLoop, Ensemble, PairInLoop, PairProbability
from stemloom.rna.errors import LimitError, OptionError
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.matches import Match
from stemloom.rna.structure import parse_pairs
from tests.reference.epm_ensemble import EpmDefinition, edges_of
from tests.strategies import random_sequence, random_structure, seeds

HAIRPINS = "GGGCGAAAGCCCAUAGCGCUUCGGCGCAA"
EVERYTHING = EpmOptions(min_size=2, min_score=0)


def find(a, b, options=EVERYTHING, memory=None):
    budget = MemoryBudget(memory)
    loops = [prepare(x, uses_known_structure(x, y), options, budget) for x, y in ((a, b), (b, a))]
    return find_in_ensembles(*loops, options, budget)


def matches(a, b, options=EVERYTHING):
    return find(a, b, options).table.to_matches()


def mixture(sequence, structures):
    """An RNA that takes each of the structures equally often."""
    pairs, members = {}, {}
    for structure in structures:
        own = [(i + 1, j + 1) for i, j in parse_pairs(structure)]
        bases = [(k, k) for k, symbol in enumerate(structure, 1) if symbol == "."]
        for k, l in own + bases:
            loop = max([(0, len(sequence) + 1)] + [(i, j) for i, j in own if i < k and l < j])
            members[*loop, k, l] = members.get((*loop, k, l), 0) + 1 / len(structures)
        for pair in own:
            pairs[pair] = pairs.get(pair, 0) + 1 / len(structures)
    ensemble = Ensemble(
        tuple(PairProbability(*pair, p) for pair, p in pairs.items()),
        tuple(BaseInLoop(i, j, k, p) for (i, j, k, l), p in members.items() if k == l),
        tuple(PairInLoop(i, j, k, l, p) for (i, j, k, l), p in members.items() if k != l),
    )
    return Rna("mixture", sequence, ensemble=ensemble)


def random_case(rng, longest):
    """Two RNAs that share some structures, so that matches nest."""
    length, letters = rng.randint(2, longest), rng.choice(["A", "AAC", "AC"])
    shared = [random_structure(rng, length, 0.6) for _ in range(3)]

    def one():
        extra = rng.randint(0, 2)
        cuts = sorted(rng.choices(range(length + 1), k=2))
        widened = [s[:cut] + "." * extra + s[cut:] for s in shared for cut in cuts]
        return mixture(random_sequence(rng, length + extra, letters), rng.choices(widened, k=4))

    options = EpmOptions(
        min_size=rng.choice([2, 2, 4]),
        min_score=rng.choice([0, 0, 4]),
        **{f"{name}_weight": rng.choice([0, 1, 2.5]) for name in ("sequence", "structure")},
        stacking_weight=rng.choice([0, 3]),
        min_pair_probability=rng.choice([0.01, 0.01, 0.5]),
        min_base_in_loop=rng.choice([0.01, 0.5]),
        min_pair_in_loop=rng.choice([0.01, 0.5]),
        max_span_difference=rng.choice([20, 0, 2]),
        max_position_difference=rng.choice([None, 1, 2]),
    )
    return one(), one(), options


def element_matches_of(match):
    ends = [(x, x) for x, symbol in enumerate(match.structure) if symbol == "."]
    return frozenset(
        tuple((side[x] - 1, side[y] - 1) for side in (match.positions_a, match.positions_b))
        for x, y in [*ends, *parse_pairs(match.structure)]
    )


def folded(rna, **options):
    found = probabilities_of(rna, FoldOptions(**options), MemoryBudget())
    return replace(rna, ensemble=to_ensemble(found))


def relatives(rng, length):
    sequence = random_sequence(rng, length, "ACGUGC")
    mutated = "".join(base if rng.random() < 0.85 else rng.choice("ACGU") for base in sequence)
    cut = rng.randrange(length)
    return Rna("a", sequence), Rna("b", mutated[:cut] + "AU" + mutated[cut:])


def assert_as_defined(a, b, options):
    definition = EpmDefinition(a, b, options)
    for match in matches(a, b, options):
        elements = element_matches_of(match)
        assert definition.is_match(elements)
        assert not definition.extensions(elements)
        assert match.score == pytest.approx(definition.score(elements), abs=1e-3 * len(elements))
        assert match.score >= options.min_score
        assert len(match.positions_a) >= options.min_size


@settings(max_examples=60)
@given(seeds)
def test_each_match_is_exact_connected_likely_and_maximal(rng):
    assert_as_defined(*random_case(rng, 12))


@settings(max_examples=4)
@given(seeds)
def test_so_is_each_match_of_folded_rnas(rng):
    a, b = (folded(rna, in_loop=True) for rna in relatives(rng, 26))
    assert_as_defined(a, b, replace(EVERYTHING, min_size=5))


@given(seeds)
def test_the_best_match_at_each_end_is_listed_if_it_is_maximal(rng):
    a, b, options = random_case(rng, 7)
    definition, by_end = EpmDefinition(a, b, options), {}
    for match in definition.all_matches():
        rank = definition.score(match), len(edges_of(match))
        by_end.setdefault(edges_of(match)[-1], {}).setdefault(rank, []).append(match)
    found = matches(a, b, options)
    listed = {edges_of(elements)[-1]: elements for elements in map(element_matches_of, found)}
    assert len(listed) == len(found)
    assert listed.keys() <= by_end.keys()
    for end, ranked in by_end.items():
        (score, size), best = max(ranked.items())
        if end in listed:
            assert listed[end] in best
        elif score >= options.min_score and size >= options.min_size:
            assert any(map(definition.extensions, best))


def test_two_hairpins_match_in_their_stems():
    best = matches(Rna("a", "GGGCGAAAGCCC"), Rna("b", "AGGGCUUCGGCCC"), EpmOptions())[0]
    assert (best.positions_b, best.structure) == ((2, 3, 4, 5, 10, 11, 12, 13), "(((())))")


def test_the_cap_keeps_the_best_and_says_so():
    a, b = relatives(random.Random(1), 60)
    everything, capped = matches(a, b), find(a, b, replace(EVERYTHING, max_matches=5))
    assert [match.score for match in everything] == sorted(m.score for m in everything)[::-1]
    assert capped.table.to_matches() == everything[:5]
    assert capped.warnings == (
        f"kept the best 5 of {len(everything):,} matches; see --max-matches",
    )


@given(seeds)
def test_a_known_structure_is_an_ensemble_of_one(rng):
    a, b, options = random_case(rng, 14)
    known = Rna("known", a.sequence, random_structure(rng, len(a), 0.6))
    found = find(known, b, options)
    assert found.table.to_matches() == matches(mixture(a.sequence, [known.structure]), b, options)
    assert (found.rnas[0], found.warnings) == (known, ())


def test_two_known_structures_are_set_aside_with_a_warning():
    plain = Rna("a", HAIRPINS)
    open_chain = replace(plain, structure="." * len(plain))
    found = find(open_chain, open_chain)
    assert found.table.to_matches() == matches(plain, plain)
    assert "set aside" in found.warnings[0]


def test_a_saved_ensemble_gives_the_matches_of_its_sequence():
    a, b = relatives(random.Random(2), 60)
    assert matches(folded(a, in_loop=True), folded(b, in_loop=True)) == matches(a, b)


def test_loops_are_estimated_for_an_ensemble_that_has_only_pairs():
    rna = Rna("a", HAIRPINS)
    found, exact = find(folded(rna), rna), matches(rna, rna)[0]
    best = found.table.to_matches()[0]
    assert (best.structure, best.score) == (exact.structure, pytest.approx(exact.score, abs=0.01))
    assert "estimated" in found.warnings[0]


def test_a_constraint_is_obeyed():
    rna = Rna("a", HAIRPINS, constraint="xxxx".ljust(len(HAIRPINS), "."))
    found = find(rna, rna)
    assert matches(Rna("a", HAIRPINS), Rna("a", HAIRPINS))[0].structure.startswith("((((")
    assert found.table.to_matches()[0].structure.startswith("....")
    assert "constraint" in found.warnings[0]


@settings(max_examples=25)
@given(seeds)
def test_both_structures_hold_the_chain(rng):
    table, rnas, _, _ = find(*relatives(rng, 70))
    chain = table.take(best_chain(table, table.scores, MemoryBudget())).to_matches()
    assert chain
    for side, rna in enumerate(compatible_structures(*rnas, chain, MemoryBudget())):
        assert rna.ensemble is None
        for k, l in (element[side] for match in chain for element in element_matches_of(match)):
            assert rna.structure[k] == "." if k == l else (k, l) in rna.pairs


def test_the_rest_of_a_structure_is_the_likeliest_that_fits():
    rna = Rna("a", HAIRPINS)
    chain = [Match((1, 2), (16, 17), 2, "..")]
    a, b = compatible_structures(rna, rna, chain, MemoryBudget())
    assert a.structure == "..((....))...." + ".((((....)))).."
    assert b.structure == "((((....)))).." + "...((....))...."


def test_a_result_larger_than_the_reserved_memory_is_whole():
    repeat = Rna("a", "GGGGAAAACCCC" * 40)
    table = find(repeat, repeat).table
    assert len(table.a) > 2 * len(repeat) ** 2
    assert table.sizes.max() == len(repeat)
    letters = np.array(list(repeat.sequence))
    assert np.array_equal(letters[table.a], letters[table.b])


def test_too_many_matches_are_cut_short_with_a_warning():
    poly_a = Rna("a", "A" * 2_300, ensemble=Ensemble())
    table, _, _, warnings = find(poly_a, poly_a)
    assert MAX_LISTED_BASES - len(poly_a) < len(table.a) <= MAX_LISTED_BASES
    assert "of 4,597 matches" in warnings[-1]


@pytest.mark.parametrize("memory", [2 * 2**20, 20 * 2**20], ids=["tables", "result"])
def test_what_cannot_fit_is_refused(memory):
    poly_a = Rna("a", "A" * 600, ensemble=Ensemble())
    with pytest.raises(LimitError, match="matching 'a' with 'a' needs about"):
        find(poly_a, poly_a, memory=memory)


@pytest.mark.parametrize(
    "field",
    [
        {"sequence_weight": -1},
        {"min_score": float("nan")},
        {"min_score": None},
        {"min_pair_probability": 0},
        {"max_span_difference": -1},
    ],
)
def test_bad_options_are_refused(field):
    with pytest.raises(OptionError, match=next(iter(field))):
        EpmOptions(**field)
