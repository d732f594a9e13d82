import shutil
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given

from stemloom import Rna, StemloomWarning
from stemloom.formats.common.decoding import open_source
from stemloom.formats.ensembles.pp import format_pp, parse, recognises
from stemloom.rna.ensemble import BaseInLoop, Ensemble, PairInLoop, PairProbability
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Anchor
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import random_rna, seeds

SAMPLE = """#PP 2.0
  a comment

a   GGA
#S  ..x
#A1 ..A

a   ACC
#S  ...
#A1 ...
#END

#SECTION BASEPAIRS
#BPCUT 0.01
#STACKS
2 5 5e-1
1 6 0.9 0.4
#END

#SECTION INLOOP
#UILCUT 0.01
0 7 : 1 6 0.9 ;
1 6 : \\
  2 5 0.4 ; 3 0.1
#END
"""
ENSEMBLE = Ensemble(
    (PairProbability(1, 6, 0.9, 0.4), PairProbability(2, 5, 0.5)),
    (BaseInLoop(1, 6, 3, 0.1),),
    (PairInLoop(0, 7, 1, 6, 0.9), PairInLoop(1, 6, 2, 5, 0.4)),
    engine="pp",
)
RNA = Rna("a", "GGAACC", constraint="..x...", anchors=(Anchor("A", 3),), ensemble=ENSEMBLE)
FIRST_VERSION = "SCORE: 0\n\na GGAACC\n\n#\n1 6 0.9 0.4\n2 5 0.5\n"
ROWS = "#PP 2.0\na GGAACC\n#END\n"
PAIRS = ROWS + "#SECTION BASEPAIRS\n"
LOOPS = PAIRS + "#END\n#SECTION INLOOP\n"


def test_every_section():
    assert parsed(parse, SAMPLE * 2) == ([RNA, RNA], [])
    assert parsed(parse, SAMPLE.replace("\n", "\n\n")) == ([RNA], [])
    assert parsed(parse, format_pp(RNA)) == ([RNA], [])


@pytest.mark.parametrize("text", [FIRST_VERSION, FIRST_VERSION[9:], "Title\n" + FIRST_VERSION])
def test_first_version(text):
    assert parsed(recognises, text)[0]
    [rna], _ = parsed(parse, text)
    assert rna == Rna("a", "GGAACC", ensemble=Ensemble(ENSEMBLE.pairs, engine="pp"))


def test_each_row_gets_the_probabilities_of_its_columns():
    text = SAMPLE.replace("a   GGA", "a GGA\nb G-A").replace("a   ACC", "a ACC\nb ACC")
    [a, b], [said] = parsed(parse, text)
    assert (a, b.sequence, b.anchors) == (RNA, "GAACC", (("A", 2),))
    assert b.ensemble == Ensemble(
        ((1, 5, 0.9, None),), ((1, 5, 2, 0.1),), ((0, 6, 1, 5, 0.9),), engine="pp"
    )
    assert "are not kept" in said


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("SCORE: 0\na GC", 1, "a line '#' between rows and pairs"),
        ("SCORE: 0\n#\n1 2 1", 1, "has no rows"),
        ("SCORE: 0\na --\n#", 1, "the sequence is empty"),
        ("#PP 2.0\na GC\n", 2, "has no #END"),
        ("#PP 2.0\na GC\n#SECTION BASEPAIRS", 3, "before the last one's #END"),
        (ROWS, 3, "no '#SECTION BASEPAIRS'"),
        (ROWS + "1 6 1", 4, "expected '#SECTION BASEPAIRS'"),
        (PAIRS + "1 6 1", 5, "has no #END"),
        (PAIRS + "1 6\n#END", 5, "one or two probabilities"),
        (PAIRS + "1 7 1\n#END", 5, "rising positions from 1 to 6"),
        (PAIRS + "6 1 1\n#END", 5, "rising positions"),
        (PAIRS + "x 6 1\n#END", 5, "rising positions"),
        (PAIRS + "1 6 1.5\n#END", 5, "a probability from 0 to 1"),
        (PAIRS + "1 6 1 nan\n#END", 5, "a probability from 0 to 1"),
        (PAIRS + "1 6 .1\n1 6 .1\n#END", 6, "listed twice"),
        (LOOPS + "1 6 2 5 1\n#END", 7, "expected 'i j :"),
        (LOOPS + "1 6 : 2 5 ;\n#END", 7, "groups of 3"),
        (LOOPS + "1 6 : ; 7 1\n#END", 7, "a position from 1 to 6"),
    ],
)
def test_malformed(text, line, message):
    said = refusal(parse, text)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


@given(seeds)
def test_survives_damage(rng):
    assert all(survives(parse, damaged(rng, text)) for text in [SAMPLE, FIRST_VERSION] * 5)


@given(seeds)
def test_round_trip(rng):
    rna = random_rna(rng, 40)
    [back], _ = parsed(parse, format_pp(rna))
    assert back.ensemble.pairs == tuple((i + 1, j + 1, 1, None) for i, j in rna.pairs)
    pairs = tuple(
        PairProbability(i + 1, j + 1, rng.random() ** 9, rng.choice([None, 0.0, rng.random()]))
        for i, j in rna.pairs
    )
    anchors = tuple(Anchor(f"A{at}", at) for at in range(1, len(rna) + 1) if rng.random() < 0.2)
    rna = replace(rna, structure=None, anchors=anchors, ensemble=Ensemble(pairs, engine="pp"))
    assert parsed(parse, format_pp(rna)) == ([rna], [])


def test_a_bare_sequence_cannot_be_written():
    with pytest.raises(InputError, match="neither pair probabilities nor a structure"):
        format_pp(Rna("a", "GC"))


def test_an_anchor_that_cannot_be_written_is_said():
    with pytest.warns(StemloomWarning, match="left out anchors"):
        text = format_pp(replace(RNA, anchors=(*RNA.anchors, Anchor("H box", 1))))
    assert text == format_pp(RNA)


def test_public_files(data):
    folder = data / "formats/locarna"
    [fru_a] = parse(open_source(folder / "fruA.pp"))
    assert (fru_a.name, len(fru_a), len(fru_a.ensemble.pairs)) == ("fruA", 32, 30)
    assert (7, 26, 0.986115275919624, 0.98552814100129) in fru_a.ensemble.pairs
    rnas = list(parse(open_source(folder / "mlocarna_result.pp")))
    assert [rna.name for rna in rnas] == ["selD", "vhuU", "fwdB", "hdrA", "vhuD", "fdhA", "fruA"]
    assert all(rna.ensemble.pairs[0] == (1, len(rna), 0.844, None) for rna in rnas)


def test_locarnas_illustration_is_read_without_its_impossible_numbers(data):
    (a, _), said = parsed(parse, (data / "formats/locarna/example.pp").read_text())
    assert [entry[:4] for entry in a.ensemble.pairs_in_loops[:2]] == [
        (1, 12, 2, 10),
        (1, 12, 2, 11),
    ]
    assert "line 53 and 1 more place: left out an in-loop entry" in said[0]
    assert "position 1 add up to 1.42" in said[1]


def test_totals_past_one_are_scaled_down():
    [rna], [said] = parsed(parse, PAIRS + "1 5 1 .5\n1 6 1\n2 4 .3\n#END")
    assert rna.ensemble.pairs == ((1, 5, 0.5, 0.25), (1, 6, 0.5, None), (2, 4, 0.3, None))
    assert "add up to 2.00; expected at most 1, so such pairs are scaled down" in said


@pytest.mark.skipif(not shutil.which("locarna"), reason="LocARNA is not installed")
def test_locarna_reads_what_we_write(write):
    paths = [write(format_pp(replace(RNA, name=name)), f"{name}.pp") for name in ("one", "two")]
    done = subprocess.run(["locarna", *paths], capture_output=True, text=True, check=True)
    assert ["two", "GGAACC"] in [line.split() for line in done.stdout.splitlines()]
