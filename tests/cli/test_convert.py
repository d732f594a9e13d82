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
