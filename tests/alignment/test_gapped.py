import tracemalloc
from dataclasses import replace

import pytest
from hypothesis import given, settings

from stemloom import AlignOptions, LimitError, Rna, align, align_hits, read_rnas
from stemloom.rna.limits import parse_size
from tests.reference.forest import closed_subforests, forest_of, forest_scorer, score_of_rows
from tests.reference.gapped import gapped_forms, positions
from tests.strategies import random_rna, random_scoring, random_sequence, seeds

GAPPED = AlignOptions(locality="gapped")


def scoring_with_costly_gaps(rng, objective="similarity"):
    sign = -1 if objective == "similarity" else 1
    gaps = {name: sign * rng.randint(0, 16) / 4 for name in ("base_indel", "pair_indel")}
    return replace(random_scoring(rng, objective), **gaps)


def forms(rna, anywhere, gapped=True):
    """Each subforest that a mode allows, by the bases that it holds."""
    forest = forest_of(rna)
    parts = [(), *closed_subforests(forest)] if anywhere else [forest]
    allowed = [form for part in parts for form in gapped_forms(part)] if gapped else parts
    # Two bases may be a pair, or the children of that pair without their P-node.
    return {(frozenset(positions(form)), len(form)): form for form in allowed}


def kept_bases(alignment, number):
    row = alignment.rows[number]
    marks = [mark for mark, x in zip(alignment.marks, row.sequence, strict=True) if x != "-"]
    return frozenset(i for i, mark in enumerate(marks, row.start - 1) if mark != "~")


def check_against_enumeration(a, b, mode, scoring):
    found = align(a, b, replace(GAPPED, mode=mode, scoring=scoring))
    allowed = forms(a, mode == "local", mode != "motif"), forms(b, mode != "global")
    score = forest_scorer(scoring.weights)
    best = max if scoring.weights.objective == "similarity" else min
    assert found.score == best(
        score(f, g) for f in allowed[0].values() for g in allowed[1].values()
    )
    assert score_of_rows(found, scoring.weights) == found.score
    for number, (row, rna) in enumerate(zip(found.rows, (a, b), strict=True)):
        assert row.sequence.replace("-", "") == rna.sequence[max(row.start - 1, 0) : row.end]
        assert kept_bases(found, number) in {bases for bases, _ in allowed[number]}


@pytest.mark.parametrize("mode", ["global", "local", "motif"])
@settings(max_examples=40)
@given(rng=seeds)
def test_every_mode_equals_enumeration(mode, rng):
    objective = rng.choice(["similarity", "distance"]) if mode == "motif" else "similarity"
    longest = {"global": 8, "local": 7, "motif": 10}[mode]
    a, b = (random_rna(rng, longest, name, shortest=3) for name in "ab")
    check_against_enumeration(a, b, mode, scoring_with_costly_gaps(rng, objective))


@settings(max_examples=4)
@given(seeds)
def test_loops_wider_than_a_vector_equal_enumeration(rng):
    structures = ["(.)", "(" + "." * rng.randint(10, 16) + ")"]
    rng.shuffle(structures)
    a, b = (Rna("x", random_sequence(rng, len(each)), each) for each in structures)
    check_against_enumeration(a, b, "global", scoring_with_costly_gaps(rng))


@settings(max_examples=20)
@given(seeds)
def test_longer_rnas_score_as_their_rows_and_as_what_they_keep(rng):
    a, b, scoring = random_rna(rng, 70), random_rna(rng, 70), scoring_with_costly_gaps(rng)
    found = align(a, b, replace(GAPPED, scoring=scoring))
    assert score_of_rows(found, scoring.weights) == found.score
    assert found.score >= align(a, b, AlignOptions(scoring=scoring)).score
    kept = [
        [
            "".join(text[i] for i in sorted(kept_bases(found, n)))
            for text in (x.sequence, x.structure)
        ]
        for n, x in enumerate((a, b))
    ]
    if all(sequence for sequence, _ in kept):
        rest = (Rna("rest", *each) for each in kept)
        assert align(*rest, AlignOptions(scoring=scoring)).score == found.score


def test_an_extra_stem_is_left_out_and_marked():
    a = Rna("a", "GGAUCC", "((..))")
    b = Rna("b", "GGAGCAAAGCUCC", "((.((...)).))")
    found = align(a, b, GAPPED)
    assert (found.score, found.rows[0].sequence) == (22, "GGA-------UCC")
    assert found.marks == "...~~~~~~~..."


def test_suboptimal_hits_have_their_own_gaps_and_none_at_their_edges():
    motif = Rna("a", "GAUC", "(..)")
    target = Rna("b", "CCGAGGUCCCGACCCUCCC", "..(....)..(.....)..")
    hits = align_hits(motif, target, replace(GAPPED, mode="motif", suboptimal=0))
    assert [(hit.score, hit.rows[1].start, hit.marks) for hit in hits] == [
        (12, 3, "..~~.."),
        (12, 11, "..~~~.."),
    ]


def test_the_estimate_is_close_above_what_is_allocated(data):
    a, b = read_rnas(data / "pairs/hcv.dbn")
    with pytest.raises(LimitError) as refusal:
        align(a, b, GAPPED, max_memory=2**10)
    estimate = parse_size(str(refusal.value).split("about ")[1].split(" of")[0])
    align(a, b, GAPPED)
    tracemalloc.start()
    align(a, b, GAPPED)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.7 * estimate < peak < 1.02 * estimate
