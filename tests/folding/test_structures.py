"""Structures, held to enumeration and to ViennaRNA called directly."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest
import RNA

from stemloom import (
    Alignment,
    FoldOptions,
    InputError,
    LimitError,
    OptionError,
    Reactivity,
    Rna,
    StemloomWarning,
    fold,
    fold_alignment,
    fold_many,
)
from stemloom.folding.constraints import satisfies
from stemloom.folding.ensembles import probabilities_of, quick_structure
from stemloom.folding.vienna import tasks, window
from stemloom.folding.vienna.fold_input import fold_input_of
from stemloom.rna.alignment import whole_row
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.structure import parse_pairs
from tests.strategies import random_sequence

KT = 310.15 * 1.98717e-3
SHORT = "GGCGCAUAGCGCUAGCC"


def random_record(seed, length, letters="ACGU"):
    return Rna(f"r{seed}", random_sequence(random.Random(seed), length, letters))


def with_shape(rna, rng):
    values = [Reactivity(k, rng.random()) for k in range(1, len(rna) + 1) if rng.random() < 0.9]
    return replace(rna, reactivities=tuple(values))


@cache
def structures_of(sequence):
    if not sequence:
        return [""]
    found = ["." + rest for rest in structures_of(sequence[1:])]
    for j in range(4, len(sequence)):
        if sequence[0] + sequence[j] in ("AU", "UA", "GC", "CG", "GU", "UG"):
            inner, after = structures_of(sequence[1:j]), structures_of(sequence[j + 1 :])
            found += [f"({inside}){rest}" for inside in inner for rest in after]
    return found


def energies_of(rna):
    """Each structure that the constraint allows, with its energy and Deigan's SHAPE term."""
    folder = RNA.fold_compound(rna.sequence)
    bonus = Counter({k - 1: round(1.8 * math.log1p(r) - 0.6, 2) for k, r in rna.reactivities})

    def energy(structure):
        pairs = parse_pairs(structure)
        stacks = [(i, j, i + 1, j - 1) for i, j in pairs if (i + 1, j - 1) in pairs]
        shape = sum(bonus[k] for stack in stacks for k in stack)
        return round(folder.eval_structure(structure) + shape, 2)

    constraint = rna.constraint or "." * len(rna)
    return {
        each: energy(each) for each in structures_of(rna.sequence) if satisfies(each, constraint)
    }


def all_of(rna, **settings):
    (found,) = fold_many([rna], FoldOptions(**settings))
    return [(each.energy, each.structure) for each in found]


@pytest.mark.parametrize("seed", range(40))
def test_constraints_and_shape_data_agree_with_enumeration(seed):
    rng = random.Random(seed)
    rna = random_record(seed, 15, "GGCCAU")
    model = rng.choice(structures_of(rna.sequence))
    marks = [rng.choice({".": "x..|", "(": "<|..", ")": ">|.."}[symbol]) for symbol in model]
    marks = [mark if rng.random() < 0.4 else "." for mark in marks]
    for i, j in parse_pairs(model)[: seed % 2]:
        marks[i], marks[j] = "()"
    rna = replace(with_shape(rna, rng) if seed % 3 else rna, constraint="".join(marks))
    energies = energies_of(rna)
    if not energies:
        with pytest.raises(InputError, match="no structure meets the constraint"):
            fold(rna)
        return
    found = fold(rna, FoldOptions(ensemble=True))
    assert found.energy == energies[found.structure] == min(energies.values())

    # ViennaRNA smooths the weights of dangling ends, which moves probabilities a little.
    weights = {parse_pairs(each): math.exp(-energy / KT) for each, energy in energies.items()}
    total = sum(weights.values())
    assert found.ensemble.ensemble_energy == pytest.approx(-KT * math.log(total), abs=0.03)
    for i, j, probability, stacking in found.ensemble.pairs:
        having = {pairs: weight for pairs, weight in weights.items() if (i - 1, j - 1) in pairs}
        stacked = sum(weight for pairs, weight in having.items() if (i, j - 2) in pairs)
        assert probability == pytest.approx(sum(having.values()) / total, rel=0.05)
        assert stacking == pytest.approx(stacked / total, rel=0.05, abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "details"),
    [
        ({}, {}),
        ({"temperature": 10}, {"temperature": 10}),
        ({"max_span": 50}, {"max_bp_span": 50}),
        ({"no_lonely_pairs": True}, {"noLP": 1}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_each_method_gives_viennarna_s_structure(seed, settings, details):
    rna = random_record(seed, 100, "ACGU" * 10 + "R")
    folder = RNA.fold_compound(rna.sequence.replace("R", "N"), RNA.md(**details))
    expected = {"mfe": folder.mfe()[0]}
    folder.pf()
    expected |= {"centroid": folder.centroid()[0], "mea": folder.MEA(2.0)[0]}
    for method, structure in expected.items():
        found = fold(rna, FoldOptions(method, gamma=2, **settings))
        assert (found.sequence, found.structure) == (rna.sequence, structure)
        assert found.energy == round(folder.eval_structure(structure), 2)


@pytest.mark.parametrize("seed", range(24))
def test_the_window_reaches_the_global_minimum(seed):
    rng = random.Random(seed)
    rna = random_record(seed, rng.randint(100, 200), rng.choice(["ACGU", "GC", "ACGUN"]))
    options = FoldOptions(max_span=rng.randint(12, 33), no_lonely_pairs=seed % 3 == 1)
    fold_input = fold_input_of(with_shape(rna, rng) if seed % 3 == 2 else rna, options)
    found = window.mfe_by_window(fold_input)
    assert found.energy == tasks.mfe(fold_input).energy
    assert tasks.evaluate(fold_input, found.structure) == found
    assert all(j - i < options.max_span for i, j in parse_pairs(found.structure))


def test_a_span_limit_lifts_the_limit_on_length():
    rna = Rna("long", ("A" * 989 + "GGGGAAACCCC") * 40 + "A")
    with pytest.raises(LimitError, match="at most 32,000 in one piece; set a smaller --max-span"):
        fold(rna)
    for method in "mfe", "mea":
        found = fold(rna, FoldOptions(method, max_span=12, ensemble=True), max_memory=2**27)
        assert found.structure == ("." * 989 + "((((...))))") * 40 + "."


def test_suboptimal_structures_are_all_those_in_the_range():
    ranked = sorted((energy, each) for each, energy in energies_of(Rna("a", SHORT)).items())
    within = [each for each in ranked if each[0] <= ranked[0][0] + 6.005]
    assert len(within) > 10
    assert all_of(Rna("a", SHORT), suboptimal=6, max_structures=len(within)) == within


def test_a_huge_range_gives_the_best_few_and_says_so():
    rna = Rna("a", "GC" * 15 + "GU" * 20 + "AC" * 10)
    listed = RNA.fold_compound(rna.sequence, RNA.md(uniq_ML=1)).subopt(600)
    best = sorted((round(each.energy, 2), each.structure) for each in listed)[:300]
    with pytest.warns(StemloomWarning, match="only the best 300 are kept"):
        assert all_of(rna, suboptimal=1000, max_structures=300) == best


def test_countless_ties_are_cut_short():
    rna = Rna("a", "NNNNNNGGACGGGGCCACCNNNNNN" * 30)  # each copy has two best structures
    with pytest.warns(StemloomWarning, match="up to 0.00 above the minimum"):
        found = all_of(rna, suboptimal=5, max_structures=3, max_span=13)
    assert len(set(found)) == 3


def test_samples_follow_the_ensemble_and_the_seed():
    rna = Rna("a", SHORT)
    drawn, energies = all_of(rna, samples=4000), energies_of(rna)
    total = sum(math.exp(-energy / KT) for energy in energies.values())
    for (energy, structure), count in Counter(drawn).items():
        assert energy == energies[structure]
        assert count / 4000 == pytest.approx(math.exp(-energy / KT) / total, abs=0.03)
    assert drawn == all_of(rna, samples=4000) != all_of(rna, samples=4000, seed=1)


def test_results_depend_on_neither_threads_nor_order():
    rnas = [random_record(seed, 70) for seed in range(12)]
    options = FoldOptions(samples=5, ensemble=True)
    forward = list(fold_many(rnas, options, threads=1))
    assert forward == list(fold_many(reversed(rnas), options, threads=3))[::-1]


@pytest.mark.parametrize("sequence", ["A", "GC", "GAAC", "N" * 30, "RYSWKMBDHVN"])
@pytest.mark.parametrize(
    "settings",
    [
        {"max_span": 1, "ensemble": True},
        {"method": "mea", "in_loop": True, "temperature": 200},
        {"method": "centroid", "no_lonely_pairs": True, "temperature": -100},
        {"suboptimal": 1000},
        {"samples": 1},
    ],
)
def test_sequences_that_cannot_pair(sequence, settings):
    assert all_of(Rna("a", sequence), **settings) == [(0.0, "." * len(sequence))]


@pytest.mark.parametrize(
    ("constraint", "settings", "message"),
    [
        ("...(.)...", {}, "pairs 4 with 6, but a pair must enclose at least 3"),
        ("(.......)", {"max_span": 8}, "spans 9 bases, but max_span is 8"),
        ("....|....", {"samples": 3}, "no structure meets"),
        (">........", {"suboptimal": 1}, "no structure meets"),
        ("(x.....x)", {"no_lonely_pairs": True, "method": "mea"}, "no structure meets"),
        ("x........", {"in_loop": True}, "in-loop probabilities cannot be computed with a constr"),
    ],
)
def test_a_constraint_is_never_dropped(constraint, settings, message):
    with pytest.raises(InputError, match=f"record 'a': .*{message}"):
        fold(Rna("a", "GGGAAACCC", constraint=constraint), FoldOptions(**settings))


def test_a_constraint_on_a_sequence_too_short_to_pair():
    with pytest.raises(InputError, match="no structure meets"):
        fold(Rna("a", "GCG", constraint="..>"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"temperature": -273}, "expected a number from -100 to 200"),
        ({"temperature": None}, "temperature is None"),
        ({"gamma": math.nan}, "gamma is nan"),
        ({"max_span": 0}, "max_span is 0"),
        ({"samples": 2.5}, "expected a whole number"),
        ({"samples": 2, "suboptimal": 0}, "either suboptimal or sampled"),
        ({"samples": 2, "method": "mea"}, "gives one structure"),
        ({"in_loop": True, "no_lonely_pairs": True}, "count lonely pairs"),
    ],
)
def test_bad_options(settings, message):
    with pytest.raises(OptionError, match=message):
        FoldOptions(**settings)


@pytest.mark.parametrize("settings", [{}, {"ensemble": True}, {"samples": 1}, {"suboptimal": 1}])
def test_memory_is_asked_for_first(settings):
    with pytest.raises(LimitError, match=r"folding record 'r0' needs about .* the limit is 100 MB"):
        fold(random_record(0, 6000), FoldOptions(**settings), max_memory=100 * 2**20)


def test_the_result_names_the_engine():
    rna, options = Rna("a", SHORT), FoldOptions(ensemble=True)
    free, bound = (replace(rna, constraint=mark.ljust(len(rna), ".")) for mark in ".x")
    engines = [fold(each, options).ensemble.engine for each in (rna, free, bound)]
    assert engines == ["stemloom", "stemloom", "viennarna"]


def test_a_saved_ensemble_stands_in_for_folding():
    rna, options = random_record(1, 60), FoldOptions(in_loop=True)
    computed = probabilities_of(rna, options, MemoryBudget())
    # With one byte to spend, folding again would be refused.
    saved = probabilities_of(fold(rna, options), options, MemoryBudget(1))
    for column in "i", "j", "probability", "stacking", "energy":
        assert getattr(saved, column) == pytest.approx(getattr(computed, column), abs=1e-6)
    members = sorted(computed.loop_members.tolist())
    assert saved.loop_members.tolist() == [pytest.approx(row, abs=1e-9) for row in members]
    mea = fold(rna, FoldOptions("mea")).structure
    assert quick_structure(rna.sequence, FoldOptions(), MemoryBudget()) == mea


ROWS = "GGGGAAACCCCA", "GCG-AAA-CGCA", "GCGGAAACCGCA"
ALIGNMENT = Alignment(tuple(whole_row(f"r{n}", row) for n, row in enumerate(ROWS)))


@pytest.mark.parametrize("method", ["mfe", "centroid", "mea"])
def test_a_consensus_is_viennarna_s(method):
    found = fold_alignment(ALIGNMENT, FoldOptions(method))
    structure, energy = RNA.alifold(list(ROWS))
    assert (found.consensus_structure, found.score) == (structure, round(energy, 2))
    assert found.rows[1].structure == "(((-...-)))."


def test_a_consensus_obeys_its_constraint():
    found = fold_alignment(replace(ALIGNMENT, constraint="x..........."))
    assert found.consensus_structure == ".(((...))).."
    for constraint, message in (".....|......", "no structure meets"), ("?" * 12, r"has '\?'"):
        with pytest.raises(InputError, match=message):
            fold_alignment(replace(ALIGNMENT, constraint=constraint))
    with pytest.raises(InputError, match="has no columns"):
        fold_alignment(Alignment((whole_row("a", ""),)))
    with pytest.raises(OptionError, match="one consensus structure"):
        fold_alignment(ALIGNMENT, FoldOptions(samples=2))
