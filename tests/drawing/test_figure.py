"""The figure of a consensus: what it says of each column, its size, and that nothing overlaps."""

import gzip
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from matplotlib.collections import PathCollection

import stemloom
from stemloom import Alignment, draw
from stemloom.drawing.conservation import Insertion, Position, conservation_of
from stemloom.drawing.helix_alignment import typical_rows
from stemloom.drawing.upright import lay_out_upright
from stemloom.rna.alignment import whole_row
from stemloom.rna.consensus import Covariation
from stemloom.rna.structure import parse_pairs
from tests.strategies import random_rna, seeds
from tests.support import EXAMPLES, TRNA


def aligned(sequences, structure="", **fields):
    rows = tuple(whole_row(f"row{n}", sequence) for n, sequence in enumerate(sequences))
    return Alignment(rows, structure or "." * len(sequences[0]), **fields)


def texts_of(picture):
    return [text.get_text() for text in picture.figure.axes[0].texts]


def boxes_of(picture):
    """Of each letter, dot and text as matplotlib draws it, in points."""
    figure, boxes = picture.figure, []
    (axes,), scale = figure.axes, 72 / figure.dpi
    for marks in axes.collections:
        if isinstance(marks, PathCollection) and len(marks.get_facecolor()):  # not the rings
            extents = marks.get_paths()[0].get_extents().extents * marks.get_sizes()[0] ** 0.5
            centres = axes.transData.transform(marks.get_offsets()) * scale
            boxes += list(np.tile(centres, 2) + extents)
    # A text's box has room above and below its letters.
    boxes += [t.get_window_extent().extents * scale + (0, 0.6, 0, -0.3) for t in axes.texts]
    return np.array(boxes)


def check_nothing_overlaps(picture):
    boxes = boxes_of(picture)
    for at, box in enumerate(boxes):
        shared = np.minimum(box[2:], boxes[:at, 2:]) - np.maximum(box[:2], boxes[:at, :2])
        assert not (shared > 0.1).all(axis=1).any(), box
    assert boxes.min() > -0.5
    assert (boxes[:, 2:] < 72 * picture.figure.get_size_inches() + 0.5).all()
    assert min(text.get_fontsize() for text in picture.figure.axes[0].texts) >= 4.99


def with_covariation(alignment, others=3):
    """Made-up E-values, so that every mark is drawn."""
    pairs = parse_pairs(alignment.consensus_structure)
    crossed = [(a[0], b[0]) for a, b in zip(pairs[:others], pairs[:others:-1], strict=False)]
    found = tuple(Covariation(i + 1, j + 1, 0.01) for i, j in [*pairs[::2], *crossed])
    return replace(alignment, covariation=found, covariation_power=0, p_value=1e-30)


@pytest.fixture(scope="module")
def seeds_text(data):
    with gzip.open(data / "rfam14/seeds.sto.gz", "rt", encoding="latin-1") as file:
        return file.read()


@pytest.mark.parametrize(
    ("accession", "width"), [("RF00005", 85), ("RF01734", 85), ("RF00059", 85), ("RF00010", 175)]
)
def test_real_families_fit_a_page_and_nothing_overlaps(seeds_text, write, accession, width):
    at = seeds_text.index(f"AC   {accession}")
    text = seeds_text[seeds_text.rindex("# STOCKHOLM", 0, at) : seeds_text.index("\n//", at) + 4]
    picture = draw(with_covariation(stemloom.read_alignments(write(text))[0]))
    check_nothing_overlaps(picture)
    assert 25.4 * picture.bounds().width == pytest.approx(width, abs=0.2)
    assert 25.4 * picture.bounds().height < 247
    assert texts_of(picture).count("PK2") == (3 if accession == "RF00010" else 0)


@settings(max_examples=10)
@given(seeds)
def test_nothing_overlaps_in_odd_families(rng):
    rna = random_rna(rng, 90)
    rows = [
        "".join(rng.choice([x, x, x, "-", "N"]) if gappy else x for x in rna.sequence)
        for gappy in (False, True, True)
    ]
    check_nothing_overlaps(draw(with_covariation(aligned(rows, rna.structure)), "figure"))


def test_a_trna_is_a_cloverleaf():
    alanine = stemloom.read_rnas(TRNA)[0]
    points = lay_out_upright(len(alanine), alanine.pairs)
    directions = [points[i + 1] - points[i] for i in (0, 9, 27, 48)]
    assert directions == pytest.approx([1j, -1, 1j, 1])


def test_columns_get_a_base_or_its_class_or_a_dot():
    parts = conservation_of(aligned(["GACAA-", "GGUCA-", "GACGC-", "GGUU-A"])).parts
    assert [part.letter for part in parts] == ["G", "R", "Y", "", ""]
    assert [part.level for part in parts[:4]] == [0, 0, 0, 0]
    assert parts[4].level > 1


def test_near_copies_do_not_count_twice():
    tail = "ACGU" * 10
    copies = ["G" + tail[:at] + "N" + tail[at + 1 :] for at in range(0, 40, 2)]
    others = ["C" + tail[shift:] + tail[:shift] for shift in (1, 2, 3)]
    assert conservation_of(aligned(copies + others)).parts[0] == Position(0, "", 0)


def test_an_insertion_is_collapsed_to_its_lengths():
    family = aligned(["GGA-----ACC", "GCAUUUUUAGC", "GUAU----AAC", "GAA-----AUC", "CGA-----ACG"])
    assert Insertion(3, 8, 0, 5) in conservation_of(family).parts
    assert "0\N{EN DASH}5 nt" in texts_of(draw(family, "consensus"))


def test_only_significant_pairs_are_marked_and_the_legend_says_what_was_tested():
    family = aligned(["GGAAACC", "GCAUAGC", "CGAAACG"], "((...))")
    assert "Covariation was not tested." in texts_of(draw(family))
    weak = replace(family, covariation=(Covariation(1, 7, 3),), covariation_power=0.1)
    assert "too few or too alike" in " ".join(texts_of(draw(weak)))
    found = Covariation(1, 7, 0.06), Covariation(2, 6, 0.05), Covariation(3, 5, 0.001)
    tested = replace(family, covariation=found, covariation_power=2)
    assert conservation_of(tested).covarying == [(2, 4), (1, 5)]
    texts = texts_of(draw(tested))
    assert ("Covariation at E ≤ 0.05 in 1 of 2 pairs." in texts, texts.count("a")) == (True, 2)


def test_typical_rows_stand_for_each_group():
    rows = aligned(["AAAA", "AAAC", "AAAA", "GGGG", "GGGU", "GGGG"]).rows
    assert typical_rows(rows, 2) == [0, 3]


def test_rows_without_bases_in_common_are_drawn():
    for rows in (["A--", "-C-", "--G"], ["---", "---", "---"]):
        assert draw(aligned(rows, "(.)"), "figure").title == "consensus of 3 rows"


def test_it_is_the_usual_picture_of_a_family(cli, tmp_path):
    cli("msa", EXAMPLES / "families.fa", "--plot", tmp_path / "a.svg")
    svg = (tmp_path / "a.svg").read_text()
    assert "compensatory change" in svg
    assert float(re.search(r'width="([\d.]+)pt"', svg)[1]) == pytest.approx(241, abs=1)


def test_the_report_has_the_statistics():
    family = with_covariation(aligned(["GGAAACC", "GCAUAGC", "CGAAACG"], "((...))"), 0)
    rows = (replace(family.rows[0], name="<odd>", p_value=0.42), *family.rows[1:])
    page = stemloom.report([replace(family, rows=rows)])
    assert "Alignment p = 1e-30." in page
    assert "1:7</td><td>0.01</td><td>yes</td><td>yes</td>" in page
    assert "&lt;odd&gt;</td><td>0.42</td>" in page
