import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from stemloom import (
    Alignment,
    Anchor,
    InputError,
    LimitError,
    MsaOptions,
    Rna,
    Row,
    align_multiple,
    evaluate,
    read_alignments,
    read_rnas,
)
from stemloom.multiple.guide import kmer_tree
from stemloom.multiple.sankoff import records
from stemloom.multiple.sankoff.consistency import MAX_PIVOTS
from tests.strategies import random_sequence, seeds
from tests.support import TRNA

SANKOFF = MsaOptions("sankoff")


def plain(rnas):
    return [Rna(rna.name, rna.sequence) for rna in rnas]


def test_the_bench_set_meets_its_targets(data):
    references = read_alignments(data / "bralibase/k10-bench.sto")
    found = [evaluate(each, align_multiple(plain(each.rnas()))[0]) for each in references]
    assert np.mean([each.alignment_f1 for each in found]) >= 0.83
    assert np.mean([each.structure_f1 for each in found]) >= 0.80


def test_a_large_family_is_as_accurate_through_pivots_and_ignores_threads(data):
    known = random.Random(1).sample(read_rnas(data / "pairs/family-trna.dbn"), 4 * MAX_PIVOTS)
    (found,) = align_multiple(plain(known), threads=1)
    assert [found] == align_multiple(plain(known), threads=3)
    pairs = [
        (set(row.rna().pairs), set(rna.pairs)) for row, rna in zip(found.rows, known, strict=True)
    ]
    assert np.mean([2 * len(x & y) / (len(x) + len(y)) for x, y in pairs]) > 0.9


def test_a_large_family_builds_its_kmer_tree_once(monkeypatch):
    rng, sizes = random.Random(1), []
    monkeypatch.setattr(records, "kmer_tree", lambda x: sizes.append(len(x)) or kmer_tree(x))
    align_multiple([Rna(str(n), random_sequence(rng, 20)) for n in range(MAX_PIVOTS + 1)])
    assert sizes == [MAX_PIVOTS + 1]


@pytest.mark.parametrize("method", ["sankoff", "forest"])
def test_a_small_job_loads_nothing_heavy(method):
    traced = [sys.executable, "-X", "importtime", "-m", "stemloom", "msa", "--method", method, TRNA]
    subprocess.run(traced, capture_output=True, check=True)  # may compile the kernels
    done = subprocess.run(traced, capture_output=True, text=True, check=True)
    loaded = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"scipy", "numba", "matplotlib", "numpy.ma"}


def test_a_large_mix_comes_apart(data):
    trnas, others = (read_rnas(data / f"pairs/family-{n}.dbn")[:30] for n in ("trna", "5s"))
    clusters = align_multiple(plain(trnas + others), MsaOptions(cutoff=0.2))
    assert [[row.name for row in each.rows] for each in clusters] == [
        [rna.name for rna in rnas] for rnas in (trnas, others)
    ]


def test_confidence_tells_relatives_from_strangers(data):
    rng = random.Random(1)
    strangers = [Rna(str(n), random_sequence(rng, 76)) for n in range(6)]
    relatives = plain(read_rnas(data / "pairs/family-trna.dbn")[:6])
    low, high = (np.mean(align_multiple(x)[0].confidence) for x in (strangers, relatives))
    assert low < 0.7 < 0.85 < high


@settings(max_examples=60)
@given(seeds)
def test_anchors_that_some_alignment_holds_are_held(rng):
    """Each record has some of the columns of a hidden alignment, and names some of those."""
    rnas = []
    for number in range(rng.choice([2, 3, 4, 5, 6, MAX_PIVOTS + 2])):
        columns = sorted(rng.sample(range(30), rng.randint(5, 25)))
        named = [(f"c{column}", at) for at, column in enumerate(columns, 1) if rng.random() < 0.25]
        anchors = tuple(map(Anchor._make, named))
        rnas.append(Rna(str(number), random_sequence(rng, len(columns)), anchors=anchors))
    (found,) = align_multiple(rnas, SANKOFF)
    column_of = {}
    for rna, row in zip(rnas, found.rows, strict=True):
        assert row.rna().sequence == rna.sequence
        columns = [column for column, letter in enumerate(row.sequence) if letter != "-"]
        for name, position in rna.anchors:
            assert column_of.setdefault(name, columns[position - 1]) == columns[position - 1]


def test_anchors_that_contradict_only_among_three_are_named():
    rna = Rna("", "GGGAAACCC")
    rnas = [
        replace(rna, name=x + y, anchors=(Anchor(x, 2), Anchor(y, 7)))
        for x, y in ("xy", "yz", "zx")
    ]
    with pytest.raises(InputError, match=r"anchors '[xyz]', '[xyz]', '[xyz]' contradict"):
        align_multiple(rnas)


def test_a_cutoff_keeps_a_given_alignment_whole():
    rows = Row("a", "GGGGAAACCCC", "", 1, 11), Row("b", "AUAUAUAUAUA", "", 1, 11)
    options = MsaOptions("sankoff", cutoff=100)
    clusters = align_multiple([Rna("c", "GAC")], options, alignments=[Alignment(rows)])
    assert [len(each.rows) for each in clusters] == [2, 1]


def test_too_much_is_refused_before_folding():
    with pytest.raises(LimitError, match="aligning 2,000 records"):
        align_multiple([Rna("a", "GC" * 100)] * 2_000, max_memory=10**8)
