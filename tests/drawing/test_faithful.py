"""A picture claims nothing that its input does not hold."""

import pytest

import stemloom
from stemloom import Alignment, AlignOptions, InputError, OptionError, Rna, draw
from stemloom.drawing.kinds import painters_of
from stemloom.drawing.rows import with_structures
from stemloom.rna.alignment import whole_row
from tests.support import EXAMPLES

HAIRPIN = Rna("x", "GGGGAAAACCCC", "((((....))))")
TAILED = Rna("x", "UUUUUGGGGAAAACCCC", ".....((((....))))")
LOCAL = AlignOptions(mode="local")
ONE_COLUMN = '{"rows": [{"name": "a", "sequence": "G", "start": 1, "end": 1}], '
MATRIX = "forest_distance\ta\tb\na\t0\t2\nb\t2\t0\n"


def aligned(*structures, consensus=""):
    rows = (whole_row(str(n), "GGAAACC", own) for n, own in enumerate(structures))
    return Alignment(tuple(rows), consensus)


def test_an_unknown_structure_is_not_drawn_as_unpaired():
    assert list(painters_of(aligned("", ""))) == ["alignment", "overview"]
    kinds = ["alignment", "consensus", "figure", "frequencies", "overview"]
    assert list(painters_of(aligned("((...))", ""))) == kinds
    assert b"pair" not in draw(aligned("", "")).render()
    with pytest.raises(OptionError, match="fold --consensus"):
        draw(aligned("", ""), "consensus")


def test_rows_and_consensus_stand_in_for_each_other():
    rows = "((...))", "((...))", "(.....)", ".......", ""
    assert with_structures(aligned(*rows)).consensus_structure == "(.....)"
    filled = with_structures(aligned("", "(.....)", consensus="((...))"))
    assert [row.structure for row in filled.rows] == ["((...))", "(.....)"]


def test_an_empty_local_alignment_is_no_hit():
    rnas = Rna("a", "AAAA", "...."), Rna("b", "GGGCCCCCC", "(((...)))")
    assert draw(stemloom.align(*rnas, LOCAL), rnas=rnas).title == "a and b: 0 hits"


def test_a_local_hit_does_not_stand_for_its_whole_rna():
    longer = Rna("y", HAIRPIN.sequence + "AAAA", HAIRPIN.structure + "....")
    with pytest.raises(InputError, match="the whole of 'y'"):
        draw(stemloom.align(longer, TAILED, LOCAL), rnas=[TAILED])


def test_hits_in_records_of_one_name_stay_apart(cli, write, tmp_path):
    targets, plot = write("".join(stemloom.format_rnas([HAIRPIN, TAILED]))), tmp_path / "a.svg"
    cli("search", HAIRPIN.structure, targets, "--shuffles", 0, "--plot", plot)
    assert plot.read_text().count("motif and x: 1 hit") == 2


def test_a_hit_that_fits_two_records_is_warned_of():
    rnas = [TAILED, HAIRPIN, Rna("x", HAIRPIN.sequence + "A", HAIRPIN.structure + ".")]
    with pytest.warns(stemloom.StemloomWarning, match="several records named 'x'"):
        draw(stemloom.align(TAILED, HAIRPIN, LOCAL), rnas=rnas)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("((a,b),c);", [], "branches from the root"),
        ("(a:1,b:1);\n(c:1,last:2);", [], "last"),
        ("a;\nlast;", [], "last"),
        ('{"name": "tRNA", "sps": 0.5, "alignment_f1": 0.25}', [], "accuracy of tRNA"),
        ("distance\ta\na\t0\n", [], "1 record, all against all"),
        ('"a"\t"b"\n"a"\t0\t2\n"b"\t2\t0\n', [], "2 records"),
        ("\ta\tb\na\t0.0E+00\t2\nb\t2\t0\n", [], "2 records"),
        (">a\nGGAAACC\n((...))\n>b\nGCAAAGC\n((...))\n", ["--kind", "arcs"], "pair of both"),
    ],
)
def test_draw_reads(cli, write, text, flags, words):
    assert words in cli("draw", write(text), *flags).out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MATRIX.replace("2", "NA"), "expected a number"),
        ('{"sps": 7, "alignment_f1": 1}', "from -1 to 1"),
        ('{"sps": null, "alignment_f1": 1}', "expected 'sps'"),
        (ONE_COLUMN + '"confidence": [NaN]}', "from 0 to 1"),
        (ONE_COLUMN + '"confidence": [1, 1]}', "has 2 columns"),
        (ONE_COLUMN + '"p_value": 1e999}', "from 0 to 1"),
        ('{"shard": {"index": 1, "count": 2}}', "--merge"),
        (">long\n" + "GAUC" * 5_000, "draw a part"),
    ],
    ids=lambda text: text[-20:],
)
def test_draw_names_the_cause(cli, write, text, words):
    done = cli("draw", write(text))
    assert (done.status, words in done.err) == (1, True)


@pytest.mark.parametrize("format", ["text", "tsv"])
@pytest.mark.parametrize(
    "command",
    ["align trna.dbn", "epm trna.dbn", "search ((....)) trna.dbn --shuffles 0", "evaluate - -"],
)
def test_output_for_people_is_not_taken_for_records(cli, write, monkeypatch, command, format):
    monkeypatch.chdir(EXAMPLES)
    alignment = write(">a\nGA-C\n>b\nGAAC\n", "aligned.fa")
    words = [alignment if word == "-" else word for word in command.split()]
    assert "--format json" in cli("draw", write(cli(*words, "--format", format).out)).err


@pytest.mark.parametrize(("command", "flag"), [("msa", "--tree-out"), ("distance", "--tree")])
def test_a_tree_and_a_picture_cannot_share_a_file(cli, tmp_path, command, flag):
    path = tmp_path / "a.svg"
    assert cli(command, EXAMPLES / "trna.dbn", flag, path, "--plot", path).status == 2


def test_a_picture_may_go_to_the_folder_of_the_clusters(cli, tmp_path):
    flags = "--threshold", 1, "--split", tmp_path / "new", "--plot", tmp_path / "new/a.svg"
    cli("distance", EXAMPLES / "trna.dbn", *flags)
    assert "2 records" in (tmp_path / "new/a.svg").read_text()
