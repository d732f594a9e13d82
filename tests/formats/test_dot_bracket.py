import random
import textwrap
from dataclasses import replace

import pytest
from hypothesis import given

from stemloom import Rna, StemloomWarning
from stemloom.formats.records.dot_bracket import (
    count_anchor_lines,
    format_dot_bracket,
    format_fasta,
    format_gapped,
    format_locarna,
    parse,
)
from stemloom.rna.alignment import Alignment, whole_row
from stemloom.rna.molecule import Anchor
from stemloom.rna.structure import format_pairs
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import random_rna, random_sequence, seeds

HAIRPIN = Rna("a", "GGGAAACCC", "(((...)))")
UNNAMED = replace(HAIRPIN, name="rna")
BARE = Rna("a", "GGGAAACCC")
FOLDED = replace(HAIRPIN, energy=-1.2)
OPEN = replace(HAIRPIN, structure=".........")

# Each text, its records, and a phrase of each warning.
DIALECTS = [
    (">a\nGGGAAACCC\n(((...)))", [HAIRPIN]),
    ("\n>  a \n\n  gggaaaccc \n\n(((...)))\n@\n", [HAIRPIN]),
    (">a\nGGGAA\nACCC\n(((..\n.)))\n", [HAIRPIN]),
    (">a\nGGGAA\n(((..\nACCC\n.)))\n", [HAIRPIN]),
    (">a\nGGGAAACCC (((...)))\n", [HAIRPIN]),
    (">a\nGGGAAACCC\t.........\n", [OPEN]),
    (">a\nGGGAAACCC\n.........\n", [OPEN]),
    (">a\n(((...)))\nGGGAAACCC\n", [HAIRPIN]),
    (">a\nGGG AAA CCC\n((( ... )))\n", [HAIRPIN]),
    (">a\nORIGIN\n  1 gggaa a\n  7 ccc 9\n//\n", [BARE]),
    ("1 gggaaa\n7 ccc\n", [Rna("rna", "GGGAAACCC")]),
    (";note\n>a\n;note\nGGGAAACCC\n# note\n(((...)))\n", [HAIRPIN]),
    ("#Name: a\n#Length: 9\nGGGAAACCC\n(((...)))\n" * 2, [HAIRPIN] * 2),
    ("# File b\n>a\nGGGAAACCC\n", [BARE]),
    (";\na\nGGGAA\nACCC1\n;\na\nGGGAAACCC\n1\n", [BARE] * 2),
    ("GGGAAACCC\n(((...)))\n" * 2, [UNNAMED, replace(HAIRPIN, name="rna_2")]),
    (">\nGGGAAACCC\n(((...)))\n", [UNNAMED]),
    (">a b  c\nGGGAAACCC\n", [replace(BARE, name="a b  c")]),
    (">a\nGGGAAACCC\n(((...))) ( -1.20)\n", [FOLDED]),
    (">a\nGGGAAACCC\n(((...))) [ -1.20]\n(((...))) [ -1.20]\n", [FOLDED] * 2),
    (">a\nGGGAAACCC\n(((...)))  -1.20 2.5e-05\n", [FOLDED], "left out the probability"),
    (">a\nGGGAAACCC\n.........   0.00 0.25\n", [replace(OPEN, energy=0)], "the probability"),
    (">a\nGGGAAACCC\n.........\n(((...)))\n", [OPEN, HAIRPIN]),
    (
        ">a [100]\nGGGAAACCC  -1.20   1.00\n(((...)))  -1.20\n.........   0.00\n",
        [FOLDED, replace(OPEN, energy=0)],
    ),
    (">a\nGGGAAACCC\n<<<...\n>>>\n>a\nGGGAAACCC", [replace(BARE, structure="<<<...>>>"), BARE]),
    (">a\nGGG\nAAA\nCCC\nAAA\n(.)\naaa\n", [replace(BARE, structure="AAA(.)aaa")]),
    (">a\nGGGAAACCC\nAAA...aaa\n", [replace(BARE, structure="AAA...aaa")]),
    (">a\nAAAA\nAAAA\naaaa\n", [Rna("a", "A" * 12)]),
    (
        ">a\nGGGAAACCC\n(((...))) #FS\n...xxx... #S\n1.......2 #A2\nA.......B #A1\n",
        [replace(HAIRPIN, constraint="...xxx...", anchors=(Anchor("A1", 1), Anchor("B2", 9)))],
    ),
    (">a\nGGGAAACCC\n...xxx...\n", [replace(BARE, constraint="...xxx...")], "constraint"),
    ("My RNAs (2024)\n>a\nGGGAAACCC\n(((...)))\n", [HAIRPIN], "line 1: left out 'My RNAs"),
    ("hairpins\nGGGAAACCC\n(((...)))\n", [UNNAMED], "as a title"),
    (">a\n(((..\n.)))\n", [replace(HAIRPIN, sequence="N" * 9)], "read as N"),
    ("(.)\n(..)\n", [Rna("rna", "NNN", "(.)"), Rna("rna_2", "NNNN", "(..)")], "1 more place"),
    (">a\nGGGAAACCC\n(((___)))\n", [HAIRPIN], "'_' in the structure as unpaired"),
    (">a\nGGGAAACCC\n@\n>b\nA\n", [BARE], "line 4: left out all that follows"),
    ("GGGAA\nACCC\n", [Rna("rna", "GGGAAACCC")], "as one sequence"),
    ("GG\nGCC\n", [Rna("rna", "GG"), Rna("rna_2", "GCC")], "each line as a sequence"),
    (">a\nGAC\n(.)\nGAC\n(.)\n", [Rna("a", "GACGAC", "(.)(.)")], "rest of the record above"),
    (">a\nGGG-AAACCC\n(((-...)))\n>a\nGGGAAACCC\n", [HAIRPIN, BARE], "removed the gaps"),
    (">a\nGGG-AAACCC\n(((...)))\n>a\nGGGAAACCC\n", [HAIRPIN, BARE], "removed the gaps"),
    (
        ">a\nG-AC\n...A #1\n",
        [Rna("a", "GAC", anchors=(Anchor("A", 3),))],
        "removed the gaps",
    ),
    (
        ">a\nGGGAAACCC\n(((...))) ( -1.20)\n{((...)), [ -1.50]\n.((...)). { -0.10 d=1.20}\n"
        ".((...)). { -0.10 MEA=7.20}\n frequency of mfe structure in ensemble 0.5;\n",
        [FOLDED],
        "line 4 and 3 more places: kept RNAfold's minimum",
    ),
    (
        ">a\n....\nGG.C\n>b\nGGAC\nA...\n",
        [Alignment((whole_row("a", "----GG-C"), whole_row("b", "GGACA---")))],
    ),
    (
        ">a\nGG.A-C\n((..))\n",
        [Alignment((whole_row("a", "GG-A-C", "(.-.-)"),))],
        "pairs that have a gap",
    ),
]

MALFORMED = [
    (">a\n>b\nACGU\n", 1, "the sequence is empty"),
    (">a\nACGU\n>b\n", 3, "the sequence is empty"),
    (">a\nACGU\nAC@U\n", 3, "has '@' at position 3"),
    (">a\nACGU\nAC5U\n", 3, "has '5' at position 3"),
    (">a\nMKVLEEFPQLLI\n", 2, "protein"),
    ("Dear colleague, here it is\n", 1, "protein or prose"),
    (">a\nGG&CC\n((&))\n", 2, "two strands"),
    ("((&))\n", 1, "two strands"),
    (">a\nGGGAAACCC\n(((..)))\n", 3, "9 bases, but the structure has 8"),
    (">a\nGGGAAACCC\n(((....)))\n", 3, "9 bases, but the structure has 10"),
    (">a\nGGGAAACCC\n....\n", 3, "9 bases, but the structure has 4"),
    (">a\nGGGAAACCC\n(((...)))\n(...)\n", 4, "the structure has 5"),
    (">a\nGGGAAACCC\n(((..\nGGUU\n", 3, "the structure has 5"),
    (">a\nGGGAAACCC\n((...\n.)))\n", 4, "')' at position 9 closes nothing"),
    (">a\nGGGAAACCC\n(((..\n..))\n", 3, "'(' at position 1 is never closed"),
    (">a\nGGGAAACCC\n<<<....>>\n>seq\nACGU\n", 3, "'<' at position 1 is never closed"),
    (">a\nGGGAAACCC\n(((..\n?)))\n", 4, "has '?' at position 6"),
    (">a\nGG-AAACCC\n((-..\n.)))\n", 4, "closes nothing"),
    (">a\nGG-AAACCC\n(...)\n", 3, "9 columns, but the structure has 5"),
    (">a\n---\n>b\nAC\n", 1, "the sequence is empty"),
    (">a\nGAC\n(.) #FS\n.x #S\n", 4, "the constraint has 2"),
    (">a\nGAC\n.?. #S\n", 3, "the constraint has '?'"),
    (">a\nGAC\n(.. #FS\n... #S\n", 3, "never closed"),
    (">a\nGAC\nAAA #1\n12 #2\n", 4, "anchor line #2 has 2"),
    (">a\nhuman GGGAAACCC\n", 2, "'human' looks like a name"),
    ("1 G 3\n2 A 0\n", 1, "CT or BPSEQ"),
]

# Each file's count of records, and the name, length and pairs of its first.
REAL = {
    "fasta/rnafold_input1.fa": (2, "Anolis_caro_chrUn_GL343590.trna2_AlaAGC (218800-", 73, 0),
    "fasta/tRNA_5.fa": (5, "D10744.1_389-471", 83, 0),
    "dotbracket/CRW_5S_A_E_9.db": (1, "d.5.a.H.saccharovorum.ct", 123, 41),
    "dotbracket/HCVirus_IRES_RNAs.fa": (2, "AF165050.379", 379, 0),
    "dotbracket/SPR_00110.db": (1, "SPR_00110.dp", 74, 21),
    "dotbracket/rnadistance_input1.dbn": (2, "rna", 73, 20),
    "dotbracket/rnaeval_input1.dbn": (1, "Anolis_carolinensis", 73, 20),
    "rnafold/rnafold_result1.txt": (2, "Anolis_caro_", 73, 20),
    "rnafold/rnafold_result1_pf.txt": (2, "Anolis_caro_", 73, 20),
    "rnafold/rnasubopt_result1.txt": (3, "Anolis_caro_", 73, 21),
    "locarna/example4.fa": (5, "AB013372", 74, 22),
    "locarna/example-w-constraints.fa": (2, "A", 42, 0),
    "shape/P546.seq": (1, "P546", 155, 0),
}
REFUSED = {
    "dotbracket/example1_input.dot-bracket.txt": "line 6: record 'seq2': unbalanced brackets",
    "rnafold/rnacofold_result1.txt": "line 2: two strands",
}
PLAIN = "formats/fasta/* formats/dotbracket/* formats/bprna/*.dbn formats/locarna/*.fa "
PLAIN += "formats/shape/*.fa pairs/*.dbn pairs/*.fa"


def records(text):
    return parsed(parse, text)[0]


def knotted_rna(rng):
    length = rng.randint(3, 60)
    ends = rng.sample(range(length), 2 * rng.randint(0, min(9, (length - 1) // 2)))
    pairs = [tuple(sorted(ends[x : x + 2])) for x in range(0, len(ends), 2)]
    name = rng.choice(["a", "a b", ">a", "#1", "é (1) [2]", "a #S"])
    return Rna(name, random_sequence(rng, length, "ACGUNRY"), format_pairs(length, pairs))


@pytest.mark.parametrize("case", DIALECTS, ids=lambda case: repr(case[0]))
def test_dialects(case):
    text, expected, *phrases = case
    found, warnings = parsed(parse, text)
    assert found == expected
    assert len(warnings) == len(phrases)
    assert all(phrase in warning for phrase, warning in zip(phrases, warnings, strict=True))


@pytest.mark.parametrize(("text", "line", "phrase"), MALFORMED)
def test_malformed(text, line, phrase):
    message = refusal(parse, text)
    assert message.startswith(f"in, line {line}: ")
    assert phrase in message


@pytest.mark.parametrize("path", REAL)
def test_real_files(data, path):
    count, name, length, pairs = REAL[path]
    first, *rest = records((data / "formats" / path).read_bytes())
    assert (len(rest) + 1, len(first), len(first.pairs)) == (count, length, pairs)
    assert first.name.startswith(name)


@pytest.mark.parametrize("pattern", PLAIN.split())
def test_every_header_and_pair_of_real_files_is_read(data, pattern):
    paths = sorted(set(data.glob(pattern)) - {data / "formats" / path for path in REFUSED})
    assert paths
    for path in paths:
        lines = path.read_text().splitlines()
        rnas = records(path.read_bytes())
        if names := [line[1:].strip() for line in lines if line.startswith(">")]:
            assert [rna.name for rna in rnas] == names
        brackets = [x for x in lines if x[:1] in ".(" and ("#" not in x or x.endswith("#FS"))]
        assert "".join(rna.structure or "" for rna in rnas) == "".join(brackets).replace(" #FS", "")


def test_real_annotations(data):
    def read(path):
        return records((data / "formats" / path).read_bytes())

    a, b = read("locarna/example-w-constraints.fa")
    assert (a.anchors[0], b.anchors[-1]) == (Anchor("01", 11), Anchor("13", 28))
    assert b.constraint == ".(((....xxxxxx.......))).xxx"
    assert read("rnafold/rnafold_result1_pf.txt") == read("rnafold/rnafold_result1.txt")
    assert [rna.energy for rna in read("rnafold/rnasubopt_result1.txt")] == [-22, -22, -29.6]


@pytest.mark.parametrize("path", REFUSED)
def test_real_files_that_are_refused(data, path):
    assert REFUSED[path] in refusal(parse, (data / "formats" / path).read_bytes())


@given(seeds)
def test_dot_bracket_and_fasta_round_trip(rng):
    energies = [None, 0.0, -1.2, -123.45, 2.125]
    rnas = [replace(knotted_rna(rng), energy=rng.choice(energies)) for _ in range(4)]
    assert parsed(parse, "".join(map(format_dot_bracket, rnas))) == (rnas, [])
    bare = [Rna(rna.name, rna.sequence) for rna in rnas]
    assert parsed(parse, "".join(map(format_fasta, rnas))) == (bare, [])


@given(seeds)
def test_wrapping_changes_nothing(rng):
    rnas, width = [knotted_rna(rng) for _ in range(3)], rng.randint(3, 30)
    lines = []
    for rna in rnas:
        lines += [f">{rna.name}", *textwrap.wrap(rna.sequence, width)]
        lines += textwrap.wrap(rna.structure, width)
    assert records("\n".join(lines)) == rnas


@given(seeds)
def test_locarna_round_trip(rng):
    rna = knotted_rna(rng)
    positions = sorted(rng.sample(range(1, len(rna) + 1), rng.randint(0, 3)))
    rna = replace(
        rna,
        structure=rng.choice([None, rna.structure]),
        constraint=rng.choice([None, random_sequence(rng, len(rna), ".x|<>")]),
        anchors=tuple(Anchor(rng.choice(["A", "box"]) + str(at), at) for at in positions),
    )
    assert parsed(parse, format_locarna(rna) + format_locarna(rna, 6)) == ([rna, rna], [])


def test_all_records_get_the_same_anchor_lines():
    rnas = [Rna("a", "GAC", anchors=(Anchor("A1", 1), Anchor("B", 3))), Rna("b", "GA")]
    text = "".join(format_locarna(rna, count_anchor_lines(rnas)) for rna in rnas)
    assert text == ">a\nGAC\nA.B #1\n1.. #2\n>b\nGA\n.. #1\n.. #2\n"


def test_anchors_that_locarna_cannot_hold_are_made_safe():
    rna = Rna("a", "GAC", anchors=(Anchor("> .", 1), Anchor("B", 1)))
    with pytest.warns(StemloomWarning) as caught:
        text = format_locarna(rna)
    assert len(caught) == 2
    assert records(text)[0].anchors == (Anchor("_3e_20_2e", 1),)


@given(seeds)
def test_gapped_round_trip(rng):
    rows = []
    for name in "abc":
        rna = random_rna(rng, 12, name)
        columns = list(zip(rna.sequence, rna.structure, strict=True))
        while len(columns) < 14:
            columns.insert(rng.randint(0, len(columns)), ("-", "-"))
        rows.append(whole_row(name, *map("".join, zip(*columns, strict=True))))
    alignment = Alignment(tuple(rows))
    assert parsed(parse, format_gapped(alignment, structures=True)) == ([alignment], [])
    bare = Alignment(tuple(replace(row, structure="") for row in rows))
    assert records(format_gapped(alignment, structures=False)) == [bare]


def test_damaged_files_raise_only_our_errors():
    rng = random.Random(1)
    for _ in range(5000):
        text = damaged(rng, rng.choice(DIALECTS)[0])
        assert survives(parse, text), text
