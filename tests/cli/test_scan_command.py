import gzip
import json
import shutil
import subprocess

import pytest

import stemloom
from stemloom.cli import progress
from stemloom.cli.main import main
from stemloom.formats.registry import writers
from tests.support import EXAMPLES, STEMLOOM, TRNA

GENOME = EXAMPLES / "genome.fa"
FORMATS = list(writers("scan hits"))
# As docs/examples/README.md lists them.
PLANTED = [
    ("contig1 generated", "+", 801, 873),
    ("contig1 generated", "-", 2601, 2673),
    ("contig2 generated", "-", 401, 473),
    ("contig2 generated", "+", 1401, 1474),
]
STRICT = "--max-e-value", "1e-4"


@pytest.fixture
def alanine(write):
    return write("".join(stemloom.format_rnas(stemloom.read_rnas(TRNA)[:1])), "alanine.dbn")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A folder with the hits of two queries in every format, and their pictures."""
    folder = tmp_path_factory.mktemp("hits")
    further = [word for each in FORMATS[1:] for word in ("--also", each, folder / each)]
    pictures = "--plot", folder / "hits.svg", "--report", folder / "hits.html"
    line = "scan", TRNA, GENOME, "-o", folder / "text", *further, *pictures
    assert main(list(map(str, line))) == 0
    return folder


def genes_found(out):
    """Each hit must lie on a planted gene, give or take its ends."""
    return sorted(
        [
            number
            for number, (name, strand, start, end) in enumerate(PLANTED)
            if (hit["rows"][1]["name"], hit["strand"]) == (name, strand)
            and abs(hit["rows"][1]["start"] - start) + abs(hit["rows"][1]["end"] - end) < 10
        ]
        for hit in map(json.loads, out.splitlines())
    )


@pytest.mark.parametrize(
    ("flags", "genes"),
    [
        ([], [[0], [1], [2], [3]]),
        (["--strands", "plus", "--no-filters"], [[0], [3]]),
        (["--strands", "minus"], [[1], [2]]),
    ],
)
def test_the_planted_genes_are_found(cli, alanine, flags, genes):
    status, out, err = cli("scan", alanine, GENOME, *STRICT, "--format", "json", *flags)
    assert (status, err) == (0, "")
    assert [each for each in genes_found(out) if each] == genes


def test_reactivities_guide_a_plain_query(cli, write):
    query = write(f">alanine\n{stemloom.read_rnas(TRNA)[0].sequence}\n", "query.fa")
    open_stem = write("".join(f"{n} {3.0 if n < 8 else -999}\n" for n in range(1, 77)), "a.shape")
    plain, probed = (
        json.loads(cli("scan", query, GENOME, "--format", "json", *flags).out.splitlines()[0])
        for flags in ([], ["--shape", open_stem])
    )
    assert "(" in plain["rows"][0]["structure"][:6]
    assert "(" not in probed["rows"][0]["structure"][:6]


def test_bed_and_fasta_name_the_same_bases(saved):
    genome = {rna.name.split()[0]: rna.sequence for rna in stemloom.read_rnas(GENOME)}
    intervals = [line.split("\t") for line in (saved / "bed").read_text().splitlines()]
    assert {each[5] for each in intervals} == {"+", "-"}
    for interval, rna in zip(intervals, stemloom.read_rnas(saved / "fasta"), strict=True):
        name, start, end, query, _, strand = interval
        bases, ends = genome[name][int(start) : int(end)], [int(start) + 1, end]
        if strand == "-":
            bases, ends = bases[::-1].translate(str.maketrans("ACGU", "UGCA")), ends[::-1]
        assert (rna.name, rna.sequence) == (f"{name}/{ends[0]}-{ends[1]} {query}", bases)


@pytest.mark.parametrize("format", FORMATS)
def test_saved_hits_convert_to_what_scan_writes(cli, saved, format):
    assert cli("convert", saved / "json", "--format", format) == (
        0,
        (saved / format).read_text(),
        "",
    )


def test_hits_are_drawn_at_once_or_later(cli, saved):
    status, drawn, _ = cli("draw", saved / "json")
    assert status == 0
    for picture in drawn, (saved / "hits.svg").read_text():
        assert all(name in picture for name in ("alanine", "leucine", "contig1", "contig2"))
    assert "hits by scan" in (saved / "hits.html").read_text()


@pytest.mark.skipif(not shutil.which("cmbuild"), reason="needs Infernal")
@pytest.mark.parametrize("flags", [[], ["--hand"]])
def test_cmbuild_takes_the_alignments(saved, tmp_path, flags):
    build = "cmbuild", *flags, tmp_path / "models.cm", saved / "stockholm"
    subprocess.run(build, check=True, capture_output=True)
    lines = [line.split() for line in (tmp_path / "models.cm").read_text().splitlines()]
    assert {line[1] for line in lines if line[:1] == ["NAME"]} == {"alanine", "leucine"}
    assert sum(line[:2] == ["[", "MATP"] for line in lines) >= 36


@pytest.mark.parametrize("format", ["json", "stockholm", "clustal", "fasta"])
def test_the_output_of_msa_is_one_query(cli, write, format):
    family = write(cli("msa", TRNA, "--format", format).out, "family")
    out = cli("scan", family, GENOME, *STRICT, "--format", "json").out
    assert len({json.loads(line)["rows"][0]["name"] for line in out.splitlines()}) == 1
    assert [each for each in genes_found(out) if each] == [[0], [1], [2], [3]]


def test_several_rounds_read_standard_input_again(cli, alanine):
    flags = "--rounds", "2", *STRICT, "--format", "bed"
    piped = gzip.compress(GENOME.read_bytes())
    out = subprocess.check_output([*STEMLOOM, "scan", alanine, "-", *flags], input=piped)
    assert out.decode() == cli("scan", alanine, GENOME, *flags).out != ""


def test_a_server_gives_the_same(cli, saved, server):
    out = cli("scan", TRNA, GENOME, "--format", "json", "--server", server).out
    assert out == (saved / "json").read_text()


@pytest.mark.parametrize(
    ("format", "out"), [("text", "no hits\n"), ("json", ""), ("stockholm", "")]
)
def test_finding_nothing_is_said(cli, alanine, write, tmp_path, format, out):
    line = "scan", alanine, write(f">a\n{'A' * 300}\n"), "--format", format
    said = "stemloom: no hits for 'alanine' with an E-value of at most 1\n"
    assert cli(*line, "--plot", tmp_path / "none.svg") == (0, out, said)
    assert cli(*line, "--quiet") == (0, out, "")


def test_progress_goes_to_standard_error(alanine, capsys, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    assert main(["scan", str(alanine), str(GENOME)]) == 0
    assert "stemloom: 6,000 bases scanned\n" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (["scan", "-", "-"], "both the query and the targets"),
        (["scan", TRNA, GENOME, "--inclusion-e-value", "0.1"], "give --rounds 2 or more"),
        (["scan", TRNA, GENOME, "--max-e-value", "0"], "expected from 1e-250"),
        (["convert", TRNA, "--format", "bed"], "bed is for the hits"),
    ],
)
def test_bad_usage(cli, line, message):
    status, out, err = cli(*line)
    assert (status, out) == (2, "")
    assert message in err
