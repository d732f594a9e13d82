import json

import pytest

import stemloom
from stemloom import Client, FoldOptions, Rna
from tests.support import TRNA

HAIRPIN = ">a\nGGGGAAACCCC\n"
ALIGNED = HAIRPIN + ">b\nGCG-AAA-CGC\n>c\nGCGGAAACCGC\n"


def test_the_default_is_rnafold_s_layout(cli, write):
    assert cli("fold", write(HAIRPIN)) == (0, f"{HAIRPIN}((((...)))) ( -4.50)\n", "")


def test_an_ensemble_as_text_shows_its_pairs_and_reads_back(cli, write):
    status, out, err = cli("fold", write(HAIRPIN), "--ensemble")
    assert (status, err) == (0, "")
    assert out.splitlines()[3] == "((({...)))} [ -4.87]"
    assert "# G1-C11 0.564\n" in out
    assert cli("convert", write(out)).out == cli("fold", write(HAIRPIN)).out


def test_json_holds_the_library_s_result(cli, write):
    saved = write(cli("fold", TRNA, "--in-loop", "--format", "json").out)
    options = FoldOptions(in_loop=True)
    assert stemloom.read_rnas(saved) == [
        stemloom.fold(rna, options) for rna in stemloom.read_rnas(TRNA)
    ]


def test_a_constraint_and_shape_data_guide_the_fold(cli, write):
    path = write(HAIRPIN)
    status, out, err = cli("fold", path, "--constraint", "..........x")
    assert (status, out.splitlines()[2], err) == (0, "(((....))). ( -4.30)", "")
    shape = write("".join(f"{k} 5\n" for k in range(1, 12)), "a.shape")
    assert cli("fold", path, "--shape", shape) == (0, f"{HAIRPIN}........... (  0.00)\n", "")
    status, _, err = cli("fold", path, "--constraint", "x.")
    assert status == 1
    assert "the constraint has 2 symbols" in err


def test_a_consensus(cli, write):
    out = cli("fold", write(ALIGNED), "--consensus", "--format", "json").out
    assert json.loads(out)["consensus_structure"] == "((((...))))"
    assert cli("fold", write(ALIGNED), "--consensus", "--format", "ct").status == 2


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--in-loop --method mea --temperature 0 --format json",
        "--ensemble --no-lonely-pairs --method centroid",
        "--suboptimal 5 --max-structures 3 --format tsv",
        "--samples 4 --seed 4000000000 --max-span 9",
        "--consensus --format stockholm",
        "--consensus --constraint .....|.....",
        "--max-memory 1K",
    ],
)
def test_a_server_gives_the_same_bytes(cli, write, server, flags):
    command = "fold", write(ALIGNED), *flags.split()
    local = cli(*command)
    assert bool(local.out) == (local.status == 0) == ("|" not in flags and "1K" not in flags)
    assert cli(*command, "--server", server) == local


def test_the_client_folds_one_record(server):
    rna, options = Rna("a", "GGGGAAACCCC", constraint="x.........."), FoldOptions(ensemble=True)
    with Client(server) as client:
        assert client.fold(rna, options) == stemloom.fold(rna, options)


def test_align_folds_what_has_no_structure_and_says_so_once(cli, write, server):
    plain = write(ALIGNED.replace("-", ""))
    command = "align", "--method", "forest"
    status, out, err = cli(*command, plain)
    assert (status, out) == (0, cli(*command, write(cli("fold", plain).out, "folded.dbn")).out)
    assert err.splitlines() == [
        f"stemloom: warning: record '{name}' has no structure, so it was folded to minimum free "
        "energy"
        for name in "abc"
    ]
    assert cli(*command, plain, "--server", server) == (status, out, err)


def test_align_uses_a_saved_ensemble():
    saved = stemloom.Ensemble((stemloom.PairProbability(2, 6, 0.9),))
    rna = Rna("a", "AAAAAAA", ensemble=saved)
    found = stemloom.align(rna, Rna("b", "A", "."), stemloom.AlignOptions("forest"))
    assert found.rows[0].structure == ".(...)."
    assert "maximum expected accuracy in its ensemble" in found.warnings[0]
