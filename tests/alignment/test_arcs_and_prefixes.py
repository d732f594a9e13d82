from dataclasses import replace

import pytest
from hypothesis import given, settings

from stemloom import AlignOptions, Client, Operation, OptionError, Rna, align, read_rnas
from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.batch import ForestScorer
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.limits import MemoryBudget
from tests.reference.arcs import arc_scorer, score_of_arc_rows
from tests.reference.forest import closed_subforests, forest_of, forest_scorer, score_of_rows
from tests.strategies import random_rna, random_scoring, random_sequence, random_structure, seeds
from tests.support import TRNA

ARCS = AlignOptions(method="arcs")
REFERENCES = {"arcs": (arc_scorer, score_of_arc_rows), "forest": (forest_scorer, score_of_rows)}


def random_arc_scoring(rng, objective="similarity"):
    sign, scoring = 1 if objective == "similarity" else -1, random_scoring(rng, objective)
    gaps = {
        name: -sign * rng.randint(0, 24) / 4
        for name in ("base_indel", "pair_indel", "arc_removing")
    }
    names = ["arc_breaking", "arc_altering", "breaking_match", "altering_mismatch"]
    return replace(scoring, **gaps, **{name: rng.randint(-16, 12) * sign / 4 for name in names})


@pytest.mark.parametrize(
    ("method", "mode", "locality"),
    [
        *(("arcs", mode, "closed") for mode in ("global", "local", "motif")),
        *(
            (method, mode, "prefix")
            for method in REFERENCES
            for mode in ("global", "local", "motif")
        ),
    ],
)
@given(rng=seeds)
def test_every_variant_equals_the_recurrence(method, mode, locality, rng):
    may_be_distance = mode == "motif" or (mode, locality) == ("global", "closed")
    objective = rng.choice(["similarity", "distance"]) if may_be_distance else "similarity"
    a, b, scoring = (
        random_rna(rng, 11, "a"),
        random_rna(rng, 11, "b"),
        random_arc_scoring(rng, objective),
    )
    scorer, rescored = REFERENCES[method]
    found = align(a, b, AlignOptions(method, mode, scoring, locality=locality))
    assert rescored(found, scoring.weights) == found.score
    for row, rna in zip(found.rows, (a, b), strict=True):
        assert row.sequence.replace("-", "") == rna.sequence[max(row.start - 1, 0) : row.end]

    score, f, g = scorer(scoring.weights, mode * (locality == "prefix")), forest_of(a), forest_of(b)
    if (mode, locality) == ("global", "prefix"):
        # The top level may not stop, so this lies between the closed and the free optimum.
        assert scorer(scoring.weights)(f, g) <= found.score <= score(f, g)
        wrapped = [Rna(x.name, f"A{x.sequence}U", f"({x.structure})") for x in (a, b)]
        held = replace(scoring, pair_table=[900 * (n == 51) for n in range(256)])  # A-U to A-U
        expected = scorer(held.weights, mode)(*map(forest_of, wrapped))
        assert (
            align(*wrapped, AlignOptions(method, mode, held, locality=locality)).score == expected
        )
        return

    def parts(forest):
        whole = [(), *closed_subforests(forest)]
        return whole if method == "forest" else [(), *inner_subforests(forest)]

    parts_f, parts_g = parts(f) if mode == "local" else [f], [g] if mode == "global" else parts(g)
    best = max if objective == "similarity" else min
    assert found.score == best(score(x, y) for x in parts_f for y in parts_g)


def inner_subforests(forest):
    """Runs of siblings, where a pair's own bases are not among its children."""
    for i, node in enumerate(forest):
        yield from (forest[i:j] for j in range(i + 1, len(forest) + 1))
        yield from inner_subforests(node.children[1:-1])


@settings(max_examples=8)
@given(seeds)
def test_arcs_in_loops_wider_than_a_vector(rng):
    structures = [f".({random_structure(rng, rng.randint(14, 24), 0.05)})" for _ in range(2)]
    a, b = (Rna("x", random_sequence(rng, len(each)), each) for each in structures)
    scoring = random_arc_scoring(rng)
    expected = arc_scorer(scoring.weights)(forest_of(a), forest_of(b))
    assert align(a, b, replace(ARCS, scoring=scoring)).score == expected


@pytest.mark.parametrize(("preset", "score"), [("structure", 111), ("herrbach", 629)])
def test_the_two_trnas_score_as_published(server, preset, score):
    options, rnas = replace(ARCS, scoring=preset), read_rnas(TRNA)
    found = align(*rnas, options)
    assert found.score == score
    with Client(server) as client:
        assert client.align(*rnas, options) == found


def test_arcs_do_not_quite_contain_forests():
    a, b = Rna("a", "AUCACC", "(....)"), Rna("b", "UAGACG", "(...).")
    assert (align(a, b).score, align(a, b, ARCS).score) == (-8, -9)


def test_edits_are_marked_and_listed(cli, write):
    a, b = Rna("a", "GGCAAAGCC", "(((...)))"), Rna("b", "GCAUAGCC", ".(...)..")
    found = align(a, b, ARCS)
    assert (found.rows[1].sequence, found.marks) == ("-GCAUAGCC", "ab.....ba")
    assert found.operations == (
        Operation("arc-altering", (1, 9), (8,), -14),
        Operation("arc-breaking", (2, 8), (1, 7), -3),
        Operation("base-mismatch", (5,), (4,), 0),
    )
    text = "".join(f">{x.name}\n{x.sequence}\n{x.structure}\n" for x in (a, b))
    out = cli("align", write(text), "--method", "arcs").out
    assert "ab.....ba" in out
    assert "arc-breaking 2,8 1,7 -3" in " ".join(out.split())


def test_weights_that_forests_ignore_are_not_ignored_in_silence():
    assert (
        "use method arcs" in align(*read_rnas(TRNA), AlignOptions(scoring="herrbach")).warnings[0]
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "arcs", "locality": "gapped"},
        {"locality": "prefix", "scoring": "distance"},
        {"locality": "prefix", "scoring": replace(ARCS.scoring, pair_indel=1)},
    ],
)
def test_localities_that_make_no_sense(settings):
    with pytest.raises(OptionError, match="locality"):
        AlignOptions(**settings)


@pytest.mark.parametrize("method", ["forest", "arcs"])
@settings(max_examples=20)
@given(rng=seeds)
def test_rows_of_scores_equal_single_alignments(method, rng):
    rnas = [random_rna(rng, 60) for _ in range(6)]
    options = AlignOptions(
        method, scoring=random_arc_scoring(rng, rng.choice(["similarity", "distance"]))
    )
    with Vienna(MemoryBudget()) as vienna:
        scorer = ForestScorer([EncodedRna(rna, vienna) for rna in rnas], options, vienna.budget)
    assert scorer.row(1, 2, 6).tolist() == [align(rnas[1], rna, options).score for rna in rnas[2:]]
