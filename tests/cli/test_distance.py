"""`stemloom distance`, in process and through a server."""

import json
import random
import re
from dataclasses import replace

import pytest
from google.protobuf import json_format

import stemloom
from stemloom.distance.options import METRICS
from stemloom.rpc.v1 import distance_pb2 as pb
from tests.strategies import random_rna
from tests.support import TRNA

TABLE = "forest_distance\ta\tb\tc\na\t0\t9\t2\nb\t9\t0\t7\nc\t2\t7\t0\n"


@pytest.fixture
def family(write):
    rng = random.Random(5)
    rnas = [random_rna(rng, 60, f"rna {number}", shortest=20) for number in range(9)]
    return write("".join(stemloom.format_rnas(rnas)), "family.dbn")


@pytest.fixture
def shards(cli, tmp_path):
    def run(count, *arguments, prefix="part"):
        paths = [tmp_path / f"{prefix}{index + 1}.json" for index in range(count)]
        for index, path in enumerate(paths, 1):
            assert (
                cli("distance", *arguments, "--shard", f"{index}/{count}", "-o", path).status == 0
            )
        return paths

    return run


def test_the_default_is_a_square_table_of_forest_distances(cli):
    table = "forest_distance\talanine\tleucine\nalanine\t0\t45\nleucine\t45\t0\n"
    assert cli("distance", TRNA) == (0, table, "")


def test_one_run_writes_matrix_tree_clusters_and_their_records(cli, family, tmp_path):
    tree, clusters, folder = tmp_path / "tree.nwk", tmp_path / "clusters.tsv", tmp_path / "a/b"
    sides = "--tree", tree, "--clusters", clusters, "--split", folder
    assert cli("distance", family, "--count", 3, *sides) == cli("distance", family)
    assert tree.read_text() == cli("distance", family, "--format", "newick").out
    assert clusters.read_text() == cli("distance", family, "--count", 3, "--format", "clusters").out
    numbers = dict(line.split("\t") for line in clusters.read_text().splitlines()[1:])
    assert {path.name: stemloom.read_rnas(path) for path in folder.iterdir()} == {
        f"cluster_{n}.dbn": [rna for rna in stemloom.read_rnas(family) if numbers[rna.name] == n]
        for n in "123"
    }
    again = cli("distance", family, "--count", 2, "--split", folder)
    assert "first cluster_3.dbn" in again.err


@pytest.mark.parametrize("metric", METRICS)
def test_threads_and_a_server_change_no_byte(cli, family, write, server, metric):
    arguments = "distance", family, write(">plain\nGGGGAAAACCCC\n"), "--metric", metric

    def run(*flags):
        # Progress shows when kernels take long to compile.
        status, out, err = cli(*arguments, *flags)
        return status, out, re.sub(".* batches of pairs\n", "", err)

    status, _, err = alone = run("--threads", 1)
    assert (status, "'plain' has no structure" in err) == (0, metric != "sankoff")
    assert run("--threads", 3) == run("--server", server) == alone


def test_the_client_has_the_other_functions_too(family, server):
    rnas, options = stemloom.read_rnas(family), stemloom.ClusterOptions("complete", threshold=-1)
    with stemloom.Client(server) as client:
        assert client.tree_mapping(*rnas[:2]) == stemloom.tree_mapping(*rnas[:2])
        matrix = client.distance_matrix(rnas, stemloom.DistanceOptions("relative"))
        assert client.cluster(matrix, options) == stemloom.cluster(matrix, options)
        with pytest.raises(stemloom.OptionError, match="metric of a mapping"):
            client.tree_mapping(*rnas[:2], stemloom.DistanceOptions("forest"))
        with pytest.raises(stemloom.InputError, match="at least two"):
            client.distance_matrix(rnas[:1])


@pytest.mark.parametrize("format", ["tsv", "json", "newick"])
def test_merged_shards_are_the_unsharded_bytes(cli, family, shards, format):
    parts = shards(4, family, "--metric", "relative")
    whole = cli("distance", family, "--metric", "relative", "--format", format)
    assert cli("distance", "--merge", *reversed(parts), "--format", format) == whole


def test_a_shard_may_be_empty_or_come_from_a_server(cli, shards, server):
    parts = shards(3, TRNA)
    served = shards(3, TRNA, "--server", server, prefix="served")
    assert [path.read_text() for path in served] == [path.read_text() for path in parts]
    assert cli("distance", "--merge", *parts) == cli("distance", TRNA)


def test_parts_must_be_whole_and_belong_together(cli, family, shards, write):
    one, two = shards(2, family)
    rnas = stemloom.read_rnas(family)
    rnas[0] = replace(rnas[0], structure="." * len(rnas[0]))
    edited = write("".join(stemloom.format_rnas(rnas)), "edited.dbn")
    lines = two.read_text().splitlines(keepends=True)
    for parts, said in [
        ([one], "found 1 of 2 parts; add those of --shard 2/2"),
        ([one, two, one], "both part 1/2"),
        ([one, shards(3, family, prefix="third")[1]], "the same N"),
        ([one, shards(2, family, "--metric", "arcs", prefix="arcs")[1]], "different matrices"),
        ([one, shards(2, edited, prefix="edited")[1]], "different matrices"),
        ([one, write("".join(lines[:-1]), "short")], "run --shard 2/2 again"),
        ([one, write("".join(lines)[:-9], "torn")], "expected a whole JSON object"),
        ([one, write("".join(lines + lines[-1:]), "twice")], "an earlier line has filled"),
        ([write(one.read_text() + two.read_text(), "both")], "a second part begins"),
        ([one, write("", "empty")], "expected a part"),
        ([family], "expected a part"),
    ]:
        status, out, err = cli("distance", "--merge", *parts)
        assert (status, out) == (1, "")
        assert said in err


def test_json_lines_are_messages(cli, family, shards):
    heading, run, *_ = shards(2, family)[0].read_text().splitlines()
    row = cli("distance", family, "--format", "json").out.splitlines()[0]
    for line, kind in (heading, pb.DistancePart), (run, pb.DistanceRun), (row, pb.DistanceRow):
        assert json.loads(line) == json_format.MessageToDict(
            json_format.Parse(line, kind()),
            always_print_fields_with_no_presence=True,
            preserving_proto_field_name=True,
        )


@pytest.mark.parametrize("saved", ["tsv", "json"])
@pytest.mark.parametrize("metric", ["mountain", "relative"])
def test_a_saved_matrix_gives_what_a_fresh_one_does(cli, family, write, saved, metric):
    odd = write('>the "long" form\nGAAAC\n(...)\n>=1+1\nGAAAC\n.....\n>rna 1\nGC\n()\n')
    arguments = "distance", "-q", family, odd, "--metric", metric
    path = write(cli(*arguments, "--format", saved).out, "matrix")
    for format in "tsv", "json", "newick":
        fresh = cli(*arguments, "--format", format)
        assert cli("distance", "-q", "--from-matrix", path, "--format", format) == fresh


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--metric relative", "add --from-matrix"),
        ("--format json", "add --from-matrix"),
        ("--shard 1/2", "add --merge"),
    ],
)
def test_a_result_given_as_records_names_the_flag_that_reads_it(cli, write, flags, advice):
    status, _, err = cli("distance", write(cli("distance", TRNA, *flags.split()).out))
    assert status == 1
    assert advice in err


@pytest.mark.parametrize("header", ["\ta\tb\tc", '"a"\t"b"\t"c"'], ids=["pandas", "R"])
def test_a_table_of_another_tool_is_read(write, header):
    matrix = stemloom.read_matrix(write(header + TABLE[TABLE.index("\n") :]))
    assert (list(matrix.names), matrix.condensed.tolist()) == (["a", "b", "c"], [9, 2, 7])


def test_a_saved_matrix_splits_its_own_records_only(cli, write, tmp_path):
    arguments = "distance", "--from-matrix", write(TABLE), "--threshold", 2, "--split", tmp_path
    assert cli(*arguments, "--records", write(">a\nA\n>b\nC\n>c\nG\n", "own.fa")).status == 0
    assert (tmp_path / "cluster_1.dbn").read_text() == ">a\nA\n>c\nG\n"
    other = cli(*arguments, "--records", write(">a\nA\n>c\nC\n>b\nG\n", "other.fa"))
    assert "record 2 is 'c', but the matrix has 'b'" in other.err


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "the file is empty"),
        (">a\nACGU\n", "line 1: found '>a', which is no row of names"),
        (TABLE.replace("b\t9", "x\t9"), "line 3: the row is 'x'; expected 'b'"),
        (TABLE.replace("b\t9", "b\t8"), "line 3: 'b' against 'a' is 8, but the reverse is 9"),
        (TABLE.replace("b\t9", "b\tNA"), "line 3: found 'NA'; expected a number"),
        (TABLE.replace("b\t9", "b\tnan"), "line 3: found nan; expected a finite number"),
        (TABLE.replace("b\t9", "b"), "line 3: found 2 values; expected 3"),
        (TABLE.replace("9", "-9"), "line 2: found the distance -9"),
        (TABLE.replace("\t0\t7", "\t1\t7"), "line 3: 'b' against itself is 1"),
        (TABLE + "d\t1\t2\t3\n", "line 5: one row more"),
        (TABLE.removesuffix("c\t2\t7\t0\n"), "found 2 rows for 3 columns"),
        ('{"name": "a", "sequence": "A"}', "'distances' is missing"),
        ('{"shard": {"index": 1, "count": 2}}', "--merge"),
    ],
)
def test_a_bad_matrix_is_explained(cli, write, text, said):
    status, out, err = cli("distance", "--from-matrix", write(text))
    assert (status, out) == (1, "")
    assert said in err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--shard 0/2", "expected I/N"),
        ("--shard half", "expected I/N"),
        ("--shard 1/2 --tree t.nwk", "needs the whole matrix"),
        ("--shard 1/2 --format tsv", "needs the whole matrix"),
        ("--merge --metric arcs", "already computed"),
        ("--merge --split out --count 2", "--records"),
        ("--format clusters", "add --threshold or --count"),
        ("--count 2", "needs --clusters"),
        ("--linkage single", "no effect"),
        ("--format clusters --count 3", "at most the 2 records"),
        ("--format clusters --count 1 --threshold 1", "keep one"),
        ("--format clusters --metric relative --threshold 70", "at most 1"),
        ("--tree same -o ./same", "the same place"),
    ],
)
def test_bad_usage_is_explained(cli, flags, said):
    status, out, err = cli("distance", TRNA, *flags.split())
    assert (status, out) == (2, "")
    assert said in err


def test_a_path_that_cannot_be_written_is_refused_before_the_input_is_read(cli, tmp_path):
    status, _, err = cli("distance", tmp_path / "absent.dbn", "--tree", tmp_path / "no/tree.nwk")
    assert status == 1
    assert "not a writable folder" in err
