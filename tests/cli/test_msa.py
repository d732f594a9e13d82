import json
import re
from dataclasses import replace

import pytest

import stemloom
from stemloom.rpc.progress import reporting
from stemloom.rpc.v1.multiple_pb2 import AlignMultipleResponse
from tests.support import EXAMPLES

FAMILY = EXAMPLES / "hairpins.dbn"
PLAIN = ">p\nGGGGCAAAAGCCCC\n>q\nGGCGCAAAGCGCC\n>r\nAGGGGCAAAAGCCCC\n"


def rows(out):
    return [[row["name"] for row in json.loads(line)["rows"]] for line in out.splitlines()]


def test_text_shows_the_consensus_and_its_covariation(cli):
    status, out, err = cli("msa", FAMILY, "--cutoff", 0)
    assert (status, err) == (0, "")
    assert out.startswith("cluster_1, 4 rows: forest alignment, global\n")
    assert re.search(r"^consensus +-GGGGC", out, re.MULTILINE)
    assert "conserved consistent compensatory" in out


def test_json_is_a_line_a_cluster_and_reads_back(cli, write):
    assert rows(cli("msa", FAMILY, "--format", "json").out) == [["a", "b", "x", "c", "d", "y"]]
    out = cli("msa", FAMILY, "--cutoff", 0, "--format", "json").out
    assert rows(out) == [["a", "b", "c", "d"], ["x", "y"]]
    expected = stemloom.align_multiple(stemloom.read_rnas(FAMILY), stemloom.MsaOptions(cutoff=0))
    assert stemloom.read_alignments(write(out)) == expected


@pytest.mark.parametrize("format", ["stockholm", "clustal", "fasta", "dbn"])
def test_each_format_holds_the_rows(cli, write, format):
    (expected,) = stemloom.align_multiple(stemloom.read_rnas(FAMILY))
    (found,) = stemloom.read_alignments(write(cli("msa", FAMILY, "--format", format).out))
    assert [row.sequence for row in found.rows] == [row.sequence for row in expected.rows]


def test_the_guide_tree_goes_out_and_comes_in(cli, tmp_path):
    first = cli("msa", FAMILY, "--tree-out", tmp_path / "tree")
    assert (tmp_path / "tree").read_text() == cli("msa", FAMILY, "--format", "newick").out
    assert cli("msa", FAMILY, "--tree", tmp_path / "tree") == first


def test_adding_and_merging(cli, write):
    given = write(cli("msa", FAMILY, "--format", "stockholm").out, "given.sto")
    added = cli("msa", write(PLAIN), "--add-to", given, "--method", "forest", "--format", "json")
    assert rows(added.out) == [[*"abxcdy", *"pqr"]]
    assert rows(cli("msa", "--merge", given, given, "--format", "json").out) == [[*"abxcdy"] * 2]
    assert "are not aligned" in cli("msa", "--merge", FAMILY).err


def test_anchors_from_a_file_are_honoured(cli, write):
    plain = write(PLAIN, "plain.fa")
    p, q, _ = stemloom.read_rnas(plain)
    held = [replace(rna, anchors=(stemloom.Anchor("x", at),)) for rna, at in ((p, 1), (q, 4))]
    anchors = write("".join(stemloom.format_rnas(held, "json")), "anchors.json")
    found = json.loads(cli("msa", plain, "--anchors", anchors, "--format", "json").out)
    first, second = (row["sequence"] for row in found["rows"][:2])
    assert second[: first.index("G") + 1].replace("-", "") == "GGCG"
    assert "no record has that name" in cli("msa", FAMILY, "--anchors", anchors).err
    assert "found no anchors" in cli("msa", plain, "--anchors", plain).err


def test_saved_matches_become_anchors(cli, write):
    saved = write(cli("epm", EXAMPLES / "trna.dbn", "--format", "json").out)
    a, b = stemloom.read_anchors(saved, stemloom.read_rnas(EXAMPLES / "trna.dbn"))
    assert len(a.anchors) == stemloom.read_matches(saved)[0].score
    assert [name for name, _ in a.anchors] == [name for name, _ in b.anchors]


@pytest.mark.parametrize("method", ["forest", "sankoff"])
def test_a_server_gives_the_same_bytes(cli, write, server, method):
    given = write(cli("msa", FAMILY, "--format", "stockholm").out, "given.sto")
    line = "msa", write(PLAIN), "--add-to", given, "--method", method, "--format", "json"
    for extra in ("--tree", write("((p,a),q,r);", "tree")), ("--cutoff", 0.3):
        local = cli(*line, *extra)
        assert local.status == 0
        assert cli(*line, *extra, "--server", server) == local


def test_a_server_streams_progress_and_errors(server):
    rnas, seen = stemloom.read_rnas(FAMILY), []
    with stemloom.Client(server) as client:
        client.align_multiple(rnas, progress=lambda *news: seen.append(news))
        with pytest.raises(stemloom.LimitError):
            client.align_multiple(rnas, max_memory=100)
    assert seen[-1] == ("joins", 5, 5)


def test_an_abandoned_call_stops_its_work():
    stopped = []

    def endless(progress):
        try:
            while True:
                progress("turns", 0, 1)
        finally:
            stopped.append(True)

    responses = reporting(AlignMultipleResponse, endless)
    assert next(responses).progress.stage == "turns"
    responses.close()
    assert stopped


@pytest.mark.parametrize(
    ("flags", "status", "problem"),
    [
        (["--scoring", "distance"], 2, "relative scores"),
        (["--min-frequency", "2"], 2, "from 0 to 1"),
        (["--cutoff", "nan"], 2, "expected a number"),
        (["--tree-out", "-"], 2, "same place"),
        (["--tree-out", "no/such/folder"], 1, "cannot be written"),
    ],
)
def test_bad_options(cli, flags, status, problem):
    outcome = cli("msa", FAMILY, *flags)
    assert (outcome.status, outcome.out) == (status, "")
    assert problem in outcome.err


def test_forester_prints_clusters_in_rnaforesters_layout(cli, write):
    out = cli("forester", "-m", "-f", write(">a\nGAAAC\n(...)\n>b\nGAUAC\n(...)\n&\n")).out
    assert "RNA Structure Cluster Nr: 1\nScore: 12\nMembers: 2\n\n" in out
    assert f"a{' ' * 24}GAAAC\nb{' ' * 24}GAUAC\n{' ' * 25}** **\n\n" in out
    assert f"{' ' * 21}60% ** **\n{' ' * 21}50% *****\n" in out
    assert f"10% *****\n{' ' * 25}GAAAC\n{' ' * 25}(...)\n{' ' * 21}10% *****\n" in out


def test_forester_flags_of_multiple_alignment(cli, write):
    def members(*flags, file=FAMILY):
        lines = cli("forester", "-m", "--score", "-f", file, *flags).out.splitlines()
        return [int(line.split()[1]) for line in lines if line.startswith("Members")]

    assert members() == [4, 2]
    assert members("-mc=-100", "-mt=0.1") == [6]
    assert members(file=write(f"{FAMILY.read_text()}&\n>z\nGAAAC\n(...)\n&\n@\n")) == [4, 2, 1]
    predicted = ["forester", "-m", "-p", "--fasta", "-f", write(PLAIN)]
    assert f"\n{' ' * 25}.(((((....)))))\n" in cli(*predicted).out
    assert f"\n{' ' * 25}{'.' * 15}\n" in cli(*predicted, "-cmin=1").out
    assert "-pmin needs -p" in cli("forester", "-m", "-pmin=0.5", "-f", FAMILY).err
    assert "exclude each other" in cli("forester", "-m", "-d", "-f", FAMILY).err
