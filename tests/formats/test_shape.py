import pytest
from hypothesis import given

from stemloom import Rna
from stemloom.formats.common.decoding import open_source
from stemloom.formats.probing import shape
from stemloom.formats.probing.assignment import with_reactivities
from stemloom.formats.records import bprna, bpseq, ct
from stemloom.rna.molecule import Reactivity
from tests.formats.support import damaged, detected, parsed, refusal, survives
from tests.strategies import seeds

A, B = Rna("a first", "GAU"), Rna("b", "CC")
SHAPE = "1 G 0.5\n2 A -999\n3 T -0.25\n"
VALUES = (Reactivity(1, 0.5), Reactivity(3, -0.25))


def onto(*rnas):
    return lambda source: with_reactivities(list(rnas), list(shape.profiles(source)), False, 0)


def test_each_real_file_is_claimed_by_its_own_reader_alone(data):
    for path in (data / "formats").glob("*/*"):
        owners = {
            ct: path.suffix == ".ct",
            bpseq: path.suffix == ".bpseq",
            bprna: path.suffix == ".st",
            shape: path.suffix in (".shape", ".shape_2rows", ".react"),
        }
        source = open_source(path)
        assert {module: module.recognises(source) for module in owners} == owners, path
        assert (detected(path.read_bytes()) == "dot plot") == (path.suffix == ".ps"), path


def test_real_file_with_bases(data):
    text = (data / "formats/shape/ecoli_16S_1m7.shape").read_text()
    (rna,), _ = parsed(shape.parse, text)
    assert (len(rna), rna.sequence[:5]) == (1542, "AAAUU")
    assert len(rna.reactivities) == 1542 - text.count("-999")


@pytest.mark.parametrize(
    ("file", "lengths", "first"),
    [
        ("P546.shape", {"P546": 155}, (1, 0.949369084)),
        ("TPP_riboswitch_E.coli.shape_2rows", {"TPP": 79}, (2, 0.043)),
        ("sample_3.react", {"6S_2": 185, "SECIS_1 test": 63, "6S_1 test1": 196}, (1, 5.135077189)),
    ],
)
def test_real_files_without_bases(data, file, lengths, first):
    text = (data / "formats/shape" / file).read_bytes()
    assert "--shape" in refusal(shape.parse, text)
    rnas, warned = parsed(onto(*(Rna(name, "N" * n) for name, n in lengths.items())), text)
    assert rnas[0].reactivities[0] == first
    assert {rna.name: rna.reactivities[-1].position for rna in rnas} == lengths
    assert not warned


@pytest.mark.parametrize(
    "text",
    [
        SHAPE,
        "1 0.5\n2 NA\n3 -0.25",
        "1\t5e-1\n2\n3\t-.25",
        "1 0.5\n3 -0.25",
        "1,g,0.5\n2,a,nan\n3,u,-0.25",
        "1;0,5\n2;\n3;-0,25",
        "# 1M7\n1 0.5 0.1 G\n2 -999.0 0 A\n3 -0.25 0.1 U",
    ],
)
def test_layouts(text):
    assert parsed(shape.recognises, text)[0]
    (rna,), warned = parsed(onto(A), text)
    assert (rna.reactivities, warned) == (VALUES, [])


def test_zeros_do_not_make_it_bpseq():
    text = "1 G 0\n2 A 0\n3 A 0\n4 U 0.4\n"
    assert (parsed(shape.recognises, text)[0], parsed(bpseq.recognises, text)[0]) == (True, False)


def test_blocks_by_order_and_one_block_for_one_sequence():
    rnas, _ = parsed(onto(A, B), SHAPE + "1 1\n2 2\n")
    assert [rna.reactivities for rna in rnas] == [VALUES, ((1, 1), (2, 2))]
    assert [rna.reactivities for rna in parsed(onto(A, A), SHAPE)[0]] == [VALUES] * 2


@pytest.mark.parametrize(
    ("rnas", "text", "message"),
    [
        ([A, B], ">a\n" + SHAPE, "no reactivities for 1 record; the first is 'b'"),
        ([A], f">a\n{SHAPE}>c\n1 0.5", "line 6: skipped a block"),
        ([A], ">c\n" + SHAPE, "taken in order"),
        ([A], "1 0.5\n2 0.5", "end at base 2 of the 3"),
        ([A], "Position Reactivity\n" + SHAPE, "title line"),
        ([Rna("a", "GAU", reactivities=VALUES)], SHAPE, "replaced"),
    ],
)
def test_warnings(rnas, text, message):
    _, (warning,) = parsed(onto(*rnas), text)
    assert message in warning


@pytest.mark.parametrize(
    ("reader", "text", "line", "message"),
    [
        (shape.parse, "1 0.5", 1, "without bases"),
        (shape.parse, "1 G 0.5\n3 U 0.1", 2, "leave out base 2"),
        (shape.parse, SHAPE + "4 A high", 4, "found '4 A high'"),
        (shape.parse, SHAPE + "4 A inf", 4, "found '4 A inf'"),
        (shape.parse, SHAPE + "4 é 1", 4, "the base is 'é'"),
        (shape.parse, SHAPE + "3 U 1", 4, "also on line 3"),
        (shape.parse, "0 G 0.5", 1, "count from 1"),
        (shape.parse, SHAPE + ">b", 4, "ends without rows"),
        (onto(A), SHAPE + "4 A 1", 4, "'a first' has 3 bases"),
        (onto(A), SHAPE.replace("A", "C"), 2, "base 2 is C here, but A"),
        (onto(B, Rna("c", "AAA")), SHAPE, 1, "1 block of reactivities for 2 records"),
        (onto(A, Rna("a second", "CCC")), ">a\n" + SHAPE, 2, "different sequences"),
        (onto(A), f">a\n{SHAPE}" * 2, 6, "a second block"),
    ],
)
def test_malformed(reader, text, line, message):
    said = refusal(reader, text)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


@given(seeds)
def test_fuzzing(rng):
    for reader in [shape.recognises, shape.parse, onto(A, B)] * 5:
        assert survives(reader, damaged(rng, f">a\n{SHAPE}>b\n1 0.1 0.2 C\n2 nan 0 C\n"))
