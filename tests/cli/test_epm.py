"""`stemloom epm`, in process and through a server."""

import json
import shutil
import subprocess
from dataclasses import replace

import pytest

import stemloom
from stemloom.rpc.match_parts import parts_of
from stemloom.rpc.v1 import epm_pb2
from tests.reference.epm import edges_of
from tests.support import ROOT, TRNA

STORED = ROOT / "tests/stored/matches.json"


def test_each_format_shows_the_chain(cli):
    assert "score 40 (higher is better), 40 matched bases" in cli("epm", TRNA).out
    chain = json.loads(cli("epm", TRNA, "--format", "json").out)
    assert chain["score"] == sum(len(match["positions_b"]) for match in chain["matches"]) == 40
    header, *rows = (
        row.split("\t") for row in cli("epm", TRNA, "--format", "tsv").out.splitlines()
    )
    for row, match in zip(rows, chain["matches"], strict=True):
        spans = (span.split("-") for span in row[header.index("positions_b")].split(","))
        assert [j for x, y in spans for j in range(int(x), int(y) + 1)] == match["positions_b"]


@pytest.mark.parametrize(
    "flags",
    [
        ["--weight", "size-squared"],
        ["--select", "all", "--format", "json"],
        ["--select", "clusters", "--strategy", "max-1", "--distance", "path", "--format", "tsv"],
        ["--format", "locarna"],
    ],
)
def test_steps_and_servers_print_the_same_bytes(cli, write, server, flags):
    saved = write(cli("epm", TRNA, "--select", "all", "--format", "json").out)
    direct = cli("epm", TRNA, *flags)
    assert direct.status == 0
    for way in [saved], [saved, "--server", server], [TRNA, "--server", server]:
        assert cli("epm", *way, *flags) == direct


@pytest.mark.parametrize("select", ["chain", "all", "clusters"])
def test_each_pair_has_a_result_even_without_matches(cli, write, server, select):
    arguments = "epm", TRNA, write(">n\nNN\n..\n"), "--select", select, "--format", "json"
    local = cli(*arguments, "--threads", 1)
    assert [json.loads(line)["matches"] for line in local.out.splitlines()[-2:]] == [[], []]
    assert cli(*arguments, "--threads", 2, "--server", server) == local


def test_a_large_result_streams_in_parts_that_merge(server):
    rna = stemloom.Rna("poly-A", "A" * 400, "." * 400)
    found = stemloom.find_matches(rna, rna)
    parts, merged = list(parts_of(found)), epm_pb2.Matches()
    for part in parts:
        merged.MergeFrom(part.result)
    assert len(parts) > 1
    assert (merged.score, len(merged.rnas), len(merged.matches)) == (400, 2, len(found.matches))
    with stemloom.Client(server) as client:
        assert client.find_matches(rna, rna) == found
        assert client.match_patterns(rna, rna, select="all") == [found]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([TRNA, "--min-size", 1], 2, "min_size is 1"),
        ([TRNA, "--max-distance", 5], 2, "needs --select clusters"),
        ([TRNA, "--select", "clusters", "--max-difference", 1], 2, "needs --distance equal"),
        ([TRNA, "--select", "all", "--format", "locarna"], 2, "use --select chain"),
        ([STORED, "--min-size", 3], 2, "saved"),
        ([STORED, TRNA], 1, "both records and saved matches"),
        ([TRNA, "--max-memory", "1K"], 1, "--max-memory"),
    ],
)
def test_refusals(cli, arguments, status, message):
    outcome = cli("epm", *arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_damaged_matches_are_refused_with_their_line(cli, write):
    saved = json.loads(STORED.read_text())
    saved["matches"][1]["positions_a"][-1] = 999
    assert "line 1: match 2: it runs from" in cli("epm", write(json.dumps(saved))).err


def test_stored_matches_mean_what_they_did():
    (chain,) = stemloom.read_matches(STORED)
    assert (chain.score, chain.method, chain.selected) == (40, "fixed", "chain")
    assert stemloom.read_rnas(STORED) == stemloom.read_rnas(TRNA)
    with pytest.raises(stemloom.InputError, match="expected matches"):
        stemloom.read_matches(TRNA)


@pytest.mark.parametrize("format", ["anchors", "locarna"])
def test_anchors_are_read_back(cli, write, format):
    written = stemloom.read_rnas(write(cli("epm", STORED, "--format", format).out))
    assert tuple(written) == stemloom.anchored(*stemloom.read_matches(STORED))
    assert [replace(rna, anchors=()) for rna in written] == stemloom.read_rnas(TRNA)


@pytest.mark.skipif(not shutil.which("mlocarna"), reason="mlocarna is not on PATH")
def test_locarna_keeps_the_anchors(cli, write, tmp_path):
    anchors = write(cli("epm", STORED, "--format", "locarna").out, "anchors.fa")
    subprocess.run(["mlocarna", anchors], cwd=tmp_path, check=True, capture_output=True)
    (alignment,) = stemloom.read_alignments(tmp_path / "anchors.out/results/result.aln")
    rows = [row.sequence for row in sorted(alignment.rows, key=lambda row: row.name)]
    columns = [x for x in range(len(rows[0])) if "-" not in (rows[0][x], rows[1][x])]
    aligned = {tuple(x + 1 - row.count("-", 0, x) for row in rows) for x in columns}
    assert all(edges_of(match) <= aligned for match in stemloom.read_matches(STORED)[0].matches)
