"""Long RNAs in `align` and `msa`. Most tests set a small band and span on shorter ones."""

import random
from dataclasses import replace

import pytest

from stemloom import (
    AlignOptions,
    Anchor,
    DistanceOptions,
    LimitError,
    MsaOptions,
    OptionError,
    Rna,
    align,
    align_multiple,
    distance_matrix,
)
from stemloom.alignment.sankoff.sizes import DEFAULT_SPAN, LONG
from stemloom.folding.constraints import satisfies
from stemloom.rna.structure import parse_pairs
from tests.support import EXAMPLES

SMALL = {"band": 20, "max_span": 50}


def bases(seed, length):
    return "".join(random.Random(seed).choices("ACGU", k=length))


def mutated(seed, sequence):
    rng = random.Random(seed)
    return "".join(rng.choice("ACGU") if rng.random() < 0.25 else base for base in sequence)


def matches(a, b):
    """The 0-based positions that two rows align."""
    i, k, found = a.start - 1, b.start - 1, set()
    for x, y in zip(a.sequence, b.sequence, strict=True):
        if "-" not in x + y:
            found.add((i, k))
        i, k = i + (x != "-"), k + (y != "-")
    return found


def recall(rows, expected):
    return len(matches(*rows) & expected) / len(expected)


def test_size_chooses_the_band_and_the_span_and_says_so():
    """With an insertion of 2,000 nt, a run of N and poly-A tails."""
    a = bases(1, LONG)
    b = mutated(2, a)
    b = b[:500] + "N" * 300 + b[800:2000] + bases(3, 2000) + b[2000:] + "A" * 80
    found = align(Rna("a", a + "A" * 200), Rna("b", b), max_memory=400 * 2**20)
    expected = {(i, i + 2000 * (i >= 2000)) for i in range(LONG) if not 500 <= i < 800}
    assert recall(found.rows, expected) > 0.98
    span, band = found.warnings
    assert "--max-span" in span
    assert "--band" in band
    pairs = parse_pairs(found.rows[0].rna().structure)
    assert max(j - i for i, j in pairs) < 2 * DEFAULT_SPAN


def test_distance_says_what_size_chose():
    rnas = [Rna(name, bases(1, 100) + "A" * LONG + end) for name, end in ("aC", "bG")]
    span, band = distance_matrix(rnas, DistanceOptions("sankoff")).warnings
    assert span.endswith("--max-span changes that in `stemloom align`")
    assert band.endswith("--band changes that in `stemloom align`")


@pytest.mark.parametrize("mode", ["global", "local", "motif", "free-ends"])
def test_a_fragment_finds_its_place(mode):
    genome = bases(4, 3000)
    fragment = Rna("fragment", mutated(5, genome[1700:2100]))
    found = align(fragment, Rna("genome", genome), AlignOptions(mode=mode, **SMALL))
    assert recall(found.rows, {(i, i + 1700) for i in range(400)}) > 0.95
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (bases(6, 900), bases(7, 700)),
        ("A" * 900, "A" * 500),
        ("N" * 500, "N" * 900),
        ("ACGU" * 150, "ACGU" * 120),
        ("G", bases(8, 500)),
        (bases(8, 500), "GC"),
    ],
    ids=["unrelated", "poly-A", "N", "repeat", "one base", "two bases"],
)
@pytest.mark.parametrize("band", [0, 20])
def test_rnas_without_a_chain_are_aligned_whole(a, b, band):
    found = align(Rna("a", a), Rna("b", b), AlignOptions(band=band, max_span=50))
    found.check()
    assert [row.rna().sequence for row in found.rows] == [a, b]


def test_unrelated_rnas_share_no_part():
    rnas = Rna("a", bases(9, 1500)), Rna("b", bases(10, 1500))
    assert align(*rnas, AlignOptions(mode="local", **SMALL)).rows[0].sequence == ""


def test_an_anchor_far_from_the_seeds_holds():
    sequence = bases(11, 1200)
    a, b = (Rna("r", sequence, anchors=(Anchor("x", at),)) for at in (400, 800))
    found = matches(*align(a, b, AlignOptions(**SMALL)).rows)
    assert {(100, 100), (399, 799), (1100, 1100)} <= found


def test_a_known_structure_may_pass_the_span_limit():
    sequence = "GGCGCGGC" + bases(12, 600) + "GCCGCGCC"
    known = Rna("known", sequence, "(" * 8 + "." * 600 + ")" * 8)
    found = align(known, replace(known, name="too"), AlignOptions(**SMALL))
    assert found.method == "sankoff"
    assert found.rows[0].structure == known.structure
    assert (2, 613) in parse_pairs(found.consensus_structure)


def test_a_constraint_holds_in_a_long_rna():
    """ViennaRNA's square tables would pass this memory."""
    inner = bases(13, LONG)
    constraint = "((((" + "x" * 40 + "." * 100 + "<" + "." * 100 + ">" + "." * (LONG - 242) + "))))"
    rna = Rna("held", "GGGG" + inner + "CCCC", constraint=constraint)
    found = align(rna, Rna("other", inner[:200]), AlignOptions(**SMALL), max_memory=100 * 2**20)
    assert satisfies(found.rows[0].rna().structure, constraint)


def test_a_refusal_of_forest_names_sankoff():
    rna = Rna("long", "GGGAAACCCA" * 3000, "(((...)))." * 3000)
    with pytest.raises(LimitError, match="--method sankoff"):
        align(rna, rna, max_memory=2**30)
    with pytest.raises(LimitError, match="--method sankoff"):
        align_multiple([rna, rna], max_memory=2**30)


@pytest.mark.parametrize("options", [AlignOptions, MsaOptions])
@pytest.mark.parametrize("setting", [{"band": -1}, {"band": 2.5}, {"max_span": 0}])
def test_bad_settings_are_refused(options, setting):
    with pytest.raises(OptionError, match=next(iter(setting))):
        options(**setting)


def test_a_family_is_aligned_added_to_and_cut_from_its_flanks():
    root = bases(14, 700)
    first, second, third = (mutated(seed, root) for seed in (15, 16, 17))
    inserted = Rna("c", third[:300] + bases(18, 400) + third[300:])
    expected = {(i, i + 400 * (i >= 300)) for i in range(700)}
    rnas, options = [Rna("a", first), Rna("b", second)], MsaOptions(**SMALL)
    (whole,) = align_multiple([*rnas, inserted], options)
    assert recall(whole.rows[::2], expected) > 0.95
    (added,) = align_multiple([inserted], options, alignments=align_multiple(rnas, options))
    assert recall(added.rows[::2], expected) > 0.95
    flanked = Rna("c", bases(19, 500) + third + bases(20, 300))
    (local,) = align_multiple([*rnas, flanked], replace(options, mode="local"))
    assert (local.rows[2].start, local.rows[2].end) == pytest.approx((501, 1200), abs=15)


@pytest.mark.parametrize("command", ["align", "msa"])
def test_a_server_takes_the_options(cli, server, command):
    words = command, EXAMPLES / "trna.fa", "--band", "3", "--max-span", "30"
    assert cli(*words, "--server", server) == cli(*words) != cli(*words[:2])
