import io

import pytest
from Bio import AlignIO
from hypothesis import given

from stemloom.formats.alignments.clustal import format_clustal, parse, recognises
from stemloom.formats.common.decoding import open_source
from stemloom.rna.alignment import Alignment, whole_row
from tests.formats.alignments import random_alignment
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import seeds

pytestmark = pytest.mark.filterwarnings("ignore::stemloom.StemloomWarning")

SAMPLE = """CLUSTAL W (1.83)

a    GGa 3
b    G-A 2
#S   (.x
#FS  ((.
#A1  ..A
#A2  ..1
     * *

a    CT 5
b    CC 4
#S   .)
#FS  ))
#A1  .B
#A2  .2
     *:
"""
EXPECTED = Alignment(
    (whole_row("a", "GGACU", "((.))"), whole_row("b", "G-ACC", "(-..)")),
    "((.))",
    constraint="(.x.)",
    anchors=(("A1", 3), ("B2", 5)),
)


@pytest.mark.parametrize(
    "text", [SAMPLE, SAMPLE.replace("\n", "\n\n"), SAMPLE.replace("\n\n", "\n")]
)
def test_rows_and_annotations(text):
    assert parsed(parse, text) == ([EXPECTED], [])


def test_the_structures_around_a_pair_from_locarna():
    text = "CLUSTAL W --- LocARNA\n\n  (.)\na GAC\nb G-A\n  (-.\n\n  ..\na AA\nb AC\n  .)\n"
    rows = whole_row("a", "GACAA", "(.).."), whole_row("b", "G-AAC", "(-..)")
    assert parsed(parse, text) == ([Alignment(rows)], [])


def test_a_title_and_several_alignments():
    assert parsed(parse, "Title\n" + SAMPLE * 2) == (
        [EXPECTED] * 2,
        ["in, line 1: ignored text above the header"],
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MUSCLE (3.8) multiple sequence alignment\n\na GC", True),
        ("MUSCLE RNAs\n>a\nGC", False),
        (">a\nCLUSTAL", False),
    ],
)
def test_recognition(text, expected):
    assert parsed(recognises, text)[0] is expected


@pytest.mark.parametrize("line", ["   ()", "#X ()"])
def test_an_ignored_line_is_said(line):
    _, [said] = parsed(parse, f"CLUSTAL\na GC\n{line}")
    assert said.startswith("in, line 3: ignored")


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("", 1, "has no rows"),
        ("a", 2, "has 1 field"),
        ("a GC GC", 2, "has 3 fields"),
        ("a GC\nb GCA", 3, "row 'b' has 3 columns, but row 'a' has 2"),
        ("a GC\nb GC\n\na GC", 5, "row 'b' has 2 columns"),
        ("a MEFLIPQW", 2, "looks like protein"),
        ("a GC\n#S", 3, "has 1 field"),
        ("a GC\n#S .", 3, "#S has 1 column"),
        ("a GC\n#S .?", 3, "the constraint has '?' in column 2"),
        ("a GC\n#S (.", 3, "never closed"),
        ("a GC\n#FS .)", 3, "closes nothing"),
        ("a GC\n#A1 A.\n#A3 1.", 4, "found the anchor line #A3, but no #A2"),
    ],
)
def test_malformed(body, line, message):
    said = refusal(parse, "CLUSTAL\n" + body)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


@given(seeds)
def test_survives_damage(rng):
    assert all(survives(parse, damaged(rng, SAMPLE)) for _ in range(10))


@given(seeds)
def test_we_and_biopython_read_what_we_write(rng):
    alignment = random_alignment(rng)
    text = format_clustal(alignment)
    [back], said = parsed(parse, text)
    assert not said
    assert [row.sequence for row in back.rows] == [row.sequence for row in alignment.rows]
    assert len({row.name for row in back.rows}) == len(back.rows)
    theirs = AlignIO.read(io.StringIO(text), "clustal")
    assert [(r.id, str(r.seq)) for r in theirs] == [(r.name, r.sequence) for r in back.rows]


def test_public_files_agree_with_biopython(data):
    paths = list(data.glob("formats/clustal/*"))
    assert paths
    for path in paths:
        [ours] = parse(open_source(path))
        theirs = [row for row in AlignIO.read(path, "clustal") if not row.id.startswith("#")]
        assert [(row.name, row.sequence) for row in ours.rows] == [
            (row.id, str(row.seq).replace("T", "U")) for row in theirs
        ]


def test_anchors_mark_the_boxes_of_snornas(data):
    [alignment] = parse(open_source(data / "formats/clustal/haca.snoRNA-c.aln"))
    for rna in alignment.rnas():
        assert [name for name, _ in rna.anchors] == [
            "A1",
            "A2",
            "A3",
            "A4",
            "A5",
            "A6",
            "B1",
            "B2",
            "B3",
        ]
        assert "".join(rna.sequence[at - 1] for _, at in rna.anchors[6:]) == "ACA"
