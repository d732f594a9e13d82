import json
from dataclasses import replace

import pytest
import RNA
from hypothesis import given, settings

from stemloom import (
    AlignOptions,
    Anchor,
    InputError,
    LimitError,
    OptionError,
    Rna,
    Scoring,
    align,
    read_rnas,
)
from tests.reference.exact import least_total
from tests.strategies import random_sequence, seeds
from tests.support import EXAMPLES


def exactly(a, b, **settings):
    a, b = (Rna(name, x) if isinstance(x, str) else x for name, x in (("a", a), ("b", b)))
    return align(a, b, AlignOptions("sankoff-exact", **settings))


def rescored(alignment, mismatch=1, gap=2):
    a, b = alignment.rows
    for row in alignment.rows:
        rna = row.rna()
        assert row.energy == round(RNA.fold_compound(rna.sequence).eval_structure(rna.structure), 2)
    columns = zip(a.sequence, b.sequence, strict=True)
    cost = sum(gap if "-" in column else mismatch * (len(set(column)) > 1) for column in columns)
    return cost + a.energy + b.energy


def mutated(rng, sequence, changes):
    letters = list(sequence)
    for _ in range(changes):
        at = rng.randrange(len(letters))
        letters[at : at + rng.randint(0, 1)] = random_sequence(rng, rng.randint(0, 2))
    return "".join(letters) or "A"


@given(seeds)
def test_it_equals_enumeration(rng):
    stem = random_sequence(rng, rng.randint(0, 5), "GGCCAU")
    hairpin = stem + random_sequence(rng, 4) + stem[::-1].translate(str.maketrans("ACGU", "UGCA"))
    a, b = (mutated(rng, hairpin, rng.randint(0, 3)) for _ in "ab")
    mismatch, gap = rng.randint(0, 6) / 4, rng.randint(1, 8) / 4
    found = exactly(a, b, scoring=Scoring("distance", base_mismatch=mismatch, base_indel=gap))
    assert found.score == pytest.approx(least_total(a, b, mismatch, gap), abs=1e-4)
    assert rescored(found, mismatch, gap) == pytest.approx(found.score)


@settings(max_examples=25)
@given(seeds)
def test_an_rna_against_itself_folds_to_its_minimum_free_energy(rng):
    sequence = random_sequence(rng, rng.randint(1, 90), "GGCCAUN")
    found = exactly(sequence, sequence, band=rng.randint(0, 1))
    assert found.score == pytest.approx(2 * RNA.fold(sequence)[1], abs=1e-4)


@settings(max_examples=25)
@given(seeds)
def test_multiloops_rescore_and_a_wider_band_is_no_worse(rng):
    a, b = (mutated(rng, "GGGCAGCGCAAAGCGCAGGCCUUCGGGCCAGCCC", 4) for _ in "ab")
    narrow, wide = (exactly(a, b, band=band) for band in (0, 3))
    assert [rescored(narrow), rescored(wide)] == pytest.approx([narrow.score, wide.score])
    assert wide.score <= narrow.score


@pytest.mark.parametrize(("a", "b"), [("A", "GGGGAAAACCCC"), ("GGGGAAAACCCC", "A"), ("A", "C")])
def test_any_lengths_fit_the_narrowest_band(a, b):
    found = exactly(a, b, band=0)
    assert [row.rna().sequence for row in found.rows] == [a, b]


def test_anchors_hold_or_are_refused_outside_the_band():
    a = Rna("a", "GGGAAACCC", anchors=(Anchor("x", 1),))
    b = replace(a, name="b", anchors=(Anchor("x", 5),))
    assert exactly(a, b).rows[0].sequence.index("G") == 4
    with pytest.raises(InputError, match="widen --band"):
        exactly(a, b, band=1)


@pytest.mark.parametrize(("length", "band"), [(150, None), (100_000, 0)])
def test_past_its_limit_it_points_to_sankoff(length, band):
    with pytest.raises(LimitError, match="--method sankoff"):
        exactly("GC" * (length // 2), "GC" * (length // 2), band=band)


def test_it_is_global_alone():
    with pytest.raises(OptionError, match="use method sankoff"):
        AlignOptions("sankoff-exact", "local")


def test_what_it_cannot_use_is_named():
    a = Rna("a", "GGGAAACCC", "(((...)))")
    warnings = exactly(a, "GGAAACC", scoring="ribosum").warnings
    assert ["record 'a'" in warnings[0], "scoring" in warnings[1]] == [True, True]


def test_two_trnas_give_the_same_bytes_from_a_server(cli, server):
    command = "align", EXAMPLES / "trna.fa", "--method", "sankoff-exact", "--band", 2
    assert "free energies -" in cli(*command).out
    saved = cli(*command, "--format", "json")
    assert cli(*command, "--format", "json", "--server", server) == saved
    found = exactly(*read_rnas(EXAMPLES / "trna.fa"), band=2)
    assert json.loads(saved.out)["score"] == pytest.approx(rescored(found))
