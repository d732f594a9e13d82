import json

import pytest
from hypothesis import given

from stemloom import Anchor, InputError, Rna, read_anchors, read_rnas
from stemloom.alignment.anchors import MIN_ANCHOR_SCORE, anchored_cells
from stemloom.formats.anchors.bed import attach_anchors
from tests.formats.support import damaged, refusal, survives
from tests.strategies import seeds
from tests.support import EXAMPLES

PLAIN = EXAMPLES / "trna.fa"
BED = "alanine\t0\t2\tstart\nleucine\t20\t22\tstart\n"


def anchored(name, *anchors):
    return Rna(name, "ACGUACGU", anchors=tuple(Anchor(*anchor) for anchor in anchors))


@pytest.mark.parametrize(
    ("in_b", "message"),
    [
        ([("x", 5), ("y", 2)], r"'x' \(2 with 5\) and 'y' \(4 with 2\) of 'a' and 'b' contradict"),
        ([("x", 3), ("y", 3)], "'x' .* and 'y' .* contradict"),
        ([("x", 1), ("x", 2)], "'x' labels 1 base of 'a', but 2 of 'b'"),
    ],
)
def test_contradictions_are_named(in_b, message):
    with pytest.raises(InputError, match=message):
        anchored_cells(anchored("a", ("x", 2), ("y", 4)), anchored("b", *in_b))


def test_bed_and_anchor_lines_give_the_same_cells(data):
    rnas = read_rnas(data / "formats/locarna/haca.snoRNA.fa")
    from_bed = read_anchors(data / "formats/locarna/haca.snoRNA_anchor.bed", rnas)
    assert anchored_cells(*from_bed[:2]) == anchored_cells(*rnas[:2])
    assert len(anchored_cells(*rnas[:2])) == 9


def test_a_bed_file_overrules_the_likely_alignment(cli, write):
    a, b = json.loads(cli("align", PLAIN, "--anchors", write(BED), "--format", "json").out)["rows"]
    assert (a["sequence"][:22], b["sequence"][20:22]) == ("-" * 20 + "GG", "AG")


@pytest.mark.parametrize("format", ["json", "locarna"])
def test_a_saved_chain_gives_what_epm_does(cli, write, format):
    alanine, leucine = (rna.sequence for rna in read_rnas(PLAIN))
    pair = write(f">a\n{alanine}\n>b\n{leucine[:40]}{alanine[40:]}\n", "pair.fa")
    chain = write(cli("epm", pair, "--min-score", MIN_ANCHOR_SCORE, "--format", format).out)
    anchored = cli("align", pair, "--anchors", chain)
    assert anchored == cli("align", pair, "--anchors", "epm") != cli("align", pair)


def test_an_empty_chain_anchors_nothing_and_says_so(cli, write):
    chain = write(cli("epm", PLAIN, "--min-score", 500, "--format", "json").out)
    _, out, err = cli("align", PLAIN, "--anchors", chain)
    assert (out, "chains are empty" in err) == (cli("align", PLAIN).out, True)


def attach(source):
    return attach_anchors(source, read_rnas(PLAIN))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("leucine\t1\t2", "the anchor's name"),
        ("leucine\t5\t5\tx", "expected 0 <= start < end <= 85"),
        ("leucine\t80\t86\tx", "expected 0 <= start < end <= 85"),
        ("leucine\t1\t9\tstart", "8 bases here, but 2 above"),
    ],
)
def test_malformed_bed(line, message):
    said = refusal(attach, BED + line)
    assert said.startswith("in, line 3")
    assert message in said


@given(seeds)
def test_fuzzed_bed(rng):
    assert survives(attach, damaged(rng, BED))
