import tracemalloc
from dataclasses import replace
from itertools import accumulate, combinations_with_replacement

import pytest
from hypothesis import given, settings

from stemloom import (
    AlignOptions,
    InputError,
    LimitError,
    OptionError,
    Rna,
    Scoring,
    align,
    align_hits,
    read_alignments,
    read_rnas,
)
from stemloom.alignment.transfer import aligner
from stemloom.rna.limits import parse_size
from stemloom.rna.structure import parse_pairs
from tests.bench.transfer import FAMILIES, f1, folding_f1, plain, sampled_pairs, transfer_f1
from tests.reference.arcs import score_of_arc_rows
from tests.reference.forest import forest_of
from tests.reference.transfer import CANONICAL, may_pair, transfer_scorer
from tests.strategies import random_rna, random_scoring, random_sequence, seeds
from tests.support import TRNA

TRANSFER = AlignOptions("transfer")
HAIRPIN = Rna("hairpin", "GGGAAACCC", "(((...)))")


def random_case(rng, objective, longest_known, longest_plain):
    sign, letters = 1 if objective == "similarity" else -1, rng.choice(["ACGU", "GCU", "ACGURYN"])
    names = ["arc_removing", "arc_breaking", "arc_altering", "breaking_match", "altering_mismatch"]
    arcs = {name: sign * rng.randint(-24, 4) / 4 for name in names}
    sequence = random_sequence(rng, rng.randint(1, longest_plain), letters)
    known = random_rna(rng, longest_known, "known", letters)
    return known, Rna("plain", sequence), replace(random_scoring(rng, objective), **arcs)


def runs_of_siblings(forest):
    """A pair's own bases are not among its children."""
    for i, node in enumerate(forest):
        yield from (forest[i:j] for j in range(i + 1, len(forest) + 1))
        yield from runs_of_siblings(node.children[1:-1])


def check_rows(found, rnas, weights):
    assert score_of_arc_rows(found, weights) == pytest.approx(found.score, abs=1e-4)
    for row, rna in zip(found.rows, rnas, strict=True):
        assert row.sequence.replace("-", "") == rna.sequence[max(row.start - 1, 0) : row.end]
        if rna.structure is None:
            assert row.structure.replace("-", ".") == found.consensus_structure
            inferred = parse_pairs(row.structure.replace("-", ""))
            assert all(may_pair(row.sequence.replace("-", ""), k, l) for k, l in inferred)


@pytest.mark.parametrize("known_first", [True, False])
@pytest.mark.parametrize("mode", ["global", "local", "motif"])
@settings(max_examples=50)
@given(rng=seeds)
def test_every_mode_equals_the_recurrence(mode, known_first, rng):
    objective = "similarity" if mode == "local" else rng.choice(["similarity", "distance"])
    known, target, scoring = random_case(rng, objective, 12, 14)
    rnas = (known, target) if known_first else (target, known)
    found = align(*rnas, replace(TRANSFER, mode=mode, scoring=scoring))
    check_rows(found, rnas, scoring.weights)

    parts, intervals = [forest_of(known)], [(0, len(target))]
    if mode == "local" or (mode == "motif" and not known_first):
        parts = [(), *runs_of_siblings(parts[0])]
    if mode == "local" or (mode == "motif" and known_first):
        intervals = list(combinations_with_replacement(range(len(target) + 1), 2))
    score = transfer_scorer(scoring.weights, target.sequence, known_first)
    best = max if objective == "similarity" else min
    expected = best(score(part, *interval) for part in parts for interval in intervals)
    assert found.score == pytest.approx(expected, abs=1e-3)


@settings(max_examples=10)
@given(seeds)
def test_branching_structures_equal_the_recurrence(rng):
    _, _, scoring = random_case(rng, "similarity", 1, 1)
    structure = rng.choice(["((.(...).((..))(...).))", ".((...)(.)..(...)).(..)"])
    known = Rna("known", random_sequence(rng, len(structure)), structure)
    target = Rna("plain", random_sequence(rng, rng.randint(20, 30), "GCU"))
    found = align(known, target, replace(TRANSFER, scoring=scoring))
    check_rows(found, (known, target), scoring.weights)
    score = transfer_scorer(scoring.weights, target.sequence)
    assert found.score == score(forest_of(known), 0, len(target))


@settings(max_examples=50)
@given(seeds)
def test_a_band_that_holds_the_optimum_finds_it(rng):
    known, _, scoring = random_case(rng, "similarity", 80, 1)
    target = Rna("plain", random_sequence(rng, max(len(known) + rng.randint(-6, 6), 1)))
    options = replace(TRANSFER, scoring=scoring)
    exact, surplus = align(known, target, options), len(target) - len(known)
    columns = zip(*(row.sequence for row in exact.rows), strict=True)
    shifts = list(accumulate((x == "-") - (y == "-") for x, y in columns))
    enough = max(max(shifts) - max(surplus, 0), min(surplus, 0) - min(shifts), 1)
    with pytest.MonkeyPatch.context() as limits:
        limits.setattr(aligner, "TABLE_BYTES", 0)
        limits.setattr(aligner, "MIN_MARGIN", enough)
        assert align(known, target, options).score == exact.score
        limits.setattr(aligner, "MIN_MARGIN", 1)
        narrow = align(known, target, options)
    assert narrow.score <= exact.score
    check_rows(narrow, (known, target), scoring.weights)


def test_the_printed_scheme_counts_shared_pairs_and_bases():
    pairs = [x + y for x in "ACGU" for y in "ACGU"]
    printed = Scoring(
        pair_table=[int(x in CANONICAL) for x in pairs for _ in pairs],
        base_indel=0,
        pair_indel=0,
        breaking_match=0,
        altering_match=0,
    )
    known, target = Rna("s", "GGCCCCC", "((...))"), Rna("t", "AUGCGAU")
    found = align(known, target, replace(TRANSFER, scoring=printed))
    assert (found.score, found.rows[1].rna().structure) == (3, "((...))")


def test_the_plain_record_may_come_first():
    found = align(Rna("plain", "CUGAAAACAG"), HAIRPIN, TRANSFER)
    assert (found.method, found.rows[0].structure, found.score) == ("transfer", "(((....)))", 23)


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        ("", "sankoff"),
        ("--scoring structure", "sankoff"),
        ("--mode local", "sankoff"),
        ("--scoring ribosum", "transfer"),
        ("--mode local --suboptimal 10", "transfer"),
    ],
)
def test_auto_takes_transfer_only_for_an_option_that_sankoff_lacks(cli, write, flags, method):
    known, target = read_rnas(TRNA)
    path = write(f">a\n{known.sequence}\n{known.structure}\n>b\n{target.sequence}\n")
    assert f"{method} alignment" in cli("align", path, *flags.split()).out


@pytest.mark.parametrize("method", ["auto", "transfer"])
def test_one_structure_gives_the_other_with_a_picture_and_a_report(cli, write, tmp_path, method):
    known, target = read_rnas(TRNA)
    path = write(f">a\n{known.sequence}\n{known.structure}\n>b\n{target.sequence}\n")
    result, picture, report = (tmp_path / name for name in ("a.dbn", "a.png", "a.html"))
    flags = "--format", "dbn", "-o", result, "--plot", picture, "--report", report
    cli("align", path, "--method", method, *flags)
    first, second = read_alignments(result)[0].rnas()
    assert first.structure == known.structure
    assert f1(second, target) > 0.8
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert "Point at a base" in report.read_text()


def test_a_motif_is_found_twice_in_a_long_sequence():
    target = Rna("mrna", "A" * 4000 + "CUGAAACAG" + "A" * 6000 + "GCGAAACGC")
    options = replace(TRANSFER, mode="motif", suboptimal=10)
    hits = align_hits(HAIRPIN, target, options, max_memory=2**24)
    assert [(hit.score, hit.rows[1].start) for hit in hits] == [(33, 4001), (33, 10010)]
    assert {hit.rows[1].structure for hit in hits} == {HAIRPIN.structure}


def test_long_rnas_are_aligned_in_a_band_and_say_so(data):
    known, target = read_rnas(data / "pairs/16s.dbn")
    rnas = known, plain(target)
    with pytest.raises(LimitError, match="method forest") as refusal:
        align(*rnas, TRANSFER, max_memory=2**20)
    estimate = parse_size(str(refusal.value).split("about ")[1].split(" of")[0])
    align(HAIRPIN, plain(HAIRPIN), TRANSFER)
    tracemalloc.start()
    found = align(*rnas, TRANSFER)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.9 * estimate < peak < 1.02 * estimate
    assert "searched a band" in found.warnings[-1]
    check_rows(found, rnas, Scoring().weights)


@pytest.mark.parametrize("file", FAMILIES.values())
def test_transfer_beats_folding_alone(data, file):
    pairs = sampled_pairs(data / "pairs" / file, 30)
    assert transfer_f1(pairs) > folding_f1(pairs) + 0.1


def test_what_is_not_used_is_named():
    knot = Rna("knot", "GGAAACCCUUU", "(([[[.))]]]")
    found = align(knot, Rna("b", "GGAAACCCUUU", constraint="xx........."), TRANSFER)
    assert [row.structure for row in found.rows] == [knot.structure, "..(((...)))"]
    assert "2 crossing pairs" in found.warnings[0]
    assert "uses no constraint" in found.warnings[1]


def test_exactly_one_structure_is_needed():
    a, b = read_rnas(TRNA)
    with pytest.raises(InputError, match=r"both .* have a structure"):
        align(a, b, TRANSFER)
    with pytest.raises(InputError, match=r"neither .* has a structure"):
        align(plain(a), plain(b), TRANSFER)
    with pytest.raises(OptionError, match="no locality gapped"):
        align(a, plain(b), replace(TRANSFER, locality="gapped"))
