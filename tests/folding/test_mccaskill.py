import random
import tracemalloc

import numpy as np
import pytest
import RNA
from hypothesis import given, settings

from stemloom import read_rnas
from stemloom.folding.mccaskill.partition import PartitionFunction, partition_cost
from tests.reference.ensemble import enumerated
from tests.strategies import random_sequence, seeds

SPECIAL_HAIRPINS = ["CAACG", "GUUAC", "CUUCGG", "CCGAGG", "ACAGUACU", "ACAGUGUU"]


def check_against_viennarna(sequence, temperature=37.0, span=None):
    compound = RNA.fold_compound(sequence, RNA.md(temperature=temperature, max_bp_span=span or -1))
    ours = PartitionFunction(sequence, temperature, span)
    compound.exp_params_rescale(ours.energy)
    assert ours.energy == pytest.approx(compound.pf()[1], abs=1e-4)
    pairs, dense = ours.pairs(0), np.zeros((len(sequence),) * 2)
    dense[pairs.i, pairs.j] = pairs.probability
    assert abs(dense - np.array(compound.bpp())[1:, 1:]).max() < 1e-9


@given(seeds)
def test_random_sequences_agree_with_viennarna(rng):
    letters = rng.choice(["ACGU", "ACGU", "GC", "GU", "ACGUN"])
    sequence = random_sequence(rng, rng.choice([rng.randint(1, 12), rng.randint(12, 150)]), letters)
    for loop in rng.sample(SPECIAL_HAIRPINS, rng.choice([0, 2])):
        at = rng.randint(0, len(sequence))
        sequence = f"{sequence[:at]}GG{loop}CC{sequence[at:]}"
    span = rng.choice([None, None, rng.randint(1, 100)])
    check_against_viennarna(sequence, rng.choice([37.0, 37.0, -20.0, 4.0, 65.5, 100.0]), span)


@pytest.mark.parametrize("name", ["trna", "5s", "rnasep", "group1", "16s"])
def test_real_sequences_agree_with_viennarna(data, name):
    check_against_viennarna(read_rnas(data / f"pairs/{name}.dbn")[0].sequence)


@settings(max_examples=25)
@given(seeds)
def test_stacking_and_in_loop_probabilities_equal_enumeration(rng):
    sequence = random_sequence(rng, rng.randint(1, 21), rng.choice(["ACGU", "GCGCU"]))
    if rng.random() < 0.3:  # long enough for multiloops of three branches, with few structures
        sequence = "G" + "".join(rng.choice(["GAAAC", "GNAAAC", "AGAANU"]) for _ in range(4)) + "C"
    temperature = rng.choice([37.0, 10.0])
    ours = PartitionFunction(sequence, temperature)
    found = {tuple(map(int, row[:4])): row[4] for row in ours.loop_members(0)}
    for i, j, probability, stacking in zip(*ours.pairs(0), strict=True):
        found |= {(i, j): probability, ("stack", i, j): stacking}
    expected = enumerated(sequence, temperature)
    for key in found.keys() | expected.keys():
        assert found.get(key, 0) == pytest.approx(expected[key], rel=1e-6, abs=1e-14), key


@pytest.mark.parametrize(
    "sequence",
    ["GC" * 1500, "G" * 1500 + "C" * 1500, "A" * 3000, "GC" * 700 + "A" * 1400],
    ids=["alternating", "one helix", "poly-A", "uneven"],
)
def test_extreme_sequences_stay_in_range(sequence):
    ours = PartitionFunction(sequence)
    pairs = ours.pairs(1e-9)
    paired = np.bincount(np.r_[pairs.i, pairs.j], np.tile(pairs.probability, 2), len(sequence))
    assert paired.max() < 1 + 1e-9
    assert paired.sum() == pytest.approx(2 * sequence.count("G"), rel=0.02)
    assert -1.7 * sequence.count("G") < ours.energy / 2 + 1e-9 <= -1.1 * sequence.count("G") + 1e-6


def test_memory_under_a_span_limit_is_linear_and_as_estimated():
    sequence = random_sequence(random.Random(0), 10_000)
    PartitionFunction("GGGAAACCC")
    tracemalloc.start()
    ours = PartitionFunction(sequence, max_span=150)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    pairs = ours.pairs(0.01)
    assert np.isfinite(ours.energy)
    assert (pairs.j - pairs.i + 1).max() == 150
    assert 0.9 < peak / partition_cost(10_000, 150).memory < 1.02
    assert partition_cost(20_000, 150).memory < 2.01 * partition_cost(10_000, 150).memory
