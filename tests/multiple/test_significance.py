import json
import random
from dataclasses import replace

import numpy as np
import pytest

from stemloom import (
    Alignment,
    AlignOptions,
    InputError,
    MsaOptions,
    Rna,
    Row,
    align,
    align_multiple,
    fold_alignment,
    format_alignments,
    read_alignments,
)
from stemloom.alignment.significance.combination import combined
from stemloom.alignment.significance.null import fitted_null
from stemloom.alignment.significance.p_values import with_p_values
from stemloom.rna.limits import MemoryBudget

LOCAL = AlignOptions(method="sankoff", mode="local")
# tRNAs of yeast (Phe), E. coli (Phe, Val, Ala) and man (Lys).
TRNAS = [
    Rna(f"trna{number}", sequence)
    for number, sequence in enumerate(
        [
            "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCA",
            "GCCCGGAUAGCUCAGUCGGUAGAGCAGGGGAUUGAAAAUCCCCGUGUCCUUGGUUCGAUUCCGAGUCCGGGCA",
            "GGGUGAUUAGCUCAGCUGGGAGAGCACCUCCCUUACAAGGAGGGGGUCGGCGGUUCGAUCCCGUCAUCACCCA",
            "GGGGCUAUAGCUCAGCUGGGAGAGCGCCUGCUUUGCACGCAGGAGGUCUGCGGUUCGAUCCCGCAUAGCUCCA",
            "GCCCGGAUAGCUCAGUCGGUAGAGCAUCAGACUUUUAAUCUGAGGGUCCAGGGUUCAAGUCCCUGUUCGGGCG",
        ]
    )
]


def bases(rng, length, gc=0.5):
    return "".join(rng.choices("ACGU", (1 - gc, gc, gc, 1 - gc), k=length))


def strangers(rng, count, length=70, gc=0.5):
    return [Rna(f"random{number}", bases(rng, length, gc)) for number in range(count)]


def stacked(rnas):
    return Alignment(tuple(Row(rna.name, rna.sequence, "", 1, len(rna)) for rna in rnas))


def text_of(alignment, format="text"):
    return "".join(format_alignments([alignment], format))


@pytest.fixture(scope="module")
def with_stranger():
    return align_multiple([*TRNAS, *strangers(random.Random(1), 1)])[0]


def test_a_family_is_significant_and_so_is_each_row():
    (found,) = align_multiple(TRNAS)
    assert max(found.p_value, *(row.p_value for row in found.rows)) < 1e-4
    assert "significant; these RNAs are related\n\n" in text_of(found)
    assert fold_alignment(found).p_value == found.p_value


def test_a_stranger_in_a_family_is_named(with_stranger):
    assert [row.p_value > 0.05 for row in with_stranger.rows] == [False] * 5 + [True]
    assert "\nfits no better than chance: random0 (p-value 0." in text_of(with_stranger)


def test_unrelated_rnas_are_not_significant_even_when_their_consensus_is_given_back():
    (found,) = align_multiple(strangers(random.Random(2), 5))
    assert found.p_value > 0.01
    assert "not significant" in text_of(found)
    assert "than chance" not in text_of(found)
    folded = fold_alignment(found)
    assert folded.p_value == align_multiple([], alignments=[folded])[0].p_value == found.p_value


@pytest.mark.parametrize(("length", "gc"), [(20, 0.5), (50, 0.5)])
def test_p_values_of_unrelated_rnas_are_about_uniform(length, gc):
    rng, budget = random.Random(3), MemoryBudget()
    sets = [strangers(rng, 3, length, gc) for _ in range(60)]
    p = np.array([with_p_values(stacked(rnas), rnas, budget).p_value for rnas in sets])
    assert (p <= 0.05).mean() <= 0.12
    assert 0.2 <= (p <= 0.5).mean() <= 0.7


def test_a_shared_poly_a_tail_is_no_kinship():
    rnas = [Rna(x.name, x.sequence + "A" * 40) for x in strangers(random.Random(4), 4)]
    assert align_multiple(rnas)[0].p_value > 0.01


def test_structure_tells_relatives_whose_sequences_have_drifted_apart():
    rng, structure = (
        random.Random(5),
        "(((((((..((((........)))).(((((.......))))).....(((((.......)))))))))))).",
    )
    rnas = []
    for number in range(6):
        letters = list(bases(rng, len(structure)))
        for i, j in Rna("", "".join(letters), structure).pairs:
            letters[i], letters[j] = rng.choice(["GC", "CG", "GC", "CG", "AU", "UA"])
        rnas.append(Rna(f"rna{number}", "".join(letters), structure))
    assert 0.001 <= align_multiple(rnas)[0].p_value <= 0.01


def test_long_rows_are_tested_in_windows_and_many_against_references():
    rng, budget = random.Random(6), MemoryBudget()
    a, b = strangers(rng, 2, 2_000)
    related = [a, Rna("end", b.sequence[:1_900] + a.sequence[1_900:])]
    assert with_p_values(stacked([a, b]), [a, b], budget).p_value > 0.01
    assert with_p_values(stacked(related), related, budget).p_value < 1e-10
    many = [*TRNAS * 10, *strangers(rng, 1, 73)]
    rows = with_p_values(stacked(many), many, budget).rows
    assert [row.p_value > 0.05 for row in rows] == [False] * 50 + [True]


def test_choosing_rnas_from_more_raises_their_p_value():
    null = fitted_null("sequence")
    assert combined(np.array([1e-6]), [1, 1], null, left_out=8) == pytest.approx(45e-6, rel=1e-3)
    three = np.full(3, 1e-3), [2, 2, 2], null
    assert combined(*three, left_out=7) > 50 * combined(*three)


def test_local_rows_have_p_values_and_a_record_without_the_part_has_none():
    rng = random.Random(7)
    flanked = [Rna(x.name, bases(rng, 40) + x.sequence + bases(rng, 30)) for x in TRNAS[:3]]
    (found,) = align_multiple([*strangers(rng, 1), *flanked], MsaOptions(mode="local"))
    assert found.rows[0].p_value is None
    assert max(found.p_value, *(row.p_value for row in found.rows[1:])) < 1e-3


def test_only_a_local_pair_has_a_p_value():
    rng = random.Random(8)
    a, b = (Rna(x.name, bases(rng, 300) + x.sequence + bases(rng, 30)) for x in TRNAS[:2])
    assert align(a, b, LOCAL).p_value < 1e-3
    assert "these RNAs are related" in text_of(align(a, b, LOCAL))
    assert align(*TRNAS[:2]).p_value is None
    unrelated = [align(*strangers(rng, 2), LOCAL).p_value for _ in range(40)]
    assert sum(p <= 0.05 for p in unrelated) <= 5


def test_there_is_no_p_value_of_one_row_of_structures_alone_or_unasked():
    shapes = [Rna(name, "N" * 12, "((((....))))") for name in "ab"]
    assert align_multiple(shapes)[0].p_value is None
    assert align_multiple(TRNAS[:1])[0].p_value is None
    assert align_multiple(TRNAS[:2], MsaOptions(statistics=False))[0].p_value is None
    assert align_multiple([Rna(name, "GGAAACC") for name in "ab"])[0].p_value == 1


def test_too_little_memory_for_structure_leaves_the_test_by_sequence():
    rnas = strangers(random.Random(9), 3, 200)
    found = with_p_values(stacked(rnas), rnas, MemoryBudget(10_000))
    assert found.p_value > 0.01
    assert "by sequence alone" in found.warnings[0]


@pytest.mark.parametrize("format", ["json", "stockholm"])
def test_files_keep_the_p_values(with_stranger, format, tmp_path):
    (path := tmp_path / "saved").write_text(text_of(with_stranger, format))
    (read,) = read_alignments(path)
    assert read.p_value == with_stranger.p_value
    assert [row.p_value for row in read.rows] == [row.p_value for row in with_stranger.rows]


def test_stockholm_refuses_an_impossible_p_value(with_stranger, tmp_path):
    text = text_of(replace(with_stranger, p_value=0.125), "stockholm")
    (path := tmp_path / "saved").write_text(text.replace(json.dumps(0.125), "1.5"))
    with pytest.raises(InputError, match="invalid 'p_value'"):
        read_alignments(path)
