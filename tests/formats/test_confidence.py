"""Confidences and the parts of a local multiple alignment, in Stockholm, text and tables."""

import shutil
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given

from stemloom import Alignment, Row, format_alignments, read_alignments
from stemloom.formats.alignments.confidence import confidence_digits
from stemloom.formats.alignments.stockholm import format_stockholm, parse
from stemloom.formats.alignments.table import format_msa_table
from stemloom.rna.errors import InputError
from tests.formats.alignments import random_alignment
from tests.formats.support import parsed, refusal
from tests.strategies import seeds
from tests.support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::stemloom.StemloomWarning")

LOCAL = Alignment(
    (
        Row("a", "GGAAA-CC", "((...-))", 11, 17, confidence=(1, 0.9, 0.5, 0.3, 0, 0.8, 1)),
        Row("b", "GCAAAAGC", "((....))", 1, 8, confidence=(1,) * 8),
    ),
    "((....))",
    method="sankoff",
    mode="local",
    confidence=(1, 0.9, 0.5, 0.3, 0, 0.6, 0.8, 1),
    unaligned=("no hairpin",),
)


def stockholm(*lines):
    return "\n".join(["# STOCKHOLM 1.0", *lines, "//\n"])


def test_each_digit_starts_halfway_between_tenths():
    starts = [(2 * tenth + 1) / 20 for tenth in range(10)]
    assert confidence_digits(starts) == "123456789*"
    assert confidence_digits(start - 1e-4 for start in starts) == "0123456789"


def test_the_lines_as_written():
    lines = [line.split() for line in format_stockholm(LOCAL).splitlines()]
    assert ["#=GR", "a", "PP", "*9530.8*"] in lines
    assert ["#=GC", "PP_cons", "*953068*"] in lines
    [found], _ = parsed(parse, format_stockholm(LOCAL))
    assert found.rows[0].confidence == (0.975, 0.9, 0.5, 0.3, 0.025, 0.8, 0.975)
    assert (found.unaligned, found.rows[0].start) == (("no hairpin",), 11)


@given(seeds)
def test_confidences_come_back_to_the_nearest_tenth(rng):
    plain = random_alignment(rng)
    rows = tuple(
        replace(row, confidence=tuple(rng.random() for x in row.sequence if x != "-"))
        for row in plain.rows
    )
    given = replace(plain, rows=rows, confidence=tuple(rng.random() for _ in rows[0].sequence))
    [found], _ = parsed(parse, format_stockholm(given))
    for before, after in zip((given, *given.rows), (found, *found.rows), strict=True):
        assert after.confidence == pytest.approx(before.confidence, abs=0.05)
    assert format_stockholm(found) == format_stockholm(given)


def test_blocks_are_joined_and_an_insert_column_gets_the_mean_of_its_bases():
    first = "a Ga", "#=GR a PP *4", "b Gc", "#=GR b PP 98", "#=GC PP_cons 9."
    second = "a .C", "#=GR a PP .7", "b .C", "#=GR b PP .7", "#=GC PP_cons .7"
    [found], warned = parsed(parse, stockholm(*first, "", *second))
    assert [row.confidence for row in found.rows] == [(0.975, 0.4, 0.7), (0.9, 0.8, 0.7)]
    assert (found.confidence, warned) == ((0.9, 0.6, 0, 0.7), [])


@pytest.mark.parametrize(
    "line", ["#=GR a PP 99", "#=GR a PP 9x9", "#=GR a PP 9.9", "#=GC PP_cons 9", "#=GC PP_cons 9x9"]
)
def test_a_line_that_does_not_fit_is_ignored_with_a_warning(line):
    [found], [warning] = parsed(parse, stockholm("a GAC", line))
    assert found.confidence == found.rows[0].confidence == ()
    assert "line 3" in warning
    assert "ignored a PP line" in warning


def test_unaligned_records_must_be_names():
    text = stockholm('#=GF CC stemloom {"unaligned": [1]}', "a GAC")
    assert "invalid 'unaligned'" in refusal(parse, text)


@pytest.mark.parametrize(
    ("values", "message"), [((1.0,), "2 bases, but a confidence for 1"), ((1, 2), "from 0 to 1")]
)
def test_a_row_has_a_probability_for_each_base(values, message):
    with pytest.raises(InputError, match=message):
        Alignment((Row("a", "G-C", "", 1, 2, confidence=values),)).check()


def test_text_and_table_show_where_the_shared_part_is():
    lines = [line.split() for line in "".join(format_alignments([LOCAL], "text")).splitlines()]
    assert ["confidence", "*953068*"] in lines
    assert lines[lines.index(["record", "start", "end"]) + 1 :][:3] == [
        ["a", "11", "17"],
        ["b", "1", "8"],
        ["no", "hairpin", "no", "shared", "part"],
    ]
    positions = [line.split()[-2:] for line in format_msa_table([LOCAL])]
    assert positions == [["start", "end"], ["11", "17"], ["1", "8"]]


@pytest.mark.skipif(not shutil.which("cmbuild"), reason="needs Infernal")
@pytest.mark.parametrize("command", ["align", "msa"])
def test_infernal_takes_our_lines_and_we_take_its(cli, tmp_path, command):
    ours, model, theirs = (tmp_path / name for name in ("ours.sto", "model.cm", "theirs.sto"))
    cli(command, EXAMPLES / "trna.fa", "--format", "stockholm", "-o", ours)
    assert "#=GC PP_cons" in ours.read_text()
    subprocess.run(["cmbuild", model, ours], check=True, capture_output=True)
    aligning = ["cmalign", "-o", theirs, model, EXAMPLES / "trna.fa"]
    subprocess.run(aligning, check=True, capture_output=True)
    [found] = read_alignments(theirs)
    assert [len(row.confidence) for row in found.rows] == [len(rna) for rna in found.rnas()]
