import gzip
import random
from dataclasses import replace

import pytest

from stemloom import (
    Alignment,
    FoldOptions,
    InputError,
    LimitError,
    OptionError,
    Rna,
    Row,
    ScanOptions,
    StemloomWarning,
    Target,
    align_multiple,
    fold,
    read_rnas,
    scan,
)
from stemloom.search.homology import chunks
from tests.strategies import random_sequence
from tests.support import TRNA

ALANINE, LEUCINE = read_rnas(TRNA)
# A tRNA for valine of E. coli 536 (RefSeq NC_008253, from base 1,661,475).
VALINE = "GCGUCCGUAGCUCAGUUGGUUAGAGCACCACCUUGACAUGGUGGGGGUCGGUGGUUCGAGUCCACUCGGACGCACCA"
SIGNIFICANT = ScanOptions(max_e_value=0.01)


def noise(seed, length):
    return random_sequence(random.Random(seed), length)


def reverse_complement(sequence):
    return sequence[::-1].translate(str.maketrans("ACGU", "UGCA"))


def places(hits):
    return [(hit.rows[1].name, hit.strand, hit.rows[1].start, hit.rows[1].end) for hit in hits]


def best_by_place(hits):
    """Without a hairpin's weaker hit on the other strand."""
    kept = []
    for name, strand, start, end in places(hits):
        if not any(
            name == other and start < last and end > first for other, _, first, last in kept
        ):
            kept.append((name, strand, start, end))
    return kept


GENOME = (
    noise(0, 1000) + VALINE + noise(1, 1000) + reverse_complement(ALANINE.sequence) + noise(2, 500)
)
PLANTED = [("genome", "-", 2078, 2153), ("genome", "+", 1001, 1077)]


def family(with_consensus):
    (found,) = align_multiple([Rna(each.name, each.sequence) for each in (ALANINE, LEUCINE)])
    rows = tuple(replace(row, structure="") for row in found.rows)
    return Alignment(rows, found.consensus_structure * with_consensus, name="family")


@pytest.mark.parametrize(
    "query",
    [
        lambda: ALANINE,
        lambda: Rna("plain", ALANINE.sequence),
        lambda: fold(Rna("ensemble", ALANINE.sequence), FoldOptions(ensemble=True)),
        lambda: family(with_consensus=True),
        lambda: family(with_consensus=False),
    ],
    ids=["structure", "sequence", "ensemble", "consensus", "rows"],
)
def test_any_query_finds_homologues_on_both_strands(query):
    hits = scan(query(), [Target("genome", GENOME.replace("U", "t"))], SIGNIFICANT)
    assert best_by_place(hits) == PLANTED
    for hit in hits:
        hit.check()
        bases = GENOME[hit.rows[1].start - 1 : hit.rows[1].end]
        assert hit.rows[1].sequence.replace("-", "") == (
            bases if hit.strand == "+" else reverse_complement(bases)
        )
    assert hits[0].consensus_structure.count("(") >= 15


def test_strands_filters_and_several_queries():
    targets = [Target("genome", GENOME)]
    both = {hit.strand: hit for hit in reversed(scan(ALANINE, targets, SIGNIFICANT))}
    plus = scan(ALANINE, targets, replace(SIGNIFICANT, strands="plus"))
    assert {hit.strand for hit in plus} == {"+"}
    assert plus[0].e_value == pytest.approx(both["+"].e_value / 2, rel=0.02)
    unfiltered = scan(ALANINE, targets, replace(SIGNIFICANT, filters=False))
    assert (best_by_place(unfiltered), unfiltered[0].score) == (PLANTED, both["-"].score)
    each = [hit for query in (LEUCINE, ALANINE) for hit in scan(query, targets)]
    assert scan([LEUCINE, ALANINE], targets) == each


def test_hits_that_a_contig_cuts_off_are_found():
    targets = [
        Target("left", ALANINE.sequence[30:] + noise(3, 300)),
        Target("right", noise(4, 300) + VALINE[:58]),
    ]
    found = sorted(best_by_place(scan(ALANINE, targets, SIGNIFICANT)))
    assert found == [("left", "+", 1, 46), ("right", "+", 301, 358)]


def test_unknown_bases_within_a_hit_stay_aligned():
    target = Target(
        "gap",
        noise(9, 200) + ALANINE.sequence[:23] + "NRN" + ALANINE.sequence[26:] + noise(10, 200),
    )
    query, found = scan(ALANINE, [target])[0].rows
    assert (query.sequence, found.sequence[23:26]) == (ALANINE.sequence, "NNN")


def test_a_query_of_fragments_has_all_their_columns():
    spans = (0, 26), (25, 52), (51, 76)
    tiles = (("-" * start + ALANINE.sequence[start:stop]).ljust(76, "-") for start, stop in spans)
    query = Alignment(tuple(Row("tile", row, "", 1, 76 - row.count("-")) for row in tiles))
    assert best_by_place(scan(query, [Target("genome", GENOME)], SIGNIFICANT))[0] == PLANTED[0]


@pytest.mark.filterwarnings("error")
def test_a_score_beyond_single_precision():
    query = Rna("long", noise(11, 200))
    best = scan(query, [Target("self", noise(12, 99) + query.sequence + noise(13, 99))])[0]
    assert (best.score > 128, best.rows[1].start, best.rows[1].end) == (True, 100, 299)


def test_rounds_do_not_depend_on_the_targets_names():
    def scores(*names):
        sequences = (noise(14, 99) + each + noise(15, 99) for each in (ALANINE.sequence, VALINE))
        targets = list(map(Target, names, sequences))
        return [hit.score for hit in scan(ALANINE, targets, replace(SIGNIFICANT, rounds=2))]

    assert scores("t", "t") == scores("t", "u")


def test_shards_threads_and_chunks_give_the_same(monkeypatch):
    targets = [Target(f"t{n}", noise(n, 700 * n) + GENOME) for n in range(4)]
    options = ScanOptions(max_e_value=10)
    whole = scan(ALANINE, targets, options, threads=1)
    assert len(whole) > 8
    sized = replace(options, database_size=sum(len(each.sequence) for each in targets))
    shards = [
        hit
        for shard in (targets[:1], targets[1:])
        for hit in scan(ALANINE, shard, sized, threads=2)
    ]
    assert sorted(shards, key=whole.index) == whole
    monkeypatch.setattr(chunks, "CHUNK_LENGTH", 1040)  # within a planted tRNA
    assert scan(ALANINE, targets, options, threads=2) == whole


@pytest.mark.parametrize("gc_content", [0.3, 0.5, 0.7])
def test_e_values_hold_on_random_sequence(gc_content):
    weights = [1 - gc_content, gc_content, gc_content, 1 - gc_content]
    target = Target("random", "".join(random.Random(1).choices("ACGU", weights, k=250_000)))
    assert 10 <= len(scan(ALANINE, [target], ScanOptions(max_e_value=30))) <= 90


@pytest.mark.parametrize(
    "unit", ["A", "N", "GC", "AU", "CAG", "GGGGGAAAACCCCC", "GCAGCUCGAUGCUUCGGCAUCGAGCUGCAAAU"]
)
def test_repeats_give_no_significant_hit(unit):
    stem = "GGCAGCUCGAUGCCAGUCGGCUAGC"
    queries = [
        ALANINE,
        Rna("rod", stem + "GAAA" + reverse_complement(stem)),
        Rna("tail", "GCGCGCUUCGGCGCGC" + "A" * 25),
    ]
    targets = [
        Target("alone", unit * (600 // len(unit))),
        Target("within", noise(5, 900) + unit * (130 // len(unit)) + noise(6, 900)),
    ]
    assert places(scan(queries, targets, SIGNIFICANT)) == []


def test_a_long_query_gives_one_hit_of_all_its_parts(data):
    a, b = read_rnas(data / "pairs/16s.dbn")
    target = Target("genome", noise(7, 2000) + reverse_complement(b.sequence) + noise(8, 2000))
    (hit,) = scan(a, [target], ScanOptions(max_e_value=1e-20))
    hit.check()
    assert (hit.strand, hit.rows[1].start, hit.rows[1].end) == (
        "-",
        pytest.approx(2001, abs=60),
        pytest.approx(2000 + len(b), abs=60),
    )


def test_rounds_reach_trnas_that_one_query_misses(data):
    genome = "".join(
        gzip.decompress((data / "long/ecoli-536.fa.gz").read_bytes()).decode().splitlines()[1:]
    )
    genes = [
        line.split()[1:3] for line in (data / "long/ecoli-536-trna.bed").read_text().splitlines()
    ]
    targets = [
        Target(start, noise(start, 99) + genome[int(start) : int(end)] + noise(end, 99))
        for start, end in genes
    ]
    options = replace(SIGNIFICANT, database_size=len(genome))
    once, thrice = (
        {hit.rows[1].name for hit in scan(ALANINE, targets, replace(options, rounds=n))}
        for n in (1, 3)
    )
    assert 50 <= len(once) < 75 <= len(thrice)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda: scan(Rna("tiny", "ACGU"), [ALANINE]),
            InputError,
            "'tiny' has 4 nt; expected from 12",
        ),
        (lambda: scan(Rna("genome", "ACGU" * 9000), [ALANINE]), InputError, "Give the query first"),
        (lambda: scan([], [ALANINE]), InputError, "no query"),
        (lambda: scan(ALANINE, [Target("empty", "")]), InputError, "no bases"),
        (
            lambda: scan(ALANINE, iter([ALANINE]), ScanOptions(rounds=2)),
            InputError,
            "reads the targets again",
        ),
        (
            lambda: scan(ALANINE, [ALANINE], max_memory=1000),
            LimitError,
            "scanning for 'alanine'|folding",
        ),
        (
            lambda: scan(Alignment((Row("a", "-" * 20, "", 0, 0),)), [ALANINE]),
            InputError,
            "has 0 nt",
        ),
        (lambda: scan(Alignment(()), [ALANINE]), InputError, "has 0 nt"),
        (lambda: scan(Rna("blank", "N" * 40), [ALANINE]), InputError, "fewer than 12 columns"),
        (lambda: ScanOptions(max_e_value=0), OptionError, "max_e_value is 0"),
        (lambda: ScanOptions(rounds=1.5), OptionError, "whole number"),
    ],
)
def test_what_cannot_be_scanned_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_too_small_a_database_size_is_said():
    with pytest.warns(StemloomWarning, match="E-values are too low"):
        scan(ALANINE, [Target("genome", GENOME)], ScanOptions(database_size=10))
