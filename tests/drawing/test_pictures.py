import io
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image

import stemloom
from stemloom import AlignOptions, FoldOptions, InputError, LimitError, OptionError, Rna, draw
from stemloom.drawing import palette
from stemloom.drawing.kinds import painters_of
from tests.strategies import random_rna, seeds
from tests.support import EXAMPLES, TRNA

HOSTILE = "$x^{ <b>&\x1b 名 " + "long" * 30


def results_of(a, b):
    family = stemloom.align_multiple([a, b, a])[0]
    return {
        "rna": a,
        "ensemble": stemloom.fold(a, FoldOptions(ensemble=True)),
        "global": stemloom.align(a, b),
        "local": stemloom.align_hits(a, b, AlignOptions(mode="local", suboptimal=50)),
        "family": family,
        "chain": stemloom.match_patterns(a, b)[0],
        "matches": stemloom.find_matches(a, b),
        "matrix": stemloom.distance_matrix([a, b, a]),
        "accuracy": stemloom.evaluate(family, family),
    }


@pytest.fixture(scope="module")
def trnas():
    a, b = stemloom.read_rnas(TRNA)
    return Rna(HOSTILE, a.sequence, a.structure), b


def pixels(picture):
    return np.array(Image.open(io.BytesIO(picture.render("png"))).convert("RGB"))


def test_every_picture_is_whole_and_has_a_legend(trnas):
    for result in results_of(*trnas).values():
        for kind, paint in painters_of(result, trnas).items():
            picture = paint()
            image, axes = pixels(picture), picture.figure.axes[0]
            assert min(image[[0, -1]].min(), image[:, [0, -1]].min()) == 255, kind
            texts = "".join(ElementTree.fromstring(picture.render()).itertext())
            assert picture.title.split("\n")[0] in texts
            if kind == "heatmap":
                assert "forest distance" in texts
            elif kind in ("figure", "consensus"):
                assert "R = A or G" in texts
            else:
                assert axes.get_legend().get_texts()[0].get_text() in texts
                assert image[-70:].min() < 100, f"{kind}: the legend is not where the picture ends"


@settings(max_examples=6)
@given(seeds)
def test_tiny_and_odd_rnas_are_drawn(rng):
    rnas = [random_rna(rng, rng.choice([1, 4, 12]), name, "ACGUN") for name in "ab"]
    for result in results_of(*rnas).values():
        for paint in painters_of(result, rnas).values():
            assert paint().render().startswith(b"<?xml")


def colour_at(picture, row, position):
    """Near the rim of a base, clear of its letter."""
    (spot,) = [spot for spot in picture.spots if spot[:2] == (row, position)]
    box = picture.bounds()
    x, y = spot.x - box.x0 + 0.7 * spot.radius, box.y1 - spot.y
    return "#" + bytes(pixels(picture)[round(200 * y), round(200 * x)]).hex()


def test_an_overlay_colours_each_difference():
    rows = (
        stemloom.Row("a", "GGAAU-CC", "((...-))", 1, 7),
        stemloom.Row("b", "GGAC-ACC", "(...-..)", 1, 7),
    )
    picture = draw(stemloom.Alignment(rows))
    assert [colour_at(picture, *base) for base in ((0, 2), (0, 4), (1, 4))] == [
        palette.PALE,
        palette.ORANGE,
        palette.SKY,
    ]
    assert b"substitution" in picture.render()
    assert b"broken: pair of the first alone" in picture.render()


def test_a_match_has_one_colour_on_both_structures(trnas):
    (chain,) = stemloom.match_patterns(*trnas)
    picture = draw(chain)
    best = max(chain.matches, key=lambda match: match.score)
    colours = {colour_at(picture, side, best[side][0] - 1) for side in (0, 1)}
    assert colours == {palette.CYCLE[0]}


def test_crossing_pairs_are_drawn_and_named():
    assert b"crossing pair" in draw(Rna("knot", "GGGAACCAACCCAGG", "(((..[[..))).]]")).render()


def test_a_picture_is_the_same_each_time_and_shows_in_jupyter(trnas):
    assert draw(trnas[1])._repr_svg_().encode() == draw(trnas[1]).render()


def test_refusals(trnas):
    with pytest.raises(OptionError, match="structure, dotplot"):
        draw(trnas[0], "heatmap")
    with pytest.raises(InputError, match="fold it first"):
        draw(Rna("plain", "GGAAACC"))
    with pytest.raises(LimitError, match="draw a part"):
        draw(Rna("long", "A" * 20_000, "." * 20_000))
    with pytest.raises(InputError, match="cannot draw"):
        draw("GGAAACC")


@pytest.mark.parametrize(
    "command",
    [
        "fold trna.fa --ensemble",
        "align trna.fa --mode local",
        "search (((.(((((......)))))))) ire-targets.fa --shuffles 0",
        "search (((.(((((......)))))))) ire-targets.fa --cutoff 999",
        "distance hairpins.dbn --metric relative --linkage single",
        "epm trna.fa --select all",
        "msa hairpins.dbn --cutoff 0",
        "convert trna.fa",
    ],
)
def test_a_command_draws_beside_its_usual_output(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(EXAMPLES)
    plot, page = tmp_path / "plot.svg", tmp_path / "page.html"
    done = cli(*command.split(), "--plot", plot, "--report", page)
    assert done[:2] == cli(*command.removesuffix(" --linkage single").split())[:2]
    assert ElementTree.parse(plot).getroot().tag.endswith("svg")
    assert f"<h1>stemloom {command.split()[0]}" in page.read_text()


@pytest.mark.parametrize(
    ("command", "title"),
    [
        ("msa hairpins.dbn --format json", "6 rows"),
        ("msa hairpins.dbn --format clustal", "6 rows"),
        ("msa hairpins.dbn --format newick", "distance from the root"),
        ("distance hairpins.dbn", "all against all"),
        ("distance hairpins.dbn --format json", "all against all"),
        ("epm trna.dbn --format json", "exact matches"),
        ("fold trna.fa --format tsv", "leucine (85 nt"),
    ],
)
def test_draw_takes_what_was_saved(cli, write, monkeypatch, command, title):
    monkeypatch.chdir(EXAMPLES)
    assert title in cli("draw", write(cli(*command.split()).out)).out


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_extension_sets_the_format(cli, tmp_path, name, start):
    assert cli("draw", TRNA, "-o", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--plot", "a.jpg"], 2, ".svg, .png or .pdf"),
        (["--plot", "absent/a.svg"], 1, "cannot be written"),
        (["--plot", "a.svg", "-o", "a.svg"], 2, "the same place"),
    ],
)
def test_a_bad_path_is_refused_before_the_work(cli, tmp_path, monkeypatch, flags, status, message):
    monkeypatch.chdir(tmp_path)
    done = cli("align", TRNA, *flags)
    assert (done.status, done.out, message in done.err) == (status, "", True)


def test_too_many_results_are_warned_of(cli, write):
    assert (
        "the first 20 of 21" in cli("draw", write(">a\nGAC\n...\n" * 21), "--kind", "mountain").err
    )
