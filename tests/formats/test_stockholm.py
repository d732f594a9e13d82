import gzip
import os
import random
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given

from stemloom.formats.alignments import clustal, stockholm
from stemloom.formats.alignments.stockholm import format_stockholm, parse
from stemloom.formats.alignments.wuss import format_wuss
from stemloom.formats.common.decoding import open_source
from stemloom.formats.ensembles import pp
from stemloom.rna.alignment import Alignment, Row, whole_row
from stemloom.rna.annotation import Annotation
from stemloom.rna.errors import InputError
from stemloom.rna.structure import format_pairs, parse_pairs
from tests.formats.alignments import random_alignment
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import seeds

pytestmark = pytest.mark.filterwarnings("ignore::stemloom.StemloomWarning")

HEADER = "# STOCKHOLM 1.0\n"
SAMPLE = """# STOCKHOLM 1.0
#=GF AC RF0
#=GF ID knot
#=GF CC stemloom {"score": 1.5}
#=GS b CC stemloom {"name": "b c", "start": 3, "end": 9}

a  GGCa
b  G.CA
c  GGCA
#=GR c SS (...
#=GC SS_cons {<A_

a  CCGT
b  CCGU
c  CCGU
#=GR c SS ...)
#=GC SS_cons >}a:
//
"""


def rows_of(text):
    [alignment], _ = parsed(parse, text)
    return [(row.name, row.sequence, row.structure) for row in alignment.rows]


def pairs_of(structure):
    return parse_pairs(structure.replace("-", "."))


def test_blocks_are_joined_and_the_consensus_is_projected():
    rows = (
        Row("a", "GGCACCGU", "(([.))].", 1, 8),
        Row("b c", "G-CACCGU", "(-[..)].", 3, 9),
        Row("c", "GGCACCGU", "(......)", 1, 8),
    )
    expected = Alignment(rows, "(([.))].", 1.5, name="knot", annotations=(Annotation("AC", "RF0"),))
    assert parsed(parse, SAMPLE) == ([expected], [])


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE.replace("\n", "\n\n"),
        SAMPLE.replace("\n\n", "\n"),
        SAMPLE.replace("\n", " \r\n "),
        "My alignment\n" + SAMPLE.rstrip(),
    ],
)
def test_layout_does_not_matter(text):
    assert rows_of(text) == rows_of(SAMPLE)


def test_the_accession_names_an_alignment_without_an_id():
    alignments, _ = parsed(parse, SAMPLE + SAMPLE.replace("#=GF ID knot\n", ""))
    assert [alignment.name for alignment in alignments] == ["knot", "RF0"]


def test_a_repeated_name_is_another_row():
    text = HEADER + "a GG\nb AA\na CC\n#=GR a SS <.\n\na UU\nb AA\na AG\n#=GR a SS .>\n//"
    assert rows_of(text) == [("a", "GGUU", ""), ("b", "AAAA", ""), ("a", "CCAG", "(..)")]


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("a GC\na GC", "line 3: a name repeats"),
        ("a G-\n#=GR a SS <>", "line 3: left out a row's pairs"),
        ('#=GS a CC stemloom {"start": 4, "end": 9}\na GC', "line 2: ignored a start and end"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(body, warning):
    [alignment], [said] = parsed(parse, f"{HEADER}{body}\n//")
    alignment.check()
    assert warning in said


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("//", 1, "has no rows"),
        ("a GC\n", 2, "does not end with '//'"),
        ("a GC\n" + HEADER + "a GC\n//", 3, "does not end with '//'"),
        ("a GC\n//\nb GC", 4, "expected '# STOCKHOLM 1.0'"),
        ("a\n//", 2, "has 1 field; expected 2"),
        ("a b GC\n//", 2, "has 3 fields; expected 2"),
        ("a GC\nb G\n//", 3, "row 'b' has 1 column, but row 'a' has 2"),
        ("a GC\nb GC\n\na AA\nb A\n//", 6, "row 'b' has 3 columns"),
        ("a GC\nb GC\n\na AA\n//", 5, "row 'b' has 2 columns"),
        ("a GC\nb GC\n\nb AA\n//", 5, "row 'b' has 4 columns"),
        ("a G1\n//", 2, "the sequence has '1'"),
        ("a G&C\n//", 2, "two strands"),
        ("a MEFLIPQW\n//", 2, "looks like protein"),
        ("a GC\n#=GR b SS ..\n//", 3, "has no row of that name"),
        ("a GC\n#=GR a SS\n//", 3, "expected 4"),
        ("a GC\n#=GR a SS ...\n//", 3, "the structure of 'a' has 3 columns"),
        ("a GC\n#=GR a SS .>\n//", 3, "'>' at position 2 closes nothing"),
        ("a GC\n#=GC SS_cons . .\n//", 3, "expected 3"),
        ("a GC\n#=GC SS_cons A.\n//", 3, "SS_cons: unbalanced brackets: 'A'"),
        ("a GC\n#=GC SS_cons .?\n//", 3, "the structure has '?'"),
        ("#=GF CC stemloom {\na GC\n//", 2, "not valid JSON"),
        ('#=GF CC stemloom {"name": "\\ud800"}\na GC\n//', 2, "not valid JSON"),
        ('#=GF CC stemloom {"score": NaN}\na GC\n//', 2, "invalid 'score'"),
        ('#=GS a CC stemloom {"start": "1"}\na GC\n//', 2, "invalid 'start'"),
    ],
)
def test_malformed(body, line, message):
    said = refusal(parse, HEADER + body)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


@given(seeds)
def test_survives_damage(rng):
    assert all(survives(parse, damaged(rng, SAMPLE)) for _ in range(10))


@given(seeds)
def test_round_trip(rng):
    alignment = random_alignment(rng)
    [back], said = parsed(parse, format_stockholm(alignment))
    assert not said
    assert back == alignment


def test_unknown_structures_stay_unknown():
    alignment = Alignment((whole_row("a", "GAC"), whole_row("b", "G-C")))
    text = format_stockholm(alignment)
    assert re.search(r"#=GR b SS +:.:\n#=GC SS_cons +\.\.\.\n", text)
    assert parsed(parse, text) == ([alignment], [])


def test_without_a_consensus_the_majority_decides():
    rows = tuple(
        whole_row(n, "GGCC", s) for n, s in zip("abc", ["(())", "(..)", "...."], strict=True)
    )
    [back], _ = parsed(parse, format_stockholm(Alignment(rows)))
    assert (back.rows, back.consensus_structure) == (rows, "(..)")


def test_more_crossings_than_letters_are_refused():
    with pytest.raises(InputError, match="26 letters"):
        format_wuss(format_pairs(56, [(i, i + 28) for i in range(28)]))


def test_every_public_file(data):
    paths = [
        *data.glob("formats/stockholm/*"),
        *data.glob("rfam/*"),
        *data.glob("bralibase/*.sto*"),
    ]
    assert len(paths) > 330
    for path in paths:
        content = path.read_bytes()
        text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode("latin-1")
        entries = re.split(r"(?m)^//", text)[:-1]
        for entry, alignment in zip(entries, parse(open_source(path)), strict=True):
            expected = {}
            for name, piece in re.findall(r"(?m)^([^#\s]\S*) +(\S+)", entry):
                expected[name] = expected.get(name, "") + piece
            assert [(row.name, row.sequence) for row in alignment.rows] == [
                (name, re.sub("[._~]", "-", sequence.upper().replace("T", "U")))
                for name, sequence in expected.items()
            ], path
            assert all(row.structure for row in alignment.rows), path


def test_the_pseudoknots_of_rnase_p(data):
    path = data / "formats/stockholm/RNaseP.sto"
    [alignment] = parse(open_source(path))
    alignment.check()
    wuss = "".join(re.findall(r"SS_cons +(\S+)", path.read_text()))
    ends = {wuss[i] + wuss[j] for i, j in pairs_of(alignment.consensus_structure)}
    assert ends == {"<>", "Aa", "Bb"}
    assert len(pairs_of(alignment.consensus_structure)) == sum(map(wuss.count, "<AB"))


def test_aligned_formats_recognise_only_their_own_files(data):
    for path in data.glob("formats/*/*"):
        source = open_source(path)
        assert [module.recognises(source) for module in (stockholm, clustal, pp)] == [
            path.parent.name == "stockholm",
            path.parent.name == "clustal",
            path.suffix == ".pp",
        ], path


def test_cmbuild_accepts_what_we_write(tmp_path):
    if not shutil.which("cmbuild"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Infernal is not installed")
    alignments = [
        replace(random_alignment(random.Random(seed), shortest=40), name=f"family {seed}")
        for seed in range(5)
    ]
    assert any("[" in alignment.consensus_structure for alignment in alignments)
    (tmp_path / "in.sto").write_text("".join(map(format_stockholm, alignments)), encoding="utf-8")
    command = ["cmbuild", "out.cm", "in.sto"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.findall(r"family_\d", done.stdout) == [f"family_{seed}" for seed in range(5)]
