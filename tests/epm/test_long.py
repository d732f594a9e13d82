"""Long RNAs: the chain of seeds, the band, and the matches that lie in it."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from stemloom import EpmOptions, OptionError, Rna, find_matches, match_patterns
from stemloom.epm import long_rnas
from stemloom.epm.band import band_around
from stemloom.epm.ensemble import find
from stemloom.epm.seed_chain import SeedChain
from tests.epm.test_ensemble_matches import EVERYTHING, matches, random_case
from tests.strategies import random_sequence, random_structure, seeds


def bases(rng, length):
    return random_sequence(rng, length, "ACGU")


def mutated(rng, sequence, share):
    return "".join(rng.choice("ACGU") if rng.random() < share else base for base in sequence)


def edges(found):
    return [edge for match in found for edge in zip(*match[:2], strict=True)]


def band_of(a, b):
    return next(long_rnas.bands_for(Rna("a", a), Rna("b", b), EpmOptions(), "ensemble"))


def test_the_band_crosses_an_insertion_and_stays_narrow():
    rng = random.Random(1)
    a = bases(rng, 8_000)
    b = mutated(rng, a[:3_000], 0.25) + bases(rng, 2_000) + mutated(rng, a[3_000:], 0.25)
    band, _ = band_of(a, b)
    true = np.r_[0:3_000, 5_000:10_000]
    assert ((band.low <= true) & (true < band.high)).all()
    assert band.cells < 300 * len(a)


def test_chance_and_repeats_get_a_band_along_the_diagonal():
    rng = random.Random(2)
    for a, b in (bases(rng, 20_000), bases(rng, 20_000)), ("CAG" * 5_000,) * 2, ("N" * 7_000,) * 2:
        band, (warning,) = band_of(a, b)
        assert "of the diagonal; --band" in warning
        assert band.cells < 1_250 * len(a)


@given(seeds)
def test_a_band_never_falls_and_holds_its_seeds_and_small_gaps(rng):
    chain, i, k = [], rng.randrange(30), rng.randrange(30)
    for _ in range(rng.randrange(4)):
        chain.append((i, k, length := rng.randint(1, 5)))
        i, k = i + length + rng.randrange(30), k + length + rng.randrange(30)
    cells = [(x + n, y + n) for x, y, length in chain for n in range(length)]
    found, widest = np.array(cells, np.int64).reshape(-1, 2).T, rng.choice([0, 3, 30])
    low, high, _ = band_around(*found, i + 1, k + 1, rng.randrange(3), widest)
    assert min(np.diff(low).min(initial=0), np.diff(high).min(initial=0), (high - low).min()) >= 0
    for x, y, length in chain:
        assert all(low[x + n] <= y + n < high[x + n] for n in range(length))
    for (x, y, length), (next_x, next_y, _) in zip(chain, chain[1:] * (widest == 30), strict=False):
        assert (low[x + length : next_x] <= y + length).all()
        assert (high[x + length : next_x] >= next_y).all()


@settings(max_examples=60)
@given(seeds)
def test_a_band_along_the_diagonal_is_a_limit_on_the_position_difference(rng):
    a, b, options = random_case(rng, 14)
    width = rng.randrange(4)
    diagonal = SeedChain(*[np.arange(min(len(a), len(b)))] * 2, is_significant=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_rnas, "seed_chain", lambda *_, **__: diagonal)
        banded = matches(a, b, replace(options, band=width, max_position_difference=None))
    assert banded == matches(a, b, replace(options, max_position_difference=width))


def test_on_fixed_structures_a_band_leaves_out_matches_and_changes_none():
    rng = random.Random(3)
    a = Rna("a", bases(rng, 300), random_structure(rng, 300, 0.6))
    b = Rna("b", mutated(rng, a.sequence, 0.1), a.structure)
    whole, banded = find_matches(a, b).matches, find_matches(a, b, EpmOptions(band=10)).matches
    near = {match for match in whole if all(abs(i - k) <= 10 for i, k in edges([match]))}
    assert near <= set(banded) < set(whole)
    assert len(banded) < len(whole) / 3


@pytest.mark.parametrize("is_first", [True, False])
def test_a_fragment_is_matched_in_its_place_with_warnings(is_first):
    rng = random.Random(4)
    genome = Rna("genome", bases(rng, 6_100))
    fragment = Rna("fragment", mutated(rng, genome.sequence[4_000:4_600], 0.15))
    (chain,) = match_patterns(*(fragment, genome)[:: 1 if is_first else -1])
    shifts = [abs(abs(k - i) - 4_000) for i, k in edges(chain.matches)]
    assert shifts.count(0) > 300
    assert max(shifts) < 200  # between true matches, a chain takes those of chance
    assert ["--max-span" in each for each in chain.warnings] == [True, False]
    assert "--band" in chain.warnings[1]


def test_a_given_span_limits_the_matched_pairs():
    rna = Rna("a", "GGGCGCAAAAAAAAAAAAAAAAGCGCCC")
    for method in "ensemble", "fixed":
        (whole,), (short,) = (
            match_patterns(rna, rna, EpmOptions(method, max_span=span)) for span in (None, 12)
        )
        assert (0, 27) in whole.rnas[0].pairs
        assert all(j - i < 12 for i, j in short.rnas[0].pairs)


def test_when_matches_are_too_many_a_band_keeps_the_best_of_each_start(monkeypatch):
    rng = random.Random(5)
    halves = bases(rng, 500), bases(rng, 200)
    a, b = Rna("a", ("A" * 200).join(halves)), Rna("b", ("C" * 200).join(halves))
    monkeypatch.setattr(find, "MAX_LISTED_BASES", 3_000)
    (chain,) = match_patterns(a, b, replace(EVERYTHING, band=20, max_span=60))
    assert "kept the best" in chain.warnings[0]
    assert chain.matched_bases >= 690


@pytest.mark.parametrize("field", [{"band": -1}, {"band": 1.5}, {"max_span": 0}])
def test_bad_options_are_refused(field):
    with pytest.raises(OptionError, match=next(iter(field))):
        EpmOptions(**field)
