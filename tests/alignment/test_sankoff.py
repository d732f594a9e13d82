import json
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import stemloom
from stemloom import (
    AlignOptions,
    Anchor,
    FoldOptions,
    LimitError,
    OptionError,
    Reactivity,
    Rna,
    align,
    read_rnas,
)
from stemloom.alignment.sankoff.mea import MatchProbabilities, MeaParameters, mea_matches
from stemloom.alignment.sankoff.pruning import ScoredArcs
from stemloom.folding.constraints import satisfies
from stemloom.rna.structure import parse_pairs
from tests.reference import sankoff as reference
from tests.strategies import random_sequence, seeds
from tests.support import TRNA

MODES = ["global", "free-ends", "local", "motif"]
KNOWN = read_rnas(TRNA)
ALANINE, LEUCINE = (Rna(rna.name, rna.sequence) for rna in KNOWN)


def plain(rng, length, name="rna"):
    return Rna(name, random_sequence(rng, length))


def check_valid(found, a, b):
    found.check()
    for row, rna in zip(found.rows, (a, b), strict=True):
        assert row.sequence.replace("-", "") == rna.sequence[max(row.start - 1, 0) : row.end]
    assert len(found.confidence) == len(found.consensus_structure) == len(found.rows[0].sequence)
    assert all(0 <= each <= 1 for each in found.confidence)


def aligned_positions(found):
    has_base = np.array([[letter != "-" for letter in row.sequence] for row in found.rows])
    positions = has_base.cumsum(axis=1) + [[row.start - 1] for row in found.rows]
    return set(map(tuple, positions[:, has_base.all(axis=0)].T.tolist()))


@pytest.mark.parametrize("floor", [0, 0.6])
@given(rng=seeds)
def test_the_sparse_kernel_equals_the_dense_recursion(floor, rng):
    n, m = rng.randint(1, 9), rng.randint(1, 12)
    posterior = np.array([rng.randint(0, 8) / 8 for _ in range(n * m)], np.float32).reshape(n, m)
    pairs = [
        {p: rng.randint(-4, 8) / 8 for p in combinations(range(x), 2) if rng.random() < 0.4}
        for x in (n, m)
    ]
    scored = [
        ScoredArcs(
            *np.array(list(each), np.int64).reshape(-1, 2).T.copy(), np.array(list(each.values()))
        )
        for each in pairs
    ]
    cells = MatchProbabilities(*np.indices((n, m), np.int32).reshape(2, -1), posterior.ravel())
    score, columns, _ = mea_matches(
        cells, (n, m), *scored, MeaParameters(match_penalty=0.25, min_posterior=floor)
    )
    gain = np.where(posterior >= floor, posterior - 0.25, -1000)
    assert score == reference.best_score(gain, *pairs)

    assert (np.diff(columns[:, :2], axis=0) > 0).all()
    arcs = parse_pairs(columns[:, 2].astype(np.uint8).tobytes().decode())
    bonuses = sum(pairs[row][columns[x, row], columns[y, row]] for x, y in arcs for row in (0, 1))
    assert gain[columns[:, 0], columns[:, 1]].sum() + bonuses == score


def test_two_plain_trnas_are_aligned_and_folded():
    found = align(ALANINE, LEUCINE)
    check_valid(found, ALANINE, LEUCINE)
    assert (found.method, found.warnings) == ("sankoff", ())
    assert len(aligned_positions(found) & aligned_positions(align(*KNOWN))) >= 62
    for row, known in zip(found.rows, KNOWN, strict=True):
        assert len(set(row.rna().pairs) & set(known.pairs)) >= 0.8 * len(known.pairs)
    assert align(LEUCINE, ALANINE).score == pytest.approx(found.score, abs=0.01)


def test_a_saved_ensemble_gives_the_same_result_as_folding():
    saved = [stemloom.fold(rna, FoldOptions(ensemble=True)) for rna in (ALANINE, LEUCINE)]
    assert align(*saved) == align(ALANINE, LEUCINE)


@pytest.mark.parametrize(
    "marks", [{58: "|"}, {33: "<"}, {73: "|", 74: "|"}, {0: "x", 3: "(", 24: ")"}], ids=str
)
def test_a_constraint_holds_in_its_row(marks):
    constraint = "".join(marks.get(position, ".") for position in range(len(ALANINE)))
    rnas = replace(ALANINE, constraint=constraint), LEUCINE, replace(LEUCINE, name="copy")
    for found in align(*rnas[:2]), stemloom.align_multiple(rnas)[0]:
        assert satisfies(found.rows[0].rna().structure, constraint)


def test_a_predicted_structure_changes_only_its_own_row():
    predicted = stemloom.fold(ALANINE)
    found, plain = align(predicted, LEUCINE), align(ALANINE, LEUCINE)
    assert found.rows[0].rna().structure == predicted.structure
    assert (found.method, found.score, found.rows[1]) == ("sankoff", plain.score, plain.rows[1])
    assert align(KNOWN[0], LEUCINE).score != plain.score


def test_a_known_structure_or_shape_data_serve_as_the_ensemble():
    options = AlignOptions(method="sankoff")
    assert align(KNOWN[0], LEUCINE, options).rows[0].rna().structure == KNOWN[0].structure
    open_stem = replace(LEUCINE, reactivities=tuple(Reactivity(n, 9.0) for n in range(1, 8)))
    assert align(ALANINE, LEUCINE).rows[1].rna().structure.startswith("(((((")
    assert align(ALANINE, open_stem).rows[1].rna().structure.startswith(".....")


@settings(max_examples=30)
@given(seeds)
def test_any_anchors_are_held_in_any_mode(rng):
    a, b, count = plain(rng, rng.randint(5, 70)), plain(rng, rng.randint(5, 70)), rng.randint(1, 5)
    spots = [sorted(rng.sample(range(1, len(rna) + 1), count)) for rna in (a, b)]
    a, b = (
        replace(rna, anchors=tuple(Anchor(f"x{n}", at) for n, at in enumerate(own)))
        for rna, own in zip((a, b), spots, strict=True)
    )
    found = align(a, b, AlignOptions(mode=rng.choice(MODES)))
    check_valid(found, a, b)
    assert set(zip(*spots, strict=True)) <= aligned_positions(found)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("lengths", [(1, 1), (1, 40), (40, 1), (150, 150), (60, 1060)], ids=str)
def test_odd_pairs_give_valid_alignments(mode, lengths):
    a, b = (plain(random.Random(n), length) for n, length in enumerate(lengths))
    check_valid(align(a, b, AlignOptions(mode=mode)), a, b)


def test_letters_that_never_pair():
    a, b = Rna("a", "N" * 30), Rna("b", "A" * 20 + "RY")
    check_valid(align(a, b), a, b)


@pytest.mark.parametrize("mode", ["global", "free-ends", "motif"])
def test_a_copy_is_found_behind_a_thousand_more_bases(mode):
    longer = Rna("longer", random_sequence(random.Random(0), 1000) + ALANINE.sequence)
    found = aligned_positions(align(ALANINE, longer, AlignOptions(mode=mode)))
    assert len(found & {(n, 1000 + n) for n in range(1, 77)}) >= 74


def test_two_23s_rrnas(data):
    known = read_rnas(data / "pairs/23s.dbn")
    a, b = (Rna(rna.name, rna.sequence) for rna in known)
    found = align(a, b)
    check_valid(found, a, b)
    assert len(aligned_positions(found) & aligned_positions(align(*known))) > 0.9 * len(a)


def test_local_hits_do_not_run_on_into_random_flanks(data):
    rng, beyond, covered = random.Random(0), [], []
    trnas = [rna.sequence for rna in read_rnas(data / "pairs/family-trna.dbn") if len(rna) < 78]
    for first in rng.sample(trnas, 20):
        others = [each for each in trnas if 45 <= sum(map(str.__eq__, first, each)) <= 60]
        cores = first, rng.choice(others or [first])
        planted = [
            Rna("x", random_sequence(rng, 100) + core + random_sequence(rng, 100)) for core in cores
        ]
        row = align(*planted, AlignOptions(mode="local")).rows[0]
        inside = len(range(max(row.start, 101), min(row.end, 100 + len(cores[0])) + 1))
        beyond.append(row.end - row.start + 1 - inside)
        covered.append(inside / len(cores[0]))
    assert np.median(covered) > 0.85
    assert np.median(beyond) <= 5
    assert np.mean(beyond) < 10


def test_accuracy_on_the_bench_set(data):
    by_identity = {True: [], False: []}
    for expected in stemloom.read_alignments(data / "bralibase/k2-bench.sto"):
        found = align(*(Rna(rna.name, rna.sequence) for rna in expected.rnas()))
        measures = stemloom.evaluate(expected, found)
        is_low = int(expected.name.split("apsi-")[1].split(".")[0]) < 60
        by_identity[is_low].append((measures.alignment_f1, measures.structure_f1))
    low, high = np.array(by_identity[True]), np.array(by_identity[False])
    assert low[:, 0].mean() >= 0.775
    assert high[:, 0].mean() >= 0.955
    assert np.r_[low, high][:, 1].mean() >= 0.66


def test_a_job_too_large_is_refused_before_folding():
    rna = Rna("long", "ACGU" * 50_000)
    with pytest.raises(LimitError, match="aligning 'long' with 'long'"):
        align(rna, rna, max_memory=2**31)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "forest", "mode": "free-ends"},
        {"method": "arcs", "anchors": "epm"},
        {"method": "sankoff", "mode": "local", "suboptimal": 5},
        {"method": "forest", "band": 5},
    ],
)
def test_settings_of_another_method_are_refused(settings):
    with pytest.raises(OptionError, match="method"):
        AlignOptions(**settings)


def test_settings_without_effect_are_said():
    assert "no effect" in align(ALANINE, LEUCINE, AlignOptions(scoring="ribosum")).warnings[0]
    anchored = [replace(rna, anchors=(Anchor("x", 1),)) for rna in KNOWN]
    assert align(*anchored).method == "sankoff"
    assert "cannot hold anchors" in align(*anchored, AlignOptions(method="forest")).warnings[0]


@pytest.mark.parametrize("flags", [[], ["--mode", "local"], ["--anchors", "epm"]], ids=str)
def test_the_command_and_a_server_agree(cli, write, server, flags):
    command = (
        "align",
        write("".join(f">{x.name}\n{x.sequence}\n" for x in (ALANINE, LEUCINE))),
        *flags,
    )
    assert cli(*command, "--server", server) == cli(*command)
    assert "\nconfidence " in cli(*command).out
    assert json.loads(cli(*command, "--format", "json").out)["method"] == "sankoff"


def test_the_distance_ranks_a_homologue_before_a_stranger(cli, write):
    rnas = ALANINE, LEUCINE, plain(random.Random(0), 80, "random"), replace(ALANINE, name="copy")
    out = cli(
        "distance",
        write("".join(f">{x.name}\n{x.sequence}\n" for x in rnas)),
        "--metric",
        "sankoff",
    ).out
    itself, homologue, stranger, copy = map(float, out.splitlines()[1].split("\t")[1:])
    assert 0 == itself == copy < homologue < stranger <= 1


@pytest.mark.parametrize("mode", MODES)
def test_each_base_has_the_confidence_of_its_column(mode):
    found = align(ALANINE, LEUCINE, AlignOptions(method="sankoff", mode=mode))
    for row in found.rows:
        columns = zip(row.sequence, found.confidence, strict=True)
        assert row.confidence
        assert row.confidence == tuple(each for letter, each in columns if letter != "-")


def test_a_score_of_zero_is_a_float_as_it_is_from_a_server():
    a = Rna("a", "GGUGUUGACAAGGUCUUUCUCCGUAAUCUGGCAAACACAGACACCUUUAAAGCCGAAUCG")
    assert repr(align(a, Rna("b", "CCCGU")).score) == "0.0"
