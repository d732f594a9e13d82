import json

import pytest

from tests.support import TRNA

ALIGNED = ">a\nGA-AAC\n(.-..)\n>b\nGACAAC\n(....)\n"


@pytest.mark.parametrize("format", ["json", "tsv", "ct", "bpseq", "locarna", "stockholm"])
def test_there_and_back(cli, write, format):
    there = write(cli("convert", TRNA, "--format", format).out)
    assert cli("convert", there).out == TRNA.read_text()


def test_losses_are_said(cli, write):
    assert "fasta has no place for: structure" in cli("convert", TRNA, "--format", "fasta").err
    _, out, err = cli("convert", write(ALIGNED), "--format", "json")
    assert [json.loads(line)["sequence"] for line in out.splitlines()] == ["GAAAC", "GACAAC"]
    assert "without their gaps" in err


def test_an_alignment_can_keep_its_gaps(cli, write):
    stockholm = write(cli("convert", write(ALIGNED), "--format", "stockholm").out)
    assert cli("convert", stockholm, "--format", "dbn", "--keep-gaps").out == ALIGNED


def test_clustal_needs_aligned_records(cli):
    status, out, err = cli("convert", TRNA, "--format", "clustal")
    assert (status, out) == (1, "")
    assert "'alanine' has 76 columns and 'leucine' has 85" in err


def test_shape_data_go_with_their_record(cli, write):
    shape = write("1 0.5\n2 -999\n3 1.5\n", "shape")
    out = cli("convert", write(">a\nGAC\n"), "--shape", shape, "--format", "json").out
    assert json.loads(out)["reactivities"] == [
        {"position": 1, "value": 0.5},
        {"position": 3, "value": 1.5},
    ]


@pytest.mark.parametrize("format", ["json", "stockholm", "dbn"])
def test_alignments_are_read_back(cli, write, format):
    saved = write(cli("align", TRNA, "--format", format).out)
    assert cli("convert", saved).out == TRNA.read_text()


@pytest.mark.parametrize("format", ["text", "tsv"])
def test_a_result_that_is_only_for_reading_says_so(cli, write, format):
    saved = write(cli("align", TRNA, "--format", format).out)
    assert "is not read back; save it with --format json" in cli("convert", saved).err


def test_a_tree_is_written_as_a_tree_only(cli, write):
    tree = write("[a comment]\n(a:0.10,\n (b c:0.2, d):1.0);\n")
    assert cli("convert", tree, "--format", "newick").out == "(a:0.1,('b c':0.2,d):1);\n"
    assert "a Newick tree, which holds names, not RNAs" in cli("convert", tree).err
    for rnas in TRNA, write("((...))\n", "structure"):
        status, out, err = cli("convert", rnas, "--format", "newick")
        assert (status, out) == (1, "")
        assert "expected a Newick tree" in err


def test_an_alignment_from_a_file_shows_no_score(cli, write):
    path = write(">a\nGA-AC\n>b\nGACAC\n")
    text = "a and b\n\na         1 GA-AC 4\nb         1 GACAC 5\n            ** **\n\n"
    assert cli("convert", path, "--keep-gaps").out == text
    assert "\na\tb\t\t\t\t" in cli("convert", path, "--keep-gaps", "--format", "tsv").out


def test_what_a_row_cannot_hold_is_said(cli, write):
    folded = write(">a\nGAAAC\n(...) (-1.20)\n")
    assert "no place for: energy" in cli("convert", folded, "--keep-gaps", "--format", "json").err


def test_a_row_without_bases_is_no_record(cli, write):
    status, out, err = cli("convert", write(">a\nGA-AC\n>b\n-----\n"))
    assert (status, out) == (0, ">a\nGAAC\n")
    assert "left out 1 row without bases, first 'b'" in err
    assert "no row has any bases" in cli("convert", write(">b\n-----\n")).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--keep-gaps", "--format", "ct"], "ct cannot hold an alignment"),
        (["--keep-gaps", "--format", "fasta", "--shape", "x"], "only JSON records hold --shape"),
        (["--format", "ct", "--shape", "x"], "only JSON records hold --shape"),
    ],
)
def test_options_that_contradict(cli, flags, message):
    status, _, err = cli("convert", TRNA, *flags)
    assert status == 2
    assert message in err
