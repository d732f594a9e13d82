import json
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from stemloom import FamilyOptions, LimitError, Rna, cluster_rnas, read_alignments, read_rnas
from stemloom.alignment.significance.forward import LANES, forward_totals
from stemloom.alignment.significance.sequence import TRANSITIONS
from stemloom.rna.linkage import sparse_clusters
from tests.reference.families import forward_total
from tests.strategies import seeds
from tests.support import EXAMPLES, ROOT

FAMILIES = EXAMPLES / "families.fa"
PARTS = [ROOT / f"tests/stored/cluster-part{n}.json" for n in (1, 2)]


def bases(rng, length):
    return "".join(rng.choices("ACGU", k=length))


def kinds(families):
    return [sorted({name.split("_")[0] for name in family.names}) for family in families]


@given(rng=seeds)
def test_the_kernel_equals_its_recurrence(rng):
    numbers = np.random.default_rng(rng.randrange(2**32))
    bounds = np.cumsum([0, rng.randint(1, 9), rng.randint(1, 9)])
    letters = numbers.integers(3, size=bounds[-1], dtype=np.uint8)
    odds = 3 * numbers.random((rng.randint(1, 9), 3, LANES), np.float32)
    totals = forward_totals(letters, bounds, odds.reshape(len(odds), -1), TRANSITIONS)
    x, lane = rng.randrange(2), rng.randrange(LANES)
    own = odds[:, letters[bounds[x] : bounds[x + 1]], lane].T.tolist()
    assert totals[x, lane] == pytest.approx(forward_total(own, *TRANSITIONS), rel=1e-4)


def test_flanks_and_tails_neither_split_families_nor_join_strangers():
    rng = random.Random(0)
    rnas = read_rnas(FAMILIES) + [Rna(f"stranger_{n}", bases(rng, 70)) for n in range(4)]
    rnas = [Rna(x.name, bases(rng, rng.randint(0, 40)) + x.sequence + "A" * 40) for x in rnas]
    assert kinds(cluster_rnas(rnas)) == [["cloverleaf"], ["fork"], *[["stranger"]] * 4]


def test_order_names_and_threads_have_no_say():
    rng, rnas = random.Random(1), read_rnas(FAMILIES)
    rnas += [rnas[0], Rna("x", "ACG"), Rna("y", "ACG"), Rna("z", "N" * 30), Rna("w", "G")]
    shuffled = [replace(rna, name="same") for rna in rng.sample(rnas, len(rnas))]
    one, other = (
        [sorted(own[x].sequence for x in each.indices) for each in cluster_rnas(own, threads=n)]
        for own, n in ((rnas, 1), (shuffled, 2))
    )
    assert one == other
    assert list(map(len, one)) == [5, 5, 2, 1, 1]


def test_given_structures_join_what_sequences_cannot():
    rng = random.Random(4)
    shapes = {
        "three": "((((((..((((.......)))).(((((.......)))))....(((((.......))))))))))).",
        "one": "....((((((((...((((((....(((((((.....)))))))..))))))....)))))))).....",
    }

    def drawn(name):
        letters = list(bases(rng, len(shapes[name])))
        for i, j in Rna(name, "".join(letters), shapes[name]).pairs:
            letters[i], letters[j] = rng.choice(["GC", "CG", "AU", "UA"])
        return Rna(name, "".join(letters), shapes[name])

    assert sorted(kinds(cluster_rnas([drawn(name) for name in [*shapes] * 6]))) == [
        ["one"],
        ["three"],
    ]


def test_long_rnas_are_sorted_by_sequence():
    rng = random.Random(2)
    a, b = bases(rng, 2_000), bases(rng, 2_000)
    rnas = [Rna("a_1", a), Rna("b", b), Rna("a_2", a[300:1500] + bases(rng, 500))]
    assert kinds(cluster_rnas(rnas)) == [["a"], ["b"]]
    assert kinds(cluster_rnas(rnas[:1], FamilyOptions(3))) == [["a"]]
    with pytest.raises(LimitError, match="cluster fewer or shorter"):
        cluster_rnas(rnas, max_memory=100_000)


def test_server_and_shards_give_the_same_bytes(cli, server, tmp_path):
    whole = cli("cluster", FAMILIES, "--format", "json")
    assert [len(json.loads(line)["names"]) for line in whole.out.splitlines()] == [5, 4]
    assert cli("cluster", FAMILIES, "--format", "json", "--server", server) == whole
    parts = [tmp_path / f"{n}.json" for n in (1, 2)]
    cli("cluster", FAMILIES, "--shard", "1/2", "-o", parts[0])
    cli("cluster", FAMILIES, "--shard", "2/2", "-o", parts[1], "--server", server)
    merge = "cluster", "--merge", "--records", FAMILIES, "--format", "json"
    assert cli(*merge, *parts, "--server", server) == whole
    assert cli(*merge, *PARTS) == whole  # as they were stored


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--merge", PARTS[0], "--records", FAMILIES], "add those of --shard 2/2"),
        (["--merge", *PARTS, PARTS[0], "--records", FAMILIES], "more than once"),
        (["--merge", *PARTS, "--records", EXAMPLES / "trna.fa"], "other records"),
        (["--merge", FAMILIES, "--records", FAMILIES], "expected a part"),
        (["--merge", *PARTS], "--records FILE"),
        ([PARTS[0]], "give it to cluster --merge"),
        ([FAMILIES, "--shard", "1/2", "--stringency", 2], "needs all shards"),
        ([FAMILIES, "--stringency", 9], "stringency"),
    ],
)
def test_what_cannot_work_is_refused(cli, arguments, message):
    status, out, err = cli("cluster", *arguments)
    assert (status != 0, out) == (True, "")
    assert message in err


def test_split_writes_each_family_s_alignment(cli, write, tmp_path):
    lone = write(f">lone\n{bases(random.Random(3), 60)}\n")
    _, out, _ = cli("cluster", FAMILIES, lone, "--split", tmp_path / "out")
    assert out.splitlines()[:2] == ["name\tcluster", "fork_3\t2"]
    (second,) = read_alignments(tmp_path / "out/cluster_2.sto")
    assert [row.name for row in second.rows] == [f"fork_{n}" for n in range(1, 5)]
    assert "((((" in second.consensus_structure
    assert [rna.name for rna in read_rnas(tmp_path / "out/singletons.dbn")] == ["lone"]


def test_saved_clusters_are_drawn(cli, write, tmp_path):
    saved = cli("cluster", FAMILIES, "--format", "json").out
    assert "2 families and 0 singletons" in cli("draw", write(saved)).out
    cli("draw", write(saved), "--report", tmp_path / "page.html")
    assert "fork_3\t2" in (tmp_path / "page.html").read_text()
    assert "an index for each" in cli("draw", write(saved + '{"cluster": 3}\n')).err
    assert "names, not RNAs" in cli("msa", write(saved)).err


def test_split_keeps_a_family_that_shares_no_local_part(cli, write, tmp_path):
    masked = write(f">a\n{'N' * 40}\n>b\n{'N' * 40}\n")
    _, _, err = cli("cluster", masked, "--split", tmp_path / "out", "--mode", "local")
    (family,) = read_alignments(tmp_path / "out/cluster_1.sto")
    assert [(row.name, row.end) for row in family.rows] == [("a", 40), ("b", 40)]
    assert "cluster_1: mode local found no shared part" in err


def test_one_lucky_pair_does_not_join_two_clusters_at_a_cutoff():
    def scores_of(pairs):
        return [0.9 if x // 20 == y // 20 else 0.5 if (x, y) == (19, 20) else 0.1 for x, y in pairs]

    neighbours = [(x, x + 1) for x in range(39)]
    assert sparse_clusters(40, neighbours, scores_of, 0.4) == [[*range(20)], [*range(20, 40)]]


def test_distance_names_better_choices_for_plain_sequences_alone(cli):
    assert "--metric sankoff, or `stemloom cluster`" in cli("distance", EXAMPLES / "trna.fa").err
    assert cli("distance", EXAMPLES / "trna.dbn").err == ""
