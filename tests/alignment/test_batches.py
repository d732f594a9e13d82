"""A pair's result, and its error, are the same whichever pairs share its batch."""

import random
import tracemalloc
from dataclasses import fields, replace
from itertools import combinations

import numpy as np
import pytest

from stemloom import AlignOptions, InputError, LimitError, Rna, align, align_hits, align_many
from stemloom.alignment import encoded
from stemloom.alignment.forest import align as forest
from stemloom.alignment.forest import aligner
from stemloom.alignment.forest.alignments import rounded_all
from tests.strategies import random_rna

# The longer ones take a coarser scale of the weights.
RNAS = [random_rna(random.Random(seed), 20 + 25 * (seed % 8), f"r{seed}") for seed in range(12)]
RNAS += [Rna("knot", "GGCAACGCN", "([[..)]]."), Rna("one", "A", "."), Rna("pair", "GC", "()")]
SETTINGS = [
    AlignOptions(method, mode, "ribosum", locality=locality)
    for method, localities in (("forest", ("closed", "prefix", "gapped")), ("arcs", ("closed",)))
    for mode in ("global", "local", "motif")
    for locality in localities
]


def names_until_error(error, message, *arguments, **named):
    found = []
    with pytest.raises(error, match=message):
        found.extend(hits[0].rows[1].name for hits in align_many(*arguments, **named))
    return found


@pytest.mark.parametrize("options", SETTINGS, ids=lambda o: f"{o.method}-{o.mode}-{o.locality}")
def test_a_batch_gives_what_each_pair_gives_alone(options):
    alone = [align_hits(a, b, options) for a, b in combinations(RNAS, 2)]
    assert list(align_many(RNAS, options, threads=2)) == alone
    if options.mode != "global":
        with_more = list(align_many(RNAS, replace(options, suboptimal=30), threads=1))
        assert [hits[:1] for hits in with_more] == alone


def test_the_kernel_and_the_queue_agree_on_the_first_hit(monkeypatch):
    find_hits, firsts = forest.find_hits, []

    def with_the_first_twice(*arguments):
        hits = find_hits(*arguments)
        firsts.append(hits[0])
        return [hits[0], hits[0]]

    monkeypatch.setattr(forest, "find_hits", with_the_first_twice)
    for options in SETTINGS:
        if options.mode != "global":
            for of_kernel, of_queue in align_many(RNAS[6:], replace(options, suboptimal=0)):
                assert of_kernel == of_queue
    assert firsts


def test_a_pair_may_take_many_kernel_calls(monkeypatch):
    expected = list(align_many(RNAS))
    monkeypatch.setattr(aligner, "STEPS_PER_CALL", 1)
    monkeypatch.setattr(forest, "STEPS_PER_CALL", 1)
    assert list(align_many(RNAS)) == expected


def test_results_have_every_field():
    found = align(*RNAS[:2])
    for each in (found, *found.rows):
        assert list(vars(each)) == [field.name for field in fields(each)]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_refusal_comes_after_the_pairs_before_it(threads):
    large = Rna("large", "GAAAC" * 300, "(...)" * 300)
    rnas = [RNAS[1], RNAS[8], RNAS[9], large, RNAS[0]]
    limits = {"threads": threads, "max_memory": 2**18}
    found = names_until_error(LimitError, "'r1' with 'large'", rnas, pairs="first", **limits)
    assert found == ["r8", "r9"]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_record_that_cannot_be_folded_fails_in_its_turn(monkeypatch, threads):
    def with_structure(rna, _):
        if rna.name == "r3":
            raise InputError("cannot fold")
        return rna, ()

    monkeypatch.setattr(encoded, "with_structure", with_structure)
    assert names_until_error(InputError, "cannot fold", RNAS, threads=threads) == ["r1", "r2"]


def test_a_batch_is_split_to_fit_the_budget():
    rnas, limit = [Rna("a", "GGAAACC" * 10, "((...))" * 10)] * 20, 2**18
    align(*rnas[:2])
    tracemalloc.start()
    scores = [hits[0].score for hits in align_many(rnas, threads=1, max_memory=limit)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert scores == [230] * 190
    assert peak < limit


def test_scores_are_rounded_as_python_rounds_them():
    ties = (np.arange(-5000, 5000) + 0.5) / 10**6
    values = np.concatenate([ties, ties + 1234, ties * 7 / 3, ties * 10**15])
    assert rounded_all(values).tolist() == [round(value, 6) for value in values.tolist()]
