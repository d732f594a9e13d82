import pytest
from hypothesis import given

from stemloom import Rna
from stemloom.formats.records import bprna, bpseq
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import seeds

ST = """#Name: a b
#Length:  5
#PageNumber: 1
GAAAC
(...)
SHHHS
NNNNN
S1 1..1 "G" 5..5 "C"
H1 2..4 "AAA" (1,5) G:C
"""


def test_real_file_agrees_with_its_bpseq(data):
    (rna,), warned = parsed(bprna.parse, (data / "formats/bprna/bpRNA_PDB_650.st").read_bytes())
    (table,), _ = parsed(bpseq.parse, (data / "formats/bprna/bpRNA_PDB_650.bpseq").read_bytes())
    assert (rna.name, rna.sequence, rna.pairs) == (table.name, table.sequence, table.pairs)
    assert not warned


def test_several_records_under_a_title():
    assert parsed(bprna.parse, f"Hairpins\n{ST}{ST}") == (
        [Rna("a b", "GAAAC", "(...)")] * 2,
        ["in, line 1: skipped a title line"],
    )


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (ST.replace("  5", " 6"), 2, "given as 6, but the sequence has 5"),
        (ST.replace("GAAAC", "GA&AC"), 4, "two strands"),
        (ST.replace("GAAAC", "GA-AC"), 4, "'-' at position 3"),
        (ST.replace("(...)", "(...."), 5, "never closed"),
        (ST.replace("(...)", "(..)"), 5, "lengths differ"),
        (ST.replace("SHHHS", "SHHS"), 6, "expected 5 loop types"),
        (ST.replace("NNNNN\n", ""), 7, "expected 5 marks"),
        (ST + "GAAAC\n", 10, "expected an element"),
        (ST + "#Name: b\nGAAAC\n", 11, "expected its structure next"),
    ],
)
def test_malformed(text, line, message):
    assert parsed(bprna.recognises, text)[0]
    said = refusal(bprna.parse, text)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


@given(seeds)
def test_fuzzing(rng):
    for _ in range(10):
        assert survives(bprna.parse, damaged(rng, ST * 2))
