"""The measures of the Rfam benchmark, on cases small enough to count by hand."""

import random

import pytest

from stemloom import Alignment, Row, evaluate
from stemloom.rna.alignment import whole_row
from tests.bench.rfam import Result, in_flanks, member_of, partial
from tests.fitting.rfam import Family

FAMILY = Family(1, "", ("GGAAAA-CC", "GGAAAAACC"), ((0, 8), (1, 7)), ())
MEMBERS = [member_of(FAMILY, index) for index in range(2)]


def alignment_of(*sequences):
    return Alignment(tuple(whole_row(f"row_{n}", each) for n, each in enumerate(sequences)))


def test_a_shifted_gap():
    found = alignment_of("GGAAA-ACC", "GGAAAAACC")
    result = Result.of(MEMBERS, found)
    assert (
        result.alignment_f1() == evaluate(alignment_of(*FAMILY.rows), found).alignment_f1 == 7 / 8
    )
    assert result.share_right().tolist() == [1, 1, 1, 1, 1, 0, 0, 1, 1]


def test_flanks_shift_the_positions_and_a_missing_row_finds_nothing():
    members = [in_flanks(FAMILY, index, random.Random(index)) for index in range(2)]
    a, b = (int(member.positions[0]) for member in members)
    rows = (
        Row("row_0", FAMILY.rows[0], "((....-))", a + 1, a + 8),
        Row("row_1", FAMILY.rows[1], "(.......)", b + 1, b + 9),
    )
    both = Result.of(members, Alignment(rows, "((.....))"))
    assert both.alignment_f1() == 1
    assert both.structure_f1s(slice(1, 2)) == pytest.approx([2 / 3, 1])
    one = Result.of(members, Alignment(rows[:1], "((.....))"))
    assert (one.alignment_f1(), one.structure_f1s(slice(None))) == (0, [0.5, 0.5])


def test_a_partial_structure_has_every_second_helix():
    family = Family(1, "", ("GGAAAACCGGAAAACC",), ((0, 7), (1, 6), (8, 15), (9, 14)), ())
    assert partial(member_of(family, 0)).structure == "((....))........"
