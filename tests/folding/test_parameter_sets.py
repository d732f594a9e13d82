import math
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import RNA
from hypothesis import given, settings

from stemloom import FoldOptions, InputError, OptionError, Rna, fold
from stemloom.folding.ensembles import pair_probabilities
from stemloom.folding.mccaskill import parameters, partition
from stemloom.folding.options import PARAMETER_SETS
from stemloom.rna.limits import MemoryBudget
from tests.strategies import random_sequence, seeds

SEQUENCE = random_sequence(random.Random(1), 90)
SPECIAL_HAIRPINS = ["CAACG", "CUUCGG", "GGGGAC", "CGAAAG", "ACAGUACU"]


def load(name):
    # In ViennaRNA 2.7 the text of Turner 2004 has a misprint, which its built-in values do not.
    RNA.params_load_from_string(getattr(RNA, f"parameter_set_rna_{name}").replace("-1i40", "-140"))


@pytest.fixture(autouse=True)
def _restore_viennarna():
    yield
    load("turner2004")


def ours(sequence, name, weights=None, span=None):
    found = pair_probabilities(sequence, name, 0, MemoryBudget(), weights, span)
    assert found.i.dtype == found.j.dtype == np.int64
    assert (np.diff(found.i * len(sequence) + found.j) > 0).all()
    dense = np.zeros((len(sequence),) * 2)
    dense[found.i, found.j] = found.probability
    return dense


def viennarna(sequence, name, bonuses=None, span=None):
    """`bonuses` are in 0.01 kcal/mol for each paired base; minus infinity forbids."""
    load(name)
    # ViennaRNA reuses its last scaled parameters until the model details change.
    RNA.fold_compound("A", RNA.md(temperature=20.0)).pf()
    compound = RNA.fold_compound(sequence, RNA.md(max_bp_span=span or -1))
    for j, bonus in enumerate([] if bonuses is None else bonuses):
        if bonus == -math.inf:
            compound.hc_add_up(j + 1)
        for i in range(j):
            if (both := bonuses[i] + bonus) > -math.inf:
                compound.sc_add_bp(i + 1, j + 1, -both / 100)
    compound.pf()
    return np.array(compound.bpp())[1:, 1:]


def random_bonuses(rng, length):
    return [rng.choice([-math.inf, *range(-100, 101, 25)]) for _ in range(length)]


def weights_of(bonuses):
    return np.exp(10 * np.array(bonuses) / RNA.exp_param().kT)


@pytest.mark.parametrize("name", PARAMETER_SETS)
@settings(max_examples=20)
@given(seeds)
def test_parameter_sets_and_pairing_weights_agree_with_viennarna(name, rng):
    sequence = random_sequence(rng, rng.randint(1, 100), rng.choice(["ACGU", "ACGUN"]))
    at = rng.randint(0, len(sequence))
    sequence = f"{sequence[:at]}GG{rng.choice(SPECIAL_HAIRPINS)}CC{sequence[at:]}"
    bonuses = rng.choice([None, random_bonuses(rng, len(sequence))])
    span = rng.choice([None, rng.randint(1, 70)])
    found = ours(sequence, name, bonuses and weights_of(bonuses), span)
    assert abs(found - viennarna(sequence, name, bonuses, span)).max() < 1e-9


def test_threads_neither_see_nor_change_what_the_user_loaded():
    expected = [viennarna(SEQUENCE, name) for name in PARAMETER_SETS]
    RNA.params_load_RNA_Turner1999()
    users = RNA.fold_compound(SEQUENCE, RNA.md(temperature=30.0)).pf()
    parameters._cached_model.cache_clear()
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda name: ours(SEQUENCE, name), PARAMETER_SETS * 2))
    assert abs(np.array(found) - np.array(expected * 2)).max() < 1e-9
    assert "1999" in RNA.last_parameter_file()
    assert RNA.fold_compound(SEQUENCE, RNA.md(temperature=30.0)).pf() == users


def test_an_ensemble_needs_no_worker_and_viennarna_imports_after_it():
    program = """
import sys
from stemloom.folding.ensembles import MemoryBudget, pair_probabilities
pair_probabilities("GGGGAAACCCC", "andronescu2007", 0.1, MemoryBudget())
assert not {"RNA", "stemloom.folding.vienna.workers"} & sys.modules.keys()
import RNA
assert RNA.fold("GGGGAAACCCC") == ["((((...))))", -4.5]
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("name", PARAMETER_SETS)
def test_out_of_range_falls_back_to_viennarna(monkeypatch, name):
    bonuses = random_bonuses(random.Random(0), len(SEQUENCE))
    before, expected = fold(Rna("a", SEQUENCE)), ours(SEQUENCE, name, weights_of(bonuses))
    ours_unweighted = ours(SEQUENCE, "turner2004")
    monkeypatch.setattr(partition, "_LARGEST_SAFE_OUTSIDE", 0)
    assert abs(ours(SEQUENCE, "turner2004") - ours_unweighted).max() < 1e-6
    assert abs(ours(SEQUENCE, name, weights_of(bonuses)) - expected).max() < 1e-6
    assert fold(Rna("a", SEQUENCE)) == before


@pytest.mark.parametrize("exponents", [(300,), (-300,), (-300, 0, 100), (0, 30), (0, 8), (-160, 0)])
def test_extreme_pairing_weights_give_probabilities(exponents):
    weights = 10.0 ** np.array(random.Random(0).choices(exponents, k=len(SEQUENCE)))
    weights[::10] = 0
    found = ours(SEQUENCE, "turner2004", weights)
    paired = found.sum(0) + found.sum(1)
    assert paired.max() < 1 + 1e-6
    assert not paired[::10].any()
    assert paired[weights < 1].sum() < 1e-6
    assert (weights > 1).sum() / 2 <= paired[weights > 1].sum()


@pytest.mark.parametrize(
    "weights", [[1, 1], [1, -1, 1], [1, math.nan, 1], [1, math.inf, 1], [[1, 1, 1]]]
)
def test_bad_pairing_weights_are_refused(weights):
    with pytest.raises(OptionError, match="3 finite pairing weights"):
        ours("ACG", "turner2004", np.array(weights))


def test_an_unknown_parameter_set_is_refused():
    with pytest.raises(OptionError, match="langdon2018"):
        ours("ACG", "turner1999")


def test_fold_falls_back_to_viennarna_too(monkeypatch):
    rna, options = Rna("a", SEQUENCE), FoldOptions(ensemble=True, min_probability=0.01)
    own = fold(rna, options).ensemble
    monkeypatch.setattr(partition, "_LARGEST_SAFE_OUTSIDE", 0)
    theirs = fold(rna, options).ensemble
    assert (own.engine, theirs.engine) == ("stemloom", "viennarna")
    assert [pair[:2] for pair in theirs.pairs] == [pair[:2] for pair in own.pairs]
    assert [x[2] for x in theirs.pairs] == pytest.approx([x[2] for x in own.pairs], abs=1e-4)
    with pytest.raises(InputError, match="weights this extreme"):
        fold(rna, FoldOptions(in_loop=True))
