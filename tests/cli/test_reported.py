"""The kinds of file that users of RNA tools have reported, from `reported/` in the public data."""

import json

import pytest

import stemloom

HAIRPIN, STRUCTURE = "GGGCAUCCGAAAGGAUGCCCAU", "((((((((....)))))))).."
SHORTER = "GGGCAU-CGAAAG-AUGCCCAU"


@pytest.fixture
def reported(data):
    return data / "reported"


def records(out):
    return [json.loads(line) for line in out.splitlines()]


@pytest.mark.parametrize(
    ("file", "expected", "warning"),
    [
        ("structure-record.fa", [("a", HAIRPIN, STRUCTURE, None)], "record of brackets"),
        (
            "missing-cell.csv",
            [("a", HAIRPIN, None, None), ("c", "GGGAAACCC", None, None)],
            "left out 'b'",
        ),
        ("order-form.fa", [("a", "GGGAAACCC", None, None)], "vendor's notation"),
        ("trailing-star.fa", [("a", HAIRPIN, None, None)], "'*'"),
        ("energy-in-name.dbn", [("a", HAIRPIN, STRUCTURE, -15.1)], ""),
        ("spot-rna.ct", [("a", HAIRPIN, STRUCTURE, None)], "remark"),
        ("end-marks.fa", [("a", HAIRPIN, None, None)], ""),
        ("long-headings.csv", [("a", HAIRPIN, STRUCTURE, None)], ""),
        ("fold-change.csv", [("a", HAIRPIN, None, None), ("b", "GGGAAACCC", None, None)], "'fold'"),
        ("rnaalifold.txt", [("rnaalifold", HAIRPIN, STRUCTURE, -13.1)], ""),
        ("rnalfold.txt", [("a/1-21", HAIRPIN[:21], STRUCTURE[:21], -15.1)], ""),
        (
            "quadruplex.txt",
            [("a", "AGGGAGGGAGGGAGGGAAGCGCAAAAGCGC", "." * 18 + "((((....))))", -30.2)],
            "G-quadruplex",
        ),
        ("trnascan.ss", [("contig1.trna1", HAIRPIN, STRUCTURE, None)], ""),
    ],
)
def test_records(cli, reported, file, expected, warning):
    _, out, err = cli("convert", reported / file, "--format", "json")
    parts = "name", "sequence", "structure", "energy"
    assert [tuple(map(each.get, parts)) for each in records(out)] == expected
    assert warning in err if warning else not err


@pytest.mark.parametrize("file", ["block.maf", "slashes.aln", "rows.phy", "consensus-record.fa"])
def test_alignments_of_two_rows(reported, file):
    [alignment] = stemloom.read_alignments(reported / file)
    assert [row.sequence for row in alignment.rows] == [HAIRPIN, SHORTER]
    assert alignment.consensus_structure == (STRUCTURE if "consensus" in file else "")


def test_lower_case_of_a3m_is_an_insertion(reported):
    [alignment] = stemloom.read_alignments(reported / "inserts.a3m")
    assert [row.sequence[8:14] for row in alignment.rows] == ["GA--AA", "GAUUAA", "GA--AA"]


def test_a_pseudoknot_on_a_second_line(reported):
    [alignment] = stemloom.read_alignments(reported / "knot-on-second-line.sto")
    assert alignment.consensus_structure == "((((..[[[[.))))...]]]]"


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        ("two-strands.fa", "two strands"),
        ("two-strands.dbn", "two strands"),
        ("pairs.bpp", "pair probabilities without their sequence"),
    ],
)
def test_refusals(cli, reported, file, reason):
    status, _, err = cli("convert", reported / file)
    assert status
    assert reason in err


@pytest.mark.parametrize(
    ("file", "first"),
    [("quoted.shape", 0), ("shapemapper_profile.txt", 1), ("rnaframework.xml", 1)],
)
def test_probing_files(reported, file, first):
    rnas = stemloom.read_rnas(reported / "hairpin.fa")
    [plain], [other] = (
        stemloom.read_reactivities(reported / each, rnas) for each in ("hairpin.shape", file)
    )
    assert other.reactivities == plain.reactivities[first:]


@pytest.mark.parametrize("file", ["matrix-commas.csv", "matrix.phy"])
def test_matrices(cli, reported, tmp_path, file):
    matrix = stemloom.read_matrix(reported / file)
    assert (matrix.names, matrix.row(1).tolist()) == (("a", "b", "c"), [4, 0, 7])
    assert cli("draw", reported / file, "-o", tmp_path / "matrix.svg").status == 0


def test_nothing_is_ignored_in_silence(cli, reported):
    brackets = reported / "brackets-as-constraint.fa"
    assert "--constraint given" in cli("fold", brackets).err
    assert cli("fold", brackets, "--constraint", "given").out.splitlines()[2][1:6] == "(...)"
    no_data = cli("fold", reported / "hairpin.fa", "--shape", reported / "no-data.shape")
    assert "no base of 'a' has a reactivity" in no_data.err
    aligned = cli("align", reported / "hairpins.dbn", "--shape", reported / "named.shape")
    assert "method forest takes a given structure as it is" in aligned.err


def test_a_seed_keeps_its_markup_and_its_pseudoknot(cli, reported, write):
    seed = reported / "seed.sto"
    out = cli("msa", reported / "newcomer.fa", "--add-to", seed, "--format", "stockholm").out
    [grown] = stemloom.read_alignments(write(out))
    assert (grown.name, dict(grown.annotations)) == ("toy_knot", {"AC": "TOY00001", "GA": "12.00"})
    assert grown.rows[0].annotations == (("DE", "first row"),)
    assert dict(grown.column_annotations)["RF"].replace(".", "") == "GGcGAAUCcGACgCCAAACgGA"
    assert grown.consensus_structure.count("[") == grown.rows[2].structure.count("[") == 4
