"""CT and BPSEQ."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stemloom import Rna
from stemloom.formats.records import bpseq, ct
from stemloom.rna.structure import format_pairs
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import random_sequence, seeds

CT = "4 ENERGY = -1.5 a b\n1 G 0 2 4 1\n2 A 1 3 0 2\n3 A 2 4 0 3\n4 C 3 0 1 4\n"
BPSEQ = "#a b\n1 G 4\n2 A 0\n3 A 0\n4 C 1\n"
RNA = Rna("a b", "GAAC", "(..)")
ODD_NAMES = ["ENERGY = -3 x", "dG = 1", "ENERGY = NA", "[Initially 2] x", "A 0 2 0 1", "A 5", "7"]
ODD_NAMES += ["#x", ">x", "Name: x", "Filename: x.ct", "a  b", "tRNA-Ψ"]
names = st.sampled_from(ODD_NAMES) | st.text(min_size=1).filter(
    lambda name: name.isprintable() and name == name.strip()
)


@pytest.mark.parametrize(
    ("file", "name", "length", "energies"),
    [
        ("ct/AllSub_without_options_OK.ct", "RA7680 short", 18, [-5.6, -5.3, -4.1, -3.9]),
        ("ct/CRW_5S_E_V_93.ct", "d.5.e.T.monococcum", 120, [0]),
        ("ct/bpRNA_RFAM_670.ct", "RF00001_X72588.1_6990-7093", 104, [0]),
        ("ct/mfold_hairpin.ct", "25Feb05-14-44-27", 27, [-14.3]),
        ("ct/multiple-structures.ct", "Asdf", 65, [-21.4] * 3),
        ("ct/testFile_knotted.ct", "Warring et.al. (Nature 321, 13", 433, [None]),
        ("bpseq/b.16.m.D.discoideum.bpseq", "b.16.m.D.discoideum", 1551, [None]),
        (
            "bpseq/b.I1.e.A.griffini.1.C1.SSU.516.bpseq",
            "b.I1.e.A.griffini.1.C1.SSU.516",
            556,
            [None],
        ),
        ("bpseq/d.16.b.E.coli.bpseq", "d.16.b.E.coli", 1542, [None]),
        ("bpseq/d.5.b.E.coli.bpseq", "d.5.b.E.coli", 120, [None]),
        ("bprna/bpRNA_PDB_650.bpseq", "bpRNA_PDB_650", 71, [None]),
    ],
)
def test_real_files(data, file, name, length, energies):
    module, column = (ct, 4) if file.endswith(".ct") else (bpseq, 2)
    text = (data / "formats" / file).read_text()
    rnas, warned = parsed(module.parse, text)
    assert [(rna.name, len(rna), rna.energy) for rna in rnas] == [
        (name, length, e) for e in energies
    ]
    assert not warned
    rows = [row for row in map(str.split, text.splitlines()) if len(row) > 2 and len(row[1]) == 1]
    pairs = [(int(row[0]) - 1, int(row[column]) - 1) for row in rows]
    assert [pair for rna in rnas for pair in rna.pairs] == [(i, j) for i, j in pairs if i < j]


def test_rnastructure_duplex_is_refused(data):
    text = (data / "formats/ct/testFile_CircleCompare_accepted_bimolecular.ct").read_text()
    assert refusal(ct.parse, text).startswith("in, line 122: III is RNAstructure's strand linker")


@pytest.mark.parametrize(("module", "text"), [(ct, CT), (bpseq, BPSEQ)])
@pytest.mark.parametrize("title", ["My structures", "2 structures from May", "1 hairpin"])
def test_title_line_is_skipped_aloud(module, text, title):
    titled = f"{title}\n\n{text}"
    assert parsed(module.recognises, titled)[0]
    clean, _ = parsed(module.parse, text)
    assert parsed(module.parse, titled) == (clean, ["in, line 1: skipped a title line"])


def test_records_without_names_are_numbered():
    rnas, _ = parsed(bpseq.parse, "1 g 2\n2 t 1\n1 A 0\n")
    assert rnas == [Rna("rna", "GU", "()"), Rna("rna_2", "A", ".")]


def test_changes_are_warned_of_at_their_line():
    rnas, warned = parsed(ct.parse, CT.replace("3 A", "3 P").replace("C 3 0", "C 3 1"))
    assert rnas == [replace(RNA, sequence="GAUC", energy=-1.5)]
    assert warned == [
        "in, line 5: read a circular RNA as linear",
        "in, line 4: read the modified base 'P' as U",
    ]


def test_long_rna_with_columns_that_run_together():
    n = 10_050
    partner = {1: n, n: 1}
    rows = (
        f"{k:5} A{k - 1:8}{(k + 1) % (n + 1):5}{partner.get(k, 0):5}{k:5}" for k in range(1, n + 1)
    )
    (rna,), _ = parsed(ct.parse, "\n".join([f"{n} long", *rows]))
    assert (len(rna), rna.pairs) == (n, ((0, n - 1),))
    assert parsed(ct.parse, ct.format_ct(rna))[0] == [rna]


@pytest.mark.parametrize(
    ("module", "text", "line", "message"),
    [
        (
            ct,
            CT.replace("4 ENERGY", "5 ENERGY"),
            1,
            "should have 5 bases, but the file ends after 4",
        ),
        (ct, CT.replace("4 ENERGY", "5 ENERGY") + CT, 6, "expected base 5 of the 5 on line 1"),
        (ct, CT.replace("4 ENERGY", "0 ENERGY"), 1, "has 0 bases"),
        (ct, CT + "5 A 4 0 0 5\n", 6, "end after its 4 bases"),
        (ct, CT + "4 next\n", 6, "the file ends after 0"),
        (ct, CT.split("\n", 1)[1], 1, "above it a line with the number of bases"),
        (ct, CT.replace("1 G 0 2 4 1", "1 G 0 2"), 2, "expected base 1 of the 4"),
        (ct, CT.replace("2 A 1 3 0", "2 A 1 3 x"), 3, "found '2 A 1 3 x 2'"),
        (ct, CT.replace("2 A 1 3 0 2\n", ""), 3, "numbered 3; expected 2"),
        (ct, CT.replace("2 A 1 3", "2 A 1 4"), 3, "followed by 4; expected 3"),
        (ct, CT.replace("1 3 0 2\n3 A 2", "1 0 0 2\n3 A 0"), 4, "two strands"),
        (ct, CT.replace("C 3 0 1", "C 3 0 2"), 2, "line 5 says that 4 pairs with 2"),
        (ct, CT.replace("-1.5", "1e999"), 2, "not a finite number"),
        (bpseq, BPSEQ.replace("C 1", "C 0"), 2, "line 5 says that 4 is unpaired"),
        (bpseq, BPSEQ.replace("2 A 0", "2 A 2"), 3, "itself"),
        (bpseq, BPSEQ.replace("4 C 1\n", ""), 2, "the last base is 3"),
        (bpseq, BPSEQ.replace("3 A", "2 A"), 4, "numbered 2; expected 3"),
        (bpseq, BPSEQ.replace("1 G", "0 G"), 2, "numbered 0; expected 1"),
        (bpseq, BPSEQ.replace("1 G 4", "1 G"), 2, "found '1 G'"),
        (bpseq, BPSEQ.replace("3 A 0", "3 A -1"), 4, "0 for none"),
        (bpseq, BPSEQ.replace("3 A 0", "3 A 0.5"), 4, "found '3 A 0.5'"),
        (bpseq, BPSEQ.replace("3 A", "3 -"), 4, "the base is '-'"),
        (bpseq, BPSEQ.replace("3 A", "3 &"), 4, "the base is '&'"),
        (bpseq, BPSEQ + "#Name: next\n", 6, "ends without rows"),
        (bpseq, ">empty\n>full\n1 A 0\n", 2, "rows under the name before it"),
    ],
)
def test_malformed(module, text, line, message):
    assert parsed(module.recognises, text)[0]
    said = refusal(module.parse, text)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


def knotted_rna(rng, name):
    length = rng.choice([1, 2, 10, 40])
    ends = rng.sample(range(length), 2 * rng.randint(0, length // 2))
    pairs = [tuple(sorted(pair)) for pair in zip(ends[::2], ends[1::2], strict=True)]
    energy = rng.choice([None, 0.0, rng.uniform(-90, 5), 1e-9])
    return Rna(name, random_sequence(rng, length, "ACGUNRY"), format_pairs(length, pairs), energy)


@given(seeds, st.lists(names, min_size=1, max_size=3))
def test_round_trips(rng, names):
    rnas = [knotted_rna(rng, name) for name in names]
    as_ct, as_bpseq = "".join(map(ct.format_ct, rnas)), "".join(map(bpseq.format_bpseq, rnas))
    assert parsed(ct.parse, as_ct) == (rnas, [])
    assert parsed(bpseq.parse, as_bpseq) == ([replace(rna, energy=None) for rna in rnas], [])
    for text, owner in (as_ct, ct), (as_bpseq, bpseq):
        assert [module for module in (ct, bpseq) if parsed(module.recognises, text)[0]] == [owner]


@given(seeds)
def test_fuzzing(rng):
    for module, text in [(ct, CT * 2), (bpseq, BPSEQ * 2)] * 10:
        broken = damaged(rng, text)
        assert survives(module.recognises, broken)
        assert survives(module.parse, broken)
