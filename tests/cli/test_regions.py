"""`stemloom regions`, `--region`, and the pictures of long results."""

import json
import random
import warnings
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given

import stemloom
from stemloom import Alignment, Anchor, InputError, Match, Matches, OptionError, Rna, Row
from stemloom.cli.main import main
from stemloom.rna.alignment import projected
from stemloom.rna.structure import parse_pairs
from stemloom.rna.summary import CANONICAL_PAIRS, consensus_of
from tests.strategies import random_sequence, random_structure, seeds
from tests.support import ROOT


def random_alignment(rng, structure):
    width, rows = len(structure), []
    for number in range(rng.randint(2, 4)):
        sequence = random_sequence(rng, width - 1, "GGCCAU-") + "G"
        bases, start = len(sequence.replace("-", "")), rng.randint(1, 50)
        confidence = tuple(round(rng.random(), 3) for _ in range(bases))
        own = projected(structure, sequence)
        rows.append(
            Row(f"r{number} virus", sequence, own, start, start + bases - 1, None, confidence)
        )
    confidence = tuple(round(rng.random(), 3) for _ in range(width))
    consensus = consensus_of(rows, structure)
    return Alignment(tuple(rows), structure, confidence=confidence, consensus=consensus)


def bases_of(row):
    letters = row.sequence.replace("-", "")
    return set(zip(range(row.start, row.end + 1), letters, row.confidence, strict=False))


@given(seeds)
def test_a_cut_keeps_each_base_s_position_and_confidence_and_the_pairs_inside(rng):
    whole = random_alignment(rng, random_structure(rng, 30, 0.6))
    row = rng.choice(whole.rows)
    start, end = sorted(rng.choices(range(row.start, row.end + 1), k=2))
    part = stemloom.cut_region(whole, start, end, row.name.split()[0])
    part.check()
    assert (start, end) == next((x.start, x.end) for x in part.rows if x.name == row.name)
    assert all(bases_of(x) <= bases_of(y) for x, y in zip(part.rows, whole.rows, strict=True))
    first, last = map(int, part.name.removeprefix("columns/").split("-"))
    assert part == stemloom.cut_region(whole, first, last)
    assert {(i + first, j + first) for i, j in parse_pairs(part.consensus_structure)} == {
        (i + 1, j + 1)
        for i, j in parse_pairs(whole.consensus_structure)
        if first <= i + 1 <= j < last
    }
    assert part.consensus == consensus_of(part.rows, part.consensus_structure)
    assert part.confidence == whole.confidence[first - 1 : last]


def test_a_hit_on_the_minus_strand_is_cut_by_its_own_positions():
    hit = Alignment((Row("q", "GACU", "", 1, 4), Row("t", "GA-U", "", 11, 13)), strand="-")
    assert stemloom.cut_region(hit, 12, 13, "t").rows[1] == Row("t", "GA", "", 12, 13)


def test_a_record_is_cut_with_all_that_it_carries():
    rna = Rna("a b", "GGGAAACCC", "(((...)))", -1.0, "((x....))", anchors=(Anchor("x", 4),))
    ensemble = stemloom.fold(Rna("a", rna.sequence), stemloom.FoldOptions(in_loop=True)).ensemble
    part = stemloom.cut_region(replace(rna, ensemble=ensemble), 2, 9)
    expected = Rna("a/2-9 b", "GGAAACCC", "((...)).", None, "(x....).", anchors=(Anchor("x", 3),))
    assert replace(part, ensemble=None) == expected
    assert {x[:3] for x in part.ensemble.pairs} == {
        (i - 1, j - 1, p) for i, j, p, _ in ensemble.pairs if i > 1
    }


@given(seeds)
def test_regions_score_as_defined_and_lie_where_they_say(rng):
    whole = random_alignment(rng, random_structure(rng, 60, 0.6))
    found = stemloom.conserved_regions(whole, max_width=rng.choice([10, 300]), min_pairs=1)
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)
    assert all(x.end < y.start or y.end < x.start for x, y in combinations(found, 2))
    for region in found:
        part, score = stemloom.cut_region(whole, region.start, region.end), 0
        assert region.structure == part.consensus_structure
        assert region.rows == tuple((row.name, row.start, row.end) for row in part.rows)
        for i, j in parse_pairs(region.structure):
            kinds = [row.sequence[i] + row.sequence[j] for row in part.rows]
            shares = [1 if kind in CANONICAL_PAIRS else -(kind != "--") for kind in kinds]
            changes = [
                ((x[0] != y[0]) + (x[1] != y[1])) * ({x, y} <= set(CANONICAL_PAIRS))
                for x, y in combinations(kinds, 2)
            ]
            own = sum(shares) / len(shares) + sum(changes) / len(changes)
            score += own * (part.confidence[i] + part.confidence[j]) / 2
        assert region.score == pytest.approx(score, abs=1e-3)


@pytest.fixture(scope="module")
def genomes(tmp_path_factory):
    """Two rows of 13,000 columns, with a conserved hairpin and one that covaries."""
    spacer = random_sequence(random.Random(1), 4_325, "ACGU")
    a = f"{spacer}GGGGAAAACCCC{spacer}GCGCAAAAGCGC{spacer}A"
    b = f"{'-' * 100}{spacer[100:]}GGGGAAAACCCC{spacer}AUGCAAAAGCAU{spacer}A"
    rows = Row("a virus", a, "", 1, 13_000), Row("b", b, "", 1, 12_900)
    alignment = Alignment(rows, "((((....))))".join(["." * len(spacer)] * 3) + ".")
    folder = tmp_path_factory.mktemp("genomes")
    for format in "json", "stockholm":
        with warnings.catch_warnings(action="ignore"):
            (folder / format).write_text("".join(stemloom.format_alignments([alignment], format)))
    return folder


def output(capfd, *words, status=0):
    assert main([str(word) for word in words]) == status
    return capfd.readouterr()[bool(status)]


@pytest.mark.parametrize("saved", ["json", "stockholm"])
def test_the_table_and_bed_rank_the_covarying_hairpin_first(genomes, saved, capfd):
    header, best, _ = output(capfd, "regions", genomes / saved, "--format", "tsv").splitlines()
    cells = dict(zip(header.split("\t"), best.split("\t"), strict=True))
    wanted = {"score": "8", "covarying": "2", "a virus": "8663-8674", "b": "8563-8574"}
    assert wanted.items() <= cells.items()
    bed = output(capfd, "regions", genomes / saved, "--format", "bed", "--top", 1)
    assert bed == "a\t8662\t8674\tregion_1\t8\nb\t8562\t8574\tregion_1\t8\n"
    assert "2 conserved regions" in output(capfd, "regions", genomes / saved)


def test_convert_cuts_by_a_row_s_positions(genomes, capfd):
    words = "convert", genomes / "json", "--keep-gaps", "--format", "json", "--region"
    part = json.loads(output(capfd, *words, "b:8,564-8,574"))
    assert part["consensus_structure"] == "(((....)))."
    assert [(row["start"], row["end"]) for row in part["rows"]] == [(8664, 8674), (8564, 8574)]


@pytest.mark.parametrize(
    ("region", "status", "said"),
    [
        ("5", 2, "expected START-END"),
        ("9-5", 2, "start <= end"),
        ("c:1-5", 1, "expected one of 'a virus', 'b'"),
        ("b:1-13000", 1, "has the positions 1-12,900"),
        ("1-13001", 1, "has the columns 1-13,000"),
    ],
)
def test_a_bad_region_is_explained(genomes, capfd, region, status, said):
    assert said in output(capfd, "convert", genomes / "json", "--region", region, status=status)


def test_regions_need_a_structure_and_sensible_options():
    plain = Alignment((Row("a", "GAC", "", 1, 3),))
    with pytest.raises(InputError, match="fold --consensus"):
        stemloom.conserved_regions(plain)
    with pytest.raises(OptionError, match="min_pairs"):
        stemloom.conserved_regions(plain, min_pairs=0)


def test_a_fresh_alignment_gives_the_table_of_the_saved_one(tmp_path, capfd):
    saved, table = tmp_path / "saved", tmp_path / "table"
    words = "--format", "json", "-o", saved, "--also", "regions", table
    output(capfd, "align", ROOT / "docs/examples/trna.dbn", *words)
    assert table.read_text() == output(capfd, "regions", saved, "--format", "tsv")
    assert table.read_text().count("\n") == 2


def test_long_results_are_drawn_at_a_glance_and_by_region(genomes, capfd):
    assert "2 conserved regions" in output(capfd, "draw", genomes / "json")
    assert "b/8563-8574" in output(capfd, "draw", genomes / "json", "--region", "a:8663-8674")
    assert "--region" in output(capfd, "draw", genomes / "json", "--kind", "overlay", status=1)
    (alignment,) = stemloom.read_alignments(genomes / "json")
    page = stemloom.report([alignment])
    assert page.count('download="overview.svg"') == 1
    assert "Region 1: columns 8663-8674" in page
    assert 'class="note"' not in page
    chain = Matches(2, (Match((1, 2), (1, 2)),), tuple(alignment.rnas()))
    assert stemloom.draw(chain).figure.axes[0].get_ylabel() == "b"
