import random
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex

from stemloom import Alignment, InputError, Rna, Row, draw, report

SEQUENCE, STRUCTURE = "GGCGAUCAGGUUCGCCUGAUCGCC", "((((((((((....))))))))))"


def hit(start, strand="+", e_value=1e-3, target="contig", query="hairpin"):
    rows = (
        Row(query, SEQUENCE, STRUCTURE, 1, 24),
        Row(target, SEQUENCE, STRUCTURE, start, start + 23),
    )
    return Alignment(
        rows, STRUCTURE, 30.0, method="scan", mode="local", e_value=e_value, strand=strand
    )


def random_hits(count, length, targets=1, queries=1):
    rng = random.Random(0)
    return [
        hit(
            rng.randint(1, length - 23),
            rng.choice("+-"),
            10 ** (-25 * rng.random() ** 3),
            f"contig{rng.randrange(targets)}",
            f"query{number % queries}",
        )
        for number in range(count)
    ]


def texts(picture):
    return [text.get_text() for text in picture.figure.axes[0].texts]


def arrows(picture):
    """The tail, the tip and the colour of each. x is a share of the track's width."""
    (axes,) = picture.figure.axes
    return [
        (*(path.vertices[[0, 2], 0] / axes.get_xlim()[1]), to_hex(colour))
        for drawn in axes.collections
        if isinstance(drawn, PolyCollection)
        for path, colour in zip(drawn.get_paths(), drawn.get_facecolor(), strict=True)
    ]


def test_arrows_have_the_place_strand_and_shade_of_their_hits():
    picture = draw([hit(101, "+", 1e-20), hit(301, "-", 0.5)], lengths={"contig": 400})
    legend = picture.figure.axes[0].get_legend()
    shade = {
        text.get_text(): to_hex(patch.get_facecolor())
        for text, patch in zip(legend.get_texts(), legend.get_patches(), strict=True)
    }
    plus, minus = arrows(picture)
    assert np.allclose([plus[:2], minus[:2]], np.array([[100, 124], [324, 300]]) / 400)
    assert (plus[2], minus[2]) == (shade["E ≤ 1e-20"], shade["E > 0.01"])


def test_a_track_ends_at_the_known_length_or_else_at_the_last_hit():
    hits = [hit(101), hit(11, query="other")]
    assert texts(draw(hits)).count("≥ 124 nt, 1 hit") == 2
    assert "≥ 124 nt, 1 hit" in texts(draw(hits, lengths={"contig": 50}))
    assert "6,000 nt, 1 hit" in texts(draw(hits, lengths={"contig": 6000}))
    assert "200 nt, 1 hit" in texts(draw(hits[0], "hits", rnas=[Rna("contig", "A" * 200)]))


def test_crowded_hits_are_stacked_and_the_worst_are_counted():
    picture = draw([hit(50, e_value=1.0)] * 3 + [hit(50, e_value=0.0)] * 8)
    assert [colour for *_, colour in arrows(picture)] == ["#253494"] * 8
    assert "≥ 73 nt, 11 hits\n3 hidden by better ones" in texts(picture)


def test_many_targets_and_queries_are_cut_to_the_best():
    hits = [hit(1, e_value=1 / number, target=f"t{number}") for number in range(1, 101)]
    shown = texts(draw(hits))
    assert "hairpin: 100 hits in 100 targets, the best 30 targets shown" in shown
    assert [text for text in shown if text[0] == "t"] == [f"t{n}" for n in range(100, 70, -1)]
    picture = draw(random_hits(20, 1000, queries=20))
    assert picture.title == "scan: 20 hits of 20 queries, the first 12 queries shown"


def test_no_hits_have_a_picture_and_a_report():
    assert b"no hits" in draw([]).render()
    assert "<h2>no hits</h2>" in report([[]])


def test_one_hit_is_named_by_its_place():
    assert draw([hit(101, "-")], "arcs").title.startswith("hairpin and contig/124-101: scan")


def test_the_report_ranks_the_hits_and_draws_the_best():
    hits = [hit(number, e_value=1 / number, target="<b>") for number in range(1, 1201)]
    page = report([hits])
    assert "The best 1,000 of 1,200 hits" in page
    starts = re.findall(r"&lt;b&gt;</td><td>(\d+)", page)
    assert starts == [str(number) for number in range(1200, 200, -1)]
    assert re.findall(r"<h2>hairpin and &lt;b&gt;/(\d+)", page) == starts[:5]


@pytest.mark.parametrize("damage", [{"e_value": None}, {"strand": ""}, {"rows": hit(1).rows[:1]}])
def test_an_incomplete_hit_is_refused(damage):
    with pytest.raises(InputError, match="is incomplete"):
        draw([replace(hit(1), **damage)])
