import csv
import json

import pytest

from tests.support import TRNA


def test_text_names_the_method_and_the_direction(cli):
    status, out, err = cli("align", TRNA)
    assert (status, err) == (0, "")
    assert out.startswith("alanine and leucine: forest alignment, global\nscore 111 (higher is")
    assert "score 45 (lower is better)" in cli("align", TRNA, "--scoring", "distance").out


def test_positions_run_on_from_block_to_block(cli, write):
    record = f">a\n{'ACGU' * 30}\n{'.' * 120}\n"
    assert f"a         101 {'ACGU' * 5} 120\n" in cli("align", write(record * 2)).out


def test_json_and_tsv_agree(cli):
    result = json.loads(cli("align", TRNA, "--format", "json").out)
    (row,) = csv.DictReader(cli("align", TRNA, "--format", "tsv").out.splitlines(), delimiter="\t")
    assert result["score"] == float(row["score"]) == 111
    assert result["rows"][1] == {
        "name": "leucine",
        "sequence": row["sequence_b"],
        "structure": row["structure_b"],
        "start": 1,
        "end": 85,
    }


@pytest.mark.parametrize("format", ["text", "json", "tsv"])
def test_a_server_prints_the_same_bytes(cli, write, server, format):
    knot = write(">knot é\nGGAAACCCUUU\n(([[[.))]]]\n")
    command = "align", TRNA, knot, "--mode", "local", "--suboptimal", 70, "--format", format
    assert cli(*command, "--server", server) == cli(*command)
    assert cli(*command).err.count("2 crossing pairs of 5 set aside") == 1
    assert cli(*command, "--quiet").err == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nGAAAC\n((..)\n", "line 3: record 'a': unbalanced brackets"),
        (">a\nGAAAC\n(..)\n", "lengths differ"),
        ("", "the file is empty"),
        (">a\nGAAAC\n(...)\n", "found 1 record, but a comparison needs at least two"),
    ],
)
def test_bad_input_names_its_cause(cli, write, text, message):
    status, out, err = cli("align", write(text))
    assert (status, out) == (1, "")
    assert message in err
    assert "Traceback" not in err


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--max-memory", "1K"], 1, "of memory, but the limit is 1 KB; raise --max-memory"),
        (["missing.dbn"], 1, "missing.dbn: cannot be read"),
        (["-o", "missing/out.txt"], 1, "missing/out.txt: cannot be written"),
        (["missing.dbn", "--debug"], 1, "Traceback"),
        (["--max-memory", "lots"], 2, "is not a size"),
        (["--threads", "0"], 2, "--threads"),
        (["--server", "nowhere"], 2, "is not an address"),
        (["--scoring", "blosum"], 2, "neither a file nor one of"),
        (["--suboptimal", "5"], 2, "use mode local or motif"),
    ],
)
def test_exit_statuses(cli, flags, status, message):
    outcome = cli("align", TRNA, *flags)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_a_failure_leaves_the_old_output(cli, write, tmp_path):
    large = write(f">large\n{'A' * 4000}\n{'.' * 4000}\n")
    output = write("earlier", "out.txt")
    assert cli("align", TRNA, large, "-o", output, "--max-memory", "1M").status == 1
    assert output.read_text() == "earlier"
    assert set(tmp_path.iterdir()) == {large, output}
    assert cli("align", TRNA, "-o", output).out == ""
    assert output.read_text() == cli("align", TRNA).out


# Of the three pairs, only a and c have anything in common.
MOSTLY_UNLIKE = ">a\nAA\n..\n>b\nCC\n..\n>c\nGAAG\n....\n"


@pytest.mark.parametrize(
    ("format", "empty"),
    [("text", "no similar parts"), ("json", '"end": 0}]'), ("tsv", "local\t0\t0\t0\t0")],
)
def test_an_empty_alignment_is_shown(cli, write, format, empty):
    status, out, err = cli("align", write(MOSTLY_UNLIKE), "--mode", "local", "--format", format)
    assert (status, out.count(empty), err) == (0, 2, "")


@pytest.mark.parametrize("format", ["json", "stockholm", "clustal", "fasta", "dbn"])
def test_empty_alignments_do_not_spoil_a_file(cli, write, format):
    _, out, err = cli("align", write(MOSTLY_UNLIKE), "--mode", "local", "--format", format)
    assert err.count("left out the empty alignment") == (0 if format == "json" else 2)
    assert cli("convert", write(out), "--format", "fasta").out == ">a\nAA\n>c\nAA\n"


def test_lost_scores_and_positions_are_said(cli, write):
    err = cli("align", write(MOSTLY_UNLIKE), "--mode", "local", "--format", "dbn").err
    assert "dbn has no place for: consensus structure, score, positions" in err


def test_names_in_a_table_are_quoted_and_their_changes_said(cli, write):
    records = write('>=a\nGAC\n...\n>"b\tc\nGAC\n...\n')
    _, out, err = cli("align", records, "--format", "tsv")
    (row,) = csv.DictReader(out.splitlines(), delimiter="\t")
    assert (row["name_a"], row["name_b"], row["score"]) == ("'=a", '"b\\tc', "3")
    assert err.count("warning: the name") == 2
    assert cli("align", records).err.count("warning: the name") == 1
