import csv
import json
import shlex

import pytest

import stemloom
from tests.support import ROOT

MOTIF = "GCGCGAAAGCGC ((((....))))"
TARGETS = (
    ">near one\nAAUAGCGCGAGAGCGCAAUA\n>exact two\nAAUACAGCGCGAAAGCGCACAUA\n>none\nAAAAAAAAAAAAAA\n"
)


@pytest.fixture
def search(cli, write):
    def run(*flags, motif=MOTIF, targets=TARGETS):
        return cli("search", motif, write(targets), "--shuffles", 19, *flags)

    return run


def test_text_lists_the_ranked_hits_and_then_aligns_them(search):
    status, out, err = search()
    assert (status, err) == (0, "")
    assert out.startswith("motif: 3 hits by forest alignment (higher is better)\n")
    table = [line.split() for line in out.split("\n\n")[1].splitlines()]
    assert table[0] == ["rank", "score", "p-value", "start", "end", "target"]
    assert table[1][:2] + table[1][3:] == ["1", "44", "7", "18", "exact", "two"]
    assert "2. motif and near one" in out


def test_json_tsv_and_bed_agree(search, write):
    printed = search("--format", "json").out
    hits = [json.loads(line) for line in printed.splitlines()]
    table = list(csv.DictReader(search("--format", "tsv").out.splitlines(), delimiter="\t"))
    assert [(hit["score"], hit["p_value"], hit["rows"][1]["start"]) for hit in hits] == [
        (float(row["score"]), float(row["p_value"]), int(row["start"])) for row in table
    ]
    assert stemloom.read_alignments(write(printed))[0].p_value == hits[0]["p_value"]
    _, bed, err = search("--format", "bed", "--top", 2)
    assert bed == "exact\t6\t18\tmotif\t44\t+\nnear\t4\t16\tmotif\t43\t+\n"
    assert "first word" in err


def test_bed_keeps_targets_apart_and_its_scores_in_range(search):
    _, bed, err = search("--format", "bed", targets=">x 1\nAAAA\n>x 2\nCCCC\n")
    cells = [line.split("\t") for line in bed.splitlines()]
    assert {(row[0], row[4]) for row in cells} == {("x_1", "0"), ("x_2", "0")}
    assert "from 0 to 1000" in err


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        ("--top 1", ["exact two"]),
        ("--cutoff 43", ["exact two", "near one"]),
        ("--scoring distance --cutoff 0", ["exact two"]),
        ("--max-p-value 0.5", ["exact two", "near one"]),
        ("--cutoff 45", []),
    ],
)
def test_which_hits_are_shown(search, flags, names):
    rows = search("--format", "tsv", *flags.split()).out.splitlines()[1:]
    assert [row.split("\t")[1] for row in rows] == names


def test_a_gapped_hit_leaves_out_an_inserted_stem(search):
    def best(locality):
        target = ">stem\nAAGCGCGACCUUCGGGAAGCGCAA\n..((((..((....))..))))..\n"
        flags = "--locality", locality, "--format", "json", "--top", 1
        return json.loads(search(*flags, targets=target).out)

    hit = best("gapped")
    assert (hit["score"], hit["rows"][1]["start"], hit["rows"][1]["end"]) == (44, 3, 22)
    assert hit["marks"].count("~") == 8
    assert hit["p_value"] <= 0.1
    assert best("closed")["score"] < 44


def test_no_hits_is_no_error(search):
    assert search("--cutoff", 45) == (0, "no hits\n", "")


def test_a_motif_from_a_file_or_without_a_sequence(search, write):
    assert search(motif=write(">motif\n" + MOTIF.replace(" ", "\n"), "motif.dbn")) == search()
    hit = json.loads(search("--format", "json", "--top", 1, motif="((((....))))").out)
    assert (hit["score"], hit["rows"][0]["sequence"]) == (41, "N" * 12)


@pytest.mark.parametrize(
    ("motif", "said"),
    [
        ("missing.dbn", "neither a file nor a structure"),
        ("GCGCGAAAGCGC", "neither a file nor a structure"),
        ("GAAAC (....)", "lengths differ"),
        ("((...)", "never closed"),
    ],
)
def test_a_bad_motif(search, motif, said):
    status, out, err = search(motif=motif)
    assert (status, out) == (1, "")
    assert said in err


def test_a_file_of_several_motifs_is_refused(search, write):
    status, _, err = search(motif=write(TARGETS, "motifs.fa"))
    assert status == 1
    assert "3 records, but a search takes one motif" in err


@pytest.mark.parametrize(
    "flags",
    [
        "--seed 4294967295",
        "--format json --method arcs --locality prefix --cutoff 0",
        "--format json --locality gapped",
        "--format bed --shuffles 0 --top 2",
        "--max-memory 1K",
    ],
)
def test_a_server_gives_the_same_bytes(search, server, flags):
    targets = TARGETS + ">knot\nGGAUAACCA\n((.[..))]\n"
    local = search(*flags.split(), targets=targets)
    assert local.status == ("--max-memory" in flags)
    assert search(*flags.split(), "--server", server, targets=targets) == local


def test_the_example_of_the_manual(cli):
    command, printed = (ROOT / "docs/search.md").read_text().split("```")[1:4:2]
    *_, motif, targets = shlex.split(command)
    assert cli("search", motif, ROOT / targets).out.startswith(printed.removeprefix("text\n"))
