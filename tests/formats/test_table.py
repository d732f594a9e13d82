import random
from dataclasses import replace

import pytest
from hypothesis import given

from stemloom import Rna
from stemloom.formats.records.table import RNA_HEADER, format_rna_row, parse, recognises
from stemloom.rna.alignment import Alignment, whole_row
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import random_rna, seeds

HAIRPIN = Rna("a", "GAAAC", "(...)")
FOLDED = replace(HAIRPIN, energy=-1.5)

# Each text, its records, and a phrase of each warning.
TABLES = [
    ("name,sequence,structure\na,GAAAC,(...)\n", [HAIRPIN]),
    ("Dot-Bracket\tRNA sequence\tID\n(...)\tgaaac\ta\n", [HAIRPIN]),
    ("name, seq, ss\na, GAAAC, (...)\n,,\n\nname, seq, ss\na, GAAAC, (...)", [HAIRPIN] * 2),
    ('"id","seq","structure"\n"a, ""b""","GAA\nAC","(...)"\n', [replace(HAIRPIN, name='a, "b"')]),
    ("sep=;\nName;Sequence;Structure;MFE (kcal/mol)\na;GAAAC;(...);-1,5\n", [FOLDED]),
    ("sep=|\nname|sequence|structure|ΔG\na|GAAAC|(...)|\N{MINUS SIGN}1.5\n", [FOLDED]),
    ("name\tsequence\tstructure\tenergy\na\tGAAAC\t\t\n", [Rna("a", "GAAAC")]),
    (",sequence,structure,energy\n0,GAAAC,NA,NA\n", [Rna("rna", "GAAAC")]),
    ("sequence\nGA\nCU\n", [Rna("rna", "GA"), Rna("rna_2", "CU")]),
    ("id,seq\na,G-C\nb,GAC\n", [Alignment((whole_row("a", "G-C"), whole_row("b", "GAC")))]),
    ("My RNAs,,\n,,\nname,sequence,structure\na,GAAAC,(...)\n", [HAIRPIN], "'My RNAs' as a title"),
    ("id,name,sequence,structure,note\n7,a,GAAAC,(...),x\n", [HAIRPIN], "'id', 'note'"),
    ("name,structure\na,(...)\n", [replace(HAIRPIN, sequence="NNNNN")], "read as N"),
]

MALFORMED = [
    ("name,sequence\n", 1, "no rows"),
    ("name,sequence\na,b,GAC\n", 2, "3 cells, but the header has 2"),
    ('name,sequence\na,GAC\n"b,GAC\nc,GAC\n', 3, "quote is not closed"),
    ('name,sequence\na,"GA\nC"\n\nb,G@C\n', 5, "has '@' at position 2"),
    ("name,sequence\na,MKVLEEFPQ\n", 2, "protein"),
    ("sequence,structure\nGAC,(.\n", 2, "lengths differ"),
    ("sequence,structure\nGAC,(..\n", 2, "never closed"),
    ("sequence,energy\nGAC,low\n", 2, "the energy is 'low'"),
    ("sequence,energy\nGAC,1e999\n", 2, "the energy is '1e999'"),
]


@pytest.mark.parametrize("case", TABLES, ids=lambda case: repr(case[0]))
def test_tables(case):
    text, expected, *phrases = case
    assert parsed(recognises, text)[0]
    found, warnings = parsed(parse, text)
    assert found == expected
    assert len(warnings) == len(phrases)
    assert all(phrase in warning for phrase, warning in zip(phrases, warnings, strict=True))


@pytest.mark.parametrize(("text", "line", "phrase"), MALFORMED)
def test_malformed(text, line, phrase):
    message = refusal(parse, text)
    assert message.startswith(f"in, line {line}: ")
    assert phrase in message


@pytest.mark.parametrize(
    "text",
    [
        "",
        ">name,sequence\nGAC\n",
        "Sequence\nGAC\n(.)\n",
        "name, sequence, structure\n>a\nGAC\n(.)\n",
        "Nucleotide\tSequence\tReactivity\n1\tG\t0.5\n2\tA\t0.1\n",
    ],
)
def test_other_text_is_no_table(text):
    assert not parsed(recognises, text)[0]


def test_no_real_file_of_another_format_is_a_table(data):
    paths = sorted(data.glob("formats/*/*"))
    assert paths
    assert [path for path in paths if parsed(recognises, path.read_bytes())[0]] == []


@pytest.mark.filterwarnings("ignore:the name .* is written with a leading")
@given(seeds)
def test_round_trip(rng):
    names = ["a", "a, b; c", "=1+1", "'=1", "'a", '"a"', '"=1', "-5", "@a", "#a", ">a", "name"]
    rnas = [
        replace(random_rna(rng, 30, rng.choice(names)), energy=rng.choice([None, 0, -12.3]))
        for _ in range(4)
    ]
    rnas.append(Rna("bare", "ACGU"))
    assert parsed(parse, RNA_HEADER + "".join(map(format_rna_row, rnas))) == (rnas, [])


@pytest.mark.filterwarnings("ignore:the name .* is written with a leading")
def test_a_name_is_no_formula():
    assert format_rna_row(Rna("=1+1", "GAC")) == "'=1+1\tGAC\t\t\n"


def test_a_cell_may_be_as_long_as_a_sequence():
    rna = Rna("long", "ACGU" * 50_000)
    assert parsed(parse, RNA_HEADER + format_rna_row(rna))[0] == [rna]


def test_damaged_tables_raise_only_our_errors():
    rng = random.Random(1)
    for _ in range(3000):
        text = damaged(rng, rng.choice(TABLES)[0])
        assert survives(parse, text), text
