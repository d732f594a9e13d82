"""Every metric against its definition; mappings, shards and clusters."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stemloom
from stemloom import ClusterOptions, DistanceMatrix, DistanceOptions, Rna, Scoring, Shard
from stemloom.distance import positional
from stemloom.distance.options import METRICS, Metric
from stemloom.distance.plan import plan_spans
from stemloom.distance.zhang_shasha import LANES
from stemloom.rna.linkage import tree_of_matrix
from stemloom.rna.structure import format_pairs
from tests.reference import distances as reference
from tests.strategies import random_rna, seeds
from tests.support import TRNA, expected_pairs

TREE_METRICS = [name for name in METRICS if name.startswith("tree-edit")]


def values(rnas, *options, **named):
    matrix = stemloom.distance_matrix(rnas, DistanceOptions(*options, **named), threads=1)
    return matrix.condensed.tolist()


def knotted_rna(rng):
    length = rng.randint(1, 24)
    ends = rng.sample(range(length), 2 * rng.randint(0, length // 2))
    pairs = [tuple(sorted(pair)) for pair in zip(ends[::2], ends[1::2], strict=True)]
    return Rna("knot", "A" * length, format_pairs(length, pairs))


def test_a_plain_function_and_one_row_make_a_metric(monkeypatch):
    monkeypatch.setattr(positional, "toy", reference.base_pair, raising=False)
    monkeypatch.setitem(METRICS, "toy", Metric("positional.toy"))
    rnas = [*stemloom.read_rnas(TRNA), Rna("plain", "GGGGAAACCCC")]
    matrix = stemloom.distance_matrix(rnas, DistanceOptions("toy"))
    assert matrix.condensed.tolist() == values(rnas, "base-pair")
    assert ["'plain' has no structure" in warning for warning in matrix.warnings] == [True]


@pytest.mark.parametrize("metric", TREE_METRICS)
@settings(max_examples=60)
@given(seeds)
def test_tree_edit_is_the_definition(metric, rng):
    rnas = [random_rna(rng, 40 if "coarse" in metric else 16, letters="ACGN") for _ in range(3)]
    expected = [reference.tree_edit(a, b, metric) for a, b in combinations(rnas, 2)]
    assert values(rnas, metric) == expected


@pytest.mark.parametrize("metric", TREE_METRICS)
@settings(max_examples=60)
@given(seeds)
def test_a_mapping_is_valid_and_costs_the_distance(metric, rng):
    a, b = random_rna(rng, 50), random_rna(rng, 50)
    found = stemloom.tree_mapping(a, b, DistanceOptions(metric))
    for rna, side in (a, slice(1, 4)), (b, slice(4, 7)):
        nodes = reference.postorder(reference.forest_of(rna, metric))
        listed = [edit[side] for edit in found.edits if edit[side][0]]
        assert listed == [(label, *span) for label, span, _ in nodes]
    kept = [edit for edit in found.edits if edit.operation in ("match", "relabel")]
    for earlier, later in combinations(kept, 2):  # in postorder, an ancestor or to the right
        assert (later.start_a <= earlier.start_a) == (later.start_b <= earlier.start_b)
    costs = [reference.edit_cost(metric, edit.label_a, edit.label_b) for edit in found.edits]
    assert costs == [edit.cost for edit in found.edits]
    assert [sum(costs)] == [found.distance] == values([a, b], metric)


def deeply_branched_rna(rng, depth):
    """Each multiloop is a later branch of the one around it, so its keyroot is one deeper."""
    structure = "(.)"
    for _ in range(depth):
        left, right = rng.choice([".", "(.)", "(..)."]), rng.choice(["", ".", "(..)"])
        structure = f"({left}{structure}{right})"
    return Rna("deep", "A" * len(structure), structure)


@settings(max_examples=20)
@given(seeds)
def test_keyroots_may_nest_deeper_than_there_are_lanes(rng):
    import RNA

    a, b = (deeply_branched_rna(rng, rng.randint(LANES - 1, 3 * LANES)) for _ in range(2))
    trees = [RNA.make_tree(RNA.expand_Full(rna.structure)) for rna in (a, b)]
    expected = RNA.tree_edit_distance(*trees)
    assert values([a, b, a], "tree-edit") == [expected, 0, expected]
    assert sum(edit.cost for edit in stemloom.tree_mapping(a, b).edits) == expected


def test_a_coarse_tree_may_have_no_node():
    unpaired, hairpin = Rna("a", "GAAAC", "....."), Rna("b", "GAAAC", "(...)")
    rnas = [unpaired, hairpin, unpaired, hairpin, unpaired]
    expected = [3 * (a != b) for a, b in combinations(rnas, 2)]
    assert values(rnas, "tree-edit-coarse") == expected
    assert not stemloom.tree_mapping(unpaired, unpaired, DistanceOptions("tree-edit-coarse")).edits


def test_tree_edit_reproduces_rnadistance(data):
    cases = list(expected_pairs(data, "tree_edit_rnadistance"))
    assert len(cases) > 100
    assert [values([a, b], "tree-edit")[0] for a, b, _ in cases] == [case[2] for case in cases]


def without_3_prime_bulges(rna):
    """ViennaRNA calls those interior loops, so they are made such. Hairpins get a base too."""
    pairs = set(rna.pairs)
    loops = {i for i, j in pairs if (i + 1, j - 1) not in pairs and rna.structure[i + 1] != "."}
    return "".join(symbol + "." * (at in loops) for at, symbol in enumerate(rna.structure))


@given(seeds)
def test_the_coarse_tree_gives_viennas_distance(rng):
    import RNA

    structures = [without_3_prime_bulges(random_rna(rng, 80)) for _ in range(2)]
    rnas = [Rna("rna", "A" * len(structure), structure) for structure in structures]
    trees = [RNA.make_tree(RNA.expand_Shapiro(RNA.b2C(structure))) for structure in structures]
    assert values(rnas, "tree-edit-coarse") == [RNA.tree_edit_distance(*trees)]


@given(seeds, st.sampled_from([1, 2, 2.5]))
def test_positional_metrics_are_their_definitions(rng, p):
    rnas = [knotted_rna(rng) for _ in range(4)]
    pairs = list(combinations(rnas, 2))
    assert values(rnas, "base-pair") == [reference.base_pair(*pair) for pair in pairs]
    assert values(rnas, "hausdorff") == [reference.hausdorff(*pair) for pair in pairs]
    mountains = [reference.mountain(*pair, p) for pair in pairs]
    assert values(rnas, "mountain", exponent=p) == pytest.approx(mountains, abs=1e-6)


@pytest.mark.parametrize(
    ("metric", "method", "scoring", "field"),
    [
        ("forest", "forest", "distance", "score"),
        ("arcs", "arcs", Scoring("distance", arc_breaking=0.5, arc_altering=1.25), "score"),
        ("relative", "forest", "ribosum", "relative_score"),
        ("relative-arcs", "arcs", "herrbach", "relative_score"),
    ],
)
@settings(max_examples=25)
@given(seeds)
def test_aligning_metrics_are_the_scores_of_alignments(metric, method, scoring, field, rng):
    rnas = [random_rna(rng, 40) for _ in range(4)]
    if scoring == "ribosum":  # in which a pair that cannot form scores below 0 against itself
        rnas = [stemloom.fold(Rna("rna", rna.sequence)) for rna in rnas]
    hits = stemloom.align_many(rnas, stemloom.AlignOptions(method, scoring=scoring), threads=1)
    expected = [getattr(found, field) for (found,) in hits]
    assert values(rnas, metric, scoring) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("metric", [name for name in METRICS if name != "sankoff"])
def test_a_plain_record_is_folded_and_said_to_be(metric):
    plain = [Rna(rna.name, rna.sequence) for rna in stemloom.read_rnas(TRNA)]
    matrix = stemloom.distance_matrix(plain, DistanceOptions(metric))
    assert matrix.condensed.tolist() == values([stemloom.fold(rna) for rna in plain], metric)
    assert sum("was folded" in warning for warning in matrix.warnings) == 2


def test_sankoff_is_one_minus_the_relative_score_of_the_plain_records():
    a, b = (Rna(rna.name, rna.sequence) for rna in stemloom.read_rnas(TRNA))
    expected = 1 - stemloom.align(a, b, stemloom.AlignOptions("sankoff")).relative_score
    matrix = stemloom.distance_matrix([a, b, a], DistanceOptions("sankoff"))
    assert matrix.condensed.tolist() == pytest.approx([expected, 0, expected], abs=2e-3)
    assert not matrix.warnings


def test_positional_metrics_say_where_they_mean_little():
    rnas = [Rna("a", "GAAAC", "(...)"), Rna("b", "GAAA", "....")]
    lengths, unpaired = stemloom.distance_matrix(rnas, DistanceOptions("hausdorff")).warnings
    assert "'a' has 5 bases and 'b' has 4" in lengths
    assert "1 record without pairs, first 'b'" in unpaired


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"scoring": "structure"}, "use metric relative"),
        ({"metric": "relative", "scoring": "distance"}, "use metric forest"),
        ({"metric": "tree-edit", "scoring": "distance"}, "takes no scoring"),
        ({"scoring": Scoring("distance", base_table=range(16))}, "not symmetric"),
        ({"scoring": Scoring("distance", base_match=1)}, "0 for a match"),
        ({"scoring": Scoring("distance", base_indel=-1)}, "none below 0"),
        ({"exponent": 2}, "only mountain"),
        ({"metric": "mountain", "exponent": 0.5}, "from 1 to 16"),
    ],
)
def test_options_that_give_no_matrix_are_refused(options, said):
    with pytest.raises(stemloom.OptionError, match=said):
        DistanceOptions(**options)


def test_a_relative_similarity_needs_a_score_to_be_relative_to():
    with pytest.raises(stemloom.InputError, match="'b' scores 0 against itself"):
        values([Rna("a", "GC", "()"), Rna("b", "A", ".")], "relative", Scoring(base_match=0))


@pytest.mark.parametrize(("copies", "job"), [(1, "tree edit distance"), (100, "matrix of 200")])
def test_what_cannot_fit_is_refused(copies, job):
    rnas, options = stemloom.read_rnas(TRNA) * copies, DistanceOptions("tree-edit")
    with pytest.raises(stemloom.LimitError, match=job):
        stemloom.distance_matrix(rnas, options, max_memory=10_000)


@given(st.lists(st.integers(1, 3_000), min_size=2, max_size=20), st.integers(1, 30))
def test_shards_tile_the_matrix_with_equal_work(lengths, count):
    rnas = [range(length) for length in lengths]
    shards = [list(plan_spans(rnas, "forest", Shard(n + 1, count))) for n in range(count)]
    cells = [[(s.row, b) for s in spans for b in range(s.start, s.stop)] for spans in shards]
    assert [cell for part in cells for cell in part] == list(combinations(range(len(rnas)), 2))
    works = [sum(lengths[a] * lengths[b] for a, b in part) for part in cells]
    assert all(abs(work - sum(works) / count) <= max(lengths) ** 2 + 1 for work in works)


def literal_clusters(square, linkage, threshold):
    """Join the two closest groups for as long as they are close enough."""
    between = {"average": np.mean, "single": np.min, "complete": np.max}[linkage]
    groups = [[record] for record in range(len(square))]
    while len(groups) > 1:
        gap, x, y = min((between(square[np.ix_(x, y)]), x, y) for x, y in combinations(groups, 2))
        if gap > threshold:
            break
        x += groups.pop(groups.index(y))
    return tuple(
        number for record in range(len(square)) for number, group in enumerate(groups, 1)
        if record in group
    )  # fmt: skip


@given(seeds, st.sampled_from(["average", "single", "complete"]))
def test_clusters_are_those_of_joining_the_closest(rng, linkage):
    names, threshold = "abcdefgh"[: rng.randint(1, 8)], rng.random()
    distances = DistanceMatrix(names, [rng.random() for _ in combinations(names, 2)])
    similarities = DistanceMatrix(names, 1 - distances.condensed, higher_is_better=True)
    expected = literal_clusters(distances.square(), linkage, threshold)
    for matrix, options in (
        (distances, ClusterOptions(linkage, threshold)),
        (distances, ClusterOptions(linkage, count=max(expected))),
        (similarities, ClusterOptions(linkage, 1 - threshold)),
    ):
        assert stemloom.cluster(matrix, options).clusters == expected


def test_a_count_is_met_where_all_joins_tie():
    matrix = DistanceMatrix("abcde", [1] * 10)
    for count, linkage in product(range(1, 6), ["average", "weighted"]):
        assert max(stemloom.cluster(matrix, ClusterOptions(linkage, count=count)).clusters) == count


def test_the_path_between_two_leaves_is_their_distance():
    tree = tree_of_matrix(DistanceMatrix("abc", [9, 2, 7]))
    assert stemloom.format_newick(tree) == "(b:4,(a:1,c:1):3);\n"
