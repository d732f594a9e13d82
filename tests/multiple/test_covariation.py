import itertools
import json
import random
from dataclasses import replace

import numpy as np
import pytest

import stemloom
from stemloom.multiple.consensus.covariation.e_values import MAX_ROWS, with_covariation
from stemloom.multiple.consensus.covariation.null import predictions
from stemloom.multiple.consensus.covariation.score import PAIRING, log_p_values
from stemloom.multiple.consensus.covariation.tree import Fork, neighbour_joining
from stemloom.rna.limits import MemoryBudget
from tests.descent import Descent, evolved
from tests.fitting.covariation_sets import aligned, as_given, sampled_rows, seed_pairs, significant
from tests.fitting.rfam import families, ungapped
from tests.support import TRNA

COMPLEMENT = str.maketrans("ACGU", "UGCA")
HAIRPIN = "((((((....))))))" + "." * 30
STEM = {(n, 17 - n) for n in range(1, 7)}
TOO_FEW = "the rows are too few or too alike to show covariation"


def descendants(seed, how):
    return evolved(random.Random(seed), stemloom.read_rnas(TRNA)[0].sequence, how)


def hairpins(count=40):
    """Descendants in which each change in the 5' strand of `HAIRPIN` is compensated."""
    rows = descendants(0, Descent(count, 0.6))
    return [row[:10] + row[5::-1].translate(COMPLEMENT) + row[16 : len(HAIRPIN)] for row in rows]


def with_e_values(rows, structure=HAIRPIN, budget=None):
    alignment = replace(as_given(rows), consensus_structure=structure)
    return with_covariation(alignment, budget or MemoryBudget())


def test_the_tree_joins_relatives_that_evolve_at_different_rates():
    lengths = np.array([1.0, 9, 1, 9])
    distances = lengths[:, None] + lengths + np.kron(1 - np.eye(2), np.ones((2, 2)))
    np.fill_diagonal(distances, 0)
    assert neighbour_joining(distances)[0] in (Fork(0, 1, 1, 9), Fork(2, 3, 1, 9))


def test_a_substitution_surprises_once_however_many_rows_inherit_it():
    forks = [Fork(0, 1, 0.01, 0.01), Fork(2, 3, 0.01, 0.01), Fork(4, 5, 0.1, 0.1)]
    predicted = predictions(np.array([[0], [0], [1], [1]], np.uint8), forks)[:, :, 0]
    assert predicted.sum(axis=1) == pytest.approx(1)
    assert predicted[2, 1] < 0.2
    assert predicted[3, 1] > 0.9


@pytest.mark.parametrize("seed", range(10))
def test_the_p_value_is_near_that_by_enumeration(seed):
    rng, rows = np.random.default_rng(seed), np.arange(8)
    predicted = rng.dirichlet([2] * 4, (len(rows), 2)).transpose(0, 2, 1)
    codes = rng.integers(4, size=(len(rows), 2)).astype(np.uint8)
    codes[2:, 1] = 3 - codes[2:, 0]
    draws, exact = np.array(list(itertools.product(range(4), repeat=len(rows)))), []
    for fixed in 0, 1:
        as_high = PAIRING[codes[:, fixed], draws].sum(axis=1) > PAIRING[*codes.T].sum() - 1e-9
        exact.append(np.log(predicted[rows, draws[as_high], 1 - fixed].prod(axis=1).sum()))
    (found,) = log_p_values(codes, predicted, np.array([0]), np.array([1]))
    assert found == pytest.approx(np.mean(exact), abs=np.log(2.5))


def test_compensated_pairs_are_significant_in_any_order_of_the_rows():
    found = with_e_values(hairpins())
    assert significant(found) == STEM
    assert found.covariation_power > 3
    assert with_e_values(hairpins()[::-1] * 2).covariation == found.covariation


def test_pairs_outside_the_consensus_are_listed_only_if_significant():
    found = with_e_values(hairpins(120), "." * 20 + "(....)" + "." * 20)
    assert significant(found) == STEM
    assert {pair[:2] for pair in found.covariation} == STEM | {(21, 26)}
    (text,) = stemloom.format_alignments([found], "text")
    assert text.count("* not in the consensus") == 6
    assert "0 of 1 consensus pair, and 6 other pairs" in text


def test_crossing_pairs_are_tested():
    found = with_e_values(hairpins(), "((((((.[..))))))....]" + "." * 25)
    assert {pair[:2] for pair in found.covariation} == STEM | {(8, 21)}


def test_an_inherited_change_counts_far_less_than_repeated_ones():
    rng = random.Random(0)
    clades = [row for root in ("ACG", "CGU") for row in evolved(rng, root * 10, Descent(30, 0.1))]

    def e_value(pairs):
        rows = [f"{a}GCAGCAAAAGCUGC{b}{row}" for (a, b), row in zip(pairs, clades, strict=True)]
        return with_e_values(rows).covariation[0].e_value

    assert e_value(["GC"] * 30 + ["AU"] * 30) > 0.01
    assert e_value(["GC", "AU"] * 30) < 1e-6


@pytest.mark.parametrize("method", ["sankoff", "forest"])
def test_descent_alone_gives_few_pairs_though_the_aligner_uses_structure(method):
    shapes = itertools.product(["random", "balanced", "ladder", "star"], [0.1, 0.15, 0.25])
    count = 0
    for seed, (shape, depth) in enumerate(shapes):
        how = Descent(16, depth, shape, (None, 1)[seed % 2], indels=0.05, is_clock=seed % 4 < 2)
        count += len(significant(aligned(descendants(seed, how), method=method)))
    assert count <= 2


def test_the_trna_seed_covaries(data):
    (family,) = (each for each in families() if each.number == 5)
    rows = sampled_rows(family, 40)
    found = aligned([ungapped(row) for row in rows])
    assert len(significant(found) & seed_pairs(found, family, rows)) >= 18


@pytest.mark.parametrize(
    "rows",
    [
        hairpins()[:1],
        hairpins()[:2],
        hairpins()[:1] * 50,
        [hairpins()[0][:-1] + base for base in "ACGU-N"],
        [letter * len(HAIRPIN) for letter in "-NRY"],
    ],
)
def test_rows_that_are_too_few_or_too_alike_say_so(rows):
    found = with_e_values(rows)
    assert {pair[:2] for pair in found.covariation} == STEM
    assert (significant(found), found.covariation_power) == (set(), 0)
    assert TOO_FEW in "".join(stemloom.format_alignments([found], "text"))


def test_many_rows_on_a_deep_tree_and_fragments_are_tested():
    rng, rows = random.Random(0), [hairpins()[0]]
    while len(rows) < MAX_ROWS + 200:
        rows.append(evolved(rng, rows[-1], Descent(2, 0.05))[0])
    rows = [row[:10] + row[5::-1].translate(COMPLEMENT) + row[16:] for row in rows]
    rows += [rows[0][:20] + "-" * 26, "-" * 26 + rows[1][26:]]
    assert significant(with_e_values(rows)) >= STEM


def test_too_little_memory_is_refused():
    with pytest.raises(stemloom.LimitError, match="testing the covariation of"):
        with_e_values(hairpins(), budget=MemoryBudget(10_000))


@pytest.mark.parametrize("command", [["msa"], ["fold", "--consensus"]])
def test_every_format_and_a_server_give_the_e_values(cli, write, server, command):
    path = write("".join(f">r{n}\n{row}\n" for n, row in enumerate(hairpins())))
    out = {}
    for format in "text", "json", "stockholm":
        local = cli(*command, path, "--format", format)
        assert cli(*command, path, "--format", format, "--server", server) == local
        out[format] = local.out
    (found,) = stemloom.read_alignments(write(out["stockholm"], "found.sto"))
    assert json.loads(out["json"])["covariation"] == [pair._asdict() for pair in found.covariation]
    assert len(significant(found)) == 6
    assert "significant covariation (*, E-value <= 0.05): 6 of" in out["text"]
    assert TOO_FEW not in out["text"]
    (marks,) = (line for line in out["stockholm"].splitlines() if "cov_SS_cons" in line)
    assert marks.count("2") == 12
