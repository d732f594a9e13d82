"""Stockholm's markup survives, and what we write opens in Biopython and Infernal."""

import io
import shutil
import subprocess
import warnings
from dataclasses import replace

import pytest
from Bio import Align, AlignIO
from hypothesis import given, settings
from hypothesis import strategies as st

import stemloom
from stemloom import Alignment, Annotation, Rna, Row
from stemloom.formats.reading import parse_items
from tests.formats.support import parsed
from tests.support import EXAMPLES, TRNA

WORDS = st.from_regex(r"[a-z0-9;#]{1,6}( [a-z/]{1,6})?", fullmatch=True)


@st.composite
def annotated_stockholm(draw):
    """The text, in blocks, and its markup as a set of (mark, row, tag, text)."""
    width, names = draw(st.integers(8, 24)), ["a", "b/3-9", "c"][: draw(st.integers(1, 3))]

    def line(symbols):
        return draw(st.text(symbols, min_size=width, max_size=width))

    rows = {name: line("ACGU-" if index else "ACGU") for index, name in enumerate(names)}
    rows = {name: "G" + row[1:] for name, row in rows.items()}
    free = [("#=GF", "", tag, draw(WORDS)) for tag in draw(st.sets(st.sampled_from(["AC", "DE"])))]
    free += [("#=GS", name, "DE", draw(WORDS)) for name in draw(st.sets(st.sampled_from(names)))]
    by_column = [("#=GC", "", tag, line("xX.~")) for tag in draw(st.sets(st.sampled_from("RM")))]
    by_column += [("#=GR", x, "AS", line("*.")) for x in draw(st.sets(st.sampled_from(names)))]
    lines, step = ["# STOCKHOLM 1.0", *map(" ".join, free)], draw(st.integers(5, 30))
    for at in range(0, width, step):
        lines += ["", *(f"{name} {row[at : at + step]}" for name, row in rows.items())]
        lines += [" ".join([*label, text[at : at + step]]) for *label, text in by_column]
    return "\n".join([*lines, "//\n"]), {*free, *by_column}


def markup(alignment, columns=None):
    def of(part, name, free, by_column):
        yield from ((free, name, *each) for each in part.annotations)
        for tag, text in part.column_annotations:
            if tag != "seq_cons":
                yield by_column, name, tag, "".join(text[x] for x in columns or range(len(text)))

    rows = (each for row in alignment.rows for each in of(row, row.name, "#=GS", "#=GR"))
    return {*of(alignment, "", "#=GF", "#=GC"), *rows}


def through(alignment, format):
    return parsed(parse_items, "".join(stemloom.format_alignments([alignment], format)))[0][0]


@settings(max_examples=40)
@given(annotated_stockholm(), st.text("ACGU", min_size=5, max_size=30))
def test_nothing_is_lost_by_convert_or_by_adding_a_row(example, newcomer):
    text, expected = example
    [seed], said = parsed(parse_items, text)
    assert not said
    assert markup(through(through(seed, "json"), "stockholm")) == expected
    [grown] = stemloom.align_multiple([Rna("new", newcomer)], alignments=[seed])
    grown = through(grown, "stockholm")
    columns = [column for column, letter in enumerate(grown.rows[0].sequence) if letter != "-"]
    assert markup(grown, columns) == expected


def seed_of(name, *lines, weight="1"):
    rows = [Row(f"{name}{n}", "GGGAAACCC", "", 1, 9) for n in (1, 2)]
    rows = tuple(replace(row, annotations=(Annotation("WT", weight),)) for row in rows)
    return Alignment(rows, name=name, annotations=tuple(map(Annotation._make, lines)))


def test_a_merge_updates_or_drops_what_is_no_longer_true():
    first = seed_of("x", ("SQ", "2"), ("AC", "X1"), ("NH", "(x1,x2);"), ("CC", "one"))
    second = seed_of("y", ("SQ", "2"), ("AC", "Y1"), ("CC", "two"))
    [merged] = stemloom.align_multiple([], alignments=[first, second])
    assert (merged.name, merged.annotations) == ("x+y", (("SQ", "4"), ("CC", "one"), ("CC", "two")))
    assert not any(row.annotations for row in merged.rows)
    assert all(tag in " ".join(merged.warnings) for tag in ("AC", "NH", "WT"))


def test_a_server_keeps_the_markup(server):
    seed, rnas = seed_of("x", ("AC", "X1")), [Rna("new", "GGGAAAACCC")]
    with stemloom.Client(server) as client:
        served = client.align_multiple(rnas, alignments=[seed])
    assert served == stemloom.align_multiple(rnas, alignments=[seed])
    assert served[0].annotations == (("AC", "X1"),)


def test_a_format_without_markup_says_so():
    with pytest.warns(match="no place for: annotations"):
        list(stemloom.format_alignments([seed_of("x")], "clustal"))


COMMANDS = [
    ("align", TRNA),
    ("align", EXAMPLES / "trna.fa", "--mode", "local"),
    ("msa", EXAMPLES / "pseudoknot.fa", "--pseudoknots"),
    ("msa", EXAMPLES / "families.fa", "--cutoff", "0.3"),
]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("format", ["stockholm", "clustal", "fasta"])
def test_biopython_reads_what_we_write(cli, write, command, format):
    ours = stemloom.read_alignments(write(cli(*command, "--format", "json").out))
    ours = ours if format == "stockholm" else ours[:1]
    with warnings.catch_warnings(action="ignore"):
        text = "".join(stemloom.format_alignments(ours, format))
    expected = [[row.sequence for row in each.rows] for each in ours]
    assert [list(each) for each in Align.parse(io.StringIO(text), format)] == expected
    old_style = AlignIO.parse(io.StringIO(text), format)
    assert [[str(record.seq) for record in each] for each in old_style] == expected


@pytest.mark.skipif(not shutil.which("cmbuild"), reason="needs Infernal")
def test_cmbuild_takes_the_joined_files_of_several_runs(cli, write, tmp_path):
    joined = write("".join(cli(*each, "--format", "stockholm").out for each in COMMANDS[1:]))
    subprocess.run(["cmbuild", tmp_path / "all.cm", joined], check=True, capture_output=True)
    names = [each.name for each in stemloom.read_alignments(joined)]
    assert len(set(names)) == len(names)
