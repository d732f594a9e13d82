"""Other programs' notations and layouts: each is read rightly, or named for what it is."""

import pytest

from stemloom import Anchor, Rna, align, format_rnas, read_matrix
from stemloom.formats.reading import parse_items
from tests.formats.support import parsed, refusal

PLAIN = ("a", "GGGAAACCC", None, None)
FOLDED = ("a", "GGGAAACCC", "(((...)))", None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">a\n5' GGG AAA CCC 3'\n", [PLAIN]),
        (">a\n5\N{PRIME}-GGGAA\nACCC-3\N{PRIME}\n", [PLAIN]),
        (">a\n/5Phos/mG*mG*rGrArArArCfC*fC/3Bio/\n", [PLAIN]),
        (">a\nG*G*GAAAC*C*C\n", [PLAIN]),
        ("id,oligo sequence\na,5'-rGrGrGAAACCC-3'\n", [PLAIN]),
        (">b\nSequence unavailable\n>a\nGGGAAACCC\n>c\nNaN\n", [PLAIN]),
        ("name,sequence\nb,#N/A\na,GGGAAACCC\nc,\nd,-\n", [PLAIN]),
        (">a\nGGGAAAC\nNA\n", [("a", "GGGAAACNA", None, None)]),
        (">a\nGGGArACCC\n", [("a", "GGGARACCC", None, None)]),
        (">a\nGGD+A*CPCGGAUCC\n", [("a", "GGDAAACUCGGAUCC", None, None)]),
        (">a_seq\nGGGAAACCC\n>a_ss\n(((...)))\n", [("a_seq", *FOLDED[1:])]),
        (">a\nGGGAAACCC\n>structure\n(((...)))\n", [FOLDED]),
        (">a\nGGGAAACCC\n>b\n(((...)))\n", [PLAIN, ("b", "N" * 9, "(((...)))", None)]),
        (">a\nGGGAAACCC\n(((...))) (12.3)\n", [FOLDED]),
        (">a\nGGGAAACCC\n(((...))) (  1.30)\n", [(*FOLDED[:3], 1.3)]),
        (">a (e=-1.2)\nGGGAAACCC\n(((...)))\n", [FOLDED]),
        (">a\nGGGAAACCC\n(((...))) (g=1,th=0.5,e=-1.2)\n", [(*FOLDED[:3], -1.2)]),
        (">a\nGGG_AAACCC\n(((....))) ( -1.20 =  -1.00 +  -0.20)\n", [(*FOLDED[:3], -1.2)]),
        ("# a (s=1.5, 0.01s)\n1 G 0\n2 A 0\n", [("a", "GA", "..", None)]),
        ("ID\tMature sequence\tHairpin sequence\na\tGGG\tGGGAAACCC\n", [PLAIN]),
        (
            ">a\n.(((...))) ( -1.20)    3\nAAAGGGAAACCC\n ( -1.20)\n",
            [("a/3-12", "AGGGAAACCC", ".(((...)))", -1.2)],
        ),
    ],
)
def test_records(text, expected):
    rnas, _ = parsed(parse_items, text)
    assert [(rna.name, rna.sequence, rna.structure, rna.energy) for rna in rnas] == expected


@pytest.mark.parametrize(
    "text",
    [
        "2 6\nfirst GGA\nsecond G-A\n\nACC\nAC?\n",
        "2 6\nfirst\nGGA\nACC\nsecond\nG-AACN\n",
        "  2  6\nfirst     GGA ACC\nsecond rowG-A ACN\n",
        "a score=1\ns first 0 6 + 9 GGAACC\ni first N 0 C 0\ns second 0 5 - 9 G-AACN\n",
    ],
)
def test_alignments(text):
    [alignment], _ = parsed(parse_items, text)
    assert [row.sequence for row in alignment.rows] == ["GGAACC", "G-AACN"]
    assert [row.name[:5] for row in alignment.rows] == ["first", "secon"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (">a\nGGGAIIIUCCC\n", "two strands"),
        (">a\n(((+)))\n", "two strands"),
        (">a\nGGGA*ACCC\n", "'*' at position 5"),
        (">a\nGGGA?ACCC\n", "'?' at position 5"),
        (">a\nGGG/i2FA/ACCC\n", "vendor's code"),
        (">a\n3'-GGGAAACCC-5'\n", "from 3' to 5'"),
        ("RDAT_VERSION\t0.34\nNAME\ta\nSEQUENCE\tGGGAAACCC\n", "RDAT"),
        ("9\ni\tj\t-log10(Probability)\n1\t9\t0.1\n", "RNAstructure's list of pair probabilities"),
        (">a\nGGGAAACCC\n{((,..))} [ -1.50]\n", "ensemble string"),
        (">a\nGGGAAACCC\n{((,..))}\n", "ensemble string"),
        ("1 G 9:0.9\n2 G 8:0.9\n", "CONTRAfold"),
        ("3 6\nfirst GGAACC\nsecond G-AACC\n", "3 rows of 6 columns"),
        ("<?xml version='1.0'?>\n<data><transcript>\n", "cut short"),
    ],
)
def test_refusals(text, reason):
    assert reason in refusal(parse_items, text)


@pytest.mark.parametrize(
    "text",
    [
        "\x1c 3\na\nb 4.5\nc 9 7\n",
        "3\na\nb 4.5\nc 9 7\n",
        "3\na 0\nb 4.5 0\nc 9 7 0\n",
        "3\na 0 4.5\n  9\nb 4.5 0\n  7\nc 9 7\n  0\n",
        "sep=,\n, a ,b,c,\na,0,4.5,9,\nb,4.5,0,7,\nc,9,7,0,\n,,,\n",
        ";a;b;c\na;0;4,5;9\nb;4,5;0;7\nc;9;7;0\n",
        '"a" "b" "c"\n"a" 0 4.5 9\n"b" 4.5 0 7\n"c" 9 7 0\n',
    ],
)
def test_matrices(cli, write, tmp_path, text):
    assert read_matrix(write(text)).row(1).tolist() == [4.5, 0, 7]
    assert cli("draw", write(text), "-o", tmp_path / "matrix.svg").status == 0


@pytest.mark.parametrize("format", ["dbn", "ct"])
@pytest.mark.parametrize("name", ["ENERGY = -3 a", "a (e=-1.2)"])
def test_our_own_names_come_back_whole(format, name):
    rna = Rna(name, "GAAAC", "(...)")
    assert parsed(parse_items, "".join(format_rnas([rna], format))) == ([rna], [])


def test_end_marks_alone_are_no_sequence():
    assert "the sequence is empty" in refusal(parse_items, ">a\n5'3'")


def test_locarna_gets_distinct_names():
    with pytest.warns(match="distinct names"):
        text = "".join(format_rnas([Rna("a", "GA"), Rna("a", "GC")], "locarna"))
    assert text == ">a\nGA\n>a_2\nGC\n"


def test_a_letter_may_label_several_anchors():
    a = Rna("a", "GGGAAACCC", anchors=(Anchor("A", 1), Anchor("A", 2)))
    b = Rna("b", "GGGAAACCC", anchors=(Anchor("A", 4), Anchor("A", 5)))
    assert align(a, b).rows[0].sequence.startswith("---GG")
