"""Seeds and bands, against literal references and against all cells."""

import random

import numpy as np
import pytest
from hypothesis import given, settings

from stemloom import Rna, read_rnas
from stemloom.alignment.sankoff.align import best_columns
from stemloom.alignment.sankoff.band import Band, band_products, banded_first_round
from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.folded import fold_for_alignment
from stemloom.alignment.sankoff.layers import Layers
from stemloom.alignment.sankoff.posteriors import MatchLayers
from stemloom.epm import seed_chain as seeding
from stemloom.epm.seed_chain import SeedChain, seed_chain
from stemloom.rna.alphabet import encode
from stemloom.rna.limits import MemoryBudget
from tests.reference import sankoff as reference
from tests.strategies import seeds


def codes(sequence):
    return np.frombuffer(encode(sequence), np.uint8)


def bases(rng, length):
    return "".join(rng.choices("ACGU", k=length))


def folded(sequence, max_span=None):
    return fold_for_alignment(Rna("x", sequence), MemoryBudget(), "exact", max_span)


@settings(max_examples=40)
@given(seeds)
def test_seeds_and_their_scores_equal_the_reference(rng):
    a = "".join(rng.choices("ACGUN", [9, 9, 9, 9, 1], k=rng.randint(1, 120)))
    cut = rng.randint(0, len(a))
    b = a[:cut] + bases(rng, rng.choice([1, 5, 60])) + a[cut:]
    found = seeding._shared_kmers(codes(a), codes(b), 4, 10**6)
    starts = list(zip(found.i.tolist(), found.k.tolist(), strict=True))
    assert starts == reference.shared_kmers(a, b, 4)
    walk = seeding._walk(4, len(starts))
    score, _ = seeding._best_chains(found, walk, len(a), len(b))
    assert score == pytest.approx(reference.chain_scores(starts, found.log_odds, walk))


def test_only_relatives_have_a_significant_chain():
    rng = random.Random(1)
    a = bases(rng, 20_000)
    distant = "".join(rng.choice("ACGU") if rng.random() < 0.5 else base for base in a)
    chain = seed_chain(codes(a), codes(distant))
    assert chain.is_significant
    assert np.mean(chain.i == chain.k) > 0.9
    assert not seed_chain(codes(a), codes(bases(rng, 20_000))).is_significant


def test_a_repeat_gives_few_seeds():
    repeat = codes("A" * 50_000 + "ACGU" * 10_000)
    assert len(seed_chain(repeat, repeat).i) < 20


@given(seeds)
def test_a_band_has_its_chain_and_the_products_of_its_cells(rng):
    n, m = rng.randint(1, 150), rng.randint(1, 150)
    count = rng.randint(0, min(n, m, 6))
    i, k = (np.array(sorted(rng.sample(range(each), count)), np.int64) for each in (n, m))
    core, line = Band.between(i, k, n, m), Band.along(i, k, n, m)
    band = core.widened(rng.randint(0, 20)).within(line.widened(rng.randint(0, 90)))
    assert all(band.start < band.stop)
    assert all((band.start[i] <= k) & (k < band.stop[i]))
    generator = np.random.default_rng(rng.getrandbits(32))
    a, b = (generator.normal(size=(each, 8)).astype(np.float32) for each in (n, m))
    cells = Cells.between(*band)
    expected = Layers().products(a, b).reshape(n, m)[cells.i, cells.k]
    assert np.array_equal(band_products(Layers(), band, a, b)[:, 0], expected)


def test_a_band_widens_where_the_alignment_leaves_it():
    """The chain keeps to the diagonal, and the alignment strays 30 bases from it."""
    rng = random.Random(2)
    parts = [bases(rng, 40) for _ in range(15)]
    extra = [bases(rng, 5) for _ in range(15)]
    a = "".join(part + extra[x] * (8 <= x < 14) for x, part in enumerate(parts))
    b = "".join(part + extra[x] * (x < 6) for x, part in enumerate(parts))
    x, y, diagonal = folded(a, 60), folded(b, 60), np.arange(len(a))
    found = banded_first_round(
        MatchLayers(),
        x.model.matches,
        x.embedding,
        y.embedding,
        SeedChain(diagonal, diagonal, True),
        12,
    )
    middle = (found.cells.i == 300) & (found.cells.k == 330)
    assert found.posterior[middle].sum() > 0.9


@pytest.mark.parametrize("name", ["16s", "23s"])
def test_a_band_keeps_the_columns_of_ribosomal_rnas(data, name):
    rnas = [folded(rna.sequence) for rna in read_rnas(data / f"pairs/{name}.dbn")]
    full, banded = (
        set(map(tuple, best_columns(*rnas, "global", (), MemoryBudget(), band).columns.tolist()))
        for band in (None, 100)
    )
    assert len(full & banded) >= 0.99 * len(full)
